"""Schematics as people really draw them: nothing is guessed in silence, and mistakes are found."""

import json

from harness import Case, main
from netlists import Schematic, link_card

HOTLINK = "+3V3,U1,VCC,CYV15G0403TB;GND,U1,GND;"


def six_chip_card():
    """A sound card on several sheets. An FPGA, U9, is on every bus."""
    card = link_card()
    fpga = {}

    def to_fpga(net):
        fpga[f"IO_{len(fpga)}"] = net
        return net

    card.add("U3", "CYV15G0403TB-BGXC", {
        **{f"TXDA[{i}]": to_fpga(f"/tx/D{i}") for i in range(10)}, "VCC": "/tx/VCC_SER",
        "GND": "GND", "REFCLKA+": "/REF_P", "REFCLKA-": "/REF_N", "SPDSELA": "/tx/SPEED",
        "OUTA1+": "/tx/SER_P", "OUTA1-": "/tx/SER_N", "~{RESET}": to_fpga("/tx/~{RESET}")})
    card.add("U4", "CYV15G0404DXB-BGC", {
        **{f"RXDB{i}": to_fpga(f"/rx/D{i}") for i in range(8)}, "VCC": "+3V3", "GND": "GND",
        "REFCLKB_P": "/REF_P", "REFCLKB_N": "/REF_N", "SPDSELB": "/rx/SPEED", "INSELB": "/rx/SEL",
        "INB1+": "/rx/SER_P", "INB1-": "/rx/SER_N", "/RESET": to_fpga("/rx/~{RESET}")})
    card.add("Y2", "148.5MHz", {"OUT+": "/REF_P", "OUT-": "/REF_N", "VDD": "+3V3", "GND": "GND"})
    card.add("RN1", "10k", {"common": "+3V3", "R1": "/tx/SPEED", "R2": "/rx/SPEED",
                            "R3": "/rx/SEL", "R4": None})
    card.passive("R", "0R dnp", "/rx/SEL", "GND")
    card.add("E1", "600R@100MHz", {("1", ""): "+3V3", ("2", ""): "/tx/VCC_SER"})
    card.add("TP1", "148.5MHz", {("1", ""): "/REF_P"})
    rails = "VCC_IN1 VCC_IN2 VCC_OUT1 VCC_OUT2 VCC_25_A VCC_25_REF_CLK VCC_25_VCO0 VCC_25_VCO1 " \
            "VCC_25_VCO2 VCC_VCO_DIGITAL VDD_25 VDDIO_D"
    card.add("U5", "GX3190-CBE3", {
        **dict.fromkeys(rails.split(), "V2P5"), "VDD_18": "+1V8", "HOST_S/~{P}": "V2P5",
        **{pin: to_fpga(f"/xpt/{pin}") for pin in ("S_CS", "SCLK", "SDIN")}, "P_CS#": "GND",
        "SDI7+": "/xpt/IN_P", "SDI7-": "/xpt/IN_N", "SDO3+": "/xpt/OUT_P", "SDO3-": "/xpt/OUT_N",
        "REF_CLK_IN": "XIN", "REF_CLK_OUT": "XOUT"})
    card.add("Y3", "27MHz", {("1", ""): "XIN", ("2", ""): "XOUT"})
    card.pair("C", "4u7", "/tx/SER", "/xpt/IN")
    card.pair("C", "4u7", "/xpt/OUT", "/rx/SER")
    fin24a = {"VDDP": "+1V8", "VDDS": "+2V8", "VDDA": "+2V8", "S1": "+1V8", "S2": "+1V8"}
    card.add("U6", "FIN24AMLX", {
        **fin24a, "DIRI": "+1V8", "CKREF": to_fpga("PCLK"), "STROBE": "PCLK", "CKSO+": "CK_P",
        "CKSO-": "CK_N", "DSO+/DSI-": "DS_P", "DSO-/DSI+": "DS_N"})
    card.add("U7", "FIN24AMLX", {**fin24a, "DIRI": "GND", "CKSI+": "CK_P", "CKSI-": "CK_N",
                                 "DSO-/DSI+": "DS_P", "DSO+/DSI-": "DS_N"})
    card.add("U9", "XC7A35T", fpga)
    return card


class Habits(Case):
    def review(self, netlist, map_text=None):
        """The findings. The board is left in self.board, and the notes in self.notes."""
        if isinstance(netlist, Schematic):
            netlist = netlist.kicad()
        elif not netlist.startswith(("(", "net,")):
            netlist = "net,reference,pin,value\n" + netlist.replace(";", "\n")
        flags = ["--map", self.write("card.map", map_text)] if map_text else []
        self.notes = " ".join(json.loads(self.bitlane(
            "import", self.write("card.net", netlist), "-o", "card.yaml", "--json",
            *flags).stdout)["notes"])
        self.board = (self.dir / "card.yaml").read_text()
        report = json.loads(self.bitlane("check", "card.yaml", "--json", status=None).stdout)
        return {row["id"]: row["message"] for row in report["findings"]}

    def finds(self, netlist, finding, *words):
        found = self.review(netlist)
        self.assertEqual(list(found), [finding])
        for word in words:
            self.assertIn(word, found[finding])

    def test_a_sound_card_with_all_six_chips_is_clean(self):
        card = six_chip_card()
        for text in (card.kicad(5), card.kicad(9), card.csv()):
            self.assertEqual(self.review(text), {})
            self.assertEqual(self.notes, "Marked as not fitted, and so left out: R4.")
            for wire in ("{from: U3.OUTA1, to: U5.SDI7, coupling: 4.7uF}", "rx_D: U4.RXDB",
                         "{from: Y2.out, to: [U3.REFCLKA, U4.REFCLKB]}",
                         "{net: [U4.INSELB], pull: up}"):
                self.assertIn(wire, self.board)

    def test_one_mistake_on_that_card_is_one_finding(self):
        for reference, changes, finding, net in [
            ("U4", {"INSELB": "GND"}, "wrong-strap", "GND"),
            ("RN1", {"R3": None}, "input-floating", "SEL"),
            ("U4", {"INB1-": None}, "pair-broken", "rx_SER_P"),
            ("U4", {"REFCLKB_N": None}, "pair-broken", "REF_P"),
            ("U4", {"REFCLKB_P": "/REF_N", "REFCLKB_N": "/REF_P"}, "pair-swapped", "REF_P"),
            ("U7", {"CKSI+": "CK_N", "CKSI-": "CK_P"}, "pair-swapped", "CK_P"),
            ("U5", {"SDI7+": "/tx/SER_P", "SDI7-": "/tx/SER_N"}, "wrong-coupling", "SER_P"),
            ("U5", {"HOST_S/~{P}": "+3V3"}, "absolute-maximum", "+3V3"),
            ("U4", {"/RESET": "+1V8"}, "logic-level", "+1V8"),
            ("RN1", {"common": "+5V"}, "absolute-maximum", "SPEED"),
            ("U4", {"RXDB1": "/rx/D0"}, "bus-contention", "rx_D0"),
        ]:
            with self.subTest(changes):
                card = six_chip_card()
                value, pins = card.components[reference]
                card.components[reference] = (value, [(number, name, changes.get(name, old))
                                                      for number, name, old in pins])
                self.finds(card, finding, net)

    def test_the_types_of_pins_with_no_model(self):
        for version in (5, 9):
            card = link_card({"DEN": "/ON"})
            card.add("U8", "74LVC2G04", {"A": "/ON", "Y": None})
            self.assertEqual(self.review(card.kicad(version)), {})
            card.types["U8", "A"] = "input"
            self.finds(card.kicad(version), "input-floating", "U1.DEN (net ON)")
            card.add("U9", "74LVC2G04", {"Y": "/ON"})
            card.types["U9", "Y"] = "output"
            self.assertEqual(self.review(card.kicad(version)), {})
            card.types["U8", "A"] = "output"
            self.finds(card.kicad(version), "bus-contention", "U8.1, U9.1")
        for enable, found in [("+3V3", ["bus-contention"]), ("/TX0", [])]:
            card = link_card(deserializer={"REN": enable})
            card.add("U8", "74LVC1G04", {"Y": "/RX3"})
            card.types["U8", "Y"] = "output"
            self.assertEqual(list(self.review(card)), found)

    def test_a_protection_diode_drives_nothing(self):
        card = link_card({"DEN": "/ON"})
        card.add("D1", "PESD3V3", {"K": "/ON", "A": "GND"})
        self.finds(card, "input-floating", "U1.DEN (net ON)")

    def test_a_test_outlives_a_change_to_the_schematic(self):
        self.write("test.yaml", "{bitlane: 2, include: [card.yaml], script: "
                                "[set: {ENABLE: low}, wait: 1us, expect: ENABLE == low]}")
        card = link_card()
        self.review(card)
        self.bitlane("run", "test.yaml")
        card.components["U17"] = card.components.pop("U1")
        self.review(card.kicad(5).replace("/ENABLE", "/link/ENABLE"))
        self.assertIn("pin: U17.PWDNN", self.board)
        self.bitlane("run", "test.yaml")

    def test_a_rail_is_known_by_any_supply_pin(self):
        card = link_card({"DEN": "/ON"})
        card.passive("R", "10k", "/ON", "RETURN")
        card.add("U8", "LM1117", {"GND": "RETURN"})
        card.types["U8", "GND"] = "power_in"
        self.finds(card, "wrong-strap", "U1.DEN (net ON) is held low")

    def test_a_frequency_in_a_value_makes_no_oscillator(self):
        for row in ("C,TP1,1,27MHz", "C,J1,1,REF IN 27MHz", "C,U2,PA1,STM32 48MHz"):
            self.review(HOTLINK + "C,U1,REFCLKA+;" + row)
            self.assertNotIn("type: clock", self.board)

    def test_ways_to_say_that_a_part_is_not_fitted(self):
        for value in ("10k dnp", "0R/NC", "10k (DNI)", "Do not fit", "NF"):
            self.review(HOTLINK + f"A,U1,SPDSELA;A,R1,1,{value};GND,R1,2")
            self.assertIn("left out: R1", self.notes)
        self.review("net,ref,pin,value,fitted\nA,U1,DEN,AS1160,yes\nA,R1,1,1k,No\nA,C1,1,10 nF,")
        self.assertIn("left out: R1.", self.notes)
        self.review(HOTLINK + ";".join(f"A,R{i},1,DNP" for i in range(1, 400)))
        self.assertIn("R399.", self.notes)

    def test_the_map_places_the_resistors_of_a_network(self):
        pack = HOTLINK + "+3V3,RN1,1,10k;A,RN1,8;A,U1,SPDSELA"
        self.review(pack)
        self.assertIn("RN1: the names of its pins", self.notes)
        self.review(pack, "parts: {RN1: {joins: [[1, 8]]}}")
        self.assertIn("{net: [U1.SPDSELA], pull: up}", self.board)

    def test_a_divider_lowers_a_level(self):
        clock = (HOTLINK + "+5V,Y1,VDD,27MHz;O,Y1,OUT;O,R1,1,1k;C,R1,2;C,U1,REFCLKA+;"
                 "GND,R2,2;C,R2,1,")
        self.assertEqual(self.review(clock + "2k"), {})
        self.assertIn("R1 is taken as part of a divider", self.notes)
        self.finds(clock + "100k", "absolute-maximum", "5 V")

    def test_a_sign_before_a_name_makes_no_rail(self):
        self.review(HOTLINK + "+LINE,U1,OUTA1+;-LINE,U1,OUTA1-")
        self.assertIn("LINE: {pin: U1.OUTA1, legs:", self.board)

    def test_each_guess_has_a_note(self):
        for rows, note in [
            ("Z\u00fcrich,U1,WREN;Zu\u0308rich,J1,1", "are not joined"),
            ("5\u00b5s,U1,WREN;5\u03bcs,J1,1", "are not joined"),
            ("Z\u00fcrich,U1,WREN", "is named Zurich"),
            ("~{GO},U1,RESET;GO,U1,WREN", "'GO' is named GO_2"),
            ("3V3_SYNC,U1,WREN", "'3V3_SYNC' is taken as a rail"),
            ("A,U1,WREN;A,R1,1,R_US;GND,R1,2", "R1: 'R_US' is not a value"),
            ("A,U2A,DEN,AS1160;B,U2B,TCLK,AS1160", "U2A and U2B are taken as two parts"),
            ("+3V3,U2,AGND,AS1160", "ground pin AGND is on +3V3"),
            ("+3V3,R1,1,0R;GND,R1,2", "R1 shorts"),
            ("GND,Y1,OE,27MHz;C,Y1,OUT;C,U1,REFCLKA+", "its OE is grounded"),
        ]:
            with self.subTest(rows):
                self.review(HOTLINK + rows)
                self.assertIn(note, self.notes)
        self.review("net,ref,pin,pin name,value\n+3V3,U1,C15,VCC,CYV15G0403TB")
        self.assertIn("VCC on ball C15, where the datasheet has SPDSELD", self.notes)


if __name__ == "__main__":
    main()
