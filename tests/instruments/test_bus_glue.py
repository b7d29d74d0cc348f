"""The register, the multiplexer and the tri-state buffer, and glue in a serial line."""

from harness import Case, finding_ids, main

# The source's words 1, 2, 3 ... appear 2 ns after the clock's rises at 5, 15, 25 ns ...
BUS = """
    bitlane: 2
    parts:
      ref: {{type: clock, rate: 100MHz}}
      slow: {{type: clock, rate: 25MHz}}
      src: {{type: word-source, width: {width}, words: [0, 1, 2, 3, 4, 5, 6, 7, 8],
            repeat: true, delay: 2ns}}
      glue: {{width: {width}, {glue}}}
      sink: {{type: word-sink, width: {width}, edge: falling, file: seen.hex}}
    wires: [{{from: ref.out, to: [src.clk, sink.clk]}}, {wires}]
    script: [{script}]
"""
REGISTERED = ("{from: src.data, to: glue.d}, {from: ref.out, to: glue.clk}, "
              "{from: glue.q, to: sink.data}")
CHOSEN = "{from: src.data, to: glue.a}, {from: glue.out, to: sink.data}"
BUFFERED = "{from: src.data, to: glue.in}, {from: glue.out, to: sink.data, pull: up}"


class Buses(Case):
    def seen(self, glue, wires, script="wait: 85ns", width=10):
        """The words at 10, 20, 30 ns ..."""
        board = BUS.format(glue=glue, wires=wires, script=script, width=width)
        self.assertTrue(self.same_every_way(board, outputs=["seen.hex"], slices=["edge"])["ok"])
        return [int(word, 16) for word in (self.dir / "seen.hex").read_text().split()]

    def test_a_register_is_one_clock_late(self):
        for width in (4, 32):
            self.assertEqual(self.seen("type: register", REGISTERED, width=width),
                             [0, 1, 2, 3, 4, 5, 6, 7])
        self.assertEqual(self.seen("type: register, delay: 6ns, initial: 9", REGISTERED),
                         [9, 0, 1, 2, 3, 4, 5, 6])

    def test_a_register_keeps_its_word_while_it_is_not_enabled(self):
        self.assertEqual(
            self.seen("type: register, initial: 9", REGISTERED + ", {from: slow.out, to: glue.en}"),
            [9, 9, 2, 3, 3, 3, 6, 7])

    def test_the_two_kinds_of_reset(self):
        pulse = "wait: 28ns, set: {glue.reset: 1}, wait: %s, set: {glue.reset: 0}, wait: 14ns"
        for mode, length, words in (("async", "1ns", [0, 1, 9, 3]), ("sync", "1ns", [0, 1, 2, 3]),
                                    ("async", "10ns", [0, 1, 9, 9, 4]),
                                    ("sync", "10ns", [0, 1, 2, 9, 4])):
            self.assertEqual(self.seen(f"type: register, initial: 9, reset_mode: {mode}",
                                       REGISTERED, pulse % length), words)

    def test_a_data_bit_on_an_asynchronous_reset(self):
        # Each odd word comes with a reset, which also wipes out the even word before it, 2 ns after
        # that was loaded. A delay of 4 ns moves those 2 ns under the sink's edge.
        wires = REGISTERED + ", {from: src.data0, to: glue.reset}"
        for width in (4, 32):
            for delay, cycle in (("0ns", [9, 9, 9, 9, 9, 9, 9, 9, 8]),
                                 ("4ns", [0, 9, 2, 9, 4, 9, 6, 9, 8])):
                words = self.seen(f"type: register, initial: 9, delay: {delay}", wires,
                                  "wait: 3605ns", width)
                self.assertEqual(words[9:], cycle * 39)

    def test_a_word_that_was_reset_is_held_while_the_register_is_not_enabled(self):
        # Words 4 to 7 reset it, and only 2 and 3 are loaded.
        wires = REGISTERED + ", {from: src.data2, to: glue.reset}, {from: src.data1, to: glue.en}"
        words = self.seen("type: register, initial: 9, delay: 4ns", wires, "wait: 3605ns")
        self.assertEqual(words[9:], [9, 9, 2, 3, 9, 9, 9, 9, 9] * 39)

    def test_a_data_bit_sets_or_resets_a_flip_flop_from_any_clock(self):
        for pin, rate, delay in (("reset", "100MHz", "0ps"), ("set", "100MHz", "7ns"),
                                 ("reset", "99MHz", "1ns"), ("set", "13MHz", "1ns"),
                                 ("reset", "170MHz", "1ns")):
            self.same_every_way(f"""
                bitlane: 1
                parts:
                  ref: {{type: clock, rate: 100MHz}}
                  other: {{type: clock, rate: {rate}}}
                  fast: {{type: clock, rate: 370MHz}}
                  src: {{type: word-source, width: 1}}
                  resets: {{type: word-source, width: 3, delay: {delay}}}
                  flop: {{type: flip-flop, delay: 1ns}}
                  sink: {{type: word-sink, width: 2, file: seen.hex}}
                wires:
                  - {{from: ref.out, to: [src.clk, flop.clk]}}
                  - {{from: other.out, to: resets.clk}}
                  - {{from: fast.out, to: sink.clk}}
                  - {{from: src.data, to: flop.d}}
                  - {{from: resets.data1, to: flop.{pin}}}
                  - {{from: flop.q, to: sink.data0}}
                  - {{from: flop.qn, to: sink.data1}}
                script: [wait: 10us]
            """, outputs=["seen.hex"], slices=["edge", "371ns"])
            words = {int(word, 16) for word in (self.dir / "seen.hex").read_text().split()}
            self.assertEqual(words, {1, 2})

    def test_a_reset_needs_no_enable(self):
        self.assertEqual(self.seen("type: register, reset_mode: sync", REGISTERED,
                                   "wait: 28ns, set: {glue.en: 0}, wait: 10ns, "
                                   "set: {glue.reset: 1}, wait: 14ns"), [0, 1, 2, 2, 0])

    def test_an_initial_word_must_fit(self):
        self.write("bad.yaml", "bitlane: 2\nparts: {r: {type: register, width: 4, initial: 16}}\n")
        self.refused("check", "bad.yaml", saying="bad.yaml:2: `initial` is 16.*4 bits")

    def test_a_multiplexer_follows_its_select(self):
        glue = "type: multiplexer, delay: 1ns, pins: {b: 0x155}"
        self.assertEqual(self.seen(glue, CHOSEN), [1, 2, 3, 4, 5, 6, 7, 8])
        self.assertEqual(self.seen(glue, CHOSEN + ", {from: slow.out, to: glue.sel}"),
                         [1, 2, 0x155, 0x155, 5, 6, 0x155, 0x155])

    def test_a_tri_state_buffer_lets_go(self):
        self.assertEqual(self.seen("type: tri-state, delay: 1ns",
                                   BUFFERED + ", {from: slow.out, to: glue.oe}"),
                         [0x3FF, 0x3FF, 3, 4, 0x3FF, 0x3FF, 7, 8])

    def test_a_tri_state_buffer_can_fight(self):
        board = BUS.format(glue="type: tri-state, pins: {in: 0, oe: %d}", width=10,
                           wires="{net: [src.data, glue.out, sink.data]}", script="wait: 1us")
        self.assertEqual(finding_ids(self.run_board(board % 0)), [])
        self.assertEqual(finding_ids(self.run_board(board % 1, status=1)), ["bus-contention"])

    def test_link_down_names_the_pin_that_stops_the_words(self):
        for glue, wires, pin, said in (
                ("register", REGISTERED, "en: 0", "keeps its last word, because glue.en is low"),
                ("register", REGISTERED, "reset: 1", "held in reset, because glue.reset is high"),
                ("multiplexer", CHOSEN, "sel: 1", "glue.b"),
                ("tri-state", BUFFERED, "oe: 0", "let go of glue.out, because glue.oe is low")):
            board = BUS.format(glue=f"type: {glue}", wires=wires, width=10,
                               script=f"wait: 20us, set: {{glue.{pin}}}, wait: 100us")
            report = self.run_board(board.replace("file: seen.hex", "compare: src"), status=1)
            messages = {row["id"]: row["message"] for row in report["findings"]}
            self.assertIn(said, messages["link-down"])


LINE = """
    bitlane: {version}
    parts:
      ref: {{type: clock, rate: 270MHz}}
      src: {{type: bit-source, rate: 270Mb/s}}
      glue: {{delay: 100ns, {glue}}}
      sink: {{type: bit-sink, pattern: prbs7}}
    wires: [{{from: src.out, to: glue.{a}}}, {{from: glue.{out}, to: sink.in}}, {wires}]
    script: [wait: 2us, clear: sink, wait: 3us]
"""


class Lines(Case):
    def test_glue_passes_a_serial_line_on(self):
        for glue, a, out, wires in (
                ("type: gate, op: or", "a", "out", ""),
                ("type: gate, op: xnor, pins: {b: 1}", "a", "out", ""),
                ("type: flip-flop", "d", "q", "{from: ref.out, to: glue.clk}"),
                ("type: multiplexer, width: 1", "a", "out", ""),
                ("type: tri-state, width: 1", "in", "out", "")):
            with self.subTest(glue):
                board = LINE.format(version=1, glue=glue, a=a, out=out, wires=wires)
                sink = self.same_every_way(board, slices=["edge"])["parts"]["sink"]
                self.assertEqual((sink["locked"], sink["bits"], sink["errors"]), (1, 810, 0))

    def test_video_locks_behind_a_gate(self):
        self.run_board("""
            bitlane: 1
            parts:
              cam: {type: sdi-source, format: 1080i60}
              late: {type: gate, op: or, delay: 100ns}
              monitor: {type: sdi-sink}
            wires: [{from: cam.out, to: late.a}, {from: late.out, to: monitor.in}]
            script: [wait: 1ms, expect: monitor.locked == 1, expect: monitor.crc_errors == 0]
            """)

    def test_a_clock_that_a_far_slower_one_gates_stays_a_clock(self):
        """A PLL locks to single edges too, but only a clock carries the figure `jitter`."""
        board = """
            bitlane: %d
            parts:
              ref: {type: clock, rate: 50MHz, jitter: 200ps}
              slow: {type: clock, rate: 5kHz}
              gate: {type: gate, op: and}
              tx: {type: as1160, pins: {DEN: 1, TCKRFN: 1, PWDNN: 1, SYNC1: 1, SYNC2: 0, DIN: 0}}
            wires:
              - {from: ref.out, to: gate.a}
              - {from: slow.out, to: gate.b}
              - {from: gate.out, to: tx.TCLK}
            script: [wait: 190us]
            """
        reports = [self.run_board(board % version, status=None) for version in (1, 2)]
        self.assertEqual([report["parts"]["tx"]["locked"] for report in reports], [1, 1])
        self.assertEqual(["input-jitter" in finding_ids(report) for report in reports],
                         [True, True])


if __name__ == "__main__":
    main()
