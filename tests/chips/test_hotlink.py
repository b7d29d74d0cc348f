"""The two HOTLink II parts' features, through their pins."""

import itertools
import re

from boards import expect, failures
from harness import ROOT, finding_ids, main
from hotlink_boards import (IDLE_AND_DATA, ON_REFCLK, PABRST, RAW, RECEIVE, RECOVERED, RFEN, RXBIST,
                            RXCKSEL, RXRATE, TRANSMIT, TX_CODED, TX_RAW, TXBIST, TXCKSEL, TXRATE,
                            HotlinkCase, always, at_rate, bus_link, chip, fault, link, on_txclk,
                            pins, receiver, serializer, wait, write)
from line_code import unpack

CLEAN = wait("4us") + [{"clear": "sink"}] + wait("2us") + expect(
    "sink.compared >= 200", "sink.mismatches == 0")
BIST_TX, BIST_RX = TRANSMIT & ~TXBIST, RECEIVE & ~RXBIST


def until(condition):
    return [{"until": {"cond": condition, "timeout": "50us", "every": "1ns"}}]


class Transmitting(HotlinkCase):
    def sent(self, board, findings=(), edge=False):
        """The last bits on the line, as text."""
        board.part("line", file="out.bits").then(wait("2us"))
        self.check(board, findings, edge, outputs=["out.bits"])
        data = (self.dir / "out.bits").read_bytes()[:-1]
        return unpack(data)[-400:]

    def test_words_go_low_bit_first_on_either_clock_and_rate(self):
        for rate, latch in [("125MHz", 0x05), ("125MHz", 0x01), ("62.5MHz", 0x03), ("62.5MHz", 7)]:
            with self.subTest(rate=rate, latch=latch):
                board = serializer(rate, (0x01, latch, 0x17)).then(write("tx", 0x15, first=2))
                board.part("source", words=[0x001, 0x3F3, 0x20F], repeat=True)
                if latch != 0x05:
                    on_txclk(board)
                self.assertIn("100000000011001111111111000001" * 12,
                              self.sent(board, edge=latch == 3))

    def test_a_failed_phase_align_buffer_sends_the_error_character_until_pabrst(self):
        def failed():
            board = serializer(latches=(0x01, 0x01, 0x17)).part("own", type="clock", rate="125MHz")
            board.part("source", words=[0x0F3], repeat=True)
            return on_txclk(board, "own.out").then(
                write("tx", 0x15, first=2), wait("1us"), expect("tx.TXERRA == 0"),
                fault("own.out", ppm=10000, **{"for": "1us"}), wait("2us"),
                expect("tx.TXERRA == 1"))

        self.assertIn("1001111000" * 38, self.sent(failed(), ["phase-align-error"], edge=True))
        healed = failed().then(write("tx", 0x15, first=2), wait("20ns"), expect("tx.TXERRA == 0"))
        self.assertIn("1100111100" * 38, self.sent(healed, ["phase-align-error"]))

    def test_word_sync_clears_txerr(self):
        words = [0x100] * 600 + [0x300] + [0x100] * 1000
        board = bus_link(words, tx=(RECOVERED, TX_CODED & ~TXCKSEL, TRANSMIT))
        on_txclk(board.part("own", type="clock", rate="125MHz"), "own.out").then(
            write("tx", TRANSMIT & ~PABRST, first=2), wait("1us"),
            fault("own.out", ppm=1500, **{"for": "2.8us"}), wait("3.2us"),
            expect("tx.TXERRA == 1", "rx.RXWORDA == 0x4E0"), wait("1us"),
            expect("tx.TXERRA == 0", "rx.RXWORDA == 0x305"))
        self.check(board, ["phase-align-error"])

    def test_txerr_is_high_without_a_pll_and_txclko_follows_lock(self):
        board = serializer().part("tx", lock_scale=None).part("count", type="word-sink", width=1)
        board.wire("count.clk", "tx.TXCLKOA").wire("count.data", "tx.TXERRA").then(
            always("tx.TXERRA == 1", "249.9us"), expect("count.words == 0", "line.bits == 0"),
            wait("1.1us"), expect("tx.TXERRA == 0", "count.words > 120", "tx.TXERRB == 1"),
            fault("ref.out", stop=True, **{"for": "0.5us"}), wait("0.1us"),
            always("tx.TXERRA == 1", "200us"), wait("1us"), expect("tx.TXERRA == 0"),
            write("tx", 0x13, first=2), expect("tx.TXERRA == 1"))
        self.assertEqual(finding_ids(self.run_board(board.text())), ["clock-missing"])

    def test_the_transmitter_runs_within_its_printed_times(self):
        for rate, level in [("19.5MHz", "low"), ("150MHz", "high")]:
            running = expect("tx.TXERRA == 0", "line.bits > 0")
            board = serializer(rate).part("tx", lock_scale=None).strap("tx", SPDSELA=level)
            # WREN fell 20 ns before the last write returned.
            board.then(wait("249.98us"), running, fault("ref.out", stop=True, **{"for": "2us"}),
                       wait("2us"), [{"clear": "line"}], wait("200us"), running)
            self.check(board, ["clock-missing"], slices=("33us",))

    def test_only_pabrst_and_reset_clear_a_phase_align_error(self):
        for kind, static, on in [("cyv15g0403tb", (0x01, 0x01), 0x17),
                                 ("cyv15g0404dxb", (RAW, TX_RAW & ~TXCKSEL), TRANSMIT)]:
            def dynamic(*values):
                return [step for value in values
                        for step in write("tx", value, first=2) + wait("0.4us")]

            detours = {
                "BIST": dynamic(on & ~TXBIST, on),
                "outputs off": dynamic(on & ~0x04, on),
                "TXCKSEL": write("tx", static[1] | TXCKSEL, first=1) + wait("0.1us")
                + write("tx", static[1], first=1),
                "REFCLK": fault("tx.REFCLKA", stop=True, **{"for": "0.1us"}) + wait("0.5us")}
            if kind == "cyv15g0404dxb":
                detours["reclocking"] = (pins(tx_RCLKENA="high") + always("tx.TXERRA == 1", "0.1us")
                                         + pins(tx_RCLKENA="low"))
            cures = [dynamic(on & ~PABRST),
                     [{"tx.reset": {}}] + write("tx", *static) + dynamic(on)]
            for (name, detour), cure in itertools.product(detours.items(), cures):
                with self.subTest(kind=kind, detour=name):
                    board = serializer(latches=(*static, on)).part("tx", type=kind)
                    board.wire("tx.TXDA", None).wire("tx.TXCLKA", "ref.out")
                    board.strap("tx", **{"TXDA" if on == 0x17 else "TXWORDA": 0x155}).then(
                        wait("0.4us"), dynamic(on & ~PABRST), expect("tx.TXERRA == 0"),
                        fault("tx.TXCLKA", stop=True, **{"for": "40ns"}), wait("0.1us"), detour,
                        always("tx.TXERRA == 1", "0.5us"), cure, always("tx.TXERRA == 0", "0.5us"))
                    self.assertEqual(failures(self.run_board(board.text(), status=1)), [])

    def test_wren_held_low_at_address_14_makes_data_live(self):
        board = serializer(latches=()).part("second", type="bit-sink").wire("second.in", "tx.OUTA2")
        for channel in "BCD":  # keep the unclocked channels out of it
            board.then(write("tx", 0x12, first=3 * "ABCD".index(channel) + 2))
        board.then(write("tx", 0x00, 0x04, first=12), pins(tx_ADDR=14, tx_DATA=0x16, tx_WREN="low"),
                   wait("1us"), expect("line.bits > 800", "second.bits == 0"),
                   pins(tx_DATA=0x1A), wait("1ns"), [{"clear": "line"}], wait("1us"),
                   expect("line.bits == 0", "second.bits > 1200"))
        self.check(board, edge=True)

    def test_power_matches_the_typical_totals(self):
        for kind, one, both, typical, most in [("cyv15g0403tb", 0x17, 0x1F, 0.610, 0.640),
                                               ("cyv15g0404dxb", 0xF7, 0xFF, 0.900, 0.910)]:
            def power(value):
                board = serializer(latches=()).part("tx", type=kind).wire("tx.TXDA", None)
                board.then(write("tx", value, first=14))
                return self.run_board(board.text(), status=None)["parts"]["tx"]["power_w"]

            self.assertAlmostEqual(power(one), 3.3 * typical, places=2)
            self.assertAlmostEqual(power(both), 3.3 * most, places=2)
            self.assertLess(power(0x13), 0.3)


class Receiving(HotlinkCase):
    def test_characters_arrive_with_every_framer_and_clock(self):
        for latch in (RECOVERED, ON_REFCLK, RECOVERED & 0x3F, RECOVERED ^ 0xC0, ON_REFCLK & 0x0F):
            with self.subTest(latch=bin(latch)):
                slip = fault("rx.INA1", slip=3)
                board = link(rx=(latch, TX_CODED, RECEIVE)).then(CLEAN, slip, CLEAN)
                self.check(board.then(expect("rx.reframes == 1", "rx.lock_losses == 0")),
                           edge=latch == ON_REFCLK & 0x0F)

    def test_status_codes_and_both_code_sets(self):
        sent = [0x100, 0x100, 0xB5, 0x201, 0x23C, 0x2FB, 0x2E0, 0xB5, 0x2E2, 0x2E1, 0x2E1, 0x2E2]
        cypress = [0x305, 0x305, 0xB5, 0x101, 0x101, 0x109, 0x4E0, 0xB5, 0x3E2, 0x305, 0x3E1, 0x305]
        self.assert_repeats(self.recorded(bus_link(sent)), cypress)
        other = [0x3BC, 0x3BC, 0xB5, 0x33C, 0x33C, 0x1FB, 0x4E0, 0xB5, 0x3E2, 0x3BC, 0x3E1, 0x3BC]
        board = bus_link(sent, rx=(RECOVERED & ~0x30, TX_CODED, RECEIVE))
        self.assert_repeats(self.recorded(board), other)

    def test_a_data_character_at_the_wrong_disparity(self):
        board = bus_link([0x17C, 0x283, 0x346, 0x283], tx=(RAW, TX_RAW, TRANSMIT))
        # 0x346 is D0.0 for RD+, and comes at RD-.
        self.assert_repeats(self.recorded(board), [0x305, 0x305, 0x6E4, 0x305])

    def test_both_bypasses_and_comdet(self):
        codes = [0x17C, 0x283, 0x155, 0x2AA]
        settings = {"tx": (RAW, TX_RAW, TRANSMIT), "rx": (RAW, TX_RAW, RECEIVE)}
        self.assert_repeats(self.recorded(bus_link(codes, **settings)),
                            [0x45F, 0x7A0, 0x255, 0x1AA])
        board = bus_link(codes, **settings).part("sink", width=10).wire("sink.data", "rx.RXRAWA")
        self.assert_repeats(self.recorded(board), codes)

    def test_the_views_of_the_buses(self):
        board = bus_link([0x100, 0x100, 0x42, 0x209]).wire("tx.TXWORDA", None)
        board.wire("tx.TXDA", "source.data7..0").wire("tx.TXCTA", "source.data9..8")
        board.wire("sink.data", None).wire("sink.data10..3", "rx.RXDA")
        self.assert_repeats(self.recorded(board.wire("sink.data2..0", "rx.RXSTA")),
                            [5 << 3 | 3, 5 << 3 | 3, 0x42 << 3, 9 << 3 | 1])

    def test_a_half_rate_clock_rises_on_the_framing_character(self):
        for latch in (RECOVERED, RECOVERED & 0x3F):
            for edge, word in [("rising", 0x305), ("falling", 0x050)]:
                board = bus_link([0x100, 0x50], rx=(latch | RXRATE, TX_CODED, RECEIVE))
                self.assertEqual(self.recorded(board.part("sink", edge=edge)), [word] * 125)

    def test_comdet_is_kept_on_the_rising_edge_only_while_the_framer_is_on(self):
        self.write("in.hex", "17C 155 283 155 " * 100 + "155 " + "17C 155 283 155 " * 200)
        for latch, dynamic, comdet in [(RAW, RECEIVE, 1), (RAW & 0x3F, RECEIVE, 1),
                                       (RAW, RECEIVE & ~RFEN, 0)]:
            board = bus_link(None, tx=(RAW, TX_RAW, TRANSMIT), rx=(latch | RXRATE, TX_RAW, RECEIVE))
            board.part("source", words=None, file="in.hex")
            board.then(wait("2.6us"), write("rx", dynamic, first=2))
            self.assertEqual({word >> 10 for word in self.recorded(board)}, {comdet})

    def test_comdet_is_kept_on_the_rising_edge_on_refclk_too(self):
        fill, d10_2 = 0x100, 0x4A
        for rfmode, txrate, late in itertools.product((0x80, 0x40, 0), (0, TXRATE), (0, 1)):
            with self.subTest(rfmode=rfmode, txrate=txrate, late=late):
                # The alternate framer needs four in a row, and puts the fourth on the rise.
                cycle, rising = (([fill] * 4 + [d10_2, fill, d10_2, d10_2], [1, 1, 1, 0])
                                 if rfmode == 0x40 else ([fill, d10_2], [1]))
                latch = RAW & 0x3F | rfmode | RXCKSEL | (0 if txrate else RXRATE)
                board = bus_link(cycle[late:] + cycle[:late],
                                 rx=(latch, TX_CODED | txrate, RECEIVE))
                board.part("rxref", rate="62.5MHz" if txrate else "125MHz")
                board.then(wait("3us"), fault("rx.INA1", slip=3 if rfmode == 0x40 else 10))
                self.assert_repeats([word >> 10 for word in self.recorded(board)], rising)

    def test_rxclk_on_refclk_follows_table_9(self):
        for rate, txrate, rxrate, words in [("125MHz", 0, 0, 250), ("125MHz", 0, RXRATE, 125),
                                            ("62.5MHz", TXRATE, 0, 125)]:
            board = bus_link([0x100], rx=(ON_REFCLK | rxrate, TX_CODED | txrate, RECEIVE), ppm=900)
            self.assertEqual(self.recorded(board.part("rxref", rate=rate)), [0x305] * words)

    def test_the_elasticity_buffer_adds_and_drops_only_k28_5(self):
        for ppm, busy, idle in [(1400, "deleted", "inserted"), (-1400, "inserted", "deleted")]:
            board = bus_link([0x100, 0x100, *range(200)], rx=(ON_REFCLK, TX_CODED, RECEIVE),
                             ppm=ppm)
            words = self.recorded(board, time="78us")
            self.assert_repeats([word for word in words if word != 0x305], list(range(200)))
            counters = self.run_board(board.text())["parts"]["rx"]
            self.assertIn(counters[busy], (12, 13, 14))  # 1400 ppm of 10,000 characters
            self.assertEqual(counters[idle], 0)

    def test_an_overrun_shows_status_010(self):
        board = bus_link([0x100] * 400 + [0xB5] * 5000, rx=(ON_REFCLK, TX_CODED, RECEIVE), ppm=1500)
        words = self.recorded(board, ["elasticity-error"], "36us")
        self.assertEqual([word >> 8 for word in words if word != 0xB5], [2])

    def test_an_underrun_shows_no_character_twice(self):
        board = bus_link([0x100] * 400 + list(range(200)) * 25, rx=(ON_REFCLK, TX_CODED, RECEIVE),
                         ppm=-1500)
        words = self.recorded(board, ["elasticity-error"], "36us")
        self.assertIn(0x2E0, words)
        self.assert_repeats([word for word in words if word != 0x2E0], list(range(200)))

    def test_a_short_gap_reads_as_code_violations_and_keeps_the_boundary(self):
        counting = [0x100, 0x100, *range(14)]
        for megahertz, latch, kind in itertools.product((125, 25), (RECOVERED, ON_REFCLK),
                                                        ("stop", "cut")):
            with self.subTest(megahertz=megahertz, latch=latch, kind=kind):
                board = at_rate(bus_link(counting, rx=(latch, TX_CODED, RECEIVE)), megahertz)
                board.then(wait("5us"), [{"play": ["sink"]}], wait("1us"),
                           fault("rx.INA1", **{kind: True, "for": f"{4000 // megahertz}ns"}),
                           always("rx.LFIA == 1", "2us"),
                           expect("rx.decode_errors >= 3", "rx.lock_losses == 0",
                                  "rx.reframes == 0"))
                self.check(board, outputs=["out.hex"], edge=megahertz == 25)
                words = [int(word, 16) for word in (self.dir / "out.hex").read_text().split()]
                gap = words.index(0x4E0)
                self.assertEqual(words[gap:gap + 3], [0x4E0] * 3)
                self.assertEqual(words[gap + 16:gap + 32].count(0x305), 2)
                self.assertEqual(words[gap - 10:gap - 2], words[gap + 22:gap + 30])

    def test_a_gap_is_one_run_with_the_bits_before_it(self):
        for zeros, findings in [(2, []), (4, ["transition-density"])]:
            board = bus_link([0x155] * 8 + [0] * zeros, tx=(RAW, TX_RAW, TRANSMIT),
                             rx=(RAW, TX_RAW, RECEIVE & ~RFEN))
            # The stop begins in the run's last character, and holds it for another 25 bits.
            board.then(wait("3us"), until("tx.TXWORDA != 0"), until("tx.TXWORDA == 0"),
                       wait(f"{8 * zeros + 20}ns"), fault("rx.INA1", stop=True, **{"for": "22ns"}),
                       wait("0.1us"), expect(f"rx.lock_losses == {len(findings)}"))
            self.check(board, findings)

    def test_with_ldtden_low_a_stopped_line_lasts_until_the_range_control_looks(self):
        board = link().strap("rx", LDTDEN="low").then(
            CLEAN, fault("rx.INA1", stop=True), wait("0.1us"), expect("rx.LFIA == 0"),
            always("rx.RXSTA == 4", "32.6us"), wait("0.1us"), expect("rx.RXSTA == 5"))
        self.check(board, ["transition-density"])

    def test_each_cause_lowers_lfi_and_the_link_comes_back(self):
        brief = {"for": "0.9us"}
        causes = {
            "cut": (fault("rx.INA1", cut=True, **brief), [], []),
            "rate": (fault("ref.out", ppm=3000, **brief), [], ["rate-mismatch"]),
            "density": (fault("rx.INA1", stop=True, **brief), [], ["transition-density"]),
            "refclk": (fault("rxref.out", stop=True, **brief), [], ["clock-missing"]),
            "ulc": (pins(rx_ULCA="low"), pins(rx_ULCA="high"), []),
            "disabled": (write("rx", RECEIVE & ~0x40, first=2), write("rx", RECEIVE, first=2), [])}
        for name, (start, end, findings) in causes.items():
            with self.subTest(name):
                board = link().then(CLEAN, expect("rx.LFIA == 1"), start, wait("0.1us"),
                                    always("rx.LFIA == 0", "0.7us"), expect("rx.RXSTA == 5"), end,
                                    CLEAN, expect("rx.LFIA == 1", "rx.lock_losses == 1"))
                self.check(board, findings, edge=name == "cut")

    def test_ldtden_steers_the_pll_but_not_lfi(self):
        for level, received in [("high", "== 0"), ("low", "> 200")]:
            board = receiver(swing="250mV").strap("rx", LDTDEN=level)
            self.check(board.then(always("rx.LFIA == 0", "5us"),
                                  expect(f"rx.rx_characters {received}")), ["input-amplitude"])
        words = [0x155] * 400 + [0] * 10
        for level, losses in [("high", 1), ("low", 0)]:
            board = bus_link(words, tx=(RAW, TX_RAW, TRANSMIT), rx=(RAW, TX_RAW, RECEIVE & ~RFEN))
            board.strap("rx", LDTDEN=level).then(
                wait("3us"),
                [{"until": {"cond": "rx.LFIA == 0", "timeout": "1us", "every": "5ns"}}],
                wait("1us"), expect("rx.LFIA == 1", f"rx.lock_losses == {losses}"))
            self.check(board, ["transition-density"])

    def test_lock_takes_the_datasheets_times(self):
        for megahertz, level in [(125, "high"), (20, "low")]:
            def bits(count, megahertz=megahertz):
                return f"{round(count * 1e5 / megahertz)}ps"

            def rises_just_within(count):
                return always("rx.LFIA == 0", bits(count - 200)) + wait(bits(200)) + expect(
                    "rx.LFIA == 1")

            board = receiver(rate=f"{megahertz * 10}Mb/s").part("rx", lock_scale=None)
            board.part("rxref", rate=f"{megahertz}MHz").strap("rx", SPDSELA=level).then(
                always("rx.LFIA == 0", "1999us"), wait("0.98us"), expect("rx.LFIA == 1"),
                # tRXUNLOCK, and then the range control's 4,096 characters.
                fault("rx.INA1", cut=True, **{"for": bits(1000)}), always("rx.LFIA == 1", bits(45)),
                wait(bits(1)), always("rx.LFIA == 0", bits(954)), rises_just_within(40960),
                pins(rx_ULCA="low"), wait("1us"), pins(rx_ULCA="high"), rises_just_within(40960),
                # tRXLOCK, from a cold PLL.
                fault("rxref.out", stop=True, **{"for": "2us"}), wait("2us"),
                rises_just_within(376000))
            self.check(board, ["clock-missing"], slices=("33us",))

    def test_insel_picks_the_input_and_a_switch_costs_the_lock(self):
        board = link().strap("rx", INSELA=None).wire("rx.INA1", None).wire("rx.INA2", "tx.OUTA1")
        board.script = pins(rx_INSELA="high") + board.script
        self.check(board.then(always("rx.LFIA == 0", "3us"), pins(rx_INSELA="low"),
                              always("rx.LFIA == 0", "0.3us"), CLEAN))

    def test_loopback_holds_the_outputs_high(self):
        board = link(tx=(RECOVERED, TX_CODED, TRANSMIT | RECEIVE)).strap("tx", LPENA="high")
        board.wire("sink.data", "tx.RXWORDA").wire("sink.clk", "tx.RXCLKA")
        self.check(board.then(CLEAN, always("tx.OUTA1 == 1", "1us"), expect("rx.LFIA == 0")))

    def test_the_reclocker_repeats_the_line_at_its_own_rate(self):
        board = link(rx=(RECOVERED, TX_CODED, TRANSMIT | RECEIVE), ppm=1000)
        board.strap("rx", RCLKENA="high").part("far", **chip("cyv15g0404dxb", INSELA="high"))
        board.wire("far.REFCLKA", "ref.out").wire("far.INA1", "rx.OUTA1")
        board.wire("sink.data", "far.RXWORDA").wire("sink.clk", "far.RXCLKA")
        board.then([{"far.reset": {}}], write("far", ON_REFCLK, TX_CODED, RECEIVE), CLEAN,
                   wait("20us"), expect("far.deleted == 0", "far.inserted == 0",
                                        "rx.decode_errors == 0", "sink.mismatches == 0"))
        self.check(board)

    def test_two_chips_talk_both_ways(self):
        both = (RECOVERED, TX_CODED, TRANSMIT | RECEIVE)
        board = link(tx=both, rx=both).strap("tx", INSELA="high").strap("rx", TXWORDA=0x100)
        board.wire("tx.INA1", "rx.OUTA1").then(CLEAN, expect("tx.RXWORDA == 0x305"))
        self.check(board, edge=True)

    def test_power_returns_a_chip_to_its_reset_state(self):
        board = link().then(CLEAN, [{"power": {"tx": "off"}}], wait("1us"),
                            expect("tx.power_w == 0", "rx.LFIA == 0"), [{"power": {"tx": "on"}}],
                            always("rx.LFIA == 0", "2us"), [{"tx.reset": {}}],
                            write("tx", RECOVERED, TX_CODED, TRANSMIT), CLEAN,
                            [{"power": {"rx": "off"}}], wait("1us"), [{"power": {"rx": "on"}}],
                            wait("1ns"), always("rx.LFIA == 0", "3us"))
        self.check(board)


class SelfTest(HotlinkCase):
    def test_a_pass_is_511_or_527_characters(self):
        for latch, length in [(RECOVERED, 511), (ON_REFCLK, 527), (RAW, 511)]:
            board = bus_link([0], tx=(latch, TX_CODED, BIST_TX), rx=(latch, TX_CODED, BIST_RX))
            board.part("pulses", type="word-sink", width=1, file="txerr.hex")
            board.wire("pulses.clk", "tx.TXCLKOA").wire("pulses.data", "tx.TXERRA")
            statuses = "".join(str(word >> 8) for word in self.recorded(board, time="16us"))
            passes = statuses.split("2")[1:-1]
            self.assertGreaterEqual(len(passes), 2)
            for body in passes:
                self.assertRegex(body, "^7{%d}[01]{510}$" % (length - 511))
            pulses = "".join((self.dir / "txerr.hex").read_text().split())
            self.assertEqual({len(gap) for gap in re.split("1", pulses)[2:-1]}, {length - 1})

    def test_word_sync_lets_the_checker_run_off_frequency(self):
        for ppm in (1500, -1500):
            board = link(tx=(ON_REFCLK, TX_CODED, BIST_TX), rx=(ON_REFCLK, TX_CODED, BIST_RX),
                         ppm=ppm).then(wait("60us"))
            self.check(board.then(expect("rx.bist_passes >= 12", "rx.bist_errors == 0")))

    def test_a_failed_elasticity_buffer_shows_bist_start_for_nine_characters(self):
        for ppm in (1500, -1500):
            board = bus_link([0], tx=(RECOVERED, TX_CODED, BIST_TX),
                             rx=(ON_REFCLK, TX_CODED, BIST_RX), ppm=ppm)
            words = self.recorded(board, ["bist-setup", "elasticity-error"], "36us")
            statuses = "".join(str(word >> 8) for word in words)
            self.assertEqual(re.findall("5+", statuses), ["5" * 9])

    def test_each_channel_has_its_own_result(self):
        board = link(tx=(RECOVERED, TX_CODED, BIST_TX), rx=(RECOVERED, TX_CODED, BIST_RX))
        board.wire("rx.REFCLKC", "rxref.out").wire("rx.INC1", "tx.OUTA1")
        board.strap("rx", SPDSELC="high", INSELC="high").then(
            write("rx", RECOVERED, TX_CODED, BIST_RX, first=6), wait("14us"),
            fault("rx.INC1", flip=1), wait("1us"),
            expect("rx.bist_errors_a == 0", "rx.bist_errors_c == 1", "rx.bist_errors == 1",
                   "rx.bist_passes_c >= 2", "rx.bist_passes_b == 0"))
        self.check(board)
        self.run_board(board.then(expect("rx.bist_errors_b == 0")).text(), status=1)

    def test_the_serializer_and_the_checker_share_a_users_sequence(self):
        self.write("bist.hex", "\n".join(["000", "105", "105"] + ["0B5", "04A"] * 254))

        def board(**own):
            made = link(tx=(0x01, 0x05, 0x07), rx=(RECOVERED, TX_CODED, BIST_RX))
            made.part("tx", type="cyv15g0403tb", **own).wire("tx.TXWORDA", None)
            return made.part("rx", bist_file="bist.hex").then(wait("18us"))

        self.check(board(bist_file="bist.hex").then(
            expect("rx.bist_errors == 0"), fault("rx.INA1", flip=1), wait("1us"),
            expect("rx.bist_errors == 1", "rx.bist_passes >= 2")))
        self.check(board().then(expect("rx.bist_errors > 17", "rx.bist_passes == 0")))
        for words, saying in [(["001"], "1: D0.0"), (["000", "1AA"], "2: AA is no special code"),
                              (["000", "001"], "2: .*511 words, not 2")]:
            self.write("bist.hex", "\n".join(words))
            self.refused("check", self.write("board.yaml", board().text()), saying="hex:" + saying)


class Counters(HotlinkCase):
    def test_each_sum_is_kept_for_each_channel(self):
        board = link(rx=(ON_REFCLK, TX_CODED, RECEIVE), ppm=1000)
        for letter, ppm in [("B", 0), ("D", 2000)]:
            board.part(f"ref{letter}", type="clock", rate="125MHz", ppm=ppm)
            board.wire(f"rx.REFCLK{letter}", f"ref{letter}.out").wire(f"rx.IN{letter}1", "tx.OUTA1")
            board.strap("rx", **{f"SPDSEL{letter}": "high", f"INSEL{letter}": "high"})
        board.then(write("rx", RECOVERED, TX_CODED, RECEIVE & ~RXBIST, first=3),
                   write("rx", ON_REFCLK, TX_CODED, RECEIVE, first=9), wait("20us"),
                   fault("rx.INA1", slip=3), fault("rx.INB1", cut=True, **{"for": "1us"}),
                   wait("1us"), fault("rx.INA1", stop=True, **{"for": "24ns"}),
                   wait("2us"), expect("rx.decode_errors_d == 0", "rx.lock_losses_a == 0"))
        parts = self.check(board)["parts"]
        for part, name, channels in [
                ("tx", "tx_characters", "a"), ("rx", "rx_characters", "abd"),
                ("rx", "decode_errors", "a"), ("rx", "lock_losses", "b"), ("rx", "reframes", "a"),
                ("rx", "inserted", "d"), ("rx", "deleted", "a"), ("rx", "bist_characters", "b"),
                ("rx", "bist_errors", "b")]:
            each = {letter: parts[part][f"{name}_{letter}"] for letter in "abcd"}
            self.assertEqual("".join(letter for letter in each if each[letter]), channels, name)
            self.assertEqual(sum(each.values()), parts[part][name])

        summary = self.bitlane("run", "board.yaml").stdout
        self.assertIn("lock_losses_b 1", summary)
        self.assertNotIn("rx_characters_c", summary)
        # A channel that received nothing is not a clean one.
        self.run_board(board.then(expect("rx.decode_errors_c == 0")).text(), status=1)

    def test_the_serializer_counts_by_channel_too(self):
        board = serializer().wire("tx.REFCLKC", "ref.out").strap("tx", SPDSELC="high", TXDC=0x155)
        board.then(wait("1us"), write("tx", 0x01, 0x05, 0x17, first=6), wait("1us"),
                   [{"clear": "tx"}], wait("1us"),
                   expect("tx.tx_characters_a == 125", "tx.tx_characters_b == 0",
                          "tx.tx_characters_c == 125", "tx.tx_characters == 250"))
        self.check(board)


class Verbs(HotlinkCase):
    def driven(self, *steps):
        board = link(IDLE_AND_DATA).strap("tx", SPDSELA=None).strap("rx", SPDSELA=None)
        board.script = [{"tx.reset": {}}, {"rx.reset": {}}, *steps]
        return board

    def test_the_driver_raises_nothing(self):
        a = {"channel": "A"}
        rate = {**a, "rate": "1.25Gb/s"}
        board = on_txclk(self.driven(
            {"tx.start": {**rate, "clock": "txclk"}},
            {"rx.start": {**rate, "refclk": "62.5MHz", "framer": "alternate",
                          "codes": "alternate"}},
            {"rx.wait_link": a}, *CLEAN, {"rx.bist": {**a, "transmit": False}},
            {"tx.bist": {**a, "receive": False}}, *wait("13us"), *expect("rx.bist_passes >= 2"),
            {"tx.bist": {**a, "transmit": False, "receive": False}}, *wait("1us"),
            {"rx.bist": {**a, "transmit": False, "receive": False}}, {"tx.align": a},
            {"rx.reframe": {**a, "enable": False}}, *CLEAN, *fault("rx.INA1", slip=1), *wait("1us"),
            *expect("rx.reframes == 0"), {"rx.reframe": {**a, "enable": True}},
            {"tx.outputs": {**a, "enable": "none"}}, *wait("1us"), *expect("rx.LFIA == 0"),
            {"tx.outputs": {**a, "enable": "both"}}, *CLEAN, {"rx.stop": {"channel": "all"}},
            *expect("rx.LFIA == 0")))
        report = self.run_board(board.part("rxref", rate="62.5MHz").text())
        self.assertEqual(finding_ids(report), [])

    def test_start_enables_only_what_each_channel_uses(self):
        start = [{f"{part}.start": {"channel": "A", "rate": "1.25Gb/s"}} for part in ("tx", "rx")]
        grounded = self.driven(*start, *CLEAN).strap("tx", LPENA="low").strap("rx", LPENA="low")
        unplugged = self.driven(*start, *wait("5us"), *expect("rx.RXSTA == 5"))
        looped = self.driven(*pins(tx_LPENA="high"), *start, {"tx.wait_link": {"channel": "A"}})
        mixed = self.driven({"tx.start": {"channel": "all", "rate": "1.25Gb/s"}}, start[1], *CLEAN,
                            *expect("tx.LFIB == 1", "tx.LFIC == 1", "tx.LFID == 1"))
        for letter in "BCD":
            mixed.wire(f"tx.REFCLK{letter}", "ref.out").wire(f"tx.IN{letter}2", "tx.OUTA2")
            mixed.strap("tx", **{f"INSEL{letter}": "low"})
        for board in (grounded, unplugged.wire("rx.INA1", None), looped, mixed):
            self.assertEqual(finding_ids(self.run_board(board.text())), [])

    def test_the_serializer_takes_a_mask_of_ff(self):
        board = serializer(latches=()).then(write("tx", 0xFF, first=15), write("tx", 1, 5, 0xF7))
        self.check(board.then(wait("2us"), expect("line.bits > 2000")))

    def test_what_is_illegal_is_refused_with_its_reason(self):
        for arguments, saying in [({"rate": "270Mb/s", "txrate": 1}, "cannot give 270 Mb/s"),
                                  ({"refclk": "27MHz"}, "needs the line's `rate`"),
                                  ({"rate": "1Gb/s", "refclk": "100MHz", "txrate": 1}, "txrate: 0"),
                                  ({"bist": True, "framer": "low-latency"}, "misleads"),
                                  ({"bist": True, "framer": "alternate"}, "send idles")]:
            board = self.driven({"rx.start": {"channel": "A", **arguments}})
            self.refused("run", self.write("board.yaml", board.text()),
                         saying=r"board.yaml:\d+: .*" + saying)

    def test_each_write_is_listed_with_the_fields_that_it_changed(self):
        board = self.driven(*write("rx", 0x3E, first=3), *write("rx", 0x7E, first=12),
                            *write("rx", 0xB1, first=11), *write("rx", 0x00, first=15),
                            *write("rx", 0x00))
        report = self.run_board(board.text(), "--transactions")
        self.assertEqual([row["text"] for row in report["transactions"] if row["part"] == "rx"],
                         ["reset", "write 0x3E to latch 3: RFMODEB=00 GLENB=0",
                          "write 0x7E to latch 12: RFMODEA=01 RFMODEC=01 RFMODED=01",
                          "write 0xB1 to latch 11: PABRSTD=0", "write 0x00 to latch 15: the mask",
                          "write 0x00 to latch 0: no field changed"])

    def test_a_dead_link_fails_wait_link(self):
        board = self.driven({"rx.start": {"channel": "A", "rate": "1.25Gb/s"}},
                            {"rx.wait_link": {"channel": "A", "timeout": "50us"}})
        self.assertFalse(self.run_board(board.text(), status=1)["expectations"][0]["ok"])


class Boards(HotlinkCase):
    def test_the_examples_hold_and_raise_nothing(self):
        for name in ("hotlink-bist", "hotlink-fail-over", "hotlink-four-rates"):
            with self.subTest(name):
                report = self.same_every_way(ROOT / "examples" / f"{name}.yaml", slices=("50us",))
                self.assertTrue(report["ok"], report)
                self.assertEqual(finding_ids(report), [])

    def test_latches_by_hand(self):
        board = self.outside("boards/latches-by-hand.yaml")
        self.assertEqual(finding_ids(self.run_board(board)), [])


if __name__ == "__main__":
    main()
