"""The Runs page, and what the other pages need to save and reopen things."""
