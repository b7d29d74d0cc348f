"""One ordinary change to a sound board, which may well break it. Only its speed is judged.

Each twist changes the board, and gives its own description and any steps that follow the bring-up.
It gives None if the board has no place for it.
"""

import random
import re

from .board import hertz

CLOCK = re.compile(r"\.(clk|TCLK|REFCLK[A-D]?|TXCLK[A-D]|CKREF|STROBE)$")
LINE = re.compile(r"\.(in|SDI\d+|IN[A-D]\d|RI|DS)$")
BUS = re.compile(r"\.(data|TXD[A-D]|TXWORD[A-D]|(DIN|DP)\d+\.\.\d+)$")
ANY = re.compile("|".join(kind.pattern for kind in (CLOCK, LINE, BUS)))

SETTINGS = {"rxrate": [1], "rxclock": ["refclk", "recovered"], "clock": ["refclk", "txclk"],
            "framer": ["cypress", "alternate", "low-latency", "off"], "frame_on": ["comma"],
            "encoder": [True, False], "decoder": [True, False], "bist": [True], "txrate": [0, 1]}
PAUSED, FALLING = ("paused", [True]), ("edge", ["falling"])
DELAYED = ("delay", ["100ps", "2ns", "6ns"])
OPTIONS = {
    "clock": [("duty", ["25%", "41%", "62%"]), ("jitter", ["20ps", "300ps"])],
    "word-source": [PAUSED, DELAYED, ("pattern", ["count"]), ("words", [[0], [21, 42, 63]])],
    "sdi-source": [PAUSED, DELAYED, ("pattern", ["pathological"]), ("tone", ["1kHz"])],
    "ethernet-source": [PAUSED, DELAYED, ("count", [20]), ("size", [60, 1500])],
    "fc-source": [PAUSED, DELAYED], "asi-source": [PAUSED, DELAYED], "picture-source": [DELAYED],
    "bit-source": [("swing", ["30mV", "100mV"])], "bit-sink": [PAUSED],
    "word-sink": [FALLING], "sdi-sink": [FALLING, ("format", ["1080i60", "525i"])],
    "ethernet-sink": [FALLING], "gate": [("delay", ["3ns", "20ns"])],
    "flip-flop": [("delay", ["3ns", "20ns"])],
}

# Stands for the time that is measured. A script that does not hold it ends by waiting so long.
LENGTH = "$length"


def some_wire(board, kind):
    return board.pick(*[wire for wire in board.wires if kind.search(wire.get("to", ""))] or [None])


def add_clock(board, *rates):
    rate = board.pick(*rates)
    return board.add("own", "clock", rate=rate) + ".out", rate


def one_bit_of(board, bus):
    """The lowest bit of the pin that drives a bus."""
    ranged = re.fullmatch(r"(.*?)\d+\.\.(\d+)", bus["from"])
    return ranged[1] + ranged[2] if ranged else bus["from"] + "0"


def insert(board, wire, part, entry, output):
    board.wires.append({"from": wire["from"], "to": f"{part}.{entry}"})
    wire["from"] = f"{part}.{output}"


def fault(board, places, kind, *amounts):
    if not (wire := some_wire(board, places)):
        return None
    amount = board.pick(*amounts)
    return f"{kind} {amount} at {wire['to']}", [{"fault": {"at": wire["to"], kind: amount}}]


def line_errors(board):
    return fault(board, LINE, "ber", 1e-5, 1e-3, 1e-2, 0.3)


def bus_errors(board):
    return fault(board, BUS, "ber", 1e-5, 1e-3, 1e-2)


def inverted(board):
    return fault(board, ANY, "invert", True)


def off_rate(board):
    return fault(board, board.pick(CLOCK, LINE), "ppm", 300, -2000, 30000)


def own_oscillator(board):
    if not (wire := some_wire(board, CLOCK)):
        return None
    word_rate = board.links[0].word_rate
    wire["from"], rate = add_clock(board, "24.576MHz", hertz(round(word_rate * 1.00008)),
                                   hertz(round(word_rate * 0.93)))
    return f"{wire['to']} on its own {rate}", []


def spread(board):
    clocks = [part for part, options in board.parts.items() if options["type"] == "clock"]
    if not clocks:
        return None
    part = board.pick(*clocks)
    option, amount = board.pick(("spread", "0.5%"), ("edge_jitter", "20ps"))
    board.parts[part][option] = amount
    return f"{option} on {part}", []


def buffered(board):
    if not (wire := some_wire(board, board.pick(CLOCK, LINE))):
        return None
    insert(board, wire, board.add("buffer", "gate", op=board.pick("not", "or"), delay="100ps"),
           "a", "out")
    return f"a buffer before {wire['to']}", []


def gated_slowly(board):
    if not (wire := some_wire(board, board.pick(CLOCK, LINE))):
        return None
    gate = board.add("gate", "gate", op=board.pick("and", "or", "xor"), delay="100ps")
    slow, rate = add_clock(board, "1kHz", "10kHz", "100kHz")
    insert(board, wire, gate, "a", "out")
    board.wire(slow, f"{gate}.b")
    return f"{wire['to']} gated at {rate}", []


def clock_enable(board):
    """A sink takes only the words whose lowest bit is set."""
    data, clock = clocked_bus(board)
    if not data or not data["to"].endswith(".data"):
        return None
    gate = board.add("gate", "gate", op="and", delay="1ns")
    insert(board, clock, gate, "a", "out")
    board.wire(one_bit_of(board, data), f"{gate}.b")
    return f"{clock['to']} gated by a data bit", []


def watched_bit(board):
    if not (bus := some_wire(board, BUS)) or not (clock := some_wire(board, CLOCK)):
        return None
    flip_flop = board.add("watch", "flip-flop", delay="1ns")
    board.wire(one_bit_of(board, bus), f"{flip_flop}.d")
    board.wire(clock["from"], f"{flip_flop}.clk")
    board.wire(f"{flip_flop}.q", board.add("led", "gate", op="not") + ".a")
    return f"a flip-flop on {bus['from']} and {clock['from']}", []


def toggled_strap(board):
    straps = [(part, pin) for part, options in board.parts.items()
              for pin in options.get("pins", ())]
    if not straps:
        return None
    part, pin = board.pick(*straps)
    del board.parts[part]["pins"][pin]
    slow, rate = add_clock(board, "1kHz", "10kHz", "100kHz")
    board.wire(slow, f"{part}.{pin}")
    return f"{rate} on {part}.{pin}", []


def miswired(board):
    kind = board.pick(CLOCK, CLOCK, LINE)
    wire, other = some_wire(board, kind), some_wire(board, kind)
    if not wire or wire["from"] == other["from"]:
        return None
    wire["from"] = other["from"]
    return f"{wire['to']} from {other['from']}", []


def clocked_bus(board):
    """The wires to the data and the clock of a sink, or to those of a source's reader."""
    ends = [(data, clock) for data in board.wires for clock in board.wires
            if clock.get("to", "").endswith(".clk")
            and clock["to"].replace(".clk", ".data") in (data.get("from"), data.get("to"))]
    return board.pick(*ends or [(None, None)])


def width_of(board, clock):
    options = board.parts[clock["to"].split(".")[0]]
    is_coded = options.get("coding") or re.match("asi|ethernet|fc", options["type"])
    return options.get("width", 11 if is_coded and "sink" in options["type"] else 10)


def registered(board):
    data, clock = clocked_bus(board)
    if not data:
        return None
    register = board.add("register", "register", width=width_of(board, clock), delay="3ns")
    insert(board, data, register, "d", "q")
    board.wire(board.pick(clock["from"], clock["from"], add_clock(board, "48MHz")[0]),
               f"{register}.clk")
    return f"a register on {board.wires[-1]['from']} before {data['to']}", []


def multiplexed(board):
    data, clock = clocked_bus(board)
    if not data:
        return None
    width = width_of(board, clock)
    switch = board.add("switch", "multiplexer", width=width)
    other = board.add("other", "word-source", width=width)
    slow, rate = add_clock(board, "1kHz", "30kHz", "500kHz")
    insert(board, data, switch, "a", "out")
    for source, to in ((clock["from"], f"{other}.clk"), (f"{other}.data", f"{switch}.b"),
                       (slow, f"{switch}.sel")):
        board.wire(source, to)
    return f"{data['to']} switched to another source at {rate}", []


def faulty_bit(board):
    if not (wire := some_wire(board, BUS)):
        return None
    kind, pin = board.pick("stop", "cut", "invert"), one_bit_of(board, wire)
    return f"{kind} at {pin}", [{"fault": {"at": pin, kind: True}}]


def late(board):
    if not (wire := some_wire(board, board.pick(CLOCK, BUS))):
        return None
    wire["delay"] = f"{board.random.uniform(0.1, 1.5) * 1e9 / board.links[0].word_rate:.2f}ns"
    return f"{wire['delay']} before {wire['to']}", []


def other_setting(board):
    """A HOTLink's channel is started in another mode."""
    starts = [(verb, settings) for step in board.setup() for verb, settings in step.items()
              if verb.endswith(".start") and "channel" in settings
              and board.parts[verb.split(".")[0]]["type"] == "cyv15g0404dxb"]
    if not starts:
        return None
    verb, settings = board.pick(*starts)
    key = board.pick(*SETTINGS)
    settings[key] = board.pick(*SETTINGS[key])
    return f"{verb} with {key}: {settings[key]}", []


def other_option(board):
    part, key, values = board.pick(*[(part, *option) for part, options in board.parts.items()
                                     for option in OPTIONS.get(options["type"], ())] or
                                   [(None, None, None)])
    if not part or (key in ("words", "pattern") and "words" in board.parts[part]):
        return None
    value = board.parts[part][key] = board.pick(*values)
    return f"{part} with {key}: {value}", []


def other_level(board):
    """The host sets a control pin that the board leaves to its pull, or sets itself."""
    pins = [f"{verb.split('.')[0]}.{row}{settings['channel']}" for step in board.setup()
            for verb, settings in step.items() if verb.endswith(".start") and "channel" in settings
            and board.parts[verb.split(".")[0]]["type"] == "cyv15g0404dxb"
            for row in ("LPEN", "ULC", "RCLKEN")]
    pins += [pin for step in board.setup() for pin in step.get("set", ())]
    if not pins:
        return None
    pin, level = board.pick(*pins), board.pick("low", "high", "z")
    return f"{pin} set {level}", [{"set": {pin: level}}]


def watched_always(board):
    link, bus = board.links[0], some_wire(board, BUS)
    conditions = [f"{link.flowed} >= 0", f"{link.errors[0]} == 0", link.up]
    condition = board.pick(*conditions, *[f"{bus['to']} >= 0"] if bus else [])
    return f"always {condition}", [{"always": {"cond": condition, "for": LENGTH}}]


TWISTS = [line_errors, line_errors, bus_errors, inverted, off_rate, own_oscillator, own_oscillator,
          spread, buffered, gated_slowly, clock_enable, watched_bit, toggled_strap, miswired,
          registered, multiplexed, faulty_bit, late, watched_always,
          other_setting, other_setting, other_option, other_option, other_level]


def twist(board):
    """Changes the board. Gives the twist's name, its description and its steps."""
    board.random = random.Random(f"{board.seed}/twist")
    while not (done := (chosen := board.pick(*TWISTS))(board)):
        pass
    return chosen.__name__, *done
