import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Checkout:
    """A copy of the project that tests may edit, and run at the smoke scale."""

    def __init__(self, folder):
        self.folder = folder
        for name in ("workbench", "rules", "config", "profiles", "examples"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "Snakefile", folder)

    def command(self, *arguments, config=(), cores=8):
        command = [sys.executable, "-m", "snakemake", *map(str, arguments), "--cores", str(cores)]
        return [*command, "--config", "scale=smoke", *config]

    def run(self, *arguments, config=(), cores=8, succeeds=True, **environment):
        command = self.command(*arguments, config=config, cores=cores)
        done = subprocess.run(
            command, cwd=self.folder, env=os.environ | environment, capture_output=True, text=True
        )
        output = done.stdout + done.stderr
        assert (done.returncode == 0) == succeeds, output[-4000:]
        return output

    def pending(self, *arguments, **settings):
        """The jobs that a run would start now: how many of each rule, and their first outputs."""
        output = self.run(*arguments, "--dry-run", **settings)
        rules = Counter(re.findall(r"^(?:local)?rule (\w+):", output, re.MULTILINE))
        return rules, set(re.findall(r"^    output: ([^,\n]+)", output, re.MULTILINE))


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("a checkout with spaces") / "the project")
    checkout.output = checkout.run()
    return checkout


@pytest.fixture
def edit(built):
    """Change a file of the checkout for the length of one test."""
    originals = {}

    def change(name, old="", new="# edited\n"):
        path = built.folder / name
        text = originals.setdefault(path, path.read_text())
        assert old in text
        path.write_text(text.replace(old, new, 1))

    yield change
    for path, text in originals.items():
        path.write_text(text)
