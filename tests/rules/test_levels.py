"""Thresholds, common modes, ratings and terminations. Figures are typed from the datasheets."""

import json

from boards import clock, wait, wire
from harness import ROOT, Case, main
from plugins import built

TB, DXB = "cyv15g0403tb", "cyv15g0404dxb"
LEVEL_IDS = {"logic-level", "absolute-maximum", "wrong-coupling", "input-termination"}
LOW, RATING, COUPLING = "x logic-level", "x absolute-maximum", "x wrong-coupling"
DESERIALIZING = {"S1": 1, "S2": 1, "DIRI": 0}


def chip(kind, **supplies):
    return {"type": kind, "supplies": {name: f"{volts}V" for name, volts in supplies.items()}}


def power(**states):
    return {"power": states}


def board(parts, wires=(), script=(wait("1us"),), bitlane=2):
    return json.dumps({"bitlane": bitlane, "parts": parts, "wires": list(wires),
                       "script": list(script)})


class Levels(Case):
    """The chips here are seldom set up, so only the findings about levels are looked at."""

    flags = ()

    def check(self, report, findings, saying=""):
        rows = [row for row in report["findings"] if row["id"] in LEVEL_IDS]
        self.assertEqual(sorted(f"{row['part']} {row['id']}" for row in rows), sorted(findings),
                         rows)
        self.assertRegex(" ".join(f"{row['message']} ({row['reference']})" for row in rows) + ".",
                         saying or ".")
        return rows

    def finds(self, text, *findings, saying=""):
        return self.check(self.run_board(text, *self.flags, status=None), findings, saying)

    def always_finds(self, text, *findings, saying=""):
        return self.check(self.same_every_way(text), findings, saying)

    def limits(self, board_for, outcomes):
        for value, finding in outcomes.items():
            with self.subTest(value=value):
                self.finds(board_for(value), *filter(None, [finding]))


def clocked(receiver, pin, volts, **more):
    return board({"c": clock("25MHz", supply=f"{volts}V"), "x": receiver},
                 [wire("c.out", f"x.{pin}", **more)])


class Thresholds(Levels):
    def test_each_chips_inputs(self):
        hotlink = {1.999: LOW, 2.0: None, 3.6: None, 3.601: LOW, 3.8: LOW, 3.801: RATING}
        as116x = {1.999: LOW, 2.0: None, 3.6: None, 3.601: RATING}
        for receiver, pin, outcomes in [
                (chip(TB), "TXCLKA", hotlink), (chip(DXB), "REFCLKD", hotlink),
                (chip(DXB), "TXCTB1", {1.999: LOW, 2.0: None}),
                (chip(TB), "SPDSELB", {2.87: LOW, 2.871: None}),
                (chip("as1160"), "TCLK", as116x), (chip("as1161"), "REFCLK", as116x),
                (chip("as1161", AVDD=3, DVDD=3), "TMS", {3.3: None, 3.301: RATING}),
                (chip("gx3190"), "SCLK", {1.749: LOW, 1.75: None, 2.8: None, 2.801: RATING}),
                (chip("gx3190", VDDIO_D=1.8), "P_DAT3", {1.259: LOW, 1.26: None, 2.101: RATING}),
                (chip("gx3190", VDDIO_D=1.8), "REF_CLK_IN", {2.5: None, 3.3: RATING}),
                (chip("gx3190"), "EXT_CLK0", {0.8: None}),
                (chip("fin24a", VDDP=1.8), "DP7", {1.169: LOW, 1.17: None, 2.1: None, 2.101: LOW}),
                (chip("fin24a", VDDP=1.8), "DIRI", {3.6: None, 3.601: LOW, 4.601: RATING})]:
            with self.subTest(receiver=receiver, pin=pin):
                self.limits(lambda volts: clocked(receiver, pin, volts), outcomes)

    def from_fin24a(self, volts, straps=DESERIALIZING, **more):
        return board({"f": {**chip("fin24a", VDDP=volts), "pins": straps}, "x": chip("as1160")},
                     [wire("f.DP10..1", "x.DIN")], **more)

    def test_a_lightly_loaded_output_reaches_its_rails(self):
        """At its rated 2 mA, the FIN24A's low at 3.3 V is 0.825 V, and its high at 2.5 V 1.875."""
        self.limits(self.from_fin24a, {1.8: LOW, 2.5: None, 2.775: None, 3.3: None, 3.6: None})
        self.finds(board({"a": chip("gx3190"), "x": chip("gx3190")}, [wire("a.TDO", "x.TDI")]))

    def test_the_message_gives_the_level_the_limit_the_fix_and_the_place(self):
        self.always_finds(self.from_fin24a(1.8), LOW, saying=(
            r"f.DP drives high at 1.8 V, but x.DIN needs at least 2 V. Change VDDP of f.*Table 4"))

    def test_a_two_way_pin_that_only_listens_is_no_driver(self):
        self.finds(self.from_fin24a(1.8, {"S1": 1, "S2": 1, "DIRI": 1}))
        row, = self.always_finds(self.from_fin24a(1.8, {"S1": 1, "S2": 1}, script=[
            {"set": {"f.DIRI": 1}}, wait("2us"), {"set": {"f.DIRI": 0}}, wait("1us")]), LOW)
        self.assertAlmostEqual(row["time_s"], 2.01e-6, delta=1e-12)

    def test_too_many_loads(self):
        """2 mA takes the FIN24A's low to 25% of 3.3 V, and each of these inputs draws 200 uA."""
        def fanned(count):
            inputs = [f"x.TXDA{bit}" for bit in range(count)]
            return board({"f": chip("fin24a", VDDP=3.3), "x": chip(TB)}, [wire("f.CKP", inputs)])
        self.finds(fanned(9))
        self.finds(fanned(10), LOW, saying="low at 0.825 V under the 2 mA.*fewer inputs")

    def test_an_instrument_has_thresholds_once_it_has_a_supply(self):
        def sink(supply):
            return board({"rx": chip("as1161"), "x": {"type": "word-sink", "width": 10, **supply}},
                         [wire("rx.ROUT", "x.data"), wire("rx.RCLK", "x.clk")])
        self.finds(sink({}))
        self.finds(sink({"supply": "3.0V"}))
        self.finds(sink({"supply": "1.8V"}), LOW, saying="high at 3.3 V.*at most 2.1 V")

    def test_a_shifter_parts_only_its_own_bits(self):
        self.finds(clocked(chip("gx3190"), "SCLK", 3.3, shifter=True))
        parts = {"s": {"type": "word-source", "width": 10, "supply": "1.8V"}, "x": chip("as1160"),
                 "c": clock("25MHz")}
        wires = [wire("c.out", "s.clk"), wire("s.data8..0", "x.DIN8..0", shifter=True)]
        self.finds(board(parts, wires))
        self.finds(board(parts, [*wires, wire("s.data9", "x.DIN9")]), LOW)

    def test_format_1_only_warns_and_check_needs_no_run(self):
        for number, status in (1, 0), (2, 1):
            self.write("b.yaml", board({"tx": chip(TB), "x": chip("gx3190")},
                                       [wire("tx.TDO", "x.TDI")], bitlane=number))
            self.assertIn("absolute-maximum", self.bitlane("check", "b.yaml", status=status).stdout)

    def test_the_supplies_ratings(self):
        for kind, supply, most in [(TB, "VCC", 3.8), (DXB, "VCC", 3.8), ("as1160", "AVDD", 4),
                                   ("as1161", "DVDD", 4), ("fin24a", "VDDP", 4.6),
                                   ("gx3190", "VDD_18", 2.1), ("gx3190", "VCC_OUT2", 2.8)]:
            self.limits(lambda volts: board({"x": chip(kind, **{supply: volts})}),
                        {most: None, most + 0.001: RATING})

    def test_the_shared_cases(self):
        for name in "gx-common-mode", "lvds-logic-levels":
            self.run_board(self.outside(f"faults/levels/{name}.yaml"))


def fed(receiver, pin, volts, script=(wait("1us"),), swing="800mV", coupling="dc", **parts):
    """The source's legs reach `volts`, and at 800 mV its common mode is 0.2 V lower."""
    source = {"type": "bit-source", "rate": "270Mb/s", "supply": f"{volts}V", "swing": swing}
    wires = [wire("s.out", f"x.{pin}", coupling=coupling)]
    wires += [wire(f"{name}.out", f"x.{name}") for name in parts]
    return board({"s": source, "x": receiver, **parts}, wires, script)


class Pairs(Levels):
    def test_ranges_and_ratings(self):
        for receiver, pin, outcomes in [
                (chip("as1161"), "RI", {2.4: None, 2.401: COUPLING, 3.9: COUPLING, 3.901: RATING}),
                (chip("fin24a"), "CKSI", {0.5: None, 1.75: None, 1.751: COUPLING, 4.601: RATING}),
                (chip("fin24a"), "DS", {1.75: None, 1.751: COUPLING}),
                (chip(DXB), "INC2", {3.8: None, 3.801: RATING})]:
            with self.subTest(pin):
                self.limits(lambda volts: fed(receiver, pin, volts), outcomes)
        self.finds(fed(chip("fin24a"), "CKSI", 0.5, swing="804mV"), COUPLING,
                   saying="common mode of 0.299 V, but takes 0.3 V to 1.55 V")
        self.finds(fed(chip("as1161"), "RI", 0.5, swing="1604mV"), RATING, saying="-0.302 V")
        self.finds(fed(chip("as1161"), "RI", 5, coupling="ac"))

    def test_the_lower_of_the_gx3190s_two_supplies_sets_its_rating(self):
        crosspoint = chip("gx3190", VCC_IN1=2.625, VCC_25_A=2.375)
        self.finds(fed(crosspoint, "SDI4", 2.675))
        self.finds(fed(crosspoint, "SDI4", 2.676), RATING, COUPLING)

    def test_the_gx3190s_common_mode(self):
        def terminated(volts, swing="800mV", termination=True):
            crosspoint = {**chip("gx3190", VCC_IN2=1.8), "pins": {"HOST_SP": 1, "P_CS": 0}}
            script = [{"x.start": {}}, {"x.input": {"input": 5, "termination": termination}},
                      wait("1us")]
            return fed(crosspoint, "SDI5", volts, script, swing, REF_CLK_IN=clock("27MHz"))
        self.limits(terminated, {1.699: COUPLING, 1.7: None, 1.89: None, 1.891: COUPLING})
        self.limits(lambda volts: terminated(volts, "100mV"), {1.8: None, 1.801: COUPLING})
        self.finds(terminated(1.8, "1200mV"))
        self.finds(terminated(1.2, termination=False))

    def test_a_hotlink_input_in_use_stays_under_vcc(self):
        def received(volts):
            receiver = {**chip(DXB), "pins": {"SPDSELA": "low", "INSELA": 1}}
            script = [{"x.reset": {}}, {"x.start": {"channel": "A", "raw": True}}, wait("1us")]
            return fed(receiver, "INA1", volts, script, "1600mV", REFCLKA=clock("27MHz"))
        self.limits(received, {3.3: None, 3.301: COUPLING})

    def test_no_power(self):
        cycle = [wait("1us"), power(x="off"), wait("1us"), power(x="on"), wait("1us")]
        for receiver, pin, limit in (chip("gx3190"), "SDI0", "0.3"), (chip(DXB), "INA1", "0.5"):
            row, = self.always_finds(fed(receiver, pin, 1.8, cycle), RATING,
                                     saying=f"reaches 1.8 V.*than {limit} V.*no power")
            self.assertEqual((row["time_s"], row["count"]), (1e-6, 1))
            self.finds(fed(receiver, pin, 1.8, cycle, coupling="ac"))
            cut = {"fault": {"at": f"x.{pin}", "cut": True}}
            self.finds(fed(receiver, pin, 1.8, [cut, *cycle]))
        self.finds(fed(chip("as1161"), "RI", 1.4, cycle))
        self.finds(fed(chip("fin24a"), "CKSI", 1.2, cycle))


class NoPower(Levels):
    LEFT_OFF = [wait("1us"), power(x="off"), wait("1us")]
    CYCLED = [*LEFT_OFF, power(x="on"), wait("1us")]
    LATE = [power(x="off"), wait("1us"), power(x="on"), wait("1us")]

    def clocked(self, script, kind="as1160", pin="TCLK", joined={}, **options):
        return board({"c": clock("25MHz", **options), "x": chip(kind)},
                     [wire("c.out", f"x.{pin}", **joined)], script)

    def test_each_chip(self):
        for kind, pin, limit in [(TB, "REFCLKA", "0.5"), (DXB, "LPENB", "0.5"),
                                 ("gx3190", "REF_CLK_IN", "0.3"), ("as1160", "TCLK", "0.3"),
                                 ("as1161", "REN", "0.3"), ("as1161", "ROUT3", "0.3")]:
            self.finds(self.clocked(self.LEFT_OFF, kind, pin), RATING,
                       saying=f"c.out drives x.* high while x has no power.*{limit} V")
        self.finds(self.clocked(self.LEFT_OFF, "as1161", "REFCLK", supply="3.3V"))
        self.finds(self.clocked(self.LEFT_OFF, "fin24a", "CKREF", supply="2.5V"))

    def test_it_is_dated_at_the_first_high(self):
        row, = self.always_finds(self.clocked(self.LEFT_OFF), RATING)
        self.assertAlmostEqual(row["time_s"], 1.02e-6, delta=2e-12)

    def test_a_power_cycle_is_taken_to_include_a_driver_with_no_supply(self):
        report = self.same_every_way(self.clocked(self.CYCLED))
        self.check(report, [])
        self.assertIn("c.out drove x.TCLK while the chip had no power", json.dumps(report))
        self.always_finds(self.clocked(self.CYCLED, supply="3.3V"), RATING)
        self.always_finds(self.clocked(self.LATE), RATING)

    def test_each_fix_that_the_message_offers(self):
        self.finds(self.clocked([wait("1us"), power(x="off", c="off"), wait("1us")], supply="3.3V"))
        self.finds(self.clocked(self.LEFT_OFF, joined={"shifter": True}, supply="3.3V"))
        self.finds(self.clocked([{"fault": {"at": "x.TCLK", "cut": True}}, *self.LEFT_OFF]))

    def test_straps_pulls_and_the_hosts_old_levels_fall_with_the_rail(self):
        def alone(*script):
            return board({"x": {**chip("as1160"), "pins": {"DEN": 1}}},
                         [{"net": ["x.TCKRFN"], "pull": "up"}], [{"set": {"x.DIN": 1}}, *script])
        self.always_finds(alone(*self.LEFT_OFF))
        self.finds(alone(*self.LATE))
        self.finds(alone(*self.LEFT_OFF, {"set": {"x.DIN": 0}}, wait("1us")))
        row, = self.always_finds(alone(*self.LEFT_OFF, {"set": {"x.DIN": 3}}, wait("1us")), RATING,
                                 saying="The host drives x.DIN")
        self.assertEqual(row["time_s"], 2e-6)

    def test_a_chip_is_harmless_while_it_drives_low(self):
        def diro(direction):
            straps = {"S1": 1, "S2": 1, "DIRI": direction}
            return board({"f": {**chip("fin24a"), "pins": straps}, "x": chip("as1160")},
                         [wire("f.DIRO", "x.DEN")], self.CYCLED)
        self.finds(diro(1))
        self.finds(diro(0), RATING, saying="f.DIRO drives x.DEN")


class Termination(Levels):
    def line(self, tx, *receivers, script=(wait("1us"),)):
        def given(ohms):
            return {} if ohms is None else {"termination_ohms": ohms}
        parts = {"c": clock("40MHz"), "tx": {"type": "as1160", **given(tx)}}
        names = [f"r{index}" for index in range(len(receivers))]
        parts |= {name: {"type": "as1161", **given(ohms)} for name, ohms in zip(names, receivers)}
        return board(parts, [wire("c.out", ["tx.TCLK", *(f"{name}.REFCLK" for name in names)]),
                             wire("tx.DO", [f"{name}.RI" for name in names])], script)

    def test_the_datasheets_arrangements_pass(self):
        for line in [(None, None), (56, 56), (100, 100), (None, 100), (0, 28), (56, None, 0, 56)]:
            self.finds(self.line(*line))

    def test_others_do_not(self):
        self.finds(self.line(None, 0), "r0 input-termination", saying="no path")
        self.finds(self.line(100, None), "r0 input-termination", saying="reflect.*Transmission")
        self.finds(self.line(55, 56), "tx input-termination", saying="27.7 ohms.*28 ohms")
        self.finds(self.line(100, 100, 100), "tx input-termination", saying="3 terminations")

    def test_the_swing_follows_the_load(self):
        """360 mV into 28 ohms, against a threshold of 75 mV, leaves 5.83 ohms."""
        def amplitude(ohms):
            script = [{"r0.start": {}}, {"tx.start": {}}, wait("1us")]
            report = self.run_board(self.line(None, ohms, script=script), status=None)
            return [row["message"] for row in report["findings"] if row["id"] == "input-amplitude"]
        self.assertEqual(amplitude(5.9), [])
        self.assertIn("swings 144 mV", amplitude(5.6)[0])


class UsersParts(Levels):
    SOURCE = ROOT / "tests/plugins/levels.c"

    def setUp(self):
        super().setUp()
        self.flags = ("--plugin", built(self.SOURCE))

    def test_one_states_levels_as_a_chip_does(self):
        inverter = chip("inverter")
        self.limits(lambda volts: clocked(inverter, "A", volts), {1.8: LOW, 3.3: None})
        self.finds(board({"x": chip("inverter", VCC=7.1)}), RATING)
        for pin, findings in ("Y", [RATING]), ("OD", []):
            self.finds(board({"i": inverter, "x": chip(TB)}, [wire(f"i.{pin}", "x.RESET")]),
                       *findings)
        self.assertIn("VIH 2 V", self.bitlane("parts", "inverter", *self.flags).stdout)

    def test_a_wrong_name_in_the_table_is_refused(self):
        for right, wrong, saying in [('"Y OD"', '"Y OE"', "`levels` names the pin 'OE'"),
                                     ('"A", "VCC"', '"A", "VDD"', "levels of 'A' must name a")]:
            source = self.write("wrong.c", self.SOURCE.read_text().replace(right, wrong))
            self.refused("parts", "--plugin", built(source, self.dir / "wrong.so"), saying=saying)


if __name__ == "__main__":
    main()
