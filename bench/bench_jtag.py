"""Checked scans from OpenOCD through five chips, and what an idle chain costs a video link."""

import json
import random
import subprocess
import tempfile
import time
from pathlib import Path

from measure import BITLANE, ROOT, best_run, ratio, show, timer

EXAMPLE = ROOT / "examples" / "jtag"
SCANS, SCAN_BITS = 20, 100_000
CHAIN_BITS = 5 * 32


def write_scans(path: Path) -> None:
    """Random bits come out of the chain behind its five IDCODEs, and every one is checked."""
    idcodes = 0x0C810069_0C811069_03190001_01160001_01161001
    bits = random.Random(1)
    with path.open("w") as svf:
        for _ in range(SCANS):
            sent = bits.getrandbits(SCAN_BITS - CHAIN_BITS)
            digits = SCAN_BITS // 4
            svf.write(f"SDR {SCAN_BITS} TDI ({sent:0{digits}X})\n"
                      f"TDO ({sent << CHAIN_BITS | idcodes:0{digits}X});\n")


def openocd_seconds(port: str, commands: str) -> float:
    began = time.perf_counter()
    subprocess.run(["openocd", "-c", f"set PORT {port}", "-f", str(EXAMPLE / "openocd.cfg"), "-c",
                    f"init; {commands}; shutdown"], check=True, capture_output=True,
                   timeout=60)
    return time.perf_counter() - began


def served_rate(board: Path, svf: Path, *flags: str) -> float:
    """Wall-clock cycles a second, with OpenOCD's start-up included."""
    with subprocess.Popen([str(BITLANE), "serve", str(board), "--jtag", "0", *flags],
                          stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        try:
            port = server.stdout.readline().rsplit(":")[1].strip()
            seconds = min(openocd_seconds(port, f"svf -quiet {{{svf}}}") for _ in range(3))
        finally:
            server.terminate()
            server.communicate()
    return SCANS * SCAN_BITS / seconds


def write_board(path: Path, **sections: object) -> Path:
    path.write_text(json.dumps({"bitlane": 1, **sections}))
    return path


def idle_cost(folder: Path) -> float:
    router = ROOT / "examples" / "sdi-router.yaml"
    wires = {"jtag.TCK": ["ser.TCLK", "xpt.TCK", "des.TCLK"],
             "jtag.TMS": ["ser.TMS", "xpt.TMS", "des.TMS"], "jtag.TDI": "ser.TDI",
             "ser.TDO": "xpt.TDI", "xpt.TDO": "des.TDI", "des.TDO": "jtag.TDO"}
    wired = write_board(folder / "wired.yaml", include=[str(router)],
                        parts={"jtag": {"type": "jtag-port"}},
                        wires=[{"from": source, "to": to} for source, to in wires.items()])
    flags = "--script", str(router), "--for", "2s"
    return ratio(timer(wired, *flags), timer(router, *flags))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        svf = folder / "scans.svf"
        write_scans(svf)
        chain = EXAMPLE / "chain.yaml"
        idle = write_board(folder / "idle.yaml", script=[{"wait": "1us"}])
        show("JTAG from OpenOCD, five chips", served_rate(chain, svf, "--script", str(idle)) / 1e6,
             "M cycles/s", at_least=0.5)
        show("JTAG from OpenOCD, with a 40 MHz LVDS link running", served_rate(chain, svf) / 1e6,
             "M cycles/s", at_least=0.5)
        script = write_board(folder / "play.yaml", script=[{"jtag.svf": {"file": svf.name}}])
        show("JTAG from the svf verb, five chips",
             SCANS * SCAN_BITS / best_run(chain, "--script", str(script)).cpu_s / 1e6, "M cycles/s")
        show("SDI router with an idle JTAG chain, against none", idle_cost(folder), "x CPU time",
             at_most=1.05)


if __name__ == "__main__":
    main()
