"""Sparse solutions of linear systems: `lasso`, `lad_lasso` and `basis_pursuit`."""
