"""Draws small schematics, and exports them as KiCad and spreadsheets do."""

import csv
import io
import itertools


class Schematic:
    def __init__(self):
        self.components = {}
        self.types = {}  # of KiCad's pins, by (reference, name); the others are passive
        self.counts = {letter: itertools.count(1) for letter in "RC"}

    def add(self, reference, value, pins):
        """`pins` gives each pin's net, or None. A key is a name, or (number, name)."""
        self.components[reference] = (value, [
            (*(key if isinstance(key, tuple) else (str(number), key)), net)
            for number, (key, net) in enumerate(pins.items(), 1)])

    def passive(self, letter, value, a, b):
        self.add(f"{letter}{next(self.counts[letter])}", value, {("1", ""): a, ("2", ""): b})

    def pair(self, letter, value, a, b):
        for leg in "PN":
            self.passive(letter, value, f"{a}_{leg}", f"{b}_{leg}")

    def nets(self):
        nets = {}
        for reference, (_, pins) in self.components.items():
            for number, name, net in pins:
                nets.setdefault(net or f"unconnected-({reference}-Pad{number})", []).append(
                    (reference, number, name))
        return nets

    def kicad(self, version=8):
        """Version 5 has few quotes, and the pins' names only among its symbols."""
        def word(text):
            is_bare = version == 5 and text and not set(text) & set(' ()"')
            return text if is_bare else '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

        lines = [f"(export (version {word('D' if version == 5 else 'E')})", "  (components"]
        for reference, (value, _) in self.components.items():
            lines.append(f"    (comp (ref {word(reference)}) (value {word(value)})"
                         + (f" (libsource (lib card) (part {reference}))" if version == 5 else "")
                         + ")")
        lines[-1] += ")"
        if version == 5:
            lines.append("  (libparts")
            for reference, (_, pins) in self.components.items():
                lines.append(f"    (libpart (lib card) (part {reference}) (pins")
                lines += [f"      (pin (num {number}) (name {word(name or '~')}) "
                          f"(type {self.types.get((reference, name), 'passive')}))"
                          for number, name, _ in pins]
                lines[-1] += "))"
            lines[-1] += ")"
        lines.append("  (nets")
        for code, (net, nodes) in enumerate(self.nets().items(), 1):
            lines.append(f"    (net (code {word(str(code))}) (name {word(net)})")
            lines += [f"      (node (ref {word(reference)}) (pin {word(number)})"
                      + (f" (pinfunction {word(name)})" if name and version > 5 else "")
                      + (f" (pintype {word(self.types.get((reference, name), 'passive'))})"
                         if version > 5 else "") + ")"
                      for reference, number, name in nodes]
            lines[-1] += ")"
        return "\n".join(lines) + "))\n"

    def csv(self):
        """Pins go by their names, where they have them."""
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(["net", "reference", "pin", "value"])
        for reference, (value, pins) in self.components.items():
            table.writerows([net or "", reference, name or number, value]
                            for number, name, net in pins)
        return text.getvalue()


def link_card(serializer=None, deserializer=None):
    """An AS1160 that sends a connector's bus to an AS1161. The arguments rewire some pins."""
    card = Schematic()
    power = {"AVDD": "+3V3", "DVDD": "+3V3", "AGND": "GND", "DGND": "GND"}
    card.add("U1", "AS1160-BCTT", {
        **{f"DIN{i}": f"/TX{i}" for i in range(10)}, "TCLK": "/CLK", "TCKR/~{F}": "+3V3",
        "SYNC1": "/~{LOCK}", "SYNC2": "GND", "DEN": "+3V3", "~{PWDN}": "/ENABLE",
        "DO+": "/LINE_P", "DO-": "/LINE_N", **power, **(serializer or {})})
    card.add("U2", "AS1161-BCTT", {
        **{f"ROUT[{i}]": f"/RX{i}" for i in range(10)}, "REFCLK": "/CLK", "RCKR/~{F}": "+3V3",
        "~{LOCK}": "/~{LOCK}", "REN": "+3V3", "/PWDN": "+3V3", "RCLK": "/RX_CLK",
        "RI+": "/LINE_P", "RI-": "/LINE_N", **power, **(deserializer or {})})
    card.add("Y1", "40MHz", {"EN": "+3V3", "GND": "GND", "OUT": "Net-(Y1-OUT)", "VDD": "+3V3"})
    card.add("J1", "Conn_02x12", {(str(n), ""): net for n, net in enumerate(
        [f"/{side}{i}" for side in ("TX", "RX") for i in range(10)] + ["/RX_CLK", "GND"], 1)})
    card.passive("R", "33", "Net-(Y1-OUT)", "/CLK")
    card.passive("R", "100R", "/LINE_P", "/LINE_N")
    card.passive("R", "4k7", "/ENABLE", "+3V3")
    card.passive("C", "100n", "+3V3", "GND")
    return card


def router_card(size):
    """Sockets, equalisers, a GX3190, reclockers and drivers, with a processor and an expander."""
    card = Schematic()
    lanes = {}
    for n in range(size):
        card.add(f"J{100 + n}", "BNC", {("1", ""): f"SDI_IN{n}", ("2", ""): "GND"})
        card.passive("C", "4.7uF", f"SDI_IN{n}", f"N${n}1")
        card.passive("R", "75", f"SDI_IN{n}", "GND")
        card.passive("C", "4.7uF", f"N${n}2", f"N${n}3")
        card.passive("R", "37R4", f"N${n}3", "GND")
        card.add(f"U{100 + n}", "LMH0344SQ", {
            "SDI": f"N${n}1", "~{SDI}": f"N${n}2", "SDO": f"EQ{n}_P", "~{SDO}": f"EQ{n}_N",
            "~{CD}": f"CD{n}", "BYPASS": "GND", "VCC": "+3V3", "VEE": "GND"})
        card.pair("C", "4.7uF", f"EQ{n}", f"XI{n}")
        lanes |= {f"SDI{n}": f"XI{n}_P", f"~{{SDI{n}}}": f"XI{n}_N",
                  f"SDO{n}": f"XO{n}_P", f"~{{SDO{n}}}": f"XO{n}_N"}
        card.pair("C", "4.7uF", f"XO{n}", f"RI{n}")
        card.add(f"U{200 + n}", "LMH0346SQ", {
            "SDI": f"RI{n}_P", "~{SDI}": f"RI{n}_N", "SDO": f"RO{n}_P", "~{SDO}": f"RO{n}_N",
            "LOCK_DETECT": f"LOCK{n}", "SD/~{HD}": f"SD{n}", "VCC": "+3V3", "VEE": "GND"})
        card.add(f"U{300 + n}", "LMH0302SQ", {
            "SDI": f"RO{n}_P", "~{SDI}": f"RO{n}_N", "SDO": f"N${n}4", "~{SDO}": f"N${n}5",
            "SD/~{HD}": f"SD{n}", "VCC": "+3V3", "VEE": "GND"})
        card.passive("R", "75", f"N${n}4", "+3V3")
        card.passive("R", "75", f"N${n}5", "+3V3")
        card.passive("C", "4.7uF", f"N${n}4", f"SDI_OUT{n}")
        card.add(f"J{200 + n}", "BNC", {("1", ""): f"SDI_OUT{n}", ("2", ""): "GND"})
    rails = "VCC_IN1 VCC_IN2 VCC_OUT1 VCC_OUT2 VCC_25_A VCC_25_REF_CLK VCC_25_VCO0 VCC_25_VCO1 " \
            "VCC_25_VCO2 VCC_VCO_DIGITAL VDD_25 VDDIO_D"
    card.add("U1", "GX3190-CBE3", {
        **lanes, "HOST_S/~{P}": "+2V5", "~{P_CS}": "GND", "~{S_CS}": "XPT_CS", "SCLK": "SPI_CLK",
        "SDIN": "SPI_MOSI", "SDOUT": "SPI_MISO", "~{RESET}": "XPT_RESET", "UPDATE_EN0": "TAKE",
        "REF_CLK_IN": "XIN", "REF_CLK_OUT": "XOUT", **dict.fromkeys(rails.split(), "+2V5"),
        "VDD_18": "VCORE", "GND": "GND"})
    card.add("Y1", "27MHz", {("1", ""): "XIN", ("2", ""): "XOUT"})
    card.passive("R", "10k", "XPT_RESET", "+2V5")
    card.add("U2", "PCA9554APW", {
        "SCL": "SCL", "SDA": "SDA", "A0": "+3V3", "A1": "GND", "A2": "GND", "VDD": "+3V3",
        "VSS": "GND", **{f"IO{n}": f"LOCK{n}" for n in range(min(size, 8))}})
    card.passive("R", "2k2", "SCL", "+3V3")
    card.passive("R", "2k2", "SDA", "+3V3")
    card.add("U3", "AM3352", {
        "SPI0_SCLK": "SPI_CLK", "SPI0_D1": "SPI_MOSI", "SPI0_D0": "SPI_MISO", "SPI0_CS0": "XPT_CS",
        "GPIO1_0": "XPT_RESET", "GPIO1_1": "TAKE", "I2C0_SCL": "SCL", "I2C0_SDA": "SDA"})
    return card
