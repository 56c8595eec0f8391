"""A rotary encoder with a push button, on the Pi's GPIO pins.

With LUXGATE_DISPLAY set and no GPIO library, it reports no events, so that a program still runs.
"""

from __future__ import annotations

import os
import threading
import time
from typing import Any

from ._decoder import Button, Quadrature

__all__ = ["IVNDRotary"]


class _Watcher:
    """What GPIO's thread holds on to, so that the IVNDRotary itself can still be deleted."""

    def __init__(self, gpio: Any, a: int, b: int, button: int) -> None:
        self._gpio, self._a, self._b, self._button = gpio, a, b, button
        self._lock = threading.Lock()
        self._events: list[int] = []
        self._pins: list[int] = []
        try:
            gpio.setmode(gpio.BCM)
            for pin in (a, b, button):
                gpio.setup(pin, gpio.IN, pull_up_down=gpio.PUD_UP)
                self._pins.append(pin)
            self._knob = Quadrature(self._level(a), self._level(b))
            self._switch = Button(self._level(button))
            for pin in self._pins:
                gpio.add_event_detect(pin, gpio.BOTH, callback=self._on_edge)
        except BaseException:
            self.close()
            raise

    def _level(self, pin: int) -> bool:
        return bool(self._gpio.input(pin))

    def _on_edge(self, pin: int) -> None:
        with self._lock:
            if pin == self._button:
                event = self._switch.observe(self._level(pin), time.monotonic())
            else:
                event = self._knob.observe(self._level(self._a), self._level(self._b))
            if event is not None:
                self._events.append(event)

    def take(self) -> list[int]:
        with self._lock:
            events, self._events = self._events, []
        return events

    def close(self) -> None:
        while self._pins:
            pin = self._pins.pop()
            self._gpio.remove_event_detect(pin)
            self._gpio.cleanup(pin)


class IVNDRotary:
    """Watches the encoder from its creation until `close`, the end of a `with` block, or deletion."""

    _watcher: _Watcher | None = None

    def __init__(self, *, a_pin: int = 23, b_pin: int = 24, button_pin: int = 22) -> None:
        """The pins are BCM numbers. Each is pulled up, and its contact goes to ground."""
        try:
            from RPi import GPIO
        except (ImportError, RuntimeError) as error:
            if os.environ.get("LUXGATE_DISPLAY"):
                return
            raise ImportError(f"{error}: on a Raspberry Pi install luxgate-host[pi]") from error
        self._watcher = _Watcher(GPIO, a_pin, b_pin, button_pin)

    def read(self) -> list[int]:
        """Returns and removes the events so far, oldest first, without waiting.

        1 is a step in which B falls before A, 2 is a step the other way, and 3 is a press.
        """
        return self._watcher.take() if self._watcher else []

    def close(self) -> None:
        """Releases the pins."""
        if self._watcher:
            self._watcher.close()

    def __enter__(self) -> IVNDRotary:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()
