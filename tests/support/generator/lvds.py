"""Links over the LVDS serializers: an AS1160 to one or more AS1161, and a pair of FIN24A."""

from dataclasses import replace

from .board import CONNECT, HOLD, RESET, START, hertz, name
from .glue import clock, clock_sink, enable, halved, registered
from .lanes import trace


class Traffic:
    """Words, or a picture with its syncs, on the low bits of a chip's bus."""

    def __init__(self, board, link, room):
        self.board = board
        self.kind, self.syncs = board.pick(("word", []), ("word", []), ("picture", ["de", "vsync"]))
        self.width = board.random.randint(6, room - len(self.syncs))
        self.used = self.width + len(self.syncs)
        if self.syncs:
            self.source = board.add("camera", "picture-source", width=self.width,
                                    columns=24, rows=6)
            frame_s = (24 + 32) * (6 + 5) / link.word_rate
            link.lock_s += 4 * frame_s
            link.notice_s += 3 * frame_s
        else:
            self.source = board.add("source", "word-source", width=self.width)
        link.needs_power(self.source)

    def send(self, link, clock_pin, bus, first):
        board, source = self.board, self.source
        board.carry(link, clock_pin, f"{source}.clk")
        enable(board, link, f"{source}.oe")
        if board.by_edge and not self.syncs and board.chance(0.15):
            link.passes(f"{source}.data")
            bits = [f"{source}.data{bit}" for bit in range(self.width)]
            for bit, pin in enumerate(registered(board, link, bits, clock_pin)):
                board.wire(pin, f"{bus}{first + bit}")
        else:
            board.carry(link, f"{source}.data", f"{bus}{first + self.width - 1}..{first}")
        for bit, sync in enumerate(self.syncs, first + self.width):
            self.wire_sync(link, sync, f"{source}.{sync}", f"{bus}{bit}")

    def wire_sync(self, link, sync, source, to):
        if sync == "de":
            # While it stays high, every frame still arrives, as one long row.
            self.board.wire(source, to)
        else:
            self.board.carry(link, source, to)

    def receive(self, link, clock_pin, bus, first, edge="rising"):
        board = self.board
        sink = board.add("sink", f"{self.kind}-sink", width=self.width, compare=self.source)
        board.carry(link, f"{bus}{first + self.width - 1}..{first}", f"{sink}.data")
        for bit, sync in enumerate(self.syncs, first + self.width):
            self.wire_sync(link, sync, f"{bus}{bit}", f"{sink}.{sync}")
        clock_sink(board, link, clock_pin, sink, edge)
        board.end(link, sink, "mismatches")


def verbs_power(board, link, chip, step, named):
    link.needs_power(chip)
    link.needs_row("left out", f"{chip}.start", step, named=named)
    link.turned_off_by(f"{chip}.stop", {f"{chip}.stop": {}}, step, named)


def start_as116x(board, link, chip, phase, **settings):
    board.step(HOLD, f"{chip}.stop")
    step = board.step(phase, f"{chip}.start", **settings)
    verbs_power(board, link, chip, step, name(f"{chip}.PWDNN"))


def as1161_drop(board, link, traffic, line):
    rx = board.add("des", "as1161", failsafe=board.chance(0.7))
    edge = board.pick("rising", "falling")
    start_as116x(board, link, rx, START, edge=edge)
    board.carry(link, clock(board, link, link.word_rate, is_compared=True), f"{rx}.REFCLK")
    trace(board, link, line, f"{rx}.RI", 12 * link.word_rate)
    link.needs_rate(f"{rx}.RI")
    board.wires.append({"net": [f"{rx}.LOCKN"], "pull": "up"})
    board.status_pins.append(f"{rx}.LOCKN")
    if board.chance(0.25):
        gate = board.add("locked", "gate", op="not")
        board.wire(f"{rx}.LOCKN", f"{gate}.a")
        board.wire(f"{gate}.out", f"{rx}.REN")
    else:
        enable(board, link, f"{rx}.REN")
    traffic.receive(link, f"{rx}.RCLK", f"{rx}.ROUT", 0, edge)
    return rx


def as116x_link(board):
    """Each drop is a link of its own, which shares the serializer's places with the others."""
    trunk = board.link("as116x", board.pick(20e6, 27e6, 40e6, 54e6 / 1.001, 66e6))
    board.links.pop()
    traffic = Traffic(board, trunk, 10)
    tx = board.add("ser", "as1160")
    start_as116x(board, trunk, tx, CONNECT, tclk=hertz(trunk.word_rate))
    enable(board, trunk, f"{tx}.DEN")
    word_clock = clock(board, trunk, trunk.word_rate, is_compared=True)
    board.carry(trunk, word_clock, f"{tx}.TCLK")
    traffic.send(trunk, word_clock, f"{tx}.DIN", 0)
    board.spare_inputs += [(f"{tx}.DIN{bit}", word_clock) for bit in range(traffic.used, 10)]
    drops = []
    for _ in range(board.pick(1, 1, 2, 3)):
        board.links.append(replace(trunk, kills=list(trunk.kills)))
        drops.append(as1161_drop(board, board.links[-1], traffic, f"{tx}.DO"))
    if board.chance(0.25):
        for rx in drops:
            board.step(CONNECT, f"{rx}.wait_link", **{"from": tx})
    elif len(drops) <= 2 and board.chance(0.6):
        for rx, sync in zip(drops, board.random.sample(["SYNC1", "SYNC2"], 2)):
            board.wire(f"{rx}.LOCKN", f"{tx}.{sync}")
    else:
        gate = board.add("unlocked", "gate", op="or", delay=board.pick("0ps", "4ns"))
        for rx, pin in zip(drops, "abc"):
            board.wire(f"{rx}.LOCKN", f"{gate}.{pin}")
        board.wire(f"{gate}.out", f"{tx}.SYNC2")


def fin24a_link(board):
    reference_rate = board.pick(4.9e6, 8e6, 13.5e6, 27e6 / 1.001, 30e6)
    clocking = board.pick("equal", "equal", "faster", "bit clock")
    link = board.link("fin24a", reference_rate / 2 if clocking == "faster" else reference_rate)
    link.lock_s += 2000 / reference_rate
    traffic = Traffic(board, link, 20)
    tx = board.add("ser", "fin24a")
    rx = board.add("des", "fin24a", pins={"CKREF": "low", "STROBE": "low"})
    settings = {"as": "serializer"}
    if clocking == "bit clock":
        # Sixteen cycles a word, as a counter gives.
        link.word_rate, link.lock_s, link.notice_s = (link.word_rate / 2, link.lock_s * 2,
                                                      link.notice_s * 2)
        strobe = clock(board, link, 16 * link.word_rate)
        board.strap(f"{tx}.CKREF", "low")
        board.carry(link, strobe, f"{tx}.CKSI")
        for _ in range(4):
            strobe = halved(board, link, strobe)
    else:
        settings["ckref"] = hertz(reference_rate)
        strobe = clock(board, link, reference_rate)
        board.carry(link, strobe, f"{tx}.CKREF")
        if clocking == "faster":
            strobe = halved(board, link, strobe)
    board.carry(link, strobe, f"{tx}.STROBE")
    traffic.send(link, strobe, f"{tx}.DP", 1)
    board.spare_inputs += [(f"{tx}.DP{bit}", strobe) for bit in (21, 22)]
    line = trace(board, link, f"{tx}.DS", f"{rx}.DS", 26 * reference_rate)
    # The bit clock must take as long as the data.
    board.carry(link, f"{tx}.CKSO", f"{rx}.CKSI",
                **{key: line[key] for key in ("channel", "delay") if key in line})
    if board.chance(0.5):
        board.wire(f"{tx}.DIRO", f"{rx}.DIRI", pull="down")
    for chip, phase, own in ((rx, RESET, {"as": "deserializer"}), (tx, CONNECT, settings)):
        board.step(HOLD, f"{chip}.stop")
        verbs_power(board, link, chip, board.step(phase, f"{chip}.start", **own),
                    rf"{name(chip)} is powered down")
    traffic.receive(link, f"{rx}.CKP", f"{rx}.DP", 1)
