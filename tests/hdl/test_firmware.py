"""Firmware, RTL and a script on one board."""

import shutil

from harness import ROOT, main
from installed import SimulatorCase


class Firmware(SimulatorCase):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "examples/hdl/firmware", self.dir, dirs_exist_ok=True)
        self.bitlane("hdl", "card.yaml", "-o", "card_board.sv")
        super(SimulatorCase, self).tool("cc", "-shared", "-fPIC", "-I", ROOT / "include",
                                        "firmware.c", "-o", "firmware.so")

    def simulate(self, cycles, firmware="firmware.so", succeeds=True):
        self.tool("iverilog", "-g2012", "-L", self.lib / "bitlane", "-m", "bitlane",
                  f"-Psequencer.CYCLES={cycles}", "sequencer.sv", "card_board.sv")
        return self.tool("env", f"BITLANE_FIRMWARE={firmware}", "vvp", "-n", "a.out",
                         succeeds=succeeds)

    def test_the_three_work_together(self):
        self.assertIn("3 expectations held, no findings", self.simulate(1002))
        report = self.report("sequencer.board")
        self.assertEqual(report["parts"]["xpt"]["writes"], 1)
        self.assertAlmostEqual(report["simulated_s"], 0.0101, delta=0.00005)

    def test_a_bug_in_the_rtl_is_found(self):
        self.assertRegex(self.simulate(50, succeeds=None), r"(?s)reset-too-short.*FAIL")

    def test_firmware_that_cannot_be_loaded_is_refused(self):
        self.assertIn("BITLANE_FIRMWARE: cannot load", self.simulate(1, "absent.so", False))


if __name__ == "__main__":
    main()
