"""A slow run says where its time went. No test here asks for any speed."""

import re

from harness import Case, main

# A flip-flop's reset is a control, and this one is toggled at 2 GHz.
BUSY = """
    bitlane: 2
    parts:
      quiet: {type: bit-source, rate: 1Mb/s}
      sink: {type: bit-sink, pattern: prbs7}
      fast: {type: clock, rate: 2GHz}
      busy: {type: flip-flop, pins: {d: 1}}
    wires:
      - {from: quiet.out, to: sink.in}
      - {from: fast.out, to: busy.reset}
    """

# Each swapped pair locks falsely to SYNC patterns, and loses that lock at the first data.
SWAPPED = """
    bitlane: 2
    parts:
      ref: {type: clock, rate: 66MHz}
      src: {type: word-source, width: 10}
      tx$(i): {each: {i: 0..2}, type: as1160, pins: {DEN: 1, TCKRFN: 1, PWDNN: 1, SYNC2: 0}}
      rx$(i): {each: {i: 0..2}, type: as1161, pins: {REN: 1, RCKRFN: 1, PWDNN: 1}}
    wires:
      - {from: ref.out, to: src.clk}
      - {each: {i: 0..2}, from: ref.out, to: [tx$(i).TCLK, rx$(i).REFCLK]}
      - {each: {i: 0..2}, from: src.data, to: tx$(i).DIN}
      - {each: {i: 0..2}, from: tx$(i).DO, to: rx$(i).RI, invert: true}
      - {each: {i: 0..2}, from: rx$(i).LOCKN, to: tx$(i).SYNC1, pull: down}
    """


class Slowness(Case):
    def ending(self, duration, *flags):
        text = self.bitlane("run", "board.yaml", "--for", duration, *flags).stdout
        return " ".join(text[text.index("simulated in"):].split())

    def first_advice(self, *flags, least_us=100):
        endings = (self.ending(f"{least_us * 3 ** power}us", *flags) for power in range(12))
        return next(text for text in endings if not text.endswith("real time"))

    def test_the_part_and_its_pin_are_named_once_the_run_is_long_enough_to_sample(self):
        self.write("board.yaml", BUSY)
        endings = (self.ending(f"{100 * 3 ** power}us") for power in range(9))
        ending = next(text for text in endings if re.search("of the time went to", text))
        self.assertRegex(ending, r"\d+% of the time went to busy: .*busy.reset, every 2\d\d ps\.")

    def test_a_clock_whose_edges_move_is_named(self):
        self.write("board.yaml", BUSY.replace("2GHz", "2GHz, edge_jitter: 1ps"))
        endings = (self.ending(f"{100 * 3 ** power}us") for power in range(9))
        ending = next(text for text in endings if re.search("of the time went to", text))
        self.assertIn("The `edge_jitter` of fast slows glue", ending)

    def test_such_a_clock_does_not_hide_another_cause(self):
        spare = "      spare: {type: clock, rate: 1MHz, edge_jitter: 1ps}\n    wires:"
        self.write("board.yaml", BUSY.replace("    wires:", spare))
        endings = (self.ending(f"{100 * 3 ** power}us") for power in range(9))
        ending = next(text for text in endings if re.search("of the time went to", text))
        self.assertIn("each change of busy.reset", ending)

    def test_a_short_slice_is_named(self):
        self.write("board.yaml", BUSY)
        for size in ("edge", "1ns"):
            self.assertIn("`--slice` stops", self.first_advice("--slice", size, least_us=10))

    def test_a_loop_that_keeps_going_back_is_named_by_the_pin_that_changes(self):
        self.write("board.yaml", SWAPPED)
        endings = (self.bitlane("run", "board.yaml", "--for", f"{3 ** power}ms", status=1).stdout
                   for power in range(7))
        ending = next(" ".join(text.split()) for text in endings if "of the time went to" in text)
        self.assertRegex(ending, r"for each change of rx\d\.LOCKN, every 1\.\d+ us\.")

    def test_a_board_that_does_next_to_nothing_is_told_nothing(self):
        self.write("board.yaml", "{bitlane: 2, parts: {slow: {type: clock, rate: 1Hz}}}")
        self.assertTrue(self.ending("100s").endswith("real time"))


if __name__ == "__main__":
    main()
