import numpy as np
import pytest
from conftest import ROOT

from ivnd_freq import find_dividers, form_bytes


def test_every_whole_rate_gets_the_best_of_all_pairs():
    # Every product of two dividers, up to twice the one that the slowest rate needs.
    most = 16_000_000
    is_product = np.zeros(most + 1, dtype=bool)
    for first in range(1, 4001):
        is_product[first : first * 0xFFFF + 1 : first] = True
    rates = np.sort(8e6 / np.flatnonzero(is_product))
    lines = []
    for target in range(1, 2001):
        (first, second), error = find_dividers(target)
        above = np.searchsorted(rates, target)
        assert (
            error
            == abs(8e6 / (first * second) - target)
            == np.abs(rates[above - 1 : above + 1] - target).min()
        )
        lines.append(f"{target} {first} {second}")
    assert lines == (ROOT / "testbench/vectors/dividers.txt").read_text().splitlines()[1:]


def test_dividers_are_big_endian_and_checked():
    assert form_bytes([0x1234, np.uint16(5)]) == [0x12, 0x34, 0, 5]
    for dividers in ([1], [1, 65536], [-1, 1], [1.5, 2]):
        with pytest.raises(ValueError, match="two whole numbers"):
            form_bytes(dividers)
