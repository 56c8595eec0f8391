import runpy
import sys

import numpy as np
import pytest
from conftest import ROOT, vector

from ivnd_display import IVNDDisplay
from ivnd_patterns import ivnd_embed_number, ivnd_number, ivnd_testcard


def test_the_test_card_is_sent_as_recorded(pi):
    display = IVNDDisplay()
    assert (display.spi.name, display.spi.max_speed_hz, display.spi.mode) == ((0, 0), 500_000, 0)
    assert pi.transfers == []
    display.clear()
    display.set_brightness(15)
    display.write(*ivnd_testcard())
    display.render_static()
    assert pi.bursts() == vector("02_testcard")["spi"]
    assert pi.gpio.levels == {25: 0}


def test_a_strobe_is_sent_as_recorded_but_for_its_dividers(pi):
    display = IVNDDisplay()
    always, never = np.zeros((2, 64, 64), dtype=bool)
    ivnd_embed_number(500, always, never)
    display.clear()
    display.set_brightness(15)
    display.render_strobe(500)
    display.write(always, never, ivnd_number("4", "2"))
    recorded = vector("07_strobe_library")["spi"]
    # 1 x 16000 in place of 32 x 500.
    recorded[2]["hex"] = recorded[2]["hex"].replace("002001f4", "00013e80")
    assert pi.bursts() == recorded


def test_brightness_is_clamped_and_sent_with_the_next_render(pi):
    display = IVNDDisplay()
    for call, sent in [
        ({"brightness": 300}, "ff"),
        ({"value": -4}, "00"),
        ({"value": np.float32(7.9)}, "07"),
    ]:
        display.set_brightness(**call)
        display.render_strobe()
        assert pi.bursts()[-1] == {"alt": 1, "hex": sent + "00" * 7}


def test_a_slow_clear_erases_the_picture(pi):
    IVNDDisplay().clear(fast=False)
    assert [(burst["alt"], burst["hex"]) for burst in pi.bursts()] == [
        (0, "aa"),
        (1, "00" * 8),
        (0, "00" * 1536),
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda display: display.write(np.ones((64, 64)), np.ones((32, 64))), r"image_g .* not \(32, 64\)"),
        (lambda display: display.write(np.full((64, 64), "x")), "booleans or numbers"),
        (lambda display: display.render_strobe(0), "flips from 0.002"),
        (lambda display: display.render_strobe(float("nan")), "flips from 0.002"),
        (lambda display: display.render_strobe(9e6), "flips from 0.002"),
    ],
)
def test_bad_arguments_are_refused_before_any_byte(pi, call, cause):
    with pytest.raises(ValueError, match=cause):
        call(IVNDDisplay())
    assert pi.transfers == []


def test_deleting_or_leaving_releases_everything(pi):
    display = IVNDDisplay()
    del display
    assert (pi.devices, pi.gpio.directions) == ([], {})
    with IVNDDisplay(bus=1, device=2, alt_pin=17, speed_hz=10_000_000) as display:
        display.render_static()
        assert (display.spi.name, display.spi.max_speed_hz, pi.bursts(17)[0]["alt"]) == (
            (1, 2),
            10_000_000,
            1,
        )
    assert (pi.devices, pi.gpio.directions) == ([], {})
    with pytest.raises(RuntimeError, match="closed"):
        display.clear()


def test_a_failed_start_names_the_cause_and_holds_nothing(pi, monkeypatch):
    with pytest.raises(OSError, match="is SPI enabled"):
        IVNDDisplay(bus=5)
    with pytest.raises(ValueError, match="channel"):
        IVNDDisplay(alt_pin=99)
    assert pi.devices == []
    monkeypatch.setitem(sys.modules, "spidev", None)
    with pytest.raises(ImportError, match="LUXGATE_DISPLAY"):
        IVNDDisplay()


def test_the_strobe_example_follows_the_knob(pi, monkeypatch):
    def turn():
        for pin, level in [(24, 0), (23, 0), (24, 1), (23, 1)]:
            pi.gpio.drive(pin, level)

    actions = [turn, lambda: pi.gpio.drive(22, 0)]
    monkeypatch.setattr("time.sleep", lambda _: actions.pop(0)())
    runpy.run_path(str(ROOT / "host/examples/strobe.py"), run_name="__main__")
    words = [
        bytes.fromhex(burst["hex"])
        for burst in pi.bursts()
        if burst["hex"].endswith("0000ff") and burst["alt"]
    ]
    ticks = [int.from_bytes(word[1:3], "big") * int.from_bytes(word[3:5], "big") for word in words]
    assert [round(8e6 / count, 3) for count in ticks] == [10, 11]
    assert pi.gpio.directions == {}
