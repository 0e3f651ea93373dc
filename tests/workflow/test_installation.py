import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]


def test_a_wheel_reproduces_into_the_current_folder(tmp_path):
    site, folder = tmp_path / "site packages", tmp_path / "my results"
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    folder.mkdir()

    def reproduce(*arguments):
        command = [sys.executable, "-m", "workbench", "reproduce", "table_5_1", *arguments]
        environment = os.environ | {"PYTHONPATH": str(site)}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    status, output = reproduce("--printshellcmds", "--config", "scale=smoke")
    assert status == 0, output
    assert f"PYTHONPATH='{site}" in output
    assert "FaMSA-s" in (folder / "results/tables/table_5_1.csv").read_text()

    assert reproduce("--report", "report.html", "--config", "scale=smoke")[0] == 0
    assert (folder / "report.html").stat().st_size > 0
    assert reproduce("--config", "scale=huge")[0] != 0
