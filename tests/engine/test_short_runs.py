"""Boards whose words come in short runs, or on single edges, give what the reference mode gives."""

from harness import Case, main

LINK = """
    bitlane: 2
    parts:
      ref: {{type: clock, rate: 66MHz}}
      far: {{type: clock, rate: 66MHz, ppm: 30}}
      slow: {{type: clock, rate: 1.1MHz}}
      gate: {{type: gate, op: {op}}}
      src: {{type: word-source, width: 10}}
      tx: {{type: as1160}}
      rx: {{type: as1161, failsafe: true}}
      sink: {{type: word-sink, width: 10, compare: src, file: out.u16}}
    wires:
      - {{from: ref.out, to: tx.TCLK}}
      - {{from: far.out, to: rx.REFCLK}}
      - {{from: tx.DO, to: rx.RI, invert: {swapped}}}
      - {{from: rx.LOCKN, to: tx.SYNC1, pull: down}}
      - {{from: rx.ROUT, to: sink.data}}
      - {{from: rx.RCLK, to: sink.clk}}
      - {{from: src.data8..0, to: tx.DIN8..0, pull: down}}
      - {{from: {top}, to: tx.DIN9, pull: down}}
      - {{from: {clock}, to: src.clk}}
      - {{from: {gated}, to: gate.a}}
      - {{from: slow.out, to: [gate.b{also}]}}
    script: [tx.stop: {{}}, rx.start: {{}}, tx.start: {{tclk: 66MHz}}, wait: 60us]
"""

PLAIN = {"op": "and", "swapped": "false", "top": "src.data9", "clock": "ref.out",
         "gated": "ref.out", "also": ""}

COUNTED = """
    bitlane: 2
    parts:
      ref: {{type: clock, rate: 100MHz}}
      slow: {{type: clock, rate: 1MHz}}
      spare: {{type: gate, op: not}}
      src: {{type: word-source, width: {width}, pattern: {pattern}}}
      sink: {{type: word-sink, width: {width}, compare: src, file: out.hex, edge: {edge}}}
    wires:
      - {{from: ref.out, to: src.clk}}
      - {{from: src.data, to: sink.data, pull: down}}
      - {{from: {clock}, to: sink.clk, pull: down}}
      - {{from: slow.out, to: {switched}}}
    script: [wait: 30us]
"""


class ShortRuns(Case):
    def test_a_link_that_something_interrupts_every_microsecond(self):
        for change in ({"also": ", src.oe"}, {"also": ", tx.SYNC2"}, {"clock": "gate.out"},
                       {"swapped": "true"}, {"top": "gate.out", "gated": "src.data9", "op": "xor"}):
            with self.subTest(change):
                report = self.same_every_way(LINK.format(**PLAIN | change), outputs=["out.u16"],
                                             slices=("edge", "777ns"))
                self.assertGreater(report["parts"]["rx"]["words"], 20)

    def words(self, width, **options):
        self.same_every_way(COUNTED.format(width=width, **options), outputs=["out.hex"],
                            slices=("edge", "777ns"))
        return [int(word, 16) for word in (self.dir / "out.hex").read_text().split()]

    def test_oe_hides_words_but_they_run_on(self):
        words = self.words(12, pattern="count", edge="rising", clock="ref.out", switched="src.oe")
        shown = [(cycle, word) for cycle, word in enumerate(words) if word]
        self.assertAlmostEqual(len(shown), 1500, delta=31)
        self.assertEqual(len({word - cycle for cycle, word in shown}), 1)

    def test_a_data_bit_as_the_clock_takes_the_word_before_each_of_its_edges(self):
        for width, edge, first in ((12, "rising", 3), (20, "falling", 7)):
            board = {"edge": edge, "clock": "src.data2"}
            self.words(width, pattern="random", switched="src.oe", **board)
            words = self.words(width, pattern="count", switched="spare.a", **board)
            self.assertEqual(words, list(range(first, 2999, 8)))


if __name__ == "__main__":
    main()
