"""The LVDS chips' delays, lock times and clock pulses, measured on their pins in picoseconds."""

import json
import re

import test_as116x as as116x
import test_fin24a as fin24a
from boards import expect, failures, merged, pulse, wait
from harness import main

NS, US = 1000, 1000000


def ps(time):
    return wait(f"{round(time)}ps")


def pulses(changes):
    """(level, width) of each pulse that begins and ends with an edge."""
    return [(level, end - start) for (_, before), (start, level), (end, after)
            in zip(changes, changes[1:], changes[2:]) if "z" not in (before, level, after)]


def level_at(changes, time):
    return [level for start, level in changes if start <= time][-1]


def first(changes, levels, after):
    return next(time for time, level in changes if time >= after and level in levels)


class Measured:
    def waves(self, *pins, slices=(), **changes):
        """Each pin's changes as (time, level), which are the same at each size of slice."""
        def record(pin, *flags):
            report = self.run_board(self.board(**changes), "--vcd", "pin.vcd", "--vcd-signals", pin,
                                    *flags, status=None)
            self.assertEqual(failures(report), [])
            body = (self.dir / "pin.vcd").read_text().split("$enddefinitions $end")[1]
            found, now = [], 0
            for time, bus, bit in re.findall(r"^(?:#(\d+)|b(\w+) \S+|([01xz])\S+)$", body, re.M):
                now = int(time or now)
                if not time:
                    found.append((now, "z" if "z" in bus else bus or bit))
            return found

        usual = [record(pin) for pin in pins]
        for size in slices:
            self.assertEqual([record(pin, "--slice", size) for pin in pins], usual, size)
        return usual

    def verdict(self, board_format, **changes):
        """The findings, as "PART ID SEVERITY", of a board whose expectations hold."""
        board = {**json.loads(self.board(**changes)), "bitlane": board_format}
        report = self.run_board(json.dumps(board), status=None)
        self.assertEqual(failures(report), [])
        return sorted(f"{row['part']} {row['id']} {row['severity']}" for row in report["findings"])


class As116x(Measured, as116x.Link):
    RATES = {"20MHz": 50000, "41.3MHz": 1e6 / 41.3, "66MHz": 1e6 / 66}

    def test_do_is_driven_400_periods_after_pwdnn_at_any_phase(self):
        for rate, period in self.RATES.items():
            for edge, phase in (("high", 0), ("high", 0.51), ("low", 0.01), ("low", 0.8)):
                rise = round(50 * US + phase * period)
                script = [*pulse("tx.PWDNN", f"{rise}ps", "low", "high"), ps(400 * period - 2),
                          *expect("tx.locked == 0", "tx.DO == z"), ps(2),
                          *expect("tx.locked == 1", "tx.DO != z")]
                self.finds(script=script, **as116x.both_at(rate), tx={"pins": {"TCKRFN": edge}},
                           source={"delay": "4ns" if edge == "high" else "1ns"})

    def test_den_moves_do_in_5_ns_and_the_stream_goes_on_as_it_would_have(self):
        for rate, period in self.RATES.items():
            steps, windows, now = [], [], 80 * US
            for n in range(1, 40):
                low, high = round(n * period / 7), round(period * (3 + n / 13))
                steps += [*pulse("tx.DEN", f"{low}ps", "low", "high"), ps(high)]
                windows.append((now + 5 * NS, now + low + 5 * NS))
                now += low + high

            def line(steps, **more):
                return self.waves(
                    "tx.DO", **as116x.both_at(rate), **more, wires={"rx.LOCKN": None},
                    tx={"pins": {"DEN": None, "SYNC1": "low"}}, script=[
                        {"set": {"tx.DEN": "high"}}, *as116x.WAKE, wait("30us"), *steps])[0]
            whole, gated = line([ps(now - 80 * US)]), line(steps, slices=["7ns"])
            whole = [change for change in whole if change[0] > 79 * US]
            wanted = [(time, level) for time, level in whole
                      if not any(off <= time <= on for off, on in windows)]
            for off, on in windows:
                wanted += [(off, "z"), (on, level_at(whole, on))]
            self.assertEqual([change for change in gated if change[0] > 79 * US], sorted(wanted))

    def test_lock_after_power_up_and_after_silence_is_within_table_9(self):
        for rate, most in (("20MHz", 7.5 * US), ("66MHz", 3 * US)):
            for failsafe in (True, False):
                steps, starts, now = [], [], 80 * US
                for n in range(24):
                    pin, delay = ("rx.PWDNN", 0) if n % 2 else ("tx.DEN", 5 * NS)
                    low = 5 * US + round(n * self.RATES[rate] / 11)
                    steps += [*pulse(pin, f"{low}ps", "low", "high"), wait("8us")]
                    starts.append(now + low + delay)
                    now += low + 8 * US
                lockn, = self.waves(
                    "rx.LOCKN", **as116x.both_at(rate), wires={"rx.LOCKN": None},
                    tx={"pins": {"DEN": None, "SYNC1": "high"}},
                    rx={"failsafe": failsafe, "pins": {"PWDNN": None}}, script=[
                        {"set": {"tx.DEN": "high", "rx.PWDNN": "high"}}, *as116x.WAKE,
                        wait("30us"), *steps])
                times = [first(lockn, "0", start) - start for start in starts]
                self.assertTrue(0.9 * most < min(times) and max(times) <= most, times)

    def test_the_as1161s_enable_and_disable_times(self):
        def moves(pin, level, delay, before, after):
            return [{"set": {pin: level}}, ps(delay - 1), *expect(*before), ps(1), *expect(*after),
                    wait("101ns")]
        driven, released = (["rx.ROUT != z", "rx.RCLK != z"], ["rx.ROUT == z", "rx.RCLK == z"])
        self.finds(rx={"pins": {"REN": None, "PWDNN": None}},
                   wires={"rx.LOCKN": {"to": "tx.SYNC1", "pull": "down"}}, script=[
            {"set": {"rx.REN": "high", "rx.PWDNN": "high"}}, *as116x.UP,
            *7 * [*moves("rx.REN", "low", 6 * NS, driven, released),
                  *moves("rx.REN", "high", 6 * NS, released, driven)],
            *moves("rx.PWDNN", "low", 6 * NS, driven, [*released, "rx.LOCKN == z"]),
            *moves("rx.PWDNN", "high", 12 * NS, ["rx.LOCKN == z"], ["rx.LOCKN == 1"])])

    def test_power_down_does_not_wait_for_a_loss_of_lock_that_is_under_way(self):
        def board(*steps):
            return {**as116x.both_at("20MHz"), "rx": {"pins": {"PWDNN": None}}, "script": [
                {"set": {"rx.PWDNN": "high"}}, *as116x.WAKE, wait("30us"),
                {"fault": {"at": "rx.RI", "stop": True, "for": "300ns"}}, *steps]}
        lockn, = self.waves("rx.LOCKN", **board(wait("1us")))
        self.waves("rx.LOCKN", **board(ps(first(lockn, "1", 80 * US) - 80 * US - 10 * NS),
                                       {"set": {"rx.PWDNN": "low"}}, wait("6ns"),
                                       *expect("rx.ROUT == z", "rx.RCLK == z")))

    def test_the_delays_are_the_maxima_at_room_temperature(self):
        for rate, periods in (("20MHz", 1.6), ("66MHz", 1.75)):
            period = self.RATES[rate]
            tclk, line, rout, rclk = self.waves(
                "tx.TCLK", "tx.DO", "rx.ROUT", "rx.RCLK", **as116x.both_at(rate),
                source={"words": [0] * 20 + [0x3FF], "repeat": True}, sink={"compare": None})
            start = next(a for (a, level), (b, _) in zip(line, line[1:])
                         if a > 82 * US and level == "1" and b - a > 0.9 * period)
            latched = first(tclk, "1", start - period)
            self.assertAlmostEqual(start - latched, period / 2 + 5 * NS, delta=2)
            appears = first(rout, ["1111111111"], start)
            strobe = first(rclk, "1", appears)
            self.assertAlmostEqual(strobe - start, periods * period + 6 * NS, delta=3)
            self.assertAlmostEqual(strobe - appears, period / 2, delta=2)

    def test_no_pulse_of_rclk_is_under_45_percent(self):
        steps = [{"set": {"rx.RCKRFN": 1, "tx.TCKRFN": 1}}, *as116x.UP]
        for n in range(1, 13):
            steps += [{"fault": {"at": "rx.RI", "slip": n}}, wait("9003ns"),
                      *pulse("rx.RCKRFN", f"{n * 9}ns", 0, 1), wait("211ns"),
                      *pulse("tx.TCKRFN", f"{n * 37}ns", 0, 1), wait("9us")]
        for rate, period in self.RATES.items():
            rclk, = self.waves("rx.RCLK", script=steps, **as116x.both_at(rate), slices=["37ns"],
                               rx={"pins": {"RCKRFN": None}}, tx={"pins": {"TCKRFN": None}})
            widths = [width / period for _, width in pulses(rclk)]
            self.assertGreaterEqual(min(widths), 0.45)
            self.assertGreater(sum(width > 0.55 for width in widths), 24)

    def test_a_gap_in_the_line_is_bad_frames(self):
        for frames, losses in ((1, 0), (3, 0), (4, 1), (100, 1)):
            parts = self.always_finds(script=[
                *as116x.UP, {"fault": {"at": "rx.RI", "slip": 12 * frames}}, wait("7us"),
                *as116x.CLEAN])
            self.assertEqual((parts["rx"]["frame_errors"], parts["rx"]["lock_losses"]),
                             (min(frames, 4), losses))

    def test_one_missing_pulse_of_a_locked_chips_clock_is_a_finding(self):
        for pin in ("tx.TCLK", "rx.REFCLK"):
            gap = {"fault": {"at": pin, "slip": 1}}
            rest = [wait("11us"), *as116x.CLEAN]
            for board_format, severity in ((1, "warning"), (2, "error")):
                self.assertEqual(self.verdict(board_format, script=[*as116x.UP, gap, *rest]),
                                 [f"{pin[:2]} clock-missing {severity}"])
            self.assertEqual(self.verdict(2, script=[*as116x.WAKE, wait("1us"), gap, *rest]), [])

    def test_format_2_allows_a_clock_100_ppm_beyond_its_range(self):
        def link(rate, ppm, told):
            return {"tclk": {"rate": rate, "ppm": ppm}, "rclk": {"rate": rate, "ppm": ppm},
                    "tx": {"pins": None}, "script": [
                        {"tx.start": {"tclk": told}}, *expect("tx.locked == 1"),
                        {"rx.wait_link": {}}, wait("1us"), *as116x.CLEAN]}
        both = ["rx refclk-out-of-range error", "tx refclk-out-of-range error"]
        for rate, sign, true in (("66MHz", 1, "66.0066MHz"), ("20MHz", -1, "19.998MHz")):
            self.assertEqual(self.verdict(2, **link(rate, sign * 100, rate)), [])
            self.assertEqual(self.verdict(2, **link(rate, sign * 100, true)), [])
            self.assertEqual(self.verdict(2, **link(rate, sign * 101, rate)), both)
            self.assertEqual(self.verdict(1, **link(rate, sign, rate)), both)
            self.refused("check", self.write("b.yaml", self.board(**link(rate, 0, true))),
                         saying=r"b.yaml:\d+: .*must be 20 MHz to 66 MHz")

    def test_format_2_allows_the_same_on_the_ratio_of_the_clocks(self):
        for rate, sign in (("42MHz", 1), ("38MHz", -1)):
            for ppm, findings in ((99, []), (102, ["rx rate-mismatch error"])):
                self.assertEqual(self.verdict(2, tclk={"rate": rate, "ppm": sign * ppm},
                                              rclk={"rate": "40MHz"}, sink=None,
                                              wires={"rx.ROUT": None, "rx.RCLK": None})[-1:],
                                 findings)


class Fin24a(Measured, fin24a.Pair):
    MODES = {"2MHz": (500000, ["a.S1"]), "15MHz": (1e6 / 15, ["a.S2"]),
             "30MHz": (1e6 / 30, ["a.S1", "a.S2"])}
    ASLEEP = {"set": {"a.S1": "low", "a.S2": "low"}}
    HOSTED = {"a": {"pins": {"S1": None, "S2": None}}, "b": {"pins": {"DIRI": "low"}},
              "wires": {"a.DIRO": None}}

    def test_ckso_runs_within_1000_cycles_at_any_phase(self):
        for rate, (period, pins) in self.MODES.items():
            for phase in (0, 0.25, 0.49, 0.51, 0.75, 0.99):
                wake = round(period * (4 + phase))
                ckso, = self.waves("a.CKSO", ref={"rate": rate}, **self.HOSTED, script=[
                    self.ASLEEP, ps(wake), {"set": dict.fromkeys(pins, "high")},
                    ps(998 * period), *expect("a.locked == 0"), ps(2 * period),
                    *expect("a.locked == 1")])
                self.assertEqual(first(ckso, "1", 0), wake + 10 * NS)
                self.assertLess(first(ckso, "0", 0), wake + 1000 * period)

    def test_the_outputs_stop_10_us_after_the_last_edge_of_ckref(self):
        for rate, (period, pins) in self.MODES.items():
            ckref, ckso, ds = self.waves(
                "a.CKREF", "a.CKSO", "a.DS", ref={"rate": rate}, **self.HOSTED, script=[
                    self.ASLEEP, {"set": dict.fromkeys(pins, "high")}, ps(1003.9 * period),
                    {"fault": {"at": "ref.out", "stop": True}}, wait("11us")])
            self.assertEqual([ckso[-1], ds[-1]], [(ckref[-1][0] + 10 * US, "z")] * 2)

    def test_mode_0_releases_in_7_ns_and_a_mode_drives_in_10(self):
        for part, outputs in (("a", ["a.DS", "a.CKSO"]), ("b", ["b.DP20..1", "b.DP24..23"])):
            def moves(level, delay, before, after):
                return [{"set": {f"{part}.S1": level, f"{part}.S2": level}}, ps(delay - 1),
                        *expect(*(f"{pin} {before} z" for pin in outputs)), ps(1),
                        *expect(*(f"{pin} {after} z" for pin in outputs))]
            receiver = {"pins": {"S1": None, "S2": None, "DIRI": "low"}}
            self.finds(**{**self.HOSTED, "b": receiver}, script=[
                {"set": dict.fromkeys(["a.S1", "a.S2", "b.S1", "b.S2"], "high")}, fin24a.LOCK,
                *moves("low", 7 * NS, "!=", "=="), wait("1us"),
                *moves("high", 10 * NS, "==", "!=")])

    def test_cksi_is_the_clock_only_while_ckref_has_stayed_low_since_mode_0(self):
        def board(*steps):
            return {**fin24a.clocked_by_cksi("300MHz", "20MHz"), "a": self.HOSTED["a"],
                    "script": [self.ASLEEP, {"set": {"a.CKREF": "low"}}, wait("20ns"), *steps]}
        wake = [{"set": {"a.S1": "high"}}, wait("1us")]
        high, low = {"set": {"a.CKREF": "high"}}, {"set": {"a.CKREF": "low"}}
        dead = [{"clear": "a"}, wait("11us"),
                *expect("a.tx_words == 0", "a.CKSO == z", "a.DS == z")]
        self.always_finds("a clock-missing", **board(high, *wake, *dead))
        self.always_finds("a clock-missing", **board(high, *wake, low, *dead))
        self.always_finds("a clock-missing", **board(*wake, high, wait("20ns"), low, *dead))
        self.always_finds(**board(high, wait("50ns"), low, *wake, *fin24a.CLEAN))
        self.always_finds("a clock-missing", **board(high, *wake, low, self.ASLEEP, wait("20ns"),
                                                     *wake, *fin24a.CLEAN))

    def test_a_deserializer_needs_no_ckref_at_either_level(self):
        self.finds(b={"pins": {"CKREF": "high"}},
                   script=[{"always": {"cond": "b.CKSO == z", "for": "1us"}}, *self.SCRIPT])

    def test_no_pulse_of_ckso_is_under_a_bit_when_its_clock_changes(self):
        gaps = [step for n in range(1, 30) for step in (
            {"fault": {"at": "a.CKSI", "stop": True, "for": f"{n * 700}ps"}}, wait("200.3ns"))]
        ckso, = self.waves("a.CKSO", slices=["37ns"],
                           **fin24a.clocked_by_cksi("250MHz", "10MHz", script=[wait("1us"), *gaps]))
        self.assertEqual(min(width for _, width in pulses(ckso)), 2000)
        jumps = [step for n in range(4) for step in (
            {"fault": {"at": "a.CKREF", "ppm": -50000, "for": "1us"}}, wait("2000.7ns"),
            *pulse("a.S1", f"{40000 + n * 0.3}ns", "low", "high"), wait("41us"))]
        ckso, = self.waves("a.CKSO", ref={"rate": "25MHz"}, **merged(self.HOSTED, {
            "a": {"relock_cycles": 5}}), script=[{"set": {"a.S1": "high", "a.S2": "high"}},
                                                 wait("41us"), *jumps])
        self.assertEqual(min(width for _, width in pulses(ckso)), 1538)

    def test_ckp_keeps_its_widths_on_a_broken_line(self):
        noise = [{"fault": {"at": "b.CKSI", "ber": 0.2, "for": "150ns"}}, wait("611ns")]
        ckp, = self.waves("b.CKP", script=[fin24a.LOCK, *noise * 80], slices=["37ns"])
        bit = 1e6 / 780
        self.assertGreater(sum(width > 14 * bit for _, width in pulses(ckp)), 40)
        for level, width in pulses(ckp):
            self.assertGreaterEqual(width, 13 * bit - 3 * NS)
            self.assertTrue(level == "1" or width < 13 * bit + 2)

    def test_at_a_turn_ckp_rises_before_dp_is_released(self):
        cut = 0
        for phase in range(0, 33, 4):
            ckp, dp = self.waves("b.CKP", "b.DP1", **fin24a.two_way([
                wait(f"{1000 + phase}ns"), {"set": {"source.oe": "low", "a.DIRI": "low"}},
                wait("100ns")]))
            turn = 35 * US + phase * NS + 14 * NS
            self.assertEqual(ckp[-1][1], "1")
            self.assertLess(ckp[-1][0], turn)
            self.assertNotEqual(level_at(dp, turn - 1), "z")
            cut += pulses(ckp)[-1][1] < 16 * NS
        self.assertGreater(cut, 2)

    def test_a_gate_that_cuts_a_pulse_of_strobe_short_is_a_finding(self):
        def gated(closes, opens):
            # The clock is high from 50 to 100 ns of each period.
            return {"ref": {"rate": "10MHz"}, "gate": {"type": "gate", "op": "and"},
                    "wires": {"ref.out": ["source.clk", "a.CKREF", "gate.a"],
                              "gate.out": "a.STROBE"},
                    "script": [{"set": {"gate.b": "high"}}, ps(US + closes * NS),
                               {"set": {"gate.b": "low"}}, ps(US + (opens - closes) * NS),
                               {"set": {"gate.b": "high"}}, wait("1us")]}
        for board_format, severity in ((1, "warning"), (2, "error")):
            for closes, opens, cut in ((55, 95, False), (54.9, 20, True), (20, 95.1, True)):
                self.assertEqual(self.verdict(board_format, **gated(closes, opens)),
                                 [f"a clock-duty {severity}"] * cut)

    def test_format_2_allows_a_clock_100_ppm_beyond_its_range(self):
        def pair(rate, ppm, told):
            return {**self.HOSTED, "ref": {"rate": rate, "ppm": ppm}, "script": [
                {"a.start": {"ckref": told}}, *expect("a.locked == 1"), wait("2us"),
                {"clear": "sink"}, wait("40us"), *expect("sink.mismatches == 0")]}
        for rate, sign, true in (("30MHz", 1, "30.003MHz"), ("2MHz", -1, "1.9998MHz"),
                                 ("5MHz", -1, "4.9995MHz")):
            self.assertEqual(self.verdict(2, **pair(rate, sign * 100, rate)), [])
            self.assertEqual(self.verdict(2, **pair(rate, sign * 100, true)), [])
            for board_format, ppm in ((2, 101), (1, 1)):
                self.assertIn("a refclk-out-of-range error",
                              self.verdict(board_format, **pair(rate, sign * ppm, rate)))
        for ppm, findings in ((100, []), (101, ["a rate-out-of-range error",
                                                "b rate-out-of-range error"])):
            self.assertEqual(self.verdict(2, **fin24a.clocked_by_cksi(
                "390MHz", "20MHz", ref={"ppm": ppm})), findings)
        for ppm, findings in ((100, []), (101, ["a strobe-too-fast error"])):
            self.assertEqual(self.verdict(2, **fin24a.strobed_at(
                "20MHz", ref={"rate": "22MHz"}, strobe={"ppm": ppm},
                script=[wait("50us"), *fin24a.CLEAN])), findings)


if __name__ == "__main__":
    main()
