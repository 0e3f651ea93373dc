from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from tests.problems import low_rank, relative_error
from workbench.datasets.stand_ins import colour_video
from workbench.io.images import Picture, as_type, read_picture, write_picture
from workbench.io.video import read_clip, write_video

RNG = np.random.default_rng(0)
VIDEO = colour_video(RNG, 24, 48, 56)
SCENE = np.median(VIDEO["frames"], axis=0)


@pytest.mark.parametrize(
    ("name", "dtype", "colour", "alpha"),
    [
        ("p.png", "uint8", True, True),
        ("p.png", "uint8", False, True),
        ("p.png", "uint16", True, True),
        ("p.png", "uint16", False, False),
        ("p.tif", "uint16", True, False),
        ("p.tif", "uint8", False, True),
        ("p.tif", "float32", False, False),
        ("p.bmp", "uint8", True, False),
    ],
)
def test_denoise_keeps_colour_alpha_and_depth(cli, name, dtype, colour, alpha):
    gain = {"uint8": 1, "uint16": 257, "float32": 1 / 255}[dtype]
    truth = gain * (SCENE if colour else SCENE[..., 0])
    noisy = as_type(truth + RNG.normal(0, 12 * gain, truth.shape), np.dtype(dtype))
    opacity = RNG.integers(0, 255 * gain, truth.shape[:2]).astype(dtype) if alpha else None
    write_picture(Path(name), Picture(noisy, opacity))
    np.testing.assert_array_equal(read_picture(Path(name)).pixels, noisy)
    assert cli(f"denoise {name} -o out{name} --json").summary["noise"] == pytest.approx(
        12 * gain, rel=0.25
    )
    after = read_picture(Path(f"out{name}"))
    assert after.pixels.dtype == dtype
    np.testing.assert_array_equal(after.alpha, opacity)
    assert relative_error(after.pixels, truth) < 0.7 * relative_error(noisy, truth)


def test_a_photograph_is_turned_upright_and_a_palette_is_looked_up():
    image, exif = Image.fromarray(SCENE.astype(np.uint8)), Image.Exif()
    exif[0x0112] = 6
    image.save("turned.jpg", exif=exif, quality=95)
    assert relative_error(read_picture(Path("turned.jpg")).pixels, np.rot90(SCENE, -1)) < 0.05
    image.quantize().save("palette.png")
    assert relative_error(read_picture(Path("palette.png")).pixels, SCENE) < 0.02


def test_what_would_be_lost_or_is_cut_short_is_refused(cli):
    write_picture(Path("p.png"), Picture(257 * SCENE.astype(np.uint16)))
    assert "would lose alpha or bit depth" in cli("denoise p.png -o out.jpg", 2).err
    assert "one of --gaussian" in cli("deblur p.png -o out.png", 2).err
    Path("p.png").write_bytes(Path("p.png").read_bytes()[:300])
    assert "truncated" in cli("denoise p.png -o out.png", 2).err


@pytest.mark.parametrize("flags", ["--box 5", "--kernel k.csv --plot d.png", "--gaussian 1.2"])
def test_deblur_sharpens_without_ringing_at_the_borders(cli, flags):
    np.savetxt("k.csv", np.ones((5, 5)), delimiter=",")
    blur, size = (ndimage.gaussian_filter, 1.2) if "gauss" in flags else (ndimage.uniform_filter, 5)
    blurred = as_type(blur(SCENE, size, axes=(0, 1)), np.dtype("uint8"))
    Image.fromarray(blurred).save("p.png")
    cli(f"deblur p.png -o out.png {flags}")
    assert relative_error(np.asarray(Image.open("out.png")), SCENE) < 0.8 * relative_error(
        blurred, SCENE
    )


@pytest.mark.parametrize(
    ("filler", "truth"),
    [
        ("smooth", 128 + 900 * ndimage.gaussian_filter(RNG.normal(size=(60, 70)), 3)),
        ("low-rank", 128 + 12 * low_rank((60, 70), 2)),
    ],
)
def test_inpaint_picks_the_better_filler(cli, filler, truth):
    truth, missing = as_type(truth, np.dtype("uint8")), RNG.random(truth.shape) < 0.3
    Image.fromarray(truth * ~missing).save("p.png")
    Image.fromarray(missing).save("mask.png")
    assert (
        cli("inpaint p.png --mask mask.png -o out.png --json --plot d.png").summary["filler"]
        == filler
    )
    mended = np.asarray(Image.open("out.png"))
    np.testing.assert_array_equal(mended[~missing], truth[~missing])
    assert relative_error(mended, truth.astype(float)) < 0.01


def test_inpaint_fills_transparent_pixels(cli):
    alpha = np.full(SCENE.shape[:2], 255, np.uint8)
    alpha[5] = 0
    write_picture(Path("p.png"), Picture(SCENE.astype(np.uint8) * (alpha[..., None] > 0), alpha))
    cli("inpaint p.png -o out.png")
    mended = read_picture(Path("out.png"))
    assert mended.alpha.min() == 255
    assert relative_error(mended.pixels[5], SCENE[5]) < 0.1


def f_measure(found, true):
    return 2 * np.sum(found & true) / (found.sum() + true.sum())


def test_rpca_of_a_video_file(cli):
    write_video(Path("clip.mp4"), VIDEO["frames"], Fraction(10))
    cli("rpca clip.mp4 -o out --plot p.png")
    assert f_measure(read_clip(Path("out/mask.mp4")).frames > 127, VIDEO["masks"]) > 0.8
    cli("rpca clip.mp4 -o small --scale 0.48 --frames 4:20:2")
    small = read_clip(Path("small/background.mp4"))
    assert (small.frames.shape, small.rate) == ((8, 23, 27, 3), 5)
    assert "at least 2" in cli("rpca clip.mp4 -o out --frames 50:60", 2).err
    Path("clip.mp4").write_bytes(Path("clip.mp4").read_bytes()[:2000])
    assert "truncated" in cli("rpca clip.mp4 -o out", 2).err


@pytest.mark.parametrize(
    ("name", "codec"), [("clip.avi", "mpeg4"), ("clip.y4m", "wrapped_avframe")]
)
def test_other_containers(name, codec):
    import av

    with av.open(name, "w") as container:
        stream = container.add_stream(codec, 25, height=48, width=56)
        for frame in VIDEO["frames"]:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame)))
        container.mux(stream.encode())
    assert relative_error(read_clip(Path(name)).frames, VIDEO["frames"].astype(float)) < 0.15


def test_rpca_of_a_folder_of_frames(cli):
    Path("mask").mkdir()
    for index, frame in enumerate(VIDEO["frames"]):
        Image.fromarray(frame).save(f"mask/f{index}.png")
    cli("rpca mask -o out")
    assert f_measure(read_clip(Path("out/mask")).frames > 0, VIDEO["masks"]) > 0.9
    assert "never written over" in cli("rpca mask -o .", 2).err
    Image.new("RGB", (5, 5)).save("mask/f99.png")
    assert "frame 25 is (5, 5, 3)" in cli("rpca mask -o out", 2).err
