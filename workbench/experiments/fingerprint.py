"""A hash of the code that a job uses. Snakemake does not notice an edit to an imported module."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from workbench.experiments.sources import location, text, tree

# A job's settings name its method's module, so a new line in the catalog need not rerun every job.
_IGNORED = {"workbench.methods.catalog"}


def fingerprint(*modules: str) -> str:
    """Hash the modules and, in turn, all that they import from their own packages."""
    found: set[str] = set()
    pending = list(modules)
    while pending:
        module = pending.pop()
        if module not in found and module not in _IGNORED:
            found.add(module)
            pending += _imports(module)
    digest = hashlib.sha256()
    for module in sorted(found):
        digest.update(text(module).encode())
    return digest.hexdigest()[:16]


@cache
def _imports(module: str) -> list[str]:
    package = module.partition(".")[0]
    is_package = getattr(location(module), "name", "") == "__init__.py"
    home = module.split(".") if is_package else module.split(".")[:-1]
    names: list[str] = []
    for node in ast.walk(tree(module)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parents = home[: len(home) + 1 - node.level] if node.level else []
            base = ".".join([*parents, *filter(None, [node.module])])
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    # A module counts if it is of the same package, or lies in the working directory.
    return [
        name
        for name in names
        if name != "workbench"
        and (name.partition(".")[0] == package or Path(f"{name}.py").is_file())
        and location(name)
    ]
