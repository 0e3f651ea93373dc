"""A solver of one's own, for the study in own_solver.yaml."""

import numpy as np


def soft_impute(data, iterations=300):
    """Fill the gaps from the estimate, shrink the singular values, and repeat with less shrinkage.

    `data` has NaN in its gaps. The answer is the whole matrix.
    """
    estimate, gaps = np.zeros(data.shape), np.isnan(data)
    largest = np.linalg.norm(np.nan_to_num(data), 2)
    for threshold in largest * np.geomspace(0.5, 1e-6, iterations):
        u, values, vt = np.linalg.svd(np.where(gaps, estimate, data), full_matrices=False)
        estimate = (u * np.maximum(values - threshold, 0)) @ vt
    return estimate
