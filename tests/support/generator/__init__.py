"""Seeded boards of all six chips that must pass, and faults that must kill them.

    board = generate(seed)
    board.text()                  # a format 2 board that passes, with checks that data flowed
    board.links[0].word_rate      # words a second; `kills` lists the places on the link's path
    trial = choose_trial(board)   # one killing fault
    trial.text()                  # the same board with it; `trial.kill.named` is the right answer

By hand, from the checkout, with BITLANE set unless the program is build/bitlane:

    PYTHONPATH=tests/support python3 -B -m generator run 0..5000 --modes 100
    PYTHONPATH=tests/support python3 -B -m generator time twisted 0..2000
    PYTHONPATH=tests/support python3 -B -m generator write 17 --length 20ms > sound.yaml
    PYTHONPATH=tests/support python3 -B -m generator write 17 --broken > broken.yaml
"""

from .board import Board
from .hotlink import bist_link, coded_link, raw_link, video_link
from .lines import generator_link, line_link
from .lvds import as116x_link, fin24a_link
from .trial import choose_trial

__all__ = ["KINDS", "choose_trial", "generate"]

KINDS = [coded_link, as116x_link, fin24a_link, line_link, video_link, raw_link, coded_link,
         as116x_link, bist_link, fin24a_link, generator_link]


def generate(seed, kinds=None, by_edge=True):
    """`kinds` are the links to build. Without `by_edge`, none has glue that runs edge by edge."""
    board = Board(seed, by_edge)
    others = board.random.choices(KINDS, k=board.pick(0, 0, 1, 2))
    for kind in kinds or [KINDS[seed % len(KINDS)], *others]:
        kind(board)
    board.wire_stray_feedback()
    return board
