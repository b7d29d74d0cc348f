"""Four plain links, and boards that each differ from one of them by one ordinary thing."""

import copy
from collections.abc import Iterator
from typing import Any

from bench_lvds import Board

Named = Iterator[tuple[str, Board]]

# The time that is measured. A board whose script does not hold it ends by waiting so long.
LENGTH = "$length"


def clock(rate: str, **options: Any) -> Board:
    return {"type": "clock", "rate": rate, **options}


def gate(op: str, delay: str = "1ns") -> Board:
    return {"type": "gate", "op": op, "delay": delay}


def flip_flop(delay: str = "1ns", **options: Any) -> Board:
    return {"type": "flip-flop", "delay": delay, **options}


def vary(plain: Board, wires: str = "", steps: list[Board] | None = None, **parts: Board) -> Board:
    """`wires` is like "a.out>b.in c.out>d.in". Each replaces the wire that went to its end, and
    ">b.in" only removes that. A part that is there already has its options changed."""
    board = copy.deepcopy(plain)
    for name, options in parts.items():
        board["parts"].setdefault(name, {}).update(options)
    pairs = [wire.split(">") for wire in wires.split()]
    board["wires"] = [wire for wire in board["wires"] if all(wire["to"] != to for _, to in pairs)]
    board["wires"] += [{"from": source, "to": to} for source, to in pairs if source]
    board["script"] += steps or []
    return board


def fault(at: str, **kind: Any) -> list[Board]:
    return [{"fault": {"at": at, **kind}}]


EMPTY: Board = {"bitlane": 2, "parts": {}, "wires": [], "script": []}
HOTLINK = {"SPDSELA": "high", "INSELA": "high"}

AS116X = vary(
    EMPTY, "ref.out>source.clk ref.out>tx.TCLK far.out>rx.REFCLK source.data>tx.DIN tx.DO>rx.RI "
    "rx.ROUT>sink.data rx.RCLK>sink.clk",
    [{"tx.stop": {}}, {"rx.start": {}}, {"tx.start": {"tclk": "65MHz"}}, {"wait": "100us"}],
    ref=clock("65MHz"), far=clock("65MHz", ppm=30), source={"type": "word-source", "width": 10},
    tx={"type": "as1160"}, rx={"type": "as1161", "failsafe": True},
    sink={"type": "word-sink", "width": 10, "compare": "source"})
AS116X["wires"].append({"from": "rx.LOCKN", "to": "tx.SYNC1", "pull": "down"})

FIN24A = vary(
    EMPTY, "ref.out>source.clk ref.out>tx.STROBE ref.out>tx.CKREF source.data>tx.DP20..1 "
    "tx.DS>rx.DS tx.CKSO>rx.CKSI rx.DP20..1>sink.data rx.CKP>sink.clk",
    [{"tx.stop": {}}, {"rx.start": {"as": "deserializer"}},
     {"tx.start": {"as": "serializer", "ckref": "27MHz"}}, {"wait": "200us"}],
    ref=clock("27MHz"), source={"type": "word-source", "width": 20}, tx={"type": "fin24a"},
    rx={"type": "fin24a", "pins": {"CKREF": "low"}},
    sink={"type": "word-sink", "width": 20, "compare": "source"})

VIDEO = vary(
    EMPTY, "ref.out>tx.REFCLKA ref.out>rx.REFCLKA tx.TXCLKOA>source.clk tx.TXCLKOA>tx.TXCLKA "
    "source.data>tx.TXDA tx.OUTA1>rx.INA1 rx.RXRAWA>sink.data rx.RXCLKA>sink.clk",
    [{"tx.reset": {}}, {"rx.reset": {}},
     {"tx.start": {"channel": "A", "txrate": 1, "clock": "txclk"}},
     {"rx.start": {"channel": "A", "txrate": 1, "raw": True}}, {"wait": "3ms"}],
    ref=clock("74.25MHz"), source={"type": "sdi-source", "format": "720p60", "pattern": "noise"},
    tx={"type": "cyv15g0403tb", "pins": {"SPDSELA": "high"}},
    rx={"type": "cyv15g0404dxb", "pins": HOTLINK}, sink={"type": "sdi-sink"})

ETHERNET = vary(
    EMPTY, "ref.out>tx.REFCLKA ref.out>source.clk far.out>rx.REFCLKA source.data>tx.TXWORDA "
    "tx.OUTA1>rx.INA1 rx.RXWORDA>sink.data rx.RXCLKA>sink.clk",
    [{"tx.reset": {}}, {"rx.reset": {}}, {"tx.start": {"channel": "A"}},
     {"rx.start": {"channel": "A"}}, {"wait": "3ms"}],
    ref=clock("125MHz"), far=clock("125MHz", ppm=-40), source={"type": "ethernet-source"},
    tx={"type": "cyv15g0404dxb", "pins": HOTLINK}, rx={"type": "cyv15g0404dxb", "pins": HOTLINK},
    sink={"type": "ethernet-sink", "compare": "source"})

PLAIN = {"AS116x": AS116X, "FIN24A": FIN24A, "Video": VIDEO, "Ethernet": ETHERNET}


def driver_of(board: Board, pin: str) -> str:
    return str(next(wire["from"] for wire in board["wires"] if wire["to"] == pin))


def on_any_link(plain: Board) -> Named:
    bus = next(wire["to"] for wire in plain["wires"] if wire["from"] == "source.data")
    line = next(wire for wire in plain["wires"] if wire["from"] in ("tx.DO", "tx.DS", "tx.OUTA1"))
    sent, received = driver_of(plain, "source.clk"), driver_of(plain, "sink.clk")
    rate = "148.5MHz" if plain is VIDEO else plain["parts"]["ref"]["rate"]
    width = plain["parts"]["source"].get("width", 10)
    name, lowest = ("tx.DP", 1) if plain is FIN24A else (bus, 0)
    top = f"{name}{lowest + width - 1}"
    rest = f">{bus} source.data{width - 2}..0>{name}{lowest + width - 2}..{lowest}"
    top_source = f"source.data{width - 1}"

    yield "a cut line", vary(plain, steps=fault(line["to"], cut=True))
    yield "an inverted line", vary(plain, steps=fault(line["to"], invert=True))
    yield "1% of line bits wrong", vary(plain, steps=fault(line["to"], ber=0.01))
    yield "0.1% of bus bits wrong", vary(plain, steps=fault(bus, ber=0.001))
    yield "a gate on a received bit", vary(plain, "sink.data0>g.a", g=gate("not"))
    yield "a stuck bit", vary(plain, steps=fault(top, stop=True))
    yield "a source 80 ppm fast", vary(plain, "own.out>source.clk", own=clock(rate, ppm=80))
    yield "a source on another rate", vary(plain, "own.out>source.clk", own=clock("24.576MHz"))
    yield "a sink on its own clock", vary(plain, "own.out>sink.clk", own=clock(rate, ppm=-70))
    yield "an inverter in the line", vary(plain, f"{line['from']}>g.a g.out>{line['to']}",
                                          g=gate("not", "100ps"))
    yield "a sink's clock gated at 500 kHz", vary(
        plain, f"{received}>g.a slow.out>g.b g.out>sink.clk", g=gate("and"), slow=clock("500kHz"))
    yield "a source's clock gated at 100 kHz", vary(
        plain, f"{sent}>g.a slow.out>g.b g.out>source.clk", g=gate("and"), slow=clock("100kHz"))
    yield "a source's oe at 100 kHz", vary(plain, "slow.out>source.oe", slow=clock("100kHz"))
    yield "a source's oe at 1 MHz", vary(plain, "slow.out>source.oe", slow=clock("1MHz"))
    yield "2 MHz on a data bit", vary(plain, f"{rest} slow.out>{top}", slow=clock("2MHz"))
    gated = vary(plain, f"{rest} {top_source}>g.a g.out>{top}", g=gate("not", "200ps"))
    yield "a gate in a data bit", gated
    yield "a gate in a data bit, and bus errors", vary(gated, steps=fault(bus, ber=1e-4))
    yield "a flip-flop in a data bit", vary(
        plain, f"{rest} {top_source}>f.d {sent}>f.clk f.q>{top}", f=flip_flop("3ns"))
    yield "a parity of three data bits", vary(
        plain, f"{rest} source.data0>g.a source.data1>g.b source.data2>g.c g.out>{top}",
        g=gate("xor", "200ps"))
    yield "two sources that fight", vary(
        plain, f"{sent}>other.clk source.data>{bus} other.data>{bus}",
        other={"type": "word-source", "width": width})
    yield "a register on the bus", vary(plain, f"source.data>r.d {sent}>r.clk r.q>{bus}",
                                        r={"type": "register", "width": width, "delay": "3ns"})
    yield "a sink behind a divider with an inverter", vary(
        plain, f"{received}>f.clk f.q>g.a g.out>f.d f.q>sink.clk", f=flip_flop(), g=gate("not"))


def more_on_any_link(plain: Board) -> Named:
    """Glue in the other paths, and checks that go on for the whole run."""
    sent, received = driver_of(plain, "source.clk"), driver_of(plain, "sink.clk")
    bus = next(wire["to"] for wire in plain["wires"] if wire["from"] == "source.data")
    width = plain["parts"]["source"].get("width", 10)
    source = {**plain["parts"]["source"]}
    reference = next(wire["to"] for wire in plain["wires"]
                     if wire["to"] in ("tx.TCLK", "tx.CKREF", "tx.REFCLKA"))
    outputs = driver_of(plain, "sink.data")
    bits = [f"rx.DP{n + 1}" if plain is FIN24A else f"{outputs}{n}"
            for n in range(11 if plain is ETHERNET else width)]

    yield "a buffer in the reference", vary(plain, f"ref.out>g.a g.out>{reference}", g=gate("or"))
    yield "a stopped reference", vary(plain, steps=fault(reference, stop=True))
    yield "a reference 3% off", vary(plain, steps=fault(reference, ppm=30000))
    yield "a reference gated at 10 kHz", vary(
        plain, f"ref.out>g.a slow.out>g.b g.out>{reference}", g=gate("and"), slow=clock("10kHz"))
    yield "a source that breaks hold", vary(plain, source={"delay": "200ps"})
    yield "an inverted bus", vary(plain, steps=fault(bus, invert=True))
    yield "a cut bus", vary(plain, steps=fault(bus, cut=True))
    yield "an inverted sink clock", vary(plain, f"{received}>g.a g.out>sink.clk", g=gate("not"))
    yield "a sink on every other word", vary(plain, f"{received}>f.clk f.qn>f.d f.q>sink.clk",
                                             f=flip_flop())
    yield "a source at half the rate", vary(plain, f"{sent}>f.clk f.qn>f.d f.q>source.clk",
                                            f=flip_flop())
    yield "two sources that take turns", vary(
        plain, f"{sent}>other.clk source.data>{bus} other.data>{bus} slow.out>source.oe "
        "slow.out>g.a g.out>other.oe", other=source, slow=clock("10kHz"), g=gate("not"))
    yield "flip-flops in every received bit", vary(
        plain, ">sink.data " + " ".join(f"{bit}>f{n}.d {received}>f{n}.clk f{n}.q>sink.data{n}"
                                        for n, bit in enumerate(bits)),
        None, **{f"f{n}": flip_flop() for n in range(len(bits))})
    yield "a received bit gated at 1 MHz", vary(
        plain, f">sink.data {bits[0]}>g.a slow.out>g.b g.out>sink.data0 "
        + " ".join(f"{bit}>sink.data{n}" for n, bit in enumerate(bits) if n),
        g=gate("and"), slow=clock("1MHz"))
    yield "a received bit in another clock's synchroniser", vary(
        plain, f"{bits[0]}>f0.d f0.q>f1.d own.out>f0.clk own.out>f1.clk",
        f0=flip_flop(), f1=flip_flop(), own=clock("48MHz"))
    yield "a latch set by a received bit", vary(plain, f"{bits[0]}>f.set slow.out>f.reset",
                                                f=flip_flop(), slow=clock("1kHz"))
    yield "a register on a clock that a received bit gates", vary(
        plain, f"{received}>g.a {bits[0]}>g.b g.out>r.clk {outputs}>r.d", g=gate("and"),
        r={"type": "register", "width": len(bits), "delay": "1ns"})
    yield "a spread reference", vary(plain, ref={"spread": "0.5%"})
    yield "a reference with edge jitter", vary(plain, ref={"edge_jitter": "50ps"})
    yield "`always` on a counter", vary(plain, steps=[
        {"always": {"cond": "sink.lock_losses < 100", "for": LENGTH}}])
    yield "`always` on a bus", vary(plain, steps=[
        {"always": {"cond": "sink.data >= 0", "for": LENGTH}}])
    yield "`until` on a counter", vary(plain, steps=[
        {"until": {"cond": "sink.checked > 1000000000000", "timeout": LENGTH}}])


def on_fin24a() -> Named:
    uneven = vary(FIN24A, "own.out>source.clk own.out>tx.STROBE", own=clock("24.576MHz"))
    yield "an unrelated STROBE", uneven
    yield "an unrelated STROBE that is too fast", vary(uneven, own=clock("29MHz"))
    yield "an unrelated STROBE and a buffer in CKP", vary(uneven, "rx.CKP>g.a g.out>sink.clk",
                                                          g=gate("or"))
    yield "a buffer in CKSI", vary(FIN24A, "tx.CKSO>g.a g.out>rx.CKSI", g=gate("or", "50ps"))
    yield "errors on CKSI", vary(FIN24A, steps=fault("rx.CKSI", ber=1e-4))


def with_counters(plain: Board) -> Named:
    """What blinks an LED or makes a slow clock beside a link."""
    word_clock = driver_of(plain, "sink.clk")
    stages = {f"f{n}": flip_flop() for n in range(4)}
    clocked = " ".join(f"{word_clock}>{name}.clk" for name in stages)
    shifted = f"{clocked} f0.q>f1.d f1.q>f2.d f2.q>f3.d"
    yield "a Johnson counter", vary(plain, f"{shifted} f3.qn>f0.d", None, **stages)
    yield "a ring counter", vary(plain, f"{shifted} f3.q>f0.d", None,
                                 **{**stages, "f0": flip_flop(initial=1)})
    yield "a feedback shift register", vary(plain, f"{shifted} f2.q>g.a f3.q>g.b g.out>f0.d", None,
                                            g=gate("xnor"), **stages)
    yield "a divider by three", vary(
        plain, f"{word_clock}>f0.clk {word_clock}>f1.clk f0.q>f1.d f0.q>g.a f1.q>g.b g.out>f0.d",
        f0=flip_flop(), f1=flip_flop(), g=gate("nor"))
    ripple = " ".join(f"f{n}.q>g{n}.a g{n}.out>f{n}.d {pin}>f{n}.clk"
                      for n, pin in enumerate([word_clock, "g0.out", "g1.out", "g2.out"]))
    yield "a ripple counter with inverters", vary(plain, ripple, None, **stages,
                                                  **{f"g{n}": gate("not") for n in range(4)})
    yield "a divider clocked by data", vary(plain, "source.data0>f.clk f.qn>f.d", f=flip_flop())
    yield "a running parity", vary(
        plain, f"{driver_of(plain, 'source.clk')}>f.clk source.data0>g.a f.q>g.b g.out>f.d",
        f=flip_flop(), g=gate("xor"))


def on_as116x() -> Named:
    yield "a multiplexer switched at 20 MHz", vary(
        AS116X, "ref.out>other.clk source.data>m.a other.data>m.b fast.out>m.sel m.out>tx.DIN",
        other={"type": "word-source", "width": 10}, m={"type": "multiplexer"}, fast=clock("20MHz"))
    yield "a sink's clock gated in format 1", {**vary(
        AS116X, "rx.RCLK>g.a slow.out>g.b g.out>sink.clk", g=gate("and"), slow=clock("500kHz")),
        "bitlane": 1}
    yield "REN at 200 kHz", vary(AS116X, "slow.out>g.a g.out>rx.REN", g=gate("or"),
                                 slow=clock("200kHz")) | {"script": [
                                     {"set": {"rx.PWDNN": 1, "rx.RCKRFN": 1}}, {"tx.stop": {}},
                                     {"tx.start": {"tclk": "65MHz"}}]}
    yield "SYNC at 1 MHz", vary(AS116X, "slow.out>tx.SYNC2", slow=clock("1MHz"))
    yield "a data bit mixed with 10 MHz", vary(
        AS116X, ">tx.DIN source.data8..0>tx.DIN8..0 source.data9>g.a fast.out>g.b g.out>tx.DIN9",
        g=gate("xor"), fast=clock("10MHz"))
    yield "two tri-state buffers that take turns at 1 MHz", vary(
        AS116X, "ref.out>other.clk source.data>t.in other.data>u.in slow.out>t.oe slow.out>g.a "
        "g.out>u.oe t.out>tx.DIN u.out>tx.DIN", other={"type": "word-source", "width": 10},
        t={"type": "tri-state"}, u={"type": "tri-state"}, g=gate("not"), slow=clock("1MHz"))
    yield "a sink's clock gated by a data bit", vary(
        AS116X, "rx.RCLK>g.a rx.ROUT9>g.b g.out>sink.clk", g=gate("and"))
    yield "a line retimed by a flip-flop", vary(
        AS116X, "tx.DO>f.d bits.out>f.clk f.q>rx.RI", f=flip_flop("100ps"), bits=clock("780MHz"))
    yield "a data bit as the sink's clock", vary(AS116X, "rx.ROUT0>sink.clk")
    yield "a register that a data bit resets", vary(
        AS116X, "rx.ROUT>r.d rx.RCLK>r.clk rx.ROUT0>r.reset r.q>sink.data",
        r={"type": "register", "delay": "1ns"})
    yield "a buffer that a data bit enables", vary(
        AS116X, "rx.ROUT>t.in rx.ROUT0>t.oe t.out>sink.data", t={"type": "tri-state"})
    yield "a swapped pair, with LOCKN on the source's oe", vary(
        AS116X, "rx.LOCKN>g.a g.out>source.oe", fault("rx.RI", invert=True), g=gate("not"))


def on_hotlink() -> Named:
    """The chips' other modes."""
    def started(plain: Board, verb: str, **settings: Any) -> Board:
        return plain | {"script": [{verb: step[verb] | settings} if verb in step else step
                                   for step in plain["script"]]}

    yield "the low-latency framer", started(VIDEO, "rx.start", framer="low-latency")
    yield "that framer and a half-rate RXCLK", started(VIDEO, "rx.start", framer="low-latency",
                                                       rxrate=1)
    yield "words on both edges of a 46% REFCLK", started(
        vary(VIDEO, ">tx.TXCLKA", ref={"duty": "46%"}), "tx.start", clock="refclk")


def ordinary_boards() -> Named:
    """Each name begins with that of its plain board."""
    for family, plain in PLAIN.items():
        yield family, plain
        kinds = [on_any_link(plain), more_on_any_link(plain)]
        kinds += [with_counters(plain)] if plain is AS116X or plain is VIDEO else []
        kinds += [on_as116x()] if plain is AS116X else []
        kinds += [on_fin24a()] if plain is FIN24A else []
        kinds += [on_hotlink()] if plain is VIDEO else []
        for kind in kinds:
            for name, board in kind:
                yield f"{family}, {name}", board
