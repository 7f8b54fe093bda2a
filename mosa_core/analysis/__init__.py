"""Quality indicators, significance tests, and the assessment of alternatives."""
