"""Short boards around the HOTLink II parts, with lock times cut to about a microsecond."""

import json

from boards import failures
from harness import Case, finding_ids

QUICK = 0.001
IDLE_AND_DATA = [0x1BC, 0x1BC, 0x1BC, 0x1BC, 0x1FB, 0x55, 0xD5, 0x00, 0xFF, 0x1FD]

# Table 10, with GLEN set.
RECOVERED = 0b10111001
ON_REFCLK = 0b10111101
RAW = 0b10110001
TX_CODED = 0b10101101
TX_RAW = 0b10100101
TXCKSEL = RXCKSEL = 0b100
TXRATE = RXRATE = PABRST = 0b10
TRANSMIT = 0b10110111
RECEIVE = 0b11110011
RFEN, RXBIST, TXBIST = 0x80, 0x20, 0x10


def write(part, *values, first=0):
    return [{f"{part}.write": {"addr": at, "value": bits}} for at, bits in enumerate(values, first)]


def wait(time):
    return [{"wait": time}]


def always(condition, time):
    return [{"always": {"cond": condition, "for": time}}]


def pins(**levels):
    return [{"set": {name.replace("_", "."): level for name, level in levels.items()}}]


def fault(at, **kind):
    return [{"fault": {"at": at, **kind}}]


class Board:
    def __init__(self, parts, wires, script):
        self.parts, self.wires, self.script = parts, wires, script

    def part(self, name, **options):
        """Adds a part, or changes its options; None removes one."""
        merged = {**self.parts.get(name, {}), **options}
        self.parts[name] = {key: value for key, value in merged.items() if value is not None}
        return self

    def strap(self, name, **levels):
        merged = {**self.parts[name].get("pins", {}), **levels}
        return self.part(name, pins={pin: v for pin, v in merged.items() if v is not None} or None)

    def wire(self, to, source, **options):
        """Feeds a pin from another source, or from none."""
        self.wires = [wire for wire in self.wires if wire["to"] != to]
        self.wires += [{"from": source, "to": to, **options}] if source else []
        return self

    def then(self, *steps):
        self.script = self.script + [step for group in steps for step in group]
        return self

    def text(self, version=1):
        return json.dumps({"bitlane": version, "parts": self.parts, "wires": self.wires,
                           "script": self.script}, indent=1)


def wired(*pairs):
    return [{"from": source, "to": to} for source, to in pairs]


def chip(kind, **straps):
    return {"type": kind, "lock_scale": QUICK, "pins": {"SPDSELA": "high", **straps}}


def serializer(rate="125MHz", latches=(0x01, 0x05, 0x17)):
    """A CYV15G0403TB, `tx`, whose random words `line` checks."""
    return Board(
        {"ref": {"type": "clock", "rate": rate}, "source": {"type": "word-source"},
         "tx": chip("cyv15g0403tb"), "line": {"type": "bit-sink"}},
        wired(("ref.out", "tx.REFCLKA"), ("ref.out", "source.clk"), ("source.data", "tx.TXDA"),
              ("tx.OUTA1", "line.in")),
        [{"tx.reset": {}}, *write("tx", *latches)])


def on_txclk(board, clock="tx.TXCLKOA"):
    return board.wire("source.clk", clock).wire("tx.TXCLKA", clock)


def link(words=IDLE_AND_DATA, tx=(RECOVERED, TX_CODED, TRANSMIT), rx=(RECOVERED, TX_CODED, RECEIVE),
         ppm=0):
    """Two CYV15G0404DXB at 1.25 GBd. `words` are characters, and `sink` compares them."""
    return Board(
        {"ref": {"type": "clock", "rate": "125MHz", "ppm": ppm},
         "rxref": {"type": "clock", "rate": "125MHz"},
         "source": {"type": "word-source", "coding": "k8", "repeat": True, "words": words},
         "tx": chip("cyv15g0404dxb"), "rx": chip("cyv15g0404dxb", INSELA="high"),
         "sink": {"type": "word-sink", "width": 11, "coding": "k8", "compare": "source"}},
        wired(("ref.out", "tx.REFCLKA"), ("ref.out", "source.clk"), ("rxref.out", "rx.REFCLKA"),
              ("source.data", "tx.TXWORDA"), ("tx.OUTA1", "rx.INA1"), ("rx.RXWORDA", "sink.data"),
              ("rx.RXCLKA", "sink.clk")),
        [{"tx.reset": {}}, {"rx.reset": {}}, *write("tx", *tx), *write("rx", *rx)])


def at_rate(board, megahertz):
    """A link whose two ends have another REFCLK, and the SPDSEL for it."""
    level = "high" if megahertz >= 80 else "mid" if megahertz >= 40 else "low"
    for clock, part in (("ref", "tx"), ("rxref", "rx")):
        board.part(clock, rate=f"{megahertz}MHz").strap(part, SPDSELA=level)
    return board


def bus_link(txwords, **settings):
    """The same, but the words are those on the pins, and the sink records them."""
    return link(txwords, **settings).part("source", coding=None).part(
        "sink", coding=None, compare=None, file="out.hex", paused=True)


def receiver(rx=(RAW, TX_RAW, RECEIVE & ~RFEN), **source):
    """A CYV15G0404DXB, `rx`, on a PRBS."""
    return Board(
        {"rxref": {"type": "clock", "rate": "125MHz"}, "rx": chip("cyv15g0404dxb", INSELA="high"),
         "source": {"type": "bit-source", "rate": "1.25Gb/s", **source}},
        wired(("rxref.out", "rx.REFCLKA"), ("source.out", "rx.INA1")),
        [{"rx.reset": {}}, *write("rx", *rx)])


class HotlinkCase(Case):
    breaks_links = True

    def check(self, board, findings=(), edge=False, outputs=(), slices=("137ns",)):
        """Runs it every way. Its expectations must hold, and these must be all its findings."""
        slices = ("edge", "37ns") if edge else slices
        report = self.same_every_way(board.text(), outputs=outputs, slices=slices)
        self.assertEqual(failures(report), [])
        self.assertEqual(finding_ids(report), sorted(findings), report["findings"])
        return report

    def recorded(self, board, findings=(), time="2us", edge=False):
        """The words that `sink` sees once the link has settled."""
        board.then(wait("4us"), [{"play": ["sink"]}], wait(time))
        self.check(board, findings, edge, outputs=["out.hex"])
        return [int(word, 16) for word in (self.dir / "out.hex").read_text().split()]

    def assert_repeats(self, words, cycle):
        self.assertGreater(len(words), 2 * len(cycle))
        endless = cycle * (len(words) // len(cycle) + 2)
        self.assertTrue(any(endless[i:i + len(words)] == words for i in range(len(cycle))),
                        [hex(word) for word in words[:2 * len(cycle)]])
