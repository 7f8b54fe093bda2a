"""Grids of runs on test problems: planned, run, kept, compared and exported."""
