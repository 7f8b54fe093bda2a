"""Workshops: a group gives its weights by phone, watches a search, and votes."""
