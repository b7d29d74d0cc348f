"""The GX3190's rules, other than those of its ports and test blocks, on both sides of each."""

from boards import clock, expect, wait, wire
from crosspoint import (START, CrosspointCase, board, link, pins, read, route, set_field, sink,
                        source, write)
from harness import main

RESET = {"xpt.reset": {}}
PASSING = [START, route(5, 200), wait("2us"), expect("x.errors == 0")]
OVERSTRESS = ["absolute-maximum", "wrong-coupling"]


class StartUp(CrosspointCase):
    def test_reset_clears_everything(self):
        self.clean(link(PASSING, write(0x401, 3), RESET, read(0x401, 0x10),
                        expect("x.locked == 0", "xpt.power_w == 0.5"), PASSING))

    def test_reset_length(self):
        def pulse(length):
            return board(wait("1us"), pins(RESET=0), wait(length), pins(RESET=1), wait("1us"))
        self.clean(pulse("10ms"))
        self.raises("reset-too-short", pulse("9.999999ms"), "10 ms")

    def test_ready_after_50_us(self):
        # The verb's first clock edge comes 20 ns in.
        self.clean(board(wait("49.98us"), write(0x401, 0x13), read(0x401, 0x13)))
        self.raises("not-ready", board(wait("49.979us"), write(0x401, 0x13), read(0x401, 0x10)))
        self.raises("not-ready", board(pins(RESET=0), wait("1ms"), write(0x401, 0)), "during reset")
        self.raises("not-ready", board(pins(RESET=0), wait("10ms"), pins(RESET=1), wait("49us"),
                                       write(0x401, 0)))

    def test_strobes_stay_low_until_ready(self):
        self.clean(board(wait("50us"), pins(UPDATE_EN3=1), wait("1us")))
        self.raises("not-ready", board(wait("49.999us"), pins(UPDATE_EN3=1), wait("1us")),
                    "UPDATE_EN3")

    def test_reset_is_owed_without_the_power_on_reset(self):
        straps = {"HOST_SP": "high", "POR_DFT": "high"}
        self.clean(board(RESET, START, straps=straps))
        self.raises("reset-missing", board(START, straps=straps), "POR_DFT")

    def test_reset_is_owed_after_changing_port(self):
        change = [pins(HOST_SP=1), START, pins(HOST_SP=0), wait("1us")]
        self.clean(board(change, RESET, read(0x401, 0x10), straps={}))
        self.raises("reset-missing", board(change, read(0x401, 0x10), straps={}), "HOST_SP")

    def test_unused_chip_select(self):
        for port, select in [("high", "P_CS"), ("low", "S_CS")]:
            self.clean(board(START, straps={"HOST_SP": port, select: "low"}))
            self.raises("wrong-strap", board(START, straps={"HOST_SP": port, select: "high"}),
                        select)

    def test_floating_inputs(self):
        self.raises("input-floating", board(wait("60us"), straps={}), "HOST_SP")
        self.clean(board(wait("60us")))
        self.raises("input-floating", board(
            pins(S_CS=1, SCLK=0, P_CS=0), wait("60us"), pins(S_CS=0), wait("20ns"), pins(SCLK=1),
            wait("20ns")), "SDIN")
        self.raises("input-floating", board(pins(S_CS=1, P_CS=0), wait("60us"), pins(S_CS=0),
                                            wait("20ns")), "SCLK")
        levels = dict(S_CS=0, P_CS=1, P_ADS=1, P_RW=0, P_ADD=0x401, P_DAT=0)
        for pin in levels:
            def but_one(**wanted):
                return [pins(**wanted), wait("20ns")] if pin not in wanted else []
            self.raises("input-floating", board(
                [but_one(**{name: level}) for name, level in levels.items()], wait("60us"),
                but_one(P_CS=0), but_one(P_ADS=0), but_one(P_ADS=1),
                straps={"HOST_SP": "low"}), pin)

    def test_reference_clock(self):
        self.raises("clock-missing", board(START, xtal=None), "REF_CLK_IN")
        for inside, outside in [("26.73MHz", "26.729999MHz"), ("27.27MHz", "27.270001MHz")]:
            self.clean(board(START, xtal=clock(inside)))
            self.raises("refclk-out-of-range", board(START, xtal=clock(outside)))

    def test_format_2_allows_the_reference_100_ppm_beyond_its_range(self):
        for rate, sign in [("26.73MHz", -1), ("27.27MHz", 1)]:
            self.clean(board(START, xtal=clock(rate, ppm=100 * sign), bitlane=2))
            self.raises("refclk-out-of-range",
                        board(START, xtal=clock(rate, ppm=101 * sign), bitlane=2))

    def test_not_configured(self):
        self.raises("not-configured", link(START, wait("10us"), expect("x.bits == 0")), "SDI5")
        self.clean(link(PASSING, {"power": {"xpt": "off"}}, wait("1us"), {"power": {"xpt": "on"}},
                        wait("1us")))

    def test_both_ends_of_every_supply_range(self):
        choices = {"VCC_IN1": (1.2, 1.8, 2.5), "VCC_IN2": (1.2, 1.8, 2.5),
                   "VCC_OUT1": (1.2, 1.8, 2.5), "VCC_OUT2": (1.2, 1.8, 2.5), "VDDIO_D": (1.8, 2.5),
                   "VDD_18": (1.8,), "VCC_25_A": (2.5,), "VDD_25": (2.5,)}
        for nominal in (1.2, 1.8, 2.5):
            names = [name for name, allowed in choices.items() if nominal in allowed]
            for share, beyond in ((0.95, -0.001), (1.05, 0.001)):
                def at(volts):
                    return board(wait("1us"), supplies=dict.fromkeys(names, f"{volts:.3f}V"))
                self.clean(at(nominal * share))
                report = self.raises("supply-out-of-range", at(nominal * share + beyond))
                self.assertEqual(report["findings"][0]["count"], len(names))

    def test_supplies_and_case(self):
        self.clean(board(wait("1us"), case="85C", supplies={
            "VCC_IN1": "1.14V", "VCC_IN2": "1.89V", "VCC_OUT1": "1.26V", "VCC_OUT2": "2.625V",
            "VDDIO_D": "1.71V", "VDD_18": "1.89V", "VCC_25_A": "2.375V"}))
        self.clean(board(wait("1us"), case="0C"))
        for name, volts in [("VCC_IN1", 1.139), ("VCC_OUT2", 1.5), ("VDDIO_D", 1.2),
                            ("VDD_18", 1.891), ("VCC_25_A", 2.374), ("VDD_25", 1.8)]:
            self.raises("supply-out-of-range", board(wait("1us"), supplies={name: f"{volts}V"}))
        for case in ["-0.1C", "85.1C"]:
            self.raises("temperature-out-of-range", board(wait("1us"), case=case))


class Registers(CrosspointCase):
    def test_unknown_addresses(self):
        self.clean(board(START, read(0x321, 0x400), write(0x522, 0x10), read(0xA0B, 0)))
        for step in [write(0x322, 0), read(0x523, 0), write(0xA0C, 0)]:
            self.raises("unknown-register", board(START, step))

    def test_read_only_addresses(self):
        self.clean(board(START, write(0x81D, 0), write(0xA07, 0)))
        for address in [0x81E, 0x821, 0xA08, 0xA0B]:
            self.raises("read-only-register", board(START, write(address, 7), read(address, 0)))

    def test_reserved_codes(self):
        for name, index, listed, unlisted in [
                ("OUTPUT_SWING_SET", {"index": 9}, [0, 1, 3, 6], [2, 4, 5, 7]),
                ("OUTPUT_DEEMPHASIS", {"index": 289}, [0, 4, 5, 6, 7], [1, 2, 3]),
                ("RX1_PRBS_POLYNOMIAL", {}, [0, 1, 2], [3]),
                ("RX0_PRBS_BER_TIME", {}, range(7), range(7, 16))]:
            self.clean(board(START, [set_field(name, code, **index) for code in listed]))
            report = self.raises("reserved-setting", board(
                START, [set_field(name, code, **index) for code in unlisted]))
            self.assertEqual(report["findings"][0]["count"], len(unlisted))

    def test_an_input_that_does_not_exist(self):
        self.clean(board(START, write(0x401 + 143, 0), write(0x200, 143)))
        self.raises("reserved-setting", board(START, write(0x200, 144)), "0 to 143")

    def test_a_strobe_must_pulse_first(self):
        direct = [write(0x406, 0), write(0x200 + 200, 5), wait("2us")]
        rise = [wait("50us"), pins(UPDATE_EN6=1), wait("3us")]
        self.clean(link(rise, pins(UPDATE_EN6=0), direct, expect("x.errors == 0")))
        self.clean(link(wait("50us"), write(0xA00, 1), write(0xA01, 0x80), write(0xA01, 0), direct,
                        expect("x.errors == 0")))
        self.judge(self.run_board(link(rise, direct, expect("x.bits == 0")), status=1),
                   ["matrix-not-initialised", "not-configured"], "SDO200")
        self.raises("matrix-not-initialised", board(wait("50us"), write(0xA01, 1), write(0xA01, 0),
                                                    write(0x320, 288)), "MON0")


class Lanes(CrosspointCase):
    def test_an_output_left_on_an_input_that_is_off(self):
        output_first = [START, write(0x200 + 200, 5)]
        self.clean(link(output_first, wait("49us"), write(0x406, 0), wait("60us")))
        self.alike(link(output_first, wait("51us"), write(0x406, 0), wait("2us")),
                   ["input-powered-down"])
        self.raises("input-powered-down", link(output_first), "EQ_POWERDOWN[5]")

    def test_the_guessed_swing_after_reset_suits_every_supply_and_a_receiver(self):
        # A CYV15G0404DXB wants over 280 mV unless it is told otherwise.
        for volts in ("1.2V", "1.8V", "2.5V"):
            self.clean(board(
                START, write(0x802, 1), write(0x200, 288), wait("1us"),
                expect("x.in.amplitude_v > 0.28"), parts={"x": sink()},
                wires=[wire("xpt.SDO0", "x.in", channel={"fr4": "2in"})],
                supplies={"VCC_OUT1": volts}))

    def test_swing_against_supply(self):
        def swings(volts, *steps):
            return board(START, *steps, supplies={"VCC_OUT1": volts})
        self.clean(swings("2.5V", route(288, 0, swing="1200mV"), route(288, 2)))
        self.clean(swings("1.8V", route(288, 0), route(288, 2, swing="200mV")))
        self.clean(swings("1.2V", route(288, 0, swing="400mV"), route(288, 1, swing="1200mV")))
        self.raises("swing-invalid", swings("1.8V", route(288, 0, swing="1200mV")), "2.5 V")
        self.raises("swing-invalid", swings("1.8V", route(288, 0), route(288, 1, swing="1200mV")),
                    "HIGH_OP_V=0")
        self.raises("swing-invalid", swings("2.5V", route(288, 0, swing="1200mV"),
                                            set_field("HIGH_OP_V", 0)))

    def test_800_mv_from_the_lowest_supply(self):
        def looped(coupling, load, swing="800mV"):
            return board(START, route(288, 0, swing=swing),
                         wires=[wire("xpt.SDO0", "xpt.SDI2", coupling=coupling)],
                         supplies={"VCC_OUT1": "1.2V", "VCC_IN1": load})
        self.clean(looped("dc", "1.2V"))
        self.clean(looped("ac", "1.8V", "400mV"))
        self.raises("wrong-coupling", looped("ac", "1.2V"), "xpt.SDI2")
        self.raises("wrong-coupling", looped("dc", "1.8V"))

    def overstressed(self, text, saying):
        self.judge(self.run_board(text, status=1), OVERSTRESS, saying)

    def test_level_of_a_dc_coupled_input(self):
        def fed(supply, coupling):
            return link(PASSING, sent=source(supply=supply), coupling=coupling,
                        supplies={"VCC_IN2": "1.8V"})
        self.clean(fed("2.1V", "dc"))
        self.clean(fed("3.3V", "ac"))
        self.overstressed(fed("2.101V", "dc"), "2.1 V")

    def unused(self, pin, sent, *steps, **more):
        return board(START, route(288, 0), *steps, wait("1us"), parts={"a": sent},
                     wires=[wire("a.out", f"xpt.{pin}", coupling="dc")], **more)

    def test_the_damage_rating_holds_for_an_input_that_is_off(self):
        for pin, most in [("SDI4", 1.5), ("SDI5", 2.8), ("EXT_PG0", 1.5), ("EXT_PG1", 2.8)]:
            def fed(volts):
                return self.unused(pin, source(supply=f"{volts:.3f}V"),
                                   supplies={"VCC_IN1": "1.2V"})
            self.clean(fed(most))
            report = self.alike(fed(most + 0.001), OVERSTRESS, slices=("3us",))
            self.assertEqual((report["ok"], report["findings"][0]["count"]), (False, 1))

    def test_the_damage_rating_holds_for_a_source_that_comes_late(self):
        looped = board(START, write(0x802, 1), wait("5us"), route(288, 1), wait("1us"),
                       wires=[wire("xpt.SDO1", "xpt.SDI2", coupling="dc")],
                       supplies={"VCC_IN1": "1.8V"})
        self.overstressed(looped, "SDI2 is DC-coupled and reaches 2.5 V")

    def test_the_damage_rating_holds_for_a_steady_level(self):
        self.overstressed(board(
            START, pins(SDI5=1), {"xpt.input": {"input": 2}}, route(5, 1), wait("1us"),
            wires=[wire("xpt.SDO1", "xpt.SDI2", coupling="dc"),
                   {"net": ["xpt.SDI5"], "pull": "down"}], supplies={"VCC_IN1": "1.8V"}), "SDI2")

    def test_the_damage_rating_below_ground(self):
        def fed(swing, **more):
            return self.unused("SDI5", source(supply="0.5V", swing=swing), **more)
        self.clean(fed("1600mV"))
        self.assertTrue(self.raises("absolute-maximum", fed("1602mV"), "-0.301 V")["ok"])
        self.assertFalse(self.raises("absolute-maximum", fed("1602mV", bitlane=2))["ok"])

    def test_termination(self):
        strong = source(supply="1.2V", swing="1200mV")
        self.raises("input-termination", link(PASSING, sent=strong), "EQ_TERMINATION[5]")
        self.clean(link(START, {"xpt.input": {"input": 5, "termination": True}}, PASSING,
                        sent=strong))
        self.clean(link(PASSING, sent=source(supply="1.2V", swing="1199mV")))
        self.clean(link(PASSING, sent=source(supply="1.8V", swing="1200mV")))

    def test_amplitude(self):
        for inside, outside in [("100mV", "99mV"), ("1200mV", "1201mV")]:
            self.clean(link(PASSING, sent=source(swing=inside)))
            self.raises("input-amplitude", link(PASSING, sent=source(swing=outside)))

    def test_rate(self):
        self.clean(link(PASSING, sent=source(rate="3.5Gb/s")))
        report = self.alike(link(PASSING, sent=source(rate="3.500001Gb/s")), ["rate-out-of-range"])
        self.assertEqual(report["findings"][0]["count"], 1)

    def test_format_2_allows_the_rate_100_ppm(self):
        self.clean(link(PASSING, sent=source(rate="3.5Gb/s", ppm=100), bitlane=2))
        self.raises("rate-out-of-range",
                    link(PASSING, sent=source(rate="3.5Gb/s", ppm=101), bitlane=2))

    def test_an_input_that_is_off_breaks_no_other_rule(self):
        self.clean(board(START, route(288, 0), parts={"a": source(rate="5Gb/s"), "x": sink()},
                         wires=[wire("a.out", "xpt.SDI5"), wire("xpt.SDO0", "x.in")]))


if __name__ == "__main__":
    main()
