"""Boards of many links on several threads, under ThreadSanitizer when `make test` has built it."""

import json

import harness
from feedback_board import FeedbackBoard, RingBoard
from plugins import THREADS, built
from random_board import RandomBoard
from test_flapping import glued_board

SANITIZED = harness.ROOT / "build" / "threads" / "bitlane"


# Each of the two latches is a loop. Lanes lead to the first, and from there to the second.
CARD = """
    bitlane: 2
    parts:
      xtal: {type: clock, rate: 27MHz}
      xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
      src$(i): {each: {i: 0..3}, type: bit-source, rate: 270Mb/s, pattern: prbs23}
      clean$(i): {each: {i: 0..7}, type: reclocker, lock_time: 5us}
      sink$(i): {each: {i: 0..7}, type: bit-sink, pattern: prbs23}
      all$(i): {each: {i: 0..1}, type: gate, op: and}
      seen: {type: gate, op: or, delay: 1ns}
      later: {type: gate, op: or, delay: 1ns}
    wires:
      - {from: xtal.out, to: xpt.REF_CLK_IN}
      - {each: {i: 0..3}, from: src$(i).out, to: xpt.SDI$(i)}
      - {each: {i: 0..7}, from: xpt.SDO$(i), to: clean$(i).in, delay: 3ns}
      - {each: {i: 0..7}, from: clean$(i).out, to: sink$(i).in}
      - {each: {i: 0..1}, from: clean$(2*i).locked, to: all$(i).a}
      - {each: {i: 0..1}, from: clean$(2*i+1).locked, to: all$(i).b}
      - {from: all0.out, to: seen.a}
      - {from: all1.out, to: seen.c}
      - {from: seen.out, to: [seen.b, clean6.bypass]}
      - {from: clean6.locked, to: later.a}
      - {from: later.out, to: [later.b, clean7.bypass]}
    script:
      - xpt.start: {}
      - xpt.route: {input: 0..3, output: 0..7}
      - wait: 100us
      - xpt.route: {input: [3, 2, 1, 0], output: 0..7}
      - fault: {at: xpt.SDI1, ber: 1e-4}
      - wait: 100us
      - power: {src2: off}
      - wait: 100us
      - expect: later.out == 1
    """


def witnesses(*options):
    """One source, and a part of plugins/threads.c for each set of options."""
    parts = {f"w{i}": {"type": "witness", **given} for i, given in enumerate(options)}
    source = {"type": "bit-source", "rate": "1Gb/s"}
    return json.dumps({"bitlane": 2, "parts": {"src": source, **parts},
                       "wires": [{"from": "src.out", "to": [f"{name}.in" for name in parts]}],
                       "script": [{"wait": "100us"}]})


class Threads(harness.Case):
    def setUp(self):
        super().setUp()
        if not SANITIZED.exists():
            self.skipTest("build/threads/bitlane is absent; `make test` builds it")
        harness.BITLANE = str(SANITIZED)

    def same_on_threads(self, board, *flags, outputs=(), counts=(4,)):
        def result(threads):
            report = self.run_board(board, *flags, "--threads", threads, status=None)
            del report["wall_s"]
            return report, [(self.dir / name).read_bytes() for name in outputs]

        alone = result(1)
        for count in counts:
            self.assertEqual(result(count), alone, f"on {count} threads")
        return alone[0]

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

    def test_connected_links_of_every_kind(self):
        for seed in harness.seeds("0..2"):
            board = RandomBoard(seed, links=8, steps=10, longest_wait_ns=10000)
            board.join_links()
            if seed % 2:
                board.delay_wires()
            report = self.same_on_threads(board.text(), "--slice", "5us", "--coverage",
                                          outputs=board.files, counts=(2 + seed % 2,))
            self.assertTrue(board.has_flowed(report), report["expectations"])

    def test_connected_loops(self):
        board = FeedbackBoard(0, links=3, steps=4)
        board.join_links()
        report = self.same_on_threads(board.text(), "--slice", "3us", outputs=board.files)
        self.assertTrue(any(part.get("lock_time_s") for part in report["parts"].values()))

    def test_connected_rings(self):
        board = RingBoard(0, links=3, steps=2, longest_wait_ns=2500)
        board.join_links()
        self.same_on_threads(board.text(), "--slice", "2us", outputs=board.files)
        self.assertGreater(len(set((self.dir / board.files[0]).read_text().split())), 3)

    def test_flapping_links_whose_sources_have_other_readers(self):
        for seed in harness.seeds("0..3"):
            board = glued_board(seed)
            for name in ("near0", "near1", "near2"):
                board["parts"][name] = {"type": "word-sink", "width": 10, "compare": "tx_source"}
                board["wires"] += [{"from": "tx_source.data", "to": f"{name}.data"},
                                   {"from": "ref.out", "to": f"{name}.clk"}]
            report = self.same_on_threads(json.dumps(board), "--slice", "11us", outputs=["rx.u16"])
            self.assertGreater(report["parts"]["rx"]["lock_losses"], 2)

    def test_a_router_whose_lanes_pass_through_loops(self):
        """A source runs in two stages of one slice, and a sink may meanwhile read its old bits."""
        report = self.same_on_threads(CARD, "--slice", "10us", "--transactions", counts=(2, 3) * 4)
        self.assertTrue(report["expectations"][0]["ok"])
        self.assertIn("link-down", [finding["id"] for finding in report["findings"]])
        self.assertGreater(report["parts"]["sink2"]["errors"], 0)

    def runs_elsewhere(self, *options):
        report = self.run_board(witnesses(*options), "--plugin", built(THREADS), "--slice", "5us",
                                "--threads", 2)
        return sum(part.get("runs_elsewhere", 0) for part in report["parts"].values())

    def test_connected_parts_do_run_on_several_threads(self):
        self.assertGreater(self.runs_elsewhere({}, {}, {}, {}), 0)

    def test_the_nodes_of_a_plugins_part_never_run_at_once(self):
        self.assertEqual(self.runs_elsewhere({}, {"nodes": 3}), 0)

    def test_of_two_failures_the_same_one_is_reported(self):
        """The one that a lone thread meets first here takes far longer to come about."""
        self.write("board.yaml", witnesses({"nap_ns": 20000000, "fails_at": "7us"}, {}, {},
                                           {"fails_at": "6us"}))
        for threads in (1, 2, 4):
            self.refused("run", "board.yaml", "--plugin", built(THREADS), "--slice", "5us",
                         "--threads", threads, saying="w0 gave up")

    def test_a_loop_that_fails_lets_every_thread_go(self):
        self.write("board.yaml", """
            bitlane: 2
            parts:
              start: {type: clock, rate: 50kHz}
              ring: {type: gate, op: nand, delay: 0ps}
              buffer: {type: gate, op: not}
              reader$(i): {each: {i: 0..7}, type: gate, op: not}
            wires:
              - {from: start.out, to: buffer.a}
              - {from: buffer.out, to: ring.a}
              - {from: ring.out, to: ring.b}
              - {each: {i: 0..7}, from: ring.out, to: reader$(i).a}
            script: [wait: 100us]
            """)
        for threads in (1, 3):
            self.refused("run", "board.yaml", "--slice", "5us", "--threads", threads,
                         saying="ring.out oscillates")


if __name__ == "__main__":
    harness.main()
