"""The full GX3190 router: 144 sources into 288 checking sinks, with GSPI writes all the while."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable

from measure import BITLANE, ROOT, best_run, command_cpu_s, ratio, run_once, show

BOARD = ROOT / "bench" / "router.yaml"
OBJECTS = ROOT / "build" / "CMakeFiles/bitlane_static.dir/src/parts/chips/gx3190"
SAMPLES_A_SECOND = 10000


def settings(sources: int = 144, rate: str = "2.97Gb/s") -> list[str]:
    return ["--set", f"sources={sources}", "--set", f"rate={rate}", "--set", "rounds=200"]


def output_of(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True,
                          text=True).stdout


def loading_s(flags: list[str]) -> float:
    """The script has a step for every write, so reading it takes a while."""
    return min(command_cpu_s("check", BOARD, *flags) for _ in range(5))


def running(sources: int) -> Callable[[], float]:
    load_s = loading_s(settings(sources))
    return lambda: run_once(BOARD, *settings(sources)).cpu_s - load_s


def profile(flags: list[str]) -> tuple[int, int]:
    """Samples in the model's own functions, and in all. The verbs are the host's side."""
    model = [path for path in OBJECTS.glob("*.o") if not path.name.startswith("verbs")]
    rows = [line.split() for line in output_of("nm", *model).splitlines()]
    own = {row[2] for row in rows if len(row) == 3 and row[1] in "tT"}
    with tempfile.NamedTemporaryFile() as data:
        output_of("perf", "record", "-F", SAMPLES_A_SECOND, "-o", data.name, BITLANE, "run", BOARD,
                  *flags)
        symbols = output_of("perf", "script", "-i", data.name, "-F", "ip,sym").splitlines()
    return sum(line.split()[-1] in own for line in symbols), len(symbols)


def show_profile() -> None:
    try:
        own, total = profile(settings())
        slow, _ = profile(settings(rate="270Mb/s"))
    except (OSError, subprocess.CalledProcessError):
        reason = "may not sample here" if shutil.which("perf") else "is not installed"
        print(f"The crosspoint's share of the profile is not measured: perf {reason}.")
        return
    show("Crosspoint's share of the profile", 100 * own / total, "%", at_most=5)
    show("Crosspoint's time at 2.97 Gb/s", 1e3 * own / SAMPLES_A_SECOND, "ms")
    show("Crosspoint's time at 270 Mb/s", 1e3 * slow / SAMPLES_A_SECOND, "ms")


def main() -> None:
    full = best_run(BOARD, *settings(), tries=5)
    parts = full.report["parts"]
    gigabits = sum(part.get("pattern_bits", 0) for part in parts.values()) / 1e9
    load = loading_s(settings())
    show("Full router, checked", gigabits / (full.cpu_s - load), "Gb/s a core", at_least=214)
    show("The same, counting the board file's loading", gigabits / full.cpu_s, "Gb/s a core")
    show("GSPI writes meanwhile", parts["xpt"]["writes"] / full.report["simulated_s"] / 1e3,
         "a simulated ms")
    show("Full router, peak memory", full.peak_mb, "MB", at_most=500)
    show_profile()
    show("Time for 280 links over that for 28", ratio(running(140), running(14), rounds=3), "x",
         at_most=12)
    video = best_run(ROOT / "examples" / "sdi-router.yaml", "--set", "pattern=noise", "--set",
                     "length=1s")
    show("One 1080i link through the crosspoint", video.real_time_ratio, "x real time", at_least=3)


if __name__ == "__main__":
    main()
