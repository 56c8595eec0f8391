"""Compares a Gowin bitstream with its routed netlist, through Apicula's database of fuses.

usage: compare.py DEVICE BITSTREAM.fs ROUTED.json
"""

from __future__ import annotations

import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib import resources
from typing import Any

from apycula import attrids, bslib, chipdb, gowin_unpack

PLACE = re.compile(r"X(\d+)Y(\d+)/([^/]+)(?:/([^/]+))?")
Fuses = Iterable[tuple[int, int]]
# What kind of thing it is, its place, and whether the bitstream has it right.
Verdict = tuple[str, str, bool]


class Chip:
    def __init__(self, device: str, bitstream: str) -> None:
        self.db = chipdb.load_chipdb(str(resources.files("apycula") / f"{device}.msgpack.xz"))
        self.tiles = chipdb.tile_bitmap(self.db, bslib.read_bitstream(bitstream)[0], empty=True)

    def blown(self, tile: tuple[int, int], fuses: Fuses) -> set[tuple[int, int]]:
        return {(row, column) for row, column in fuses if self.tiles[tile][row][column]}

    def switches(self, nets: dict[str, Any]) -> Iterator[Verdict]:
        for net in nets.values():
            for name in net["attributes"].get("ROUTING", "").split(";")[1::3]:
                found = PLACE.fullmatch(name)
                if not found or found[3].startswith("XD"):
                    continue
                tile = (int(found[2]), int(found[1]))
                sources = self.db[tile].pips.get(found[3], {})
                if found[4] not in sources:
                    yield "unchecked", name, True
                    continue
                every = (fuse for fuses in sources.values() for fuse in fuses)
                yield "switches", name, self.blown(tile, every) == set(sources[found[4]])

    def cells(self, cells: dict[str, Any]) -> Iterator[Verdict]:
        for cell in cells.values():
            name = cell["attributes"].get("NEXTPNR_BEL", "")
            found = PLACE.fullmatch(name)
            if not found:
                continue
            tile, bel = (int(found[2]), int(found[1])), found[3]
            if cell["type"] == "LUT4":
                # A blown fuse is a zero.
                fuses = self.db[tile].bels[bel].flags
                table = sum((not self.blown(tile, fuses[bit])) << bit for bit in range(16))
                yield "tables", name, table == int(cell["parameters"]["INIT"][-16:], 2)
            elif cell["type"].startswith("DFF"):
                is_set = re.match("DFFN?[SP]", cell["type"]) is not None
                yield "start_values", name, self.starts_high(tile, int(bel[3])) == is_set

    def starts_high(self, tile: tuple[int, int], index: int) -> bool:
        table = self.db.shortval[self.db[tile].ttyp][f"CLS{index // 2}"]
        names = self.db.rev_logicinfo("SLICE")
        values = gowin_unpack.parse_attrvals(self.tiles[tile], names, table, attrids.cls_attrids, "CLS")
        return bool(values.get(f"REG{index % 2}_REGSET") != attrids.cls_attrvals["RESET"])


def main(device: str, bitstream: str, routed: str) -> None:
    with open(routed, encoding="utf-8") as file:
        module = next(iter(json.load(file)["modules"].values()))
    chip = Chip(device, bitstream)
    verdicts = [*chip.switches(module["netnames"]), *chip.cells(module["cells"])]
    counts = Counter(kind for kind, _, _ in verdicts)
    totals = {kind: counts[kind] for kind in ("switches", "tables", "start_values", "unchecked")}
    print(json.dumps({**totals, "differences": [name for _, name, is_right in verdicts if not is_right]}))


if __name__ == "__main__":
    main(*sys.argv[1:])
