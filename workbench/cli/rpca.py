"""workbench rpca."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.options import POSITIVE, output, reads_tables, solves
from workbench.cli.surroundings import Files, Outcome, summarised

if TYPE_CHECKING:
    from workbench.io.tables import Reading


@click.command()
@click.argument(
    "source", metavar="VIDEO|FOLDER|TABLE", type=click.Path(exists=True, path_type=Path)
)
@output("The folder to write to.")
@click.option(
    "--scale",
    type=click.FloatRange(0, 1, min_open=True),
    default=1.0,
    metavar="SHARE",
    help="Shrink the frames, as by 0.25.",
)
@click.option(
    "--frames", metavar="START:STOP[:STEP]", help="Take these frames, counted from 0, without STOP."
)
@click.option(
    "--weight",
    type=POSITIVE,
    metavar="NUMBER",
    help="The weight on the sparse part. More makes it sparser.",
)
@click.option(
    "--noise",
    type=click.FloatRange(0),
    metavar="NUMBER",
    help="A bound on the noise's Frobenius norm. For a table, the default is to estimate it.",
)
@reads_tables
@solves
@summarised
def rpca(
    source: Path,
    output: Path,
    scale: float,
    frames: str | None,
    reading: "Reading",
    solver: dict[str, Any],
    files: Files,
    **model: Any,
) -> Outcome:
    """Split a video, a folder of frames or a table into low-rank and sparse parts.

    A video gives background, foreground and mask, as mp4 files or as folders of pictures. A table
    gives low_rank and sparse, and outliers.csv: the cells that do not fit their rows, largest
    first. With --method, --weight or --noise it is split by principal component pursuit, as it is.

    \b
    Examples:
      workbench rpca clip.mp4 -o out/ --scale 0.25 --frames 0:200
      workbench rpca frames/ -o out/
      workbench rpca table.csv -o out/
    """
    from workbench.io.video import is_video

    if is_video(source):
        model["noise"] = model["noise"] or 0.0
        return _separate_video(source, output, _frame_range(frames), scale, files, model | solver)
    if frames or scale != 1:
        raise ValueError(f"--scale and --frames are for video, and {source} is taken for a table")
    return _separate_table(source, output, reading, files, model | solver)


def _frame_range(text: str | None) -> slice:
    match = re.fullmatch(r"([0-9]*):([0-9]*)(?::([1-9][0-9]*))?", text or ":")
    if match is None:
        raise ValueError(f"--frames must be like 100:300 or 0:600:3, not {text!r}")
    return slice(*(int(part) if part else None for part in match.groups()))


def _facts(result: Any) -> dict[str, Any]:
    return {"rank": result.rank, "sparse_share": float((result.sparse != 0).mean())}


def _separate_table(
    source: Path, folder: Path, reading: "Reading", files: Files, settings: dict[str, Any]
) -> Outcome:
    import numpy as np

    import workbench as wb
    from workbench.io.samples import account_of_numbers, read_samples, row_names, warn_of_one_column
    from workbench.io.table_writing import write_lines, write_table
    from workbench.models.observed import labelled

    ending = source.suffix.lower()
    suffix = ending if ending in (".xlsx", ".npy", ".mat", ".tsv") else ".csv"
    low_path, sparse_path = (
        files.claim(folder / f"{name}{suffix}") for name in ("low_rank", "sparse")
    )
    chooses = settings["method"] == "auto" and settings["weight"] is settings["noise"] is None
    settings["noise"] = "auto" if chooses else settings["noise"] or 0.0
    list_path = files.claim(folder / "outliers.csv") if chooses else None
    table = read_samples(source, reading)
    warn_of_one_column(table, source)
    data, rows, columns = table.dense(), row_names(table), table.names(1)
    with labelled(rows, columns):
        result = wb.rpca(data, **settings)
    write_table(low_path, replace(table, values=result.low_rank))
    write_table(sparse_path, replace(table, values=np.where(np.isnan(data), np.nan, result.sparse)))
    facts = account_of_numbers(table) | _facts(result)
    if list_path:
        lines = [[rows[i], columns[j], *numbers] for i, j, *numbers in result.outliers]
        write_lines(list_path, [["row", "column", "value", "expected", "size"], *lines])
        facts["outliers"] = len(lines)
    return Outcome(result, facts, bars={"singular values": result.x.singular_values})


def _separate_video(
    source: Path, folder: Path, chosen: slice, scale: float, files: Files, settings: dict[str, Any]
) -> Outcome:
    import numpy as np

    from workbench.io.images import Picture, as_type, write_picture
    from workbench.io.video import frame_files, read_clip, write_video
    from workbench.models.foreground import separate_video

    clip = read_clip(source, chosen, scale)
    frames, names = clip.frames, ("background", "foreground", "mask")
    if clip.names is None:
        paths = {name: [files.claim(folder / f"{name}.mp4")] for name in names}
    else:
        files.protect(frame_files(source))
        suffix = ".png" if frames.dtype in (np.uint8, np.uint16) else ".tif"
        stems = (
            clip.names
            if len(set(clip.names)) == len(frames)
            else [f"{k:06}" for k in range(len(frames))]
        )
        paths = {
            name: [files.claim(folder / name / f"{stem}{suffix}") for stem in stems]
            for name in names
        }

    result = separate_video(frames, **settings)
    parts = {
        "background": as_type(result.background, frames.dtype),
        "foreground": as_type(result.foreground, frames.dtype),
        "mask": 255 * result.mask.astype(np.uint8),
    }
    for name, part in parts.items():
        if clip.names is None:
            write_video(paths[name][0], part, clip.rate)
        else:
            for path, pixels in zip(paths[name], part, strict=True):
                write_picture(path, Picture(pixels))
    pictures = {name: part[len(part) // 2] for name, part in parts.items()}
    return Outcome(result, {"frames": len(frames)} | _facts(result), pictures)
