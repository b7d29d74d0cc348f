"""Production tests of the router card, which share one bring-up. Run them with pytest."""

import pytest

from bitlane import Bench
from bitlane.testing import shared_bench

BOARD = "../firmware/router-card.yaml"
MAIN, BACKUP, PROGRAMME = 5, 6, 200


@shared_bench(BOARD)
def card(bench: Bench) -> None:
    bench.xpt.reset()
    bench.xpt.start()
    bench.xpt.route(input=MAIN, output=PROGRAMME)
    bench.des.reset()
    bench.des.start(channel="A", txrate=1, raw=True)
    bench.until("monitor.locked == 1", timeout="50ms")


def test_the_picture_is_clean(card: Bench) -> None:
    card.wait("2ms")
    card.expect("monitor.crc_errors == 0")


@pytest.mark.bitlane(allow=["link-down"])
@pytest.mark.parametrize("outage", ["200us", "1ms", "3ms"])
def test_a_lost_feed_interrupts_once(card: Bench, outage: str) -> None:
    losses: list[float] = []
    card.pin("des.LFIA").on_edge("falling", lambda: losses.append(card.time))
    card.fault(f"xpt.SDI{MAIN}", cut=True)
    card.wait(outage)
    assert len(losses) == 1


@pytest.mark.bitlane(BOARD, allow=["reset-too-short", "link-down"])
def test_a_hasty_reset_is_caught(bench: Bench) -> None:
    reset = bench.pin("xpt.RESET")
    reset.write(0)
    bench.wait("1ms")
    reset.write(1)
    assert [finding.id for finding in bench.findings] == ["reset-too-short"]
