"""Whole links on aarch64, as instructions for each word, counted under qemu. Nothing is timed."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import bench_ethernet
import bench_lvds
import bench_router
import bench_video
from measure import ROOT, show

PROGRAM = ROOT / "build/aarch64/bitlane"
COUNTER = ROOT / "build/bench/libcount_instructions.so"
QEMU = ["qemu-aarch64", "-cpu", "neoverse-n1", "-L", str(ROOT / "build/arm64-root"),
        "-plugin", str(COUNTER)]
FUNCTIONS_SHOWN = int(os.environ.get("FUNCTIONS", "5"))

Arguments = list[str | Path]


@dataclass
class Link:
    name: str
    arguments: Callable[[Path, int], Arguments]  # for a run of some length, in a scratch folder
    lengths: tuple[int, int]
    words: float  # in each unit of length


def video(_: Path, milliseconds: int) -> Arguments:
    return [bench_video.BOARD, "--set", "pattern=noise", "--set", f"length={milliseconds}ms"]


def ethernet(options: str) -> Callable[[Path, int], Arguments]:
    return lambda folder, milliseconds: [bench_ethernet.write_link(folder, options, milliseconds)]


def lvds(board: bench_lvds.Board) -> Callable[[Path, int], Arguments]:
    return lambda folder, milliseconds: [bench_lvds.save(str(folder), board, f"{milliseconds}ms")]


def router(folder: Path, milliseconds: int) -> Arguments:
    """The full router with its routes set, and then no more writes."""
    board = folder / "router.yaml"
    board.write_text(bench_router.BOARD.read_text().replace(
        "  # A round", f"  - wait: {milliseconds}ms\n  # A round"))
    return [board, "--set", "rounds=1"]


LINKS = [
    Link("1080i link", video, (100, 200), 148_500),
    Link("Gigabit Ethernet, mixed frames", ethernet(""), (5, 25), 125_000),
    Link("Gigabit Ethernet, shortest frames", ethernet("size: 60"), (5, 25), 125_000),
    Link("PRBS router, ten checked bits", router, (1, 2), 288 * 297_000),
    Link("AS1160 to AS1161", lvds(bench_lvds.as116x(1)), (5, 45), 66_000),
    Link("FIN24A pair", lvds(bench_lvds.fin24a("30MHz")), (5, 45), 30_000),
]


def instructions(arguments: Arguments, cpu: str) -> Counter[str]:
    """Those of each function, in a run that must pass."""
    run = subprocess.run([*QEMU, PROGRAM, "run", *arguments, "--threads", "1"], text=True,
                         capture_output=True, env=dict(os.environ, BITLANE_CPU=cpu))
    counts: Counter[str] = Counter()
    for line in run.stderr.splitlines():
        if line.startswith("counted "):
            _, count, function = line.split()
            counts[function] += int(count)
    if run.returncode or not counts:
        raise SystemExit(f"{arguments} failed under qemu:\n{run.stdout}{run.stderr[:1000]}")
    return counts


def for_each_word(link: Link, cpu: str) -> list[tuple[str, float]]:
    """A long run less a short one, which leaves out loading the board and bringing it up."""
    with tempfile.TemporaryDirectory() as folder:
        short, long = (instructions(link.arguments(Path(folder), length), cpu)
                       for length in link.lengths)
    long.subtract(short)
    words = link.words * (link.lengths[1] - link.lengths[0])
    return [(function, count / words) for function, count in long.most_common()]


def main() -> None:
    if platform.machine() != "x86_64" or not shutil.which("apt-get"):
        print("Not measured: this needs Debian's cross compiler and qemu-user, on x86-64.")
        return
    subprocess.run(["make", "-s", "-C", ROOT, "aarch64"], check=True,
                   stdout=subprocess.DEVNULL)
    for link in LINKS:
        if sys.argv[1:] and sys.argv[1] not in link.name:
            continue
        functions = for_each_word(link, "")
        neon = sum(count for _, count in functions)
        scalar = sum(count for _, count in for_each_word(link, "scalar"))
        show(link.name, neon, "instructions for each word")
        show("  with BITLANE_CPU=scalar", scalar, f"which is {scalar / neon:.1f} times as many")
        for function, count in functions[:FUNCTIONS_SHOWN]:
            show(f"  {function}", 100 * count / neon, "%")


if __name__ == "__main__":
    main()
