"""A framer that keeps stretching RXCLK: its blocks of words are what single edges would give."""

from harness import main
from hotlink_boards import (RAW, RECEIVE, RECOVERED, RXRATE, TX_CODED, TX_RAW, HotlinkCase, fault,
                            link, receiver, wait)

LOW_LATENCY = 0x3F  # clears RFMODE


class Stretching(HotlinkCase):
    def same_pins(self, board, outputs=()):
        report = self.same_every_way(board.text(2), "--vcd", "pins.vcd", "--vcd-signals",
                                     "rx.RXCLKA,sink.data", outputs=["pins.vcd", *outputs],
                                     slices=["edge"])
        return report["parts"]

    def test_random_bits_at_any_rate_and_phase(self):
        """They hold a false K28.5 about every fifty words. A bit need not be whole picoseconds."""
        for latch, rate, ppm, edge in [(RAW, 125, 0, "rising"), (RAW, 128, 0, "rising"),
                                       (RAW, 148.5, 731.5, "rising"), (RAW, 125, -400, "falling"),
                                       (RAW | RXRATE, 125, 33, "rising")]:
            with self.subTest(latch=latch, rate=rate, ppm=ppm, edge=edge):
                board = receiver((latch & LOW_LATENCY, TX_RAW, RECEIVE), pattern="prbs23",
                                 rate=f"{10 * rate}Mb/s", ppm=ppm).part("rxref", rate=f"{rate}MHz")
                board.part("sink", type="word-sink", file="got.hex", edge=edge)
                board.wire("sink.data", "rx.RXRAWA").wire("sink.clk", "rx.RXCLKA")
                board.then(wait("7us"))
                self.assertGreater(self.same_pins(board, ["got.hex"])["rx"]["reframes"], 8)

    def test_a_comparer_keeps_the_times_of_stretched_words(self):
        board = link(rx=(RECOVERED & LOW_LATENCY, TX_CODED, RECEIVE))
        board.then(wait("4us"), fault("rx.INA1", ber=0.05), wait("12us"))
        parts = self.same_pins(board)
        self.assertGreater(parts["rx"]["reframes"], 5)
        self.assertGreater(parts["sink"]["compared"], parts["sink"]["mismatches"])


if __name__ == "__main__":
    main()
