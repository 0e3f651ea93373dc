"""workbench denoise."""

from pathlib import Path
from typing import Any

import click

from workbench.cli.options import solves
from workbench.cli.pictures import OUTPUT, PICTURE, read_source, write_result
from workbench.cli.surroundings import Files, Outcome, summarised


@click.command()
@PICTURE
@OUTPUT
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
    from workbench.models.noise import noise_deviation

    picture = read_source(source, output, files)
    result = wb.tv_denoise(picture.pixels, weight, isotropic=not anisotropic, **solver)
    noise = noise_deviation(picture.pixels) if result.noise is None else result.noise
    return write_result(
        output, picture, picture.with_pixels(result.x), result, noise=noise, weight=result.weight
    )
