"""A picture to draw on."""

from __future__ import annotations

from typing import Any

import numpy as np


def colour(red: float, green: float, blue: float) -> tuple[int, int, int]:
    levels = (int(red), int(green), int(blue))
    if not all(0 <= level <= 255 for level in levels):
        raise OverflowError(f"a colour is three numbers from 0 to 255, not {levels}")
    return levels


class FrameCanvas:
    """Pixels from (0, 0) at the top left. Whatever is drawn outside is ignored."""

    def __init__(self, width: int, height: int, brightness: int = 100, pwm_bits: int = 11) -> None:
        self.pixels = np.zeros((height, width, 3), np.uint8)
        self.pwmBits = pwm_bits
        self._brightness = brightness
        self._has_changed = False

    @property
    def width(self) -> int:
        return int(self.pixels.shape[1])

    @property
    def height(self) -> int:
        return int(self.pixels.shape[0])

    @property
    def brightness(self) -> int:
        """From 1 to 100, for the whole picture."""
        return self._brightness

    @brightness.setter
    def brightness(self, percent: int) -> None:
        self._brightness = min(max(int(percent), 1), 100)
        self._has_changed = True

    def SetPixel(self, x: int, y: int, red: int, green: int, blue: int) -> None:
        levels, x, y = colour(red, green, blue), int(x), int(y)
        if 0 <= x < self.width and 0 <= y < self.height:
            self.pixels[y, x] = levels
            self._has_changed = True

    def Fill(self, red: int, green: int, blue: int) -> None:
        self.pixels[:] = colour(red, green, blue)
        self._has_changed = True

    def Clear(self) -> None:
        self.Fill(0, 0, 0)

    def SetImage(self, image: Any, offset_x: int = 0, offset_y: int = 0, unsafe: bool = True) -> None:
        """Copies a PIL image of mode RGB, with no scaling."""
        if image.mode != "RGB":
            raise ValueError(f"SetImage takes an image of mode RGB, not {image.mode}: use .convert('RGB')")
        x, y = int(offset_x), int(offset_y)
        left, top = max(x, 0), max(y, 0)
        right, bottom = min(x + image.width, self.width), min(y + image.height, self.height)
        if left < right and top < bottom:
            self.pixels[top:bottom, left:right] = image.crop((left - x, top - y, right - x, bottom - y))
            self._has_changed = True
