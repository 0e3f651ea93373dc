"""`subtract_background` against OpenCV's MOG2 and KNN, and the command's memory on a long clip."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from workbench.arrays import Array
from workbench.background.api import subtract_background
from workbench.benchmarks.race import Measurement, Race, Timing, in_turns
from workbench.datasets.stand_ins import crossing_video, empty_video
from workbench.datasets.videos import mask_scores
from workbench.io.video.read import write_video
from workbench.jit.pool import thread_count
from workbench.storage.bundle import Arrays

DATA = ("highway", "waving_trees", "camouflage")
_PEERS = ("MOG2", "KNN")
_SHADOW = 127  # OpenCV's label, between background and foreground
_MEDIAN_SIZES = (3, 5, 9)
# OpenCV learns from the past alone, so nobody is scored on this first share of a clip.
_LEARNING = 1 / 3
_LAPS = 4
_MOG2_TARGET = 1.5
_MOST_MARKED_PERCENT, _MOST_MEGABYTES = 0.2, 1000


def _ours(frames: Iterable[Array]) -> Array:
    return np.array([part.mask for part in subtract_background(frames)])


def _theirs(peer: str, frames: Iterable[Array]) -> Array:
    import cv2

    cv2.setRNGSeed(0)
    subtractor = getattr(cv2, f"createBackgroundSubtractor{peer}")()
    return np.array([subtractor.apply(frame) for frame in frames])


def _cleaned(labels: Array) -> Iterator[tuple[str, Array]]:
    import cv2

    for shadows, least in (("dropped", _SHADOW), ("kept", 0)):
        masks = (labels > least).view(np.uint8)
        for size in _MEDIAN_SIZES:
            filtered = np.array([cv2.medianBlur(mask, size) for mask in masks])
            yield f"shadows {shadows} and a {size} x {size} median", filtered > 0


def _races(name: str, video: Arrays, rounds: int, target: float | None = None) -> Iterator[Race]:
    """A peer gets the clean-up that scores best on this very clip, and is timed without it."""
    frames, labels = video["frames"], {}

    def f_measure(masks: Array) -> float:
        return mask_scores(masks > 0, video, int(_LEARNING * len(frames)))["f_measure"]

    def label(peer: str) -> Array:
        labels[peer] = _theirs(peer, frames)
        return labels[peer]

    solvers: list[Callable[[], Array]] = [partial(label, peer) for peer in _PEERS]
    ours, *theirs = in_turns(rounds, f_measure, partial(_ours, frames), *solvers)
    problem = f"Masks of {name}, {len(frames)} frames of {frames.shape[2]} x {frames.shape[1]}"
    for peer, plain in zip(_PEERS, theirs, strict=True):
        best, how = max((f_measure(masks), how) for how, masks in _cleaned(labels[peer]))
        remark = f"With {how}; {plain.error:.3f} as it comes."
        aim = target if peer == "KNN" else _MOG2_TARGET
        cleaned = Timing(plain.seconds, best)
        yield Race(problem, f"OpenCV's {peer}", "F-measure", aim, ours, cleaned, remark)


def _long_race(video: Arrays, rounds: int) -> Race:
    """The clip several times over, so that our first fit weighs less. The last lap is scored."""
    frames, (count, height, width, _) = _LAPS * list(video["frames"]), video["frames"].shape
    ours, theirs = in_turns(
        rounds,
        lambda masks: mask_scores(masks[-count:] > 0, video)["f_measure"],
        partial(_ours, frames),
        partial(_theirs, "KNN", frames),
    )
    problem = f"Masks of a synthetic clip, {len(frames)} frames of {width} x {height}"
    return Race(
        problem, "OpenCV's KNN", "F-measure", 1, ours, theirs, "As it comes.", is_charted=False
    )


def _false_alarms(frames: Array) -> Iterator[Measurement]:
    def marked(who: str, *choices: Array) -> Measurement:
        share = min(float(masks[int(_LEARNING * len(frames)) :].mean()) for masks in choices)
        what = f"An empty noisy scene, marked by {who}"
        return Measurement(what, 100 * share, _MOST_MARKED_PERCENT, "%; the most")

    yield marked("us", _ours(frames))
    for peer in _PEERS:
        labels = _theirs(peer, frames)
        yield marked(peer, labels > 0)
        yield marked(f"{peer}, cleaned", *(masks for _, masks in _cleaned(labels)))


def _busy_threads(frames: Array) -> Measurement:
    """Evidence that the peer uses the threads that it is given."""
    wall, processor = time.perf_counter(), time.process_time()
    _theirs("KNN", frames)
    busy = (time.process_time() - processor) / (time.perf_counter() - wall)
    return Measurement("KNN's processor time over its wall time", busy, thread_count(), "threads")


def _repeat(source: Path, path: Path, times: int) -> None:
    """A long clip from a short one, without encoding it again."""
    import av

    with av.open(str(source)) as short, av.open(str(path), "w") as long:
        (video,) = short.streams.video
        stream, length = long.add_stream_from_template(video), video.duration
        for turn in range(times):
            with av.open(str(source)) as again:
                for packet in again.demux(video=0):
                    if packet.dts is not None:
                        packet.pts += turn * length
                        packet.dts += turn * length
                        packet.stream = stream
                        long.mux(packet)


def _peak_memory(frames: Array, times: int) -> Measurement:
    """Of the whole command, from decoding to its three encoded outputs."""
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.mp4"), Path(folder, "long.mp4")
        write_video(short, frames, Fraction(25))
        _repeat(short, long, times)
        command = [sys.executable, "-m", "workbench", "rpca", str(long), "-o", f"{folder}/out"]
        process, peak = psutil.Popen(command, stdout=subprocess.DEVNULL), 0
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
    size = f"{times * len(frames)} frames of {frames.shape[2]} x {frames.shape[1]}"
    what = f"Peak memory of workbench rpca on {size}"
    return Measurement(what, peak / 1e6, _MOST_MEGABYTES, "MB; the most")


def run(
    quick: bool, highway: Arrays, waving_trees: Arrays, camouflage: Arrays
) -> Iterator[Race | Measurement]:
    import cv2

    cv2.setNumThreads(thread_count())
    rng, shrink, rounds = np.random.default_rng(0), 10 if quick else 1, 1 if quick else 3
    if not quick:
        yield from _races("highway", highway, rounds)
        yield from _races("Camouflage", camouflage, rounds)
    yield from _races("WavingTrees", waving_trees, rounds)
    yield from _false_alarms(empty_video(rng, 150, 240 // shrink, 320 // shrink)["frames"])
    large = crossing_video(rng, 100, 720 // shrink, 1280 // shrink)
    yield from _races("a synthetic clip", large, rounds, target=1)
    yield _long_race(large, rounds)
    yield _busy_threads(large["frames"][:20])
    yield _peak_memory(large["frames"], 2 if quick else 20)
