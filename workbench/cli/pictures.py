"""workbench denoise, deblur and inpaint. Each keeps a picture's colour, alpha and bit depth."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from workbench.cli.options import INPUT, POSITIVE, output, solves
from workbench.cli.surroundings import Files, Outcome, summarised

if TYPE_CHECKING:
    from workbench.io.images import Picture

_PICTURE = click.argument("source", metavar="PICTURE", type=INPUT)
_OUTPUT = output("The picture to write: PNG, TIFF, JPEG or BMP.")


def _read(source: Path, output: Path, files: Files) -> "Picture":
    from workbench.io.images import check_format, read_picture

    picture = read_picture(source)
    check_format(files.claim(output), picture)
    return picture


def _write(output: Path, before: "Picture", after: "Picture", result: Any, **facts: Any) -> Outcome:
    from workbench.io.images import write_picture

    write_picture(output, after)
    return Outcome(result, facts, {"before": before.pixels, "after": after.pixels})


@click.command()
@_PICTURE
@_OUTPUT
@click.option(
    "--weight",
    type=click.FloatRange(0),
    metavar="NUMBER",
    help="In grey levels. The default follows the estimated noise.",
)
@click.option("--anisotropic", is_flag=True, help="Favour upright and level edges.")
@solves
@summarised
def denoise(
    source: Path,
    output: Path,
    weight: float | None,
    anisotropic: bool,
    solver: dict[str, Any],
    files: Files,
) -> Outcome:
    """Remove noise from a picture by total variation.

    \b
    Examples:
      workbench denoise photo.png -o clean.png
      workbench denoise scan.tif -o clean.tif --weight 900
    """
    import workbench as wb
    from workbench.checks.arrays import check_values
    from workbench.models.tuning import denoising_weight, noise_deviation

    picture = _read(source, output, files)
    check_values("image", picture.pixels)
    noise = noise_deviation(picture.pixels)
    weight = denoising_weight(noise) if weight is None else weight
    result = wb.tv_denoise(picture.pixels, weight, isotropic=not anisotropic, **solver)
    return _write(
        output, picture, picture.with_pixels(result.x), result, noise=noise, weight=weight
    )


@click.command()
@_PICTURE
@_OUTPUT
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
    from workbench.models.retouching import bridged
    from workbench.models.tuning import deblurring_weight

    picture = _read(source, output, files)
    (height, width), image = picture.pixels.shape[:2], real_array("image", picture.pixels, [2, 3])
    kernel = _kernel(max(height, width), **blur)
    if tv is None:
        tv = 0.0 if wavelet else deblurring_weight(picture.pixels)
    image = image if periodic else bridged(image, kernel.shape)
    result = wb.deblur(image, kernel, tv=tv, wavelet=wavelet, **solver)
    return _write(output, picture, picture.with_pixels(result.x[:height, :width]), result, tv=tv)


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


@click.command()
@_PICTURE
@_OUTPUT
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
    from workbench.models import retouching

    picture = _read(source, output, files)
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
    result, filler = retouching.inpaint(picture.pixels, missing)
    mended = replace(picture.with_pixels(result.x), alpha=alpha)
    return _write(output, picture, mended, result, filled=int(missing.sum()), filler=filler)
