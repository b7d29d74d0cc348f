"""Links whose status is fed back to their source, against the same links without that wire."""

import tempfile

from bench_lvds import Board, as116x, save
from measure import ratio, run_once, show, timer


def ethernet() -> Board:
    start = {"channel": "A"}
    pins = {"SPDSELA": "high", "INSELA": "high"}
    return {
        "parts": {"ref": {"type": "clock", "rate": "125MHz"},
                  "source": {"type": "ethernet-source"}, "sink": {"type": "ethernet-sink"},
                  "ser": {"type": "cyv15g0404dxb", "pins": pins},
                  "des": {"type": "cyv15g0404dxb", "pins": pins}},
        "wires": [{"from": "ref.out", "to": ["ser.REFCLKA", "des.REFCLKA", "source.clk"]},
                  {"from": "source.data", "to": "ser.TXWORDA", "pull": "down"},
                  {"from": "ser.OUTA1", "to": "des.INA1"},
                  {"from": "des.RXWORDA", "to": "sink.data"},
                  {"from": "des.RXCLKA", "to": "sink.clk"}],
        "script": [{"ser.reset": {}}, {"des.reset": {}}, {"ser.start": start}, {"des.start": start},
                   {"wait": "$time"}, {"expect": "sink.frames > 0"}]}


def compare(name: str, plain: Board, feedback: Board, time: str) -> None:
    looped = {**plain, "wires": [*plain["wires"], feedback]}
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        cost = ratio(timer(save(one, looped, time)), timer(save(other, plain, time)), rounds=5)
    show(name, cost, "x the CPU", at_most=2)


def ring() -> None:
    """Each lap of the loop carries three words, which is all that the two chips hold."""
    board = as116x(1)
    board["wires"] = [wire for wire in board["wires"] if wire["to"] != "tx$(i).DIN"]
    board["wires"].append({"from": "rx1.ROUT", "to": "tx1.DIN", "invert": True, "pull": "down"})
    del board["parts"]["sink$(i)"]["compare"], board["script"][4]
    with tempfile.TemporaryDirectory() as folder:
        # At 66 MHz, TCLK cannot meet ROUT's window and DIN's hold time, so this has a finding.
        run = run_once(save(folder, board, "20ms"), "--threads", "1", may_fail=True)
    show("AS116x, ROUT wired back to DIN", run.real_time_ratio, "x real time")


def main() -> None:
    compare("Ethernet, LFI wired to the source's oe", ethernet(),
            {"from": "des.LFIA", "to": "source.oe"}, "1s")
    compare("AS116x, LOCKN wired to the source's oe", as116x(1),
            {"from": "rx1.LOCKN", "to": "source1.oe", "invert": True}, "4s")
    ring()


if __name__ == "__main__":
    main()
