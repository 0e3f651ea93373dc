"""The inputs on which the defaults of the lasso, the l1 fits and the GLMs are ablated.

A case's name starts with its model and its kind of input. Its error is the certified gap, unless
that kind of input deceives the gap: then it is the distance from the known coefficients. For the
cases named "zeros" it is the number of nonzero coefficients.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator
from scipy.special import expit
from sklearn.datasets import load_breast_cancer, load_diabetes, load_digits
from sklearn.preprocessing import PolynomialFeatures, scale

from workbench.arrays import Array
from workbench.benchmarks.ablation import Case
from workbench.datasets.regression import exact_system, noisy_system
from workbench.regression.glm.api import lasso_path
from workbench.regression.l1_fit.api import basis_pursuit, lad_lasso, lazy_lad_lasso_path
from workbench.regression.lasso.api import lasso

System = tuple[Any, Array]
_TOL = 1e-8
# A run that has lost a stage may not converge, and is cut short.
_MAX_ITER = 2000


def _largest_gap(fits: Any) -> float:
    """A run that ends with no gap has proved nothing, which a gap of 1 also says."""
    gaps = [fit.gap for fit in (fits if isinstance(fits, list) else [fits])]
    return float(np.nan_to_num(np.max(gaps), nan=1.0))


def _by_gap(name: str, model: Callable[..., Any], *arguments: Any, **options: Any) -> Case:
    options = {"max_iter": _MAX_ITER} | options
    return Case(name, partial(model, *arguments, **options), _largest_gap, _TOL)


def _by_distance(name: str, truth: Array, model: Callable[..., Any], *arguments: Any) -> Case:
    """The truth is that of the last coefficients."""
    solve = partial(model, *arguments, max_iter=_MAX_ITER)
    return Case(name, solve, lambda fit: np.abs(fit.x[-len(truth) :] - truth).max(), 1e-6)


def _random(rows: int, columns: int, density: float, shared: float = 0.0, seed: int = 1) -> System:
    """Normal columns with a `shared` factor, and a noisy response."""
    rng = np.random.default_rng(seed)
    system = noisy_system(rng, rows, columns, density)
    factor = shared * rng.normal(size=(rows, 1))
    return system["matrix"] + factor, system["b"] + factor[:, 0] * system["truth"].sum()


def _standardised(loader: Callable[..., System], degree: int = 1) -> System:
    matrix, b = loader(return_X_y=True)
    products = PolynomialFeatures(degree, include_bias=False).fit_transform(scale(matrix))
    return scale(products), b.astype(float)


def _weights(system: System, lowest: float, count: int) -> Array:
    matrix, b = system
    return np.asarray(np.abs((b - b.mean()) @ matrix).max() * np.geomspace(lowest, 1, count))


def lasso_cases(size: int, genes: System, words: System) -> Iterator[Case]:
    systems = {
        "tall, normal": _random(8 * size, size, 0.3),
        "tall, diabetes with products": _standardised(load_diabetes, 2),
        "tall, digits": _standardised(load_digits),
        "wide, normal": _random(size, 6 * size, 0.02),
        "wide, correlated": _random(size, 6 * size, 0.02, shared=1.0),
        "wide, leukemia": genes,
        "wide, 20 Newsgroups": words,
    }
    for name, (matrix, b) in systems.items():
        system = matrix, b - b.mean()
        lowest = 0.02 if scipy.sparse.issparse(matrix) else 1e-3
        yield _by_gap(f"lasso path, {name}", lasso_path, *system, _weights(system, lowest, 100))
        yield _by_gap(f"lasso, {name}", lasso, *system, _weights(system, lowest, 1)[0])
    (matrix, b), times = _random(40, 6, 0.5), np.linspace(0, 10, 100)
    powers, copies = np.vander(times, 9), np.c_[matrix, matrix, matrix.round(6)]
    yield _by_gap("collinear lasso, powers", lasso, powers, np.sin(times), 0.1)
    yield _by_gap("collinear lasso, copies", lasso, copies, b, 0.1)
    for shared in (300, 1000):
        system = _random(10 * size, size // 2, 0.3, shared)
        name, weight = (
            f"collinear lasso, tall, shared factor {shared}",
            _weights(system, 1e-9, 1)[0],
        )
        yield _by_gap(name, lasso, *system, weight)
    matrix, b = _random(size, 4 * size, 0.02)
    yield _by_gap("lasso, wide, exact fit", lasso, matrix, matrix[:, :5].sum(axis=1), 1e-3)
    # A set of thousands of columns would take too long, so its limit is lowered instead.
    for name, system in {"20 Newsgroups": words, "normal": _sparse(size // 2)}.items():
        weight = _weights(system, 0.1, 1)[0]
        yield _by_gap(f"overflowing lasso, {name}", _limited, lasso, 5, *system, weight)
    weights = _weights((matrix, b), 0.003, 30)
    most = np.count_nonzero(lasso(matrix, b, weights[0]).x) * 6 // 5
    yield _by_gap("crowded lasso path", _limited, lasso_path, most, matrix, b, weights)


def _limited(model: Callable[..., Any], most_columns: int, *arguments: Any, **options: Any) -> Any:
    with patch("workbench.regression.lasso.path.MOST_COLUMNS", most_columns):
        return model(*arguments, **options)


def _sparse(size: int) -> System:
    rng = np.random.default_rng(1)
    matrix = scipy.sparse.csc_array(rng.normal(size=(4 * size, 8 * size)))
    return matrix * (rng.random(matrix.shape) < 5 / size), rng.normal(size=4 * size)


def pursuit_cases(size: int, genes: System) -> Iterator[Case]:
    for share in (0.05, 0.2):
        system = exact_system(np.random.default_rng(1), size, 4 * size, share / 4)
        matrix, b = system["matrix"], system["b"]
        yield _by_gap(f"pursuit, {share} of the rows nonzero", basis_pursuit, matrix, b)
        noisy = b + np.random.default_rng(2).normal(0, 0.05, size)
        name, noise = f"pursuit with noise, {share} of the rows nonzero", 0.05 * size**0.5
        yield _by_gap(name, basis_pursuit, matrix, noisy, noise=noise)
        start = basis_pursuit(matrix, noisy, noise=1.1 * noise).x
        yield _by_gap(f"warm {name}", basis_pursuit, matrix, noisy, noise=noise, x0=start)
    levels, labels = genes
    yield _by_gap("pursuit, leukemia", basis_pursuit, levels, levels[:, :3].sum(axis=1))
    labels = labels - labels.mean()
    yield _by_gap("pursuit with noise, leukemia", basis_pursuit, levels, labels, noise=labels.std())
    matrix = exact_system(np.random.default_rng(1), 40, 120, 0.1)["matrix"]
    operator, b = aslinearoperator(matrix), matrix[:, :4].sum(axis=1)
    yield _by_gap("operator pursuit", basis_pursuit, operator, b, noise=0.1)


def _lad_path(matrix: Array, b: Array, weights: Array) -> list[Any]:
    return list(lazy_lad_lasso_path(matrix, b, weights, _TOL))


def lad_cases(size: int) -> Iterator[Case]:
    rng = np.random.default_rng(1)
    for columns in (8, size // 6):
        matrix, b = _random(30 * size, columns, 0.4)
        b += rng.standard_t(2, len(b))
        for weight in (1.0, 4 * len(b) ** 0.5):
            name = f"tall LAD, normal, {columns} columns, weight {weight:.0f}"
            yield _by_gap(name, lad_lasso, matrix, b, weight)
    for draw in range(8):
        shape = 50 * size, 20
        matrix = rng.standard_t(1.5, shape) if draw % 2 else rng.lognormal(0, 1.5, shape)
        b = matrix[:, ::2].sum(axis=1) + rng.standard_t(2, len(matrix))
        yield _by_gap(f"tall LAD, uneven rows, draw {draw}", lad_lasso, matrix, b, 30.0)
    matrix = np.c_[np.ones(len(b)), rng.random((len(b), 6)) > np.geomspace(5e-4, 0.01, 6)]
    b = matrix.sum(axis=1) + rng.standard_t(2, len(b)) * np.where(matrix.all(axis=1), 1, 100)
    yield _by_gap("tall LAD, rare levels", lad_lasso, matrix, b, 0.01)
    matrix, b = _standardised(load_digits)
    yield _by_gap("tall LAD, digits", lad_lasso, matrix[:, 1::3].copy(), b - 4, 10.0)
    for shared in (0.0, 1.0):
        system = _random(2 * size, 4 * size, 0.1, shared)
        yield _by_gap(f"wide LAD, shared factor {shared}", lad_lasso, *system, 1.0)
    systems = {"diabetes": _standardised(load_diabetes), "wide": _random(30, 60, 0.1)}
    for name, (matrix, b) in systems.items():
        b = b - np.median(b)
        weights = np.abs(np.sign(b) @ matrix).max() * np.geomspace(1, 1e-3, 30)
        yield Case(f"LAD path, {name}", partial(_lad_path, matrix, b, weights), _largest_gap, _TOL)
    for seed in range(1, 5):
        matrix, b = _random(100, 12, 0.25, seed=seed)
        solve = partial(lad_lasso, matrix * 10 ** rng.uniform(-5, 5, 12), b, 1e-2)
        yield Case(f"zeros, mixed units, draw {seed}", solve, lambda fit: (fit.x != 0).sum())
    for seed in range(1, 7):
        matrix, b = np.vander(np.linspace(0, 10, 4 * seed + 8), 8), rng.laplace(size=4 * seed + 8)
        yield _by_gap(f"collinear LAD, powers, draw {seed}", lad_lasso, matrix, b, 1e-2)
    matrix, b = _random(40, 6, 0.5)
    truth = lad_lasso(matrix, np.r_[100, b[1:]], 0.1).x
    yield _by_distance("huge response", truth, lad_lasso, matrix, np.r_[1e12, b[1:]], 0.1)
    truth, beside = lad_lasso(matrix, b, 0.5).x, scipy.sparse.block_diag([[[1.0]], matrix])
    yield _by_distance("huge coefficient, LAD", truth, lad_lasso, beside, np.r_[1e9, b], 0.5)
    yield _by_gap("collinear LAD, copies", lad_lasso, np.c_[matrix, matrix.round(6)], b, 0.01)
    days, hours = rng.integers(0, 7, 100), np.arange(100)
    b = rng.poisson(2 + days) + 0.01 * hours
    for ticks in (1, 1000):
        matrix = np.c_[np.ones(100), np.eye(7)[days], ticks * (1.7e9 + 3600 * hours)]
        yield _by_gap(f"collinear LAD, Unix times in 1/{ticks} s", lad_lasso, matrix, b, 1e-4)


def glm_cases(size: int, genes: System, words: System) -> Iterator[Case]:
    rng = np.random.default_rng(1)

    def drawn(family: str, rows: int, columns: int, shared: float) -> System:
        matrix, eta = _random(rows, columns, min(0.5, 40 / columns), shared)
        eta /= eta.std()
        b = rng.poisson(np.exp(eta)) if family == "poisson" else rng.random(rows) < expit(3 * eta)
        return matrix, b.astype(float)

    models = {
        "GLM, dense, wide": (drawn("binomial", 3 * size, 15 * size, 0), "binomial", 1.0),
        "GLM, dense, tall": (drawn("binomial", 8 * size, size // 2, 0.5), "binomial", 1.0),
        "GLM, dense, counts": (drawn("poisson", 2 * size, size, 0.5), "poisson", 1.0),
        "GLM, dense, breast cancer": (_standardised(load_breast_cancer), "binomial", 1.0),
        "GLM, dense, diabetes": (_standardised(load_diabetes, 2), "gaussian", 0.5),
        "GLM, dense, leukemia": (genes, "binomial", 1.0),
        "GLM, large set, leukemia": (genes, "binomial", 0.02),
        "GLM, large set, 20 Newsgroups": (words, "binomial", 1.0),
    }
    for name, (system, family, l1_ratio) in models.items():
        weights = _weights(system, 0.01, size // 3) / l1_ratio
        options = {"family": family, "l1_ratio": l1_ratio, "intercept": True}
        yield _by_gap(name, lasso_path, *system, weights, **options)
