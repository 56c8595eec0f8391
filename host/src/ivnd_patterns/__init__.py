"""Pictures for the display. Each plane is a 64 x 64 boolean array, indexed [x, y] with y down.

A digit is a string of one character. Anything else, an integer too, is drawn as a solid block.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

__all__ = ["ivnd_ask_mtp", "ivnd_embed_number", "ivnd_number", "ivnd_testcard"]

_Plane = NDArray[np.bool_]

# Each segment's core as x and y ranges, lettered clockwise from the top with g in the middle.
_CORES = {
    "a": ((9, 26), (8, 9)),
    "b": ((26, 27), (9, 31)),
    "c": ((26, 27), (32, 54)),
    "d": ((9, 26), (54, 55)),
    "e": ((8, 9), (32, 54)),
    "f": ((8, 9), (9, 31)),
    "g": ((9, 26), (31, 32)),
}
_SEGMENTS = ["abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "acdefg", "abc", "abcdefg", "abcdfg"]

# Three pixels by five: one octal digit for each row from the top, in which 4 is the left pixel.
_SMALL_DIGITS = ["75557", "11111", "71747", "71717", "55711", "74717", "74757", "71111", "75757", "75717"]
_SMALL_BLOCK = "77777"
_MENU_LETTERS = {1: "57555", 5: "72222", 9: "75744", 25: "74447"}
_UNDERSCORE = "00007"


def _dark() -> _Plane:
    return np.zeros((64, 64), dtype=np.bool_)


def _fill(plane: _Plane, xs: tuple[int, int], ys: tuple[int, int], value: bool = True) -> None:
    """Both ends of each range are included."""
    plane[xs[0] : xs[1] + 1, ys[0] : ys[1] + 1] = value


def _value(digit: object) -> int | None:
    return int(digit) if isinstance(digit, str) and len(digit) == 1 and digit in "0123456789" else None


def _glyph(digit: object) -> str:
    value = _value(digit)
    return _SMALL_BLOCK if value is None else _SMALL_DIGITS[value]


def _stamp(plane: _Plane, left: int, glyph: str, value: bool = True) -> None:
    for y, row in enumerate(glyph, start=1):
        for x in range(3):
            if int(row) << x & 4:
                plane[left + x, y] = value


def _large_digit(digit: object) -> _Plane:
    plane, value = _dark(), _value(digit)
    if value is None:
        _fill(plane, (8, 27), (8, 56))
        return plane
    for segment in _SEGMENTS[value]:
        (left, right), (top, bottom) = _CORES[segment]
        _fill(plane, (left, right), (top, bottom))
        # The body is wider and shorter than the core, which points the ends.
        grow = 1 if right - left == 1 else -1
        _fill(plane, (left - grow, right + grow), (top + grow, bottom - grow))
    return plane


def ivnd_testcard() -> tuple[_Plane, _Plane, _Plane]:
    """Returns three planes: a square's outline, its diagonals, and a cross through its middle."""
    outline, diagonals, cross = _dark(), _dark(), _dark()
    _fill(outline, (1, 62), (1, 62))
    _fill(outline, (2, 61), (2, 61), value=False)
    steps = np.arange(1, 63)
    diagonals[steps, steps] = diagonals[steps, 63 - steps] = True
    _fill(cross, (31, 32), (1, 62))
    _fill(cross, (1, 62), (31, 32))
    return outline, diagonals, cross


def ivnd_number(num1: object, num2: object) -> _Plane:
    """Returns one plane with two large seven-segment digits."""
    return _large_digit(num1) | np.roll(_large_digit(num2), 28, axis=0)


def ivnd_embed_number(value: float, frame_a: _Plane, frame_n: _Plane) -> None:
    """Puts three small digits into the corner of the Always and Never planes, so that they stay
    lit on a dark ground while the rest strobes. A longer number shows its first three digits.
    """
    for name, frame in (("frame_a", frame_a), ("frame_n", frame_n)):
        if not isinstance(frame, np.ndarray) or frame.shape != (64, 64):
            raise ValueError(f"{name} must be a 64 x 64 numpy array")
    digits = f"{int(value):03d}"
    _fill(frame_a, (1, 12), (1, 6))
    _fill(frame_n, (1, 12), (1, 6))
    for left, digit in zip((1, 5, 9), digits):
        _stamp(frame_n, left, _glyph(digit), value=False)


def ivnd_ask_mtp(sel: int, values: Sequence[object]) -> tuple[_Plane, _Plane, _Plane]:
    """Returns the planes (base, select, static) of a menu line with 5 to 9 digits and an arrow.

    Digit number `sel`, counted from 1, is in `select`; with 0 the arrow is.
    """
    if not 5 <= len(values) <= 9:
        raise ValueError(f"the menu line holds 5 to 9 digits, not {len(values)}")
    base, select, static = _dark(), _dark(), _dark()
    for left, glyph in _MENU_LETTERS.items():
        _stamp(static, left, glyph)
    for number, (left, digit) in enumerate(zip((13, 17, 21, 29, 33), values), start=1):
        _stamp(select if number == sel else base, left, _glyph(digit))
    left = 37
    if len(values) > 5:
        for glyph in [_UNDERSCORE, *map(_glyph, values[5:])]:
            _stamp(static, left, glyph)
            left += 4
    arrow = select if sel == 0 else base
    _fill(arrow, (left, left + 4), (3, 3))
    arrow[left + 2, [1, 5]] = arrow[left + 3, [2, 4]] = True
    return base, select, static
