from pathlib import Path

import numpy as np
from PIL import Image

from tests.cli.inputs import SCENE
from tests.problems import relative_error
from workbench.io.images import Picture, read_picture, write_picture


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
