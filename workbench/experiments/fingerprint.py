"""A hash of the code that a job uses. Snakemake does not notice an edit to an imported module."""

import ast
import hashlib
import sys
from functools import cache
from pathlib import Path
from typing import Any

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
        digest.update(_source(module).encode())
    return digest.hexdigest()[:16]


def constant(module: str, name: str) -> Any:
    """A literal that a module assigns at its top level, read without importing the module."""
    for node in _tree(module).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            return ast.literal_eval(node.value)
    raise ValueError(f"{module} does not define {name}")


@cache
def _path(module: str) -> Path | None:
    root = Path(__file__).parents[2]
    for folder in [root] if module.startswith("workbench.") else [Path(), *map(Path, sys.path)]:
        stem = folder.joinpath(*module.split("."))
        for path in [stem.with_suffix(".py"), stem / "__init__.py"]:
            if path.is_file():
                return path
    return None


@cache
def _source(module: str) -> str:
    path = _path(module)
    if path is None:
        raise ValueError(f"there is no module {module}")
    return path.read_text(encoding="utf-8")


@cache
def _tree(module: str) -> ast.Module:
    return ast.parse(_source(module))


@cache
def _imports(module: str) -> list[str]:
    package = module.partition(".")[0]
    is_package = getattr(_path(module), "name", "") == "__init__.py"
    home = module.split(".") if is_package else module.split(".")[:-1]
    names: list[str] = []
    for node in ast.walk(_tree(module)):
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
        and _path(name)
    ]
