"""A net's name stands for its pin in the flags of commands too."""

import re

from harness import Case, main

BOARD = """
    bitlane: 2
    params: {trace: 10in}
    parts:
      src: {type: bit-source, rate: 2.97Gb/s}
      sink: {type: bit-sink, pattern: prbs7}
      ref: {type: clock, rate: 1MHz}
    wires: [{from: src.out, to: LINE, channel: {fr4: $trace}}]
    nets:
      LINE: {pin: sink.in, legs: [LINE_P, LINE_N]}
      CLK: ref.out
      CLK_BAR: {pin: ref.out, invert: true}
    script: [wait: 3us, expect: LINE.insertion_loss_db < 5]
    """


class NetNames(Case):
    def setUp(self):
        super().setUp()
        self.write("b.yaml", BOARD)

    def dump(self, signals):
        self.bitlane("run", "b.yaml", "--vcd", "out.vcd", "--vcd-signals", signals)
        return (self.dir / "out.vcd").read_text()

    def test_waveforms(self):
        self.assertEqual(self.dump("CLK"), self.dump("ref.out").replace(" out ", " CLK "))
        # An inverted net has its pin's level, and so its pin's name.
        self.assertEqual(re.findall(r"wire 1 \w (\w+)", self.dump("CLK*")), ["CLK", "out"])
        for written, meant in [("CKL", "CLK"), ("snik", "sink")]:
            self.refused("run", "b.yaml", "--vcd", "out.vcd", "--vcd-signals", written,
                         saying=f"did you mean '{meant}'")

    def test_the_report_lists_a_channels_nets(self):
        self.assertEqual(self.run_board(BOARD)["channels"]["sink.in"]["nets"],
                         ["LINE", "LINE_N", "LINE_P"])

    def test_sweeps(self):
        sweep = ["sweep", "b.yaml", "--param", "trace=10in,20in", "--out", "out"]
        # FR4 loses 0.33 dB an inch at this rate.
        rows = r"1 +10in +pass +3\.[23].*\n2 +20in +fail +6\.[56]"
        for command in [*sweep, "--show", "LINE_P.insertion_loss_db"], \
                ["merge", "out", "--show", "LINE.insertion_loss_db"], ["merge", "out"]:
            self.assertRegex(self.bitlane(*command, status=1).stdout, rows)
        self.bitlane("merge", "out", "--csv", "all.csv", status=1)
        self.assertNotRegex((self.dir / "all.csv").read_text().splitlines()[0], "LINE|nets")
        self.refused("merge", "out", "--show", "CLK.ber", saying="unknown counter")


if __name__ == "__main__":
    main()
