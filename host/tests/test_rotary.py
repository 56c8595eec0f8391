import random

import pytest

from ivnd_rotary import IVNDRotary

A, B, BUTTON = 23, 24, 22
STEPS = {1: [(B, 0), (A, 0), (B, 1), (A, 1)], 2: [(A, 0), (B, 0), (A, 1), (B, 1)]}


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    return now


def test_bouncing_contacts_give_one_event_for_each_step_and_press(pi, clock):
    knob, rng = IVNDRotary(), random.Random(3)
    events = [rng.choice([1, 2, 3]) for _ in range(2000)]
    for event in events:
        for pin, level in STEPS.get(event, [(BUTTON, 0), (BUTTON, 1)]):
            clock[0] += 0.05
            for bounce in [level, 1 - level] * rng.randrange(6) + [level]:
                clock[0] += rng.uniform(0, 0.002)
                pi.gpio.drive(pin, bounce)
    assert knob.read() == events
    assert knob.read() == []


def test_a_step_that_turns_back_is_none(pi):
    knob = IVNDRotary()
    for pin, level in [(B, 0), (A, 0), (B, 1), (B, 0), (A, 1), (B, 1)]:
        pi.gpio.drive(pin, level)
    assert knob.read() == []


def test_a_missed_edge_loses_no_step(pi):
    knob = IVNDRotary()
    pi.gpio.drive(B, 0)
    pi.gpio.levels[A] = 0
    pi.gpio.drive(B, 1)
    pi.gpio.drive(A, 1)
    assert knob.read() == [1]


def test_deleting_it_releases_the_pins(pi):
    knob = IVNDRotary()
    assert pi.gpio.levels == {A: 1, B: 1, BUTTON: 1}
    del knob
    assert (pi.gpio.directions, pi.gpio.callbacks) == ({}, {})
