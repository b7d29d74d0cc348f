"""Under qemu-user: the aarch64 build, and the release build on older x86-64 processors."""

import json
import platform
import shutil

from harness import ROOT, Case, main

PROGRAM = ROOT / "build/bitlane"
CROSS = ROOT / "build/aarch64"
AARCH64 = ("qemu-aarch64", "-L", ROOT / "build/arm64-root")

# Between them these reach every chip, line code and lossy wire.
BOARDS = {
    "sdi-router": ("--set", "length=2ms", "--set", "pattern=noise", "--set", "trace=52in"),
    "ethernet-two-boards": ("--for", "4ms"),
    "asi-reclocker": ("--for", "6ms"),
    "prbs-crosspoint": ("--for", "11ms"),
    "lvds-camera": ("--for", "3ms"),
    "userdes-display": (),
}


class OtherCpus(Case):
    def setUp(self):
        super().setUp()
        if platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"):
            self.skipTest("this needs qemu-user on x86-64")

    def needs_cross_build(self):
        if not CROSS.exists():
            self.skipTest("build/aarch64 is absent; `make test` builds it on Debian")

    def report(self, board, *program):
        report = json.loads(self.tool(*program, "run", ROOT / f"examples/{board}.yaml", "--json",
                                      *BOARDS[board], succeeds=None))
        del report["wall_s"]
        return report

    def same_as_native(self, *program):
        for board in BOARDS:
            with self.subTest(board):
                native = self.report(board, PROGRAM)
                self.assertTrue(any(part.get("checked") for part in native["parts"].values()))
                self.assertEqual(self.report(board, *program), native)

    def test_x86_without_avx2(self):
        self.same_as_native("qemu-x86_64", "-cpu", "Nehalem", PROGRAM)

    def test_x86_with_avx2_and_nothing_later(self):
        haswell = "Nehalem,+xsave,+avx,+avx2,+bmi1,+bmi2,+pclmulqdq,+abm,+movbe,+fma,+f16c"
        self.same_as_native("qemu-x86_64", "-cpu", haswell, PROGRAM)

    def test_aarch64_gives_the_same_results(self):
        self.needs_cross_build()
        self.same_as_native(*AARCH64, CROSS / "bitlane")

    def test_aarch64_gives_them_without_neon_too(self):
        self.needs_cross_build()
        self.environment = {"BITLANE_CPU": "scalar"}
        self.same_as_native(*AARCH64, CROSS / "bitlane")

    def test_aarch64_passes_the_kernel_tests(self):
        self.needs_cross_build()
        for pattern in ("base/test_*.c", "codes/test_*.c", "engine/test_*.c", "protocols/test_*.c",
                        "chips/test_*_cores.c", "chips/test_*_shortcuts.c"):
            for source in sorted((ROOT / "tests").glob(pattern)):
                name = f"{source.parent.name}_{source.stem.removeprefix('test_')}_c"
                with self.subTest(name):
                    self.assertIn("PASSED", self.tool(*AARCH64, CROSS / "tests" / name))

    def test_aarch64_passes_the_engine_tests(self):
        self.needs_cross_build()
        wrapper = self.write("bitlane", """
            #!/bin/sh
            exec qemu-aarch64 "$EMULATED" "$@"
            """)
        wrapper.chmod(0o755)
        self.environment = {"BITLANE": str(wrapper), "EMULATED": str(CROSS / "bitlane"),
                            "QEMU_LD_PREFIX": str(AARCH64[-1]), "SEEDS": "8..10"}
        for module in ("test_wires.py", "test_one_result.py"):
            self.assertIn("\nOK", self.tool("python3", "-B", ROOT / "tests/engine" / module))


if __name__ == "__main__":
    main()
