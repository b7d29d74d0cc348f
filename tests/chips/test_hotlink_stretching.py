"""A framer that keeps stretching RXCLK: its blocks of words are what single edges would give."""

from harness import finding_ids, main
from hotlink_boards import (RAW, RECEIVE, RECOVERED, RXCKSEL, RXRATE, TX_CODED, TX_RAW, HotlinkCase,
                            fault, link, receiver, wait)

LOW_LATENCY = 0x3F  # clears RFMODE


FRAMCHAR = 0x20


def on_random_bits(latch, rate=148.5, ppm=0, edge="rising", time="7us"):
    board = receiver((latch & LOW_LATENCY, TX_RAW, RECEIVE), pattern="prbs23",
                     rate=f"{10 * rate}Mb/s", ppm=ppm).part("rxref", rate=f"{rate}MHz")
    board.part("sink", type="word-sink", file="got.hex", edge=edge)
    return board.wire("sink.data", "rx.RXRAWA").wire("sink.clk", "rx.RXCLKA").then(wait(time))


class Stretching(HotlinkCase):
    def same_pins(self, board, *flags, outputs=("got.hex",)):
        report = self.same_every_way(board.text(2), "--vcd", "pins.vcd", "--vcd-signals",
                                     "rx.RXCLKA,sink.data", *flags, outputs=["pins.vcd", *outputs],
                                     slices=["edge"])
        self.assertGreater(report["parts"]["rx"]["reframes"], 5)
        return report

    def test_random_bits_at_any_rate_and_phase(self):
        """They hold a false K28.5 about every fifty words. A bit need not be whole picoseconds."""
        for latch, rate, ppm, edge in [(RAW, 125, 0, "rising"), (RAW, 128, 0, "rising"),
                                       (RAW, 148.5, 731.5, "rising"), (RAW, 125, -400, "falling"),
                                       (RAW | RXRATE, 125, 33, "rising"),
                                       (RAW | RXRATE, 148.5, 0, "falling"),
                                       ((RAW | RXRATE) & ~FRAMCHAR, 128, -400, "rising")]:
            with self.subTest(latch=latch, rate=rate, ppm=ppm, edge=edge):
                self.same_pins(on_random_bits(latch, rate, ppm, edge))

    def test_at_a_corner(self):
        for latch in RAW, RAW | RXRATE:
            for corner in "min", "max":
                with self.subTest(latch=latch, corner=corner):
                    self.same_pins(on_random_bits(latch), "--corner", corner)

    def test_a_late_clock_is_still_judged(self):
        """tRXDv+ at 148.5 MHz is 3.37 ns less 1.8 ns, or at half rate less 2.3 ns."""
        for latch, delay, breaches in [(RAW, 1500, False), (RAW, 1650, True),
                                       (RAW | RXRATE, 1000, False), (RAW | RXRATE, 1150, True)]:
            gated = on_random_bits(latch).part("gate", type="gate", op="and", delay=f"{delay}ps")
            gated.wire("gate.a", "rx.RXCLKA").wire("sink.clk", "gate.out")
            traced = on_random_bits(latch).wire("sink.data", "rx.RXRAWA", delay="9ns")
            traced.wire("sink.clk", "rx.RXCLKA", delay=f"{9000 + delay}ps")
            for board in gated, traced:
                with self.subTest(latch=latch, delay=delay, gated=board is gated):
                    self.assertEqual("data-timing" in finding_ids(self.same_pins(board)), breaches)

    def test_a_register_gives_each_word_a_cycle_later(self):
        def recorded(board):
            self.same_pins(board)
            return (self.dir / "got.hex").read_text().split()[-200:]

        for latch, delay in (RAW, "0ps"), (RAW, "1.9ns"), (RAW | RXRATE, "500ps"):
            with self.subTest(latch=latch, delay=delay):
                board = on_random_bits(latch).part("bank", type="register", delay=delay)
                board.wire("bank.d", "rx.RXRAWA").wire("bank.clk", "rx.RXCLKA")
                late = recorded(board.wire("sink.data", "bank.q"))
                self.assertEqual(late[1:], recorded(on_random_bits(latch))[:-1])
                board.part("slow", type="clock", rate="700kHz").wire("bank.en", "slow.out")
                self.same_pins(board)

    def test_stretches_drain_the_elasticity_buffer(self):
        for latch, ppm in (RAW, 0), (RAW | RXRATE, 900), (RAW & ~FRAMCHAR, -900):
            with self.subTest(latch=latch, ppm=ppm):
                report = self.same_pins(on_random_bits(latch | RXCKSEL, ppm=ppm, time="12us"))
                self.assertIn("elasticity", " ".join(finding_ids(report)))

    def test_a_comparer_keeps_the_times_of_stretched_words(self):
        board = link(rx=(RECOVERED & LOW_LATENCY, TX_CODED, RECEIVE))
        board.then(wait("4us"), fault("rx.INA1", ber=0.05), wait("12us"))
        parts = self.same_pins(board, outputs=())["parts"]
        self.assertGreater(parts["sink"]["compared"], parts["sink"]["mismatches"])


if __name__ == "__main__":
    main()
