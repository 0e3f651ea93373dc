"""Solvers for sparse and low-rank optimization.

The names in ``__all__`` are the public interface. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench.methods.driver import ConvergenceWarning as ConvergenceWarning
    from workbench.methods.driver import Result as Result
    from workbench.models.completion import complete as complete
    from workbench.models.completion import recover as recover

__version__ = "0.1.0"

# Loaded on first use, so that planning the workflow or drawing a figure does not start Numba.
_HOMES = {
    "ConvergenceWarning": "methods.driver",
    "Result": "methods.driver",
    "complete": "models.completion",
    "recover": "models.completion",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
