"""Reading one array, dense or sparse, from the files of NumPy, MATLAB and Matrix Market."""

import io
import math
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

ARRAY_SUFFIXES = (".npy", ".npz", ".mat", ".mtx")


def load_array(content: bytes, suffix: str, part: str | None, name: str) -> Any:
    stream = io.BytesIO(content)
    try:
        if suffix == ".mtx":
            rows, columns, entries, *_ = scipy.io.mminfo(stream)
            if entries > len(content):
                raise ValueError(f"it announces {entries} entries of a {rows} x {columns} matrix")
            return scipy.io.mmread(io.BytesIO(content))
        if suffix == ".npy":
            return np.load(stream, allow_pickle=False)
        if suffix == ".mat":
            if content.startswith(b"MATLAB 7.3"):
                raise ValueError("version 7.3 is not read; save it with -v7")
            arrays = {
                key: value for key, value in scipy.io.loadmat(stream).items() if key[0] != "_"
            }
        else:
            arrays = dict(np.load(stream, allow_pickle=False))
            if {"format", "shape", "data"} <= arrays.keys():
                return scipy.sparse.load_npz(io.BytesIO(content))
    except Exception as error:  # each of these readers has errors of its own
        raise ValueError(
            f"{name} cannot be read as {suffix}; it may be truncated: {error}"
        ) from None
    candidates = [
        key
        for key, value in arrays.items()
        if value.dtype.kind in "biufc" and math.prod(value.shape) > 1
    ]
    if (part or "") not in arrays and (part or len(candidates) != 1):
        raise ValueError(
            f"{name} holds the arrays {', '.join(arrays) or '(none)'}; name one with --part"
        )
    return arrays[part or candidates[0]]
