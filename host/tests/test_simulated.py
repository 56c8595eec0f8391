import json
import os
import socket
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT, vector
from PIL import Image

from ivnd_display import IVNDDisplay
from ivnd_freq import find_dividers
from ivnd_rotary import IVNDRotary

NOISE = np.random.default_rng(1).random((3, 64, 64)) < 0.5


def planes(frame):
    """Element [x, y] is on panel row x, in column 63 - y."""
    rows = [[f"{int(row, 16):064b}" for row in frame[colour]] for colour in ("red", "green", "blue")]
    return np.array([[[bit == "1" for bit in row] for row in plane] for plane in rows])


def test_the_panel_follows_each_call(server):
    with IVNDDisplay() as display:
        display.clear()
        display.write(*NOISE)
        assert not planes(display.measure()["frames"][0]).any()

        display.set_brightness(100)
        display.render_static()
        still = display.measure()
        assert (planes(still["frames"][0]) == NOISE).all()
        assert (still["duty"], still["strobe_hz"]) == (pytest.approx(100 / 319), None)

        display.render_strobe(137)
        strobe = display.measure()
        assert strobe["strobe_hz"] == pytest.approx(137, rel=2e-3)
        always, never, switching = NOISE
        for frame, shown in zip(strobe["frames"], [switching, ~switching], strict=True):
            assert (planes(frame)[0] == ~never & (always | shown)).all() and not planes(frame)[1:].any()

        display.clear(fast=False)
        display.render_static()
        assert not planes(display.measure()["frames"][0]).any()


def test_the_test_card_example_runs_unchanged(server):
    subprocess.run([sys.executable, ROOT / "host/examples/testcard.py"], check=True)
    assert (
        IVNDDisplay().measure()["frames"][0]["green"] == vector("02_testcard")["expect"]["frames"][0]["green"]
    )
    assert IVNDRotary().read() == []


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "L", "I;16"])
def test_an_image_looks_as_it_does_in_luxgate_sim(server, luxgate, tmp_path, mode):
    levels = NOISE[:, :32].transpose(1, 2, 0).astype(np.uint8) * 200 + 20
    image = (
        Image.fromarray(levels[..., 0].astype(np.uint16) * 257) if mode == "I;16" else Image.fromarray(levels)
    )
    image = image.convert(mode).resize((256, 128), Image.Resampling.NEAREST)
    if mode == "RGBA":
        image.paste((255, 255, 255, 0), (0, 0, 64, 64))
    image.save(tmp_path / "in.png")
    IVNDDisplay().show(image)
    subprocess.run(
        [luxgate, "sim", "display", "in.png", "--png", "sim.png", "--json"], cwd=tmp_path, check=True
    )
    served, simulated = (np.asarray(Image.open(tmp_path / name)) for name in ("panel.png", "sim.png"))
    assert served.any() and (served == simulated).all()


@pytest.mark.parametrize("burst", [b"\x00\x06\x00abcdefghijk", b"\x01\x00\x08\xff\xff\xff"])
def test_clear_recovers_from_a_client_that_left_mid_word(server, burst):
    for _ in range(20):
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(os.environ["LUXGATE_DISPLAY"])
            client.sendall(burst)
        display = IVNDDisplay()
        display.clear()
        display.write(*NOISE)
        display.render_static()
        assert (planes(display.measure()["frames"][0]) == NOISE).all()


def test_a_missing_or_lost_server_is_named(server, monkeypatch):
    display = IVNDDisplay()
    server.terminate()
    server.wait()
    with pytest.raises(ConnectionError, match="has gone"):
        display.clear()
    with pytest.raises(ConnectionError, match="start `luxgate serve display"):
        IVNDDisplay()


@pytest.mark.parametrize("rate", [7, 59.94, 123, 997, 1999, 3e6])
def test_the_command_line_picks_the_same_dividers(luxgate, rate):
    summary = subprocess.check_output([luxgate, "sim", "display", "--strobe", str(rate), "--json"])
    assert json.loads(summary)["dividers"] == find_dividers(rate)[0]
