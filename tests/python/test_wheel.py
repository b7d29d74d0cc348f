"""The wheel in a fresh virtual environment, and the pytest plug-in that it brings."""

import shutil
import sys
import tarfile
from pathlib import Path

from harness import ROOT, Case, main

# Debian's, which has pytest.
PYTHON = "/usr/bin/python3" if Path("/usr/bin/python3").exists() else sys.executable
BUILT = f"BITLANE_LIBRARY={ROOT / 'build/libbitlane.so'}"
TESTS = """
    import pytest
    from bitlane.testing import shared_bench

    BOARD = "examples/firmware/router-card.yaml"
    bring_ups = []

    @shared_bench(BOARD)
    def card(bench):
        bring_ups.append(bench.xpt.reset())

    def hasty_reset(bench):
        bench.step("set: {xpt.RESET: low}")
        bench.step("set: {xpt.RESET: high}")

    @pytest.mark.parametrize("number", range(100))
    def test_each_starts_from_the_one_bring_up(card, number):
        assert (card.counter("xpt.reads"), len(bring_ups)) == (0, 1)
        card.xpt.read(addr=0x406)

    def test_shared(card):
        hasty_reset(card)

    def test_the_next_is_unharmed(card):
        assert not card.findings

    @pytest.mark.bitlane(BOARD)
    def test_fresh(bench):
        hasty_reset(bench)
    """


class Wheel(Case):
    environment = {"PYTHONPATH": "", "BITLANE_LIBRARY": "", "PIP_NO_INDEX": "1",
                   "PIP_DISABLE_PIP_VERSION_CHECK": "1", "PIP_NO_CACHE_DIR": "1"}

    def install(self, source, *environment, flags=()):
        self.tool(PYTHON, "-m", "venv", "--without-pip", *flags, "venv")
        self.tool("env", *environment, PYTHON, "-m", "pip", "--python", "venv/bin/python",
                  "install", source)
        shutil.copytree(ROOT / "examples", self.dir / "examples",
                        ignore=shutil.ignore_patterns("build"))

    def test_the_wheel_brings_its_library_its_types_and_the_plug_in(self):
        wheel = self.tool("env", BUILT, PYTHON, "-B", ROOT / "python/wheel_backend.py", ".").strip()
        self.install(wheel, flags=["--system-site-packages"])
        self.assertEqual(len(list(self.dir.glob("venv/lib/*/*/bitlane/py.typed"))), 1)
        self.assertIn("5 passed", self.tool("venv/bin/python", "-m", "pytest", "examples/python"))

        self.write("test_mine.py", TESTS)
        log = self.tool("venv/bin/python", "-m", "pytest", "--bitlane-reports", "pages",
                        "--strict-markers", "test_mine.py", succeeds=False)
        self.assertRegex(log, r" 2 failed, 101 passed in ")
        self.assertIn("test_mine.py:13: error reset-too-short in xpt", log)
        pages = sorted((self.dir / "pages").iterdir())
        self.assertEqual([page.name for page in pages],
                         ["test_mine.py-test_fresh.html", "test_mine.py-test_shared.html"])
        for page in pages:
            self.assertIn("test_mine.py:13", page.read_text())

    def test_pip_installs_from_a_git_url(self):
        """Of the source distribution's files. tests/release/test_clone.py compiles a clone."""
        name = self.tool("env", f"PYTHONPATH={ROOT / 'python'}", PYTHON, "-B", "-c",
                         "import wheel_backend; print(wheel_backend.build_sdist('.'))").strip()
        with tarfile.open(self.dir / name) as archive:
            archive.extractall(self.dir)
        source = self.dir / name.removesuffix(".tar.gz")
        git = ("git", "-C", source, "-c", "user.name=Bitlane", "-c", "user.email=", "-c",
               "commit.gpgsign=false")
        for command in (["init"], ["add", "-A"], ["commit", "--no-verify", "-m", "Release"]):
            self.tool(*git, *command)
        self.install(f"git+{source.as_uri()}", BUILT)
        self.assertEqual(self.tool("venv/bin/python", "-c", "import bitlane; print(bitlane.Bench("
                                   "'examples/hotlink-bist.yaml').run())"), "True\n")


if __name__ == "__main__":
    main()
