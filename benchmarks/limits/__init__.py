"""The stated limits at and past their edges, and the usual work at ten times its size."""
