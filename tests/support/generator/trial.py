"""One killing fault on a board that is otherwise sound."""

import random
from dataclasses import dataclass

from .board import Board, Kill, Link, time


@dataclass
class Trial:
    board: Board
    link: Link
    kill: Kill
    when: str         # "from the start", "after lock" or "passing"
    has_checks: bool  # without any, `link-down` alone must fail the run

    def __str__(self):
        return f"{self.link.kind} link: {self.kill.kind} at {self.kill.place}, {self.when}"

    def script(self, seconds):
        board, link, kill = self.board, self.link, self.kill
        outage = {"wait": time(2 * link.notice_s)}
        lock = {"wait": time(max(seconds or 0, link.lock_s + link.notice_s))}
        checks = [{"expect": f"{counter} == 0"} for counter in link.errors if self.has_checks]
        if self.when == "from the start":
            # The script's own setup would undo a step that turns something off.
            comes_last = kill.kind in ("off", "level") and not kill.turns_receiver_off
            first, last = ([], [kill.step]) if comes_last else ([kill.step], [])
            return [step for step in (*first, *board.setup(), *last, lock, *checks) if step]
        start = [*board.bring_up(), outage]
        if self.when == "after lock":
            return [*start, kill.step, lock, *checks]
        if kill.undo:
            return [*start, kill.step, outage, kill.undo, lock, *checks]
        fault = {"fault": {**kill.step["fault"], "for": outage["wait"]}}
        return [*start, fault, outage, lock, *checks]

    def text(self, seconds=None):
        """The board, run for at least `seconds` after the fault."""
        return self.board.text(script=self.script(seconds), row=self.kill.row,
                               wrong_row=self.kill.wrong_row)


def choose_trial(board, number=0):
    """Each `number` gives another. Rare kinds of fault come as often as cuts do."""
    chooser = random.Random(f"{board.seed}/{number}")
    link = chooser.choice(board.links)
    kind = chooser.choice(sorted({kill.kind for kill in link.kills}))
    kill = chooser.choice([kill for kill in link.kills if kill.kind == kind])
    may_come_late = kill.step and not kill.turns_receiver_off
    when = chooser.choice(["from the start", "after lock", "passing"] if may_come_late
                          else ["from the start"])
    needs_checks = when == "passing" or kill.leaves_no_sender or kill.turns_receiver_off
    return Trial(board, link, kill, when, needs_checks or chooser.random() < 0.5)
