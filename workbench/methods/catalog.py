"""Where each named method lives.

A method is imported when it is asked for. So a call loads only the kernels it needs, and the
workflow can tell which files a job depends on without importing any of them.
"""

from importlib import import_module
from typing import Any

_LOW_RANK = {
    "auto": "completion.default:choose",
    "fpc1": "completion.fpc:fpc1",
    "fpc2": "completion.fpc:fpc2",
    "fpc3": "completion.fpc:fpc3",
    "bregman": "completion.fpc:bregman",
    "fpca": "completion.fpca:fpca",
    "iht": "completion.iht:iht",
    "ihtms": "completion.iht:ihtms",
    "ista": "completion.fpc:fpc1",
    "fista": "completion.penalised:fista",
    "admm": "completion.penalised:linearized_admm",
    "lb": "completion.linearized_bregman:lb",
    "alb": "completion.linearized_bregman:alb",
    "svt": "completion.svt:svt",
    "nuclear": "completion.nuclear:douglas_rachford",
    "sdp": "completion.sdp:semidefinite_program",
}
_TWO_TERMS = {
    "ista": "splitting.ista:ista",
    "fista": "splitting.ista:fista",
    "adal": "splitting.adal:adal",
    "salsa": "splitting.adal:adal",
    "sadal": "splitting.adal:sadal",
    "alm": "splitting.alm:alm",
    "falm": "splitting.alm:falm",
    "alm-s": "splitting.alm:alm_s",
    "falm-s": "splitting.alm:falm_s",
}
_MANY_TERMS = {
    "msa": "splitting.msa:msa",
    "famsa": "splitting.msa:famsa",
    "famsa-s": "splitting.msa:famsa_s",
    "grad": "splitting.msa:grad",
    "nest": "splitting.msa:nest",
}
METHODS = {
    "complete": _LOW_RANK,
    "recover": _LOW_RANK,
    "minimize": {"auto": "splitting.default:choose"} | _TWO_TERMS | _MANY_TERMS,
    "lasso": {"auto": "regression.lasso:lasso"} | _TWO_TERMS,
    "deblur": {"auto": "imaging.default:choose"} | _TWO_TERMS | _MANY_TERMS,
    "geometric_median": {"auto": "median.default:weiszfeld"} | _MANY_TERMS,
    "tv_denoise": {
        "auto": "imaging.chambolle_pock:primal_dual",
        "adal": "imaging.adal:adal",
    },
    "basis_pursuit": {
        "auto": "regression.default:choose",
        "lb": "regression.linearized_bregman:lb",
        "alb": "regression.linearized_bregman:alb",
    },
    "lad_lasso": {
        "auto": "regression.default:choose",
        "alm-ista": "regression.alm:alm_ista",
        "alm-fista": "regression.alm:alm_fista",
        "bregman": "regression.alm:bregman",
        "admm": "regression.alm:linearized_admm",
        "highs": "regression.highs:highs",
    },
    "rpca": {
        "auto": "rpca.default:choose",
        "alm": "rpca.alm:alm",
        "falm": "rpca.alm:falm",
        "ialm": "rpca.adm:ialm",
        "ealm": "rpca.adm:ealm",
        "nsa": "rpca.nsa:nsa",
        "asalm": "rpca.nsa:asalm",
    },
    "sparse_precision": {
        "auto": "precision.default:graphical_lasso",
        "alm": "precision.alm:sadal",
        "sadal": "precision.alm:sadal",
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
