"""One connected board on one thread and on all cores. The wall clock needs a quiet machine."""

import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from measure import BITLANE, ROOT, children_cpu_s, in_turn, ratio, show

Board = list[Path | str]

CORES = sorted(os.sched_getaffinity(0))
ROUTER: Board = [ROOT / "examples" / "full-router.yaml", "--set", "length=300ms"]
CARD = ROOT / "examples" / "card" / "rig.yaml"
CARD_SCRIPT = "[U1.start: {}, U1.route: {input: 0..15, output: 0..15}, wait: 500ms]"
BUSY_HOST: Board = [ROOT / "bench" / "router.yaml", "--set", "rounds=200"]
ONE_LINK: Board = [ROOT / "examples" / "sdi-router.yaml", "--set", "length=3s"]


def times(board: Board, threads: int) -> tuple[float, float]:
    """The wall clock and the CPU time of a whole run, with its loading."""
    cpu_before, began = children_cpu_s(), time.perf_counter()
    subprocess.run([BITLANE, "run", *board, "--threads", str(threads)], check=True,
                   stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, children_cpu_s() - cpu_before


def show_gain(name: str, board: Board, at_least: float | None) -> None:
    cpu_s: dict[int, list[float]] = {1: [], len(CORES): []}

    def wall_s(threads: int) -> float:
        wall, cpu = times(board, threads)
        cpu_s[threads].append(cpu)
        return wall

    rounds = in_turn(lambda: wall_s(1), lambda: wall_s(len(CORES)), rounds=5)
    show(f"{name}, on {len(CORES)} threads", statistics.median(a / b for a, b in rounds),
         "x as fast", at_least=at_least)
    show("  its CPU time", statistics.median(b / a for a, b in zip(*cpu_s.values())), "x")


def show_crowded() -> None:
    """Other programs keep all the cores but one busy."""
    rivals = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in CORES[1:]]
    try:
        slower = ratio(lambda: times(ROUTER, len(CORES))[0], lambda: times(ROUTER, 1)[0], rounds=5)
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()
    show(f"The full router, {len(CORES)} threads on one free core", slower, "x the time",
         at_most=1.15)


def main() -> None:
    if len(CORES) < 2:
        print("Threads are not measured: this process may use only one core.")
        return
    show_gain("The full router", ROUTER, 1.7)
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "script.yaml")
        script.write_text(CARD_SCRIPT)
        show_gain("The reference card", [CARD, "--script", script], 1.7)
    show_gain("The router with a host that never rests", BUSY_HOST, None)
    show_gain("One link, which cannot gain", ONE_LINK, 0.9)
    show_crowded()


if __name__ == "__main__":
    main()
