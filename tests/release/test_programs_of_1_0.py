"""Programs compiled with release 1.0's headers run on this library, and its examples still pass."""

import subprocess

from harness import ROOT, Case, main

RELEASE = "8653c71"
LIBRARY = ROOT / "build"


class Release(Case):
    def setUp(self):
        super().setUp()
        command = ["git", "-C", ROOT, "archive", "-o", self.dir / "release.tar", RELEASE,
                   "include", "drivers", "examples"]
        if subprocess.run(command, capture_output=True).returncode:
            self.skipTest("this checkout lacks the history that has release 1.0")
        self.tool("tar", "-xf", "release.tar")
        self.firmware = self.dir / "examples/firmware"

    def run_firmware(self, *sources, flags=(), succeeds=True):
        self.tool("cc", "-Iinclude", "-Idrivers", *flags,
                  *(self.firmware / name for name in sources),
                  f"-L{LIBRARY}", f"-Wl,-rpath,{LIBRARY}", "-lbitlane")
        return self.tool("./a.out", self.firmware / "router-card.yaml", succeeds=succeeds)

    def test_firmware_on_the_shipped_drivers(self):
        report = self.run_firmware("with_drivers.c", *self.dir.glob("drivers/*.c"))
        self.assertIn("The drivers returned 0", report)
        self.assertIn("1 expectation held, no findings", report)

    def test_firmware_with_interrupts_passes_and_its_bugs_are_named(self):
        sources = "card.c", "hal_bench.c"
        self.assertIn("3 expectations held, no findings", self.run_firmware(*sources))
        for bug, finding in [("RESET_US=1000", "reset-too-short"),
                             ("INITIAL_STROBE=0", "matrix-not-initialised"),
                             ("SPI_HZ=40000000", "host-timing")]:
            self.assertRegex(self.run_firmware(*sources, flags=[f"-D{bug}"], succeeds=False),
                             f"error +{finding} +xpt")

    def test_every_example_that_needs_no_simulator_passes(self):
        boards = [path for path in (self.dir / "examples").rglob("*.yaml")
                  if path.parent.name != "hdl"]
        self.assertEqual(len(boards), 20)
        for board in boards:
            with self.subTest(board.name):
                self.tool(LIBRARY / "bitlane", "run", board)


if __name__ == "__main__":
    main()
