"""Random boards on clocks that jitter or are spread have one result. SEEDS=100..200 tries more."""

from glue_board import GlueBoard
from harness import Case, main, seeds
from random_board import RandomBoard


def on_moving_clocks(kind):
    class Moving(kind):
        def clock(self, rate, **options):
            if "MHz" in rate and rate != "1MHz":
                options |= self.pick({"edge_jitter": "40ps"}, {"edge_jitter": "200ps"},
                                     {"edge_jitter": "200ps", "spread": "0.1%"}, {"spread": "0.1%"})
            return super().clock(rate, **options)

    return Moving


class MovingClocks(Case):
    def check(self, seed, board):
        with self.subTest(seed=seed):
            self.same_every_way(board.text(), "--seed", seed, outputs=board.files,
                                slices=("edge", "411ns"))
            self.assertGreater(sum((self.dir / name).stat().st_size for name in board.files), 0)

    def test_links(self):
        for seed in seeds("2..9"):
            self.check(seed, on_moving_clocks(RandomBoard)(seed, links=1, longest_wait_ns=2000))

    def test_glue(self):
        for seed in seeds("0..6"):
            self.check(seed, on_moving_clocks(GlueBoard)(seed))


if __name__ == "__main__":
    main()
