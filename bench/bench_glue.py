"""An AS116x link with glue on its data bus, against the same link with plain wires."""

import tempfile

from bench_lvds import Board, save
from measure import best_run, show


def link(parts: Board, wires: list[Board], checked_bits: int = 10) -> Board:
    """The parts and wires must bring the source's words to tx.DIN."""
    return {
        "parts": {"ref": {"type": "clock", "rate": "66MHz"},
                  "source": {"type": "word-source", "width": checked_bits, "delay": "5ns"},
                  "tx": {"type": "as1160"}, "rx": {"type": "as1161", "failsafe": True},
                  "sink": {"type": "word-sink", "width": checked_bits, "compare": "source"},
                  **parts},
        "wires": [{"from": "ref.out", "to": ["source.clk", "tx.TCLK", "rx.REFCLK"]},
                  {"from": "tx.DO", "to": "rx.RI"},
                  {"from": "rx.LOCKN", "to": "tx.SYNC1", "pull": "down"},
                  {"from": f"rx.ROUT{checked_bits - 1}..0", "to": "sink.data"},
                  {"from": "rx.RCLK", "to": "sink.clk"}, *wires],
        "script": [{"tx.stop": {}}, {"rx.start": {}}, {"tx.start": {"tclk": "66MHz"}},
                   {"wait": "$time"}, {"expect": "sink.mismatches == 0"}],
        "allow": ["data-timing"]}


def registered(kind: str, bits: list[str]) -> Board:
    return link({f"r{bit}": {"type": kind, "delay": "5ns"} for bit in bits},
                [{"from": source, "to": to} for bit in bits
                 for source, to in ((f"source.data{bit}", f"r{bit}.d"), ("ref.out", f"r{bit}.clk"),
                                    (f"r{bit}.q", f"tx.DIN{bit}"))])


def with_side_clock(rate: str) -> Board:
    return link({"side": {"type": "clock", "rate": rate}},
                [{"from": "source.data", "to": "tx.DIN8..0"},
                 {"from": "side.out", "to": "tx.DIN9"}], checked_bits=9)


def main() -> None:
    boards = {"Plain wires": link({}, [{"from": "source.data", "to": "tx.DIN"}]),
              "A register": registered("register", [""]),
              "Ten flip-flops": registered("flip-flop", [str(bit) for bit in range(10)]),
              "1 kHz on a spare bit": with_side_clock("1kHz"),
              "27 MHz on a spare bit, breaking hold": with_side_clock("27MHz")}
    for name, board in boards.items():
        with tempfile.TemporaryDirectory() as folder:
            run = best_run(save(folder, board, "1s"))
        show(name, run.real_time_ratio, "x real time", at_least=1)


if __name__ == "__main__":
    main()
