"""A workshop for the projector, the phones and the minutes."""
