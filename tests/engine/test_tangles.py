"""Links with several twists at once have one result. SEEDS=100..200 tries more."""

from harness import Case, has_taken_data, main, seeds
from tangled_board import tangled_board


class Tangles(Case):
    def test_slices_threads_and_kernels_change_nothing(self):
        reports = []
        for seed in seeds("0..12"):
            board, text = tangled_board(seed)
            some_words = f"{round(47.3e9 / board.links[0].word_rate)}ns"
            with self.subTest(seed=seed):
                reports.append(self.same_every_way(text, outputs=board.files,
                                                   slices=(some_words,)))
        self.assertGreater(sum(map(has_taken_data, reports)), len(reports) / 2)


if __name__ == "__main__":
    main()
