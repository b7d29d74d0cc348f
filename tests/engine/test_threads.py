"""Boards of many links on several threads, under ThreadSanitizer when `make test` has built it."""

import harness
from random_board import RandomBoard

SANITIZED = harness.ROOT / "build" / "threads" / "bitlane"


class Threads(harness.Case):
    def setUp(self):
        super().setUp()
        if not SANITIZED.exists():
            self.skipTest("build/threads/bitlane is absent; `make test` builds it")
        harness.BITLANE = str(SANITIZED)

    def same_on_threads(self, board, *flags):
        reports = [self.run_board(board, *flags, "--threads", n, status=None) for n in (1, 4)]
        for report in reports:
            del report["wall_s"]
        self.assertEqual(reports[0], reports[1])
        return reports[0]

    def test_every_kind_of_link_at_once(self):
        for seed in range(2):
            board = RandomBoard(seed, links=16, steps=20, longest_wait_ns=20000)
            report = self.same_on_threads(board.text(), "--slice", "5us")
            self.assertTrue(board.has_flowed(report), report["expectations"])

    def test_links_that_share_a_clock_and_a_host_pin(self):
        report = self.same_on_threads("""
            bitlane: 1
            parts:
              ref: {type: clock, rate: 50MHz}
              src$(i): {each: {i: 0..7}, type: word-source}
              sink$(i): {each: {i: 0..7}, type: word-sink, compare: src$(i)}
            wires:
              - {each: {i: 0..7}, from: ref.out, to: [src$(i).clk, sink$(i).clk]}
              - {each: {i: 0..7}, from: src$(i).data, to: sink$(i).data}
              - {each: {i: 1..7}, from: src0.oe, to: src$(i).oe}
            script:
              - set: {src0.oe: high}
              - fault: {at: ref.out, ppm: 10000}
              - wait: 2ms
            """)
        self.assertEqual({report["parts"][f"sink{i}"]["words"] for i in range(8)}, {101000})

    def test_a_failure_on_another_thread_is_reported(self):
        self.write("board.yaml", """
            bitlane: 1
            parts:
              src$(i): {each: {i: 0..3}, type: bit-source, rate: 1Gb/s}
              sink$(i): {each: {i: 0..3}, type: bit-sink, file: /dev/full}
            wires: [{each: {i: 0..3}, from: src$(i).out, to: sink$(i).in}]
            script: [wait: 10ms]
            """)
        self.refused("run", "board.yaml", "--threads", 4, saying="No space left", status=3)


if __name__ == "__main__":
    harness.main()
