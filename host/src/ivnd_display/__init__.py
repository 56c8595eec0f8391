"""The 64 x 64 strobe display.

With LUXGATE_DISPLAY set to the port of `luxgate serve display`, it drives the simulated display in
place of the SPI bus.
"""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ivnd_freq import find_dividers, form_bytes

from ._links import PiLink, VirtualLink
from ._pictures import SIDE, planes_of

if TYPE_CHECKING:
    from PIL.Image import Image

__all__ = ["IVNDDisplay"]

_FASTEST_HZ = 10_000_000
_PLANE_BYTES = SIDE * SIDE // 8


def _packed(name: str, image: ArrayLike | None) -> bytes:
    if image is None:
        return bytes(_PLANE_BYTES)
    plane = np.asarray(image)
    if plane.shape != (SIDE, SIDE):
        raise ValueError(f"{name} must have the shape (64, 64), not {plane.shape}")
    if plane.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold booleans or numbers, not {plane.dtype}")
    return np.packbits(plane != 0).tobytes()


def _clamped(brightness: float) -> int:
    if math.isnan(brightness):
        raise ValueError("the brightness must be a number from 0 to 255, not NaN")
    return int(min(max(brightness, 0), 255))


class IVNDDisplay:
    """One display. Creating it sends nothing.

    Every method leaves ALT low and the display ready for the next. The SPI device and the pin are
    released by `close`, at the end of a `with` block, or when the object is deleted.
    """

    _link: PiLink | VirtualLink | None = None

    def __init__(self, *, bus: int = 0, device: int = 0, alt_pin: int = 25, speed_hz: int = 500_000) -> None:
        """`alt_pin` is a BCM number, and `speed_hz` may be up to 10 MHz."""
        if not 1 <= speed_hz <= _FASTEST_HZ:
            raise ValueError(f"speed_hz must be from 1 to {_FASTEST_HZ}, not {speed_hz}")
        path = os.environ.get("LUXGATE_DISPLAY")
        self._link = VirtualLink(path, int(speed_hz)) if path else PiLink(bus, device, alt_pin, int(speed_hz))
        self.spi: Any = self._link.spi
        self.brightness: int = 15

    def clear(self, fast: bool = True) -> None:
        """Makes the panel dark, from any state. Unless `fast`, it also erases the picture."""
        self._send(False, b"\xaa")
        self._send(True, bytes(8))
        if not fast:
            self.write()

    def set_brightness(self, brightness: float | None = None, *, value: float | None = None) -> None:
        """Stores a brightness, clamped to 0..255, for the next `render_static` or `render_strobe`."""
        given = [level for level in (brightness, value) if level is not None]
        if len(given) != 1:
            raise TypeError("set_brightness takes one brightness")
        self.brightness = _clamped(given[0])

    def render_static(self) -> None:
        """Shows the three planes as red, green and blue."""
        self._send(True, bytes([_clamped(self.brightness)]) + bytes(7))

    def render_strobe(self, fps: float | None = None) -> None:
        """Shows the planes as Always, Never and Switching, with `fps` flips a second.

        None acts as `render_static`. A rate that cannot be made raises ValueError.
        """
        if fps is None:
            self.render_static()
        else:
            dividers, _ = find_dividers(fps)
            self._send(True, bytes([_clamped(self.brightness), *form_bytes(dividers), 0, 0, 0xFF]))

    def write(
        self,
        image_r: ArrayLike | None = None,
        image_g: ArrayLike | None = None,
        image_b: ArrayLike | None = None,
    ) -> None:
        """Sends three 64 x 64 planes, indexed [x, y]. One that is left out is dark."""
        self._send(
            False, _packed("image_r", image_r) + _packed("image_g", image_g) + _packed("image_b", image_b)
        )

    def show(self, image: Image, *, dither: bool = False) -> None:
        """Shows a PIL image of any size and mode, fitted to the panel."""
        self.write(*planes_of(image, dither))
        self.render_static()

    def measure(self) -> dict[str, Any]:
        """Returns what the simulated panel shows: `frames`, `refresh_hz`, `duty` and `strobe_hz`.

        A real display cannot be read, so there it raises RuntimeError.
        """
        if not isinstance(self._link, VirtualLink):
            raise RuntimeError("only an open, simulated display can be measured: set LUXGATE_DISPLAY")
        return self._link.measure()

    def close(self) -> None:
        """Releases the SPI device and the pin. The panel keeps its picture."""
        link, self._link = self._link, None
        if link is not None:
            link.close()

    def __enter__(self) -> IVNDDisplay:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()

    def _send(self, alt: bool, data: bytes) -> None:
        if self._link is None:
            raise RuntimeError("the display has been closed")
        self._link.send(alt, data)
