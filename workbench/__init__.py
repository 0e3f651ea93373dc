"""Solvers for sparse and low-rank optimization.

The names in ``__all__`` are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.kernels.interrupts import interruptible

if TYPE_CHECKING:
    from workbench.methods.driver import ConvergenceWarning as ConvergenceWarning
    from workbench.methods.driver import Result as Result
    from workbench.models.background import subtract_background as subtract_background
    from workbench.models.completion import complete as complete
    from workbench.models.completion import recover as recover
    from workbench.models.factors import load_completion as load_completion
    from workbench.models.imaging import deblur as deblur
    from workbench.models.imaging import tv_denoise as tv_denoise
    from workbench.models.imputation import impute as impute
    from workbench.models.inpainting import inpaint as inpaint
    from workbench.models.l1_fitting import basis_pursuit as basis_pursuit
    from workbench.models.l1_fitting import lad_lasso as lad_lasso
    from workbench.models.median import geometric_median as geometric_median
    from workbench.models.network import precision_network as precision_network
    from workbench.models.precision import precision_path as precision_path
    from workbench.models.precision import sparse_precision as sparse_precision
    from workbench.models.prediction import regress as regress
    from workbench.models.regression import lasso as lasso
    from workbench.models.regression import lasso_path as lasso_path
    from workbench.models.rpca import rpca as rpca
    from workbench.models.splitting import minimize as minimize
    from workbench.terms.norms import L1 as L1
    from workbench.terms.norms import NuclearNorm as NuclearNorm
    from workbench.terms.protocols import Term as Term
    from workbench.terms.smooth import LeastSquares as LeastSquares
    from workbench.terms.smoothing import Smoothed as Smoothed

__version__ = "0.1.0"

# Loaded on first use, so that planning the workflow or drawing a figure does not start Numba.
_HOMES = {
    "ConvergenceWarning": "methods.driver",
    "L1": "terms.norms",
    "LeastSquares": "terms.smooth",
    "NuclearNorm": "terms.norms",
    "Result": "methods.driver",
    "Smoothed": "terms.smoothing",
    "Term": "terms.protocols",
    "basis_pursuit": "models.l1_fitting",
    "complete": "models.completion",
    "deblur": "models.imaging",
    "geometric_median": "models.median",
    "impute": "models.imputation",
    "inpaint": "models.inpainting",
    "lad_lasso": "models.l1_fitting",
    "lasso": "models.regression",
    "lasso_path": "models.regression",
    "load_completion": "models.factors",
    "minimize": "models.splitting",
    "precision_network": "models.network",
    "precision_path": "models.precision",
    "recover": "models.completion",
    "regress": "models.prediction",
    "rpca": "models.rpca",
    "sparse_precision": "models.precision",
    "subtract_background": "models.background",
    "tv_denoise": "models.imaging",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    with interruptible():
        return getattr(import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
