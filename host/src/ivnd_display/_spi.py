"""A stand-in for `spidev.SpiDev` that takes and refuses what spidev 3.8 does.

A program that runs against the simulated display then runs on a Pi too.
"""

from __future__ import annotations

import errno
import operator
import os
from collections.abc import Callable, Iterable
from typing import Any

_BLOCK_BYTES = 4096
_FLAGS = ("cshigh", "threewire", "lsbfirst", "loop", "no_cs", "read0")
_RANGES = {"mode": range(4), "bits_per_word": range(8, 33), "max_speed_hz": None}


def _as_bytes(values: Iterable[int], *, limited: bool) -> bytes:
    try:
        items = list(values)
    except TypeError:
        raise TypeError("expected a sequence") from None
    if not items:
        raise TypeError("Empty argument list.")
    if limited and len(items) > _BLOCK_BYTES:
        raise OverflowError(f"Argument list size exceeds {_BLOCK_BYTES} bytes.")
    for item in items:
        if not isinstance(item, int):
            raise TypeError(f"Non-Int/Long value in arguments: {item!r}.")
    return bytes(item & 0xFF for item in items)


class VirtualSpi:
    """Sends image bytes. The display has no MISO, so every byte reads back as zero."""

    __slots__ = ("_is_open", "_send", *_RANGES, *_FLAGS)

    def __init__(self, send: Callable[[bytes], None], speed_hz: int) -> None:
        self._send, self._is_open = send, True
        settings = {"mode": 0, "bits_per_word": 8, "max_speed_hz": speed_hz, **dict.fromkeys(_FLAGS, False)}
        for name, value in settings.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _FLAGS and not isinstance(value, bool):
            raise TypeError(f"The {name} attribute must be boolean")
        if name in _RANGES:
            allowed = _RANGES[name]
            if not isinstance(value, int):
                raise TypeError(f"The {name} attribute must be an integer")
            if allowed is not None and value not in allowed:
                raise TypeError(f"The {name} attribute must be between {allowed[0]} and {allowed[-1]}")
        super().__setattr__(name, value)

    def open(self, bus: int, device: int) -> None:
        self._is_open = True

    def close(self) -> None:
        self._is_open = False

    def __enter__(self) -> VirtualSpi:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def readbytes(self, length: int, /) -> list[int]:
        return self._transfer(bytes(min(max(operator.index(length), 1), _BLOCK_BYTES)))

    def writebytes(self, values: Iterable[int], /) -> None:
        self._transfer(_as_bytes(values, limited=True))

    def writebytes2(self, values: Any, /) -> None:
        """A buffer goes out as it lies in memory, so an array of 64-bit numbers gives eight bytes each."""
        try:
            view = memoryview(values)
        except TypeError:
            view = None
        self._transfer(
            view.tobytes() if view is not None and view.c_contiguous else _as_bytes(values, limited=False)
        )

    def xfer(
        self, values: Iterable[int], speed_hz: int = 0, delay_usecs: int = 0, bits_per_word: int = 0, /
    ) -> list[int] | tuple[int, ...]:
        """A list is overwritten with the bytes that were read."""
        received = self._transfer(_as_bytes(values, limited=True), speed_hz, delay_usecs, bits_per_word)
        if type(values) is list:
            values[:] = received
            return values
        return tuple(received) if isinstance(values, tuple) else received

    xfer2 = xfer

    def xfer3(
        self, values: Iterable[int], speed_hz: int = 0, delay_usecs: int = 0, bits_per_word: int = 0, /
    ) -> tuple[int, ...]:
        return tuple(self._transfer(_as_bytes(values, limited=False), speed_hz, delay_usecs, bits_per_word))

    def _transfer(self, data: bytes, *settings: int) -> list[int]:
        for setting in settings:
            operator.index(setting)
        if not self._is_open:
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        self._send(data)
        return [0] * len(data)
