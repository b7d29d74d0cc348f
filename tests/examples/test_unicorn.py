"""The example firmware's Cortex-M0 image, under the emulator in examples/unicorn."""

from pathlib import Path

from harness import BITLANE, ROOT, Case, main

BOARD = ROOT / "examples" / "firmware" / "router-card.yaml"
BUILT = Path(BITLANE).parent / "examples" / "unicorn"


class RealImage(Case):
    environment = {"ASAN_OPTIONS": "detect_leaks=0"}  # Unicorn does not free all of its own memory

    def emulate(self, image, succeeds):
        return self.tool(BUILT / "run_elf", image, BOARD, succeeds=succeeds)

    def test_it_fails_over_from_an_interrupt(self):
        report = self.emulate(BUILT / "card.elf", True)
        self.assertRegex(report, r"Interrupts taken: [1-9]")
        self.assertIn("3 expectations held, no findings", report)

    def test_an_image_with_a_bug_gets_its_finding(self):
        self.assertRegex(self.emulate(BUILT / "card_short_reset.elf", False),
                         "error +reset-too-short +xpt")

    def test_another_file_is_refused(self):
        cut = self.write("cut.elf", (BUILT / "card.elf").read_bytes()[:200])
        for image in (cut, BITLANE):
            self.assertRegex(self.emulate(image, False), r"^\S+ is not an ARM program.*\n$")

    def test_a_board_that_lacks_a_pin_does_not_pass(self):
        board = self.write("bare.yaml", "bitlane: 2\nparts: {xtal: {type: clock, rate: 1MHz}}\n")
        self.assertRegex(self.tool(BUILT / "run_elf", BUILT / "card.elf", board, succeeds=False),
                         r"^unknown part 'des'.*\n$")

    def test_the_bench_itself_does_not_need_unicorn(self):
        self.assertNotIn("unicorn", self.tool("ldd", BITLANE))


if __name__ == "__main__":
    main()
