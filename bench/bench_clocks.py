"""Links on a clock that is spread, or whose edges jitter."""

import tempfile
from pathlib import Path

from bench_ordinary import real_time_ratio
from measure import show
from ordinary_boards import PLAIN

CLOCKS: dict[str, dict[str, str]] = {
    "steady": {}, "spread by 0.5%": {"spread": "0.5%"},
    "with edges that jitter": {"edge_jitter": "50ps"},
    "with both": {"spread": "0.5%", "edge_jitter": "50ps"}}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for link, board in PLAIN.items():
            for name, options in CLOCKS.items():
                parts = {key: {**part, **options} if part["type"] == "clock" else part
                         for key, part in board["parts"].items()}
                speed = real_time_ratio(Path(folder) / "board.yaml", {**board, "parts": parts})
                show(f"{link}, on a clock {name}", 1 / speed, "CPU s for 1 s")


if __name__ == "__main__":
    main()
