"""Fixtures: the netlist is imported once, and each test gets a fresh card and daemon."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

from bitlane import Bench, Connection, Program

HERE = Path(__file__).parent


@pytest.fixture(scope="session", autouse=True)
def imported() -> None:
    """So the tests are always of the latest schematic."""
    subprocess.run(["bitlane", "import", "card.csv", "--map", "card.map", "-o", "card.yaml"],
                   cwd=HERE, check=True)


@pytest.fixture
def routerd() -> Path:
    path = HERE / "build" / "routerd"
    if not path.exists():
        pytest.exit("build the daemon first: cmake -S . -B build && cmake --build build")
    return path


@pytest.fixture
def socket_path() -> Iterator[Path]:
    """Not in `tmp_path`, which may be too long for a socket."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder) / "socket"


@pytest.fixture
def daemon(bench: Bench, routerd: Path, socket_path: Path) -> Program:
    return bench.start_program(routerd, socket_path)


@pytest.fixture
def router(bench: Bench, daemon: Program, socket_path: Path) -> Connection:
    """A client of the daemon, once the card is up and has settled."""
    connection = daemon.connect(socket_path)
    bench.wait("3ms")   # an output that was still has errors until its capacitor has charged
    bench.step({"clear": [f"monitor{output}" for output in range(16)]})
    bench.wait("4ms")   # into the second frame, whose timecode then has arrived
    return connection
