"""The reference card, from `bitlane new`, with an installed copy of the optimised build."""

import os

from harness import ROOT, main
from installed import InstalledCase
from linux import DEBIAN_PYTHON

# About half of the suite's time. WHOLE_CARD=1 runs all of it.
SUBSET = "review or bring_up or every_route or pulled or 120 or 150 or not_answer"


class Card(InstalledCase):
    def test_its_suite_passes(self):
        self.environment = {"PATH": f"{self.prefix / 'bin'}:{os.environ['PATH']}",
                            "PYTHONPATH": str(ROOT / "python"), "PYTHONDONTWRITEBYTECODE": "1",
                            "BITLANE_LIBRARY": str(self.lib / "libbitlane.so"),
                            "PYTEST_PLUGINS": "bitlane.testing"}
        self.assertIn("pytest", self.tool("bitlane", "new", "card", "my card"))
        self.tool("cmake", "-S", "my card", "-B", "my card/build",
                  "-DCMAKE_C_FLAGS=-Wall -Wextra -Werror")
        self.tool("cmake", "--build", "my card/build")
        is_whole = os.environ.get("WHOLE_CARD")
        log = self.tool(DEBIAN_PYTHON, "-m", "pytest", "my card", "-k", "" if is_whole else SUBSET)
        self.assertRegex(log, " 17 passed in " if is_whole else " 7 passed, 10 deselected ")
        self.assertRegex(log, r"gx3190: \d\d checked")
        self.assertTrue((self.dir / "my card/bitlane-reports/coverage.json").exists())


if __name__ == "__main__":
    main()
