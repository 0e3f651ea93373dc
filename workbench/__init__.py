"""Solvers for sparse and low-rank optimisation.

The public interface is the names in ``__all__``, and the scikit-learn estimators in
`workbench.estimators`. The other subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.jit.headroom import require_room_to_load
from workbench.jit.interpreter import without_collection
from workbench.jit.interrupts import interruptible
from workbench.old_paths import install as _install_old_paths

if TYPE_CHECKING:
    from workbench.background.api import subtract_background as subtract_background
    from workbench.completion.api import complete as complete
    from workbench.completion.api import recover as recover
    from workbench.completion.result import load_completion as load_completion
    from workbench.core.driver import ConvergenceWarning as ConvergenceWarning
    from workbench.core.driver import Result as Result
    from workbench.imaging.api import deblur as deblur
    from workbench.imaging.api import tv_denoise as tv_denoise
    from workbench.imaging.inpainting.api import inpaint as inpaint
    from workbench.imaging.patches.api import patch_denoise as patch_denoise
    from workbench.imputation.api import impute as impute
    from workbench.imputation.multiple.rubin import pool as pool
    from workbench.median.api import geometric_median as geometric_median
    from workbench.precision.api import precision_path as precision_path
    from workbench.precision.api import sparse_precision as sparse_precision
    from workbench.precision.network import precision_network as precision_network
    from workbench.reconstruction.api import reconstruct as reconstruct
    from workbench.reconstruction.ct.api import reconstruct_ct as reconstruct_ct
    from workbench.reconstruction.mri.api import reconstruct_mri as reconstruct_mri
    from workbench.regression.api import regress as regress
    from workbench.regression.glm.api import lasso_path as lasso_path
    from workbench.regression.l1_fit.api import basis_pursuit as basis_pursuit
    from workbench.regression.l1_fit.api import lad_lasso as lad_lasso
    from workbench.regression.lasso.api import lasso as lasso
    from workbench.regression.result import load_regression as load_regression
    from workbench.robust_pca.api import find_outliers as find_outliers
    from workbench.robust_pca.api import rpca as rpca
    from workbench.splitting.api import minimize as minimize
    from workbench.terms.losses import LeastSquares as LeastSquares
    from workbench.terms.moreau import Smoothed as Smoothed
    from workbench.terms.norms import L1 as L1
    from workbench.terms.norms import NuclearNorm as NuclearNorm
    from workbench.terms.protocols import Term as Term

__version__ = "0.1.0"

# Loaded on first use, so that planning the workflow or drawing a figure does not start Numba.
_HOMES = {
    "ConvergenceWarning": "core.driver",
    "L1": "terms.norms",
    "LeastSquares": "terms.losses",
    "NuclearNorm": "terms.norms",
    "Result": "core.driver",
    "Smoothed": "terms.moreau",
    "Term": "terms.protocols",
    "basis_pursuit": "regression.l1_fit.api",
    "complete": "completion.api",
    "deblur": "imaging.api",
    "find_outliers": "robust_pca.api",
    "geometric_median": "median.api",
    "impute": "imputation.api",
    "inpaint": "imaging.inpainting.api",
    "lad_lasso": "regression.l1_fit.api",
    "lasso": "regression.lasso.api",
    "lasso_path": "regression.glm.api",
    "load_completion": "completion.result",
    "load_regression": "regression.result",
    "minimize": "splitting.api",
    "patch_denoise": "imaging.patches.api",
    "pool": "imputation.multiple.rubin",
    "precision_network": "precision.network",
    "precision_path": "precision.api",
    "reconstruct": "reconstruction.api",
    "reconstruct_mri": "reconstruction.mri.api",
    "reconstruct_ct": "reconstruction.ct.api",
    "recover": "completion.api",
    "regress": "regression.api",
    "rpca": "robust_pca.api",
    "sparse_precision": "precision.api",
    "subtract_background": "background.api",
    "tv_denoise": "imaging.api",
}
__all__ = list(_HOMES)

_install_old_paths()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    require_room_to_load()
    with interruptible(), without_collection():
        return getattr(import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
