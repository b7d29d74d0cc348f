"""Links that are broken in one way, or watched closely: the boards that are run most often."""

import json
import statistics
import tempfile
from pathlib import Path

from bench_loops import ethernet
from bench_lvds import Board, as116x, fin24a
from measure import in_turn, run_once, show


def video(sink: Board | None = None, channel: str = "", **receiver: object) -> Board:
    start = {"channel": "A", "txrate": 1}
    pins = {"SPDSELA": "high"}
    return {
        "parts": {"ref": {"type": "clock", "rate": "74.25MHz"},
                  "source": {"type": "sdi-source", "format": "1080i60", "pattern": "noise"},
                  "ser": {"type": "cyv15g0403tb", "pins": pins},
                  "des": {"type": "cyv15g0404dxb", "pins": {**pins, "INSELA": "high"}},
                  "sink": {"type": "sdi-sink", **(sink or {})}},
        "wires": [{"from": "ref.out", "to": ["ser.REFCLKA", "des.REFCLKA"]},
                  {"from": "ser.TXCLKOA", "to": ["source.clk", "ser.TXCLKA"]},
                  {"from": "source.data", "to": "ser.TXDA"},
                  {"from": "ser.OUTA1", "to": "des.INA1",
                   **({"channel": {"fr4": channel}} if channel else {})},
                  {"from": "des.RXRAWA", "to": "sink.data"},
                  {"from": "des.RXCLKA", "to": "sink.clk"}],
        "script": [{"ser.reset": {}}, {"des.reset": {}},
                   {"ser.start": {**start, "clock": "txclk"}},
                   {"des.start": {**start, "raw": True, **receiver}}]}


def frames(**receiver: str) -> Board:
    board = ethernet()
    board["parts"]["sink"]["compare"] = "source"
    board["script"][3:] = [{"des.start": {"channel": "A", **receiver}}]
    return board


def words() -> Board:
    board = as116x(1)
    del board["script"][3:]
    return board


def silenced_by_lock() -> Board:
    board = words()
    del board["parts"]["tx$(i)"]["pins"]["DEN"]
    board["wires"].append({"from": "rx1.LOCKN", "to": "tx1.DEN"})
    return board


def serialized() -> Board:
    return {**fin24a("30MHz"), "script": []}


def display(strobe: str) -> Board:
    board = fin24a(strobe)
    board["parts"]["source"] = {"type": "picture-source", "width": 18}
    board["parts"]["sink"] = {"type": "picture-sink", "width": 18, "compare": "source"}
    wires = [wire for wire in board["wires"] if "DP" not in f"{wire}"]
    wires += [{"from": source, "to": to} for source, to in {
        "source.data": "master.DP18..1", "source.hsync": "master.DP19",
        "source.vsync": "master.DP20", "source.de": "master.DP21", "slave.DP18..1": "sink.data",
        "slave.DP19": "sink.hsync", "slave.DP20": "sink.vsync", "slave.DP23": "sink.de"}.items()]
    return {**board, "wires": wires, "script": []}


def line(sink: Board) -> Board:
    return {"parts": {"source": {"type": "bit-source", "rate": "1.25Gb/s", "pattern": "prbs23"},
                      "sink": sink},
            "wires": [{"from": "source.out", "to": "sink.in"}], "script": []}


def fault(pin: str, **kind: object) -> Board:
    return {"fault": {"at": pin, **kind}}


def measure(name: str, board: Board, step: Board, ms: int, board_format: int = 2) -> None:
    """The speed from 6 ms on, when the link has been up and the step has begun."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "board.yaml"
        script = [*board["script"], {"wait": "2ms"}, step]
        path.write_text(json.dumps({**board, "bitlane": board_format, "script": script}))

        def cpu_s(length: int) -> float:
            return run_once(path, "--threads", "1", "--for", f"{length}ms", may_fail=True).cpu_s

        rounds = in_turn(lambda: cpu_s(6 + ms), lambda: cpu_s(6), rounds=3)
    show(name, ms / 1000 / statistics.median(long - short for long, short in rounds),
         "x real time", at_least=1)


def main() -> None:
    wait = {"wait": "1ms"}
    measure("1080i through 80 inches of FR4", video(channel="80in"), wait, 400)
    measure("1080i, every other bit wrong", video(), fault("des.INA1", ber=0.5), 400)
    measure("  in format 1", video(), fault("des.INA1", ber=0.5), 80, board_format=1)
    measure("1080i, compared, ber 1e-3", video({"compare": "source"}),
            fault("des.INA1", ber=1e-3), 300)
    two = video({"compare": "other"})
    two["parts"]["other"] = two["parts"]["source"]
    two["wires"][1]["to"].append("other.clk")
    measure("1080i, compared with another source", two, wait, 40)
    measure("1080i, low-latency framer left on", video(framer="low-latency"), wait, 150)
    measure("  with a half-rate RXCLK", video(framer="low-latency", rxrate=1), wait, 150)
    measure("  with the elasticity buffer", video(framer="low-latency", rxclock="refclk"),
            wait, 150)
    measure("1080i, multi-byte framer left on any comma", video(framer="cypress", frame_on="comma"),
            wait, 300)
    measure("1080i, a count looked at every microsecond", video(),
            {"always": {"cond": "sink.crc_errors == 0", "for": "9s", "every": "1us"}}, 900)
    measure("Ethernet, always on RXST", frames(),
            {"always": {"cond": "des.RXSTA != 4", "for": "9s"}}, 500)
    measure("Ethernet, cut", frames(), fault("des.INA1", cut=True), 500)
    measure("Ethernet, ber 1e-2", frames(), fault("des.INA1", ber=1e-2), 150)
    measure("  with the low-latency framer", frames(framer="low-latency"),
            fault("des.INA1", ber=1e-2), 80)
    measure("  and noise", frames(framer="low-latency"), fault("des.INA1", ber=0.5), 80)
    measure("Ethernet, ber 1e-2 on TXWORD", frames(), fault("ser.TXWORDA", ber=1e-2), 80)
    measure("Bits compared with noise", line({"type": "bit-sink", "compare": "source"}),
            fault("sink.in", ber=0.5), 150)
    measure("PRBS into an Ethernet sink", line({"type": "ethernet-sink"}), wait, 80)
    measure("FIN24A, pictures on a STROBE of 25.175 MHz", display("25.175MHz"), wait, 150)
    measure("FIN24A, ber 1e-3 on CKSI", serialized(), fault("slave.CKSI", ber=1e-3), 150)
    measure("FIN24A, noise on CKSI", serialized(), fault("slave.CKSI", ber=0.5), 100)
    measure("FIN24A, ber 1e-2 on DS", serialized(), fault("slave.DS", ber=1e-2), 100)
    measure("AS116x, ber 0.1", words(), fault("rx1.RI", ber=0.1), 400)
    measure("AS116x, swapped pair, LOCKN to SYNC", words(), fault("rx1.RI", invert=True), 100)
    measure("AS116x, LOCKN to SYNC and DEN", silenced_by_lock(), wait, 100)


if __name__ == "__main__":
    main()
