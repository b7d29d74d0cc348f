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


class Slowness(Case):
    def ending(self, duration):
        text = self.bitlane("run", "board.yaml", "--for", duration).stdout
        return " ".join(text[text.index("simulated in"):].split())

    def test_the_part_and_its_pin_are_named_once_the_run_is_long_enough_to_sample(self):
        self.write("board.yaml", BUSY)
        endings = (self.ending(f"{100 * 3 ** power}us") for power in range(9))
        ending = next(text for text in endings if re.search("of the time went to", text))
        self.assertRegex(ending, r"\d+% of the time went to busy: .*busy.reset, every 2\d\d ps\.")

    def test_a_clock_whose_edges_move_is_named(self):
        self.write("board.yaml", BUSY.replace("2GHz", "2GHz, edge_jitter: 1ps"))
        endings = (self.ending(f"{100 * 3 ** power}us") for power in range(9))
        ending = next(text for text in endings if re.search("of the time went to", text))
        self.assertIn("The `edge_jitter` of fast slows every part on that clock", ending)

    def test_a_board_that_does_next_to_nothing_is_told_nothing(self):
        self.write("board.yaml", "{bitlane: 2, parts: {slow: {type: clock, rate: 1Hz}}}")
        self.assertTrue(self.ending("100s").endswith("real time"))


if __name__ == "__main__":
    main()
