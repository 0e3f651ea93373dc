"""workbench denoise."""

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from workbench.cli.common.images import IMAGE, read_source, write_result
from workbench.cli.common.options import POSITIVE, output, solves
from workbench.cli.common.outcome import NoRun
from workbench.cli.common.runner import Files, Outcome, reporting, summarised

# The flags that belong to one prior alone.
_FLAGS = {
    "patches": ("noise", "effort", "band_axis", "part"),
    "tv": ("weight", "chroma", "anisotropic", "impulses", "method", "tol", "max_iter"),
}


@click.command()
@IMAGE
@output(
    "The image to write. Its extension sets the format: PNG, TIFF, JPEG or BMP, or for a cube "
    ".npy, .mat or TIFF."
)
@click.option(
    "--prior",
    type=click.Choice(list(_FLAGS)),
    default="tv",
    help="'patches' gives the better picture. 'tv', the default, is quicker.",
)
@click.option(
    "--noise",
    type=click.FloatRange(0),
    metavar="NUMBER",
    help="With patches: the standard deviation of white noise, in the image's grey levels. By "
    "default the noise is estimated, and need not be white.",
)
@click.option(
    "--effort",
    type=click.Choice(["normal", "high"]),
    default="normal",
    help="With patches: 'high' gives a slightly better result, in several times the time.",
)
@click.option(
    "--band-axis",
    type=int,
    metavar="AXIS",
    help="With patches: which axis of a cube holds the bands, counted from 0. The default is a "
    "TIFF's pages, and otherwise to tell it from the shape.",
)
@click.option("--part", metavar="NAME", help="With patches: which array of a .mat or HDF5 file.")
@click.option(
    "--weight",
    type=click.FloatRange(0),
    metavar="NUMBER",
    help="With tv: the weight on total variation, in the image's grey levels. A larger one gives a "
    "smoother image. By default it is chosen from the estimated noise.",
)
@click.option(
    "--chroma",
    type=POSITIVE,
    metavar="NUMBER",
    help="With tv: denoise the channels jointly, and penalise changes of colour this many times as "
    "much as changes of brightness. The default is 2, but with --weight alone each channel is "
    "denoised separately.",
)
@click.option(
    "--anisotropic",
    is_flag=True,
    help="With tv: use anisotropic total variation, which favours vertical and horizontal edges.",
)
@click.option(
    "--impulses/--no-impulses",
    default=None,
    help="With tv: whether to look for impulse noise, such as salt and pepper, and mend it first. "
    "The default is to do so unless --weight is given.",
)
@solves
@summarised
def denoise(
    source: Path, output: Path, prior: str, solver: dict[str, Any], files: Files, **flags: Any
) -> Outcome:
    """Remove noise, by low-rank groups of patches or by total variation.

    --prior patches stacks similar patches and shrinks each stack's singular values. It keeps
    texture, and is the one to use on a photograph. It also takes a cube of many bands, as .npy,
    .mat, HDF5 or a TIFF of several pages.

    Without it, the result minimises a weight times its total variation, plus half its squared
    difference from IMAGE (the ROF model). This smooths flat regions and keeps edges sharp.
    --method, --tol and --max-iter belong to this prior.

    Both estimate the noise, also after JPEG or demosaicking, and mend impulse noise.

    \b
    Examples:
      workbench denoise photo.png -o clean.png --prior patches
      workbench denoise photo.png -o clean.png
      workbench denoise scan.tif -o clean.tif --weight 900
    """
    _refuse_flags_of_other_prior(prior)
    own = {name: flags[name] for name in _FLAGS[prior] if name in flags}
    if prior == "patches":
        return _by_patches(source, output, files, **own)
    return _by_total_variation(source, output, files, **own, **solver)


def _refuse_flags_of_other_prior(prior: str) -> None:
    context = click.get_current_context()
    for other in _FLAGS.keys() - {prior}:
        for name in _FLAGS[other]:
            if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
                flag = "--" + name.replace("_", "-")
                raise ValueError(f"{flag} belongs to --prior {other}, and the prior is {prior}")


def _by_patches(
    source: Path,
    output: Path,
    files: Files,
    band_axis: int | None,
    part: str | None,
    **settings: Any,
) -> Outcome:
    import workbench as wb
    from workbench.io.images import cubes

    settings["progress"] = reporting("tile")
    if not cubes.is_cube(source):
        if band_axis is not None or part is not None:
            raise ValueError(f"`band_axis` and `part` are for cubes, and {source} is a picture")
        image = read_source(source, output, files)
        result = wb.patch_denoise(image.pixels, **settings)
        facts = {"noise": result.noise, "impulses": result.impulses or None}
        return write_result(output, image, image.with_pixels(result.x), NoRun(), **facts)
    cubes.check_cube_format(files.claim(output))
    cube = cubes.read_cube(source, part, band_axis)
    result = wb.patch_denoise(cube.values, channel_axis=cube.band_axis, **settings)
    cubes.write_cube(output, clean := cube.with_values(result.x))
    facts = {"bands": cube.bands, "noise": result.noise, "impulses": result.impulses or None}
    return Outcome(NoRun(), facts, {"before": cube.middle_band(), "after": clean.middle_band()})


def _by_total_variation(
    source: Path, output: Path, files: Files, anisotropic: bool, **settings: Any
) -> Outcome:
    import numpy as np

    import workbench as wb
    from workbench.imaging.noise.estimate import estimate_noise
    from workbench.io.images.cubes import is_cube

    if is_cube(source):
        raise ValueError(
            f"{source} is an array or a stack, not one image; --prior patches takes it as a cube"
        )
    image = read_source(source, output, files)
    result = wb.tv_denoise(image.pixels, isotropic=not anisotropic, **settings)
    noise = result.noise
    if noise is None:
        noise = estimate_noise(np.moveaxis(np.atleast_3d(image.pixels), 2, 0).astype(float)).std
    facts = {"noise": noise, "weight": result.weight, "chroma": result.chroma}
    facts["impulses"] = result.impulses or None
    return write_result(output, image, image.with_pixels(result.x), result, **facts)
