"""A decision in words, tables and figures, for the page, the command and the report alike."""
