"""Stores a data set in one form, whichever source it came from, with a record of that source."""

from pathlib import Path
from typing import Any

from workbench.datasets import acquire, readers, stand_ins
from workbench.datasets.seeds import generator
from workbench.io.bundle import write_bundle
from workbench.io.video import frame_files


def own_files(name: str) -> list[Path]:
    """A user's file, or the frames in a user's folder."""
    path = Path(name).expanduser()
    if not path.exists():
        raise acquire.DataError(f"the data {name} does not exist")
    return frame_files(path) if path.is_dir() else [path]


def prepare(spec: dict[str, Any], output: str) -> None:
    """Write the first source that can be had."""
    if "file" in spec:
        paths, path = own_files(spec["file"]), Path(spec["file"]).expanduser()
        header = {
            "name": spec["name"],
            "kind": "own",
            "title": spec["title"],
            "sha256": acquire.digest(paths),
        }
        arrays = readers.own_file(path, spec.get("reading", {}))
        return write_bundle(
            output, header | {"credit": spec.get("credit"), "advice": None}, arrays.items()
        )
    name, sources = spec["name"], spec["sources"]
    first = sources[0]
    advice = (
        f"put {acquire.wanted_files(first)} in the folder that WORKBENCH_DATA names, "
        f"or in {acquire.STORE}/"
    )
    header = {"name": name, "availability": spec["availability"], "advice": advice}
    if spec["frames"]:
        paths = own_files(spec["frames"])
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
