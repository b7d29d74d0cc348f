"""Video through the three SDI parts, and a link beside an expander, each against a plain board."""

import tempfile
from pathlib import Path

from measure import ROOT, best_run, ratio, show, timer

CABLE_RUN = ROOT / "examples" / "cable-run.yaml"
RESETS = ROOT / "examples" / "i2c-resets.yaml"
STRAIGHT = """
bitlane: 2
params: {format: 1080i60, pattern: noise, length: 2s}
parts:
  camera: {type: sdi-source, format: $format, pattern: $pattern}
  monitor: {type: sdi-sink}
wires: [{from: camera.out, to: monitor.in}]
script: [wait: $length, expect: monitor.crc_errors == 0]
"""
EEPROM = """
bitlane: 2
parts:
  rom: {type: i2c-device, size: 65536, address_bits: 16, contents: 0..255}
wires: [{net: [rom.SCL], pull: up}, {net: [rom.SDA], pull: up}]
script: [{each: {i: 1..100}, rom.read: {addr: 0, expect: 0..255}}]
"""


def written(path: Path, text: str) -> Path:
    path.write_text(text)
    return path


def cable_run(folder: Path, video_format: str, at_least: float | None) -> None:
    flags = ["--set", f"format={video_format}", "--set", "pattern=noise", "--set", "length=2s",
             "--threads", "1"]
    show(f"{video_format} through equalisers, reclocker and driver",
         best_run(CABLE_RUN, *flags).real_time_ratio, "x real time", at_least=at_least)
    straight = written(folder / "straight.yaml", STRAIGHT)
    show("  against the source wired to the sink",
         ratio(timer(CABLE_RUN, *flags), timer(straight, *flags)), "x the time", at_most=1.25)


def expander(folder: Path) -> None:
    text = RESETS.read_text().replace("wait: 40ms", "wait: 2s")
    in_loop = written(folder / "loop.yaml", text)
    lines = [line for line in text.splitlines() if "LFIA" not in line and "gpio.read" not in line]
    no_loop = written(folder / "open.yaml", "\n".join(lines))
    show("A link whose lock an expander reads back",
         ratio(timer(in_loop, "--threads", "1"), timer(no_loop, "--threads", "1")), "x the time",
         at_most=2)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cable_run(folder, "1080i60", at_least=3)
        cable_run(folder, "1080p60", at_least=None)
        expander(folder)
        show("Reading an I2C EEPROM at 400 kHz",
             best_run(written(folder / "eeprom.yaml", EEPROM)).real_time_ratio, "x real time",
             at_least=1)


if __name__ == "__main__":
    main()
