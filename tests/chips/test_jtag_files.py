"""BSDL and SVF files as makers ship them."""

import json

from harness import Case, main

BSDL = """entity cyv15g0403tb is
  generic (PHYSICAL_PIN_MAP : string := "P");
  port (TCLK, TMS, TDI, SPDSELA : in bit; TDO : out bit);
  attribute INSTRUCTION_LENGTH of cyv15g0403tb : entity is 3;
  attribute INSTRUCTION_OPCODE of cyv15g0403tb : entity is
    "EXTEST (000), SAMPLE (001), IDCODE (010), SECRET (011, 100), BYPASS (111)";
  attribute INSTRUCTION_CAPTURE of cyv15g0403tb : entity is "001";
  attribute IDCODE_REGISTER of cyv15g0403tb : entity is "00001100100000010000000001101001";
  attribute REGISTER_ACCESS of cyv15g0403tb : entity is "MINE[8] (SECRET)";
  attribute BOUNDARY_LENGTH of cyv15g0403tb : entity is 2;
  attribute BOUNDARY_REGISTER of cyv15g0403tb : entity is
    "1 (BC_4, SPDSELA, input, X)," &
    "0 (BC_4, SPDSELA, input, X)";
end cyv15g0403tb;
"""


class Files(Case):
    def board(self, svf, bsdl=BSDL, number=2):
        self.write("in.svf", svf)
        self.write("in.bsdl", bsdl)
        ends = {"jtag.TCK": "x.TCLK", "jtag.TMS": "x.TMS", "jtag.TRST": "x.TRST",
                "jtag.TDI": "x.TDI", "x.TDO": "jtag.TDO"}
        return self.write("board.yaml", json.dumps({
            "bitlane": number,
            "parts": {"jtag": {"type": "jtag-port"},
                      "x": {"type": "cyv15g0403tb", "bsdl": "in.bsdl", "pins": {"SPDSELA": "mid"}}},
            "wires": [{"from": start, "to": end} for start, end in ends.items()],
            "script": [{"jtag.svf": {"file": "in.svf"}}]}))


class Bsdl(Files):
    def test_banners_and_stray_commas(self):
        svf = "SIR 3 TDI (4); SDR 16 TDI (00A5) TDO (A500); SIR 3 TDI (1); SDR 2 TDI (0) TDO (1);"
        for bsdl in ['A Maker, Inc.\n*** This entity here is "final; \xa9 2004\n' + BSDL,
                     BSDL.replace(')";', '),";'), BSDL.replace("),", "),,"),
                     BSDL.replace("),", ")"), BSDL.replace("100)", "100,)"),
                     BSDL.replace("X)", "X,)").replace("(SECRET)", "(SECRET,)"),
                     BSDL.replace('"1 (', '", 1 (')]:
            with self.subTest(bsdl):
                self.run_board(self.board(svf, bsdl))

    def test_a_private_register_has_its_whole_length(self):
        svf = f"SIR 3 TDI (3); SDR 5008 TDI (A5) TDO (A5{'0' * 1250});"
        self.run_board(self.board(svf, BSDL.replace("[8]", "[5000]")))
        self.run_board(self.board(svf, BSDL.replace("[8]", "[5001]")), status=1)
        self.refused("check", self.board(svf, BSDL.replace("[8]", "[1048577]")),
                     saying="in.bsdl:9: .* from 1 to 1048576")

    def test_which_cell_of_a_three_level_pin_is_high_at_mid(self):
        marked = BSDL.replace("input", "observe_only", 1)
        for bsdl, number, cells in [(BSDL, 2, 0b01), (BSDL, 1, 0b10), (marked, 2, 0b10)]:
            self.run_board(self.board(f"SIR 3 TDI (1); SDR 2 TDI (0) TDO ({cells});", bsdl, number))


class Loops(Files):
    # The first try finds a 0 in BYPASS, and stops there. It leaves a 1 behind for the second.
    SECOND_TRY = """ENDDR DRPAUSE; SIR 3 TDI (7);
        LOOP {} ;
        RUNTEST DRPAUSE 2 TCK 1.00E-003 SEC;
        SDR 1 TDI (1) TDO (1);
        SIR 3 TDI (2);
        ENDLOOP ;
        SDR 32 TDI (0) TDO (0C810069);
    """

    def test_it_tries_until_tdo_is_right(self):
        few, many = (self.run_board(self.board(self.SECOND_TRY.format(n))) for n in (2, 1000))
        self.assertEqual(few["parts"]["jtag"]["cycles"], many["parts"]["jtag"]["cycles"])
        report = self.run_board(self.board(self.SECOND_TRY.format(1)), status=1)
        self.assertRegex(report["expectations"][0]["reason"],
                         "in.svf:4: TDO is wrong .* on try 1 of the LOOP of line 2")

    def test_a_bad_loop_is_refused_at_its_line(self):
        for svf, saying in [("LOOP 2;\nSIR 3 TDI (2);\n", ":2: .*no ENDLOOP .* of line 1"),
                            ("STATE IDLE;\nENDLOOP;", ":2: this ENDLOOP has no LOOP"),
                            ("LOOP 2;\nLOOP 2;", ":2: loops cannot nest"),
                            ("LOOP 0;", ":1: .*at least one try"),
                            ("LOOP 2;" + "STATE IDLE;" * 1001, "limit of 1000 steps")]:
            self.refused("check", self.board(svf), saying=saying)

    def test_files_from_impact_load(self):
        for name in ("impact-idcode.svf", "impact-erase.svf"):
            self.bitlane("check", self.board(self.outside("data/svf/" + name).read_bytes()))


if __name__ == "__main__":
    main()
