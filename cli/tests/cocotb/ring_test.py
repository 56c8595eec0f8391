"""Sends one frame to the exported ring, in ring.v in the working folder, and reads its LED line."""

from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, RisingEdge, Timer
from cocotb_tools.runner import get_runner


async def send(line, data):
    for byte in data:
        for level in [0, *(byte >> bit & 1 for bit in range(8)), 1]:
            line.value = level
            await Timer(333, "ns")


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_frame_reaches_the_leds_green_first(dut):
    dut.rx.value = 1
    Clock(dut.clock, 20, "ns").start(start_high=False)
    await Timer(1, "us")
    assert (dut.led.value, dut.tx.value) == (0, 1)
    cocotb.start_soon(send(dut.rx, bytes.fromhex("123456abcdef")))
    bits = ""
    for _ in range(48):
        await RisingEdge(dut.led)
        rise = get_sim_time("ns")
        await FallingEdge(dut.led)
        bits += "1" if get_sim_time("ns") - rise > 600 else "0"
    assert f"{int(bits, 2):012x}" == "341256cdabef"


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=["ring.v"], hdl_toplevel="luxgate_ring", timescale=("1ns", "1ps"))
    runner.test(hdl_toplevel="luxgate_ring", test_module=Path(__file__).stem)
