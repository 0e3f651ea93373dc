"""workbench deblur."""

from pathlib import Path
from typing import Any

import click

from workbench.cli.options import INPUT, POSITIVE, solves
from workbench.cli.pictures import OUTPUT, PICTURE, read_source, write_result
from workbench.cli.surroundings import Files, Outcome, summarised


@click.command()
@PICTURE
@OUTPUT
@click.option(
    "--gaussian", type=POSITIVE, metavar="PIXELS", help="The blur is Gaussian, with this deviation."
)
@click.option(
    "--box",
    type=click.IntRange(1),
    metavar="PIXELS",
    help="The blur is a mean over a square of this side.",
)
@click.option(
    "--kernel", type=INPUT, help="The blur as a table or a picture. It is scaled to sum to 1."
)
@click.option(
    "--tv",
    type=click.FloatRange(0),
    metavar="NUMBER",
    help="The weight on total variation. The default follows the noise.",
)
@click.option(
    "--wavelet",
    type=click.FloatRange(0),
    default=0.0,
    metavar="NUMBER",
    help="The weight on the wavelet coefficients.",
)
@click.option("--periodic", is_flag=True, help="The blur wrapped around the picture's edges.")
@solves
@summarised
def deblur(
    source: Path,
    output: Path,
    tv: float | None,
    wavelet: float,
    periodic: bool,
    solver: dict[str, Any],
    files: Files,
    **blur: Any,
) -> Outcome:
    """Undo a known blur.

    \b
    Examples:
      workbench deblur photo.png -o sharp.png --gaussian 2
      workbench deblur photo.png -o sharp.png --kernel motion.csv --tv 0.1
    """
    import workbench as wb
    from workbench.checks.arrays import real_array
    from workbench.models.cross_validation import deblurring_weight
    from workbench.models.inpainting import bridged

    picture = read_source(source, output, files)
    (height, width), image = picture.pixels.shape[:2], real_array("image", picture.pixels, [2, 3])
    kernel = _kernel(max(height, width), **blur)
    if tv is None:
        tv = 0.0 if wavelet else deblurring_weight(picture.pixels)
    image = image if periodic else bridged(image, kernel.shape)
    result = wb.deblur(image, kernel, tv=tv, wavelet=wavelet, **solver)
    return write_result(
        output, picture, picture.with_pixels(result.x[:height, :width]), result, tv=tv
    )


def _kernel(longest: int, gaussian: float | None, box: int | None, kernel: Path | None) -> Any:
    import numpy as np

    from workbench.checks.arrays import real_array
    from workbench.io import images
    from workbench.io.tables import Reading, read_table

    if sum(given is not None for given in (gaussian, box, kernel)) != 1:
        raise ValueError("say what the blur was, with one of --gaussian, --box and --kernel")
    if not max(gaussian or 0, box or 0) <= longest:
        raise ValueError(f"the blur is wider than the picture, which has {longest} pixels")
    if gaussian:
        reach = int(4 * gaussian + 0.5)
        line = np.exp(-((np.arange(-reach, reach + 1) / gaussian) ** 2) / 2)
        weights = np.outer(line, line)
    elif kernel is None:
        weights = np.ones((box or 1, box or 1))
    elif kernel.suffix.lower() in images.SUFFIXES:
        weights = images.read_picture(kernel).grey()
    else:
        weights = real_array("kernel", read_table(kernel, Reading()).dense(), [2])
    if not weights.sum() > 0:
        raise ValueError(f"the kernel in {kernel} must have a positive sum")
    return weights / weights.sum()
