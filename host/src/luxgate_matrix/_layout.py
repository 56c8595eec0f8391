"""Where each pixel of the picture is among the bytes of a frame."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]

# Most maps shift a tile of one band of rows, and then a tile of the next. For each: the tile's width, or if
# negative the tiles across a panel; the band that comes first; and the bands that run backwards.
_TILED: dict[int, tuple[int, int, tuple[int, ...]]] = {
    1: (-1, 1, ()),
    2: (-2, 1, ()),
    3: (-4, 0, (0,)),
    4: (8, 0, ()),
    6: (-2, 0, ()),
    8: (8, 1, ()),
    10: (4, 1, ()),
    11: (8, 1, (0,)),
    12: (8, 1, (0, 1)),
    13: (8, 0, (0,)),
    14: (8, 0, (1,)),
    17: (-1, 0, ()),
    20: (1, 1, ()),
    21: (-4, 1, ()),
    22: (8, 0, (0,)),
}
_FOUR_ROW_BANDS = (4, 5, 8, 11, 12, 13, 14)


def _multiplexed(number: int, x: Indices, y: Indices, cols: int, rows: int) -> tuple[Indices, Indices, int]:
    """The column and row at the connector, and how many times as long as the panel its registers are."""
    if number == 0:
        return x, y, 1
    if number in (7, 18):
        within = np.where(y % 4 < 2, 7 - x % 8, x % 8)
        if number == 7:
            start = 16 * (x // 8) + 8 * (y % 4 >= 2) + 64 * (y % 8 < 4)
        else:
            start = 32 * (x // 8) + 8 * (3 - y % 8 // 2)
        return start + within, 2 * (y // 8) + y % 2, 4
    height = 4 if number in _FOUR_ROW_BANDS else rows // 4
    band, row = y // height % 2, height * (y // (2 * height)) + y % height
    if number == 5:
        return x + np.where(band, 8 * (x // 8) + 4, 8 * ((x + 4) // 8)), row, 2
    tile, first, backwards = _TILED[number]
    tile = tile if tile > 0 else cols // -tile
    within = np.where(np.isin(band, backwards), tile - 1 - x % tile, x % tile)
    return 2 * tile * (x // tile) + within + tile * (band != first), row, 2


def _mapped(places: Indices, mapper: str, cols: int, rows: int) -> Indices:
    name, _, argument = (part.strip() for part in mapper.lower().partition(":"))
    chains = places.reshape(-1, rows, places.shape[1]) if len(places) % rows == 0 else places[None]
    width = places.shape[1]
    if name == "rotate" and argument.lstrip("-").isdigit() and int(argument) % 90 == 0:
        return np.rot90(places, int(argument) // 90)
    if name == "mirror" and argument in ("", "h", "v"):
        return np.flip(places, 0 if argument == "v" else 1)
    if name == "u-mapper" and width % (2 * cols) == 0:
        halves = [(chain[:, width // 2 :], np.flip(chain[:, : width // 2])) for chain in chains]
        return np.vstack([half for pair in halves for half in pair])
    if name == "v-mapper" and argument in ("", "z") and width % cols == 0:
        panels = np.hsplit(places, width // cols)
        if argument == "z":
            panels[1::2] = [np.flip(panel) for panel in panels[1::2]]
        return np.vstack([np.hstack(np.vsplit(panel, len(chains))) for panel in panels])
    raise ValueError(
        f"the pixel mapper {mapper!r} is unknown or does not fit: "
        "there are Rotate:90, Mirror:H, Mirror:V, V-mapper, V-mapper:Z, and U-mapper for an even chain"
    )


def places(rows: int, cols: int, chain: int, parallel: int, multiplexing: int, mappers: str) -> Indices:
    """For each row and column of the picture, the number of its pixel in a frame."""
    y, x = np.indices((rows * parallel, cols * chain))
    column, row, stretch = _multiplexed(multiplexing, x % cols, y % rows, cols, rows)
    result: Indices = y // rows * rows * cols * chain + (row * chain + x // cols) * cols * stretch + column
    for mapper in filter(str.strip, mappers.split(";")):
        result = _mapped(result, mapper, cols, rows)
    return result
