"""Imports point one way, in the order that docs/architecture.md gives."""

import ast
import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "workbench").rglob("*.py")
}


def imports_of(module):
    """Also those inside functions. The top package, which loads lazily, is left out."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return found & FILES.keys() - {"workbench", module}


GRAPH = {
    module: imports_of(module) for module in FILES.keys() - {"workbench", "workbench.__main__"}
}


def test_a_package_imports_only_those_above_it():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)
    depth = {name: k for k, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    upwards = [
        (module, imported)
        for module, imports in GRAPH.items()
        for imported in imports
        if depth[imported.split(".")[1]] > depth[module.split(".")[1]]
    ]
    assert not upwards


def test_no_modules_import_each_other():
    assert set(graphlib.TopologicalSorter(GRAPH).static_order()) == set(GRAPH)


def test_only_the_frame_lies_beside_the_problems_folders():
    files = {path.stem for path in (ROOT / "workbench/methods").glob("*.py")}
    assert files == {"__init__", "catalog", "driver", "method"}
