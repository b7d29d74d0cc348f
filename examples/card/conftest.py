"""Fixtures: the netlist is imported once, and each test gets a fresh card and daemon."""

import json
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
    command = ["bitlane", "import", "card.csv", "--map", "card.map", "-o", "card.yaml", "--json"]
    done = subprocess.run(command, cwd=HERE, capture_output=True, text=True, check=False)
    if done.returncode:
        pytest.exit(done.stderr)
    # No signal passes a chip that has no model, so every test would fail for no clear reason.
    chips = [name for name in json.loads(done.stdout)["unmodelled"] if name.startswith("U")]
    if chips:
        pytest.exit(f"card.map has no model for {', '.join(chips)}; add one, or leave out of this "
                    "check in conftest.py a chip that needs none")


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
