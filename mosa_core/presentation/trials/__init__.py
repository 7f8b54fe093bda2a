"""A study by hand in words, tables, charts and sheets."""
