"""Loops of glue logic run many cycles at a time, and give what each edge would.

SEEDS=100..200 tries other boards.
"""

from glue_board import CounterBoard, LatchBoard, RegisterLoopBoard
from harness import Case, main, seeds

# Four stages on a 100 MHz clock. The sink records them, with the first as its lowest bit.
SHIFT_REGISTER = """
    bitlane: {format}
    parts:
      ref: {{type: clock, rate: 100MHz}}
      f$(i): {{each: {{i: 0..3}}, type: flip-flop, delay: 1ns}}
      g: {{type: gate, op: {op}, delay: 2ns}}
      sink: {{type: word-sink, width: 4, file: states.hex}}
    wires:
      - {{each: {{i: 0..3}}, from: ref.out, to: f$(i).clk}}
      - {{each: {{i: 0..3}}, from: f$(i).q, to: sink.data$(i)}}
      - {{each: {{i: 1..3}}, from: f$(i-1).q, to: f$(i).d}}
      - {{from: ref.out, to: sink.clk}}
      - {{from: g.out, to: f0.d}}
      - {{from: f3.q, to: g.a}}
      {more}
    script: [wait: 30us]
    """


class Sequences(Case):
    def states(self, **choices):
        self.run_board(SHIFT_REGISTER.format(**choices))
        return [int(word, 16) for word in (self.dir / "states.hex").read_text().split()]

    def test_a_johnson_counter(self):
        for number in (1, 2):
            self.assertEqual(self.states(format=number, op="not", more=""),
                             [0, 1, 3, 7, 15, 14, 12, 8] * 375)

    def test_a_feedback_shift_register(self):
        self.assertEqual(self.states(format=2, op="xnor", more="- {from: f2.q, to: g.b}"),
                         [0, 1, 3, 7, 14, 13, 11, 6, 12, 9, 2, 5, 10, 4, 8] * 200)

    def test_a_register_that_is_wired_as_one(self):
        self.run_board("""
            bitlane: 2
            parts:
              ref: {type: clock, rate: 100MHz}
              r: {type: register, width: 4, delay: 1ns}
              g: {type: gate, op: xnor, delay: 2ns}
              sink: {type: word-sink, width: 4, file: states.hex}
            wires:
              - {from: ref.out, to: [r.clk, sink.clk]}
              - {from: r.q, to: sink.data}
              - {from: r.q2..0, to: r.d3..1}
              - {from: r.q3, to: g.a}
              - {from: r.q2, to: g.b}
              - {from: g.out, to: r.d0}
            script: [wait: 30us]
            """)
        self.assertEqual([int(word, 16) for word in (self.dir / "states.hex").read_text().split()],
                         [0, 1, 3, 7, 14, 13, 11, 6, 12, 9, 2, 5, 10, 4, 8] * 200)


class Dividers(Case):
    BOARD = """
        bitlane: {format}
        parts:
          ref: {{type: clock, rate: {rate}}}
          f$(i): {{each: {{i: 0..1}}, type: flip-flop, delay: 1ns}}
          g: {{type: gate, op: not, delay: 1ns}}
          src: {{type: word-source}}
          tx: {{type: as1160, pins: {{DEN: 1, TCKRFN: 1, PWDNN: 1, SYNC2: 0}}}}
          rx: {{type: as1161, failsafe: true, pins: {{PWDNN: 1, REN: 1, RCKRFN: 1}}}}
          far: {{type: clock, rate: 40MHz}}
          sink: {{type: word-sink, compare: src}}
        wires:
          - {{from: ref.out, to: [f0.clk, f1.clk]}}
          - {{from: f0.q, to: [f1.d, src.clk, tx.TCLK]}}
          - {{from: {last}.q, to: g.a}}
          - {{from: g.out, to: f0.d}}
          - {{from: far.out, to: rx.REFCLK}}
          - {{from: src.data, to: tx.DIN}}
          - {{from: tx.DO, to: rx.RI}}
          - {{from: rx.LOCKN, to: tx.SYNC1, pull: down}}
          - {{from: rx.ROUT, to: sink.data}}
          - {{from: rx.RCLK, to: sink.clk}}
        script: [wait: 60us]
        """

    def sink(self, **choices):
        return self.same_every_way(self.BOARD.format(**choices), slices=("edge",))["parts"]["sink"]

    def test_a_pll_locks_to_a_divider_with_an_inverter_and_to_a_johnson_counter(self):
        for last, rate in (("f0", "80MHz"), ("f1", "160MHz")):
            sink = self.sink(format=2, last=last, rate=rate)
            self.assertGreater(sink["checked"], 500)
            self.assertEqual(sink["mismatches"], 0)

    def test_format_1_has_the_same_clock(self):
        self.assertEqual(self.sink(format=1, last="f0", rate="80MHz"),
                         self.sink(format=2, last="f0", rate="80MHz"))


class Latches(Case):
    def test_a_data_bit_sets_it_and_a_slow_clock_clears_it(self):
        """Word 3 comes at 30 ns, and then every 80 ns. Reset is high for the second 500 ns."""
        self.same_every_way("""
            bitlane: 2
            parts:
              ref: {type: clock, rate: 100MHz}
              slow: {type: clock, rate: 1MHz}
              src: {type: word-source, words: [0, 0, 0, 1, 0, 0, 0, 0], repeat: true}
              seen: {type: flip-flop}
              sink: {type: word-sink, width: 1, file: seen.hex}
            wires:
              - {from: ref.out, to: [src.clk, sink.clk]}
              - {from: src.data0, to: seen.set}
              - {from: slow.out, to: seen.reset}
              - {from: seen.q, to: sink.data}
            script: [wait: 1500ns]
            """, outputs=["seen.hex"])
        self.assertEqual("".join((self.dir / "seen.hex").read_text().split()),
                         "0" * 3 + "1" * 47 + "0" * 57 + "1" * 43)

    def test_two_gates_that_data_bits_set_and_clear(self):
        """The sink takes q a cycle after each word. Bit 0 sets it, and bit 1 clears it."""
        self.same_every_way("""
            bitlane: 2
            parts:
              ref: {type: clock, rate: 100MHz}
              src: {type: word-source, words: [2, 0, 1, 0, 0, 2, 1, 1], repeat: true}
              q: {type: gate, op: nor, delay: 1ns}
              qn: {type: gate, op: nor, delay: 1200ps}
              sink: {type: word-sink, width: 1, file: q.hex}
            wires:
              - {from: ref.out, to: [src.clk, sink.clk]}
              - {from: src.data0, to: qn.a}
              - {from: src.data1, to: q.a}
              - {from: qn.out, to: q.b}
              - {from: q.out, to: [qn.b, sink.data]}
            script: [wait: 20us]
            """, outputs=["q.hex"])
        self.assertIn("00111011" * 248, "".join((self.dir / "q.hex").read_text().split()))


class RandomLoops(Case):
    def test_against_the_reference_mode(self):
        for seed in seeds("0..6"):
            with self.subTest(seed=seed):
                board = CounterBoard(seed, parts=4)
                self.same_every_way(board.text(), outputs=board.files, slices=("edge", "917ns"))

    def test_registers_and_multiplexers_against_the_reference_mode(self):
        for seed in seeds("0..6"):
            with self.subTest(seed=seed):
                board = RegisterLoopBoard(seed, parts=3)
                self.same_every_way(board.text(), outputs=board.files, slices=("edge", "917ns"))

    def test_latches_against_the_reference_mode(self):
        for seed in seeds("0..6"):
            with self.subTest(seed=seed):
                board = LatchBoard(seed, parts=2)
                self.same_every_way(board.text(), outputs=board.files, slices=("edge", "917ns"))


if __name__ == "__main__":
    main()
