"""All that one seed is held to."""

from . import choose_trial, generate
from .judge import has_flat_memory, has_one_result, names_the_fault, passes_clean, run

# The reference mode takes a second or two for this many bits of a line.
MOST_BITS_BY_EDGE = 200_000


def prove(seed):
    """The complaints about the seed's sound board, and about the same board with one fault."""
    board = generate(seed)
    trial = choose_trial(board)
    return passes_clean(board, run(board.text())) + names_the_fault(trial, run(trial.text()))


def compare_modes(seed):
    """The complaints about other slices and threads, and about the memory of a longer run."""
    board = generate(seed)
    trial = choose_trial(board)
    sound = run(board.text())
    # This includes the checks that data has flowed.
    complaints = passes_clean(board, sound)
    if complaints:
        return complaints
    ways = [["--slice", f"{900 + 37 * (seed % 100)}ns"], ["--slice", "1ms", "--threads", "3"]]
    bits = sum(10 * link.word_rate for link in board.links) * sound.report["simulated_s"]
    if bits < MOST_BITS_BY_EDGE:
        ways.append(["--slice", "edge"])
    broken = has_one_result(trial.text(), run(trial.text()), ways)
    return (has_one_result(board.text(), sound, ways) + [f"{trial}: {row}" for row in broken]
            + has_flat_memory(board.text, 10 * max(link.notice_s for link in board.links)))
