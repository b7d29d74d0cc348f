"""The TAP, boundary scan and RUNBIST, driven by SVF files and by hand."""

import json
import re

from boards import BoardCase, failures, pulse
from harness import ROOT, main
from scan import Chain, Device, bsdl_of

EXAMPLE = ROOT / "examples" / "jtag" / "chain.yaml"
CLOCKS = {"cyv15g0403tb": "TCLK", "cyv15g0404dxb": "TCLK"}


def chain_wires(port="jtag", **types):
    names = list(types)
    wires = {f"{port}.TCK": [f"{name}.{CLOCKS.get(kind, 'TCK')}" for name, kind in types.items()],
             f"{port}.TMS": [f"{name}.TMS" for name in names]}
    sources = [f"{port}.TDI"] + [f"{name}.TDO" for name in names]
    return wires | dict(zip(sources, [f"{name}.TDI" for name in names] + [f"{port}.TDO"]))


class Scan(BoardCase):
    def play(self, text, name="test.svf", port="jtag"):
        self.write(name, text)
        return {f"{port}.svf": {"file": name}}

    def failure(self, board, *flags):
        report = self.run_board(board, *flags, status=1)
        return next(row["reason"] for row in report["expectations"] if not row["ok"])


class Example(Scan):
    CHAIN = {"ser": "cyv15g0403tb", "des": "cyv15g0404dxb", "xpt": "gx3190", "tx": "as1160",
             "rx": "as1161"}

    def bit(self, part, pin):
        chain = Chain(**self.CHAIN)
        chain.instruct(ser="EXTEST", des="EXTEST", tx="EXTEST", rx="EXTEST")
        return chain.bit(part, pin)

    def test_a_sound_board_passes_for_every_slice(self):
        self.outcome(self.same_every_way(EXAMPLE, "--set", "rate=20MHz", slices=("3us",)), [])

    def test_a_cut_wire_fails_at_its_own_bit(self):
        bit = self.bit("tx", "DIN3")
        self.assertRegex(self.failure(EXAMPLE, "--set", "cut=true"),
                         rf"interconnect.svf:\d+: .* 1 of 261 bits: bit {bit} \(tx.DIN3\) is 0$")

    def test_a_short_fails_at_its_own_bit_and_is_contention(self):
        report = self.run_board(EXAMPLE, "--set", "short=TXDA5", status=1)
        self.assertRegex(report["expectations"][0]["reason"],
                         rf"1 of 261 bits: bit {self.bit('ser', 'TXDA4')} \(ser.TXDA4\) is 0$")
        finding = next(row for row in report["findings"] if row["id"] == "bus-contention")
        self.assertRegex(finding["message"], "^Two bits of des.RXWORDA .* short")

    def test_a_noisy_link_fails_runbist(self):
        self.assertRegex(self.failure(EXAMPLE, "--set", "ber=1e-4"),
                         r"runbist.svf.*: bit 1 \(rx's RUNBIST bit 1\) is 0$")

    def test_a_wrong_bit_is_named_in_every_register(self):
        for scan, named in {
            "SDR 33 TDI (0) TDO (0) MASK (100000000);": r"bit 32 \(tx's IDCODE bit 0\) is 1$",
            "SIR 18 TDI (3FFFF) TDO (19111);": r"bit 16 \(ser's instruction bit 1\) is 0$",
            "SIR 18 TDI (3FFFF); SDR 6 TDI (0) TDO (24);":
                r"bit 2 \(xpt's BYPASS bit 0\) is 0, bit 5 is 0$",
        }.items():
            self.write("script.yaml", json.dumps([self.play(scan)]))
            self.assertRegex(self.failure(EXAMPLE, "--script", "script.yaml"), named)


class Hotlink(Scan):
    PARTS = {"jtag": {"type": "jtag-port", "rate": "20MHz"},
             "ser": {"type": "cyv15g0403tb"}, "des": {"type": "cyv15g0404dxb"}}
    WIRES = chain_wires(ser="cyv15g0403tb", des="cyv15g0404dxb") | {
        "jtag.TRST": ["ser.TRST", "des.TRST"], "des.RXRAWB": "ser.TXDB"}

    def setUp(self):
        super().setUp()
        self.chain = Chain(ser="cyv15g0403tb", des="cyv15g0404dxb")

    def extest(self, **drive):
        return (self.chain.instruct(des="PRELOAD", ser="PRELOAD") + self.chain.scan(drive) +
                self.chain.instruct(des="EXTEST", ser="EXTEST"))

    def test_idcodes_bypass_and_the_instruction_capture(self):
        self.always_finds(slices=("edge", "37ns"), script=[self.play("""
            SDR 72 TDI (A5) TDO (A50C8100690C811069);
            SIR 12 TDI (FF6) TDO (611);
            SDR 10 TDI (0B7) TDO (2DC);
            SIR 8 TDI (9C);  ! opcodes that mean nothing select BYPASS too
            SDR 10 TDI (0B7) TDO (2DC);
            SIR 8 TDI (2F);
            SDR 33 TDI (0) TDO (0190200D2);  ! 0C810069, behind one bit of BYPASS
            """)])

    def test_format_2_has_the_siblings_instructions_and_order_of_three_levels(self):
        """The CYP15G0402's: it captures 001, IDCODE is 010, and mid has its lower cell high."""
        self.chain = Chain(ser=Device(bsdl_of("cyv15g0403tb", "--bsdl2")),
                           des=Device(bsdl_of("cyv15g0404dxb", "--bsdl2")))
        self.assertEqual(self.chain.devices["des"].opcodes, {
            "EXTEST": "000", "SAMPLE": "001", "PRELOAD": "001", "IDCODE": "010", "BYPASS": "111"})
        svf = ("SIR 6 TDI (17) TDO (09); SDR 33 TDI (0) TDO (0190200D2);" +
               self.chain.instruct(ser="SAMPLE") + self.chain.scan(expect={"ser": {
                   "SPDSELA": 0b00, "SPDSELB": 0b01, "SPDSELC": 0b11}}))
        board = json.loads(self.board(script=[self.play(svf)], ser={"pins": {
            "SPDSELA": "low", "SPDSELB": "mid", "SPDSELC": "high"}}))
        self.run_board(json.dumps(board | {"bitlane": 2}))
        self.run_board(json.dumps(board), status=1)

    def test_three_levels_scan_as_two_bits(self):
        svf = self.chain.instruct(ser="SAMPLE") + self.chain.scan(expect={"ser": {
            "SPDSELA": 0b00, "SPDSELB": 0b10, "SPDSELC": 0b11, "SPDSELD": 0b10, "TXDC": 0x2B5,
            "RESET": 1, "TXCLKA": 0}})
        self.finds(script=[self.play(svf)], ser={"pins": {
            "SPDSELA": "low", "SPDSELB": "mid", "SPDSELC": "high", "TXDC": 0x2B5}})

    def test_no_serial_pin_is_in_the_chain(self):
        for device in self.chain.devices.values():
            self.assertEqual([name for name in device.cells if name[:3] in ("OUT", "INA")], [])
            self.assertIn("REFCLKD", device.cells)

    def test_extest_drives_both_names_of_the_receive_bus(self):
        # Undecoded, RXST1 is the first bit on the wire, RXST0 the second, and RXD the rest.
        svf = self.extest(des={"RXDB": 0xC5, "RXSTB": 0b010, "LFIC": 1}) + self.chain.scan(
            {"des": {"RXDB": 0x3A, "RXSTB": 0b101}},
            {"ser": {"TXDB": 0xC5 << 2 | 0b01}, "des": {"RXDB": 0xC5, "LFIC": 1}})
        self.always_finds(slices=("edge",), script=[
            self.play(svf), {"expect": f"ser.TXDB == {0x3A << 2 | 0b10}"},
            {"expect": "des.RXWORDB == 0x53A"}, {"expect": "des.LFIC == 0"}])

    def test_each_reset_and_a_power_cycle_end_extest(self):
        for ending in ([self.play("STATE RESET;", "tms.svf")],
                       [{"fault": {"at": "des.TRST", "invert": True}}, {"wait": "11ns"}],
                       [{"power": {"des": "off"}}, {"power": {"des": "on"}}, {"wait": "1us"}]):
            with self.subTest(ending):
                self.finds(script=[self.play(self.extest(des={"RXDB": 0xFF})),
                                   {"expect": "des.RXDB == 0xFF"}, *ending,
                                   {"expect": "des.RXDB == z"}])

    def test_sample_sees_a_running_bus_that_no_wire_carries(self):
        # Looped back, K28.5 reads as special code 05h with status 011.
        svf = self.chain.instruct(des="SAMPLE") + self.chain.scan(
            expect={"des": {"RXSTA": 0b011, "RXDA": 0x05, "LFIA": 1}})
        self.always_finds(
            slices=("3us",), ref={"type": "clock", "rate": "100MHz"},
            wires={"ref.out": "des.REFCLKA"},
            des={"lock_scale": 0.01,
                 "pins": {"SPDSELA": "high", "LPENA": "high", "INSELA": "high", "TXWORDA": 0x100}},
            script=[{"des.reset": {}}, {"des.start": {"channel": "A"}}, {"wait": "100us"},
                    self.play(svf)])

    def test_a_pause_loses_nothing(self):
        self.finds(script=[self.play("""
            ENDDR DRPAUSE;
            SDR 20 TDI (0) TDO (11069);
            RUNTEST DRPAUSE 7 TCK;
            SDR 44 TDI (0) TDO (0C8100690C8);
            """)])

    def test_a_broken_chain_reads_as_ones(self):
        script = [{"power": {"ser": "off"}}, self.play("SDR 64 TDI (0) TDO (FFFFFFFF0C811069);")]
        self.finds("ser absolute-maximum", script=script)

    def test_tclk_is_at_most_20_mhz(self):
        script = [self.play("RUNTEST 20 TCK;")]
        self.limit(["des jtag-timing", "ser jtag-timing"],
                   lambda rate: {"jtag": {"rate": rate}, "script": script},
                   ["20MHz"], ["20.001MHz"])

    def test_each_fast_cycle_counts_once_for_every_slice(self):
        board = self.board([self.play("RUNTEST 20 TCK;")], jtag={"rate": "21MHz"})
        report = self.same_every_way(board)
        self.assertEqual(report["findings"][0]["count"], report["parts"]["jtag"]["cycles"] - 1)

    def reordered(self):
        """A maker's file: other opcodes, cells reversed, a spare cell, and other spellings."""
        self.write("maker.bsd", bsdl := reordered_bsdl())
        return Chain(ser="cyv15g0403tb", des=Device(bsdl))

    def test_a_bsdl_file_gives_opcodes_lengths_and_order(self):
        chain = self.reordered()
        svf = ("SDR 64 TDI (0) TDO (0C8100693C811069);\nSIR 10 TDI (3FF) TDO (065);\n" +
               chain.instruct(des="PRELOAD") +
               chain.scan({"des": {"RXDB": 0x96}}, {"des": {"SPDSELA": 0b10, "RESET_N": 1}}) +
               chain.instruct(des="CLAMP", ser="SAMPLE"))
        chain.selected = {"ser": "SAMPLE"}
        svf += chain.scan(expect={"ser": {"TXDB": 0x96 << 2}})
        svf += chain.instruct(des="SECRET") + "SDR 12 TDI (005) TDO (500);\n"
        svf += chain.instruct(des="HIGHZ")
        script = [self.play(svf), {"expect": "des.RXDB == z"}]
        self.finds(script=script, des={"bsdl": "maker.bsd"})
        self.assertRegex(self.failure(self.board(script)), "test.svf:1: TDO is wrong")

    def test_the_negative_leg_of_a_pair_is_the_opposite_of_the_true_one(self):
        bsdl = reordered_bsdl().replace("*, internal", "RXCLKA_N, output2")
        self.write("maker.bsd", bsdl := bsdl.replace("RXCLKA,", "RXCLKA_P,"))
        chain = Chain(ser="cyv15g0403tb", des=Device(bsdl))
        low, high = ({"des": {"RXCLKA_P": level, "RXCLKA_N": 1 - level}} for level in (0, 1))
        svf = chain.instruct(des="EXTEST") + chain.scan(high) + chain.scan(low, high)
        self.finds(script=[self.play(svf + chain.scan(low, low)), {"expect": "des.RXCLKA == 0"}],
                   des={"bsdl": "maker.bsd"})

    def test_a_bad_bsdl_file_is_refused_at_its_line(self):
        good = bsdl_of("cyv15g0404dxb")
        for text, saying in [
                (bsdl_of("cyv15g0403tb"), ":4: this file describes CYV15G0403TB, which is another"),
                (good.replace("0001000001101001", "0000000001101001"), "IDCODE is 0C810069, but"),
                (good.replace("TXDA(1),", "TXDQ(1),"), r"no pin 'TXDQ\(1\)'; did you mean 'TXD"),
                (good.replace("TXDA(1), input", "TXDA(1), output2"), "TXDA is an input"),
                (good.replace('"1 (BC', '"0 (BC'), "cell 0 is listed twice"),
                (good.replace("is 147", "is 148"), "cell 147 is not listed"),
                (good.replace("is 147", "is 99999"), "from 1 to 2048"),
                (good.replace("(0010)", "(010)"), "'010' where 4 bits"),
                (good[:good.index('"100 (')], "it may be cut short|must be a number"),
                ("", "this is not BSDL")]:
            with self.subTest(saying):
                self.write("bad.bsd", text.encode())
                self.write("board.yaml", self.board([{"wait": "1us"}], des={"bsdl": "bad.bsd"}))
                self.refused("check", "board.yaml", saying=rf"^bad.bsd(?=:\d+:).*({saying})")


def reordered_bsdl():
    cells = [line.split("(", 1)[1].rsplit(")", 1)[0]
             for line in bsdl_of("cyv15g0404dxb").splitlines() if "(BC_" in line]
    cells = ["BC_1, *, internal, X"] + [
        re.sub(r"RXDB\((\d)\)", r"RXDB\1", cell.replace("RESET", "RESET_N"))
        for cell in reversed(cells)]
    rows = " &\n".join(f'"{number} ({cell}){"," if number else ""}"'
                       for number, cell in reversed(list(enumerate(cells))))
    return f'''-- Not Cypress's file; attribute INSTRUCTION_LENGTH is "wrong" here.
        Entity CYV15G0404DXB_BG256 is generic (PHYSICAL_PIN_MAP : string := "BGA");
        attribute DESIGN_WARNING of CYV15G0404DXB_BG256 : entity is
            "None; attribute BOUNDARY_LENGTH of X : entity is 3; -- still text";
        attribute instruction_length of CYV15G0404DXB_BG256 : entity is 6;
        attribute INSTRUCTION_OPCODE of CYV15G0404DXB_BG256 : entity is
            "EXTEST (101010)," & "SAMPLE (000111)," & "PRELOAD (000111)," & -- a comment
            "IDCODE (110000, 01XX00)," & "CLAMP (100001)," & "HIGHZ (100010)," &
            "SECRET (100011)," & "BYPASS (111111)";
        attribute INSTRUCTION_CAPTURE of CYV15G0404DXB_BG256 : entity is "1X0101";
        attribute IDCODE_REGISTER of CYV15G0404DXB_BG256 : entity is
            "0011" & -- version
            "1100100000010001" & "00000110100" & "1";
        attribute REGISTER_ACCESS of CYV15G0404DXB_BG256 : entity is
            "BYPASS (CLAMP, HIGHZ)," & "HIDDEN[7] (SECRET CAPTURES 0000000)";
        attribute BOUNDARY_LENGTH of CYV15G0404DXB_BG256 : entity is {len(cells)};
        attribute BOUNDARY_REGISTER of CYV15G0404DXB_BG256 : entity is
        {rows};
        end CYV15G0404DXB_BG256;
        '''


class PrintedBsdl(Scan):
    def test_each_part_takes_its_own_file_and_behaves_the_same(self):
        board = EXAMPLE.read_text()
        for kind in Example.CHAIN.values():
            self.write(f"{kind}.bsd", bsdl_of(kind, "--bsdl2"))
            self.assertIn("assumed", bsdl_of(kind))
            board = board.replace(f"type: {kind}", f"type: {kind}, bsdl: {kind}.bsd")
        for name in "interconnect.svf", "runbist.svf":
            self.write(name, (EXAMPLE.parent / name).read_text())
        self.outcome(self.run_board(board), [])

    def test_the_fin24a_has_none(self):
        self.refused("parts", "fin24a", "--bsdl", saying="fin24a has no such file")


class Link(Scan):
    """A running link, so that traffic and a feedback loop cross scanned pins."""

    PARTS = {
        "jtag": {"type": "jtag-port", "rate": "25MHz"},
        "clock": {"type": "clock", "rate": "66MHz"},
        "source": {"type": "word-source", "width": 10},
        "tx": {"type": "as1160", "pins": {"DEN": "high", "TCKRFN": "high", "SYNC2": "low"}},
        "rx": {"type": "as1161", "failsafe": True,
               "pins": {"PWDNN": "high", "REN": "high", "RCKRFN": "high"}},
        "sink": {"type": "word-sink", "width": 10, "compare": "source", "file": "out.hex"}}
    WIRES = chain_wires(tx="as1160", rx="as1161") | {
        "clock.out": ["source.clk", "tx.TCLK", "rx.REFCLK"], "source.data": "tx.DIN",
        "tx.DO": "rx.RI", "rx.LOCKN": "tx.SYNC1", "rx.ROUT": "sink.data", "rx.RCLK": "sink.clk"}
    UP = [{"set": {"tx.PWDNN": "low"}}, {"wait": "50us"}, {"set": {"tx.PWDNN": "high"}},
          {"wait": "20us"}]

    def setUp(self):
        super().setUp()
        self.chain = Chain(tx="as1160", rx="as1161")

    def runbist(self, result, instructions="33", cycles=13000):
        return self.play(f"SIR 8 TDI ({instructions}); RUNTEST {cycles} TCK;"
                         f"SDR 2 TDI (0) TDO ({result}); STATE RESET;")

    def test_sample_disturbs_no_traffic_and_makes_no_slow_loop(self):
        svf = self.chain.instruct(tx="SAMPLE", rx="SAMPLE") + 3 * self.chain.scan(
            expect={"rx": {"LOCKN": 0, "REN": 1}, "tx": {"SYNC1": 0, "PWDNN": 1}})
        report = self.same_every_way(
            self.board([*self.UP, self.play(svf), {"expect": "sink.mismatches == 0"}]),
            slices=("37ns",))
        self.outcome(report, [])
        self.assertEqual(report["notes"], [])

    def test_extest_reaches_an_instrument_and_the_link_returns(self):
        svf = self.chain.instruct(rx="EXTEST")
        for word in 0x123, 0x2DC, 0x3FF:
            for clock in 0, 1:
                svf += self.chain.scan({"rx": {"ROUT": word, "RCLK": clock, "LOCKN": 0}})
        script = [*self.UP, self.play(svf + "STATE RESET;"), {"wait": "5us"}, {"clear": "sink"},
                  {"wait": "5us"}, {"expect": "sink.mismatches == 0"}]
        report = self.same_every_way(self.board(script), outputs=["out.hex"],
                                     slices=("37ns", "3us"))
        self.assertEqual(failures(report), [])
        self.assertIn("123 2DC 3FF", " ".join(f"{w:03X}" for w in self.words_in("out.hex")))

    def test_runbist_passes_over_a_sound_link_for_every_slice(self):
        self.always_finds(script=[*self.UP, self.runbist(3)], slices=("777ns",))

    def test_runbist_is_not_done_early(self):
        self.finds(script=[*self.UP, self.runbist(0, cycles=12000)])

    def test_runbist_fails_when_the_serializer_does_not_run_it(self):
        self.finds(script=[*self.UP, self.runbist(1, instructions="F3")])

    def test_runbist_fails_on_a_cut_or_noisy_link(self):
        for fault in {"cut": True}, {"ber": 1e-5}:
            with self.subTest(fault):
                self.finds(script=[*self.UP, {"fault": {"at": "rx.RI", **fault}}, self.runbist(1)])

    def test_runbist_keeps_its_failure_when_the_pll_stops_and_returns(self):
        # PWDNN is low from 1000 to 1010 us, which leaves time for a whole second test.
        self.finds(gaps={"type": "clock", "rate": "1kHz", "duty": "99%"},
                   rx={"pins": {"PWDNN": None}},
                   wires={"gaps.out": "rx.PWDNN", "rx.LOCKN": {"to": "tx.SYNC1", "pull": "down"}},
                   script=[*self.UP, {"wait": "730us"}, self.runbist(1, cycles=20000)])

    def test_a_capacitor_blocks_the_dc_test(self):
        svf = (self.chain.instruct(tx="EXTEST", rx="EXTEST") + self.chain.scan({"tx": {"DO": 1}}) +
               self.chain.scan(expect={"rx": {"RI": 1}}))
        board = self.board([self.play(svf)], wires={"tx.DO": {"to": "rx.RI", "coupling": "ac"}})
        self.assertRegex(self.failure(board), r"bit 19 \(rx.RI\) is 0$")

    def test_tck_is_at_most_25_mhz(self):
        script = [*self.UP, self.play("SDR 40 TDI (5555555555);")]
        self.limit(["rx jtag-timing", "tx jtag-timing"],
                   lambda rate: {"jtag": {"rate": rate}, "script": script},
                   ["25MHz"], ["25.001MHz"])


class ByHand(Scan):
    """No JTAG pin is wired, so the TAP appears only when the script first drives one."""

    PARTS = {"rx": {"type": "as1161", "pins": {"PWDNN": "low", "TCK": "low"}},
             "tx": {"type": "as1160", "pins": {"PWDNN": "low"}}}
    WIRES = {"rx.LOCKN": "tx.SYNC1"}

    @staticmethod
    def cycles(tms, tdi=None):
        return [step for t, d in zip(tms, tdi or "0" * len(tms)) for step in (
            {"set": {"rx.TMS": int(t), "rx.TDI": int(d)}}, {"wait": "20ns"},
            *pulse("rx.TCK", "20ns"))]

    def test_extest_by_hand(self):
        cells = "0" * 13 + "11" + "0" * 5  # LOCKN, and its enable
        self.always_finds(slices=("edge", "37ns"), script=[
            {"wait": "1us"}, *self.cycles("01100" + "0001" + "1"),
            *self.cycles("100" + "0" * 19 + "11", "000" + cells + "0"),
            {"wait": "9.999ns"}, {"expect": "tx.SYNC1 == z"},
            {"wait": "1ps"}, {"expect": "tx.SYNC1 == 1"}])

    def test_tdo_is_driven_10_ns_after_the_fall_and_only_while_shifting(self):
        self.finds(script=[
            *self.cycles("0100"), {"wait": "9.999ns"}, {"expect": "rx.TDO == z"},
            {"wait": "1ps"}, {"expect": "rx.TDO == 1"},
            *self.cycles("1"), {"wait": "10ns"}, {"expect": "rx.TDO == z"}])

    def test_each_limit_of_table_10(self):
        def steps(*items):
            return {"script": [{"wait": "1us"}] + [
                {"wait": item} if isinstance(item, str) else
                {"set": {f"rx.{item[0]}": item[1]}} for item in items] + [{"wait": "1us"}]}

        rise, fall = ("TCK", 1), ("TCK", 0)
        for name, items, least, less in [
                ("period", lambda t: (rise, "20ns", fall, t, rise), "20ns", "19.999ns"),
                ("high", lambda t: (rise, t, fall), "10ns", "9.999ns"),
                ("low", lambda t: (rise, "50ns", fall, t, rise), "10ns", "9.999ns"),
                ("TMS setup", lambda t: (("TMS", 0), t, rise), "2ns", "1.999ns"),
                ("TDI setup", lambda t: (("TDI", 0), t, rise), "2ns", "1.999ns"),
                ("TMS hold", lambda t: (rise, t, ("TMS", 0)), "3ns", "2.999ns"),
                ("TDI hold", lambda t: (rise, t, ("TDI", 0)), "3ns", "2.999ns"),
                ("reset", lambda t: (("TRSTN", 0), t, ("TRSTN", 1)), "2.5ns", "2.499ns"),
                ("recovery", lambda t: (("TRSTN", 0), "9ns", ("TRSTN", 1), t, rise), "2ns",
                 "1.999ns")]:
            with self.subTest(name):
                self.limit(["rx jtag-timing"], lambda t: steps(*items(t)), [least], [less])

    def test_a_free_running_tck_with_a_short_high(self):
        def clocked(duty):
            return {"tck": {"type": "clock", "rate": "25MHz", "duty": duty},
                    "wires": {"tck.out": "tx.TCK"}, "script": [{"wait": "2us"}]}
        self.limit(["tx jtag-timing"], clocked, ["25%", "75%"], ["24.9%", "75.1%"])


class Nested(Scan):
    def test_one_chain_can_drive_another_through_its_pins(self):
        chain = Chain(outer="as1161")
        svf = chain.instruct(outer="EXTEST")
        # Reset, Idle, Select, Capture, Shift, and then the inner IDCODE, low bit first.
        for cycle, tms in enumerate([1, 0, 1, 0, 0] + [0] * 8):
            seen = {"outer": {"REN": 0x69 >> cycle - 5 & 1}} if cycle >= 5 else None
            svf += chain.scan({"outer": {"ROUT": tms << 1}})
            svf += chain.scan({"outer": {"ROUT": tms << 1 | 1}}, seen)
        board = json.dumps({
            "bitlane": 1, "script": [self.play(svf)],
            "parts": {"jtag": {"type": "jtag-port", "rate": "25MHz"},
                      "outer": {"type": "as1161", "pins": {"PWDNN": "low"}},
                      "inner": {"type": "cyv15g0403tb"}},
            "wires": [{"from": a, "to": b} for a, b in (chain_wires(outer="as1161") | {
                "outer.ROUT0": "inner.TCLK", "outer.ROUT1": "inner.TMS",
                "inner.TDO": "outer.REN"}).items()]})
        report = self.same_every_way(board)
        self.outcome(report, [])
        self.assertIn("steps of 10 ns", report["notes"][0]["text"])


class Svf(Scan):
    PARTS = {"jtag": {"type": "jtag-port"}, "ser": {"type": "cyv15g0403tb"},
             "des": {"type": "cyv15g0404dxb"}}
    WIRES = Hotlink.WIRES

    def test_headers_trailers_paths_and_remembered_values(self):
        parts = self.finds(script=[self.play("""
            // Lower case, both comments, and a value over two lines.
            trst off; frequency 1.00E+06 HZ;
            hir 4 tdi (f); hdr 1 tdi (0) tdo (0);
            sir 4 tdi (2) smask (f);
            sdr 32 tdi (0) tdo (FC81
                                0069) mask (0FFFFFFF);
            sdr 32 tdo (AC810069);  ! the mask and TDI are remembered
            HIR 0; HDR 0; TIR 4 TDI (F); TDR 1 TDI (0);
            SIR 4 TDI (2);
            STATE DRSELECT DRCAPTURE DREXIT1 DRPAUSE;
            SDR 32 TDO (0C811069);
            TRST ON; TRST OFF; TDR 0;
            SDR 64 TDI (0) TDO (0C8100690C811069);
            """)])
        self.assertGreater(parts["jtag"]["cycles"], 32 * 5)

    def test_runtest_lasts_for_its_cycles_and_its_time(self):
        for command, seconds in [("RUNTEST 3000 TCK 1E-3 SEC;", 3e-3),
                                 ("RUNTEST IDLE 10 TCK 2E-3 SEC MAXIMUM 1 SEC ENDSTATE IDLE;",
                                  2e-3)]:
            report = self.run_board(self.board([self.play(command)]))
            self.assertAlmostEqual(report["simulated_s"], seconds, delta=10e-6)

    def test_a_bad_file_is_refused_before_the_run(self):
        for text, saying in [("STATE IDLE;\nSDDR 8 TDI (0);", "2: 'SDDR' is not .* 'SDR'"),
                             ("SDR 6 TDI (7F);", "more bits than the scan's length of 6"),
                             ("SDR 8 TDI (0G);", "only hexadecimal digits"),
                             ("SDR 8 TDO (0);", "needs a TDI value"),
                             ("SDR 8 TDI (00)", "it may be cut short"),
                             ("SDR 9999999999 TDI (0);", "out of range"),
                             ("ENDDR DRSHIFT;", "RESET, IDLE, DRPAUSE or IRPAUSE"),
                             ("PIO (HL);", "no parallel pins"),
                             ("! nothing\n", "no scan, state or run")]:
            with self.subTest(text):
                self.write("board.yaml", self.board([self.play(text)]))
                self.refused("check", "board.yaml", saying=f"test.svf:.*{saying}")


if __name__ == "__main__":
    main()
