"""The wheel in a fresh virtual environment, and the pytest plug-in that it brings."""

import json
import re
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
        bench.xpt.start()
        bench.xpt.route(input=5, output=200)
        bench.des.reset()
        bench.des.start(channel="A", txrate=1, raw=True)
        bench.until("monitor.locked == 1", timeout="50ms")
        bench.step("clear: [xpt]")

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

    def test_a_link_that_is_left_down(card):
        card.fault("xpt.SDI5", cut=True)
        card.wait("1ms")

    @pytest.mark.bitlane(BOARD)
    def test_fresh(bench):
        bench.wait("1us")
        hasty_reset(bench)

    @pytest.fixture
    def tidy(bench):
        yield
        bench.wait("1us")

    @pytest.mark.bitlane("examples/hotlink-bist.yaml")
    def test_a_teardown_still_has_its_bench(bench, tidy):
        bench.wait("1us")

    @pytest.mark.bitlane(BOARD, stall_time="200ms")
    def test_stalled(bench):
        while True:
            pass

    def test_its_own_assertion(card):
        card.fault("monitor.clk", cut=True)
        card.wait("1ms")
        assert card.counter("monitor.locked")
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

        self.assertEqual(self.tool("venv/bin/python", "-c", "import bitlane; print(bitlane.Bench("
                                   "'examples/linux/card.yaml').start_program('false').wait())"),
                         "1\n")

        self.write("test_mine.py", TESTS)
        log = self.tool("venv/bin/python", "-m", "pytest", "--bitlane-reports", "pages",
                        "--bitlane-coverage", "--strict-markers", "test_mine.py", succeeds=False)
        self.assertRegex(log, r" 5 failed, 102 passed in ")
        self.assertIn("test_mine.py:19: error reset-too-short in xpt", log)
        self.assertIn("test_mine.py:33: error link-down in des", log)
        self.assertRegex(log, r"Captured bitlane call -+\n(.+\n)*.*link-down in monitor.*`cut`")
        self.assertIn("made no call to a bench", log)
        pages = {page.stem.removeprefix("test_mine.py-test_"): page.read_text()
                 for page in (self.dir / "pages").iterdir()}
        self.assertEqual(set(pages), {"coverage", "fresh", "shared", "stalled", "its_own_assertion",
                                      "a_link_that_is_left_down", "a_teardown_still_has_its_bench"})
        for name in ("fresh", "shared"):
            self.assertIn("test_mine.py:19", pages[name])
        self.assertEqual(json.loads(pages["coverage"])["coverage"]["runs"], 107)
        whole = self.bitlane("coverage", "pages/coverage.json").stdout
        self.assertIn(re.search(r"  gx3190: \d+ checked, .*", whole)[0], log)
        self.assertNotIn("never-set", log)
        self.assertIn("never-set", self.tool("venv/bin/python", "-m", "pytest", "-v",
                                             "-k", "unharmed", "--bitlane-coverage",
                                             "test_mine.py"))

    def test_pip_installs_from_a_git_url(self):
        """Of the source distribution's files. tests/release/test_clone.py compiles a clone."""
        name = self.tool("env", f"PYTHONPATH={ROOT / 'python'}", PYTHON, "-B", "-c",
                         "import wheel_backend; print(wheel_backend.build_sdist('.'))").strip()
        with tarfile.open(self.dir / name) as archive:
            archive.extractall(self.dir)
        source = self.dir / name.removesuffix(".tar.gz")
        self.tool("cmake", "-G", "Ninja", "-S", source, "-B", "configured")  # no folder is missing
        git = ("git", "-C", source, "-c", "user.name=Bitlane", "-c", "user.email=", "-c",
               "commit.gpgsign=false")
        for command in (["init"], ["add", "-A"], ["commit", "--no-verify", "-m", "Release"]):
            self.tool(*git, *command)
        self.install(f"git+{source.as_uri()}", BUILT)
        self.assertEqual(self.tool("venv/bin/python", "-c", "import bitlane; print(bitlane.Bench("
                                   "'examples/hotlink-bist.yaml').run())"), "True\n")


if __name__ == "__main__":
    main()
