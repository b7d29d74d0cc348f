"""Clocks, enables and buses, with the gates and flip-flops that real boards put in their way."""

import random

from .board import HOLD, hertz

# The level at which a gate's second input lets the first through, and whether it then inverts.
GATES = {"and": ("high", False), "nand": ("high", True), "or": ("low", False), "nor": ("low", True)}


def hold(board, link, pin, level):
    """The host drives a pin that the link needs at this level."""
    board.step(HOLD, "set", **{pin: level})
    link.needs_level(pin, level)


def gated(board, link, pin, ops=tuple(GATES), delay="0ps"):
    op = board.pick(*ops)
    gate = board.add("gate", "gate", op=op, delay=delay)
    signal, enable = board.random.sample("abcd", 2)
    board.carry(link, pin, f"{gate}.{signal}")
    hold(board, link, f"{gate}.{enable}", GATES[op][0])
    link.needs_power(gate)
    return f"{gate}.out"


def halved(board, link, pin):
    divider = board.add("half", "flip-flop", delay=board.pick("0ps", "700ps"))
    board.carry(link, pin, f"{divider}.clk")
    # A draw of its own, so that the rest of the seed's board does not depend on it.
    if random.Random(f"{board.seed}/{divider}").random() < 0.3:
        inverter = board.add("back", "gate", op="not", delay="200ps")
        board.wire(f"{divider}.q", f"{inverter}.a")
        board.wire(f"{inverter}.out", f"{divider}.d")
    else:
        board.wire(f"{divider}.qn", f"{divider}.d")
    link.needs_level(f"{divider}.{board.pick('set', 'reset')}", "low")
    link.needs_power(divider)
    return f"{divider}.q"


def clock(board, link, rate, ppm=None, is_compared=False):
    """A clock's pin. `is_compared` says that the link dies if it alone is far off its rate."""
    halvings = board.pick(0, 0, 0, 1, 2)
    crystal = board.add("osc", "clock", rate=hertz(rate * 2**halvings),
                        ppm=board.pick(0, 23, -50, 100, -100) if ppm is None else ppm,
                        duty=board.pick("50%", "46%", "53%") if not halvings else "30%")
    link.needs_power(crystal)
    pin = f"{crystal}.out"
    if is_compared:
        link.needs_rate(pin)
    for _ in range(halvings):
        pin = halved(board, link, pin)
    if board.chance(0.3):
        pin = gated(board, link, pin, delay=board.pick("0ps", "1.3ns"))
    return pin


def enable(board, link, pin, level="high"):
    """Holds a control pin at a level: by a strap, by the host, or through a gate."""
    way = board.pick("strap", "host", "gate")
    if way == "strap":
        board.strap(pin, level)
    elif way == "host":
        hold(board, link, pin, level)
    else:
        gate = board.add("enable", "gate", op="and" if level == "high" else "nand")
        board.wire(f"{gate}.out", pin)
        for each in "ab":
            hold(board, link, f"{gate}.{each}", "high")


def clock_sink(board, link, pin, sink, edge="rising"):
    """`edge` is the edge of `pin` at which the data is steady."""
    if board.chance(0.25):
        pin = gated(board, link, pin, ("nand", "nor"))
        edge = "falling" if edge == "rising" else "rising"
    board.parts[sink]["edge"] = edge
    board.carry(link, pin, f"{sink}.clk")


def registered(board, link, bits, clock_pin):
    """A flip-flop in each bit. One dead bit only damages a link, but their clock kills it."""
    clock_pin = gated(board, link, clock_pin, ("and", "or"))
    link.passes(clock_pin)
    outputs = []
    for bit in bits:
        register = board.add("reg", "flip-flop", delay="6ns")
        board.wire(bit, f"{register}.d")
        board.wire(clock_pin, f"{register}.clk")
        outputs.append(f"{register}.q")
    return outputs
