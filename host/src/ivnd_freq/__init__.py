"""Strobe rates as the display's two dividers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

__all__ = ["find_dividers", "form_bytes"]

_TICKS_PER_SECOND = 8_000_000
_LARGEST = 0xFFFF


def find_dividers(target: float) -> tuple[list[int], float]:
    """Returns the dividers [D1, D2] whose rate is nearest to `target` flips a second, and the
    size of the error in flips a second. Of equally good pairs it gives the one with the least D1.

    Raises ValueError for a rate that is outside what any dividers give.
    """
    rate = float(target)
    if not _TICKS_PER_SECOND / _LARGEST**2 <= rate <= _TICKS_PER_SECOND:
        raise ValueError(f"the strobe flips from 0.002 to {_TICKS_PER_SECOND} times a second, not {target}")
    # For each D1, the best D2 is one of the two whole numbers around the exact one.
    first = np.arange(1, _LARGEST + 1, dtype=np.float64)[:, np.newaxis]
    second = np.clip(np.floor(_TICKS_PER_SECOND / rate / first) + np.array([0, 1]), 1, _LARGEST)
    errors = np.abs(_TICKS_PER_SECOND / (first * second) - rate)
    row, column = divmod(int(errors.argmin()), 2)
    return [row + 1, int(second[row, column])], float(errors[row, column])


def form_bytes(dividers: Sequence[int]) -> list[int]:
    """Returns the four bytes of [D1, D2] in the control word, each divider high byte first."""
    if len(dividers) != 2 or not all(0 <= divider <= _LARGEST and divider % 1 == 0 for divider in dividers):
        raise ValueError(f"the dividers are two whole numbers from 0 to {_LARGEST}, not {dividers}")
    return [byte for divider in dividers for byte in int(divider).to_bytes(2, "big")]
