"""A generated link with several twists at once, so that the engine's shortcuts meet each other.

The link need not work. It must only do the same whichever way it is run.
"""

import json
import random

from generator import KINDS, generate
from generator.board import hertz, time
from generator.twists import (ANY, BUS, CLOCK, LENGTH, LINE, TWISTS, clocked_bus, insert,
                              one_bit_of, some_wire, width_of)

# How many words a run takes after the bring-up.
WORDS = 2500


def some_time(board, most_words=WORDS / 5):
    return time(max(1e-9, most_words ** board.random.random() / board.links[0].word_rate))


def glue_delay(board):
    return board.pick("0ps", "100ps", "1ns", "3ns")


def control(board):
    """A pin that changes now and then: a slow clock, a data bit or a status."""
    bus = some_wire(board, BUS)
    way = board.pick("clock", "clock", "bit", "status")
    if way == "bit" and bus:
        return one_bit_of(board, bus)
    if way == "status" and board.status_pins:
        return board.pick(*board.status_pins)
    rate = round(board.links[0].word_rate / board.pick(2, 3.3, 9, 41, 170, 900))
    return board.add("slow", "clock", rate=hertz(rate), duty=board.pick("50%", "85%")) + ".out"


def moving_clock(board):
    clocks = [options for part, options in board.parts.items() if part.startswith("osc")]
    if clocks:
        board.pick(*clocks).update(board.pick(
            {"edge_jitter": "20ps"}, {"edge_jitter": "90ps"}, {"spread": "0.1%"},
            {"spread": "1%", "spread_rate": "100kHz", "edge_jitter": "30ps"}))
    return clocks and ("a moving clock", [])


def gated(board):
    if not (wire := some_wire(board, board.pick(CLOCK, CLOCK, LINE))):
        return None
    kind, entry, switch, options = board.pick(
        *[("gate", "a", "b", {"op": op}) for op in ("and", "or", "xor", "nand")],
        ("tri-state", "in", "oe", {"width": 1}), ("multiplexer", "a", "sel", {"width": 1}))
    part = board.add("gate", kind, delay=glue_delay(board), **options)
    board.wire(control(board), f"{part}.{switch}")
    if kind == "multiplexer" and (other := some_wire(board, CLOCK)):
        board.wire(other["from"], f"{part}.b")
    insert(board, wire, part, entry, "out")
    return f"{wire['to']} through a {kind}", []


def divided(board):
    if not (wire := some_wire(board, CLOCK)):
        return None
    half = board.add("half", "flip-flop", delay=glue_delay(board))
    board.wire(f"{half}.qn", f"{half}.d")
    if board.chance(0.3):
        board.wire(control(board), f"{half}.{board.pick('set', 'reset')}")
    insert(board, wire, half, "clk", "q")
    return f"{wire['to']} halved", []


def counted(board):
    """A counter of two stages, which divides by three or by four."""
    if not (wire := some_wire(board, CLOCK)):
        return None
    first, second = (board.add("stage", "flip-flop", delay=glue_delay(board)) for _ in range(2))
    back = board.add("back", "gate", op="nor", delay=glue_delay(board))
    board.wire(f"{first}.q", f"{second}.d")
    board.wire(f"{second}.q", f"{back}.a")
    board.wire(board.pick(f"{first}.q", f"{second}.q", control(board)), f"{back}.b")
    board.wire(f"{back}.out", f"{first}.d")
    board.wire(wire["from"], f"{first}.clk")
    insert(board, wire, second, "clk", "q")
    return f"{wire['to']} behind a counter", []


def held_in_register(board):
    data, clock = clocked_bus(board)
    if not data:
        return None
    register = board.add("register", "register", width=width_of(board, clock),
                         delay=glue_delay(board), reset_mode=board.pick("sync", "async"))
    board.wire(control(board), f"{register}.{board.pick('en', 'en', 'reset')}")
    board.wire(clock["from"], f"{register}.clk")
    insert(board, data, register, "d", "q")
    return f"a controlled register before {data['to']}", []


def shared_bus(board):
    data, clock = clocked_bus(board)
    if not data:
        return None
    width, turn = width_of(board, clock), control(board)
    buffer = board.add("buffer", "tri-state", width=width, delay=glue_delay(board))
    other = board.add("other", "word-source", width=width)
    insert(board, data, buffer, "in", "out")
    board.wire(clock["from"], f"{other}.clk")
    board.wire(turn, f"{buffer}.oe")
    board.wire(turn, f"{other}.oe", invert=True)
    board.wires.append({"net": [f"{buffer}.out", f"{other}.data"]})
    return f"two drivers of {data['to']}", []


def passing_fault(board):
    kind, amount = board.pick(("cut", True), ("stop", True), ("invert", True), ("flip", 3),
                              ("ber", 0.02), ("slip", 3), ("ppm", 900), ("ppm", -20000))
    places = {"ber": board.pick(LINE, BUS), "slip": LINE, "ppm": board.pick(LINE, CLOCK)}
    if not (wire := some_wire(board, places.get(kind, ANY))):
        return None
    fault = {"at": wire[board.pick("from", "to")], kind: amount, "for": some_time(board)}
    return f"a passing {kind} at {fault['at']}", [{"fault": fault}]


def power_cycle(board):
    part = board.pick(*board.parts)
    return f"a power cycle of {part}", [{"power": {part: "off"}}, {"wait": some_time(board)},
                                        {"power": {part: "on"}}]


def waited_for(board):
    link = board.links[0]
    condition = board.pick(f"{link.errors[0]} > 20", f"{link.flowed} > {WORDS // 2}", link.up)
    step = {"cond": condition, "timeout": LENGTH, "every": some_time(board, 100)}
    return f"until {condition}", [{"until": step}]


TANGLES = [*TWISTS, *2 * [moving_clock, gated, gated, divided, counted, held_in_register,
                          shared_bus, passing_fault, passing_fault, power_cycle], waited_for]


def tangled_board(seed, words=WORDS):
    """Gives the board, with its `script` and the `files` that it writes, and its text."""
    board = generate(seed, [KINDS[seed % len(KINDS)]])
    board.random = random.Random(f"{seed}/tangle")
    done, count = [], board.pick(2, 3, 3, 4)
    while len(done) < count:
        done += filter(None, [board.pick(*TANGLES)(board)])
    for part, options in board.parts.items():
        # The twist `spread` picks any clock, but a slow one may not move.
        if options["type"] == "clock" and not part.startswith("osc"):
            options.pop("spread", None)
            options.pop("edge_jitter", None)
    board.files = []
    data, clock = clocked_bus(board)
    if data and board.chance(0.6):
        board.files.append("words.u16" if width_of(board, clock) <= 16 else "words.hex")
        tap = board.add("tap", "word-sink", width=width_of(board, clock), file=board.files[0])
        board.wire(data["from"], f"{tap}.data")
        board.wire(clock["from"], f"{tap}.clk")
    script = [step for step in board.setup() if "wait_link" not in json.dumps(step)]
    script.append({"wait": time(board.lock_s())})
    # A check that fails may end the script, so those come last.
    for _, steps in sorted(done, key=lambda twist: LENGTH in json.dumps(twist)):
        script += [*steps, {"wait": some_time(board)}]
    length = time(words / board.links[0].word_rate)
    board.script = json.loads(json.dumps([*script, {"wait": LENGTH}]).replace(LENGTH, length))
    text = board.text(script=board.script)
    if board.chance(0.4):
        text = text.replace("bitlane: 2", "bitlane: 1")
    return board, "".join(f"# {description}\n" for description, _ in done) + text
