"""A small run of each default method, in each form of input that has kernels of its own."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse

import workbench as wb
from workbench.core.driver import quietly


def precompile() -> Iterator[str]:
    """Compile the kernels, or load them if they are cached. Yields each model's name first."""
    for name, calls in _calls().items():
        yield name
        with quietly():
            for call in calls:
                call(getattr(wb, name))


def _calls() -> dict[str, list[Callable[[Any], Any]]]:
    rng = np.random.default_rng(0)
    low = rng.normal(size=(2000, 3)) @ rng.normal(size=(3, 60))
    noisy, observed = low + 0.3 * rng.normal(size=low.shape), rng.random(low.shape) < 0.7
    exact, incomplete = np.where(observed, low, np.nan), np.where(observed, noisy, np.nan)
    corrupted = noisy + 20 * (rng.random(low.shape) < 0.02)
    walks = incomplete[:200, :5] + rng.normal(size=(200, 5)).cumsum(axis=0)
    labelled = np.column_stack([incomplete[:200, :5], np.sign(incomplete[:200, 5])])
    wide = rng.normal(size=(60, 200))
    forms = wide, wide.astype(np.float32), scipy.sparse.csr_array(wide)
    b, blur = wide[:, :3].sum(axis=1), np.ones((3, 3)) / 9
    colour = rng.integers(100, 140, (6, 48, 48, 3), np.uint8)
    images = colour[0], colour[0, ..., 0]
    preferences = rng.normal(size=(400, 20)) / np.arange(1, 21) @ rng.normal(size=(20, 300))
    ratings = np.where(rng.random(preferences.shape) < 0.5, rng.normal(preferences, 2), np.nan)
    return {
        "complete": [
            lambda f: f(exact),
            lambda f: f(incomplete),
            lambda f: f(incomplete, weight=10.0),
            lambda f: f(ratings),
        ],
        "impute": [
            lambda f: f(walks),
            lambda f: f(labelled, categorical=[5]),
            lambda f: f(walks, subject=np.arange(len(walks)) // 5),
        ],
        "recover": [lambda f: f(wide, b, (10, 20), max_iter=20)],
        "rpca": [
            lambda f: f(corrupted),
            lambda f: f(np.where(observed, corrupted, np.nan), noise=50.0, max_iter=20),
            lambda f: f(corrupted[:200, :8], noise="auto"),
            lambda f: f(corrupted[:100], noise="auto"),
        ],
        "subtract_background": [lambda f: [list(f(clip)) for clip in (colour, colour / 255)]],
        "lasso": [lambda f: [f(form, b, 1.0) for form in forms]],
        "lasso_path": [lambda f: [f(form, b > 0, [1.0], family="binomial") for form in forms]],
        "basis_pursuit": [
            lambda f: [f(form, b) for form in forms],
            lambda f: f(wide, b, noise=0.1),
        ],
        "lad_lasso": [lambda f: [f(form, b, 1.0) for form in forms]],
        "regress": [
            lambda f: [f(noisy[:, 1:], noisy[:, 0], model=m) for m in ("lasso", "lad-lasso")]
        ],
        "precision_network": [lambda f: f(walks)],
        "tv_denoise": [lambda f: [f(image) for image in images], lambda f: f(noisy, 1.0)],
        "patch_denoise": [lambda f: f(noisy, 1.0)],
        "deblur": [
            lambda f: [f(image, blur, tv="auto", border="free") for image in images],
            lambda f: f(images[1], blur, tv=1.0, wavelet=1.0, max_iter=20),
        ],
        "inpaint": [lambda f: f(images[1], np.eye(48, dtype=bool))],
        "reconstruct": [lambda f: f(wide, b, (10, 20), tv=1.0, wavelet=1.0, max_iter=2)],
        "reconstruct_ct": [lambda f: f(np.tile(np.hanning(16), (8, 1)))],
        "geometric_median": [lambda f: f(noisy)],
    }
