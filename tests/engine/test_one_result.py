"""Counters, findings and files equal the reference mode's for any slice, threads and CPU.

SEEDS=100..200 tries other boards.
"""

from harness import Case, main, seeds
from random_board import RandomBoard


class OneResult(Case):
    def check(self, seed, board, slices):
        with self.subTest(seed=seed):
            report = self.same_every_way(board.text(), "--seed", seed, outputs=board.files,
                                         slices=slices)
            self.assertGreater(sum((self.dir / name).stat().st_size for name in board.files), 0)
            self.assertTrue(board.has_flowed(report), report["expectations"])

    def test_short_runs_against_the_reference_mode(self):
        for seed in seeds("0..8"):
            self.check(seed, RandomBoard(seed, links=1, longest_wait_ns=2000), ("edge", "1ms"))

    def test_long_runs_of_several_links(self):
        for seed in seeds("8..24"):
            board = RandomBoard(seed, links=3, steps=30, longest_wait_ns=30000)
            self.check(seed, board, (f"{300 + 37 * (seed % 50)}ns", "7us"))


if __name__ == "__main__":
    main()
