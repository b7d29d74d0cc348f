"""Boards whose wires are lossy but clean, against the same boards with ideal wires."""

import re
import tempfile
from pathlib import Path

from measure import ROOT, ratio, show, timer


def with_channels(board: Path, folder: Path, channels: dict[str, str]) -> Path:
    """A copy in which each wire that ends at a key has that channel, and no other has one."""
    text = re.sub(r", channel: \{.*?\}", "", board.read_text())
    for end, channel in channels.items():
        if f"to: {end}}}" not in text:
            raise SystemExit(f"{board} has no wire to {end}")
        text = text.replace(f"to: {end}}}", f"to: {end}, channel: {channel}}}")
    copy = folder / f"{len(channels)}-{board.name}"
    copy.write_text(text)
    return copy


def compare(name: str, board: Path, channels: dict[str, str], *flags: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ideal = with_channels(board, Path(folder), {})
        lossy = with_channels(board, Path(folder), channels)
        speed = ratio(timer(ideal, *flags), timer(lossy, *flags))
    show(f"{name}, speed when lossy", 100 * speed, "% of ideal", at_least=90)


def main() -> None:
    compare("1080i link", ROOT / "examples" / "sdi-router.yaml",
            {"xpt.SDI5": "{fr4: 12in}", "des.INA1": "{fr4: 12in}"},
            "--set", "pattern=noise", "--set", "length=2s", "--threads", "1")
    compare("Full router", ROOT / "bench" / "router.yaml",
            {"xpt.SDI$(i)": "{fr4: 5in}", "sink$(i).in": "{fr4: 10in}"}, "--set", "rounds=200")


if __name__ == "__main__":
    main()
