"""Times generated boards against their word rates, to find the kinds that are slow."""

import json
import statistics
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from . import KINDS, choose_trial, generate
from .board import time
from .judge import run
from .twists import LENGTH, twist

ENOUGH_CPU_S = 0.02
LONGEST_S = 1


@dataclass
class Subject:
    seed: int
    kind: str
    description: str
    links: list
    text: Callable  # the board, for so many seconds after its bring-up


def sound(seed):
    board = generate(seed)
    return Subject(seed, "sound", "sound", board.links, board.text)


def broken(seed):
    trial = choose_trial(generate(seed))
    return Subject(seed, trial.kill.kind, str(trial), trial.board.links, trial.text)


def twisted(seed):
    """It has one link, so that the time is the twist's own."""
    board = generate(seed, [KINDS[seed % len(KINDS)]])
    kind, description, steps = twist(board)
    # A step that waits for a link would end the run where the twist has broken that.
    setup = [step for step in board.setup() if "wait_link" not in json.dumps(step)]
    script = [*setup, {"wait": time(board.lock_s())}, *steps]
    script += [] if LENGTH in json.dumps(steps) else [{"wait": LENGTH}]
    text = board.text(script=script)
    if not (board.has_delays or board.has_corners or kind in ("spread", "late")):
        text, description = text.replace("bitlane: 2", "bitlane: 1"), f"{description}, format 1"
    return Subject(seed, kind, description, board.links,
                   lambda seconds: text.replace(LENGTH, time(seconds)))


SUBJECTS = {make.__name__: make for make in (sound, broken, twisted)}


def cost(subject):
    """CPU seconds for each simulated second after the bring-up. None if the run ends before it."""
    def spent(seconds):
        result = run(subject.text(seconds), "--threads", "1")
        return result.cpu_s, result.report["simulated_s"] if result.report else 0

    start_cpu_s, start_s = spent(1e-6)
    seconds = max(start_s, 1e-3)
    while True:
        cpu_s, simulated_s = spent(seconds)
        if simulated_s < seconds:
            return None
        cpu_s = max(cpu_s - start_cpu_s, 1e-3)
        if simulated_s > start_s and (cpu_s > max(ENOUGH_CPU_S, start_cpu_s / 2) or
                                      seconds > LONGEST_S):
            return cpu_s / (simulated_s - start_s)
        seconds *= min(max(1.5 * ENOUGH_CPU_S / cpu_s, 2), 20)


def time_seeds(seeds, make, shown_under):
    """A board's speed is in multiples of real time for each of its links."""
    speeds = defaultdict(list)
    for subject in map(make, seeds):
        if (cpu_s := cost(subject)) is None:
            print(f"seed {subject.seed}: ended early: {subject.description}", flush=True)
            continue
        speed = len(subject.links) / cpu_s
        speeds[subject.kind].append(speed)
        if speed < shown_under:
            word_ns = 1e9 * cpu_s / sum(link.word_rate for link in subject.links)
            kinds = ", ".join(link.kind for link in subject.links)
            print(f"seed {subject.seed}: {speed:.2g} times real time, {word_ns:.0f} ns a word "
                  f"({kinds}): {subject.description}", flush=True)
    speeds["all"] = [speed for kind in speeds.values() for speed in kind]
    for kind, found in sorted(speeds.items(), key=lambda item: min(item[1], default=0)):
        slow = sum(speed < 1 for speed in found)
        print(f"{kind:<16}{len(found):>6} boards, {slow:>4} under real time; "
              f"median {statistics.median(found):.3g}, worst {min(found):.2g}")
