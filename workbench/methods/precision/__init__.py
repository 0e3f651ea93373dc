"""Sparse inverse covariance matrices: `sparse_precision`."""
