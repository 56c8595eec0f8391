"""The matrix's protocol, over the Pi's SPI bus or the socket of `luxgate serve matrix`."""

from __future__ import annotations

import json
import os
import socket
import struct
import time
import zlib
from typing import Any, NamedTuple

_BEGIN, _MORE, _BRIGHTNESS, _STATUS = 1, 2, 3, 4
_TRANSFER_BYTES = 4096
_STATUS_REPLY = struct.Struct("<x2s10BHI")
_READ_HZ = 1_000_000
_WRITE_HZ = 10_000_000
_PATIENCE_SECONDS = 60


class Status(NamedTuple):
    rows: int
    cols: int
    chain: int
    parallel: int
    bits: int
    multiplexing: int
    row_address_type: int
    is_waiting: bool
    brightness: int
    dropped: int
    refreshes: int


class _PiLink:
    def __init__(self) -> None:
        try:
            import spidev
        except ImportError as error:
            raise ImportError(
                f"{error}: on a Raspberry Pi install luxgate-host[pi]; "
                "elsewhere set LUXGATE_MATRIX to the port of `luxgate serve matrix`"
            ) from error
        self._spi = spidev.SpiDev()
        try:
            self._spi.open(0, 0)
        except OSError as error:
            raise OSError(error.errno, f"cannot open SPI0 ({error.strerror}): is SPI enabled?") from error
        self._spi.mode = 0
        self._spi.max_speed_hz = int(os.environ.get("LUXGATE_SPI_HZ", _WRITE_HZ))

    def write(self, data: bytes) -> None:
        self._spi.writebytes2(data)

    def exchange(self, data: bytes) -> bytes:
        return bytes(self._spi.xfer2(list(data), min(_READ_HZ, self._spi.max_speed_hz)))

    def close(self) -> None:
        self._spi.close()


class _VirtualLink:
    def __init__(self, path: str) -> None:
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.settimeout(_PATIENCE_SECONDS)
        try:
            self._socket.connect(path)
        except OSError as error:
            self._socket.close()
            cure = f"start `luxgate serve matrix --port {path}`, or unset LUXGATE_MATRIX"
            raise ConnectionError(f"no matrix is served at {path} ({error}): {cure}") from error
        self._replies = self._socket.makefile("rb")

    def write(self, data: bytes, kind: int = 0) -> None:
        self._socket.sendall(struct.pack(">BH", kind, len(data)) + data)

    def exchange(self, data: bytes, kind: int = 1) -> bytes:
        self.write(data, kind)
        length = self._replies.read(4)
        if len(length) < 4:
            raise ConnectionError("the served matrix has gone")
        return self._replies.read(int.from_bytes(length, "big"))

    def close(self) -> None:
        self._replies.close()
        self._socket.close()


class Device:
    def __init__(self) -> None:
        path = os.environ.get("LUXGATE_MATRIX")
        self.link = _VirtualLink(path) if path else _PiLink()

    def status(self) -> Status:
        reply = self.link.exchange(bytes([_STATUS]).ljust(_STATUS_REPLY.size, b"\0"))
        if reply[1:4] != b"LX\x01":
            raise ConnectionError(
                f"no matrix answers (it said {reply[1:4].hex()}): check MISO and the bitstream"
            )
        _, _, rows, cols, chain, parallel, bits, wiring, addressing, flags, *rest = _STATUS_REPLY.unpack(
            reply
        )
        return Status(rows, cols + 1, chain, parallel, bits, wiring, addressing, bool(flags & 1), *rest)

    def show(self, pixels: bytes, brightness: int, refreshes: int = 1) -> None:
        """Sends a frame, and returns when it is on the panel and so many refreshes have begun."""
        first = self._wait(0)
        self.link.write(bytes([_BRIGHTNESS, brightness, 255 - brightness]))
        frame = pixels + zlib.crc32(pixels).to_bytes(4, "little")
        for start in range(0, len(frame), _TRANSFER_BYTES - 1):
            self.link.write(bytes([_MORE if start else _BEGIN]) + frame[start : start + _TRANSFER_BYTES - 1])
        self._wait(refreshes, first)

    def _wait(self, refreshes: int, first: int = 0) -> int:
        end = time.monotonic() + _PATIENCE_SECONDS
        while (status := self.status()).is_waiting or (status.refreshes - first) % 2**32 < refreshes:
            if time.monotonic() > end:
                raise TimeoutError("the matrix has stopped refreshing")
        return status.refreshes

    def measure(self) -> dict[str, Any]:
        if not isinstance(self.link, _VirtualLink):
            raise RuntimeError("only the simulated matrix can be measured")
        return dict(json.loads(self.link.exchange(b"", 2)))
