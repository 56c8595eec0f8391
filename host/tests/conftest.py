"""Stand-ins for the Pi's two libraries, with their signatures and their rules, and a real server."""

import gc
import json
import os
import signal
import subprocess
import sys
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def vector(name):
    return json.loads((ROOT / "testbench/vectors/display" / f"{name}.json").read_text())


class Gpio:
    BOARD, BCM, OUT, IN, LOW, HIGH = 10, 11, 0, 1, 0, 1
    PUD_OFF, PUD_DOWN, PUD_UP, RISING, FALLING, BOTH = 20, 21, 22, 31, 32, 33

    def __init__(self):
        self.mode, self.directions, self.levels, self.callbacks = None, {}, {}, {}

    def setmode(self, mode, /):
        self.mode = mode

    def setup(self, channel, direction, pull_up_down=PUD_OFF, initial=-1):
        assert self.mode == self.BCM
        if not 0 <= channel <= 27:
            raise ValueError("The channel sent is invalid on a Raspberry Pi")
        self.directions[channel] = direction
        self.levels[channel] = initial if direction == self.OUT else int(pull_up_down == self.PUD_UP)

    def output(self, channel, value, /):
        assert self.directions[channel] == self.OUT
        self.levels[channel] = int(value)

    def input(self, channel, /):
        return self.levels[channel]

    def add_event_detect(self, gpio, edge, callback=None, bouncetime=None):
        assert self.directions[gpio] == self.IN and edge == self.BOTH and gpio not in self.callbacks
        self.callbacks[gpio] = callback

    def remove_event_detect(self, gpio, /):
        self.callbacks.pop(gpio, None)

    def cleanup(self, channel=None):
        assert channel is not None, "this would release the pins of other users too"
        del self.directions[channel], self.levels[channel]

    def drive(self, channel, level):
        """A contact opens or closes."""
        if self.levels[channel] != level:
            self.levels[channel] = level
            self.callbacks[channel](channel)


class Pi:
    """The pins, the open SPI devices, and each transfer with the levels of the outputs during it."""

    def __init__(self):
        self.gpio, self.devices, self.transfers = Gpio(), [], []

    def bursts(self, alt_pin=25):
        return [{"alt": levels[alt_pin], "hex": data.hex()} for levels, data in self.transfers]


def spi_device(pi):
    class SpiDev:
        __slots__ = ("max_speed_hz", "mode", "name")

        def open(self, bus, device):
            if bus > 1:
                raise FileNotFoundError(2, "No such file or directory")
            self.name = (bus, device)
            pi.devices.append(self)

        def writebytes(self, values, /):
            assert self in pi.devices and isinstance(values, list) and 0 < len(values) <= 4096
            assert all(type(value) is int for value in values)
            pi.transfers.append((dict(pi.gpio.levels), bytes(values)))

        def close(self):
            pi.devices.remove(self)

    return SpiDev


@pytest.fixture
def pi(monkeypatch):
    pi = Pi()
    monkeypatch.delenv("LUXGATE_DISPLAY", raising=False)
    monkeypatch.setitem(sys.modules, "spidev", types.SimpleNamespace(SpiDev=spi_device(pi)))
    monkeypatch.setitem(sys.modules, "RPi", types.SimpleNamespace(GPIO=pi.gpio))
    return pi


@pytest.fixture
def luxgate():
    return os.environ.get("LUXGATE", str(ROOT / "target/debug/luxgate"))


@pytest.fixture
def serve(luxgate, tmp_path):
    """Starts any virtual device, and gives its port and its process."""
    processes = []

    def start(design, options="", *flags):
        port = tmp_path / f"port{len(processes)}"
        settings = [word for option in options.split() for word in ("--set", option)]
        command = [luxgate, "serve", design, "--port", port, *settings, *flags]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        assert processes[-1].stdout.readline().startswith(b"serving")
        return port, processes[-1]

    yield start
    gc.collect()
    for process in processes:
        process.send_signal(signal.SIGINT)
        process.communicate()


@pytest.fixture
def server(luxgate, tmp_path, monkeypatch):
    port = tmp_path / "panel"
    command = [luxgate, "serve", "display", "--port", port, "--png", tmp_path / "panel.png"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"serving")
        monkeypatch.setenv("LUXGATE_DISPLAY", str(port))
        yield process
        process.send_signal(signal.SIGINT)
