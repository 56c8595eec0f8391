import numpy as np
import pytest

from ivnd_patterns import ivnd_ask_mtp, ivnd_embed_number, ivnd_number


def drawn(plane, width):
    """The rows y = 1..5 from x = 1, which must hold all of the plane."""
    assert plane[1 : width + 1, 1:6].sum() == plane.sum()
    return ["".join("#" if lit else " " for lit in plane[1 : width + 1, y]).rstrip() for y in range(1, 6)]


def test_each_digit_lights_its_segments():
    # The middle of the top, upper right, lower right, bottom, lower left, upper left and centre.
    middles = [(17, 8), (26, 20), (26, 43), (17, 55), (8, 43), (8, 20), (17, 31)]
    codes = [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F]
    for digit, code in enumerate(codes):
        plane = ivnd_number("1", str(digit))
        assert sum(int(plane[x + 28, y]) << bit for bit, (x, y) in enumerate(middles)) == code


@pytest.mark.parametrize("other", [7, "12", "", None, "x"])
def test_anything_but_a_digit_is_a_block(other):
    plane = ivnd_number(other, other)
    assert plane[8:28, 8:57].all() and plane[36:56, 8:57].all() and plane.sum() == 2 * 20 * 49


@pytest.mark.parametrize(("value", "top"), [(7, "### ### ###"), (1234.5, "  # ### ###")])
def test_an_embedded_number_is_its_first_three_digits(value, top):
    always, never = np.zeros((2, 64, 64), dtype=bool)
    assert ivnd_embed_number(value, always, never) is None
    assert always[1:13, 1:7].all() and always.sum() == 72
    assert drawn(always & ~never, 12)[0] == top


def test_the_menu_line():
    base, select, static = ivnd_ask_mtp(2, list("0123456"))
    assert drawn(static, 48) == [
        "# # ### ###             ###             ### ###",
        "###  #  # #             #               #   #",
        "# #  #  ###             #               ### ###",
        "# #  #  #               #                 # # #",
        "# #  #  #               ###         ### ### ###",
    ]
    assert drawn(select, 20) == [" " * 18 + "#"] * 5
    assert drawn(base, 53) == [
        "            ###     ###     ### # #               #",
        "            # #       #       # # #                #",
        "            # #     ###     ### ###             #####",
        "            # #     #         #   #                #",
        "            ###     ###     ###   #               #",
    ]
    assert drawn(ivnd_ask_mtp(0, "00000")[1], 41)[2] == " " * 36 + "#####"
    with pytest.raises(ValueError, match="5 to 9 digits"):
        ivnd_ask_mtp(0, "1234")
