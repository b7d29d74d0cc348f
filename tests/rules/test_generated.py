"""Generated boards pass clean, and fail with one fault, which `link-down` names.

SEEDS=100..200 tries others. For thousands, see tests/support/generator/__init__.py.
"""

from generator import choose_trial, generate
from generator.judge import names_the_fault, passes_clean, run
from generator.prove import compare_modes, prove
from harness import Case, main, seeds


class Generated(Case):
    def test_a_valid_board_passes_and_its_fault_is_named(self):
        for seed in seeds("0..33"):
            with self.subTest(seed=seed):
                self.assertEqual(prove(seed), [])

    def test_seeds_that_show_rare_cases(self):
        cases = {343: "a FIN24A wakes just before STROBE rises",
                 524: "REN follows LOCKN, which also drives SYNC",
                 715: "TXCLK comes back in another phase",
                 2108: "every data bit has a flip-flop of its own",
                 2131: "a spare bit carries the status of a self-test",
                 4211: "a spare bit comes from a link that is slow to lock",
                 4307: "the link stays down after its fault has gone"}
        for seed, case in cases.items():
            with self.subTest(case):
                self.assertEqual(prove(seed), [])

    def test_loops_give_one_result_in_flat_memory(self):
        for seed in seeds("1..2"):
            with self.subTest(seed=seed):
                self.assertEqual(compare_modes(seed), [])

    def test_the_judge_can_tell_sound_from_broken(self):
        board = generate(3)
        trial = choose_trial(board)
        other = next(other for other in (choose_trial(board, number) for number in range(1, 99))
                     if other.link is trial.link and other.kill.kind != trial.kill.kind)
        self.assertTrue(passes_clean(board, run(trial.text())))
        self.assertTrue(names_the_fault(trial, run(board.text())))
        self.assertTrue(names_the_fault(trial, run(other.text())))


if __name__ == "__main__":
    main()
