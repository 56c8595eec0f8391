"""The two ways to the display: the Pi's SPI bus, and the socket of `luxgate serve display`."""

from __future__ import annotations

import json
import socket
import struct
from typing import Any

from ._spi import VirtualSpi

_HEADER = struct.Struct(">BH")
_MEASURE = 2
_LONGEST_BURST = 0xFFFF
# Long enough to measure the slowest strobe that the server waits for.
_PATIENCE_SECONDS = 120


class PiLink:
    """An SPI device and the GPIO line for ALT."""

    def __init__(self, bus: int, device: int, alt_pin: int, speed_hz: int) -> None:
        try:
            import spidev
            from RPi import GPIO
        except (ImportError, RuntimeError) as error:
            raise ImportError(
                f"{error}: on a Raspberry Pi install luxgate-host[pi]; "
                "elsewhere set LUXGATE_DISPLAY to the port of `luxgate serve display`"
            ) from error
        self._gpio, self._alt_pin = GPIO, alt_pin
        self.spi = spidev.SpiDev()
        try:
            self.spi.open(bus, device)
        except OSError as error:
            reason = f"cannot open SPI bus {bus}, device {device} ({error.strerror}): is SPI enabled?"
            raise OSError(error.errno, reason) from error
        try:
            self.spi.max_speed_hz = speed_hz
            self.spi.mode = 0
            GPIO.setmode(GPIO.BCM)
            GPIO.setup(alt_pin, GPIO.OUT, initial=GPIO.LOW)
        except BaseException:
            self.spi.close()
            raise

    def send(self, alt: bool, data: bytes) -> None:
        self._gpio.output(self._alt_pin, self._gpio.HIGH if alt else self._gpio.LOW)
        try:
            self.spi.writebytes(list(data))
        finally:
            self._gpio.output(self._alt_pin, self._gpio.LOW)

    def close(self) -> None:
        self.spi.close()
        self._gpio.cleanup(self._alt_pin)


class VirtualLink:
    """The simulated display."""

    def __init__(self, path: str, speed_hz: int) -> None:
        self.spi = VirtualSpi(lambda data: self.send(False, data), speed_hz)
        self._path = path
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(_PATIENCE_SECONDS)
        try:
            self._socket.connect(path)
        except OSError as error:
            self._socket.close()
            cure = f"start `luxgate serve display --port {path}`, or unset LUXGATE_DISPLAY"
            raise ConnectionError(f"no display is served at {path} ({error}): {cure}") from error

    def send(self, alt: bool, data: bytes) -> None:
        for start in range(0, len(data), _LONGEST_BURST):
            self._request(int(alt), data[start : start + _LONGEST_BURST])

    def measure(self) -> dict[str, Any]:
        return dict(json.loads(self._request(_MEASURE, b"")))

    def close(self) -> None:
        self.spi.close()
        self._socket.close()

    def _request(self, kind: int, data: bytes) -> bytes:
        try:
            self._socket.sendall(_HEADER.pack(kind, len(data)) + data)
            _, length = _HEADER.unpack(self._receive(_HEADER.size))
            return self._receive(length)
        except OSError as error:
            raise ConnectionError(f"the display at {self._path} has gone: {error}") from error

    def _receive(self, length: int) -> bytes:
        data = b""
        while len(data) < length:
            part = self._socket.recv(length - len(data))
            if not part:
                raise ConnectionError("it closed the connection")
            data += part
        return data
