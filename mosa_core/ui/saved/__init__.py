"""The Runs page, and what the other pages need to keep and reopen things."""
