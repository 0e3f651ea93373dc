import os
import signal
import subprocess
import sys
import time

import pytest

SNAKEFILE = """
rule waiting:
    output: "started"
    shell: "touch {output}; sleep 60"

onerror:
    shell("sleep 1; touch cleaned")
"""
# The command, on a workflow whose one job waits to be interrupted.
PROGRAM = """
import pathlib, signal
from workbench.cli import main, reproduce
signal.signal(signal.SIGINT, signal.default_int_handler)  # ignored in a shell's background jobs
reproduce._HOMES = [pathlib.Path.cwd()]
main(["reproduce"])
"""


@pytest.mark.slow
def test_ctrl_c_lets_snakemake_clean_up(tmp_path, pytestconfig):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    with subprocess.Popen(
        [sys.executable, "-c", PROGRAM],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(pytestconfig.rootpath)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as run:
        while not (tmp_path / "started").exists():
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.05)
        time.sleep(0.2)
        os.killpg(run.pid, signal.SIGINT)  # as a terminal does
        said = run.communicate(timeout=50)[1]
    assert (run.returncode, "Traceback" in said) == (130, False), said
    assert (tmp_path / "cleaned").exists()
    assert not list(tmp_path.glob(".snakemake/locks/*"))
