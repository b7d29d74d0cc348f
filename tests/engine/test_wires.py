"""Slices, joins, pulls, shared nets and faults, seen in the words that a sink records."""

from boards import BoardCase
from harness import main

CONTENTION = "a bus-contention"


class Wires(BoardCase):
    PARTS = {"ref": {"type": "clock", "rate": "10MHz"},
             "a": {"type": "word-source", "width": 8, "words": [0x12, 0x34, 0x56, 0x78]},
             "b": {"type": "word-source", "width": 8, "words": [0xAB, 0xCD, 0xEF, 0x01]},
             "sink": {"type": "word-sink", "width": 8, "file": "sink.hex"},
             "other": {"type": "word-sink", "width": 8, "file": "other.hex"}}
    WIRES = {"ref.out": ["a.clk", "b.clk", "sink.clk", "other.clk"]}
    BRANCHES = {"a.data": ["sink.data", "other.data"]}
    BUS = [["a.data", "b.data", "sink.data"]]
    SCRIPT = [{"wait": "400ns"}]

    def sees(self, *findings, **changes):
        self.always_finds(*findings, outputs=["sink.hex", "other.hex"], slices=("edge", "37ns"),
                          **changes)
        return self.words_in("sink.hex")

    def after_a_word(self, **fault):
        """The clock rises at 50 ns and then every 100; words change at 100 ns and every 100."""
        return {"wires": self.BRANCHES,
                "script": [{"wait": "90ns"}, {"fault": fault}, {"wait": "310ns"}]}

    def test_two_buses_are_sliced_and_joined(self):
        wires = {"a.data3..0": "sink.data7..4", "b.data7..4": "sink.data3..0"}
        self.assertEqual(self.sees(wires=wires), [0x2A, 0x4C, 0x6E, 0x80])

    def test_bits_may_be_reversed_and_inverted(self):
        wires = {f"a.data{bit}": {"to": f"sink.data{7 - bit}", "invert": bit == 0}
                 for bit in range(8)}
        self.assertEqual(self.sees(wires=wires), [0xC8, 0xAC, 0xEA, 0x9E])

    def test_a_strap_fills_the_rest_of_a_bus(self):
        words = self.sees(wires={"a.data3..0": "sink.data3..0"}, sink={"pins": {"data7..4": 9}})
        self.assertEqual(words, [0x92, 0x94, 0x96, 0x98])

    def test_a_pull_shows_while_nothing_drives(self):
        script = [{"wait": "110ns"}, {"set": {"a.oe": "low"}}, {"wait": "200ns"},
                  {"set": {"a.oe": "z"}}, {"wait": "90ns"}]
        for pull, level in ("up", 0xFF), ("down", 0):
            words = self.sees(wires={"a.data": {"to": "sink.data", "pull": pull}}, script=script)
            self.assertEqual(words, [0x12, level, level, 0x78])

    def handover(self, overlap):
        return [{"set": {"b.oe": "low"}}, {"wait": "210ns"}, {"set": {"b.oe": "high"}},
                {"wait": overlap}, {"set": {"a.oe": "low"}}, {"wait": "180ns"}]

    def test_a_bus_changes_hands_at_one_instant(self):
        self.assertEqual(self.sees(nets=self.BUS, script=self.handover("0ps")),
                         [0x12, 0x34, 0xEF, 0x01])

    def test_a_picosecond_of_overlap_is_contention(self):
        self.sees(CONTENTION, nets=self.BUS, script=self.handover("1ps"))

    def test_low_wins_a_fight_which_counts_once(self):
        self.assertEqual(self.sees(CONTENTION, nets=self.BUS), [0x02, 0x04, 0x46, 0x00])
        finding, = self.run_board(self.board(nets=self.BUS), status=1)["findings"]
        self.assertEqual(finding["count"], 1)
        self.assertIn("a.data and b.data both drive", finding["message"])

    def test_a_fault_at_an_input_spares_the_other_branch(self):
        self.assertEqual(self.sees(**self.after_a_word(at="sink.data", flip=2)),
                         [0x12, 0x35, 0x57, 0x78])
        self.assertEqual(self.words_in("other.hex"), [0x12, 0x34, 0x56, 0x78])

    def test_a_fault_at_an_output_reaches_every_branch(self):
        words = self.sees(**self.after_a_word(at="a.data", ber=0.3))
        self.assertNotEqual(words, [0x12, 0x34, 0x56, 0x78])
        self.assertEqual(words, self.words_in("other.hex"))

    def test_a_fault_on_a_slice_keeps_to_its_bits_and_its_time(self):
        lasting = {"at": "sink.data7..4", "for": "200ns"}
        for fault, words in [({"cut": True}, [0x04, 0x06]), ({"stop": True}, [0x14, 0x16]),
                             ({"invert": True}, [0xC4, 0xA6])]:
            with self.subTest(fault):
                self.assertEqual(self.sees(**self.after_a_word(**lasting, **fault)),
                                 [0x12, *words, 0x78])

    def test_a_slipped_clock_misses_cycles(self):
        self.assertEqual(self.sees(**self.after_a_word(at="sink.clk", slip=2)), [0x12, 0x78])

    def test_a_flipped_clock_is_inverted_for_so_many_half_cycles(self):
        # The first half cycle is the low one from 100 ns, so the clock then never falls.
        self.assertEqual(self.sees(**self.after_a_word(at="sink.clk", flip=1)), [0x12, 0x56, 0x78])
        self.assertEqual(self.sees(**self.after_a_word(at="sink.clk", flip=4)), [0x12, 0x34, 0x78])

    def test_a_ppm_fault_at_the_far_end_of_a_lone_wire_moves_its_source(self):
        report = self.run_board("""
            bitlane: 1
            parts: {src: {type: bit-source, rate: 1Gb/s}, sink: {type: bit-sink}}
            wires: [{from: src.out, to: sink.in}]
            script: [fault: {at: sink.in, ppm: 1000}, wait: 100us]
            """)
        self.assertAlmostEqual(report["parts"]["sink"]["bits"], 100100, delta=1)

    def test_always_sees_a_count_pass_through_a_value_between_looks(self):
        for count, status in ((7, 1), (700, 0)):
            self.run_board(self.board(wires=self.BRANCHES, script=[
                {"always": {"cond": f"sink.words != {count}", "for": "20us"}}]), status=status)

    def test_bit_errors_come_at_the_asked_ratio(self):
        report = self.run_board("""
            bitlane: 1
            parts:
              src: {type: bit-source, rate: 1Gb/s, pattern: prbs31}
              sink: {type: bit-sink, compare: src}
            wires: [{from: src.out, to: sink.in}]
            script: [wait: 10us, fault: {at: sink.in, ber: 1e-3}, wait: 10ms]
            """)
        # Ten thousand are expected, with a standard deviation of a hundred.
        self.assertAlmostEqual(report["parts"]["sink"]["mismatches"], 10000, delta=400)

    def test_the_summary_says_when_a_loop_is_slow(self):
        self.write("board.yaml", """
            bitlane: 1
            parts: {ring: {type: gate, op: not, delay: 5ns}}
            wires: [{from: ring.out, to: ring.a}]
            """)
        self.assertRegex(self.bitlane("run", "board.yaml", "--for", "100us").stdout,
                         r"The loop through ring ran in steps of about \d")
        self.assertNotIn("The loop", self.bitlane("run", "board.yaml", "--for", "1us").stdout)

    def test_a_long_chain_does_not_exhaust_the_stack(self):
        self.run_board("""
            bitlane: 1
            parts:
              g$(i): {each: {i: 0..9000}, type: gate, op: or}
            wires: [{each: {i: 1..9000}, from: g$(i-1).out, to: g$(i).a}]
            script: [set: {g0.a: high}, wait: 1us, expect: g9000.out == 1]
            """)


if __name__ == "__main__":
    main()
