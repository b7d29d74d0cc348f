"""Clocks that a data bit gates, and a FIN24A's uneven CKP, give what the reference mode gives."""

import json
import random

from harness import Case, main, seeds

GATES = ("and", "or", "nand", "nor")


def board_of(parts, wires, script, version=2):
    return json.dumps({"bitlane": version, "parts": parts, "script": script, "wires": [
        wire if isinstance(wire, dict) else dict(zip(("from", "to"), wire.split(">"), strict=True))
        for wire in wires]})


def plain_bus(rng):
    """Each of these gives its parts, wires and script, and then its clock, its bus and its bits."""
    width = rng.choice((10, 20))
    source = {"type": "word-source", "width": width}
    source |= rng.choice(({}, {}, {"delay": "1ns"}, {"delay": "1ps"}))
    rates = ("100MHz", "74.25MHz", "66.6667MHz", "27MHz", "27MHz", "24.576MHz", "20MHz")
    parts = {"ref": {"type": "clock", "rate": rng.choice(rates)},
             "src": source}
    return parts, ["ref.out>src.clk"], [], "ref.out", "src.data", [
        f"src.data{n}" for n in range(width)]


def as116x(_):
    parts = {"ref": {"type": "clock", "rate": "65MHz"}, "src": {"type": "word-source", "width": 10},
             "tx": {"type": "as1160"}, "rx": {"type": "as1161", "failsafe": True}}
    wires = ["ref.out>src.clk", "ref.out>tx.TCLK", "ref.out>rx.REFCLK", "src.data>tx.DIN",
             "tx.DO>rx.RI", {"from": "rx.LOCKN", "to": "tx.SYNC1", "pull": "down"}]
    script = [{"tx.stop": {}}, {"rx.start": {}}, {"tx.start": {"tclk": "65MHz"}}, {"wait": "30us"}]
    return parts, wires, script, "rx.RCLK", "rx.ROUT", [f"rx.ROUT{n}" for n in range(10)]


def fin24a(rng):
    strobe = rng.choice(("24.576MHz", "13.1MHz", "27MHz", "26.9MHz"))
    parts = {"ref": {"type": "clock", "rate": "27MHz"}, "own": {"type": "clock", "rate": strobe},
             "src": {"type": "word-source", "width": 20}, "tx": {"type": "fin24a"},
             "rx": {"type": "fin24a", "pins": {"CKREF": "low"}}}
    wires = ["own.out>src.clk", "own.out>tx.STROBE", "ref.out>tx.CKREF", "src.data>tx.DP20..1",
             "tx.DS>rx.DS", "tx.CKSO>rx.CKSI"]
    script = [{"tx.stop": {}}, {"rx.start": {"as": "deserializer"}},
              {"tx.start": {"as": "serializer", "ckref": "27MHz"}}, {"wait": "50us"}]
    return parts, wires, script, "rx.CKP", "rx.DP20..1", [f"rx.DP{n + 1}" for n in range(20)]


def random_board(seed):
    """Gates in a link's clock, and on that a sink, a register, flip-flops and a source."""
    rng = random.Random(seed)
    link = rng.choice((plain_bus, plain_bus, as116x, fin24a))
    parts, wires, script, steady, bus, bits = link(rng)
    width = len(bits)

    def add(name, kind, **options):
        parts[name] = {"type": kind, **options}

    def delay():
        return rng.choice(("0ps", "300ps", "1ns", "4ns", "40ns"))

    def sink(name, data, clock, **options):
        edge = rng.choice(("rising", "falling"))
        add(name, "word-sink", file=f"{name}.hex", edge=edge, **options)
        wires.extend((f"{data}>{name}.data", f"{clock}>{name}.clk"))

    add("slow", "clock", rate=rng.choice(("7MHz", "3.1MHz", "900kHz")))
    clock = rng.choice((steady,) * 7 + (bits[0],))
    for name in ("g", "h")[:rng.choice((1, 1, 2))]:
        op = rng.choice(GATES * 3 + ("not", "not", "xor"))
        add(name, "gate", op=op, delay=delay())
        enables = rng.sample([*bits[:3], "slow.out"], 0 if op == "not" else rng.choice((1, 1, 2)))
        wires += [f"{pin}>{name}.{letter}"
                  for pin, letter in zip([clock, *enables], "abc", strict=False)]
        clock = f"{name}.out"
    sink("gated", bus, clock, width=width, compare="src")
    targets = [clock, "gated.clk", "gated.data", steady]
    if rng.random() < 0.6:
        add("r", "register", width=width, delay=delay(), reset_mode="sync")
        wires += [f"{bus}>r.d", f"{clock}>r.clk"]
        wires += rng.sample([f"{bits[4]}>r.en", f"{bits[5]}>r.reset"], rng.choice((0, 0, 1, 2)))
        sink("held", "r.q", rng.choice((clock, steady)), width=width)
        targets += ["r.q", "held.data"]
    if rng.random() < 0.6:
        add("f", "flip-flop", delay=delay())
        wires += [f"{rng.choice((bits[6], bits[6], 'slow.out', 'f.qn'))}>f.d", f"{clock}>f.clk"]
        sink("bit", rng.choice(("f.q", "f.qn")), rng.choice((clock, steady)), width=1)
        sink("divided", bus, "f.q", width=width)
    if rng.random() < 0.4:
        add("c0", "flip-flop", delay=rng.choice(("0ps", "1ns")))
        add("c1", "flip-flop", delay=rng.choice(("0ps", "1ns")))
        add("x", "gate", op="xnor", delay=rng.choice(("0ps", "2ns")))
        wires += [f"{clock}>c0.clk", *rng.choice((
            ["c0.qn>c0.d", "c0.q>c1.clk", "c1.qn>c1.d"],
            [f"{clock}>c1.clk", "c0.q>c1.d", "c1.qn>c0.d"],
            [f"{clock}>c1.clk", "c0.q>c1.d", "c0.q>x.a", "c1.q>x.b", f"{bits[7]}>x.c",
             "x.out>c0.d"]))]
        add("count", "word-sink", file="count.hex", width=2)
        wires += ["c0.q>count.data0", "c1.q>count.data1", f"{steady}>count.clk"]
    if rng.random() < 0.4:
        add("more", "word-source", width=12, **rng.choice(({}, {"delay": "2ns"})))
        wires += [f"{clock}>more.clk"]
        sink("sent", "more.data", rng.choice((clock, steady)), width=12, compare="more")
        wires += rng.choice(([], [], ["slow.out>more.oe"]))
        targets += ["more.data"]
    if rng.random() < 0.3:
        add("out", "fin24a")
        add("far", "fin24a", pins={"CKREF": "low"})
        add("bits", "clock", rate="27MHz")
        wires += [f"{clock}>out.STROBE", "out.DS>far.DS", "out.CKSO>far.CKSI",
                  "bits.out>out.CKREF",
                  *(f"{bit}>out.DP{n + 1}" for n, bit in enumerate(bits[:8]))]
        sink("again", "far.DP8..1", "far.CKP", width=8)
        script += [{"far.start": {"as": "deserializer"}},
                   {"out.start": {"as": "serializer", "ckref": "27MHz"}}]
    for at in rng.sample(range(len(wires) - 4, len(wires)), rng.choice((0, 0, 1, 2))):
        source, to = wires[at].split(">")
        wires[at] = {"from": source, "to": to,
                     **rng.choice(({"delay": "500ps"}, {"delay": "90ns"}, {"invert": True}))}
    script += [{"wait": f"{rng.randrange(15000, 20000)}ns"}]
    if rng.random() < 0.4:
        kind = rng.choice(({"ber": 0.01}, {"flip": 3}, {"invert": True}, {"stop": True},
                           {"cut": True}))
        script += [{"fault": {"at": rng.choice(targets), "for": "3us", **kind}}]
    script += [{"wait": "10us"}]
    files = [part["file"] for part in parts.values() if "file" in part]
    return board_of(parts, wires, script, rng.choice((1, 2, 2))), files


class UnevenClocks(Case):
    def test_random_boards(self):
        words = 0
        for seed in seeds("0..10"):
            with self.subTest(seed=seed):
                board, files = random_board(seed)
                report = self.same_every_way(board, outputs=files, slices=("edge", "2777ns"))
                words += report["parts"]["gated"]["words"]
        self.assertGreater(words, 300 * len(seeds("0..10")))

    def words(self, name):
        return [int(word, 16) for word in (self.dir / name).read_text().split()]

    def test_a_valid_bit_picks_the_words_that_have_it(self):
        for op, edge in (("and", "rising"), ("nand", "falling")):
            parts = {"ref": {"type": "clock", "rate": "100MHz"},
                     "src": {"type": "word-source", "width": 10},
                     "g": {"type": "gate", "op": op, "delay": "1ns"},
                     "all": {"type": "word-sink", "width": 10, "file": "all.hex"},
                     "some": {"type": "word-sink", "width": 10, "file": "some.hex", "edge": edge}}
            wires = ["ref.out>src.clk", "ref.out>all.clk", "ref.out>g.a", "src.data9>g.b",
                     "g.out>some.clk", "src.data>all.data", "src.data>some.data"]
            self.run_board(board_of(parts, wires, [{"wait": "400008ns"}]))
            wanted = [word for word in self.words("all.hex") if word >> 9]
            self.assertGreater(len(wanted), 15000)
            self.assertEqual(self.words("some.hex"), wanted)

    def test_a_fin24a_sends_the_words_whose_valid_bit_gates_its_strobe(self):
        parts = {"ref": {"type": "clock", "rate": "27MHz"},
                 "src": {"type": "word-source", "width": 20, "paused": True, "pattern": "count"},
                 "g": {"type": "gate", "op": "and", "delay": "1ns"}, "tx": {"type": "fin24a"},
                 "rx": {"type": "fin24a", "pins": {"CKREF": "low"}},
                 "sink": {"type": "word-sink", "width": 20, "file": "out.hex"}}
        wires = ["ref.out>src.clk", "ref.out>tx.CKREF", "ref.out>g.a", "src.data1>g.b",
                 "g.out>tx.STROBE", "src.data>tx.DP20..1", "tx.DS>rx.DS", "tx.CKSO>rx.CKSI",
                 "rx.DP20..1>sink.data", "rx.CKP>sink.clk"]
        script = [{"tx.stop": {}}, {"rx.start": {"as": "deserializer"}},
                  {"tx.start": {"as": "serializer", "ckref": "27MHz"}}, {"wait": "50us"},
                  {"play": "src"}, {"wait": "40us"}]
        self.same_every_way(board_of(parts, wires, script), outputs=["out.hex"],
                            slices=("edge", "7777ns"))
        self.assertEqual(self.words("out.hex")[:500], [n for n in range(1000) if n & 2])

    def test_an_enable_that_changes_too_near_a_gated_edge_is_found_at_any_slice(self):
        parts, wires, script, *_ = as116x(None)
        parts |= {"g": {"type": "gate", "op": "and", "delay": "7ns"}, "r": {"type": "register"}}
        wires += ["rx.RCLK>g.a", "rx.ROUT0>g.b", "g.out>r.clk", "rx.ROUT4>r.en"]
        report = self.same_every_way(board_of(parts, wires, [*script, {"wait": "10us"}]))
        self.assertIn("r.en is sampled", report["findings"][0]["message"])

    def test_a_chip_locks_to_the_single_edges_of_a_divider_by_three(self):
        parts, wires, script, *_ = as116x(None)
        parts |= {"fast": {"type": "clock", "rate": "195MHz"}, "nor": {"type": "gate", "op": "nor"},
                  "f0": {"type": "flip-flop"}, "f1": {"type": "flip-flop"},
                  "sink": {"type": "word-sink", "width": 10, "compare": "src"}}
        wires[:2] = ["fast.out>f0.clk", "fast.out>f1.clk", "f0.q>f1.d", "f0.q>nor.a", "f1.q>nor.b",
                     "nor.out>f0.d", "f1.q>src.clk", "f1.q>tx.TCLK", "rx.ROUT>sink.data",
                     "rx.RCLK>sink.clk"]
        report = self.same_every_way(board_of(parts, wires, [*script, {"wait": "20us"}]),
                                     slices=("edge", "7777ns"))
        self.assertGreater(report["parts"]["sink"]["compared"], 1000)
        self.assertEqual(report["parts"]["sink"]["mismatches"], 0)


if __name__ == "__main__":
    main()
