"""What the projector, the phones and the minutes show of a workshop."""
