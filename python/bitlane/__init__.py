"""Bitlane: a virtual lab bench for serial-link hardware.

    with bitlane.Bench("board.yaml", params={"trace": "20in"}) as bench:
        bench.xpt.route(input=5, output=200)
        bench.wait("1ms")
        print(bench.counter("monitor.frames"), bench.findings)
"""

from . import parts
from ._bench import Bench, BoardPart, Snapshot, Timer
from ._coverage import Coverage, merge_coverage
from ._errors import BadInput, Error, Failed, HostError, Stopped
from ._library import version as _version
from ._pins import I2c, Pin, Spi
from ._program import Connection, Program
from ._results import Expectation, Eye, Finding, Report, Transaction
from ._studies import Point, eye, load_sweep, sweep

__version__ = _version()
__all__ = ["BadInput", "Bench", "BoardPart", "Connection", "Coverage", "Error", "Expectation",
           "Eye", "Failed", "Finding", "HostError", "I2c", "Pin", "Point", "Program", "Report",
           "Snapshot", "Spi", "Stopped", "Timer", "Transaction", "eye", "load_sweep",
           "merge_coverage", "parts", "sweep"]
