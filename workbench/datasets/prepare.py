"""Stores a data set in one form, whichever source it came from, with a record of that source."""

import re
from pathlib import Path
from typing import Any

from workbench.datasets import acquire, readers, stand_ins
from workbench.datasets.seeds import generator
from workbench.io.bundle import write_bundle

_FRAME_SUFFIXES = {".bmp", ".jpeg", ".jpg", ".png", ".tif", ".tiff"}


def own_frames(folder: str) -> list[Path]:
    """The pictures in a user's folder, in the order of the numbers in their names."""
    found = Path(folder).expanduser().glob("[!.]*")
    paths = [path for path in found if path.suffix.lower() in _FRAME_SUFFIXES]
    if len(paths) < 2:
        raise acquire.DataError(f"{folder} is not a folder of video frames")
    return sorted(paths, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(20), p.name))


def prepare(spec: dict[str, Any], output: str) -> None:
    """Write the first source that can be had."""
    name, sources = spec["name"], spec["sources"]
    first = sources[0]
    advice = (
        f"put {acquire.wanted_files(first)} in the folder that WORKBENCH_DATA names, "
        f"or in {acquire.STORE}/"
    )
    header = {"name": name, "availability": spec["availability"], "advice": advice}
    if spec["frames"]:
        paths = own_frames(spec["frames"])
        source = spec["own_frames"] | {"kind": "original"}
        return _write(output, header | {"advice": None}, source, paths)
    for source in sources:
        if found := acquire.fetch(source):
            return _write(
                output, header | ({"advice": None} if source is first else {}), source, found
            )
        if spec["required"]:
            raise acquire.DataError(f"{first['title']} is missing and require_data is on: {advice}")
    arrays = getattr(stand_ins, spec["synthetic"])(generator(0, name))
    described = {"kind": "synthetic", "title": f"a synthetic stand-in for {spec['title']}"}
    return write_bundle(
        output, header | described | {"credit": None, "sha256": None}, arrays.items()
    )


def _write(output: str, header: dict[str, Any], source: dict[str, Any], paths: list[Path]) -> None:
    described = {key: source[key] for key in ("kind", "title", "credit")}
    arrays = getattr(readers, source["reader"])(paths)
    write_bundle(output, header | described | {"sha256": acquire.digest(paths)}, arrays.items())
