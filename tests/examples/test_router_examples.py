"""The crosspoint examples, as shipped."""

from films import read_y4m
from harness import ROOT, Case, finding_ids, main

EXAMPLES = ROOT / "examples"


class RouterExamples(Case):
    def passes(self, name, *flags, warnings=()):
        report = self.run_board(EXAMPLES / name, *flags)
        self.assertEqual(finding_ids(report), list(warnings))
        return report["parts"]

    def rows_of_bars(self, name, warnings=()):
        """For each frame recorded, how many of its 720 luma rows are those of the first frame."""
        self.passes(name, "--set", "record=cut.y4m", warnings=warnings)
        _, frames = read_y4m(self.dir / "cut.y4m")
        rows = [slice(2560 * row, 2560 * (row + 1)) for row in range(720)]
        return [sum(frame[row] == frames[0][row] for row in rows) for frame in frames]

    def test_a_clean_switch_leaves_whole_frames(self):
        self.assertEqual(self.rows_of_bars("clean-switch.yaml"), [720, 720, 0, 0, 0])

    def test_a_switch_in_mid_picture_tears_a_frame(self):
        before, torn, *after = self.rows_of_bars("torn-switch.yaml", ["switch-point"])
        self.assertEqual((before, after), (720, [0, 0, 0]))
        self.assertTrue(100 < torn < 620, torn)

    def test_full_router(self):
        parts = self.passes("full-router.yaml", "--set", "length=100us")
        live = [name for name, part in parts.items() if part.get("pattern_bits", 0) > 290_000]
        self.assertEqual(len(live), 290)

    def test_two_chips_switch_together(self):
        parts = self.passes("two-crosspoints.yaml")
        self.assertEqual({parts[f"sink{n}"]["bits"] // 10 for n in range(576)}, {2651})


if __name__ == "__main__":
    main()
