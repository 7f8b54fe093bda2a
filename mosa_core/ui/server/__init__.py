"""Starting the server, and the host key that guards it."""
