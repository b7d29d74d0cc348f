"""Polls, interrupts and idle time rest on looking ahead, which must change no result.

SEEDS=100..200 tries other boards.
"""

import json
import os
import random
import subprocess
import sys
import threading
from pathlib import Path

from harness import BITLANE, ROOT, Case, main, seeds

sys.path.insert(0, str(ROOT / "tests" / "engine"))
from feedback_board import FeedbackBoard  # noqa: E402
from glue_board import GlueBoard  # noqa: E402
from random_board import RandomBoard  # noqa: E402

PLAYER = Path(BITLANE).parent / "tests" / "play_steps"
EDGE_BY_EDGE = -1
RISING = 1
US = 10**6
SECOND = 10**12

# Pins that change seldom, by the type of their part.
STATUS = {"as1161": "LOCKN", "cyv15g0404dxb": "LFIA", "cyv15g0403tb": "TXERRA", "gx3190": "SDOUT"}


class Player(Case):
    def play(self, lines, files=(), *, slice_ps=0, threads=1):
        """What the firmware saw, the report, and the files."""
        text = "".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines)
        self.write("steps.txt", text.encode())
        done = subprocess.run([PLAYER, "board.yaml", "steps.txt", str(threads)], cwd=self.dir,
                              env={**os.environ, "SLICE_PS": str(slice_ps)}, capture_output=True,
                              text=True, timeout=240)
        self.assertEqual(done.returncode, 0, done.stderr)
        seen, brace, rest = done.stdout.partition("{")
        report = json.loads(brace + rest)
        del report["wall_s"]
        return seen.splitlines(), report, [(self.dir / name).read_bytes() for name in files]

    def check(self, lines, files=(), reference=EDGE_BY_EDGE, **options):
        expected = self.play(lines, files, slice_ps=reference)
        seen, report, written = self.play(lines, files, **options)
        self.assertEqual(seen, expected[0])
        self.assertEqual(report, expected[1])
        self.assertTrue(written == expected[2], "a file differs")
        return seen, report


class Polling(Player):
    def check_random(self, board, seed):
        chance = random.Random(seed)
        pins = [f"{name}.{STATUS[part['type']]}" for name, part in board.parts.items()
                if part["type"] in STATUS]
        pins += board.lanes + board.buses + board.clocks + board.switches
        pins = [pins[0], chance.choice(pins), chance.choice(pins)]
        locks = [name for name, part in board.parts.items() if part["type"].endswith("-sink")]

        def poll():
            delay = chance.choice([0, 0, 0, 31_000, 170_000])
            return f"poll {chance.choice(pins)} {chance.randint(1, 12 if delay else 120)} {delay}"

        lines, saved = [*getattr(board, "setup", ())], False
        for _ in range(7):
            lines += [poll(), board.mishap(), poll(), poll()]
            extra = chance.choice(["watch", "until", "save", "restore", "write", None])
            if extra == "watch":
                lines.append(f"watch {chance.choice(pins)} {chance.randrange(4)}")
            elif extra == "until" and locks:
                lines.append({"until": {"cond": f"{chance.choice(locks)}.locked == 1",
                                        "timeout": "3us", "every": "70ns"}})
            elif extra == "write" and board.switches:
                lines.append(f"write {chance.choice(board.switches)} {chance.randrange(2)}")
            elif extra == "save" or (extra == "restore" and saved):
                lines.append(f"{extra} 0")
                saved = True
        board.script = []
        self.write("board.yaml", board.text())
        with self.subTest(seed=seed):
            return len(self.check(lines, board.files, threads=1 + seed % 2)[0])
        return 0

    def test_random_boards(self):
        seen = [self.check_random(RandomBoard(seed, links=1 + seed % 2, steps=0), seed)
                for seed in seeds("0..3")]
        self.assertGreater(max(seen), 100)

    def test_wires_with_delays(self):
        boards = {seed: RandomBoard(seed, links=1, steps=0) for seed in seeds("0..3")}
        for board in boards.values():
            board.delay_wires()
        self.assertGreater(max(self.check_random(board, seed) for seed, board in boards.items()),
                           100)

    def test_random_loops(self):
        seen = [self.check_random(FeedbackBoard(seed, links=1, steps=0), seed)
                for seed in seeds("0..3")]
        self.assertGreater(max(seen), 30)

    def test_random_glue(self):
        seen = [self.check_random(GlueBoard(seed, steps=0), seed) for seed in seeds("0..2")]
        self.assertGreater(max(seen), 30)

    def test_a_source_that_reads_a_pipe_and_a_sink_that_writes_one(self):
        self.write("board.yaml", """
            bitlane: 2
            parts:
              bits: {type: bit-source, rate: 1Gb/s, file: in.bits}
              sink: {type: bit-sink, compare: bits, file: out.bits}
            wires: [{from: bits.out, to: sink.in}]
        """)
        data = random.Random(1).randbytes(150_000)
        lines = ["poll bits.out 3000 380000", "until: {cond: sink.locked == 0, timeout: 30us}",
                 "poll bits.out 500 0", "wait: 2s"]
        self.write("in.bits", data)
        expected = self.play(lines, ["out.bits"], slice_ps=1000 * US)
        self.assertGreater(len(expected[0]), 1000)
        received = []
        ends = {"in.bits": lambda: (self.dir / "in.bits").write_bytes(data),
                "out.bits": lambda: received.append((self.dir / "out.bits").read_bytes())}
        threads = [threading.Thread(target=end, daemon=True) for end in ends.values()]
        for name, thread in zip(ends, threads):
            (self.dir / name).unlink()
            os.mkfifo(self.dir / name)
            thread.start()
        self.assertEqual(self.play(lines)[:2], expected[:2])
        threads[1].join(60)
        self.assertTrue(received == expected[2])


class IdleTime(Player):
    def setUp(self):
        super().setUp()
        self.write("in.vcd", "$timescale 1ms $end\n$var wire 1 a a $end\n$var wire 1 b b $end\n"
                             "$enddefinitions $end\n#0\n0a\n0b\n#700\n1a\n1b\n#1900\n0a\n"
                             "#500001\n1a\n#900000\n0a\n0b\n")
        self.write("board.yaml", """
            bitlane: 2
            parts:
              tape: {type: capture, file: in.vcd}
              xtal: {type: clock, rate: 27MHz}
              xpt:  {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
              gate: {type: gate, op: or}
            wires:
              - {from: xtal.out, to: xpt.REF_CLK_IN}
              - {from: tape.a, to: gate.a}
              - {from: gate.out, to: tape.b}
        """)

    def test_the_first_seconds_equal_those_of_ordinary_slices(self):
        lines = ["watch tape.a 3", "poll tape.a 9 100000000000", "watch tape.a 0",
                 "until: {cond: tape.mismatches > 0, timeout: 2s, every: 7ms}",
                 "write xpt.RESET 0", "wait: 300ms", "write xpt.RESET 1", "wait: 300ms"]
        self.check(lines, reference=10_000 * US)

    def test_an_interrupt_comes_at_its_edge_plus_the_latency(self):
        seen = self.play([f"watch tape.a {RISING}", "wait: 400s", "poll xpt.SDOUT 2 "
                          f"{200 * SECOND}"])[0]
        # The latency is 1 us, and asking for the time takes 20 ns.
        self.assertEqual([line for line in seen if line.startswith("edge")],
                         [f"edge tape.a {ms * 1000 * US + US + 20_000}" for ms in (700, 500_001)])

    def test_until_ends_on_its_grid(self):
        # The recording's times are known to 1 ms, so a mismatch must last that long.
        for condition, edge in (("tape.mismatches > 0", 1.901), ("tape.done == 1", 900)):
            with self.subTest(condition):
                report = self.play([{"until": {"cond": condition, "timeout": "9999s"}}])[1]
                self.assertLessEqual(edge, report["simulated_s"])
                self.assertLess(report["simulated_s"], edge + 11e-6)


if __name__ == "__main__":
    main()
