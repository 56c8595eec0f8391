"""From the levels of an encoder's contacts to events."""

from __future__ import annotations

B_FIRST, A_FIRST, PRESS = 1, 2, 3

# The levels of (A, B) in one step from rest, when B falls first.
_CYCLE = [(True, True), (True, False), (False, False), (False, True)]
# Contacts bounce for a few milliseconds, and nobody presses twice in this time.
_DEBOUNCE_SECONDS = 0.03


class Quadrature:
    """Counts quarter steps, so that a bounce goes one forward and one back and adds nothing."""

    def __init__(self, a: bool, b: bool) -> None:
        self._position = _CYCLE.index((a, b))
        self._quarters = 0

    def observe(self, a: bool, b: bool) -> int | None:
        position = _CYCLE.index((a, b))
        move = (position - self._position) % 4
        if move == 2:
            # An edge was missed, so the knob is taken to have kept its direction.
            self._quarters += 2 * ((self._quarters > 0) - (self._quarters < 0))
        elif move:
            self._quarters += 1 if move == 1 else -1
        self._position = position
        if position != 0:
            return None
        quarters, self._quarters = self._quarters, 0
        return B_FIRST if quarters >= 3 else A_FIRST if quarters <= -3 else None


class Button:
    """A press is a fall after the button has been up, and still, for a while."""

    def __init__(self, level: bool) -> None:
        self._level = level
        self._last_edge = float("-inf")
        self._is_armed = level

    def observe(self, level: bool, now: float) -> int | None:
        """Takes the level just after an edge, which may already have bounced back."""
        self._is_armed |= self._level and now - self._last_edge >= _DEBOUNCE_SECONDS
        self._level, self._last_edge = level, now
        if level or not self._is_armed:
            return None
        self._is_armed = False
        return PRESS
