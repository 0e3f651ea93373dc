"""Reading modules without importing them."""

import ast
import sys
from functools import cache
from pathlib import Path
from typing import Any


def constant(module: str, name: str) -> Any:
    """A literal that a module assigns at its top level, read without importing the module."""
    for node in tree(module).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            return ast.literal_eval(node.value)
    raise ValueError(f"{module} does not define {name}")


@cache
def location(module: str) -> Path | None:
    root = Path(__file__).parents[2]
    for folder in [root] if module.startswith("workbench.") else [Path(), *map(Path, sys.path)]:
        stem = folder.joinpath(*module.split("."))
        for path in [stem.with_suffix(".py"), stem / "__init__.py"]:
            if path.is_file():
                return path
    return None


@cache
def text(module: str) -> str:
    path = location(module)
    if path is None:
        raise ValueError(f"there is no module {module}")
    return path.read_text(encoding="utf-8")


@cache
def tree(module: str) -> ast.Module:
    return ast.parse(text(module))


def modules_that_define(package: str, function: str) -> list[str]:
    """The short names of a package's modules that have this function."""
    home = location(package)
    assert home is not None
    names = sorted(path.stem for path in home.parent.glob("[!_]*.py"))
    return [name for name in names if f"\ndef {function}(" in text(f"{package}.{name}")]
