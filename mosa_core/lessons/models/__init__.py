"""What the lessons work out. Each asks the same code that a real search uses."""
