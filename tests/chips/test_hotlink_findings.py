"""Each HOTLink II rule: a board that just breaks it, and one that just does not."""

from boards import expect, failures
from harness import finding_ids, main
from hotlink_boards import (ON_REFCLK, PABRST, RAW, RECEIVE, RECOVERED, RFEN, RXBIST, TRANSMIT,
                            TX_CODED, TX_RAW, TXBIST, TXCKSEL, HotlinkCase, bus_link, fault, link,
                            on_txclk, pins, receiver, serializer, wait, write)

TXCLK = (0x01, 0x01, 0x17)
ALIGN = write("tx", 0x15, first=2)


def bare(board):
    board.script = []
    return board


class Rules(HotlinkCase):
    def raised(self, board, time="5us"):
        return self.run_board(board.then(wait(time)).text(), status=None)

    def rule(self, finding, broken, kept, saying, time="5us"):
        report = self.check(broken.then(wait(time)), [finding])
        message = next(row["message"] for row in report["findings"] if row["id"] == finding)
        self.assertRegex(message, saying)
        self.assertEqual(finding_ids(self.raised(kept, time)), [])

    def test_input_floating(self):
        self.rule("input-floating", serializer().wire("tx.TXDA", None),
                  serializer().wire("tx.TXDA", None).strap("tx", TXDA=0x155), "0x3FF of tx.TXDA")
        self.rule("input-floating", receiver().strap("rx", INSELA=None),
                  receiver().strap("rx", INSELA=None, LPENA="high"), "INSELA")
        self.rule("input-floating", link().wire("tx.TXWORDA", None).strap("tx", TXDA=0xB5),
                  link().wire("tx.TXWORDA", None).strap("tx", TXCTA=1), "0x300")

    def test_not_configured(self):
        self.rule("not-configured", on_txclk(serializer(latches=())),
                  serializer(latches=()).wire("tx.TXDA", None), "OE1A in latch 2")
        self.rule("not-configured", receiver(rx=()),
                  receiver().then(wait("1us"), [{"rx.reset": {}}]), "RXPLLPDA")

    def test_refclk_ranges(self):
        for level, txrate, least, most in [("low", 0, 19.5, 40), ("mid", 0, 40, 80),
                                           ("high", 0, 80, 150), ("mid", 1, 20, 40),
                                           ("high", 1, 40, 75)]:
            for megahertz, ppm in [(least, -1), (least, 0), (most, 0), (most, 1)]:
                with self.subTest(level=level, txrate=txrate, megahertz=megahertz, ppm=ppm):
                    board = serializer(f"{megahertz}MHz", (0x01, 0x05 | txrate << 1, 0x17))
                    board.part("ref", ppm=ppm).strap("tx", SPDSELA=level)
                    board.wire("source.clk", None).wire("tx.TXDA", None).strap("tx", TXDA=0x155)
                    self.assertEqual(finding_ids(self.raised(board, "1us")),
                                     ["refclk-out-of-range"] if ppm else [])
        self.rule("refclk-out-of-range", serializer("74.25MHz"), serializer("80MHz"),
                  r"74.25 MHz.*80 to 150 MHz.*1.485 Gb/s.*TXRATE=1")

    def test_format_2_lets_refclk_pass_the_end_of_its_range_by_100_ppm(self):
        for level, txrate, megahertz, sign in [
                ("low", 0, 19.5, -1), ("low", 0, 40, 1), ("mid", 0, 40, -1), ("mid", 0, 80, 1),
                ("high", 0, 80, -1), ("high", 0, 150, 1), ("mid", 1, 20, -1), ("mid", 1, 40, 1),
                ("high", 1, 40, -1), ("high", 1, 75, 1)]:
            for ppm in (100, 101):
                with self.subTest(level=level, txrate=txrate, megahertz=megahertz, ppm=ppm):
                    latch = TX_CODED | txrate << 1
                    board = link(tx=(RECOVERED, latch & ~TXCKSEL, TRANSMIT),
                                 rx=(RECOVERED, latch, RECEIVE))
                    board.part("ref", rate=f"{megahertz}MHz", ppm=sign * ppm)
                    if megahertz == 75:  # high for 5.9 ns, but for the 100 ppm
                        board.part("ref", duty="44.25%")
                    board.wire("rx.REFCLKA", "ref.out")
                    on_txclk(board).strap("tx", SPDSELA=level).strap("rx", SPDSELA=level).then(
                        write("tx", TRANSMIT & ~PABRST, first=2), wait("15us"),
                        expect("sink.compared > 100", "sink.mismatches == 0"))
                    report = self.run_board(board.text(2), status=int(ppm > 100))
                    self.assertEqual(failures(report), [])
                    self.assertEqual(finding_ids(report), ["refclk-out-of-range"] * 2 * (ppm > 100))

    def test_format_2_lets_tclk_run_100_ppm_fast(self):
        for version, ppm, findings in [(1, 100, ["jtag-timing"]), (2, 100, []),
                                       (2, 130, ["jtag-timing"])]:
            board = serializer().part("tck", type="clock", rate="20MHz", ppm=ppm)
            board.wire("tx.TCLK", "tck.out").then(wait("20us"))
            report = self.run_board(board.text(version), status=len(findings))
            self.assertEqual(finding_ids(report), findings)

    def test_start_takes_the_rates_that_the_format_allows(self):
        for rates in [{"rate": "1.50015Gb/s"}, {"rate": "1.5Gb/s", "refclk": "75.0075MHz"},
                      {"rate": "194.9805Mb/s"}, {"rate": "399.96Mb/s", "txrate": 1}]:
            board = serializer(latches=()).then([{"tx.start": {"channel": "A", **rates}}])
            self.bitlane("check", self.write("board.yaml", board.text(2)))
            self.refused("check", self.write("board.yaml", board.text()), saying="cannot give")

    def test_checks_that_came_with_format_2(self):
        def gap(dynamic):
            return serializer().then(wait("1us"), write("tx", dynamic, first=2),
                                     fault("tx.REFCLKA", slip=1), wait("50ns"),
                                     write("tx", 0x17, first=2))

        def wren_after_reset(time):
            return serializer().then(pins(tx_RESET="low", tx_WREN="low", tx_ADDR=15), wait("50ns"),
                                     pins(tx_RESET="high"), wait(time), pins(tx_WREN="high"))

        def unused_input(pin, supply, coupling="dc"):  # its high level is the driver's supply
            board = receiver().part("pecl", type="bit-source", rate="270Mb/s", supply=supply)
            return board.wire(pin, "pecl.out", coupling=coupling)

        for finding, broken, kept, saying in [
                ("clock-missing", gap(0x17), gap(0x13), "REFCLKA stopped for 8 ns"),
                ("host-timing", wren_after_reset("9.9ns"), wren_after_reset("10ns"), "after RESET"),
                ("absolute-maximum", unused_input("rx.INA2", "3.801V"),
                 unused_input("rx.INA2", "3.8V"), "INA2.*3.801 V.*3.8 V"),
                ("absolute-maximum", unused_input("rx.IND1", "5V"),
                 unused_input("rx.IND1", "5V", "ac"), "IND1.*5 V")]:
            with self.subTest(saying):
                self.rule(finding, broken, kept, saying, "1us")
                self.run_board(broken.text(1), status=0)
                self.run_board(broken.text(2), status=1)

    def test_clock_missing(self):
        self.rule("clock-missing", serializer().wire("tx.REFCLKA", None), serializer(), "REFCLKA")
        self.rule("clock-missing", serializer(latches=TXCLK).then(ALIGN),
                  on_txclk(serializer(latches=TXCLK)).then(ALIGN), "TXCLKA")
        self.rule("clock-missing", receiver().then(write("rx", RECEIVE, first=5)).strap(
            "rx", INSELB="high"), receiver(), "REFCLKB")

    def test_clock_duty(self):
        def duty(rate, share, latches=(0x01, 0x05, 0x17)):
            board = serializer(rate, latches).part("ref", duty=share)
            return board.wire("tx.TXDA", None).strap("tx", TXDA=0x155)

        self.rule("clock-duty", duty("80MHz", "70.1%"), duty("80MHz", "70%"), "70.1")
        self.rule("clock-duty", duty("80MHz", "29.9%"), duty("80MHz", "30%"), "30 to 70%")
        self.rule("clock-duty", duty("125MHz", "36.2%"), duty("125MHz", "36.25%"), "2.9 ns")
        half = (0x01, 0x07, 0x17)
        self.rule("clock-duty", duty("50MHz", "29.4%", half), duty("50MHz", "30%", half), "30")
        self.rule("clock-duty", duty("62.5MHz", "63.2%", half), duty("62.5MHz", "63.125%", half),
                  "low.*5.9 ns")

        def txclk(share):
            board = serializer(latches=TXCLK).part("own", type="clock", rate="125MHz", duty=share)
            return on_txclk(board, "own.out").then(ALIGN)

        self.rule("clock-duty", txclk("27.4%"), txclk("27.5%"), "TXCLKA.*2.2 ns")
        self.rule("clock-duty", txclk("72.6%"), txclk("72.5%"), "TXCLKA is low")

    def test_reset(self):
        def pulse(width):
            return bare(serializer()).then(pins(tx_RESET="low"), wait(width), pins(tx_RESET="high"),
                                           write("tx", 0x01, 0x05, 0x17))

        self.rule("reset-too-short", pulse("29.9ns"), pulse("30ns"), "29.9 ns")
        self.rule("reset-missing", bare(serializer()).then(write("tx", 0x01, 0x05, 0x17)),
                  serializer(), "since power-up")

        def tied():
            return bare(receiver()).strap("rx", WREN="low", ADDR=2, DATA=RECEIVE & ~RFEN).part(
                "source", file=self.write("idle.hex", "17C 283").name, repeat=True)

        self.rule("reset-missing", tied(), tied().then(wait("1us"), [{"rx.reset": {}}]),
                  "never pulsed")
        decoded = write("rx", ON_REFCLK)
        self.rule("reset-missing", receiver().then(decoded),
                  receiver().then([{"rx.reset": {}}], decoded), "raw data")

    def test_host_timing(self):
        def by_hand(setup, low):
            return serializer().then(pins(tx_ADDR=2, tx_DATA=0x17, tx_WREN="low"), wait(low),
                                     pins(tx_DATA=0x1F), wait(setup),
                                     pins(tx_WREN="high", tx_ADDR=0, tx_DATA=0x1F))

        self.rule("host-timing", by_hand("9.9ns", "0ns"), by_hand("10ns", "0ns"), "WREN was low")
        self.rule("host-timing", by_hand("9.9ns", "20ns"), by_hand("10ns", "20ns"), "setup")

    def test_data_timing(self):
        def on_refclk(delay):
            return serializer().part("source", delay=delay)

        def clocked(delay):
            return on_txclk(serializer(latches=TXCLK)).then(ALIGN).part("source", delay=delay)

        def half_rate(delay):
            return serializer("62.5MHz", (0x01, 0x07, 0x17)).part("source", delay=delay)

        for make, broken, kept in [(on_refclk, "5.61ns", "5.6ns"), (on_refclk, "0.99ns", "1ns"),
                                   (clocked, "5.81ns", "5.8ns"), (clocked, "0.99ns", "1ns"),
                                   (half_rate, "5.71ns", "5.7ns"), (half_rate, "9.59ns", "9.6ns")]:
            with self.subTest(make=make.__name__, delay=broken):
                self.rule("data-timing", make(broken), make(kept), "TXDA", "2us")

    def test_reserved_settings(self):
        def slow(latch):
            board = serializer("20MHz", (0x01, latch, 0x17)).strap("tx", SPDSELA="low")
            return board.part("source", delay="10ns")

        self.rule("reserved-setting", slow(0x07), slow(0x05), "TXRATEA=1")
        for pin in ("SCANEN2", "TMEN3"):
            self.rule("reserved-setting", serializer().strap("tx", **{pin: "high"}),
                      serializer().strap("tx", **{pin: "low"}), pin)
        self.rule("reserved-setting", serializer(latches=(0x05, 0x05, 0x17)),
                  serializer(latches=(0x1B, 0x15, 0x17)), "DATA2")
        self.rule("reserved-setting", serializer().then(write("tx", 0x0D, first=13)),
                  serializer().then(write("tx", 0x17, first=15), write("tx", 0x0D, first=13)),
                  "DATA3")
        quiet = RECEIVE & ~RFEN
        self.rule("reserved-setting", receiver((RAW | 0xC0, TX_RAW, quiet)), receiver(), "RFMODEA")
        self.rule("reserved-setting", receiver((RAW & ~0x10, TX_RAW, quiet)),
                  receiver((RECOVERED & ~0x10, TX_RAW, quiet)), "DECMODE=0")

    def test_static_latch_unset(self):
        self.rule("static-latch-unset", serializer(latches=()).then(write("tx", 5, 0x17, first=1)),
                  serializer(latches=()).then(write("tx", 1, 5, first=12),
                                              write("tx", 0x17, first=2)),
                  "latch 0")

    def test_phase_align(self):
        self.rule("phase-align-not-reset", on_txclk(serializer(latches=(1, 1, 0x17 & ~PABRST))),
                  on_txclk(serializer(latches=TXCLK)).then(ALIGN), "PABRST")

        def drifting(ppm, time):
            board = serializer(latches=TXCLK).part("own", type="clock", rate="125MHz")
            return on_txclk(board, "own.out").then(
                ALIGN, wait("1us"), fault("own.out", ppm=ppm, **{"for": time}))

        # 180 degrees is 4 ns: 4 us at 1000 ppm.
        self.rule("phase-align-error", drifting(1000, "4.1us"), drifting(1000, "3.9us"), "ahead")
        self.rule("phase-align-error", drifting(-1000, "4.1us"), drifting(-1000, "3.9us"), "behind")

    def test_supply_and_temperature(self):
        for broken, kept in [("3.134V", "3.135V"), ("3.466V", "3.465V")]:
            self.rule("supply-out-of-range", serializer().part("tx", supplies={"VCC": broken}),
                      serializer().part("tx", supplies={"VCC": kept}), "VCC", "1us")
        for broken, kept in [("-1C", "0C"), ("71C", "70C")]:
            self.rule("temperature-out-of-range", serializer().part("tx", ambient=broken),
                      serializer().part("tx", ambient=kept), broken[:-1], "1us")
        for grade, broken, kept in [("commercial", "-1C", "0C"), ("commercial", "71C", "70C"),
                                    ("industrial", "-41C", "-40C"), ("industrial", "86C", "85C")]:
            self.rule("temperature-out-of-range",
                      receiver().part("rx", grade=grade, ambient=broken),
                      receiver().part("rx", grade=grade, ambient=kept), broken[:-1], "1us")

    def test_the_transceiver_has_the_serializers_rules_too(self):
        def reset_for(width):
            board = receiver()
            board.script[:1] = pins(rx_RESET="low") + wait(width) + pins(rx_RESET="high")
            return board

        def written_for(width):
            return receiver().then(pins(rx_ADDR=15, rx_DATA=0xFF), wait("20ns"),
                                   pins(rx_WREN="low"), wait(width), pins(rx_WREN="high"))

        def referenced(**options):
            return receiver().part("rxref", **options).wire("rx.INA1", None)

        def sent_on_txclk(*steps):
            sender = (RECOVERED, TX_CODED & ~TXCKSEL, TRANSMIT)
            board = link(tx=sender).part("own", type="clock", rate="125MHz")
            return on_txclk(board, "own.out").then(*steps)

        def drifting(time):
            return sent_on_txclk(write("tx", TRANSMIT & ~PABRST, first=2), wait("1us"),
                                 fault("own.out", ppm=1000, **{"for": time}))

        for finding, make, broken, kept in [
                ("refclk-out-of-range", lambda ppm: referenced(rate="150MHz", ppm=ppm), 1, 0),
                ("clock-duty", lambda duty: referenced(rate="80MHz", duty=duty), "70.1%", "70%"),
                ("reset-too-short", reset_for, "29.9ns", "30ns"),
                ("host-timing", written_for, "9.9ns", "10ns"),
                ("data-timing", lambda delay: link().part("source", delay=delay), "0.99ns", "1ns"),
                ("reserved-setting", lambda level: receiver().strap("rx", TMEN3=level), 1, 0),
                ("phase-align-not-reset", sent_on_txclk, [],
                 write("tx", TRANSMIT & ~PABRST, first=2)),
                ("phase-align-error", drifting, "4.1us", "3.9us"),
                ("supply-out-of-range", lambda vcc: receiver().part("rx", supplies={"VCC": vcc}),
                 "3.466V", "3.465V")]:
            with self.subTest(finding):
                self.assertEqual(finding_ids(self.raised(make(broken))), [finding])
                self.assertEqual(finding_ids(self.raised(make(kept))), [])

    def test_rate_mismatch(self):
        for sign in (1, -1):
            self.rule("rate-mismatch", receiver(ppm=1501 * sign), receiver(ppm=1500 * sign), "1501")

    def test_elasticity_error(self):
        def spaced(gap, ppm):
            words = [0x1BC] * 8 + [0xB5] * gap
            return link(words, rx=(ON_REFCLK, TX_CODED, RECEIVE), ppm=ppm)

        # The buffer starts half full: 4.4 characters of drift are safe, and 5.6 never are.
        self.rule("elasticity-error", spaced(3750, 1500), spaced(2920, 1500), "overflowed", "80us")
        self.rule("elasticity-error", spaced(3750, -1500), spaced(2920, -1500), "empty", "80us")

    def test_reserved_character(self):
        self.rule("reserved-character", bus_link([0x100, 0x100, 0x20C]),
                  bus_link([0x100, 0x100, 0x20B]), "0x0C")

    def test_framing_alias(self):
        def sequence(special, byte, dynamic=RECEIVE):
            return bus_link([0x100, 0x100, 0xB5, special, byte, *[0xB5] * 4],
                            rx=(RECOVERED, TX_CODED, dynamic))

        self.rule("framing-alias", sequence(0x207, 0x14), sequence(0x207, 0x15), "K28.7")
        self.rule("framing-alias", sequence(0x2E0, 0x4B), sequence(0x2E0, 0x4B, RECEIVE & ~RFEN),
                  "C0.7")
        framing = (RAW & 0x3F, TX_RAW, RECEIVE)
        # The alias makes the low-latency framer move, again and again.
        idle = [0x1BC] * 4 + [0xB5] * 20
        self.rule("framing-alias", link(idle + [0x1FC, 0x0B, 0xB5], rx=framing),
                  link(idle + [0x1FC, 0x0C, 0xB5], rx=framing), "K28.7")
        self.rule("framing-alias", receiver(framing, pattern="prbs15"),
                  link(rx=framing).then(wait("3us"), fault("rx.INA1", slip=3)), "not 8B/10B")

    def test_bist_setup(self):
        def bist(sender, checker):
            return link(tx=(sender, TX_CODED, TRANSMIT & ~TXBIST),
                        rx=(checker, TX_CODED, RECEIVE & ~RXBIST))

        self.rule("bist-setup", bist(RECOVERED, RECOVERED & 0x3F), bist(RECOVERED, RECOVERED),
                  "low-latency")
        self.rule("bist-setup", bist(ON_REFCLK, RECOVERED), bist(RECOVERED, RECOVERED),
                  "with Word Sync", "15us")
        self.rule("bist-setup", bist(RECOVERED, ON_REFCLK), bist(ON_REFCLK, ON_REFCLK),
                  "without Word Sync", "15us")

    def test_framer_not_ready(self):
        def bist_after(time):
            return link(rx=(RECOVERED ^ 0xC0, TX_CODED, RECEIVE)).then(
                wait(time), write("rx", RECEIVE & ~RXBIST, first=2))

        self.rule("framer-not-ready", bist_after("1us"), bist_after("3us"), "RFMODE=01")

    def test_transition_density(self):
        def run_of(*ending):
            words = [0x155] * 400 + [0x200, 0, 0, 0, 0, 0, 0, *ending]
            return bus_link(words, tx=(RAW, TX_RAW, TRANSMIT), rx=(RAW, TX_RAW, RECEIVE & ~RFEN))

        self.rule("transition-density", run_of(0x2AA), run_of(0x155), "INA1")

    def test_input_amplitude(self):
        def swing(millivolts, sdasel):
            latch = TX_RAW & ~0x30 | sdasel << 4
            return receiver((RAW, latch, RECEIVE & ~RFEN), swing=f"{millivolts}mV")

        for sdasel, broken, kept in [(0, 199, 200), (1, 199, 200), (2, 279, 280), (3, 419, 420),
                                     (2, 2401, 2400)]:
            self.rule("input-amplitude", swing(broken, sdasel), swing(kept, sdasel), str(broken))

    def test_input_jitter(self):
        # 25 ps, and 14.069 times the sum in quadrature of this and 11 ps, against 600 ps.
        self.rule("input-jitter", link().part("ref", jitter="40ps"),
                  link().part("ref", jitter="39ps"), "0.7. UI")

    def test_the_common_modes_limits(self):
        def biased(supply):  # an 800 mV driver sits 200 mV under its supply
            board = receiver(swing="800mV", supply=supply)
            return board.wire("rx.INA1", "source.out", coupling="dc")

        self.rule("wrong-coupling", biased("1.449V"), biased("1.45V"), "1.249 V")
        self.rule("wrong-coupling", biased("3.301V"), biased("3.3V"), "3.101 V")

    def test_wrong_coupling(self):
        def from_lvds(coupling):
            board = receiver((RAW, TX_RAW, RECEIVE & ~RFEN)).strap("rx", SPDSELA="mid")
            board.part("rxref", rate="60MHz").part("clock", type="clock", rate="50MHz")
            board.part("lvds", type="as1160", pins={"DEN": 1, "TCKRFN": 1, "DIN": 0x133, "SYNC1": 0,
                                                    "SYNC2": 0})
            board.wire("lvds.TCLK", "clock.out").wire("rx.INA1", "lvds.DO", coupling=coupling)
            board.script = pins(lvds_PWDNN="low") + board.script
            return board.then(wait("50us"), pins(lvds_PWDNN="high"))

        self.rule("wrong-coupling", from_lvds("dc"), from_lvds("ac"), "common mode", "100us")
        board = link().wire("rx.INA1", "tx.OUTA1", coupling="dc")
        self.assertEqual(finding_ids(self.raised(board)), [])


if __name__ == "__main__":
    main()
