"""Peak speed on one core, against the program that BITLANE_BASELINE names: that of release 1.0."""

import os
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

import bench_ethernet
import bench_router
import bench_video
from measure import BITLANE, command_cpu_s, in_turn, run_once, show

ROUNDS = 21


def running_s(program: Path, board: Path, flags: list[str], cpu: str) -> Callable[[], float]:
    """A run's time, less that of starting the program and loading the board."""
    def once() -> float:
        loading_s = command_cpu_s("check", board, *flags, program=program)
        return run_once(board, *flags, "--threads", "1", cpu=cpu, program=program).cpu_s - loading_s
    return once


def compare(name: str, baseline: Path, board: Path, flags: list[str], cpu: str = "",
            at_least: float | None = None) -> None:
    sides = [running_s(program, board, flags, cpu) for program in (baseline, BITLANE)]
    show(name, statistics.median(old / new for old, new in in_turn(*sides, rounds=ROUNDS)),
         "x as fast", at_least=at_least)


def main() -> None:
    if not os.environ.get("BITLANE_BASELINE"):
        print("Not measured: set BITLANE_BASELINE to the path of another build's bitlane.")
        return
    baseline = Path(os.environ["BITLANE_BASELINE"])
    if not (baseline.is_file() and os.access(baseline, os.X_OK)):
        raise SystemExit(f"BITLANE_BASELINE is {baseline}, which is no program; give the whole "
                         "path of another build's bitlane")
    with tempfile.TemporaryDirectory() as scratch:
        # Every release reads format 1.
        video = Path(scratch, "video.yaml")
        video.write_text(bench_video.BOARD.read_text().replace("bitlane: 2", "bitlane: 1"))
        noise = ["--set", "pattern=noise", "--set", "length=2s"]
        compare("1080i link", baseline, video, noise, at_least=1.5)
        compare("  with BITLANE_CPU=avx2", baseline, video, noise, "avx2", at_least=1.5)
        mixed = bench_ethernet.write_link(Path(scratch), "")
        compare("Gigabit Ethernet link, mixed frames", baseline, mixed, [], at_least=2)
        compare("  with BITLANE_CPU=avx2", baseline, mixed, [], "avx2", at_least=2)
        shortest = bench_ethernet.write_link(Path(scratch), "size: 60")
        compare("  shortest frames", baseline, shortest, [])
    compare("Full router", baseline, bench_router.BOARD, bench_router.settings(), at_least=1.77)


if __name__ == "__main__":
    main()
