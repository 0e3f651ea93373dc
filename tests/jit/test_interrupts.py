"""Ctrl-C, as a real signal to a real process."""

import ctypes
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from workbench.jit.interrupts import interruptible

ENDLESS_CALLS = """
import os, signal, threading, warnings
import numpy as np, workbench as wb
from tests.entry_points import A, B, INCOMPLETE, NOISY, IMAGE

warnings.simplefilter("ignore")
calls = [
    lambda n: wb.rpca(NOISY, tol=0, max_iter=n),
    lambda n: wb.complete(INCOMPLETE, method="fpca", tol=0, max_iter=n),
    lambda n: wb.tv_denoise(IMAGE, 0.1, tol=0, max_iter=n),
    lambda n: wb.lasso(A, B, 1.0, method="fista", tol=0, max_iter=n),
]
for call in calls:
    call(3)
    for delay in (0.02, 0.05, 0.09):
        try:
            threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
            while True:
                call(10**9)
        except BaseException as error:
            print(type(error).__name__)
"""
# The solver announces itself, so that the signal comes during the run.
ANNOUNCED_COMMAND = """
from workbench.cli import main
from workbench.core.method import Request

def start(*arguments, start=Request.start, **settings):
    print("running", flush=True)
    return start(*arguments, **settings)

Request.start = start
main()
"""

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def with_default_handler():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits "ignore"


@pytest.mark.slow
def test_a_call_ends_in_keyboard_interrupt():
    command = [sys.executable, "-c", ENDLESS_CALLS]
    printed = subprocess.check_output(command, text=True, preexec_fn=with_default_handler)
    assert printed.split() == ["KeyboardInterrupt"] * 12


@pytest.mark.slow
@pytest.mark.parametrize("cache", ["warm", "empty"])
def test_a_command_ends_with_status_130_and_writes_nothing(tmp_path, monkeypatch, cache):
    if cache == "empty":
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    np.save(tmp_path / "table.npy", np.random.default_rng(0).normal(size=(2000, 100)))
    words = ["rpca", tmp_path / "table.npy", "-o", tmp_path / "out", "--weight", "0.02"]
    with subprocess.Popen(
        [sys.executable, "-c", ANNOUNCED_COMMAND, *words, "--tol", "0", "--max-iter", "1000000"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=with_default_handler,
    ) as process:
        assert process.stdout.readline() == "running\n"
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        errors = process.communicate()[1]
    assert (process.returncode, errors.strip()) == (130, "")
    assert not list(tmp_path.glob("out/*"))


@pytest.mark.parametrize("disguise", [None, ImportError])
def test_an_interrupt_that_was_swallowed_or_disguised_comes_out(disguise):
    def block():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if disguise:
                raise disguise from None

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), interruptible():
            block()
    finally:
        signal.signal(signal.SIGINT, previous)


def test_an_interrupt_in_a_callback_is_raised_and_not_printed(monkeypatch):
    printed = []
    monkeypatch.setattr(sys, "unraisablehook", printed.append)
    callback = ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt), interruptible():
        callback()
    assert not printed
