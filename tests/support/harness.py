"""Tests that use the program as a user does: files in a scratch folder, and a command line."""

import json
import os
import subprocess
import tempfile
import textwrap
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BITLANE = os.path.abspath(os.environ.get("BITLANE", ROOT / "build" / "bitlane"))
SANITIZER_STATUS = 86
main = unittest.main


def finding_ids(report):
    return sorted(finding["id"] for finding in report["findings"])


def has_taken_data(report):
    """Whether any sink, receiver or host port has taken something in."""
    at_sinks = ("checked", "words", "bits")
    at_chips = ("rx_characters", "rx_words", "writes", "reads")
    return any(counters.get(name) for counters in report["parts"].values()
               for name in (at_sinks if "checked" in counters else at_chips))


def seeds(usual):
    """The range that SEEDS=100..200 gives, or else the usual one."""
    first, _, end = os.environ.get("SEEDS", usual).partition("..")
    return range(int(first), int(end))


class Case(unittest.TestCase):
    maxDiff = None
    environment = {}  # what tool() adds to this process's
    breaks_links = False  # on purpose, to test other rules; run_board() then leaves link-down out

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="bitlane-test-")
        self.addCleanup(folder.cleanup)
        self.dir = Path(folder.name)

    def outside(self, name):
        """A file under ../shared, such as "data/ts/isdb-204.ts". Skips the test if absent."""
        path = ROOT.parent / "shared" / name
        if not path.exists():
            self.skipTest(f"the outside test file {name} is absent")
        return path

    def write(self, name, content):
        path = self.dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        path.write_bytes(content)
        return path

    def bitlane(self, *arguments, status=0, env=None, **options):
        """Runs in the scratch folder. `status=None` accepts either verdict, 0 or 1."""
        sanitizer = f"exitcode={SANITIZER_STATUS}"
        environment = dict(os.environ, ASAN_OPTIONS=sanitizer, UBSAN_OPTIONS=sanitizer,
                           TSAN_OPTIONS=sanitizer, **(env or {}))
        done = subprocess.run([BITLANE, *map(str, arguments)], cwd=self.dir, env=environment,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              errors="replace", timeout=240, **options)
        self.assertIn(done.returncode, (0, 1) if status is None else (status,),
                      done.stdout[-4000:] + done.stderr[-4000:])
        return done

    def tool(self, *command, succeeds=True):
        """Runs any other program in the scratch folder, and gives all that it printed."""
        done = subprocess.run(list(map(str, command)), cwd=self.dir,
                              env={**os.environ, **self.environment}, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              timeout=280)
        if succeeds is not None:
            self.assertEqual(done.returncode == 0, succeeds, done.stdout[-4000:])
        return done.stdout

    def refused(self, *arguments, saying, status=2, **options):
        self.assertRegex(self.bitlane(*arguments, status=status, **options).stderr, saying)

    def run_board(self, board, *flags, status=0, env=None):
        """The JSON report of a board, given as a Path or as text."""
        path = board if isinstance(board, Path) else self.write("board.yaml", board)
        report = json.loads(self.bitlane("run", path, "--json", *flags, status=status,
                                         env=env).stdout)
        if self.breaks_links:
            report["findings"] = [row for row in report["findings"] if row["id"] != "link-down"]
        return report

    def same_every_way(self, board, *flags, outputs=(), slices=("edge", "37ns", "3us")):
        """Checks that slice, threads and instruction set change nothing; gives the report."""
        def result(*way, env=None):
            report = self.run_board(board, *flags, *way, status=None, env=env)
            del report["wall_s"]
            return report, [(self.dir / name).read_bytes() for name in outputs]

        usual = result()
        # A link that is dead on purpose shows it by a finding or an expectation.
        report, written = usual
        self.assertTrue(has_taken_data(report) or any(written) or report["findings"] or
                        report["expectations"],
                        "no data flowed, so the comparison would show nothing")
        for size in slices:
            self.assertEqual(result("--slice", size), usual, f"with --slice {size}")
        self.assertEqual(result("--threads", "2", env={"BITLANE_CPU": "scalar"}), usual,
                         "with two threads and scalar kernels")
        return report
