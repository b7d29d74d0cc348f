"""No board under examples/ goes unrun, so a new one is tested from the day that it is added."""

import re

from harness import ROOT, Case, main
from plugins import built

EXAMPLES = ROOT / "examples"
OPTIMISED = ROOT / "build" / "bitlane"


class EveryBoard(Case):
    def test_each_passes_or_belongs_to_a_program_that_other_tests_run(self):
        boards = sorted(EXAMPLES.rglob("*.yaml"))
        programs = [*EXAMPLES.glob("firmware/*.c"), EXAMPLES / "hdl" / "Makefile",
                    EXAMPLES / "linux" / "bring-up.sh", EXAMPLES / "card" / "test_router.py"]
        self.assertGreater(len(boards), 10)
        for board in boards:
            text = board.read_text()
            with self.subTest(board=board.name):
                if "--plugin" in text:
                    source, = board.parent.glob("*.c")
                    report = self.bitlane("run", board, "--plugin", built(source)).stdout
                    self.assertRegex(report, r"PASS .*: [1-9]\d* expectations held, no findings")
                elif re.search(r"^script:", text, re.M) and "type: rtl" not in text:
                    for corner in "typ", "min", "max":
                        done = self.bitlane("run", board, "--corner", corner, executable=OPTIMISED)
                        self.assertRegex(done.stdout, r"PASS .*: [1-9][\d,]* expectations? held")
                else:
                    users = [line for path in programs for line in path.read_text().splitlines()]
                    users += [line for path in boards
                              for line in re.findall(r"^include:.*", path.read_text(), re.M)]
                    self.assertTrue(any(board.name in line for line in users),
                                    "it has no script, and nothing includes or opens it")


if __name__ == "__main__":
    main()
