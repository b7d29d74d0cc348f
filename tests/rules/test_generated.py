"""Generated boards pass clean. SEEDS=100..200 tries others."""

from generator import generate
from harness import Case, main, seeds


class Generated(Case):
    def test_a_valid_board_passes(self):
        for seed in seeds("0..33"):
            with self.subTest(seed=seed):
                report = self.run_board(generate(seed).text())
                self.assertGreaterEqual(len(report["expectations"]), 2)
                self.assertEqual([row for row in report["findings"] if row["severity"] == "error"],
                                 [])


if __name__ == "__main__":
    main()
