"""What each stage gains in the defaults of the lasso, basis pursuit, the LAD lasso and the GLMs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.benchmarks.ablation import Ablation, Stage, ablate
from workbench.benchmarks.sparse.glmnet import leukemia_levels, word_matrix
from workbench.benchmarks.stages.regression_cases import (
    glm_cases,
    lad_cases,
    lasso_cases,
    pursuit_cases,
)
from workbench.benchmarks.stages.switches import replacing, sample
from workbench.regression.glm.newton import Newton
from workbench.regression.glm.working_set import WorkingColumns
from workbench.regression.l1_fit.support_search import _first_fit
from workbench.storage.bundle import Arrays

DATA = ("leukemia", "newsgroups")
_minimise = Newton.minimise


def _stage(name: str, cases: str | tuple[str, ...], where: str, **replaced: Any) -> Stage:
    """A stage that is off while these names of a module or a class are replaced."""
    return Stage(name, replacing(f"workbench.regression.{where}", **replaced), cases)


def _no_steps(*_: Any) -> tuple[()]:
    return ()


def _with_new_hessian(newton: Newton, *arguments: Any) -> Any:
    newton._model = None
    return _minimise(newton, *arguments)


_WIDE = "lasso, wide", "lasso path, wide"
_LASSO = [
    _stage(
        "Columns enter by their extrapolated correlations",
        _WIDE,
        "lasso.path",
        extrapolated_correlations=lambda before, last, weight: np.abs(last.correlations),
    ),
    _stage(
        "The active columns at most double at once",
        "lasso, wide",
        "lasso.path",
        likeliest=lambda expected, threshold, active: np.flatnonzero(expected > threshold),
    ),
    _stage("One pass over the matrix checks eight weights", "lasso path", "lasso.path", WIDTH=1),
    _stage(
        "A small weight is approached through larger ones",
        "lasso, wide",
        "lasso.path",
        _STRIDE=1e-99,
        _EARLY_STRIDE=1e-99,
        _LONGEST_STRIDE=1e-99,
    ),
    _stage(
        "The strides between them are longer while few columns enter",
        "lasso, wide",
        "lasso.path.BatchSchedule",
        observe=lambda schedule, entered, active: setattr(schedule, "_stride", 0.6),
    ),
    _stage(
        "A tall matrix enters whole once half of it has",
        ("lasso, tall", "lasso path, tall"),
        "lasso.path",
        _takes_all=lambda *_: False,
    ),
    _stage("A full working set drops its inactive columns", "crowded", "lasso.path", _CROWDED=0),
    _stage(
        "Collinear columns are solved again from the true residual",
        "collinear lasso, tall",
        "lasso.default",
        _SOLVES=1,
    ),
    _stage(
        "QR takes over where the Gram matrix has too few digits",
        "collinear",
        "lasso.default",
        active_set=_no_steps,
    ),
    _stage("QR's dual point is refined", "collinear", "lasso.active_set_qr", _REFINEMENTS=0),
    _stage(
        "Coordinate descent takes over from a sparse set that overflows",
        "overflowing",
        "lasso.default",
        coordinate_descent=_no_steps,
    ),
    _stage(
        "Anderson's method accelerates coordinate descent",
        "overflowing",
        "lasso.coordinate_descent",
        _anderson=lambda iterates: iterates[-1],
    ),
]
_PURSUIT = [
    _stage(
        "A search for the support comes first",
        "pursuit",
        "l1_fit.default",
        search_support=_no_steps,
    ),
    _stage(
        "The search's batches are sized by the support and the rows left",
        "pursuit",
        "l1_fit.support_search",
        _GROWTH=1.0,
        _ROOM=1.0,
    ),
    _stage(
        "The search begins with the support of a warm start",
        "warm",
        "l1_fit.support_search",
        _first_fit=lambda problem, most: _first_fit(replace(problem, start=None), most),
    ),
    _stage(
        "PDHG restarts, and balances its two steps",
        "operator",
        "l1_fit.pdhg",
        _SUFFICIENT=0,
        _SHORTEST=np.inf,
    ),
]
_LAD = [
    _stage(
        "A tall problem is solved on the rows near the fit",
        "tall",
        "l1_fit.default",
        band_size=lambda shape: 0,
    ),
    _stage(
        "Nearness allows for each row's leverage",
        "tall LAD, uneven",
        "l1_fit.portnoy_koenker",
        _root_leverages=lambda a, *_: np.ones(len(a)),
    ),
    _stage(
        "The first fit allows for the penalty", "tall", "l1_fit.portnoy_koenker", _REWEIGHTINGS=0
    ),
    _stage(
        "The first fit's steps have a line search",
        "tall LAD, uneven",
        "l1_fit.portnoy_koenker",
        _step_length=lambda *_: 1.0,
    ),
    _stage(
        "The first fit's Hessian has a share of all rows",
        "tall LAD, rare",
        "l1_fit.portnoy_koenker",
        _DAMPING=0,
    ),
    _stage(
        "A warm start is tested for optimality",
        "LAD path",
        "l1_fit.default",
        confirm_start=_no_steps,
    ),
    _stage(
        "The first Newton systems are factored in float32",
        "wide",
        "l1_fit.interior_point",
        _FLOAT32_ORDER=np.inf,
    ),
    _stage("A crossover gives exact zeros", "zeros", "l1_fit.interior_point", _supports=_no_steps),
    _stage(
        "The crossover keeps cheap columns that shape the fit",
        "zeros",
        "l1_fit.interior_point",
        _SHAPING=np.inf,
    ),
    _stage(
        "Ill-conditioned Newton steps are refined",
        "collinear",
        "l1_fit.newton_tall",
        _SOUND_PIVOT=-1,
    ),
    _stage(
        "QR replaces nearly singular normal equations",
        "collinear",
        "l1_fit.newton_tall",
        _LEAST_PIVOT=-1,
    ),
    _stage(
        "Huge responses are clipped",
        "huge response",
        "l1_fit.clipping",
        dominance_threshold=lambda b: np.inf,
    ),
    _stage(
        "A dominant coefficient is taken out, and the rest solved again",
        "huge coefficient",
        "l1_fit.refinement",
        _fraction_to_remove=lambda *_: 0.0,
    ),
]
_GLM = [
    _stage(
        "Each weight starts from an extrapolation of the last two",
        "GLM",
        "glm.path",
        _MOST_EXTRAPOLATION=0,
    ),
    _stage(
        "A Hessian serves several weights", "GLM", "glm.newton.Newton", minimise=_with_new_hessian
    ),
    _stage(
        "A large dense set's first Hessian is in float32",
        "GLM, dense, wide",
        "glm.working_set.WorkingColumns",
        rough_gram=WorkingColumns.gram,
    ),
    _stage(
        "Coordinate descent solves sets that are dear to factor",
        "GLM, large set",
        "glm.newton",
        affordable_sweeps=lambda columns, tol: 0,
    ),
]


def run(quick: bool, leukemia: Arrays, newsgroups: Arrays) -> Iterator[Ablation]:
    size = 12 if quick else 300
    genes = leukemia_levels(leukemia), (leukemia["b"] == leukemia["b"].max()).astype(float)
    words = word_matrix(newsgroups)[::4], (newsgroups["b"][::4] > 0).astype(float)
    families = {
        "Lasso": (list(lasso_cases(size, genes, words)), _LASSO),
        "Basis pursuit": (list(pursuit_cases(size, genes)), _PURSUIT),
        "LAD lasso": (list(lad_cases(size)), _LAD),
        "GLMs": (list(glm_cases(size, genes, words)), _GLM),
    }
    for family, (cases, stages) in families.items():
        yield from ablate(family, sample(cases, stages, quick), stages)
