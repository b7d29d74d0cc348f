"""Sends words through an AS1160, and fails if that breaks a rule of its datasheet."""

# mypy: disable-error-code="import, misc"
import os
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge, Timer

# The chip needs DIN held for 4 ns after TCLK rises.
HOLD_NS = float(os.environ.get("HOLD_NS", "5"))


async def bitlane_errors(module: Any) -> int:
    """The errors so far of any Bitlane module, such as `dut.board`."""
    module.bl_ask.value = 1 - int(module.bl_ask.value)
    await Timer(1, "step")
    return int(module.bl_answer.value)


async def wake(chip: Any) -> None:
    for pin, level in {"PWDNN": 0, "DEN": 1, "TCKRFN": 1, "SYNC1": 0, "SYNC2": 0, "DIN": 0}.items():
        chip[pin].value = level
    cocotb.start_soon(Clock(chip.TCLK, 40, "ns").start())
    await Timer(50, "us")  # PWDNN stays low for this long after power-up
    chip.PWDNN.value = 1
    await Timer(17, "us")  # the PLL needs 400 cycles


@cocotb.test()
async def words_are_held_for_long_enough(dut: Any) -> None:
    await wake(dut)
    assert await bitlane_errors(dut) == 0, "waking the chip broke a rule; see the log"
    for word in range(1, 101):
        await RisingEdge(dut.TCLK)
        await Timer(HOLD_NS, "ns")
        dut.DIN.value = word
    await RisingEdge(dut.TCLK)
    assert await bitlane_errors(dut) == 0, "sending broke a rule; see the log"
