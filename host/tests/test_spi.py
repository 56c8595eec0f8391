"""The stand-in for `spi`, held against the real spidev."""

import os

import numpy as np
import pytest
import spidev
from conftest import ROOT

from ivnd_display._spi import VirtualSpi

# No strided array: spidev returns from one with an exception pending, which surfaces in some later call.
ARGUMENTS = [
    ([1, 2],),
    ((1, 2),),
    (b"\x01\x02",),
    (range(3),),
    ([256, -1, True],),
    ([],),
    ([0] * 4096,),
    ([0] * 4097,),
    ([1.0],),
    ("ab",),
    (5,),
    ([np.uint8(1)],),
    (np.zeros(3, np.uint8),),
    ([1], 500_000, 10, 8),
    ([1], 500_000.0),
    ([1], 1, 2, 3, 4),
]


def refusal(action):
    """A device that is not open fails with OSError, but only once it has accepted the arguments."""
    try:
        action()
    except (TypeError, OverflowError, AttributeError) as error:
        return type(error)
    except OSError:
        pass
    return None


@pytest.mark.parametrize("method", ["writebytes", "writebytes2", "xfer", "xfer2", "xfer3", "readbytes"])
@pytest.mark.parametrize("arguments", ARGUMENTS, ids=lambda arguments: repr(arguments)[:30])
def test_a_call_is_refused_just_where_spidev_refuses_it(method, arguments):
    real = refusal(lambda: getattr(spidev.SpiDev(), method)(*arguments))
    ours = VirtualSpi(lambda data: None, 500_000)
    ours.close()
    assert refusal(lambda: getattr(ours, method)(*arguments)) == real


@pytest.mark.parametrize("name", ["mode", "max_speed_hz", "bits_per_word", "lsbfirst", "no_cs", "speed"])
@pytest.mark.parametrize("value", [0, 4, 8, 33, 1e6, True, "1"])
def test_a_setting_is_refused_just_where_spidev_refuses_it(name, value):
    ours = VirtualSpi(lambda data: None, 500_000)
    assert refusal(lambda: setattr(ours, name, value)) == refusal(
        lambda: setattr(spidev.SpiDev(), name, value)
    )


def test_bytes_go_out_as_spidev_sends_them():
    sent = []
    spi = VirtualSpi(sent.append, 500_000)
    values = [1, 256 + 2, -1]
    assert spi.xfer2(values) is values and values == [0, 0, 0]
    assert spi.xfer3([7] * 5000) == (0,) * 5000
    spi.writebytes2(np.array([3], "<u2"))
    assert sent == [b"\x01\x02\xff", b"\x07" * 5000, b"\x03\x00"]
    spi.close()
    with pytest.raises(OSError, match=os.strerror(9)):
        spi.writebytes([1])


def test_the_pi_extra_takes_the_gpio_library_that_works_on_every_pi():
    text = (ROOT / "host/pyproject.toml").read_text()
    assert '"rpi-lgpio' in text and '"RPi.GPIO' not in text
