"""Matrix completion (`complete`), and low-rank recovery from linear measurements (`recover`)."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.checks.arrays import is_frame, linear_system
from workbench.checks.frames import to_pandas
from workbench.checks.scalars import number, whole_number
from workbench.completion.factorization import Fit
from workbench.completion.noise_bound import is_negligible, within_range
from workbench.completion.problem import Completion
from workbench.completion.ranking.ratings import Ratings
from workbench.completion.ranking.recommender import Recommender
from workbench.completion.result import Factors, LowRankResult
from workbench.completion.warm_start import low_rank_start
from workbench.core.driver import Callback, ConvergenceWarning, drive, solved, warn
from workbench.core.method import Request
from workbench.linalg.lowrank import LowRank
from workbench.operators.matrix import Matrix
from workbench.operators.sampling import LinearMap, Measurements, Sampling
from workbench.preprocessing.coding import without_text
from workbench.preprocessing.missing import (
    labelled,
    observed_entries,
    unlinked_lines,
    warn_of_cells,
    warn_of_lines,
)
from workbench.preprocessing.triplets import as_triplets, lists_triplets


def complete(
    data: Any,
    *,
    rank: int | None = None,
    weight: float | None = None,
    noise: float | None = None,
    x0: Any = None,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    seed: int | None = 0,
    triplets: bool | None = None,
    **options: Any,
) -> LowRankResult:
    """Low-rank matrix completion: estimate a whole matrix from some of its entries.

    The model is to minimise ``rank X`` subject to ``X[i, j] = data[i, j]`` at each observed entry.
    With a `weight` it is nuclear-norm regularised least squares, the convex model of Soft-Impute::

        minimise  weight * ‖X‖_* + ½ Σ (X[i, j] − data[i, j])²

    The sum is over the observed entries, and the nuclear norm ``‖X‖_*`` is the sum of the singular
    values. With `noise` the residual is bounded, and not penalised::

        minimise  ‖X‖_*  subject to  √Σ (X[i, j] − data[i, j])² ≤ noise

    The default method first looks for an exact fit by alternating least squares. If there is none,
    it fits a Bayesian matrix factorisation with row and column offsets, and chooses the rank and
    the regularisation on held-out entries. The columns may then differ in units and in noise. Gross
    outliers are left out of that fit, and named in a warning.

    A row or column with no observed entry is named in a warning, and comes back as NaN.

    Args:
        data: An array with NaN for each missing value, a masked array, a DataFrame, or a SciPy
            sparse array whose stored entries, zeros included, are the observed ones. A DataFrame's
            columns of text and dates keep their positions, and come back as NaN. A DataFrame may
            also list (row, column, value) triplets, such as user, item and rating.
        rank: The rank, if it is known. By default it is found from the data.
        weight: The weight of the nuclear norm in the convex model, in the data's units.
        noise: A bound on the norm of the residual, in the data's units: about σ√p for p observed
            entries whose noise has the standard deviation σ. Zero asks for the exact fit of least
            nuclear norm. It takes no `rank` or `weight`, and only the methods "auto" and "nuclear".
        x0: A warm start for a convex model: an earlier result, its `x`, or a matrix. It needs a
            `weight` or `noise`, and no `rank`.
        method: "auto", or a published method: "fpc1", "fpc2", "fpc3", "bregman", "fpca", "iht",
            "ihtms", "svt", "lb", "alb", "ista", "fista", "admm", "exact-admm", "nuclear" or "sdp".
        tol: The stopping tolerance. The default is the method's own.
        max_iter: The largest number of iterations. The default is the method's own.
        callback: Called after each iteration. If it returns a true value, the run stops.
        seed: Seeds the random start, the choice of held-out entries and any sampling.
        triplets: Whether a DataFrame lists triplets. By default it does if its first two columns
            are plainly IDs, and a warning says if they only may be. The result then has `row_ids`
            and `column_ids`, and its `predict` takes IDs.
        **options: Options of the chosen method, such as `step`.

    Returns:
        A `LowRankResult`. Its ``to_array()`` gives the matrix, ``predict(rows, cols)`` gives single
        entries, ``recommend(row, n)`` lists a user's best unrated items, and ``save(path)`` stores
        it. It also has the `rank` and the `held_out_error`.

    Raises:
        ValueError: If the input is invalid, or the method needs more memory than there is.

    See Also:
        recover: The same models for general linear measurements.
        impute: Fill a table's missing values with whichever models predict them best.
        rpca: Split a matrix into a low-rank part and sparse outliers.
        load_completion: Read a saved result.

    References:
        E. Candès and B. Recht, "Exact matrix completion via convex optimization", Foundations of
        Computational Mathematics, 2009.

        S. Ma, D. Goldfarb and L. Chen, "Fixed point and Bregman iterative methods for matrix rank
        minimization", Mathematical Programming, 2011.

        R. Salakhutdinov and A. Mnih, "Bayesian probabilistic matrix factorization using Markov chain
        Monte Carlo", ICML, 2008.

    Example:
        >>> table = np.outer([1, 2, 3, 4], [1, 10, 100.0])
        >>> table[2, 1] = np.nan
        >>> result = wb.complete(table)
        >>> print(result.rank, result.predict(2, 1).round(2))
        1 30.0
    """
    data = to_pandas("data", data)
    request = Request(method, tol, max_iter, callback, options, seed)
    if not (lists_triplets(data) if triplets is None else triplets):
        return _complete_matrix(data, rank, weight, noise, x0, request)
    entries, row_ids, column_ids = as_triplets(data)
    with labelled(row_ids, column_ids):
        result = _complete_matrix(entries, rank, weight, noise, x0, request, (row_ids, column_ids))
    if result._recommender:
        result._recommender.headings = [str(label) for label in data.columns[:2]]
    return replace(result, row_ids=row_ids, column_ids=column_ids)


def complete_as_noisy(table: Array, seed: int) -> LowRankResult:
    """The default's noisy fit alone, for a table that is already known to have no exact fit."""
    request = Request("auto", None, None, None, {}, seed)
    return _complete_matrix(table, None, None, None, None, request, may_be_exact=False)


def _complete_matrix(
    data: Any,
    rank: int | None,
    weight: float | None,
    noise: float | None,
    x0: Any,
    request: Request,
    ids: tuple[Any, ...] = (),
    may_be_exact: bool = True,
) -> LowRankResult:
    ids = (data.index, data.columns) if is_frame(data) else ids
    data, is_number = without_text("data", data)
    entries = observed_entries(data)
    row_counts = np.diff(entries.indptr)
    column_counts = np.bincount(entries.indices, minlength=entries.shape[1])
    warn_of_lines(
        data,
        row_counts == 0,
        (column_counts == 0) & is_number,
        "no observed entry, so left missing",
    )
    sampling, b = Sampling(entries.indptr, entries.indices, entries.shape), entries.data
    # Every method sees a tall matrix. A published method also sees a square one transposed, because
    # the thesis samples its columns and the kernels sample rows.
    transposed = entries.shape[0] < entries.shape[1] + (request.method != "auto")
    if transposed:
        sampling, order = sampling.transposition
        b = b[order]
    problem = _problem(sampling, b, rank, weight, noise, transposed, x0)
    problem = replace(problem, may_be_exact=may_be_exact)
    result, last = _solve("complete", problem, request, row_counts == 0, column_counts == 0)
    if request.method == "auto" and not weight and noise is None:
        too_few = [(counts > 0) & (counts < result.rank) for counts in (row_counts, column_counts)]
        message = f"fewer entries than the rank, {result.rank}, so not determined by them"
        warn_of_lines(data, too_few[0], too_few[1], message)
        message = "no entry links these to the rest, so the values between are not determined"
        warn_of_lines(data, *unlinked_lines(entries, column_counts), message)
    if isinstance(last, Fit):
        _warn_of_fit(data, last, result)
    return replace(result, _recommender=Recommender(result.x, Ratings.of(entries, *ids)))


def recover(
    operator: Any,
    b: Any,
    shape: tuple[int, int],
    *,
    rank: int | None = None,
    weight: float | None = None,
    noise: float | None = None,
    x0: Any = None,
    method: str = "auto",
    tol: float | None = None,
    max_iter: int | None = None,
    callback: Callback | None = None,
    seed: int | None = 0,
    **options: Any,
) -> LowRankResult:
    """Low-rank matrix recovery (matrix sensing): estimate a matrix from linear measurements of it.

    The model is affine rank minimisation: minimise ``rank X`` subject to ``operator @ X.ravel() =
    b``. With a `weight` it is nuclear-norm regularised least squares::

        minimise  weight * ‖X‖_* + ½ ‖operator @ X.ravel() − b‖²

    With `noise` it is to minimise ``‖X‖_*`` subject to ``‖operator @ X.ravel() − b‖ ≤ noise``.

    The default method takes Gauss–Newton steps on the factors of X. It raises their rank until the
    fit is exact or the residual is only noise. If neither happens, it falls back on FPCA.

    Args:
        operator: A dense matrix, a sparse matrix or a SciPy `LinearOperator`. It has a column for
            each entry of X, in row-major order.
        b: One measurement for each row of the operator.
        shape: The numbers of rows and columns of X.
        rank: The rank, if it is known. By default it is found from the data.
        weight: The weight of the nuclear norm in the convex model.
        noise: A bound on the norm of the residual, as in `complete`.
        x0: A warm start for a convex model, as in `complete`.
        method: "auto", or one of the published methods that `complete` lists.
        tol: The stopping tolerance. The default is the method's own.
        max_iter: The largest number of iterations. The default is the method's own.
        callback: Called after each iteration. If it returns a true value, the run stops.
        seed: Seeds the methods that draw random numbers.
        **options: Options of the chosen method, such as `step`.

    Returns:
        A `LowRankResult`, as from `complete`. Its `held_out_error` is None.

    Raises:
        ValueError: If the input is invalid, or the method needs more memory than there is, or no
            matrix fits b to within `noise`.

    See Also:
        complete: The case in which each measurement is one entry.
        basis_pursuit: The analogous problem for a sparse vector.

    References:
        B. Recht, M. Fazel and P. Parrilo, "Guaranteed minimum-rank solutions of linear matrix
        equations via nuclear norm minimization", SIAM Review, 2010.

    Example:
        >>> truth = np.outer(np.arange(1, 9), np.arange(1, 9))
        >>> operator = np.random.default_rng(0).normal(size=(48, 64))
        >>> result = wb.recover(operator, operator @ truth.ravel(), (8, 8))
        >>> print(result.rank, result.to_array()[1].round(2))
        1 [ 2.  4.  6.  8. 10. 12. 14. 16.]
    """
    matrix, b = linear_system("operator", operator, b)
    if np.ndim(shape) != 1 or len(shape) != 2:
        raise ValueError(f"shape must be (rows, columns), not {shape!r}")
    m, n = (whole_number("each entry of shape", size) for size in shape)
    if matrix.shape[1] != m * n:
        raise ValueError(
            f"operator has {matrix.shape[1]} columns, but a {m} x {n} matrix has {m * n} entries"
        )
    if method == "auto" and not weight and noise is None:
        equations, b = Matrix(matrix).equilibrated(b)
        matrix = equations.entries
    transposed = m <= n
    measurements = LinearMap(matrix, (n, m), "F") if transposed else LinearMap(matrix, (m, n))
    if noise is None and b.any() and not measurements.adjoint(b).any():
        raise ValueError("b is orthogonal to everything that operator can produce")
    request = Request(method, tol, max_iter, callback, options, seed)
    problem = _problem(measurements, b, rank, weight, noise, transposed, x0)
    return _solve("recover", problem, request, np.zeros(m, bool), np.zeros(n, bool))[0]


def _warn_of_fit(data: Any, fit: Fit, result: LowRankResult) -> None:
    if fit.outliers is not None:
        warn_of_cells(
            data, *fit.outliers, "far from the rest of their columns, so left out of the fit"
        )
    if fit.loses_to_means:
        warn(
            f"rank {result.rank} predicts held-out entries worse than the column means do; "
            "leave the rank out to have it chosen"
        )


def _problem(
    operator: Measurements,
    b: Array,
    rank: int | None,
    weight: float | None,
    noise: float | None,
    transposed: bool,
    x0: Any,
) -> Completion:
    """Check the arguments that `complete` and `recover` share, and state the problem."""
    if rank is not None and whole_number("rank", rank) > min(operator.input_shape):
        raise ValueError(f"rank={rank} is too large: the short side is {min(operator.input_shape)}")
    if weight is not None:
        weight = number("weight", weight, zero_allowed=True) or None
    if noise is not None:
        if weight is not None or rank is not None:
            raise ValueError("`noise` states a model of its own, and takes no `weight` or `rank`")
        b, noise = within_range(operator, b, number("noise", noise, zero_allowed=True))
    elif x0 is not None and (weight is None or rank is not None):
        raise ValueError(
            "`x0` is for the convex model, which has a `weight` and no `rank`, or has `noise`"
        )
    start = None if x0 is None else low_rank_start(x0, operator.input_shape, transposed)
    if noise and start is not None and is_negligible(operator.forward(start), b, noise):
        start = None
    rank = None if rank is None else int(rank)
    return Completion(operator, b, rank, weight, transposed, start, noise)


def _solve(
    model: str,
    problem: Completion,
    request: Request,
    empty_rows: Array,
    empty_columns: Array,
) -> tuple[LowRankResult, LowRank | Fit]:
    """Run the method. Returns the result, and the last iterate in the method's own form."""
    last: LowRank | Fit = LowRank.zeros((0, 0))

    def present(x: LowRank | Fit) -> Factors:
        nonlocal last
        last = x
        left, values, right = x.svd()
        if len(values) == 0:  # one column of zeros, to carry the NaN of empty rows
            left, values, right = np.zeros((len(left), 1)), np.zeros(1), np.zeros((len(right), 1))
        offsets, error = [np.zeros(len(left)), np.zeros(len(right))], None
        if isinstance(x, Fit) and x.row_offsets is not None and x.column_offsets is not None:
            offsets, error = [x.row_offsets, x.column_offsets], x.held_out_error
        if problem.transposed:
            left, right, offsets = right, left, offsets[::-1]
        left[empty_rows], right[empty_columns] = np.nan, np.nan
        return Factors(left, values, right, offsets[0], offsets[1], error)

    given = {"rank": problem.rank, "weight": problem.weight, "x0": problem.start is not None}
    steps, control = request.start(model, problem, noise=problem.noise is not None, **given)
    if not problem.b.any():
        steps = solved(LowRank.zeros(problem.shape))
    result = LowRankResult(**vars(drive(steps, control, problem.score, present)))
    if result.converged and isinstance(last, LowRank) and problem.is_dominated(last):
        warn(
            "the run did not converge: a few huge values dominate the stopping rule, and the rest "
            "are not fitted; rescale them, or lower tol",
            ConvergenceWarning,
        )
        result = replace(result, status="max_iter")
    return result, last
