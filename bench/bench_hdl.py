"""One design under Verilator: at word level, and with the chip's serial pin bit by bit."""

import json
import statistics
import subprocess
import tempfile
from pathlib import Path

from measure import BITLANE, ROOT, children_cpu_s, in_turn, show

LIBRARIES = ROOT / "build" / "hdl"


def board(length: str, reads_txerr: bool) -> str:
    pins = {"clock": ("REFCLKA", 1), "txd": ("TXDA", 10), "reset_n": ("RESET", 1),
            "wren_n": ("WREN", 1), "address": ("ADDR", 4), "data": ("DATA", 5)}
    wires = [(f"fpga.{port}", f"cyv15g0403tb.{pin}") for port, (pin, _) in pins.items()]
    wires.append(("cyv15g0403tb.OUTA1", "sink.in"))
    if reads_txerr:
        wires.append(("cyv15g0403tb.TXERRA", "fpga.txerr"))
    return json.dumps({
        "bitlane": 1,
        "parts": {
            "cyv15g0403tb": {"type": "cyv15g0403tb", "lock_scale": 0, "pins": {"SPDSELA": "high"}},
            "sink": {"type": "bit-sink", "pattern": "prbs7"},
            "fpga": {"type": "rtl", "inputs": [{"name": "txerr"}],
                     "outputs": [{"name": port, "width": width}
                                 for port, (_, width) in pins.items()]}},
        "wires": [{"from": source, "to": to} for source, to in wires],
        "script": [{"wait": length}, {"expect": "sink.errors == 0"}]})


def build(folder: Path, name: str, *arguments: str | Path) -> Path:
    subprocess.run(["verilator", "--binary", "-O3", "-Wno-lint", "-MAKEFLAGS",
                    "OPT_FAST=-O2 OPT_GLOBAL=-O2", "--Mdir", name, "--top", "hdl_speed", "-LDFLAGS",
                    f"-L{LIBRARIES} -lbitlane_hdl -Wl,-rpath,{LIBRARIES}",
                    ROOT / "bench" / "verilog" / "hdl_speed.sv", *arguments],
                   cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder / name / "Vhdl_speed"


def million_words_a_second(folder: Path, program: Path) -> float:
    start = children_cpu_s()
    log = subprocess.run([program], cwd=folder, check=True, capture_output=True, text=True).stdout
    cpu_s = children_cpu_s() - start
    report = json.loads((folder / "report.json").read_text())
    words = float(report["parts"]["cyv15g0403tb"]["tx_characters"])
    # PRBS7 rises 32 times in 127 bits.
    rises = [int(line.split()[1]) for line in log.splitlines() if line.startswith("rises")]
    if not report["ok"] or any(abs(count / (10 * words) - 32 / 127) > 0.001 for count in rises):
        raise SystemExit(f"{program} failed:\n{log}")
    return words / cpu_s / 1e6


def best(folder: Path, program: Path) -> float:
    return max(million_words_a_second(folder, program) for _ in range(3))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "board.yaml").write_text(board("20ms", reads_txerr=False))
        subprocess.run([BITLANE, "hdl", "board.yaml", "-o", "board.sv"], cwd=folder, check=True)
        on_a_board = build(folder, "words", "board.sv")
        on_a_chip = build(folder, "bits", "-DCHIP", LIBRARIES / "cyv15g0403tb.sv")
        rounds = in_turn(lambda: million_words_a_second(folder, on_a_board),
                         lambda: million_words_a_second(folder, on_a_chip), rounds=3)
        show("Verilator, word level", max(words for words, _ in rounds), "M words/s", at_least=2)
        show("Verilator, bit by bit", max(bits for _, bits in rounds), "M words/s")
        show("word level against bit by bit",
             statistics.median(words / bits for words, bits in rounds), "x", at_least=5)
        (folder / "board.yaml").write_text(board("2ms", reads_txerr=True))
        show("word level, reading TXERR with no latency", best(folder, on_a_board), "M words/s")


if __name__ == "__main__":
    main()
