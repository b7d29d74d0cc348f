"""The contract's less usual ways to drive an output, as a plug-in makes them."""

from harness import ROOT, Case, main
from plugins import built


class Driving(Case):
    def setUp(self):
        super().setUp()
        self.flags = ["--plugin", built(ROOT / "tests/plugins/drivers.c")]

    def passes(self, board):
        report = self.same_every_way(board, *self.flags)
        self.assertTrue(report["ok"], report)

    def test_bits_that_words_leave_out_follow_their_pull(self):
        self.passes("""
            bitlane: 2
            parts:
              clock: {type: clock, rate: 10MHz}
              p: {type: nibbles}
              sink: {type: word-sink, width: 8, edge: falling}
            wires:
              - {from: clock.out, to: [p.in, sink.clk]}
              - {from: p.out, to: sink.data, pull: up}
            script: [wait: 2us, expect: sink.data == 0xF5, expect: sink.words >= 19]
            """)

    def test_a_steady_line_has_a_level(self):
        self.passes("""
            bitlane: 2
            parts: {p: {type: holder}, g: {type: gate, op: not}}
            wires: [{from: p.out, to: g.a}]
            script:
              - wait: 1us
              - expect: g.out == 1
              - set: {p.in: high}
              - wait: 1us
              - expect: g.out == 0
            """)

    def test_a_part_learns_of_a_ppm_fault_and_of_its_end(self):
        self.passes("""
            bitlane: 2
            parts: {p: {type: ppm-meter}, seen: {type: flip-flop}, g: {type: gate, op: or}}
            wires: [{from: p.out, to: [g.a, seen.set]}, {from: g.out, to: [seen.d, seen.clk]}]
            script:
              - fault: {at: p.out, ppm: 50, for: 1us}
              - wait: 2us
              - expect: seen.q == 0
              - fault: {at: p.out, ppm: 200, for: 1us}
              - wait: 2us
              - expect: seen.q == 1
              - expect: g.out == 0
            """)

    def test_a_node_ends_the_run_with_its_own_error(self):
        self.write("board.yaml", """
            bitlane: 2
            parts: {p: {type: fuse}}
            script: [wait: 3us, set: {p.in: high}, wait: 1us]
            """)
        self.refused("run", "board.yaml", *self.flags, saying="the fuse blew at 3000 ns")


if __name__ == "__main__":
    main()
