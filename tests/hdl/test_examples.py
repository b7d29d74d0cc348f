"""The examples, each built by its documented command."""

import os
import shutil
from xml.etree import ElementTree

from harness import ROOT, finding_ids, main
from installed import InstalledCase


class Examples(InstalledCase):
    def make(self, target, succeeds=True):
        return self.tool("make", "-C", ROOT / "examples/hdl", target, f"OUT={self.dir}",
                         "VERILATOR_FLAGS=-MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0'",
                         succeeds=succeeds)

    def test_icarus(self):
        self.assertIn("2000 words arrived intact", self.make("icarus"))

    def test_verilator(self):
        self.make("verilator")
        report = self.report("verilator/video_out.board")
        # A line of 1080i60 takes 29.6 us.
        self.assertGreaterEqual(report["parts"]["monitor"]["lines"], 67)
        self.assertEqual(report["findings"], [])

    def test_ghdl(self):
        self.make("ghdl")
        parts = self.report("ghdl/ethernet_echo.board")["parts"]
        self.assertGreaterEqual(parts["checker"]["frames"], parts["sender"]["frames"] - 1)

    def test_a_finding_catches_the_bug(self):
        log = self.make("bug", succeeds=False)
        self.assertRegex(log, r"error host-timing in ser at 133\.\d+ ns: WREN was low for 6\.734")
        self.assertEqual(finding_ids(self.report("bug/video_out.board")), ["host-timing"])
        self.assertEqual(len(ElementTree.parse(self.dir / "bug/video_out.board.xml")
                             .findall(".//failure")), 1)

    def test_cocotb_fails_on_a_hold_violation(self):
        path = f"{ROOT / 'build/cocotb/bin'}{os.pathsep}{os.environ['PATH']}"
        if not shutil.which("cocotb-config", path=path):
            self.skipTest("cocotb is missing; with micromamba on the PATH, `make test` installs it")
        self.environment = {**self.environment, "PATH": path, "PYTHONDONTWRITEBYTECODE": "1"}
        if self.tool("cocotb-config", "--version").startswith("1."):
            self.skipTest("the example needs cocotb 2")
        make = ["make", "-f", ROOT / "examples/hdl/cocotb/Makefile"]

        self.assertIn("TESTS=1 PASS=1 FAIL=0", self.tool(*make))
        self.assertGreater(self.report("as1160")["parts"]["as1160"]["words"], 100)

        log = self.tool(*make, "HOLD_NS=2", succeeds=False)
        self.assertRegex(log, "error data-timing .* as1160.DIN changed 2 ns after")
        self.assertIn("sending broke a rule", log)
        self.assertEqual(len(ElementTree.parse(self.dir / "results.xml").findall(".//failure")), 1)


if __name__ == "__main__":
    main()
