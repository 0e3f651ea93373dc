"""Linear operators and singular value decompositions."""
