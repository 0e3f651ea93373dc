"""workbench reproduce."""

import re
import subprocess
import sys
from pathlib import Path

import click

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package. A checkout has it beside the package.
_HOMES = (_PACKAGE / "workflow", _PACKAGE.parent)
_SETS_CORES = re.compile(r"-[cj]([0-9]*|all)|--(cores|jobs|executor|profile)(=.*)?")


@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("arguments", metavar="[TARGET]... [SNAKEMAKE OPTION]...", nargs=-1)
def reproduce(arguments: tuple[str, ...]) -> int:
    """Rebuild the published tables and figures, into this folder.

    Everything is passed to Snakemake, with --cores all unless you say otherwise. The exit status is
    Snakemake's.

    \b
    Examples:
      workbench reproduce --cores 8
      workbench reproduce table_2_4 figure_4_1 --config scale=paper
      workbench reproduce --list-target-rules
    """
    snakefile = next(home / "Snakefile" for home in _HOMES if (home / "Snakefile").is_file())
    cores = [] if any(map(_SETS_CORES.fullmatch, arguments)) else ["--cores", "all"]
    command = [sys.executable, "-m", "snakemake", *cores, "--snakefile", str(snakefile)]
    return subprocess.call([*command, *arguments])
