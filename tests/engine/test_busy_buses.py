"""Buses that are switched, divided or damaged give what the reference mode gives."""

import random

from harness import Case, main

SWITCHED = """
    bitlane: {format}
    parts:
      ref: {{type: clock, rate: {rate}}}
      slow: {{type: clock, rate: {switched}kHz}}
      not: {{type: gate, op: not, delay: {gap}ps}}
      one: {{type: word-source, width: 10, delay: {delays[0]}ps}}
      two: {{type: word-source, width: 10, delay: {delays[1]}ps}}
      left: {{type: tri-state}}
      right: {{type: tri-state}}
      tx: {{type: as1160}}
      sink: {{type: word-sink, width: 10, compare: one, file: out.u16}}
    wires:
      - {{from: ref.out, to: [one.clk, two.clk, tx.TCLK, sink.clk]}}
      - {{from: one.data, to: left.in}}
      - {{from: two.data, to: right.in}}
      - {{from: slow.out, to: [left.oe, not.a]}}
      - {{from: not.out, to: right.oe}}
      - {{from: left.out, to: [tx.DIN, sink.data]}}
      - {{from: right.out, to: tx.DIN}}
    script: [tx.stop: {{}}, tx.start: {{tclk: {rate}}}, wait: 25us]
"""

DIVIDED = """
    bitlane: 2
    parts:
      ref: {{type: clock, rate: 74.25MHz}}
      half: {{type: flip-flop, delay: {delay}ps}}
      quarter: {{type: flip-flop, delay: {delay}ps}}
      src: {{type: word-source, width: {width}, pattern: count, delay: 1ns}}
      sink: {{type: word-sink, width: {width}, file: out.hex}}
    wires:
      - {{from: ref.out, to: [src.clk, half.clk]}}
      - {{from: half.qn, to: half.d}}
      - {{from: half.q, to: quarter.clk}}
      - {{from: quarter.qn, to: quarter.d}}
      - {{from: src.data, to: sink.data}}
      - {{from: {divider}.q, to: sink.clk}}
    script: [wait: 12us]
"""

DAMAGED = """
    bitlane: 2
    parts:
      ref: {{type: clock, rate: 100MHz}}
      src: {{type: word-source, width: {width}}}
      sink: {{type: word-sink, width: {width}, compare: src}}
    wires:
      - {{from: ref.out, to: [src.clk, sink.clk]}}
      - {{from: src.data, to: sink.data}}
    script: [wait: 1us, {steps}, wait: 2us]
"""

HELD = """
    bitlane: 2
    parts:
      ref: {{type: clock, rate: 27MHz}}
      low_oe: {{type: clock, rate: {rates[0]}kHz}}
      high_oe: {{type: clock, rate: {rates[1]}kHz}}
      low: {{type: word-source, width: 10}}
      high: {{type: word-source, width: 10}}
      tx: {{type: fin24a}}
      rx: {{type: fin24a, pins: {{CKREF: low}}}}
      sink: {{type: word-sink, width: 20, file: out.hex}}
    wires:
      - {{from: ref.out, to: [low.clk, high.clk, tx.STROBE, tx.CKREF]}}
      - {{from: low_oe.out, to: low.oe}}
      - {{from: high_oe.out, to: high.oe}}
      - {{from: low.data, to: tx.DP10..1}}
      - {{from: high.data, to: tx.DP20..11}}
      - {{from: tx.DS, to: rx.DS}}
      - {{from: tx.CKSO, to: rx.CKSI}}
      - {{from: rx.DP20..1, to: sink.data}}
      - {{from: rx.CKP, to: sink.clk}}
    script:
      - tx.stop: {{}}
      - rx.start: {{as: deserializer}}
      - tx.start: {{as: serializer, ckref: 27MHz}}
      - wait: 40us
"""


class BusyBuses(Case):
    def test_each_turn_is_checked_for_timing_and_contention(self):
        draw = random.Random(1)
        found = set()
        for _ in range(8):
            board = SWITCHED.format(
                format=draw.choice([1, 2]), rate=draw.choice(["50MHz", "65MHz"]),
                switched=draw.choice([1000, 1370, 2900, 7100]), gap=draw.choice([1, 900, 5000]),
                delays=draw.choices([500, 4000, 7000, 7000, 9000], k=2))
            with self.subTest(board):
                report = self.same_every_way(board, outputs=["out.u16"], slices=("edge", "777ns"))
                self.assertGreater(report["parts"]["sink"]["words"], 1000)
                found |= {finding["id"] for finding in report["findings"] if finding["count"] > 20}
        self.assertLessEqual({"data-timing", "bus-contention"}, found)

    def test_a_bus_hold_keeps_each_half_from_when_it_was_last_driven(self):
        for rates in ((1370, 90), (50, 2100)):
            with self.subTest(rates):
                self.same_every_way(HELD.format(rates=rates), outputs=["out.hex"],
                                    slices=("170ns", "3100ns"))
                words = [int(word, 16) for word in (self.dir / "out.hex").read_text().split()]
                self.assertGreater(len(words), 500)
                for shift in (0, 10):
                    half = [word >> shift & 0x3FF for word in words]
                    held = sum(a == b != 0 for a, b in zip(half, half[1:]))
                    self.assertAlmostEqual(held / len(words), 0.5, delta=0.2)

    def test_a_divided_clock_takes_every_nth_word(self):
        for width, divider, step, delay in ((12, "half", 2, 300), (12, "quarter", 4, 500),
                                            (24, "half", 2, 1001), (24, "quarter", 4, 3000)):
            with self.subTest(width=width, divider=divider):
                self.same_every_way(DIVIDED.format(width=width, divider=divider, delay=delay),
                                    outputs=["out.hex"], slices=("edge",))
                words = [int(word, 16) for word in (self.dir / "out.hex").read_text().split()]
                self.assertGreater(len(words), 200)
                self.assertEqual({b - a for a, b in zip(words, words[1:])}, {step})

    def test_each_of_many_flips_hits_its_own_words(self):
        for width in (10, 20):
            steps = ", ".join(f"fault: {{at: sink.data, flip: {1 + n % 3}}}, wait: {200 + 7 * n}ns"
                              for n in range(30))
            report = self.same_every_way(DAMAGED.format(width=width, steps=steps),
                                         slices=("edge", "33ns"))
            self.assertEqual(report["parts"]["sink"]["mismatches"], 60)


if __name__ == "__main__":
    main()
