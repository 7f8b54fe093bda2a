"""Background runs, decisions and studies by hand, with the store that keeps them."""
