"""bitlane import: the board that a netlist becomes, and that a test can include and run it."""

import json
import random
import re

from harness import ROOT, Case, finding_ids, main
from netlists import Schematic, link_card, router_card

MAP = ROOT / "examples/schematic/router.map"
HEAD = "net,reference,pin,value\n"
LINK_TEST = """
    bitlane: 2
    include: [card.yaml]
    parts:
      source: {type: word-source, width: 10, pattern: random}
      sink: {type: word-sink, width: 10, compare: source}
    wires:
      - {from: CLK, to: source.clk}
      - {from: source.data, to: TX}
      - {from: RX, to: sink.data}
      - {from: RX_CLK, to: sink.clk}
    script:
      - set: {ENABLE: low}
      - wait: 50us
      - set: {ENABLE: z}
      - until: {cond: sink.locked == 1, timeout: 1ms}
      - wait: 100us
      - expect: LOCK == low
      - expect: sink.mismatches == 0
"""


class Importing(Case):
    def board(self, netlist, map_text=None):
        """The board's text with no comments, on one line. The report is left in self.report."""
        text = netlist.kicad() if isinstance(netlist, Schematic) else netlist
        flags = ["--map", self.write("card.map", map_text)] if map_text else []
        self.report = json.loads(self.bitlane("import", self.write("card.net", text), "-o",
                                              "card.yaml", "--json", *flags).stdout)
        self.notes = " ".join(self.report["notes"])
        return " ".join(re.sub(r"(?m)(^| )# ?.*", "", (self.dir / "card.yaml").read_text()).split())


class Cards(Importing):
    def test_a_link_carries_data_from_each_kind_of_netlist(self):
        card = link_card()
        old = card.kicad(5).replace("~{LOCK}", "~LOCK").replace("~{F}", "~F")
        for name, text in [("8", card.kicad()), ("5", old), ("csv", card.csv())]:
            with self.subTest(name):
                board = self.board(text)
                self.assertEqual(self.report, {"components": 8, "nets": 29, "unmodelled": ["J1"],
                                               "notes": []})
                self.assertIn("{from: U1.DO, to: U2.RI, coupling: dc}", board)
                self.assertIn("{from: Y1.out, to: [U1.TCLK, U2.REFCLK]}", board)
                self.assertIn("termination_ohms: 100", board)
                report = self.run_board(LINK_TEST)
                self.assertEqual(finding_ids(report), ["failsafe-missing"])
                self.assertGreater(report["parts"]["sink"]["words"], 3000)

    def test_swapped_legs_really_break_the_link(self):
        board = self.board(link_card(deserializer={"RI+": "/LINE_N", "RI-": "/LINE_P"}))
        self.assertIn("{from: U1.DO, to: U2.RI, invert: true, coupling: dc}", board)
        self.run_board(LINK_TEST, status=1)

    def test_a_router_card_switches_video_for_a_test_that_knows_only_its_nets(self):
        self.board(router_card(16).csv(), MAP.read_text())
        self.assertEqual(self.notes, "")
        report = self.run_board("""
            bitlane: 2
            include: [card.yaml]
            parts:
              camera: {type: sdi-source, format: 1080p60}
              monitor: {type: sdi-sink}
            wires:
              - {from: camera.out, to: SDI_IN11, channel: {coax: 50m}}
              - {from: SDI_OUT3, to: monitor.in}
            script:
              - U1.start: {}
              - U1.route: {input: 11, output: 3}
              - until: {cond: monitor.locked == 1, timeout: 2ms}
              - wait: 200us
              - expect: monitor.crc_errors == 0
              - expect: LOCK3 == high
              - U2.read: {register: INPUT, expect: 0x08}
            """)
        self.assertEqual(report["findings"], [])

    def test_a_processor_becomes_a_linux_host(self):
        board = self.board(router_card(1), MAP.read_text().replace("parts:", """parts:
  U3: {type: linux-host, spi_rate: 5MHz, pins: {SPI0_SCLK: SCLK, SPI0_D1: MOSI, SPI0_D0: MISO,
       SPI0_CS0: CS0, GPIO1_*: GPIO*, I2C0_*: "*"}}"""))
        for wire in ("{from: U3.SCLK, to: U1.SCLK}", "{from: U1.SDOUT, to: U3.MISO}",
                     "{from: U3.GPIO0, to: U1.RESET, pull: up}",
                     "{net: [U2.SDA, U3.SDA], pull: up}"):
            self.assertIn(wire, board)
        self.assertIn("no findings", self.bitlane("check", "card.yaml").stdout)

    def test_real_exports(self):
        for version in (5, 6, 9):
            self.board(self.outside(f"data/netlists/kicad{version}.net").read_text())
            self.assertEqual((self.report["components"], self.report["nets"]), (6, 6))
            self.assertEqual(sorted(self.report["unmodelled"]), "Q1 R1 R2 R3 R4 R5".split())

    def test_any_order_of_a_bus_is_kept_bit_for_bit(self):
        for seed in range(5):
            chance = random.Random(seed)
            cut = chance.randrange(10)
            order = chance.sample(range(10), 10) if seed % 2 else [*range(cut, 10), *range(cut)]
            rows = [f"D{bit},U1,ROUT{bit},AS1161\nD{bit},U2,TXDA[{order[bit]}],CYV15G0403TB\n"
                    for bit in range(10)]
            board = self.board(HEAD + "".join(chance.sample(rows, 10)))
            wires = re.findall(r"from: U1.ROUT([\d.]*), to: U2.TXDA([\d.]*)", board)
            found = {}
            for ends in wires:
                bits = [[int(n) for n in (end or "9..0").split("..")] for end in ends]
                found |= dict(zip(*(range(end[-1], end[0] + 1) for end in bits)))
            self.assertEqual(found, dict(enumerate(order)))
            self.assertEqual(len(wires), 1 + sum(b != a + 1 for a, b in zip(order, order[1:])))


class Pins(Importing):
    def test_names_as_people_draw_them(self):
        for part, names in {
            "AS1161": {"LOCKN": r"~{LOCK} ~LOCK /LOCK LOCK# nLOCK LOCK_N L\O\C\K\ lockn LOCK",
                       "RCKRFN": "RCKR/~{F} RCKR/FN RCKR{slash}~{F} RCK_R/F"},
            "CYV15G0404DXB-BGC": {"TXDA3": "TXDA[3] TXDA_3 TXDA03 TXDA(3)", "TCLK": "TCK",
                                  "RESET": "/RESET !RESET RESET_B RESET* RESETn"},
            "GX3190": {"SDI5": "SDI5 SDI5_P SDI005+ SDIP5", "SDIN": "SDIN", "P_RW": "P_R/~{W}"},
        }.items():
            cases = [(pin, name) for pin, written in names.items() for name in written.split()]
            board = self.board(HEAD + "".join(f"NET_{i},U{i},{name},{part}\n"
                                              for i, (_, name) in enumerate(cases)))
            for i, (pin, name) in enumerate(cases):
                self.assertRegex(board, rf"NET_{i}: U{i}\.{pin}\b", name)

    def test_ball_numbers_come_from_the_datasheets(self):
        for part, balls in {"CYV15G0403TB": {"V14": "TXDA3", "D02": "RESET", "G19": "SPDSELA"},
                            "CYV15G0404DXB": {"W17": "LFIA", "J1": "TXCTC1", "C9": "DATA7"},
                            "AS1161": {"E1": "LOCKN", "A3": "REFCLK", "G4": "ROUT9"},
                            "GX3190": {"AN15": "HOST_SP", "AM27": "P_ADD11"}}.items():
            board = self.board(HEAD + "".join(f"AT_{ball},U1,{ball},{part}\n" for ball in balls))
            for ball, pin in balls.items():
                self.assertRegex(board, rf"AT_{ball}: U1\.{pin}\b")

    def test_bsdl_has_the_same_balls(self):
        for part, text in [("cyv15g0403tb", "TXDA:(Y14,U12,W14,V14,U14,Y15,W15,V15,U15,U9)"),
                           ("cyv15g0404dxb", "REFCLKA:W18"), ("as1160", "TCK:F3"),
                           ("as1161", "RI:D2"), ("gx3190", "TDO:AL19")]:
            bsdl = self.bitlane("parts", part, "--bsdl").stdout
            self.assertIn(text, bsdl)
            balls = re.findall(r"[:(,]([A-Z]*\d+)\b", bsdl.split("PIN_MAP_STRING")[1].split(";")[0])
            self.assertEqual(len(balls), len(set(balls)))
            self.assertEqual(sum(ball.isdigit() for ball in balls) > 0, part == "as1160")

    def test_unknown_balls_need_a_map(self):
        netlist = HEAD + "CLK,U1,17,FIN24AMLX\nCLK,J1,1,Header\n"
        self.assertNotIn("fin24a", self.board(netlist))
        self.assertEqual(self.report["unmodelled"], ["U1", "J1"])
        self.assertIn("U1 is left out", self.notes)
        self.assertIn("CLK: {pin: U1.CKREF, outside: [J1.1]}",
                      self.board(netlist, "parts: {FIN24A: {type: fin24a, pins: {17: CKREF}}}"))

    def test_a_symbol_with_a_pin_on_the_wrong_ball(self):
        self.board("net,ref,pin,pin name,value\nA,U1,E2,~{LOCK},AS1161\n")
        self.assertIn("~{LOCK} on ball E2, where the datasheet has RCLK", self.notes)

    def test_similar_part_numbers_are_other_chips(self):
        self.board(HEAD + "A,U1,S1,FIN24AC\nA,U2,DEN,AS11601\nA,U3,DEN,BAS1160\nA,J1,1,AS1160\n")
        self.assertEqual(self.report["unmodelled"], ["U1", "U2", "U3", "J1"])

    def test_fin24a_data_pins_cross_between_two_chips(self):
        def link(a, b):
            return self.board(HEAD + "A,U1,DSO+/DSI-,FIN24A\nB,U1,DSO-/DSI+,\n"
                              f"{a},U2,DSO+/DSI-,FIN24A\n{b},U2,DSO-/DSI+,\n")
        self.assertIn("{net: [U1.DS, U2.DS], coupling: dc}", link("B", "A"))
        self.assertIn("{net: [U1.DS, U2.DS], invert: true, coupling: dc}", link("A", "B"))


class Passives(Importing):
    def test_resistors_to_rails(self):
        card = Schematic()
        card.add("U1", "CYV15G0403TB", {"SPDSELA": "A", "SPDSELB": "B", "SPDSELC": "C",
                                        "SPDSELD": "D", "RESET": "RESET_3V3", "VCC": "Net-(U1)"})
        for value, a, b in [("10k", "A", "+3.3V"), ("10K", "A", "GND"), ("0R", "B", "GND"),
                            ("1k", "C", "GND"), ("100k", "C", "+3.3V"), ("DNP", "D", "GND"),
                            ("4,7k", "RESET_3V3", "+3.3V")]:
            card.passive("R", value, a, b)
        card.add("FB1", "600R@100MHz", {"1": "+3.3V", "2": "Net-(U1)"})
        board = self.board(card)
        for text in ("{net: [U1.SPDSELA], pull: mid}", "pins: {SPDSELB: low}", "{VCC: 3.3V}",
                     "{net: [U1.SPDSELC], pull: down}", "{net: [U1.RESET], pull: up}"):
            self.assertIn(text, board)
        self.assertNotIn("[U1.SPDSELD]", board)
        self.assertIn("not fitted, and so left out: R6", self.notes)

    def test_a_pair_through_resistors_capacitors_and_a_split_termination(self):
        card = link_card(deserializer={"RI+": "FAR_P", "RI-": "FAR_N"})
        del card.components["R2"]
        card.pair("R", "10R", "/LINE", "MID")
        card.pair("C", "0.1uF 16V", "MID", "FAR")
        for value, a, b in [("49R9", "FAR_P", "TAP"), ("49R9", "FAR_N", "TAP"),
                            ("1k5", "FAR_P", "+3V3"), ("1k5", "FAR_N", "GND")]:
            card.passive("R", value, a, b)
        card.passive("C", "10n", "TAP", "GND")
        board = self.board(card)
        self.assertIn("{from: U1.DO, to: U2.RI, coupling: 100nF}", board)
        self.assertIn("termination_ohms: 99.8, failsafe: true", board)

    def test_a_part_that_only_passes_signals_on(self):
        netlist = HEAD + "A,Y1,OUT,40MHz\n+1V8,Y1,VDD,\nA,U9,A1,LSF0102\nB,U9,B1\nB,U1,TCLK,AS1160"
        self.assertIn("{from: Y1.out, to: U1.TCLK, shifter: true}",
                      self.board(netlist, "parts: {LSF: {shifts: [[A1, B1]]}}"))

    def test_fields_and_resistor_packs_as_kicad_writes_them(self):
        board = self.board("""(export (version "E") (components
            (comp (ref "U1") (value "Serializer") (fields (field (name "Footprint"))
                  (field (name "MPN") "AS1160-BCTT")))
            (comp (ref "RN1") (value "4k7")) (comp (ref "R1") (value "0") (property (name "dnp"))))
          (nets (net (code "1") (name "EN") (class "Default") (node (ref "R1") (pin "1"))
                     (node (ref "U1") (pin "C7") (pinfunction "~{PWDN}") (pintype "input"))
                     (node (ref "RN1") (pin "2") (pinfunction "R2.1")))
                (net (code "2") (name "+3V3") (node (ref "RN1") (pin "7") (pinfunction "R2.2")))
                (net (code "3") (name "GND") (node (ref "R1") (pin "2")))))""")
        self.assertIn("{net: [U1.PWDNN], pull: up}", board)
        self.assertEqual(self.report["unmodelled"], [])

    def test_oscillators(self):
        for value, rate in [("74.25 MHz", "74.25"), ("ASE-27.000MHZ-LC", "27"), ("74M25", "74.25")]:
            board = self.board(HEAD + f"EN,X1,1,{value}\nEN,J1,1,\nGND,X1,2,\nC,X1,3,\n2V5,X1,4,\n"
                               "C,U1,TCLK,AS1160\n")
            self.assertIn(f"X1: {{type: clock, rate: {rate}MHz, supply: 2.5V}}", board)
            self.assertIn("{from: X1.out, to: U1.TCLK}", board)
            self.assertIn("pin 3 is taken as", self.notes)


class Files(Importing):
    def test_tables_as_people_save_them(self):
        table = link_card().csv()
        plain = self.board(table)
        turned = "".join(";".join(reversed(row.split(","))) + "\r\n" for row in table.splitlines())
        for saved in (turned.encode("utf-16"), "A card\n\n" + table.replace(",", "\t") + "\n\n",
                      table.replace(HEAD, '"Net Name", "RefDes", "Pin No.", "Value"\n')):
            self.assertEqual(self.board(saved), plain)

    def test_nets_that_differ_only_in_case_get_a_note(self):
        self.board(HEAD + "Enable,U1,DEN,AS1160\nENABLE,J1,1,Header\n")
        self.assertIn("'Enable' and 'ENABLE' are not joined", self.notes)

    def test_odd_names_stay_text(self):
        card = Schematic()
        card.add("U1.A", "AS1160 \"x\"\nscript: []", {"DEN": "/a/$EN: {x}", "TCLK": "/b/CLK",
                                                      "SYNC1": "/c/CLK", "SYNC2": "1.5 # µ"})
        card.add("J$1", "]", {"1": "/a/$EN: {x}"})
        board = self.board(card)
        self.assertIn("b_CLK: U1_A.TCLK", board)
        self.assertEqual(list(json.loads(self.bitlane("check", "card.yaml", "--json",
                                                      status=1).stdout)["parts"]), ["U1_A"])

    def test_bad_netlists_leave_the_old_board(self):
        whole = link_card().kicad()
        self.write("card.yaml", "old")
        for text, saying in [
            (whole[:-30], r"in:\d+: .*cut short"), (whole + whole, "more after"),
            ("(kicad_sch (version 1))", "in:1: .*Export, Netlist"), ("<export/>", "XML"),
            ("(export " + "(a " * 40, "limit of 32"), ("", "in:1: .*net,reference,pin,value"),
            (whole.replace('"U2"', '"U1"'), "in:5: two components"), (HEAD, "no pin"),
            (HEAD + "A,U?,1,x\n", "in:2: .*annotate"), (HEAD + "A,U1,,x\n", "in:2: .*no pin"),
            (HEAD + "A,R1,1,4,7k\n", "in:2: .*quotes"), (HEAD + 'A,"R1,1\nB', "in:2: .*never ends"),
            (HEAD + "A,U1,1,x\nB,U1,1,x\n", "in:3: .*two nets"),
            (HEAD + "A,U1,1,x\nB,U1,2,y\n", "in:3: U1 is 'y'"),
            (HEAD + "A" * 1025 + ",U1,1,x\n", "limit of 1024"),
            (HEAD + "".join(f"A,R{n},1\n" for n in range(50001)), "in:50002: .*50000 components"),
        ]:
            self.refused("import", self.write("in", text), "-o", "card.yaml", saying=saying)
        self.assertEqual((self.dir / "card.yaml").read_text(), "old")
        self.refused("import", "in", "-o", "in", saying="in")
        self.refused("import", "in", saying="-o BOARD")

    def test_bad_maps(self):
        self.write("in", router_card(1).csv())
        for text, saying in [
            ("parts:\n  LMH0346: {type: reclocer}", "map:2: .*'reclocker'"),
            ("parts:\n  LMH0346: {type: reclocker, lock_tim: 1us}", "map:2: .*'lock_time'"),
            ("parts:\n  U200:\n    type: reclocker\n    pins: {SDI: loked}", "map:4: .*'locked'"),
            ("parts: {U1: {pins: {}}}", "map:1: .*needs a type"), ("rail: {}", "'rails'"),
            ("parts: {U1: {joins: [1, 2]}}", "pairs of pins"), ("rails: {VCORE: lots}", "map:1:"),
        ]:
            self.refused("import", "in", "-o", "out", "--map", self.write("map", text),
                         saying=saying)
        self.board(link_card(), "parts: {U77: {type: none}}")
        self.assertIn("no component has the reference or part number 'U77'", self.notes)


if __name__ == "__main__":
    main()
