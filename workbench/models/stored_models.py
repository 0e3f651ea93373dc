"""A fitted imputer's model as named arrays, and back.

The names are the paths of the models' fields, so renaming a field changes the stored format.
"""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from workbench.kernels.arrays import Array
from workbench.methods.imputation.blend import Blend
from workbench.methods.imputation.committee import Committee
from workbench.methods.imputation.limits import Fence
from workbench.methods.imputation.mixtures import Bank, Mixtures
from workbench.methods.imputation.problem import Means, Turned
from workbench.methods.imputation.series import Lines
from workbench.methods.imputation.views import View
from workbench.models.row_model import RowModel

_KINDS: dict[str, Any] = {
    "bank": Bank,
    "blend": Blend,
    "committee": Committee,
    "factors": RowModel,
    "fence": Fence,
    "lines": Lines,
    "list": list,
    "means": Means,
    "mixtures": Mixtures,
    "turned": Turned,
    "view": View,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def to_arrays(part: Any, path: str = "model") -> Iterator[tuple[str, Array]]:
    """A part that is no array is stored as the name of its kind, and its own parts beneath that."""
    if isinstance(part, np.ndarray):
        yield path, part
        return
    yield path, np.array(_NAMES[type(part)])
    for name, inner in enumerate(part) if isinstance(part, list) else vars(part).items():
        yield from to_arrays(inner, f"{path}.{name}")


def from_arrays(arrays: dict[str, Array], path: str = "model") -> Any:
    if arrays[path].dtype.kind != "U":
        return arrays[path]
    kind = _KINDS[str(arrays[path])]
    if kind is list:
        count = sum(name.rpartition(".")[0] == path for name in arrays)
        return [from_arrays(arrays, f"{path}.{index}") for index in range(count)]
    return kind(*(from_arrays(arrays, f"{path}.{field.name}") for field in fields(kind)))


def stored_model(header: dict[str, Any], arrays: dict[str, Array]) -> RowModel | Committee:
    if header["format_version"] == 1:
        noise = np.full(len(arrays["mean"]), header["noise"])
        return RowModel(arrays["mean"], arrays["loadings"], noise)
    model: RowModel | Committee = from_arrays(arrays)
    return model
