"""The LVDS serializer pairs at their top clocks, with every word checked against its source."""

import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from measure import best_run, ratio, run_once, show, timer

Board = dict[str, Any]


def as116x(links: int) -> Board:
    """Pairs at 66 MHz, each with LOCKN wired back to SYNC."""
    each = {"each": {"i": f"1..{links}"}}
    return {
        "parts": {
            "clock": {"type": "clock", "rate": "66MHz"},
            "source$(i)": {**each, "type": "word-source", "width": 10},
            "tx$(i)": {**each, "type": "as1160",
                       "pins": {"DEN": "high", "TCKRFN": "high", "SYNC2": "low"}},
            "rx$(i)": {**each, "type": "as1161", "failsafe": True,
                       "pins": {"PWDNN": "high", "REN": "high", "RCKRFN": "high"}},
            "sink$(i)": {**each, "type": "word-sink", "width": 10, "compare": "source$(i)"}},
        "wires": [{**each, "from": source, "to": to} for source, to in {
            "clock.out": ["source$(i).clk", "tx$(i).TCLK", "rx$(i).REFCLK"],
            "source$(i).data": "tx$(i).DIN", "tx$(i).DO": "rx$(i).RI",
            "rx$(i).LOCKN": "tx$(i).SYNC1", "rx$(i).ROUT": "sink$(i).data",
            "rx$(i).RCLK": "sink$(i).clk"}.items()],
        "script": [{**each, "set": {"tx$(i).PWDNN": "low"}}, {"wait": "50us"},
                   {**each, "set": {"tx$(i).PWDNN": "high"}}, {"wait": "$time"},
                   {**each, "expect": "sink$(i).mismatches == 0"},
                   {**each, "expect": "rx$(i).lock_losses == 0"}]}


def fin24a(strobe: str) -> Board:
    """A pair at 30 MHz, wired for turn-around."""
    mode = {"S1": "high", "S2": "high"}
    return {
        "parts": {
            "ref": {"type": "clock", "rate": "30MHz"},
            "strobe": {"type": "clock", "rate": strobe},
            "source": {"type": "word-source", "width": 22},
            "master": {"type": "fin24a", "pins": {**mode, "DIRI": "high"}},
            "slave": {"type": "fin24a", "pins": mode},
            "sink": {"type": "word-sink", "width": 22, "compare": "source"}},
        "wires": [{"from": source, "to": to} for source, to in {
            "ref.out": "master.CKREF", "strobe.out": ["source.clk", "master.STROBE"],
            "source.data": "master.DP22..1", "master.DIRO": "slave.DIRI", "master.DS": "slave.DS",
            "master.CKSO": "slave.CKSI", "slave.CKSO": "master.CKSI", "slave.CKP": "sink.clk",
            "slave.DP20..1": "sink.data19..0", "slave.DP24..23": "sink.data21..20"}.items()],
        "script": [{"wait": "$time"}, {"expect": "sink.mismatches == 0"}]}


def save(folder: str, board: Board, time: str) -> Path:
    path = Path(folder) / "board.yaml"
    path.write_text(json.dumps({"bitlane": 1, "params": {"time": time}, **board}))
    return path


def pair(name: str, path: Path) -> None:
    long = best_run(path)
    short = run_once(path, "--set", "time=200ms")
    scalar = best_run(path, "--set", "time=200ms", cpu="scalar")
    show(name, long.real_time_ratio, "x real time", at_least=3)
    show("  with scalar kernels", scalar.real_time_ratio, "x real time")
    show("  peak memory at 4 s, over that at 0.2 s", long.peak_mb / short.peak_mb, "x", at_most=1.1)


def threads(path: Path) -> None:
    def two_processes() -> float:
        with ThreadPoolExecutor(2) as pool:
            return sum(run.result() for run in [pool.submit(one), pool.submit(one)]) / 2

    def wall_s(count: str) -> float:
        return float(run_once(path, "--threads", count).report["wall_s"])

    one, two = (timer(path, "--threads", count) for count in ("1", "2"))
    show("16 AS116x links on two threads, against one", ratio(two, one, rounds=5), "x the CPU",
         at_most=1.15)
    show("  two processes instead: the machine's share", ratio(two_processes, one, rounds=5),
         "x the CPU")
    show("  speed-up", ratio(lambda: wall_s("1"), lambda: wall_s("2"), rounds=3), "x")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        pair("AS1160 to AS1161, 66 MHz, LOCKN to SYNC", save(folder, as116x(1), "4s"))
        pair("FIN24A pair, 30 MHz", save(folder, fin24a("30MHz"), "4s"))
        for strobe, gaps in (("15MHz", "even"), ("27MHz", "uneven")):
            run = best_run(save(folder, fin24a(strobe), "400ms"))
            show(f"  STROBE at {strobe}: {gaps} gaps between words", run.real_time_ratio,
                 "x real time", at_least=1)
        threads(save(folder, as116x(16), "500ms"))


if __name__ == "__main__":
    main()
