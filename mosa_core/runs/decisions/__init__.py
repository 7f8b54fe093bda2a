"""A decision as a person makes and keeps it: its source, its state, and further replications."""
