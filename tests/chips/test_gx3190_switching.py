"""Routes, strobes, power, the register file, and what the GX3190 refuses."""

import random

from boards import expect, wait, wire
from crosspoint import (START, CrosspointCase, board, field_is, link, pins, read, route, set_field,
                        sink, source, stage, write)
from harness import main

SETTLE = wait("1us")


def two_by_two(*script, **more):
    """PRBS7 on SDI0 and PRBS15 on SDI143. Sinks x and y lock only to the first."""
    return board(*script, parts={"a": source(), "b": source("prbs15", "270Mb/s"), "x": sink(),
                                 "y": sink()},
                 wires=[wire("a.out", "xpt.SDI0"), wire("b.out", "xpt.SDI143"),
                        wire("xpt.SDO0", "x.in"), wire("xpt.SDO287", "y.in")], **more)


class Switching(CrosspointCase):
    def test_multicast_polarity_and_power_over_either_port(self):
        for port in ["high", "low"]:
            self.alike(two_by_two(
                START, route(0, 0), route(0, 287, invert=True), SETTLE,
                expect("x.errors == 0", "y.errors == 0", "x.inverted == 0", "y.inverted == 1"),
                route(143, 0), wait("4us"), expect("x.locked == 0", "y.lock_losses == 0"),
                {"xpt.route": {"output": 287, "off": True}}, SETTLE, {"clear": "y"}, SETTLE,
                expect("y.bits == 0", "xpt.switches == 4"), straps={"HOST_SP": port}))

    def test_edge_by_edge(self):
        self.alike(link(START, route(5, 200), wait("1us"), expect("x.errors == 0"),
                        sent=source(rate="270Mb/s"), straps={"HOST_SP": "low"}), slices=("edge",))

    def test_propagation_delay(self):
        self.clean(board(START, route(5, 200), pins(SDI5=0), SETTLE, pins(SDI5=1), wait("5999ps"),
                         expect("xpt.SDO200 == 0"), wait("1ps"), expect("xpt.SDO200 == 1"),
                         wires=[wire("xpt.SDO200", "x.in"), {"net": ["xpt.SDI5"], "pull": "down"}],
                         parts={"x": sink()}))

    def test_each_strobe_pin_switches_only_its_outputs_after_the_latency(self):
        for strobe in range(8):
            self.clean(two_by_two(
                wait("50us"), stage(0, 0, strobe), stage(0, 287, (strobe + 1) % 8),
                pins(UPDATE_EN=1 << strobe), wait("1.8us"), expect("x.bits == 0"), wait("10ns"),
                expect("x.bits > 0"), SETTLE, expect("x.errors == 0", "y.bits == 0"),
                field_is("ACTIVE_POWER_DOWN", 0, index=0),
                field_is("ACTIVE_POWER_DOWN", 1, index=287)))

    def test_software_strobes_shut_the_pins_out(self):
        self.alike(two_by_two(
            START, stage(0, [0, 287], 5, invert=True), write(0xA00, 1), pins(UPDATE_EN5=1),
            wait("3us"), expect("x.bits == 0"), {"xpt.strobe": {"strobe": 5}}, SETTLE,
            expect("x.inverted == 1", "y.errors == 0"), read(0xA00, 1)))

    def test_a_strobe_takes_what_was_staged_at_its_edge(self):
        self.clean(two_by_two(
            START, stage(0, 0, 1), pins(UPDATE_EN1=1),
            set_field("DYNAMIC_INPUT_SELECT", 143, index=0), wait("3us"), expect("x.errors == 0"),
            straps={"HOST_SP": "low"}, switch_time="0.9us"))

    def test_a_strobe_does_not_undo_a_route(self):
        self.clean(link(START, route(5, 200), {"xpt.strobe": {}}, SETTLE,
                        expect("x.errors == 0", "x.lock_losses == 0")))

    def test_a_lane_leaves_and_comes_back_to_a_monitor(self):
        self.alike(board(
            START, route([288, 1, 2], [10, 11, 289], external=False), route(288, 10, external=True),
            SETTLE, {"clear": "x"}, SETTLE, expect("x.errors == 0"),
            parts={"a": source("prbs23"), "x": sink("prbs23")},
            wires=[wire("a.out", "xpt.EXT_PG0"), wire("xpt.SDO10", "xpt.SDI1"),
                   wire("xpt.SDO11", "xpt.SDI2"), wire("xpt.MON1", "x.in")]))

    def test_a_power_cycle_forgets_the_routes(self):
        self.clean(link(START, route(5, 200), {"power": {"xpt": "off"}}, SETTLE,
                        expect("xpt.power_w == 0", "x.locked == 0"), {"power": {"xpt": "on"}},
                        START, expect("x.locked == 0"), route(5, 200), SETTLE,
                        expect("x.locked == 1")))

    def test_random_routes_carry_the_right_source(self):
        choose = random.Random(1)
        inputs, outputs = choose.sample(range(144), 6), choose.sample(range(288), 12)
        rates = {number: 1000 + 100 * place for place, number in enumerate(inputs)}
        script = [START]
        for strobe in range(4):
            picks = [choose.choice(inputs) for _ in outputs]
            script += [stage(picks, outputs, strobe), {"xpt.strobe": {"strobe": strobe}}, SETTLE,
                       [{"clear": f"x{n}"} for n in outputs], SETTLE,
                       [expect(f"x{n}.bits == {rates[pick]}", f"x{n}.errors == 0")
                        for n, pick in zip(outputs, picks)]]
        self.clean(board(
            script, parts={**{f"a{n}": source(rate=f"{rate}Mb/s") for n, rate in rates.items()},
                           **{f"x{n}": sink() for n in outputs}},
            wires=[*(wire(f"a{n}.out", f"xpt.SDI{n}") for n in inputs),
                   *(wire(f"xpt.SDO{n}", f"x{n}.in") for n in outputs)]))

    def test_trace_lengths_choose_the_settings(self):
        script = [START]
        for inches, boost in [(6, 0), (6.1, 1), (16, 1), (16.1, 2), (35, 2), (35.1, 3), (47, 3)]:
            script += [{"xpt.input": {"input": 7, "trace": f"{inches}in"}}, read(0x408, boost)]
        for inches, code in [(0, 0), (12, 4), (24, 5), (36, 6), (48, 7)]:
            script += [{"xpt.output": {"output": 7, "trace": f"{inches}in"}},
                       field_is("OUTPUT_DEEMPHASIS", code, index=7)]
        for swing, code in [(200, 0), (400, 1), (800, 3), (1200, 6)]:
            script += [{"xpt.output": {"output": 7, "swing": f"{swing}mV"}},
                       field_is("OUTPUT_SWING_SET", code, index=7)]
        self.clean(board(script))


class Heat(CrosspointCase):
    def test_power_meets_table_2_3(self):
        for volts, swing, watts in [(1.2, 200, 31.51), (1.2, 400, 35.94), (2.5, 800, 41.86),
                                    (2.5, 1200, 46.82)]:
            code = {200: 0, 400: 1, 800: 3, 1200: 6}[swing]
            chip = self.clean(board(
                START, set_field("HIGH_OP_V", int(swing == 1200)), write(0x401, [0] * 290),
                write(0x601, [code | 6 << 3] * 290), write(0x200, [0] * 290), case="60C",
                supplies={"VCC_OUT1": f"{volts}V", "VCC_OUT2": f"{volts}V"},
                straps={"HOST_SP": "low"}))["parts"]["xpt"]
            self.assertAlmostEqual(chip["power_w"], watts, delta=0.02)
            self.assertAlmostEqual(chip["junction_c"], 60 + 0.31 * watts, delta=0.01)
            self.assertAlmostEqual(chip["diode2_v"], 0.7 - 0.002 * (35 + 0.31 * watts), delta=1e-3)

    def test_test_blocks_add_their_power(self):
        self.clean(board(START, write(0x802, 3), route([288, 289], [288, 289]), write(0x81D, 3),
                         {"xpt.route": {"output": [288, 289], "off": True}},
                         expect("xpt.power_w == 2.36")))

    def test_adc_timing(self):
        # The junction is at 50 C, which is code 570. 8192 cycles of 211 kHz take 38.8 ms.
        self.clean(board(
            START, set_field("ADC_CTRL_CLK_SEL", 1, index=1), set_field("COUNT_PD", 1, index=2),
            wait("9.6ms"), read(0xA08, [0, 0]), wait("0.2ms"), read(0xA08, [0, 570]),
            wait("28.9ms"), read(0xA08, 0), wait("0.2ms"), read(0xA08, [570, 570, 0, 570]),
            case="49.845C"))

    def test_temperature_verb(self):
        def reading(**limits):
            return board(START, {"xpt.temperature": {"sensor": 3, **limits}}, case="60C",
                         sensor_error=-10)
        self.clean(reading(min="49.5C", max="50.5C"))
        self.run_board(reading(max="49C"), status=1)


class RegisterFile(CrosspointCase):
    def test_the_printed_file_is_the_default(self):
        text = self.bitlane("parts", "gx3190", "--registers").stdout
        self.assertRegex(text, r"register DYNAMIC 0x000 +# guessed: address")
        self.assertRegex(text, r"field EQ_POWERDOWN +4 +1\n")
        self.assertIn("field HIZ_ACCM", self.bitlane("parts", "gx3190").stdout)
        self.write("map.txt", text)
        script = [START, route(5, 200), SETTLE, read(0x200 + 200, 5), expect("x.errors == 0")]
        self.assertEqual(self.clean(link(script, registers="map.txt"))["parts"],
                         self.clean(link(script))["parts"])

    def test_model_and_driver_follow_a_changed_map(self):
        self.write("map.txt", """
            register active 0x200
              field ACTIVE_INPUT_SELECT [15:7]
              field ACTIVE_SIGNAL_INVERT 0
              field ACTIVE_POWER_DOWN 1 1
            register OUTPUT_SETUP, 0xC00, 0xE00
            register INPUT_BIAS 0x400
              field HIGH_OP_V 1
            extra DEVICE_ID 0x600 2
            """)
        self.clean(link(
            START, read(0x200, 2), route(5, 200, invert=True, swing="1200mV"), route(5, 289),
            SETTLE, expect("x.inverted == 1"), read(0x200 + 200, 5 << 7 | 1), read(0xC00 + 200, 6),
            read(0xE01, 3), read(0x400, 2), write(0x601, 0xBEEF), read(0x601, 0xBEEF),
            registers="map.txt"))

    def test_bad_files_get_line_and_cause(self):
        for text, saying in [
                ("#\nregister DYNAMIC 0x100", "2: .*DYNAMIC and ACTIVE overlap at address 0x200"),
                ("register INPUT_SETUP 0x401\n\nfield EQ_BOOST 4:3", "3: .*EQ_BOOST.*overlap"),
                ("register OUTPUT_SETUP 0xC00 0xC10", "1: .*overlap"),
                ("register DYNAMIK 0", "1: .*did you mean DYNAMIC"),
                ("register ACTIVE 0xF00", "1: the address is 0xF00"),
                ("register ACTIVE 0x200\nregister ACTIVE 0x200", "2: .*line 1"),
                ("field HIZ_ACCM 0", "1: .*no register"),
                ("register ACTIVE 0x200\nfield HIZ_ACCM 15", "2: .*members"),
                ("register INPUT_BIAS 0x400\nfield HIZ_ACM 0", "2: .*did you mean HIZ_ACCM"),
                ("register INPUT_BIAS 0x400\nfield HIZ_ACCM 16", "2: the high bit"),
                ("register INPUT_BIAS 0x400\nfield HIZ_ACCM 0 2", "2: the reset value"),
                ("register ACTIVE 0x200\nfield ACTIVE_INPUT_SELECT 7:0", "2: .*need 9"),
                ("extra ACTIVE 0x900", "1: .*already has"),
                ("DYNAMIC: 0x000", "1: a line begins with")]:
            with self.subTest(text):
                self.write("map.txt", text)
                self.refused("check", self.write("b.yaml", board(START, registers="map.txt")),
                             saying="^[^:]*map.txt:" + saying)


class BadInput(CrosspointCase):
    def test_ports_and_settings(self):
        for step, saying in [
                (route(144, 0), "no input 144; its inputs are 0 to 143, and 288 and 289"),
                (route(290, 0), "no input 290"), (route(-1, 0), "no input -1"),
                (route(0, 290), "no output 290; its outputs are 0 to 287"),
                (route([0, 1], 0), "evenly"), (route(0, 0, swing="600mV"), "800mV"),
                (route(0, 0, external=True), "288 and 289"),
                (stage(0, 288, 0), "cannot be strobed"),
                ({"xpt.route": {"output": 0}}, "give an input"),
                ({"xpt.prbs": {"input": 200}}, "no input 200"),
                ({"xpt.input": {"input": 0, "trace": "48in"}}, "47 inches"),
                ({"xpt.generate": {"rate": "1.485Gb/s"}}, "external clock"),
                (set_field("EQ_BOOST", 4, index=0), "0 to 3"), (set_field("EQ_BOOST", 1), "index"),
                (set_field("EQ_BOST", 1), "did you mean EQ_BOOST"),
                ({"xpt.read": {}}, "addr or field")]:
            with self.subTest(step):
                self.refused("check", self.write("b.yaml", board(step)),
                             saying="b.yaml:5: .*" + saying)

    def test_the_inputs_option(self):
        def wired(number, inputs):
            return board(START, route(number, 0), SETTLE, expect("x.errors == 0"), inputs=inputs,
                         parts={"a": source(), "x": sink()},
                         wires=[wire("a.out", f"xpt.SDI{number}"), wire("xpt.SDO0", "x.in")])
        self.clean(wired(287, ["0..71", "216..287"]))
        self.refused("check", self.write("b.yaml", wired(72, ["0..71", "216..287"])),
                     saying="b.yaml:3: .*no SDI72; its inputs are 0 to 71, 216 to 287")


if __name__ == "__main__":
    main()
