"""The card's acceptance tests. The daemon is in charge, and they judge it at the connectors.

Any error that the bench finds on the way fails a test too, such as a breach of SPI timing.
"""

import signal
import subprocess
from collections.abc import Iterable
from pathlib import Path

import pytest

from bitlane import Bench, Connection, Program

pytestmark = pytest.mark.bitlane("rig.yaml")

PORTS = range(16)
FRAME = 1 / 60
ALL_WELL = "carriers=FFFF locks=FFFF monitor=0"


def camera_on(bench: Bench, monitor: str) -> int:
    """The hours of the timecode that has arrived."""
    timecode = bench.counter(f"{monitor}.timecode")
    assert timecode is not None, f"no timecode has reached {monitor}"
    return int(timecode) // 1_000_000


def cameras(bench: Bench) -> list[int]:
    return [camera_on(bench, f"monitor{output}") for output in PORTS]


def expect_unharmed(bench: Bench, outputs: Iterable[int]) -> None:
    for output in outputs:
        for count in "lock_losses", "damaged_frames", "audio_errors", "anc_errors":
            bench.expect(f"monitor{output}.{count} == 0")


def bad_cuts(bench: Bench) -> list[str]:
    """The crosspoint's model judges each cut by RP 168, from the bits on its inputs."""
    return [finding.message for finding in bench.findings if finding.id == "switch-point"]


def test_the_schematic_passes_review() -> None:
    subprocess.run(["bitlane", "check", Path(__file__).with_name("card.yaml")], check=True)


def test_bring_up(bench: Bench, router: Connection) -> None:
    assert router.ask("status") == ALL_WELL
    assert router.ask("routes").split() == [str(port) for port in PORTS]
    assert cameras(bench) == list(PORTS)
    for output in PORTS:
        bench.expect(f"monitor{output}.height == 1080")
        bench.expect(f"monitor{output}.crc_errors == 0")
    assert bench.findings == []


def test_every_route_switches_cleanly(bench: Bench, router: Connection) -> None:
    """Each of 16 salvos moves every output on to its next input, which makes all 256 routes."""
    seen = set()
    samples = [bench.counter(f"monitor{output}.audio_samples") or 0 for output in PORTS]
    began = bench.time
    for salvo in range(1, 17):
        inputs = [(output + salvo) % 16 for output in PORTS]
        assert router.ask("take " + " ".join(f"{out}={inputs[out]}" for out in PORTS)) == "ok"
        bench.wait(FRAME)   # so that each route carries a whole picture
        assert cameras(bench) == inputs
        seen |= set(enumerate(inputs))
    assert len(seen) == 256
    assert bad_cuts(bench) == []
    expect_unharmed(bench, PORTS)
    due = 48_000 * (bench.time - began)
    for output in PORTS:
        heard = (bench.counter(f"monitor{output}.audio_samples") or 0) - samples[output]
        assert heard == pytest.approx(due, abs=4)


@pytest.mark.bitlane(params={"late_lines": 2})
def test_a_camera_that_is_out_of_phase_spoils_the_cut(bench: Bench, router: Connection) -> None:
    assert router.ask("take 0=15") == "ok"
    bench.wait(2 * FRAME)
    assert "2 lines" in bad_cuts(bench)[0]
    bench.expect("monitor0.trs_errors > 0")
    expect_unharmed(bench, PORTS[1:])


def test_with_no_reference_it_still_switches(bench: Bench, router: Connection) -> None:
    bench.wait(FRAME / 2)
    bench.fault("house.switch", cut=True)
    assert router.ask("take 0=1") == "ok without reference"
    bench.wait(FRAME)
    assert camera_on(bench, "monitor0") == 1
    assert "RP 168 allows" in bad_cuts(bench)[0]


def test_each_cable_is_pulled(bench: Bench, daemon: Program, router: Connection,
                              socket_path: Path) -> None:
    alarms = daemon.connect(socket_path)
    assert alarms.ask("watch") == "ok"
    for port in PORTS:
        bench.fault(f"SDI_IN{port}", cut=True, for_="2ms")
        assert alarms.read_line(timeout="1ms") == f"lost {port}"
        others = 0xFFFF & ~(1 << port)
        assert router.ask("status") == f"carriers={others:04X} locks={others:04X} monitor=0"
        bench.expect(f"monitor{port}.locked == 0")
        assert alarms.read_line(timeout="5ms") == f"found {port}"
        bench.until(f"monitor{port}.locked == 1", timeout="2ms")
    assert router.ask("status") == ALL_WELL
    for output in PORTS:
        bench.expect(f"monitor{output}.lock_losses == 1")   # at its own cable, and at no other


def test_a_dead_feed_is_replaced(bench: Bench, router: Connection) -> None:
    bench.fault("SDI_IN3", cut=True)
    bench.wait("1ms")
    assert router.ask("take 3=4") == "ok"
    bench.until("monitor3.locked == 1", timeout="2ms")
    bench.wait(FRAME)
    assert camera_on(bench, "monitor3") == 4
    expect_unharmed(bench, set(PORTS) - {3})


def cables(*lengths: int) -> list[object]:
    return [pytest.param(length, marks=pytest.mark.bitlane(params={"cable": f"{length}m"}))
            for length in lengths]


@pytest.mark.parametrize("metres", cables(1, 30, 60, 90, 120))
def test_cables_up_to_the_reach(bench: Bench, router: Connection, metres: int) -> None:
    bench.wait(FRAME)
    assert router.ask("status") == ALL_WELL
    for port in PORTS:
        bench.expect(f"U{100 + port}.cable_m == {metres}")
        bench.expect(f"SDI_IN{port}.ber < 1e-12")
        bench.expect(f"monitor{port}.crc_errors == 0")


@pytest.mark.parametrize("metres", cables(150))
def test_a_cable_beyond_the_reach(bench: Bench, router: Connection, metres: int) -> None:
    bench.wait(FRAME)
    for port in PORTS:
        bench.expect(f"SDI_IN{port}.ber > 1e-12")
        bench.expect(f"monitor{port}.crc_errors > 0")


@pytest.mark.bitlane("monitored.yaml")
def test_the_monitor_output_shows_any_input(bench: Bench, router: Connection) -> None:
    for port in PORTS:
        assert router.ask(f"monitor {port}") == "ok"
        bench.until(f"scope.timecode >= {port * 1_000_000}", timeout="50ms")
        assert camera_on(bench, "scope") == port
    bench.step("clear: scope")
    bench.wait(2 * FRAME)
    bench.expect("scope.crc_errors == 0")
    assert router.ask("status") == "carriers=FFFF locks=FFFF monitor=1"
    expect_unharmed(bench, PORTS)


def test_wrong_commands_change_nothing(bench: Bench, router: Connection) -> None:
    switches = bench.counter("U1.switches")
    for command in "take 0=16", "take 0=1 0=2", "take 0=1 x", "take ", "monitor -1", "reboot":
        assert router.ask(command).startswith("error")
    bench.wait(FRAME)
    assert bench.counter("U1.switches") == switches


def test_the_pictures_outlast_the_daemon(bench: Bench, daemon: Program, router: Connection) -> None:
    daemon.send_signal(signal.SIGTERM)
    assert daemon.wait() == 0
    bench.wait(2 * FRAME)
    expect_unharmed(bench, PORTS)


@pytest.mark.bitlane(allow=["link-down"])
def test_a_crosspoint_that_does_not_answer(bench: Bench, routerd: Path, socket_path: Path,
                                           capfd: pytest.CaptureFixture[str]) -> None:
    bench.fault("SPI_MISO", cut=True)
    assert bench.start_program(routerd, socket_path).wait() == 1
    assert "the crosspoint does not answer" in capfd.readouterr().err
