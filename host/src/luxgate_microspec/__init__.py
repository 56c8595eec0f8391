"""Aims the `microspec` client, and any program on top of it, at `luxgate serve spectrometer`.

From a shell: `python -m luxgate_microspec PORT PROGRAM`. From Python: call `aim` before opening the kit.
"""

from __future__ import annotations

import os
from typing import Any


def aim(port: str | os.PathLike[str], serial_number: str = "CHROMATION000000") -> None:
    """Makes `port` the only serial port that pyserial lists, and a Chromation kit."""
    from serial.tools import list_ports, list_ports_common

    if not os.path.exists(port):
        raise FileNotFoundError(f"there is no {port}: start `luxgate serve spectrometer --port {port}`")

    def comports(include_links: bool = False) -> list[Any]:
        kit = list_ports_common.ListPortInfo(os.path.abspath(port))
        kit.serial_number, kit.vid, kit.pid = serial_number, 0x0403, 0x6015
        kit.description, kit.hwid = "CHROMATION", f"USB VID:PID=0403:6015 SER={serial_number}"
        return [kit]

    list_ports.comports = comports
