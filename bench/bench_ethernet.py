"""A fully loaded Gigabit Ethernet link through two CYV15G0404DXBs, 200 ppm apart, on one core."""

import random
import struct
import tempfile
from pathlib import Path

from measure import Run, best_run, show

BOARD = """
bitlane: 1
parts:
  tx_clock: {type: clock, rate: 125MHz, ppm: 100}
  rx_clock: {type: clock, rate: 125MHz, ppm: -100}
  source: {type: ethernet-source, paused: true, OPTIONS}
  tx: {type: cyv15g0404dxb, pins: {SPDSELA: high}}
  rx: {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
  sink: {type: ethernet-sink}
wires:
  - {from: tx_clock.out, to: [tx.REFCLKA, source.clk]}
  - {from: rx_clock.out, to: rx.REFCLKA}
  - {from: source.data, to: tx.TXWORDA}
  - {from: tx.OUTA1, to: rx.INA1}
  - {from: rx.RXWORDA, to: sink.data}
  - {from: rx.RXCLKA, to: sink.clk}
script:
  - tx.reset: {}
  - rx.reset: {}
  - tx.start: {channel: A}
  - rx.start: {channel: A, rxclock: refclk}
  - until: {cond: sink.locked == 1, timeout: 5ms}
  - play: [source]
  - wait: MILLISECONDS ms
  - expect: sink.fcs_errors == 0
  - expect: sink.code_errors == 0
"""


def write_link(folder: Path, options: str, milliseconds: int = 1000) -> Path:
    board = folder / "link.yaml"
    board.write_text(BOARD.replace("OPTIONS", options).replace("MILLISECONDS", str(milliseconds)))
    return board


def run_link(folder: Path, options: str, milliseconds: int = 1000, cpu: str = "") -> Run:
    board = write_link(folder, options, milliseconds)
    run = best_run(board, "--threads", "1", cpu=cpu, tries=5)
    parts = run.report["parts"]
    if parts["source"]["done"] or parts["sink"]["frames"] < parts["source"]["frames"] - 2:
        raise SystemExit(f"the link was not fully loaded, or lost frames: {parts}")
    return run


def write_capture(path: Path, megabytes: int) -> None:
    draw = random.Random(1)
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        while file.tell() < megabytes * 1_000_000:
            size = draw.randint(60, 1514)
            file.write(struct.pack("<IIII", 0, 0, size, size) + draw.randbytes(size))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, options in [("mixed frames", ""), ("shortest frames", "size: 60")]:
            show(f"Gigabit Ethernet link, {title}", run_link(folder, options).real_time_ratio,
                 "x real time", at_least=3)
        show("Gigabit Ethernet link, scalar kernels",
             run_link(folder, "", 200, cpu="scalar").real_time_ratio, "x real time")
        write_capture(folder / "short.pcap", 3)
        write_capture(folder / "long.pcap", 130)
        # Repeated, or the run would be over before its memory had been looked at.
        short = run_link(folder, "file: short.pcap, repeat: true")
        long = run_link(folder, "file: long.pcap")
        show("Gigabit Ethernet link, from a 130 MB capture", long.real_time_ratio, "x real time",
             at_least=3)
        show("  peak memory, beside that for a 3 MB capture", long.peak_mb / short.peak_mb, "x",
             at_most=1.1)


if __name__ == "__main__":
    main()
