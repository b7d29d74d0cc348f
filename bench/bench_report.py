"""What --html costs the 1080i link, and how large the reports of the full router are."""

import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path

from bench_channels import with_channels
from measure import ROOT, in_turn, run_once, show, timer

LINK = ROOT / "examples" / "sdi-router.yaml"
ROUTER = ROOT / "examples" / "full-router.yaml"


def link(length: str, *flags: str) -> Callable[[], float]:
    return timer(LINK, "--set", "pattern=noise", "--set", f"length={length}", "--threads", "1",
                 *flags)


def show_cost(page: Path) -> None:
    """A short run pays for starting and for writing the page, and little else."""
    html = "--html", str(page)
    rounds = in_turn(link("100ms"), link("100ms", *html), link("5s"), link("5s", *html), rounds=11)
    show("Collecting for --html, on the 1080i link",
         statistics.median((d - b) / (c - a) for a, b, c, d in rounds), "x the CPU", at_most=1.1)
    show("  writing its page, however long the run",
         1000 * statistics.median(b - a for a, b, _, _ in rounds), "ms")


def show_size(name: str, page: Path, board: Path) -> None:
    run_once(board, "--html", str(page))
    show(name, page.stat().st_size / 1e6, "MB", at_most=5)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        page = Path(name) / "report.html"
        show_cost(page)
        show_size("The full router's report", page, ROUTER)
        show_size("  with 432 lossy wires", page, with_channels(ROUTER, Path(name), {
            "xpt.SDI$(i)": "{fr4: $(100+i/4)mm}", "sink$(i).in": "{fr4: $(200+i/8)mm}"}))


if __name__ == "__main__":
    main()
