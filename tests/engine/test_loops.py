"""Feedback loops give one result and take flat memory. SEEDS=100..200 tries other boards."""

import json
import os
import struct
import subprocess

from feedback_board import FeedbackBoard, RingBoard
from harness import BITLANE, ROOT, Case, main
from plugins import SAMPLES, built
from test_one_result import seeds

# The two paths cancel at the gate, so the source's data changes nothing by coming back to it. But
# the engine cannot know that, and takes the source back again and again.
ECHOED = """
    bitlane: 2
    parts:
      clock: {{type: clock, rate: 100MHz}}
      src: {{type: {source}}}
      same: {{type: gate, op: xnor}}
      sink: {{type: word-sink, width: 10, file: out.u16}}
    wires:
      - {{from: clock.out, to: [src.clk, sink.clk]}}
      - {{from: src.data, to: sink.data}}
      - {{from: {echo}, to: [same.a, same.b]}}
      - {{from: same.out, to: src.oe}}
    script: [wait: {time}]
"""

RINGS = """
    bitlane: 2
    parts:
      ring: {type: gate, op: not, delay: 1ns}
      count: {type: flip-flop}
      src: {type: word-source}
      sink: {type: word-sink}
    wires:
      - {from: ring.out, to: [ring.a, count.clk]}
      - {from: count.qn, to: count.d}
      - {from: count.q, to: [src.clk, sink.clk]}
      - {from: src.data, to: sink.data}
"""

# It inverts its input, and gives up if that stands still or when its time is over. It also
# counts its runs in memory of its own, and would notice if one were left by a jump.
WATCHDOG = """
    #include <bitlane/part.h>

    struct wiring { struct bl_input *in; struct bl_signal *out; bool inside; bl_time changed_at; };

    static void run(struct bl_node *node, bl_time from, bl_time until)
    {
        struct wiring *own = node->wiring;
        if (own->inside)
            __builtin_trap();
        own->inside = true;
        if (bl_reading(own->in)->value != bl_reading_before(own->in)->value)
            own->changed_at = from;
        if (until - own->changed_at > 101 * BL_NS)
            bl_node_fail(node, &(struct bl_error){BL_BAD_INPUT, "the input stands still"});
        else if (until > 5 * BL_US)
            bl_node_fail(node, &(struct bl_error){BL_BAD_INPUT, "time is over"});
        bl_drive(own->out, from + 100 * BL_NS, !bl_reading(own->in)->value);
        own->inside = false;
    }

    static void copy_state(struct bl_node *node, struct bl_copier *copier)
    {
        bl_copy(copier, &((struct wiring *)node->wiring)->changed_at, sizeof(bl_time));
    }

    static bool build(struct bl_part *part, struct bl_error *error)
    {
        static const struct bl_node_type type = {run, NULL, sizeof(struct wiring), 0, copy_state};
        struct bl_node *node = bl_node_new(part, &type);
        struct wiring *own = node->wiring;
        own->in = bl_node_reads(node, bl_port(part, "in", 0), BL_CONTROL);
        own->out = bl_node_drives(node, bl_port(part, "out", 0));
        return true;
    }

    static const struct bl_pin_def pins[] = {{"in", 1, BL_IN}, {"out", 1, BL_OUT}, {0}};
    static const struct bl_part_type watchdog = {"watchdog", "For a test", pins, .build = build};
    BL_PLUGIN(&watchdog);
"""


class Loops(Case):
    def peak_mb(self, board, *flags):
        """Of a run, which may pass or fail."""
        # A sanitizer would otherwise keep freed memory back.
        environment = dict(os.environ, ASAN_OPTIONS="quarantine_size_mb=0")
        command = [BITLANE, "run", self.write("board.yaml", board), *map(str, flags)]
        with subprocess.Popen(command, cwd=self.dir, env=environment,
                              stdout=subprocess.DEVNULL) as child:
            _, status, usage = os.wait4(child.pid, 0)
        self.assertIn(os.waitstatus_to_exitcode(status), (0, 1))
        return usage.ru_maxrss / 1024

    def assert_small(self, board, *flags):
        idle = self.peak_mb(board, *flags, "--for", "1ns")
        self.assertLess(self.peak_mb(board, *flags), idle + 30)

    def test_random_loops_against_the_reference_mode(self):
        for seed in seeds("0..10"):
            with self.subTest(seed=seed):
                board = FeedbackBoard(seed, links=1, steps=6, longest_wait_ns=1500)
                report = self.same_every_way(board.text(), "--seed", seed, outputs=board.files,
                                             slices=("edge", "333ns"))
                self.assertTrue(any(part.get("lock_time_s") for part in report["parts"].values()))

    def test_data_that_goes_round_against_the_reference_mode(self):
        for seed in seeds("0..6"):
            with self.subTest(seed=seed):
                board = RingBoard(seed, links=1, steps=4, longest_wait_ns=2500)
                if seed % 2:
                    board.delay_wires()
                self.same_every_way(board.text(), "--seed", seed, outputs=board.files,
                                    slices=("edge", "333ns"))
                self.assertGreater(len(set((self.dir / board.files[0]).read_text().split())), 3)

    def test_a_receiver_whose_line_only_seems_to_stop_drives_nothing_in_the_past(self):
        board = FeedbackBoard(380, links=1, steps=5, longest_wait_ns=30000)
        board.delay_wires()
        self.same_every_way(board.text(), "--seed", 380, outputs=board.files, slices=["edge"])

    def test_data_that_goes_round_takes_flat_memory(self):
        board = RingBoard(0, links=1, steps=0)
        board.script.append({"wait": "3ms"})
        self.assert_small(board.text())

    def test_random_loops_take_flat_memory(self):
        for seed in seeds("10..15"):
            with self.subTest(seed=seed):
                board = FeedbackBoard(seed, links=2, steps=4)
                board.script.append({"wait": "300us"})
                self.assert_small(board.text(), "--seed", seed)

    def test_many_flips_take_little_memory_and_each_hits_one_bit(self):
        board = ("{bitlane: 2, wires: [{from: src.out, to: sink.in}], parts: {src: "
                 "{type: bit-source, rate: 3Gb/s}, sink: {type: bit-sink, pattern: prbs7}}, "
                 "script: [wait: 1us%s]}" % (", fault: {at: sink.in, flip: 1}, wait: 99ns" * 2000))
        self.assert_small(board)
        self.assertEqual(self.run_board(board)["parts"]["sink"]["errors"], 2000)

    def test_an_oscillator_takes_flat_memory_however_it_is_watched(self):
        for script in ("wait: 400us", "wait: 400us, expect: count.q <= 1",
                       "wait: 400us, expect: sink.words == 100000",
                       "always: {cond: count.q <= 1, for: 400us}",
                       "until: {cond: sink.words > 99000, timeout: 1ms, every: 1us}"):
            with self.subTest(script):
                self.assert_small(RINGS + f"    script: [{script}]\n")

    def test_a_timer_that_toggles_a_pin_takes_little_memory(self):
        self.assert_small("{bitlane: 2, parts: {o: {type: oscillator}}, script: [wait: 2ms]}",
                          "--plugin", built(SAMPLES))

    def test_a_long_chain_of_gates_takes_little_memory(self):
        def chain(gates):
            return json.dumps({
                "bitlane": 2,
                "parts": {"g0": {"type": "clock", "rate": "1MHz"},
                          "g$(i)": {"each": {"i": f"1..{gates}"}, "type": "gate", "op": "not",
                                    "delay": "1ns"}},
                "wires": [{"each": {"i": f"1..{gates}"}, "from": "g$(i-1).out", "to": "g$(i).a"}],
                "script": [{"wait": "10us"}, {"expect": f"g{gates}.out <= 1"}]})
        self.assert_small(chain(1500))

    def test_a_users_part_fails_only_on_what_really_happens(self):
        self.tool("cc", "-shared", "-fPIC", "-I", ROOT / "include", "-I", ROOT / "drivers",
                  self.write("watchdog.c", WATCHDOG), "-o", "watchdog.so")
        self.write("board.yaml", """
            bitlane: 2
            params: {time: 5us}
            parts: {dog: {type: watchdog}}
            wires: [{from: dog.out, to: dog.in}]
            script: [wait: $time]
        """)
        command = ["run", "board.yaml", "--plugin", "./watchdog.so"]
        self.bitlane(*command)
        self.refused(*command, "--set", "time=1ms", saying="time is over")

    def sent(self, **settings):
        self.run_board(ECHOED.format(**settings), status=None)
        return (self.dir / "out.u16").read_bytes()

    def test_a_source_that_is_taken_back_sends_its_file_unchanged(self):
        words = [(i * i // 7) % 1024 for i in range(70001)]
        self.write("long.u16", struct.pack(f"<{len(words)}H", *words))
        self.write("packets.ts", b"".join(b"\x47" + bytes([i] * 187) for i in range(7)))
        frames = [bytes((x * (n + 3)) % 256 for x in range(3 * 16)) for n in range(3)]
        self.write("film.y4m", b"YUV4MPEG2 W4 H4 F25:1 C444\n"
                   + b"".join(b"FRAME\n" + frame for frame in frames))
        for source, time in (("word-source, file: long.u16, repeat: true", "750us"),
                             ("asi-source, file: packets.ts, repeat: true", "50us"),
                             ("picture-source, width: 10, file: film.y4m, repeat: true", "25us")):
            with self.subTest(source):
                expected = self.sent(source=source, time=time, echo="clock.out")
                self.assertGreater(len(set(expected)), 8)
                self.assertEqual(self.sent(source=source, time=time, echo="src.data0"), expected)


if __name__ == "__main__":
    main()
