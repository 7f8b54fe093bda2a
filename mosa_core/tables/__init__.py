"""Reading a user's table: the bytes of a CSV or xlsx file in, a `Table` out."""
