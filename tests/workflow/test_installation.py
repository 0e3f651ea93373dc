"""The workflow outside a checkout, in folders with spaces in their names."""

import os
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]
SMOKE = ["--config", "scale=smoke"]


@pytest.fixture
def wheel(tmp_path):
    (path,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    return path


def check_reproduce(command, package, folder, **environment):
    folder.mkdir()

    def reproduce(*arguments):
        line = [*command, "reproduce", "table_5_1", *arguments]
        done = subprocess.run(
            line, cwd=folder, env=os.environ | environment, capture_output=True, text=True
        )
        return done.returncode, done.stdout + done.stderr

    status, output = reproduce("--profile", "profiles/slurm", "--dry-run", *SMOKE)
    assert (status, "Group job short" in output) == (0, True), output
    status, output = reproduce("--printshellcmds", *SMOKE)
    assert status == 0, output
    assert f"PYTHONPATH='{package}" in output
    assert "FaMSA-s" in (folder / "results/tables/table_5_1.csv").read_text()
    assert reproduce("--report", "report.html", *SMOKE)[0] == 0
    assert (folder / "report.html").stat().st_size > 0
    assert reproduce("--config", "scale=huge")[0] != 0


@pytest.mark.slow
def test_a_wheel_reproduces_into_the_current_folder(wheel, tmp_path):
    site = tmp_path / "site packages"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    command = [sys.executable, "-m", "workbench"]
    check_reproduce(command, site, tmp_path / "my results", PYTHONPATH=str(site))


@pytest.mark.system
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_new_environment_reproduces(source, wheel, tmp_path, monkeypatch):
    """With the newest dependencies that the package allows. Git gives the last commit."""
    home = tmp_path / "new environment"
    venv.create(home, with_pip=True)
    monkeypatch.delenv("PIP_NO_INDEX")
    requirement = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    install = [home / "bin/python", "-m", "pip", "install", "--quiet", "--no-compile", requirement]
    subprocess.run(install, cwd=tmp_path, check=True)
    check_reproduce([home / "bin/workbench"], home, tmp_path / "my results")
