"""What a call on a device, and a sleep, cost a program under `bitlane exec`."""

import resource
import subprocess
import tempfile
from pathlib import Path

from measure import BITLANE, show

CALLS = 5000
CLIENT = """
import os, time
spi = os.open("/dev/spidev0.0", os.O_RDWR)
for _ in range({count}):
    {call}
"""


def cpu_seconds(board: Path, call: str, count: int) -> float:
    """Of the bench and the program together, in the best of three runs."""
    def once() -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([str(BITLANE), "exec", str(board), "--", "/usr/bin/python3", "-Ic",
                        CLIENT.format(count=count, call=call)], check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return min(once() for _ in range(3))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        board = Path(name, "board.yaml")
        board.write_text("bitlane: 2\nparts: {cpu: {type: linux-host}}\n")
        start_up = cpu_seconds(board, "pass", 0)
        for label, call in (("Four bytes on spidev", "os.write(spi, bytes(4))"),
                            ("A sleep", "time.sleep(1e-5)")):
            show(label, (cpu_seconds(board, call, CALLS) - start_up) / CALLS * 1e6, "us of CPU")


if __name__ == "__main__":
    main()
