"""`luxgate_matrix` against the simulated gateware, and against an independent version of its interface."""

import json
import random
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from luxgate_matrix import FrameCanvas, RGBMatrix, RGBMatrixOptions, graphics

FONT = """STARTFONT 2.1
FONTBOUNDINGBOX 10 7 0 -2
CHARS 2
STARTCHAR j
ENCODING 106
DWIDTH 5 0
BBX 3 6 1 -2
BITMAP
20
00
20
20
A0
40
ENDCHAR
STARTCHAR w
ENCODING 119
DWIDTH 10 0
BBX 9 3 0 0
BITMAP
8880
5500
2200
ENDCHAR
ENDFONT
"""


@pytest.fixture
def connect(serve, monkeypatch):
    def connect(built, **settings):
        monkeypatch.setenv(
            "LUXGATE_MATRIX", str(serve("matrix", f"bits=8 curve=linear lsb_ns=50 {built}")[0])
        )
        options = RGBMatrixOptions()
        vars(options).update(settings)
        return RGBMatrix(options=options)

    return connect


@pytest.fixture
def emulator(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "emulator_config.json").write_text(json.dumps({"display_adapter": "raw"}))
    import RGBMatrixEmulator

    return RGBMatrixEmulator


def noise(width, height):
    return np.random.default_rng(1).integers(0, 256, (height, width, 3), np.uint8)


def seen(matrix, height):
    measured = matrix.measure()
    return np.array(measured["light_ps"]).reshape(height, -1, 3) * 255 / measured["full_ps"]


@pytest.mark.parametrize("number", [n for n in range(23) if n not in (9, 15, 16, 19)])
def test_each_map_puts_every_pixel_in_its_place(connect, number):
    built = f"rows=16 cols=32 chain=2 parallel=2 multiplexing={number}"
    matrix = connect(built, rows=16, chain_length=2, parallel=2, multiplexing=number)
    matrix.SetImage(Image.fromarray(noise(64, 32)))
    assert (seen(matrix, 32) == noise(64, 32)).all()


@pytest.mark.parametrize(
    ("mappers", "place"),
    [
        ("Rotate:90", lambda x, y: (63 - y, x)),
        ("Rotate:270", lambda x, y: (y, 7 - x)),
        ("Mirror:H", lambda x, y: (63 - x, y)),
        ("U-mapper", lambda x, y: (x + 32, y) if y < 8 else (31 - x, 15 - y)),
        ("V-mapper", lambda x, y: (32 * (y // 8) + x, y % 8)),
        ("v-mapper:z; rotate:180", lambda x, y: (32 + x, y) if y < 8 else (31 - x, 15 - y)),
    ],
)
def test_pixel_mappers(connect, mappers, place):
    matrix = connect("rows=8 cols=32 chain=2", rows=8, chain_length=2, pixel_mapper_config=mappers)
    picture = noise(matrix.width, matrix.height)
    matrix.SetImage(Image.fromarray(picture))
    light = seen(matrix, 8)
    assert all((light[place(x, y)[::-1]] == picture[y, x]).all() for y, x in np.ndindex(picture.shape[:2]))


def test_swapping_and_brightness(connect):
    matrix = connect("rows=32 cols=32 lsb_ns=400", led_rgb_sequence="GRB")
    canvas = matrix.CreateFrameCanvas()
    canvas.Fill(255, 0, 0)
    matrix.SetPixel(0, 0, 1, 2, 3)
    before = matrix.SwapOnVSync(canvas)
    assert list(before.pixels[0, 0]) == [1, 2, 3]
    assert (seen(matrix, 32) == [0, 255, 0]).all()
    full = matrix.measure()["full_ps"]
    matrix.brightness = 50
    assert matrix.measure()["full_ps"] / full == pytest.approx(0.184, abs=0.003)
    assert matrix.status().dropped == 0
    with pytest.raises(OverflowError):
        canvas.SetPixel(0, 0, 256, 0, 0)


def test_another_geometry_is_refused_with_both(connect):
    with pytest.raises(ValueError, match="asks for rows=32, cols=32, but .* built for rows=16, cols=64"):
        connect("rows=16")


def test_a_program_for_rgbmatrix_runs_unchanged(serve, tmp_path, monkeypatch):
    monkeypatch.setenv(
        "LUXGATE_MATRIX", str(serve("matrix", "rows=32 cols=32", "--png", tmp_path / "a.png")[0])
    )
    (tmp_path / "program.py").write_text(
        "import shutil, sys\n"
        "from rgbmatrix import RGBMatrix, graphics\n"
        "matrix = RGBMatrix()\n"
        "canvas = matrix.CreateFrameCanvas()\n"
        "graphics.DrawLine(canvas, 0, 0, 31, 0, graphics.Color(200, 100, 50))\n"
        "matrix.SwapOnVSync(canvas)\n"
        "shutil.copy('a.png', sys.argv[1])\n"
    )
    subprocess.run([sys.executable, "-m", "luxgate_matrix", "program.py", "b.png"], cwd=tmp_path, check=True)
    assert Image.open(tmp_path / "b.png").getpixel((100, 3)) == (200, 100, 50)
    assert Image.open(tmp_path / "a.png").getpixel((100, 3)) == (0, 0, 0)


def test_graphics_draw_what_the_emulators_do(emulator, tmp_path):
    (tmp_path / "font.bdf").write_text(FONT)
    rng = random.Random(1)

    def both(draw):
        canvases = [FrameCanvas(48, 48), FrameCanvas(48, 48)]
        results = []
        for module, canvas in zip((graphics, emulator.graphics), canvases):
            font = module.Font()
            font.LoadFont("font.bdf")
            results.append((draw(module, canvas, font, module.Color(9, 8, 7)), font.height, font.baseline))
        assert results[0] == results[1] and canvases[0].pixels.any()
        return [canvas.pixels for canvas in canvases]

    assert np.array_equal(*both(lambda g, canvas, font, c: g.DrawText(canvas, font, -2, 9, c, "jwwj")))
    for radius in range(24):
        assert np.array_equal(*both(lambda g, canvas, _, c, r=radius: g.DrawCircle(canvas, 23, 20, r, c)))
    for _ in range(200):
        # With an odd length no step falls on an exact half, which the two round differently.
        ends = [rng.randrange(0, 48, 2) + odd for odd in (0, 0, 1, 1)]
        assert np.array_equal(*both(lambda g, canvas, _, c, ends=ends: g.DrawLine(canvas, *ends, c)))


@pytest.mark.parametrize("offset", [(0, 0), (-7, 3), (20, -5), (40, 0)])
def test_set_image_clips_as_the_emulators_does(emulator, offset):
    theirs = emulator.RGBMatrix(options=emulator.RGBMatrixOptions()).CreateFrameCanvas()
    ours = FrameCanvas(32, 32)
    for canvas in (theirs, ours):
        canvas.Fill(1, 2, 3)
        canvas.SetImage(Image.fromarray(noise(25, 40)), *offset)
    assert np.array_equal(ours.pixels, theirs._Canvas__pixels)
