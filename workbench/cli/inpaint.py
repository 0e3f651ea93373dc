"""workbench inpaint."""

from dataclasses import replace
from pathlib import Path

import click

from workbench.cli.options import INPUT
from workbench.cli.pictures import OUTPUT, PICTURE, read_source, write_result
from workbench.cli.surroundings import Files, Outcome, summarised


@click.command()
@PICTURE
@OUTPUT
@click.option(
    "--mask", type=INPUT, help="A picture that is white where pixels are to be filled in."
)
@summarised
def inpaint(source: Path, output: Path, mask: Path | None, files: Files) -> Outcome:
    """Fill in the masked pixels of a picture, or without a mask the transparent or NaN ones.

    It fills smoothly or by low rank, whichever better predicts pixels that are known.

    \b
    Examples:
      workbench inpaint photo.png --mask scratches.png -o mended.png
      workbench inpaint erased.png -o mended.png
    """
    import numpy as np

    from workbench.checks.arrays import check_values
    from workbench.io.images import read_picture
    from workbench.models import inpainting

    picture = read_source(source, output, files)
    check_values("image", picture.pixels, gaps=True)
    missing, alpha = np.isnan(np.atleast_3d(picture.pixels)).any(axis=2), picture.alpha
    if mask is not None:
        drawn = read_picture(mask)
        levels = np.atleast_3d(drawn.pixels).max(axis=2)
        # A mask painted on a clear layer is in its alpha.
        levels = drawn.alpha if drawn.alpha is not None and np.ptp(drawn.alpha) else levels
        if levels.shape != missing.shape:
            raise ValueError(
                f"the mask has shape {levels.shape}, but the picture has {missing.shape}"
            )
        missing |= levels > levels.max() / 2
    elif alpha is not None:
        missing |= alpha == 0
        alpha = np.where(alpha == 0, alpha.max(), alpha)
    if not missing.any():
        raise ValueError("no pixel is marked: give a --mask that is white where pixels are missing")
    result, filler = inpainting.inpaint(picture.pixels, missing)
    mended = replace(picture.with_pixels(result.x), alpha=alpha)
    return write_result(output, picture, mended, result, filled=int(missing.sum()), filler=filler)
