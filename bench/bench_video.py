"""The 1080i link on moving noise: against real time, scalar C and a bit-serial Verilog model."""

import random
import shutil
import statistics
import subprocess
import tempfile
import wave
from collections.abc import Callable
from pathlib import Path

from measure import ROOT, Run, best_run, in_turn, ratio, show, timer

BOARD = ROOT / "examples" / "sdi-router.yaml"
VERILOG = ROOT / "bench" / "verilog"
FASTEST = ["-O3", "--x-assign", "fast", "--x-initial", "fast", "--noassert", "--no-timing",
           "-CFLAGS", "-march=native -flto", "-LDFLAGS", "-O3 -march=native -flto",
           "-MAKEFLAGS", "OPT_FAST=-O3 OPT_GLOBAL=-O3"]


def link(length: str, cpu: str = "", tries: int = 3) -> Run:
    return best_run(BOARD, "--set", "pattern=noise", "--set", f"length={length}", "--threads", "1",
                    cpu=cpu, tries=tries)


def speed_now(cpu: str = "") -> float:
    return link("500ms" if cpu else "2s", cpu, tries=1).real_time_ratio


def build_verilated() -> Path:
    folder = ROOT / "build" / "verilated"
    subprocess.run(["verilator", "--cc", "--exe", "--build", *FASTEST, "--Mdir", folder,
                    "--top-module", "sdi_link", VERILOG / "sdi_link.v", VERILOG / "sdi_link.cpp"],
                   check=True, stdout=subprocess.DEVNULL)
    return folder / "Vsdi_link"


def show_verilator() -> None:
    program = build_verilated()
    rounds = in_turn(speed_now, lambda: 1 / float(subprocess.check_output([program])), rounds=3)
    show("  bit-serial Verilog under Verilator", 100 * max(verilog for _, verilog in rounds),
         "% of real time")
    show("  against Verilator", statistics.median(own / verilog for own, verilog in rounds), "x",
         at_least=150)


def show_audio_cost() -> None:
    """The sides take turns, so that the machine's mood falls on all alike."""
    sounds = {"": "", "a tone": "tone: 1kHz, audio_channels: 16,",
              "a WAV of noise": "audio: noise.wav, repeat: true,"}
    with tempfile.TemporaryDirectory() as scratch:
        with wave.open(f"{scratch}/noise.wav", "wb") as noise:
            noise.setparams((16, 3, 48000, 0, "NONE", ""))
            noise.writeframes(random.randbytes(16 * 3 * 48000))
        sides: dict[str, Callable[[], float]] = {}
        for name, options in sounds.items():
            board = Path(scratch, f"board{len(sides)}.yaml")
            check = "  - expect: monitor.audio_errors == 0\n" if name else ""
            board.write_text(BOARD.read_text().replace("sdi-source,", "sdi-source, " + options)
                             + check)
            sides[name] = timer(board, "--set", "pattern=noise", "--set", "length=2s",
                                "--threads", "1")
        for name in [*sounds][1:]:
            show(f"  sixteen channels of {name}", ratio(sides[name], sides[""]), "x the CPU",
                 at_most=1.15)


def main() -> None:
    vector = link("2s", tries=5)
    longer = link("20s", tries=1)
    avx2 = link("2s", cpu="avx2")
    scalar = link("500ms", cpu="scalar")
    speed = vector.real_time_ratio
    show("1080i link, one core", speed, "x real time", at_least=3)
    show("  with BITLANE_CPU=avx2", avx2.real_time_ratio, "x real time", at_least=3)
    show("  with BITLANE_CPU=scalar", scalar.real_time_ratio, "x real time")
    show("  vector against scalar", ratio(speed_now, lambda: speed_now("scalar"), rounds=3), "x",
         at_least=5)
    if shutil.which("verilator"):
        show_verilator()
    else:
        print("  against Verilator: not measured, since verilator is not installed")
    show_audio_cost()
    show("  peak memory over 2 s of video", vector.peak_mb, "MB", at_most=100)
    show("  and over 20 s, against that", longer.peak_mb / vector.peak_mb, "x", at_most=1.1)


if __name__ == "__main__":
    main()
