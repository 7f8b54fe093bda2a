"""Workshops: a room gives its preferences, searches, and votes."""
