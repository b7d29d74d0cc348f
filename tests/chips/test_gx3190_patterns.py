"""The GX3190's pattern generators and checkers."""

from boards import clock, expect, wait, wire
from crosspoint import (START, CrosspointCase, board, link, pins, read, route, set_field, sink,
                        source, write)
from harness import finding_ids, main

LOCKED, PASSED, FAILED = 1, 2, 4
WATCH = [START, route(5, 288)]


def generate(**arguments):
    return {"xpt.generate": arguments}


def prbs(number, **arguments):
    return {"xpt.prbs": {"input": number, **arguments}}


def flip(count):
    return {"fault": {"at": "a.out", "flip": count}}


class Generators(CrosspointCase):
    def test_the_bits_obey_the_datasheet_polynomials(self):
        for unit, code, taps in [(0, 0, (7, 6)), (1, 1, (15, 14)), (0, 2, (23, 18)), (1, 3, None)]:
            self.clean(board(
                START, write(0x800 + unit, code), write(0x802, 1 << unit), route(288 + unit, 0),
                wait("1us"), parts={"x": {"type": "bit-sink", "file": "out.bits"}},
                wires=[wire("xpt.SDO0", "x.in")]))
            data = (self.dir / "out.bits").read_bytes()[:300]
            bits = [byte >> place & 1 for byte in data for place in range(8)]
            self.assertEqual((len(bits), set(bits)), (2400, {0, 1}))
            self.assertEqual(bits[23:], [bits[n - taps[0]] ^ bits[n - taps[1]] if taps
                                         else 1 - bits[n - 1] for n in range(23, len(bits))])

    def test_rates(self):
        def bits_in_a_microsecond(count, unit, ext="EXT_CLK2", straps=None, **how):
            self.alike(board(
                START, generate(generator=unit, **how), route(288 + unit, 0), wait("1us"),
                {"clear": "x"}, wait("1us"), expect(f"x.bits == {count}", "x.errors == 0"),
                parts={"x": sink(), "ext": clock("5.5GHz")}, straps=straps, host_slowdown=2,
                wires=[wire("xpt.SDO0", "x.in"), wire("ext.out", f"xpt.{ext}")]), slices=("37ns",))
        bits_in_a_microsecond(2970, 0)
        bits_in_a_microsecond(270, 1, rate="270Mb/s")
        for divide in [2, 4, 22]:
            bits_in_a_microsecond(5500 // divide, 1, divide=divide)
        bits_in_a_microsecond(1375, 0, "EXT_CLK_DIGITAL",
                              {"HOST_SP": "high", "DIGITAL_CL_SEL": "low"}, divide=4)

    def test_disabling_is_not_enough(self):
        def stopped(*steps):
            return board(START, route(288, 0), write(0x802, 1), write(0x802, 0), *steps,
                         parts={"x": sink()}, wires=[wire("xpt.SDO0", "x.in")])
        self.raises("prbs-misleading", stopped(wait("60us"), expect("x.locked == 1")), "TX0")
        self.clean(stopped(write(0x800, 0), wait("60us"), expect("x.locked == 0")))

    def test_clocks(self):
        def external(rate):
            return board(START, generate(generator=1, divide=2), parts={"ext": clock(rate)},
                         wires=[wire("ext.out", "xpt.EXT_CLK2")])
        self.clean(external("6GHz"))
        self.raises("refclk-out-of-range", external("6.000001GHz"), "EXT_CLK2")
        self.raises("clock-missing", board(START, generate(generator=1, divide=2)), "EXT_CLK2")
        self.raises("clock-missing", board(
            wait("60us"), straps={"HOST_SP": "high", "DIGITAL_CL_SEL": "low"}), "EXT_CLK_DIGITAL")
        for sign in [1, -1]:
            self.clean(board(START, generate(), xtal=clock("27MHz", ppm=100 * sign)))
            self.raises("refclk-accuracy",
                        board(START, generate(), xtal=clock("27MHz", ppm=100.1 * sign)))
        self.clean(board(START, xtal=clock("27MHz", ppm=500)))

    def test_format_2_widens_a_range_but_not_the_accuracy(self):
        def external(ppm):
            return board(START, generate(generator=1, divide=2), prbs(289, divide=2),
                         parts={"ext": clock("6GHz", ppm=ppm)}, bitlane=2,
                         wires=[wire("ext.out", ["xpt.EXT_CLK2", "xpt.EXT_CLK0"])])
        self.clean(external(100))
        self.assertEqual(finding_ids(self.run_board(external(101), status=1)),
                         ["prbs-setup", "refclk-out-of-range"])
        self.raises("refclk-accuracy",
                    board(START, generate(), xtal=clock("27MHz", ppm=100.1), bitlane=2))

    def test_a_change_of_clock_cuts_no_bit_short(self):
        # Bits last 3.7 or 4 ns. `held` looks 3.6 ns after each rise.
        changes = [[pins(DIGITAL_CL_SEL=n % 2),
                    {"always": {"cond": "held.q == 1", "for": f"{15000 + 370 * n}ps"}}]
                   for n in range(40)]
        self.alike(board(
            START, generate(pattern="square", rate="270Mb/s"), route(288, 0), wait("100ns"),
            changes,
            parts={"ext": clock("5.5GHz"), "late": {"type": "gate", "op": "and", "delay": "3.6ns"},
                   "held": {"type": "flip-flop"}},
            wires=[wire("ext.out", "xpt.EXT_CLK_DIGITAL"), wire("xpt.SDO0", ["late.a", "held.d"]),
                   wire("late.out", "held.clk")]))


class Checkers(CrosspointCase):
    def test_a_path_out_of_the_chip_and_back(self):
        def looped(*steps):
            return board(START, route(289, 7), *steps, wires=[wire("xpt.SDO7", "xpt.SDI3")])
        self.alike(looped([[generate(generator=1, pattern=pattern), prbs(3, pattern=pattern,
                                                                         checker=unit)]
                           for unit, pattern in [(0, "prbs7"), (1, "prbs15"), (0, "prbs23")]]))
        report = self.run_board(looped(generate(generator=1), prbs(3, pattern="prbs15")), status=1)
        self.assertEqual([row["ok"] for row in report["expectations"]], [False])

    def test_the_verb_takes_either_polarity_unless_told(self):
        for pattern, complement in [("prbs7", False), ("prbs15", True), ("prbs23", True)]:
            def tested(**polarity):
                return link(START, prbs(5, pattern=pattern, **polarity), sent=source(pattern))
            notes = str(self.clean(tested())["notes"])
            self.assertEqual("RX0_INVERT_PRBS_IN=1" in notes, complement)
            self.clean(tested(invert=complement))
            report = self.run_board(tested(invert=not complement), status=1)
            self.assertIn("other polarity", report["expectations"][0]["reason"])

    def test_the_driver_does_not_pass_a_dead_line(self):
        report = self.run_board(board(START, prbs(3)), status=1)
        self.assertEqual([row["ok"] for row in report["expectations"]], [False])
        self.assertIn("constant zeros", report["findings"][0]["message"])

    def test_zeros_pass_the_checker_itself(self):
        self.raises("prbs-misleading", board(START, write(0x80A, 1), write(0x81D, 1),
                                             read(0x81E, [LOCKED | PASSED, 0])), "CHECK_KEY_D2A")

    def test_word_counts(self):
        for code, words in enumerate([13, 26, 3277, 6554, 838861, 1677722], 1):
            # The parallel port samples 85 ns after the write's edge; lock takes about 75 bits.
            def status_after(bits, status):
                return [write(0x80A, code), wait(f"{round(bits / 0.27) - 68}ns"),
                        read(0x81E, status)]
            self.clean(link(WATCH, write(0x81D, 1), status_after(10 * words + 60, LOCKED),
                            status_after(10 * words + 95, LOCKED | PASSED),
                            sent=source(rate="270Mb/s"), straps={"HOST_SP": "low"}))

    def test_errors_threshold_and_restart(self):
        def test_with(errors, status):
            return [write(0x80A, 4), flip(errors), wait("30us"), read(0x81E, [status, errors])]
        self.alike(link(WATCH, set_field("RX0_PRBS_BER_THRESH", 5), write(0x81D, 1),
                        test_with(4, LOCKED | PASSED), test_with(5, LOCKED | FAILED),
                        write(0x81D, 0), read(0x81F, 5), write(0x81D, 1),
                        read(0x81E, [LOCKED, 0])))

    def test_second_checker_counts_without_end(self):
        self.clean(link(START, route(5, 289), write(0x811, 2 | 4), write(0x81D, 2), flip(3),
                        wait("1us"), flip(4), wait("1us"), read(0x820, [LOCKED | FAILED, 7]),
                        read(0x81E, 0), sent=source("prbs23", "1.485Gb/s")))

    def test_losing_lock(self):
        self.clean(link(WATCH, set_field("RX0_PRBS_BER_THRESH", 1000),
                        set_field("RX0_PRBS_LOL_TIME", 60000), set_field("RX0_PRBS_LOL_THRESH", 20),
                        write(0x81D, 1), flip(20), wait("1us"), read(0x81E, [LOCKED, 20]),
                        flip(9), wait("1us"), read(0x81E, [LOCKED | FAILED, 21])))

    def test_a_gap_is_errors_and_they_stay(self):
        # 127 bits of PRBS7 hold 64 ones, wherever they begin, and a cut line reads as zeros.
        for unit, status in [(0, 0x81E), (1, 0x820)]:
            self.alike(link(
                START, route(5, 288 + unit), write(0x81D, 1 << unit), wait("1us"),
                {"fault": {"at": "xpt.SDI5", "cut": True, "for": "470.37ns"}}, wait("5us"),
                read(status, [LOCKED | FAILED, 64]), write(0x81D, 0), wait("5us"),
                read(status, [LOCKED | FAILED, 64]), sent=source(rate="270Mb/s")))

    def test_a_line_that_freezes_loses_lock(self):
        self.alike(link(WATCH, set_field("RX0_PRBS_BER_THRESH", 1000), write(0x81D, 1), wait("1us"),
                        {"fault": {"at": "xpt.SDI5", "stop": True, "for": "1us"}}, wait("5us"),
                        read(0x81E, LOCKED | FAILED)))

    def test_one_checker_leaves_the_other_its_verdict(self):
        self.clean(link(START, route(5, [288, 289]), write(0x81D, 1), flip(2), wait("1us"),
                        write(0x81D, 3), write(0x817, 1), write(0x811, 0),
                        read(0x81E, [LOCKED | FAILED, 2, LOCKED | PASSED, 0])))

    def test_samplers_that_agree_on_a_stopped_line_mislead(self):
        for kind in ["cut", "stop"]:
            report = self.alike(link(
                WATCH, write(0x804, 2), write(0x81D, 1), wait("1us"),
                {"fault": {"at": "xpt.SDI5", kind: True}}, wait("5us"),
                read(0x81E, [LOCKED, 0])), ["prbs-misleading"])
            self.assertEqual(report["findings"][0]["count"], 1)

    def test_wrong_polarity_never_locks(self):
        self.clean(link(START, route(5, 288, invert=True), write(0x81D, 1), wait("2us"),
                        read(0x81E, FAILED), write(0x803, 4), read(0x81E, LOCKED)))

    def test_arbitrary_data_mode(self):
        self.clean(link(WATCH, write(0x804, 2), write(0x80A, 4), write(0x81D, 1), flip(3),
                        wait("30us"), read(0x81E, [LOCKED | PASSED, 0]), sent=source("prbs31")))

    def test_internal_rates(self):
        def checked(rate, mode, status):
            return link(WATCH, write(0x804, mode), write(0x81D, 1), wait("10us"),
                        read(0x81E, status), sent=source(rate=rate))
        for rate, mode in [("270Mb/s", 0), ("1.485Gb/s", 1), ("2.97Gb/s/1.001", 1)]:
            self.clean(checked(rate, mode, LOCKED))
        self.alike(checked("1.25Gb/s", 0, FAILED), ["prbs-setup"])
        self.raises("prbs-setup", checked("270Mb/s", 1, FAILED), "1485 or 2970")

    def test_external_clock(self):
        def clocked(rate, hertz, *steps):
            return board(*steps, parts={"a": source(rate=rate), "ext": clock(hertz)},
                         wires=[wire("a.out", "xpt.SDI5"), wire("ext.out", "xpt.EXT_CLK0")])
        by_hand = [WATCH, set_field("RX0_EXTERNAL_CLOCK", 1)]
        for rate, hertz, divide in [("3Gb/s", "6GHz", 2), ("1.25Gb/s", "5GHz", 4),
                                    ("100Mb/s", "2.2GHz", 22)]:
            self.clean(clocked(rate, hertz, START, prbs(5, divide=divide, words=26)))
        self.judge(self.run_board(clocked("3.000001Gb/s", "6.000002GHz", by_hand, write(0x804, 1),
                                          write(0x81D, 1)), status=1),
                   ["prbs-setup", "refclk-out-of-range"], "limit is 3 Gb/s")
        self.raises("prbs-setup", clocked("2Gb/s", "4GHz", by_hand, write(0x81D, 1)), "MODE=01")
        self.raises("prbs-setup", clocked("2Gb/s", "4.000004GHz", by_hand, write(0x804, 1),
                                          write(0x81D, 1)), "exactly")


if __name__ == "__main__":
    main()
