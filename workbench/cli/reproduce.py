"""workbench reproduce."""

import re
import subprocess
import sys
from pathlib import Path

import click

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the workflow inside the package. A checkout has it beside the package.
_HOMES = (_PACKAGE / "workflow", _PACKAGE.parent)
_SLURM = "profiles/slurm"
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
      workbench reproduce --profile profiles/slurm
      workbench reproduce --list-target-rules
    """
    home = next(home for home in _HOMES if (home / "Snakefile").is_file())
    cores = [] if any(map(_SETS_CORES.fullmatch, arguments)) else ["--cores", "all"]
    command = [sys.executable, "-m", "snakemake", *cores, "--snakefile", str(home / "Snakefile")]
    return subprocess.call([*command, *(_with_own_profile(word, home) for word in arguments)])


def _with_own_profile(argument: str, home: Path) -> str:
    """The Slurm profile has one name everywhere. A copy in this folder comes first."""
    if argument.removeprefix("--profile=") != _SLURM or Path(_SLURM).exists():
        return argument
    return argument.replace(_SLURM, str(home / _SLURM))
