"""Ctrl-C as a plain KeyboardInterrupt, wherever it strikes."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def interruptible() -> Iterator[None]:
    """End in KeyboardInterrupt after a Ctrl-C, even if the block swallowed it or made it an error.

    Compiled code that calls back into Python does both: LLVM, and extensions that are being imported.
    A handler of the user's own is left alone.
    """
    previous = signal.getsignal(signal.SIGINT)
    ours = previous is signal.default_int_handler or isinstance(previous, _Recorder)
    if not ours or threading.current_thread() is not threading.main_thread():
        yield
        return
    recorder = previous if isinstance(previous, _Recorder) else _Recorder()
    report = sys.unraisablehook
    # Python prints what a callback swallows.
    sys.unraisablehook = lambda lost: None if wraps_interrupt(lost.exc_value) else report(lost)
    signal.signal(signal.SIGINT, recorder)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        sys.unraisablehook = report
        if recorder.interrupted:
            raise KeyboardInterrupt from None


class _Recorder:
    interrupted = False

    def __call__(self, *_: Any) -> None:
        self.interrupted = True
        raise KeyboardInterrupt


def wraps_interrupt(error: BaseException | None) -> bool:
    """Whether the error came of a KeyboardInterrupt."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
