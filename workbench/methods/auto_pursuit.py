"""The default method for robust PCA."""

from workbench.methods.adm import ialm
from workbench.methods.decomposition import Decomposition
from workbench.methods.method import Method
from workbench.methods.stable_pursuit import nsa


def choose(problem: Decomposition) -> Method:
    return nsa if problem.noise else ialm
