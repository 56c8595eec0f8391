"""Every command of the microspec client, against the sensor in LUXGATE_SENSOR at LUXGATE_PORT.

Each test opens the port anew, as clients come and go.
"""

import os

import pytest
from microspeclib.simple import MicroSpecSimpleInterface

IS_LIS770I = os.environ["LUXGATE_SENSOR"] == "lis770i"
PIXELS = 392 if IS_LIS770I else 512
OK, ERROR = 0, 1


@pytest.fixture
def kit():
    client = MicroSpecSimpleInterface(device=os.environ["LUXGATE_PORT"], timeout=60)
    yield client
    client.stream.close()


def test_null_has_no_reply(kit):
    kit.null()
    assert kit.getBridgeLED(led_num=0).status == OK


def test_the_bridge_led_is_set_and_read(kit):
    assert kit.setBridgeLED(led_num=0, led_setting=2).status == OK
    assert kit.getBridgeLED(led_num=0).led_setting == 2
    assert kit.setBridgeLED(led_num=1, led_setting=2).status == ERROR


def test_the_sensor_leds_are_set_and_read(kit):
    assert kit.setSensorLED(led_num=1, led_setting=2).status == OK
    assert [kit.getSensorLED(led_num=led).led_setting for led in (0, 1)] == [0, 2]
    assert kit.setSensorLED(led_num=2, led_setting=0).status == ERROR


def test_only_the_lis770i_has_a_sensor_config(kit):
    status = OK if IS_LIS770I else ERROR
    assert kit.setSensorConfig(binning=0, gain=0x25, row_bitmap=0x15).status == status
    config = kit.getSensorConfig()
    assert config.status == status
    if IS_LIS770I:
        assert (config.binning, config.gain, config.row_bitmap) == (0, 0x25, 0x15)
        assert kit.captureFrame().num_pixels == 784
        assert kit.setSensorConfig(binning=1, gain=1, row_bitmap=0x1F).status == OK


def test_the_signal_follows_the_exposure(kit):
    signals = []
    for cycles in (20, 60):
        assert kit.setExposure(cycles=cycles).status == OK
        assert kit.getExposure().cycles == cycles
        frame = kit.captureFrame()
        assert (frame.status, frame.num_pixels, len(frame.pixels)) == (OK, PIXELS, PIXELS)
        signals.append(max(frame.pixels) - min(frame.pixels))
    assert signals[0] > 10_000
    assert signals[1] == pytest.approx(3 * signals[0], abs=3)


def test_auto_exposure_reaches_the_target_that_was_set(kit):
    search = {
        "max_tries": 9,
        "start_pixel": 20,
        "stop_pixel": 380,
        "target": 30_000,
        "target_tolerance": 1_000,
        "max_exposure": 900,
    }
    assert kit.setAutoExposeConfig(**search).status == OK
    stored = kit.getAutoExposeConfig()
    assert {name: getattr(stored, name) for name in search} == search
    kit.setExposure(cycles=200)
    result = kit.autoExposure()
    assert (result.status, result.success) == (OK, 1)
    assert result.iterations > 1
    assert max(kit.captureFrame().pixels) == pytest.approx(30_000, abs=1_000)
