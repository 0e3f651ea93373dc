"""scikit-learn estimators. Given a DataFrame, each answers with one that has the same labels."""

from workbench.estimators.imputer import LowRankImputer
from workbench.estimators.linear import LadLassoCV, LassoCV
from workbench.estimators.precision import SparsePrecision, SparsePrecisionCV
from workbench.estimators.rpca import RobustPCA

__all__ = [
    "LadLassoCV",
    "LassoCV",
    "LowRankImputer",
    "RobustPCA",
    "SparsePrecision",
    "SparsePrecisionCV",
]
