"""Glue and buses that share no clock are taken in blocks, and give the reference mode's result.

SEEDS=100..200 tries other boards.
"""

from glue_board import GlueBoard
from harness import Case, main, seeds


def data_timing(report):
    return [row for row in report["findings"] if row["id"] == "data-timing"]


class RandomNets(Case):
    def test_against_the_reference_mode(self):
        breaches = 0
        for seed in seeds("0..10"):
            with self.subTest(seed=seed):
                board = GlueBoard(seed)
                report = self.same_every_way(board.text(), outputs=board.files,
                                             slices=("edge", "317ns"))
                breaches += sum(row["count"] for row in data_timing(report))
        self.assertGreater(breaches, 0)


class SetupAndHold(Case):
    BOARD = """
        bitlane: 2
        parts:
          ref: {{type: clock, rate: 50MHz}}
          other: {{type: clock, rate: 50MHz, ppm: {ppm}}}
          src: {{type: word-source, words: [1, 2], repeat: true, delay: 1ns}}
          tx: {{type: as1160, pins: {{DEN: 1, TCKRFN: 1, PWDNN: 1, SYNC1: 0, SYNC2: 0}}}}
        wires:
          - {{from: ref.out, to: tx.TCLK}}
          - {{from: other.out, to: src.clk}}
          - {{from: src.data, to: tx.DIN}}
        script: [wait: {length}]
        """

    def breaches_in_a_millisecond(self, ppm):
        counts = [data_timing(self.run_board(self.BOARD.format(ppm=ppm, length=length),
                                             status=1))[0]["count"] for length in ("1ms", "2ms")]
        return counts[1] - counts[0]

    def test_a_breach_on_every_cycle_is_counted(self):
        self.assertEqual(self.breaches_in_a_millisecond(0), 50000)

    def test_a_drifting_source_breaks_a_hold_of_4_ns_in_a_fifth_of_its_cycles(self):
        self.assertAlmostEqual(self.breaches_in_a_millisecond(200), 10002, delta=10)

    def test_a_breach_just_after_a_clock_is_inverted(self):
        report = self.same_every_way("""
            bitlane: 1
            parts:
              ref: {type: clock, rate: 64.782MHz, ppm: -38}
              tx:  {type: as1160}
              src: {type: word-source, words: [1, 2, 341, 77], repeat: true}
              rx:  {type: as1161, failsafe: true}
              g:   {type: gate, op: and}
            wires:
              - {from: ref.out, to: [src.clk, tx.TCLK]}
              - {from: src.data, to: tx.DIN}
              - {from: tx.DO, to: rx.RI}
              - {from: rx.LOCKN, to: g.b}
              - {from: g.out, to: src.oe}
            script:
              - rx.start: {}
              - tx.stop: {}
              - tx.start: {}
              - wait: 15us
              - fault: {at: ref.out, invert: true, for: 3768973ps}
              - always: {cond: rx.LOCKN == 1, for: 687443ps}
            """, slices=("edge",))
        self.assertEqual([row["count"] for row in data_timing(report)], [1])


class ErrorsOnAGatedBus(Case):
    def test_they_hit_the_same_bits_as_on_plain_wires(self):
        board = """
            bitlane: 2
            parts:
              ref: {type: clock, rate: 50MHz}
              src: {type: word-source}
              g: {type: gate, op: and, delay: 1ns}
              sink: {type: word-sink, file: out.hex, compare: src}
            wires:
              - {from: ref.out, to: [src.clk, sink.clk]}
              - {from: src.data8..0, to: sink.data8..0}
              - {from: src.data9, to: g.a}
              - {from: %s, to: sink.data9}
            script:
              - wait: 5us
              - fault: {at: sink.data, ber: 0.002}
              - wait: 10us
              - fault: {at: sink.data9, flip: 3}
              - wait: 10us
            """
        files = []
        for pin in ("src.data9", "g.out"):
            report = self.same_every_way(board % pin, outputs=["out.hex"], slices=("edge", "317ns"))
            self.assertGreater(report["parts"]["sink"]["mismatches"], 10)
            files.append((self.dir / "out.hex").read_text())
        self.assertEqual(*files)


class LargeCounts(Case):
    def test_each_of_many_ppm_faults_leaves_its_shift(self):
        """Each lasts 11 cycles of 10/11 us, which gains one cycle."""
        for pin in ("ref.out", "sink.clk"):
            report = self.run_board("""
                bitlane: 1
                parts: {ref: {type: clock, rate: 1MHz}, sink: {type: word-sink, pins: {data: 0}}}
                wires: [{from: ref.out, to: sink.clk}]
                script:
                  - each: {i: 1..3000}
                    do: [fault: {at: %s, ppm: 100000, for: 10us}, wait: 20us]
                """ % pin)
            self.assertEqual(report["parts"]["sink"]["words"], 63000)

    def test_a_chain_of_inverters_passes_on_each_glitch_and_then_its_clock(self):
        """All outputs rise at 1 ns, so the last of 2n rises n times before the clock arrives."""
        board = """
            bitlane: 1
            params: {n: 60}
            parts:
              ref: {type: clock, rate: 1MHz}
              g$(i): {each: {i: 1..$(n)}, type: gate, op: not, delay: 1ns}
              sink: {type: word-sink, pins: {data: 0}}
            wires:
              - {from: ref.out, to: g1.a}
              - {each: {i: 2..$(n)}, from: g$(i-1).out, to: g$(i).a}
              - {from: g$(n).out, to: sink.clk}
            script: [wait: $(n)ns, wait: 10us]
            """
        self.assertEqual(self.same_every_way(board)["parts"]["sink"]["words"], 30 + 10)
        report = self.run_board(board, "--set", "n=3000")
        self.assertEqual(report["parts"]["sink"]["words"], 1500 + 10)


if __name__ == "__main__":
    main()
