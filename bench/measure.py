"""Runs the built program for the benchmarks, and prints figures beside their targets."""

import json
import os
import re
import resource
import select
import statistics
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BITLANE = ROOT / "build" / "bitlane"


@dataclass
class Run:
    report: dict[str, Any]
    cpu_s: float
    peak_mb: float

    @property
    def real_time_ratio(self) -> float:
        return float(self.report["simulated_s"]) / self.cpu_s


def children_cpu_s() -> float:
    """All that this script's finished children have used so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def command_cpu_s(*arguments: str | Path, program: Path = BITLANE) -> float:
    """The time of any bitlane command, which must succeed."""
    before = children_cpu_s()
    subprocess.run([program, *arguments], check=True, stdout=subprocess.DEVNULL)
    return children_cpu_s() - before


def peak_so_far_mb(pid: int) -> float:
    """wait4's figure would include the memory of this script, which the child had before exec."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def run_once(board: Path, *flags: str, cpu: str = "", may_fail: bool = False,
             program: Path = BITLANE) -> Run:
    """One run, which must pass unless its link is broken on purpose."""
    command = [str(program), "run", str(board), "--json", *flags]
    environment = dict(os.environ, BITLANE_CPU=cpu) if cpu else None
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as child:
        assert child.stdout is not None
        peak_mb = 0.0
        while not select.select([child.stdout], [], [], 0.005)[0]:
            peak_mb = max(peak_mb, peak_so_far_mb(child.pid))
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, int(may_fail)):
        raise SystemExit(f"{' '.join(command)} failed:\n{output.decode()}")
    return Run(json.loads(output), usage.ru_utime + usage.ru_stime, peak_mb)


def best_run(board: Path, *flags: str, cpu: str = "", tries: int = 3) -> Run:
    return min((run_once(board, *flags, cpu=cpu) for _ in range(tries)), key=lambda r: r.cpu_s)


def timer(board: Path, *flags: str, cpu: str = "") -> Callable[[], float]:
    return lambda: run_once(board, *flags, cpu=cpu).cpu_s


def in_turn(*sides: Callable[[], float], rounds: int = 7) -> list[list[float]]:
    """Each round's figure for each side. Every other round runs backwards, so none is favoured."""
    results = []
    for number in range(rounds):
        way = -1 if number % 2 else 1
        results.append([side() for side in sides[::way]][::way])
    return results


def ratio(over: Callable[[], float], under: Callable[[], float], rounds: int = 7) -> float:
    """The median over pairs of neighbouring runs, which a busy spell slows alike."""
    return statistics.median(a / b for a, b in in_turn(over, under, rounds=rounds))


def show(name: str, value: float, unit: str, at_least: float | None = None,
         at_most: float | None = None) -> None:
    target = ""
    if at_least is not None:
        target = f"target {at_least:g} or more: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        target = f"target {at_most:g} or less: {'met' if value <= at_most else 'MISSED'}"
    print(f"{name:<52}{value:>10.2f} {unit:<14}{target}".rstrip(), flush=True)
