"""Pictures, with their colour, alpha and bit depth."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from workbench.checks.memory import TooLargeError, require_memory
from workbench.io.atomic import atomic_path
from workbench.kernels.arrays import Array

SUFFIXES = (".png", ".tif", ".tiff", ".jpg", ".jpeg", ".bmp")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PNG_DEPTH = 24  # where a PNG file says how many bits a sample has
# The solvers hold about this many bytes for each sample.
_BYTES_A_SAMPLE = 100


@dataclass(frozen=True)
class Picture:
    """`pixels` is (height, width) or (height, width, 3), in the file's own type."""

    pixels: Array
    alpha: Array | None = None
    profile: bytes | None = None

    def grey(self) -> Array:
        return np.asarray(np.atleast_3d(self.pixels).mean(axis=2))

    def with_pixels(self, values: Array) -> "Picture":
        return replace(self, pixels=as_type(values, self.pixels.dtype))


def as_type(values: Array, dtype: np.dtype) -> Array:
    """Rounded and clipped, if the type is an integer one."""
    if dtype.kind in "iu":
        values = np.clip(np.rint(values), np.iinfo(dtype).min, np.iinfo(dtype).max)
    return np.asarray(values).astype(dtype)


def read_picture(path: Path) -> Picture:
    with path.open("rb") as file:
        start = file.read(32)
    if not start:
        raise ValueError(f"{path} is empty")
    try:
        with warnings.catch_warnings(action="ignore"):
            samples, profile = _tiff(path) if start[:4] in _TIFF_MARKS else _by_pillow(path, start)
    except TooLargeError:
        raise
    except Exception as error:  # each decoder has errors of its own
        raise ValueError(
            f"{path} cannot be read as a picture; it may be truncated: {error}"
        ) from None
    samples = samples.astype(samples.dtype.newbyteorder("="))
    if samples.ndim == 2 or samples.shape[2] == 3:
        return Picture(samples, None, profile)
    return Picture(
        samples[..., 0] if samples.shape[2] == 2 else samples[..., :3], samples[..., -1], profile
    )


def _by_pillow(path: Path, start: bytes) -> tuple[Array, bytes | None]:
    with Image.open(path) as image:
        require_memory(
            _BYTES_A_SAMPLE * image.width * image.height * len(image.getbands()), f"{path}"
        )
        profile = image.info.get("icc_profile") if image.mode != "CMYK" else None
        if image.format == "PNG" and start[_PNG_DEPTH] == 16:  # Pillow would keep 8 bits of colour
            import imagecodecs

            return np.asarray(imagecodecs.png_decode(path.read_bytes())), profile
        mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
        upright = ImageOps.exif_transpose(image)
        return np.asarray(upright.convert(mode + "A" * image.has_transparency_data)), profile


def _tiff(path: Path) -> tuple[Array, bytes | None]:
    import tifffile

    with tifffile.TiffFile(path) as file:
        series, page = file.series[0], file.pages.first
        if not set(series.axes) <= set("YXS") or page.samplesperpixel > 4:
            raise ValueError(f"it is a stack of shape {series.shape}, not one picture")
        plain = page.photometric in (tifffile.PHOTOMETRIC.MINISBLACK, tifffile.PHOTOMETRIC.RGB)
        if page.bitspersample <= 8 and (
            not plain or page.bitspersample < 8 or "Orientation" in page.tags
        ):
            return _by_pillow(path, b"")
        require_memory(_BYTES_A_SAMPLE * series.size, f"{path}")
        samples = series.asarray()
        return np.moveaxis(samples, 0, -1) if series.axes == "SYX" else samples, page.iccprofile


def check_format(path: Path, picture: Picture) -> None:
    """Refuse a file name whose format would lose the picture's depth or alpha."""
    suffix, dtype = path.suffix.lower(), picture.pixels.dtype
    if suffix not in SUFFIXES:
        raise ValueError(f"cannot write {path}: its name must end in {', '.join(SUFFIXES)}")
    if suffix == ".png" and dtype not in (np.uint8, np.uint16):
        raise ValueError(f"cannot write {path}: PNG holds no {dtype} pixels; use .tif")
    if suffix in (".jpg", ".jpeg", ".bmp") and (dtype != np.uint8 or picture.alpha is not None):
        raise ValueError(f"cannot write {path}: it would lose alpha or bit depth; use .png or .tif")


def write_picture(path: Path, picture: Picture) -> None:
    check_format(path, picture)
    samples = (
        picture.pixels if picture.alpha is None else np.dstack([picture.pixels, picture.alpha])
    )
    with atomic_path(path) as partial:
        if path.suffix.lower() in (".tif", ".tiff"):
            import tifffile

            tifffile.imwrite(
                partial,
                samples,
                photometric="rgb" if picture.pixels.ndim == 3 else "minisblack",
                planarconfig="contig" if samples.ndim == 3 else None,
                extrasamples=None if picture.alpha is None else ["unassalpha"],
                iccprofile=picture.profile,
            )
        elif samples.dtype == np.uint16:
            import imagecodecs

            partial.write_bytes(imagecodecs.png_encode(np.ascontiguousarray(samples)))
        else:
            Image.fromarray(samples).save(partial, icc_profile=picture.profile, quality=95)
