"""Video, from a file or from a folder of pictures."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from PIL import Image

from workbench.checks.memory import require_memory
from workbench.io import images
from workbench.io.atomic import atomic_path
from workbench.kernels.arrays import Array

SUFFIXES = (".mp4", ".avi", ".y4m", ".mov", ".mkv", ".m4v", ".webm")
_USUAL_RATE = Fraction(25)
# Robust PCA holds about this many bytes for each sample.
_BYTES_A_SAMPLE = 64


@dataclass(frozen=True)
class Clip:
    """`frames` is (time, height, width), with three channels more if there is any colour."""

    frames: Array
    rate: Fraction
    names: list[str] | None  # of the pictures, if it came from a folder


def is_video(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in SUFFIXES


def frame_files(folder: Path) -> list[Path]:
    """The pictures in a folder, in the order of the numbers in their names."""
    paths = [path for path in folder.glob("[!.]*") if path.suffix.lower() in images.SUFFIXES]
    if len(paths) < 2:
        raise ValueError(
            f"{folder} is not a folder of video frames: it holds {len(paths)} picture(s)"
        )
    return sorted(paths, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(20), p.name))


def read_clip(path: Path, chosen: slice = slice(None), scale: float = 1.0) -> Clip:
    """The chosen frames, resized. A clip too large to separate is refused at its first frame."""
    if path.is_dir():
        files = frame_files(path)[chosen]
        pictures = (images.read_picture(file).pixels for file in files)
        frames = _collect(pictures, len(files), scale, path)
        return Clip(frames, _USUAL_RATE, [file.stem for file in files])
    import av

    try:
        # Opened as a file, so that FFmpeg never takes a name for an address.
        with (
            path.open("rb") as file,
            av.open(file, "r", options={"protocol_whitelist": "none"}) as container,
        ):
            if not container.streams.video:
                raise ValueError(f"{path} holds no video")
            stream = container.streams.video[0]
            rate = stream.average_rate or _USUAL_RATE
            total = stream.frames or int((container.duration or 0) * rate / av.time_base)
            decoded = itertools.islice(
                container.decode(stream), chosen.start, chosen.stop, chosen.step
            )
            pictures = (
                np.rot90(f.to_ndarray(format="rgb24"), round(f.rotation / 90)) for f in decoded
            )
            frames = _collect(pictures, len(range(total)[chosen]), scale, path)
            expected = len(range(stream.frames)[chosen])
            if len(frames) < 0.9 * expected:
                raise ValueError(
                    f"{path} is truncated: {len(frames)} of {expected} frames can be read"
                )
    except av.FFmpegError as error:
        raise ValueError(
            f"{path} cannot be read as a video; it may be truncated: {error.strerror}"
        ) from None
    return Clip(frames, rate / (chosen.step or 1), None)


def _collect(pictures: Iterator[Array], expected: int, scale: float, path: Path) -> Array:
    frames: list[Array] = []
    for picture in pictures:
        frame = picture if scale == 1 else _resized(picture, scale)
        if frames and (frame.shape, frame.dtype) != (frames[0].shape, frames[0].dtype):
            raise ValueError(
                f"{path}: frame {len(frames) + 1} is {frame.shape} {frame.dtype}, "
                f"but the first is {frames[0].shape} {frames[0].dtype}"
            )
        frames.append(frame)
        count = max(expected, len(frames))
        what = f"separating {count} frames of {frame.shape[1]} x {frame.shape[0]}"
        what += " (see --scale and --frames)"
        require_memory(_BYTES_A_SAMPLE * count * frame.size, what)
    if len(frames) < 2:
        raise ValueError(
            f"{path} gives {len(frames)} frame(s), and at least 2 are needed; see --frames"
        )
    clip = np.stack(frames)
    return clip[..., 0] if clip.ndim == 4 and np.all(clip[..., :1] == clip) else clip


def _resized(picture: Array, scale: float) -> Array:
    size = max(1, round(scale * picture.shape[1])), max(1, round(scale * picture.shape[0]))
    channels = np.moveaxis(np.atleast_3d(picture), 2, 0).astype(np.float32)
    small = np.dstack(
        [
            np.asarray(Image.fromarray(channel).resize(size, Image.Resampling.BOX))
            for channel in channels
        ]
    )
    return images.as_type(small if picture.ndim == 3 else small[..., 0], picture.dtype)


def write_video(path: Path, frames: Array, rate: Fraction) -> None:
    """H.264, of 8-bit frames."""
    import av

    height, width = frames.shape[1:3]
    with (
        atomic_path(path) as partial,
        partial.open("wb") as file,
        av.open(file, "w", "mp4") as container,
    ):
        stream = container.add_stream("libx264", rate.limit_denominator(1001), {"crf": "12"})
        stream.height, stream.width = height, width
        # Every player reads 4:2:0, but it needs even sizes.
        stream.pix_fmt = "yuv444p" if height % 2 or width % 2 else "yuv420p"
        for pixels in frames:
            layout = "gray" if pixels.ndim == 2 else "rgb24"
            container.mux(
                stream.encode(av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), layout))
            )
        container.mux(stream.encode())
