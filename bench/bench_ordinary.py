"""Boards that differ from a plain link by one ordinary thing, sound or broken.

With words as arguments, it times the boards whose names hold one of them, and shows each.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from bench_lvds import Board
from measure import BITLANE, children_cpu_s, show
from ordinary_boards import LENGTH, PLAIN, ordinary_boards

ENOUGH_CPU_S = 0.04


def cpu_s(path: Path, board: Board, microseconds: int) -> float:
    """Many of the boards are broken, so the run may fail, but it must reach its end."""
    script = board["script"] + ([] if LENGTH in json.dumps(board) else [{"wait": LENGTH}])
    params = {"length": f"{microseconds}us"}
    path.write_text(json.dumps({**board, "params": params, "script": script}))
    before = children_cpu_s()
    done = subprocess.run([BITLANE, "run", path, "--json", "--threads", "1"], capture_output=True,
                          check=False)
    if done.returncode > 1 or json.loads(done.stdout)["simulated_s"] < microseconds / 1e6:
        raise SystemExit(f"{json.dumps(board)}\ndid not run: {done.stderr.decode()}")
    return children_cpu_s() - before


def real_time_ratio(path: Path, board: Board) -> float:
    """Without the time to load the board and bring it up."""
    start_s = cpu_s(path, board, 1)
    microseconds = 2000
    while (spent_s := cpu_s(path, board, microseconds) - start_s) < max(ENOUGH_CPU_S, start_s):
        microseconds = int(microseconds * min(max(1.5 * ENOUGH_CPU_S / max(spent_s, 1e-3), 2), 30))
    return microseconds / 1e6 / spent_s


def main(words: list[str]) -> None:
    speeds = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, board in ordinary_boards():
            if words and not any(word in name for word in words):
                continue
            speeds[name] = real_time_ratio(Path(folder) / "board.yaml", board)
            if words or speeds[name] < 1:
                show(name, speeds[name], "x real time", at_least=1)
    if words:
        return
    varied = {name: speed for name, speed in speeds.items() if name not in PLAIN}
    costs = [speeds[name.split(",")[0]] / speed for name, speed in varied.items()]
    show(f"The median of {len(varied)} boards", statistics.median(varied.values()), "x real time")
    show("The worst", min(varied.values()), "x real time", at_least=1)
    show("The median, against its plain link", statistics.median(costs), "x the CPU", at_most=2)


if __name__ == "__main__":
    main(sys.argv[1:])
