"""The algorithms, one family a file, and the one driver that runs them."""
