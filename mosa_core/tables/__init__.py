"""A person's own table, from the bytes of a file to a set of alternatives."""
