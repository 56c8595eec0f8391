"""Text, lines and circles, as in `rgbmatrix.graphics`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple, Protocol

from ._canvas import colour

__all__ = ["Color", "DrawCircle", "DrawLine", "DrawText", "Font"]

_REPLACEMENT = 0xFFFD


class _Canvas(Protocol):
    def SetPixel(self, x: int, y: int, red: int, green: int, blue: int) -> None: ...


class Color:
    def __init__(self, red: int = 0, green: int = 0, blue: int = 0) -> None:
        self.red, self.green, self.blue = colour(red, green, blue)


def _plot(canvas: _Canvas, x: int, y: int, color: Color) -> None:
    canvas.SetPixel(x, y, color.red, color.green, color.blue)


class _Glyph(NamedTuple):
    advance: int
    # From the pen, which is on the baseline.
    dots: list[tuple[int, int]]


def _glyph(fields: dict[str, list[str]], bitmap: list[str]) -> _Glyph:
    width, height, left, bottom = map(int, fields["BBX"])
    dots = [
        (left + x, y - height - bottom)
        for y, digits in enumerate(bitmap)
        for x in range(min(width, 4 * len(digits)))
        if int(digits, 16) >> (4 * len(digits) - 1 - x) & 1
    ]
    return _Glyph(int(fields["DWIDTH"][0]), dots)


class Font:
    """A font in BDF."""

    def __init__(self) -> None:
        self.height, self.baseline = -1, 0
        self._glyphs: dict[int, _Glyph] = {}

    def LoadFont(self, file: str | os.PathLike[str]) -> None:
        data = Path(file).read_bytes()
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "latin-1"
        fields: dict[str, list[str]] = {}
        bitmap: list[str] | None = None
        try:
            for key, *values in filter(None, map(str.split, data.decode(encoding).upper().splitlines())):
                if key == "ENDCHAR":
                    self._glyphs[int(fields["ENCODING"][0])] = _glyph(fields, bitmap or [])
                    bitmap = None
                elif key == "BITMAP":
                    bitmap = []
                elif bitmap is not None:
                    bitmap.append(key)
                else:
                    fields[key] = values
            _, self.height, _, bottom = map(int, fields["FONTBOUNDINGBOX"])
        except (KeyError, IndexError, ValueError) as error:
            raise ValueError(f"{file} is not a BDF font: {error} is missing or wrong") from error
        self.baseline = self.height + bottom

    def CharacterWidth(self, char: int) -> int:
        """-1 if the font lacks it."""
        return self._glyphs[char].advance if char in self._glyphs else -1

    def DrawGlyph(self, c: _Canvas, x: int, y: int, color: Color, char: int) -> int:
        advance, dots = self._glyphs.get(char) or self._glyphs.get(_REPLACEMENT) or _Glyph(0, [])
        for right, down in dots:
            _plot(c, int(x) + right, int(y) + down, color)
        return advance


def DrawText(c: _Canvas, f: Font, x: int, y: int, color: Color, text: str) -> int:
    """`y` is the baseline. Returns the width."""
    width = 0
    for letter in text:
        width += f.DrawGlyph(c, int(x) + width, y, color, ord(letter))
    return width


def DrawLine(c: _Canvas, x1: int, y1: int, x2: int, y2: int, color: Color) -> None:
    """Both ends are drawn."""
    is_steep = abs(int(y2) - int(y1)) >= abs(int(x2) - int(x1))
    ends = [(int(y), int(x)) if is_steep else (int(x), int(y)) for x, y in ((x1, y1), (x2, y2))]
    (start, level), (end, last_level) = sorted(ends)
    # In 65536ths, and cut towards zero, which decides where the original's lines step.
    slope = int((last_level - level) * 65536 / max(end - start, 1))
    for step in range(end - start + 1):
        along, across = start + step, (level * 65536 + 32768 + step * slope) >> 16
        _plot(c, across if is_steep else along, along if is_steep else across, color)


def DrawCircle(c: _Canvas, x: int, y: int, r: int, color: Color) -> None:
    """Its outline, by the midpoint rule."""
    far, near = int(r), 0
    while near <= far:
        for right, down in ((far, near), (near, far)):
            for across, up in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
                _plot(c, int(x) + across * right, int(y) + up * down, color)
        near += 1
        if near * near + far * (far - 1) >= int(r) ** 2:
            far -= 1
