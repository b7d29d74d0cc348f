"""The CPU time of a sweep, against its points run one by one."""

import statistics
import tempfile
from pathlib import Path

from measure import ROOT, command_cpu_s, in_turn, show


def compare(name: str, board: Path, count: int, *flags: str) -> None:
    def swept(*threads: str) -> float:
        with tempfile.TemporaryDirectory() as out:
            return command_cpu_s("sweep", board, "--seed", f"1..{count}", "--out", out, "--json",
                                 "--csv", f"{out}/points.csv", *flags, *threads)

    def one_by_one() -> float:
        return sum(command_cpu_s("run", board, "--seed", str(seed), "--json", *flags)
                   for seed in range(1, count + 1))

    rounds = in_turn(lambda: swept("--threads", "1"), one_by_one, swept, rounds=3)
    show(f"{name}, {count} points one by one", min(row[1] for row in rounds), "CPU s")
    for side, cores in (0, "one core"), (2, "all cores"):
        show(f"  a sweep on {cores}", statistics.median(row[side] / row[1] for row in rounds),
             "x the CPU", at_most=1.15)


def main() -> None:
    compare("1080i link", ROOT / "examples" / "sdi-router.yaml", 8, "--set", "pattern=noise",
            "--set", "length=500ms")
    compare("Full router", ROOT / "examples" / "full-router.yaml", 6)
    compare("HOTLink self-test", ROOT / "examples" / "hotlink-bist.yaml", 200)


if __name__ == "__main__":
    main()
