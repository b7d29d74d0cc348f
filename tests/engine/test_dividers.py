"""Flip-flops, registers, sources and sinks on clocks that are gated, spread or jittered.

They take such clocks in blocks, and must do what each edge would. SEEDS=100..200 tries more boards.
"""

import bisect
import json
import random

from harness import Case, main, seeds
from waveforms import read_vcd

MOVING = ({"edge_jitter": "20ps"}, {"edge_jitter": "100ps"}, {"spread": "0.5%"},
          {"spread": "2%", "spread_rate": "200kHz"}, {"edge_jitter": "60ps", "spread": "1%"})


class Board:
    """A clock, perhaps a gate, some dividers, and then a source and glue that feed a sink."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.parts, self.wires, self.script = {}, [], []
        self.delays = {}  # of the flip-flops, in picoseconds
        moving = self.pick({}, *MOVING, *MOVING[:2])
        clock = self.add("clock", rate=self.pick("80MHz", "148.5MHz/1.001", "200MHz"),
                         duty=self.pick("50%", "30%"), **moving) + ".out"
        if not moving or self.pick(True, False, False):
            slow = self.add("clock", rate=self.pick("130kHz", "410kHz", "3.1MHz"))
            clock = self.gate(self.pick("and", "or", "xor"), clock, slow + ".out")
        for _ in range(self.pick(0, 1, 1, 2, 3)):
            clock = self.divider(clock)
        self.data_path(clock)
        for _ in range(3):
            self.script.append({"wait": f"{self.random.randrange(3000, 9000)}ns"})
            if self.delays and self.pick(True, False):
                self.script.append({"fault": {
                    "at": self.pick(*self.delays) + self.pick(".d", ".clk"),
                    **self.pick({"invert": True}, {"stop": True}),
                    "for": f"{self.random.randrange(5, 900)}ns"}})
        self.script.append({"wait": "3us"})

    def pick(self, *choices):
        return self.random.choice(choices)

    def add(self, kind, **options):
        name = f"p{len(self.parts)}"
        self.parts[name] = {"type": kind, **options}
        return name

    def wire(self, source, to):
        self.wires.append({"from": source, "to": to} | self.pick({}, {}, {"delay": "23ps"}))

    def gate(self, op, *inputs):
        gate = self.add("gate", op=op, delay=self.pick("0ps", "200ps", "1.3ns"))
        for source, pin in zip(inputs, "ab"):
            self.wire(source, f"{gate}.{pin}")
        return gate + ".out"

    def flip_flop(self, clock):
        delay = self.pick(1, 700, 2100, 3900, 3900, 14100)  # the last misses the next edge
        name = self.add("flip-flop", delay=f"{delay}ps")
        self.delays[name] = delay
        self.wire(clock, name + ".clk")
        return name

    def divider(self, clock):
        first = last = self.flip_flop(clock)
        kind = self.pick("wire", "wire", "inverter", "inverter", "johnson", "third")
        if kind in ("johnson", "third"):
            last = self.flip_flop(clock)
            self.wire(first + ".q", last + ".d")
        back = (self.gate("nor", first + ".q", last + ".q") if kind == "third" else
                self.gate("not", last + ".q") if kind == "inverter" else last + ".qn")
        self.wire(back, first + ".d")
        return last + self.pick(".q", ".qn")

    def data_path(self, clock):
        source = self.add("word-source", width=8, pattern="random",
                          **self.pick({}, {"delay": "1ns"}, {"delay": "4.9ns"}))
        self.wire(clock, source + ".clk")
        self.register = self.add("register", width=8, delay="2ns")
        self.wire(clock, self.register + ".clk")
        self.wire(source + ".data", self.register + ".d")
        bit = self.flip_flop(clock)
        self.wire(source + ".data3", bit + ".d")
        self.sink = self.add("word-sink", width=9, file="words.hex")
        self.wire(self.register + ".q", self.sink + ".data7..0")
        self.wire(bit + ".q", self.sink + ".data8")
        own = self.add("clock", rate="61MHz", **self.pick({}, *MOVING[:2])) + ".out"
        self.wire(self.pick(clock, clock, own), self.sink + ".clk")

    def text(self):
        return json.dumps({"bitlane": 2, "parts": self.parts, "wires": self.wires,
                           "script": self.script})


def value_before(changes, time):
    return changes[bisect.bisect_left(changes, (time,)) - 1][1]


def rises_of(changes):
    return [time for (_, was), (time, now) in zip(changes, changes[1:]) if was + now == "01"]


class RealEdges(Case):
    def test_slices_change_nothing(self):
        for seed in seeds("0..10"):
            with self.subTest(seed=seed):
                self.same_every_way(Board(seed).text(), outputs=["words.hex"],
                                    slices=("edge", "1700ns"))
                self.assertGreater(len(set((self.dir / "words.hex").read_text().split())), 8)

    def test_each_output_changes_its_delay_after_a_real_rise_to_what_d_was(self):
        for seed in seeds("10..22"):
            board = Board(seed)
            delays = board.delays | {board.register: 2000}
            pins = [f"{part}.{pin}" for part in delays for pin in ("clk", "d", "q")]
            self.run_board(board.text(), "--vcd", "out.vcd", "--vcd-signals", ",".join(pins),
                           status=None)
            waves = read_vcd(self.dir / "out.vcd")
            for part, delay in delays.items():
                with self.subTest(seed=seed, part=part):
                    clock, d, q = (waves[f"{part}.{pin}"] for pin in ("clk", "d", "q"))
                    rises = rises_of(clock)[2:-4]
                    wanted = [(rises[0] + delay, value_before(q, rises[0] + delay + 1))]
                    for rise in rises[1:]:
                        if value_before(d, rise) != wanted[-1][1]:
                            wanted.append((rise + delay, value_before(d, rise)))
                    seen = [row for row in q if wanted[0][0] < row[0] <= rises[-1] + delay]
                    self.assertEqual(seen, wanted[1:])
                    self.assertGreater(len(seen), 4)


class SlowDivider(Case):
    def test_one_that_misses_two_edges_divides_by_six(self):
        """Its change is back after 24 ns, so the third edge of 100 MHz is the first to see it."""
        for parts, wires in [("f: {type: flip-flop, delay: 24ns}", "{from: f.qn, to: f.d}"),
                             ("f: {type: flip-flop, delay: 4ns}, g: {type: gate, op: not}",
                              "{from: f.q, to: g.a}, {from: g.out, to: f.d, delay: 20ns}")]:
            report = self.same_every_way("""
                bitlane: 2
                parts: {ref: {type: clock, rate: 100MHz}, sink: {type: word-sink, width: 1}, %s}
                wires: [{from: ref.out, to: f.clk}, {from: f.q, to: [sink.clk, sink.data]}, %s]
                script: [wait: 6us]
                """ % (parts, wires))
            self.assertAlmostEqual(report["parts"]["sink"]["words"], 100, delta=1)


class BehindADivider(Case):
    BOARD = """
        bitlane: 2
        parts:
          osc: {{type: clock, rate: 160MHz, {moving}}}
          f$(i): {{each: {{i: 0..1}}, type: flip-flop, delay: 700ps}}
          ser: {{type: as1160}}
          des: {{type: as1161, failsafe: true}}
          source: {{type: word-source, width: 10, pattern: random}}
          sink: {{type: word-sink, width: 10, compare: source}}
        wires:
          - {{from: osc.out, to: f0.clk}}
          - {{from: f0.q, to: f1.clk}}
          - {{each: {{i: 0..1}}, from: f$(i).qn, to: f$(i).d}}
          - {{from: f1.q, to: [ser.TCLK, des.REFCLK, source.clk]}}
          - {{from: source.data, to: ser.DIN}}
          - {{from: ser.DO, to: des.RI}}
          - {{from: des.LOCKN, to: ser.SYNC1, pull: down}}
          - {{from: des.ROUT, to: sink.data}}
          - {{from: des.RCLK, to: sink.clk}}
        script:
          - ser.stop: {{}}
          - des.start: {{}}
          - ser.start: {{tclk: 40MHz}}
          - wait: 70us
        """

    def test_a_pll_judges_the_stated_jitter_and_follows_a_sweep(self):
        for moving, findings in (("edge_jitter: 150ps", []), ("spread: 0.5%", []),
                                 ("edge_jitter: 151ps", ["input-jitter"])):
            report = self.same_every_way(self.BOARD.format(moving=moving), slices=("edge",))
            self.assertEqual(sorted({row["id"] for row in report["findings"]}), findings)
            self.assertGreater(report["parts"]["sink"]["compared"], 2500)
            self.assertEqual(report["parts"]["sink"]["mismatches"], 0)

    def test_a_pll_follows_a_counter_that_divides_by_three(self):
        board = self.BOARD.format(moving="ppm: 37").replace("160MHz", "120MHz").replace(
            "- {from: f0.q, to: f1.clk}", "- {from: osc.out, to: f1.clk}").replace(
            "- {each: {i: 0..1}, from: f$(i).qn, to: f$(i).d}", """- {from: f0.q, to: [f1.d, g.a]}
          - {from: f1.q, to: g.b}
          - {from: g.out, to: f0.d}""").replace(
            "parts:", "parts:\n          g: {type: gate, op: nor}")
        report = self.same_every_way(board, slices=("edge", "411ns"))
        self.assertEqual({row["id"] for row in report["findings"]}, {"clock-duty"})
        self.assertGreater(report["parts"]["sink"]["compared"], 2500)
        self.assertEqual(report["parts"]["sink"]["mismatches"], 0)

    def test_breaches_of_hold_by_a_register_are_those_of_the_edges_in_the_waveform(self):
        """The AS1160's tDIH is 4 ns. Rise and change share a draw, unless the register is late."""
        for late, delay in (("0ps", "3ns"), ("25ns", "4ns")):
            board = self.BOARD.format(moving="edge_jitter: 100ps").replace(
                "- {from: source.data, to: ser.DIN}", f"""- {{from: source.data, to: r.d}}
          - {{from: f1.q, to: r.clk, delay: {late}}}
          - {{from: r.q, to: ser.DIN}}""").replace(
                "parts:", f"parts:\n          r: {{type: register, delay: {delay}}}")
            report = self.same_every_way(board, "--vcd", "out.vcd", "--vcd-signals",
                                         "ser.TCLK,ser.DIN", slices=("edge",))
            waves = read_vcd(self.dir / "out.vcd")
            timing = next(row for row in report["findings"] if row["id"] == "data-timing")
            rises = rises_of(waves["ser.TCLK"])
            early = [time for time, _ in waves["ser.DIN"] if time >= timing["time_s"] * 1e12 - 1
                     and time - rises[bisect.bisect_right(rises, time) - 1] < 4000]
            self.assertEqual(timing["count"], len(early))
            self.assertGreater(len(early), 1000)
            self.assertEqual(self.run_board(board, status=None)["findings"], report["findings"])


class Fin24a(Case):
    BOARD = """
        bitlane: 2
        parts:
          bits: {{type: clock, rate: {bits}}}
          strobe: {{type: clock, rate: {strobe}}}
          source: {{type: word-source, width: 20}}
          ser: {{type: fin24a, pins: {{{pins}}}}}
          des: {{type: fin24a, pins: {{CKREF: low}}}}
          buffer: {{type: gate, op: or, delay: 1ns}}
          sink: {{type: word-sink, width: 20, compare: source}}
        wires:
          - {{from: bits.out, to: ser.{pin}}}
          - {{from: strobe.out, to: [ser.STROBE, source.clk]}}
          - {{from: source.data, to: ser.DP20..1}}
          - {{net: [ser.DS, des.DS]}}
          - {{from: ser.CKSO, to: des.CKSI}}
          - {{from: des.DP20..1, to: sink.data}}
          - {{from: des.CKP, to: buffer.a}}
          - {{from: buffer.out, to: sink.clk}}
        script:
          - des.start: {{as: deserializer}}
          - ser.start: {{as: serializer{ckref}}}
          - wait: 50us
        """

    def carries_words(self, **choices):
        report = self.same_every_way(self.BOARD.format(**choices), slices=("edge", "1700ns"))
        self.assertGreater(report["parts"]["sink"]["compared"], 600)
        self.assertEqual(report["parts"]["sink"]["mismatches"], 0)

    def test_a_bit_clock_that_jitters(self):
        self.carries_words(bits="240MHz, edge_jitter: 20ps", strobe="15MHz", pin="CKSI",
                           pins="CKREF: low", ckref="")

    def test_a_strobe_just_below_the_reference_and_glue_on_ckp(self):
        self.carries_words(bits="27MHz", strobe="26.9MHz", pin="CKREF", pins="",
                           ckref=", ckref: 27MHz")


if __name__ == "__main__":
    main()
