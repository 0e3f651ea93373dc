"""Degraded pictures. An instance holds the `truth` and what is `observed`."""

import numpy as np
from numpy.random import Generator

from workbench.datasets.readers import Arrays


def blurred(rng: Generator, data: Arrays, size: int, deviation: float, stride: int = 1) -> Arrays:
    """A uniform periodic blur, then Gaussian noise (thesis, section 4.4)."""
    from scipy.ndimage import uniform_filter

    truth = data["image"][::stride, ::stride].astype(float)
    observed = uniform_filter(truth, size, mode="wrap") + rng.normal(0, deviation, truth.shape)
    return {"truth": truth, "observed": observed, "kernel": np.full((size, size), 1 / size**2)}
