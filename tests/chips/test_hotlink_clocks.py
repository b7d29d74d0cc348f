"""The HOTLink II parts' clock outputs, measured on their waveforms against the AC tables."""

import bisect
import itertools

from harness import main
from hotlink_boards import (ON_REFCLK, RAW, RECEIVE, RECOVERED, RXCKSEL, RXRATE, TRANSMIT, TX_CODED,
                            TXRATE, HotlinkCase, always, at_rate, bus_link, fault, link, pins,
                            serializer, wait, write)
from waveforms import read_vcd

NS = 1000


def pulses(changes, level):
    """The widths of a pin's whole pulses at "0" or "1"."""
    return [end - start for (start, bits), (end, _) in zip(changes[2:], changes[3:])
            if bits == level]


def margins(clock, bus, levels):
    """The least setup and hold of a bus about a clock's edges to these levels."""
    edges = [time for time, bits in clock[2:] if bits in levels]
    setups, holds = [], []
    for time, _ in bus:
        after = bisect.bisect_left(edges, time)
        if 0 < after < len(edges):
            setups.append(edges[after] - time)
            holds.append(time - edges[after - 1])
    return min(setups), min(holds)


def repeatedly(*steps, times=7, apart=2003.7):
    """Each of the steps in turn, again and again, so that they come at many phases."""
    return [one for step in steps * times for one in step + wait(f"{apart}ns")]


def briefly(at, time="201ns", **kind):
    return fault(at, **kind, **{"for": time})


class Clocks(HotlinkCase):
    def waves(self, board, *signals):
        self.same_every_way(board.text(), "--vcd", "out.vcd", "--vcd-signals", ",".join(signals),
                            outputs=["out.vcd"], slices=("37ns",))
        changes = read_vcd(self.dir / "out.vcd")
        return [changes[name] for name in signals]

    def receiving(self, megahertz, latch, steps, txrate=0):
        board = at_rate(link(rx=(latch, TX_CODED | txrate, RECEIVE), ppm=700), megahertz)
        board.part("rxref", rate=f"{megahertz / (2 if txrate else 1)}MHz")
        board.strap("rx", INSELA=None).wire("rx.INA2", "tx.OUTA1")
        board.script = pins(rx_INSELA="high") + board.script
        return self.waves(board.then(wait("4us"), steps), "rx.RXCLKA", "rx.RXWORDA")

    def test_the_recovered_clock_keeps_its_duty_as_lock_comes_and_goes(self):
        causes = repeatedly(
            pins(rx_ULCA="low"), pins(rx_ULCA="high"), pins(rx_INSELA="low"),
            pins(rx_INSELA="high"), pins(rx_LPENA="high"), pins(rx_LPENA="low"),
            briefly("rx.INA1", cut=True), briefly("rx.INA1", "401ns", stop=True),
            briefly("ref.out", ppm=5000), times=4)
        for megahertz, rxrate in itertools.product((150, 27), (0, RXRATE)):
            with self.subTest(megahertz=megahertz, rxrate=rxrate):
                clock, bus = self.receiving(megahertz, RECOVERED | rxrate, causes)
                character = 1e6 / megahertz
                for width in pulses(clock, "1") + pulses(clock, "0"):  # tRXCLKD
                    self.assertAlmostEqual(width, character if rxrate else character / 2, delta=NS)
                self.assertGreater(len(bus), 300)
                setup, hold = margins(clock, bus, "01" if rxrate else "1")
                self.assertGreaterEqual(setup, character / 2 - (1.0 if rxrate else 1.5) * NS)
                self.assertGreaterEqual(hold, character / 2 - (2.3 if rxrate else 1.8) * NS)

    def test_the_recovered_clock_follows_a_step_of_phase_gradually(self):
        for ppm in (9900, -9900):
            # The receiver coasts through these 30 bits, and the line comes back 1.2 ns off.
            steps = repeatedly(briefly("ref.out", "120ns", ppm=ppm))
            board = at_rate(link(), 25).then(wait("5us"), steps)
            clock, = self.waves(board, "rx.RXCLKA")
            self.assertEqual(self.run_board(board.text())["parts"]["rx"]["lock_losses"], 0)
            widths = pulses(clock, "1") + pulses(clock, "0")
            self.assertGreater(len(set(widths)), 1)
            for width in widths:
                self.assertAlmostEqual(width, 20 * NS, delta=NS)

    def test_no_cause_cuts_a_pulse_of_rxclk_short(self):
        def latches(*values):
            return [write("rx", value) for value in values]

        causes = {
            "RXCKSEL": latches(ON_REFCLK, RECOVERED),
            "RXRATE": latches(RECOVERED | RXRATE, ON_REFCLK | RXRATE, ON_REFCLK, RECOVERED),
            "RXPLLPD": [write("rx", RECEIVE & ~0x40, first=2), write("rx", RECEIVE, first=2)],
            "RESET": [[{"rx.reset": {}}] + write("rx", RECOVERED, TX_CODED, RECEIVE)],
            "REFCLK": [briefly("rxref.out", "3ns", stop=True), briefly("rxref.out", stop=True),
                       briefly("rxref.out", invert=True), *latches(ON_REFCLK),
                       briefly("rxref.out", stop=True), briefly("rxref.out", invert=True),
                       *latches(RECOVERED)],
            "slips": [fault("rx.INA1", slip=bits) for bits in (1, 4, 6, 9, 17)]}
        for (name, steps), megahertz in itertools.product(causes.items(), (125, 27)):
            with self.subTest(name, megahertz=megahertz):
                clock, _ = self.receiving(megahertz, RECOVERED, repeatedly(*steps, apart=2403.7))
                self.assertGreaterEqual(min(pulses(clock, "1") + pulses(clock, "0")),
                                        5e5 / megahertz - NS)

    def test_the_bus_meets_its_times_on_refclk(self):
        outages = repeatedly(briefly("rx.INA1", cut=True), apart=3003.7)
        for megahertz, rxrate, txrate in [(150, 0, 0), (100, 0, 0), (62.5, RXRATE, 0),
                                          (50, 0, TXRATE), (19.6, 0, 0)]:
            with self.subTest(megahertz=megahertz, rxrate=rxrate, txrate=txrate):
                clock, bus = self.receiving(megahertz, ON_REFCLK | rxrate, outages, txrate)
                self.assertGreater(len(bus), 50)
                setup, hold = margins(clock, bus, "01" if rxrate or txrate else "1")
                self.assertGreaterEqual(setup, 1e6 / megahertz - 5.2 * NS)  # tREFxDV-
                self.assertGreaterEqual(hold, 1.5 * NS)  # tREFxDV+

    def test_the_elasticity_buffer_keeps_comdet_rising_and_loses_no_data(self):
        for ppm, counter in [(1400, "deleted"), (-1400, "inserted")]:
            board = bus_link([0x100, 0x4A, 0x100, 0xB5, 0x4A, 0x4A], ppm=ppm,
                             rx=(RAW | RXCKSEL | RXRATE, TX_CODED, RECEIVE)).then(wait("44us"))
            clock, bus = self.waves(board, "rx.RXCLKA", "rx.RXWORDA")
            times = [time for time, _ in bus]
            taken = [(level, int(bus[bisect.bisect_left(times, time) - 1][1], 2))
                     for time, level in clock if time > 3000 * NS]
            # D10.2 and D21.5 on the pins, by Table 8.
            self.assert_repeats([word for _, word in taken if not word >> 10],
                                [0x1AA, 0x255, 0x1AA, 0x1AA])
            corrections = self.run_board(board.text())["parts"]["rx"][counter]
            self.assertIn(corrections, (6, 8))  # 1400 ppm of 5,300 characters, in pairs
            # Of two K28.5 that are added, one has to come on the falling edge.
            self.assertEqual(sum(word >> 10 for level, word in taken if level == "0"),
                             corrections // 2 if counter == "inserted" else 0)

    def test_a_stretched_rxclk_is_still_a_reference_for_another_chip(self):
        board = link().part("next", type="cyv15g0403tb", lock_scale=0.001,
                            pins={"SPDSELA": "high", "TXDA": 0x155})
        board.wire("next.REFCLKA", "rx.RXCLKA").then(
            [{"next.reset": {}}], write("next", 0x01, 0x05, 0x17), wait("3us"))
        for bits in range(1, 10):
            board.then(fault("rx.INA1", slip=bits), always("next.TXERRA == 0", "0.5us"))
        self.check(board)

    def transmitting(self, kind, rate, txrate, level):
        latches = ((0x01, 0x05 | txrate, 0x17) if kind == "cyv15g0403tb"
                   else (RECOVERED, TX_CODED | txrate, TRANSMIT))
        board = serializer(rate, latches).part("tx", type=kind).wire("tx.TXDA", None)
        return board.strap("tx", SPDSELA=level, TXDA=0x55), latches[2]

    def test_txclko_is_high_for_60_percent_when_doubled_and_else_follows_refclk(self):
        for (kind, sooner), (megahertz, level) in itertools.product(
                [("cyv15g0403tb", 1.9 * NS), ("cyv15g0404dxb", 1.0 * NS)],
                [(20, "mid"), (74.25, "high")]):
            board, _ = self.transmitting(kind, f"{megahertz}MHz", TXRATE, level)
            clock, = self.waves(board.part("ref", duty="45%").then(wait("1us")), "tx.TXCLKOA")
            most = 0.6 * 5e5 / megahertz
            self.assertLessEqual(max(pulses(clock, "1")), most)
            self.assertGreaterEqual(min(pulses(clock, "1")), most - sooner)

            board, _ = self.transmitting(kind, "40MHz", 0, "mid")
            clock, = self.waves(board.part("ref", duty="40%").then(wait("1us")), "tx.TXCLKOA")
            self.assertEqual(set(pulses(clock, "1")), {10 * NS})

    def test_no_cause_cuts_a_pulse_of_txclko_short(self):
        for kind, txrate in itertools.product(("cyv15g0403tb", "cyv15g0404dxb"), (0, TXRATE)):
            with self.subTest(kind=kind, txrate=txrate):
                board, on = self.transmitting(kind, "25MHz" if txrate else "50MHz", txrate, None)
                configure = board.script[:]
                board.then(repeatedly(
                    write("tx", on & ~0x04, first=2), write("tx", on, first=2), configure,
                    pins(tx_SPDSELA="high"), pins(tx_SPDSELA="mid"),
                    briefly("ref.out", "3ns", stop=True), briefly("ref.out", cut=True),
                    briefly("ref.out", invert=True), fault("ref.out", flip=1), apart=603.7))
                clock, = self.waves(board, "tx.TXCLKOA")
                high = pulses(clock, "1")
                usual = sorted(high)[len(high) // 2]
                self.assertGreaterEqual(min(high), usual - NS / 2)
                self.assertGreaterEqual(min(pulses(clock, "0")), 20 * NS - usual - NS / 2)


if __name__ == "__main__":
    main()
