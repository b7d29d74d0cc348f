"""Boards whose wires are lossy or have a capacitor, against the same boards with ideal wires."""

import re
import tempfile
from pathlib import Path

from measure import ROOT, ratio, show, timer

# The cheapest link that there is, and so the one on which a capacitor shows most.
BARE_PRBS = """
bitlane: 2
params: {capacitor: ac, rate: 2.97Gb/s}
parts:
  source: {type: bit-source, rate: $rate, pattern: prbs23}
  sink: {type: bit-sink, pattern: prbs23}
wires: [{from: source.out, to: sink.in, coupling: $capacitor}]
script: [{wait: 4s}, {expect: sink.errors == 0}]
"""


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


def compare_coupling(name: str, board: Path, *flags: str) -> None:
    """The board's parameter `capacitor` is its wire's coupling."""
    for value in ("4.7uF", "100nF", "10nF"):
        cost = ratio(timer(board, "--set", f"capacitor={value}", *flags),
                     timer(board, "--set", "capacitor=ac", *flags))
        show(f"{name}, cost with {value}", cost, "times ideal", at_most=2)


def compare_couplings() -> None:
    video = ROOT / "examples" / "ac-coupling.yaml"
    compare_coupling("1080i noise", video, "--set", "pattern=noise", "--set", "length=2s")
    with tempfile.TemporaryDirectory() as folder:
        # Without its expectation, since with 10 nF this one has errors.
        failing = Path(folder, "failing.yaml")
        failing.write_text(video.read_text().replace("crc_errors == 0", "frames > 0"))
        compare_coupling("1080i check field", failing, "--set", "length=2s")
        lossy = Path(folder, "lossy.yaml")
        lossy.write_text(failing.read_text().replace("$capacitor}",
                                                     "$capacitor, channel: {fr4: 50in}}"))
        compare_coupling("1080i noise, nearly shut eye", lossy, "--set", "pattern=noise", "--set",
                         "length=2s")
        bare = Path(folder, "prbs.yaml")
        bare.write_text(BARE_PRBS)
        for rate in ("2.97Gb/s", "270Mb/s"):
            compare_coupling(f"Bare PRBS at {rate}", bare, "--set", f"rate={rate}")


def compare_delays() -> None:
    board = ROOT / "examples" / "sdi-router.yaml"
    flags = "--set", "pattern=noise", "--set", "length=1s", "--threads", "1"
    with tempfile.TemporaryDirectory() as folder:
        ideal = with_channels(board, Path(folder), {})
        for delay in ("500ns", "50us"):
            late = Path(folder, f"{delay}.yaml")
            late.write_text(re.sub(r"(to: (xpt\.SDI5|des\.INA1))\}", rf"\1, delay: {delay}}}",
                                   ideal.read_text()))
            show(f"1080i link, cost with two wires of {delay}",
                 ratio(timer(late, *flags), timer(ideal, *flags)), "times ideal", at_most=1.5)


def main() -> None:
    compare("1080i link", ROOT / "examples" / "sdi-router.yaml",
            {"xpt.SDI5": "{fr4: 12in}", "des.INA1": "{fr4: 12in}"},
            "--set", "pattern=noise", "--set", "length=2s", "--threads", "1")
    compare("Full router", ROOT / "bench" / "router.yaml",
            {"xpt.SDI$(i)": "{fr4: 5in}", "sink$(i).in": "{fr4: 10in}"}, "--set", "rounds=200")
    compare("  with 144 lengths of input trace", ROOT / "bench" / "router.yaml",
            {"xpt.SDI$(i)": "{fr4: $(8+i)mm}", "sink$(i).in": "{fr4: 10in}"}, "--set", "rounds=200")
    compare_couplings()
    compare_delays()


if __name__ == "__main__":
    main()
