"""How near the hot kernels come to the machine's GEMM rate or memory bandwidth."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from workbench.arrays import Array
from workbench.benchmarks.low_rank.completion import random_problem
from workbench.benchmarks.race import Measurement, in_turns
from workbench.completion.kernels.als_cg import refine_rows
from workbench.jit.decorator import kernel
from workbench.jit.parallel_for import parallel_for
from workbench.jit.pool import thread_count
from workbench.jit.threads import kernel_threads, share
from workbench.kernels.ridge import solve_rows
from workbench.kernels.total_variation import primal_dual_steps
from workbench.linalg.lowrank import pad
from workbench.regression.kernels.block_products import combine_rows
from workbench.robust_pca.kernels.fused_pass import Update, sweep

DATA = ()


@kernel
def _negate_part(array: Array, part: int, parts: int) -> None:
    own = array[slice(*share(len(array), part, parts))]
    for i in range(len(own)):
        own[i] = -own[i]


@kernel
def _negate(array: Array, threads: int) -> None:
    parallel_for(_negate_part, (array,), threads)


def _rate(amount: float, work: Callable[[], Any]) -> float:
    work()
    return amount / in_turns(5, lambda _: 0, work)[0].seconds / 1e9


def _bandwidth(size: int) -> float:
    """Bytes read and written each second, by a pass over an array of that many bytes."""
    array = np.ones(size // 8)
    return _rate(2 * size, lambda: _negate(array, thread_count()))


def run(quick: bool) -> Iterator[Measurement]:
    rng, n = np.random.default_rng(0), 200 if quick else 1000
    square = rng.random((2 * n, 2 * n))
    single = square.astype(np.float32)
    gemm = _rate(16 * n**3, lambda: square @ square)
    single_gemm = _rate(16 * n**3, lambda: single @ single)
    flops, traffic = "GFLOP/s; BLAS's GEMM", "GB/s; a plain pass over as much memory"

    with kernel_threads() as threads:
        data, z, sparse = rng.random((3, 20 * n, 200))
        tall = data, z, sparse, np.empty((20 * n, 96))
        thin = np.zeros((200, 96)), np.zeros((96, 200))
        rate = _rate(
            data.size * (4 * 96 + 200), lambda: sweep(tall, thin, Update(1.0, 1.0, 1.0), threads)
        )
        yield Measurement("Robust PCA's pass, 200 columns, rank 96", rate, gemm, flops)

        matrix = random_problem(n, n * n // 5, 1)[0].tocsr()
        design = pad(rng.normal(size=(n, 48)))
        entries = matrix.indptr, matrix.indices, matrix.data
        known, ridge = (design, design[:0], np.zeros(n)), np.ones(48)
        rate = _rate(
            matrix.nnz * 48**2 + n * 48**3 / 3,
            lambda: solve_rows(entries, known, ridge, threads),
        )
        yield Measurement("Completion's exact half-sweep, rank 48", rate, gemm, flops)

        inexact, ones = pad(design.astype(np.float32), keep_precision=True), np.ones(48, np.float32)
        stored = matrix.indptr, matrix.indices, matrix.data.astype(np.float32)
        rate = _rate(
            10 * 48 * matrix.nnz,
            lambda: refine_rows(0 * inexact, stored, (inexact, ones, ones), 2, threads),
        )
        yield Measurement(
            "Completion's inexact half-sweep, rank 48, float32", rate, single_gemm, flops
        )

        image = rng.random((n // 2, n // 2), np.float32)
        fields = image, image.copy(), image.copy(), np.zeros((2, *image.shape), np.float32)
        rate = _rate(
            10 * 9 * image.nbytes, lambda: primal_dual_steps(fields, 0.1, True, 1.0, 10, threads)
        )
        yield Measurement(
            "Isotropic TV's pass, float32", rate, _bandwidth(5 * image.nbytes), traffic
        )

        y, rows = rng.random((1, len(square))), np.arange(len(square))
        rate = _rate(square.nbytes, lambda: combine_rows(y, square, rows, threads))
        yield Measurement(
            "The lasso's product with the transpose",
            rate,
            _bandwidth(square.nbytes) / 2,
            f"{traffic}, one way",
        )
