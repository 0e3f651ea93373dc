"""Where each named method lives.

A method is imported when it is asked for. So a call loads only the kernels it needs, and the
workflow can tell which files a job depends on without importing any of them.
"""

from importlib import import_module
from typing import Any

_LOW_RANK = {
    "auto": "auto_completion:choose",
    "fpc1": "fpc:fpc1",
    "fpc2": "fpc:fpc2",
    "fpc3": "fpc:fpc3",
    "bregman": "fpc:bregman",
    "fpca": "fpca:fpca",
    "iht": "iht:iht",
    "ihtms": "iht:ihtms",
    "ista": "fpc:fpc1",
    "fista": "penalised:fista",
    "admm": "penalised:linearized_admm",
    "lb": "linearized_bregman:matrix_lb",
    "alb": "linearized_bregman:matrix_alb",
    "svt": "svt:svt",
    "nuclear": "nuclear:douglas_rachford",
    "sdp": "sdp:semidefinite_program",
}
_TWO_TERMS = {
    "ista": "proximal_gradient:ista",
    "fista": "proximal_gradient:fista",
    "adal": "alternating:adal",
    "salsa": "alternating:adal",
    "sadal": "alternating:sadal",
    "alm": "linearization:alm",
    "falm": "linearization:falm",
    "alm-s": "linearization:alm_s",
    "falm-s": "linearization:falm_s",
}
_MANY_TERMS = {
    "msa": "multiple_splitting:msa",
    "famsa": "multiple_splitting:famsa",
    "famsa-s": "multiple_splitting:famsa_s",
    "grad": "multiple_splitting:grad",
    "nest": "multiple_splitting:nest",
}
METHODS = {
    "complete": _LOW_RANK,
    "recover": _LOW_RANK,
    "minimize": {"auto": "auto_composite:choose"} | _TWO_TERMS | _MANY_TERMS,
    "lasso": {"auto": "auto_lasso:lasso"} | _TWO_TERMS,
    "deblur": {"auto": "auto_deblur:choose"} | _TWO_TERMS | _MANY_TERMS,
    "geometric_median": {"auto": "fermat_weber:weiszfeld"} | _MANY_TERMS,
    "tv_denoise": {"auto": "denoising:primal_dual", "adal": "denoising:adal"},
    "basis_pursuit": {
        "auto": "interior_point:choose",
        "lb": "linearized_bregman:lb",
        "alb": "linearized_bregman:alb",
    },
    "lad_lasso": {
        "auto": "interior_point:choose",
        "alm-ista": "lad_lagrangian:alm_ista",
        "alm-fista": "lad_lagrangian:alm_fista",
        "bregman": "lad_lagrangian:bregman",
        "admm": "lad_lagrangian:linearized_admm",
        "highs": "highs:highs",
    },
    "rpca": {
        "auto": "auto_pursuit:choose",
        "alm": "smoothed_pursuit:alm",
        "falm": "smoothed_pursuit:falm",
        "ialm": "adm:ialm",
        "ealm": "adm:ealm",
        "nsa": "stable_pursuit:nsa",
        "asalm": "stable_pursuit:asalm",
    },
    "sparse_precision": {
        "auto": "auto_precision:graphical_lasso",
        "alm": "covariance:sadal",
        "sadal": "covariance:sadal",
    },
}


def locate(model: str, name: str) -> tuple[str, str]:
    """A method's module and attribute. ``package.module:function`` stands for itself."""
    known = METHODS[model]
    if isinstance(name, str) and ":" in name:
        path = name
    elif isinstance(name, str) and name in known:
        path = f"workbench.methods.{known[name]}"
    else:
        raise ValueError(f"unknown method {name!r} for {model}; choose from {', '.join(known)}")
    module, _, attribute = path.partition(":")
    return module, attribute


def load(model: str, name: str) -> Any:
    module, attribute = locate(model, name)
    try:
        return getattr(import_module(module), attribute)
    except (ModuleNotFoundError, AttributeError) as error:
        raise ValueError(f"cannot load the method {name!r}: {error}") from error
