"""The charts and the words of the Leader and follower page."""
