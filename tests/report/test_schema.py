"""The JSON Schema of board files takes what the loader takes, and refuses typical mistakes."""

import json
import os
import sys

from harness import ROOT, Case, main
from manual import PAGES, blocks_of
from plugins import example_flags

try:
    import jsonschema
    import yaml
except ImportError:
    # Debian's packages are only on the path of Debian's interpreter.
    if sys.executable == "/usr/bin/python3":
        raise
    os.execv("/usr/bin/python3", ["/usr/bin/python3", "-B", *sys.argv])

PARTS = """
  ref: {type: clock, rate: 27MHz}
  xpt: {type: gx3190}
  src: {type: bit-source, rate: 1Gb/s}
  ser: {type: cyv15g0403tb}
"""


class EditorLoader(yaml.SafeLoader):
    """Editors read YAML 1.2, in which `off` and `on` are text."""

    yaml_implicit_resolvers = {first: resolvers for first, resolvers
                               in yaml.SafeLoader.yaml_implicit_resolvers.items()
                               if first not in ("o", "O")}


def board(part="", rest=""):
    return f"bitlane: 1\nparts:{PARTS}  {part}\n{rest}\n"


def step(text):
    return board(rest=f"script:\n  - {text}")


GOOD = [
    board("a: {type: CLOCK, rate: 74.25 mhz/1.001, ppm: -1e2}"),
    board("a: {type: cyv15g0404dxb, pins: {spdsela: MID, TXDA7..0: 0x1F}, supplies: {vcc: 3.3V}}"),
    board("a: {type: sdi-source, pattern: Noise, repeat: YES}"),
    board("a: {type: $t, rate: $(n)MHz}", "params: {t: clock, n: 27}"),
    board("a: {type: as1160, pins: $straps}", "params: {straps: {DEN: high}}"),
    board("a$(i): {each: {i: 0..3}, type: word-sink, width: $(i+1)}"),
    board(rest="wires: [{from: src.out, to: [xpt.SDI0], channel: [fr4: 2in, coax: 1m]}]"),
    board(rest="allow: [RESET-MISSING, {finding: host-timing, part: xpt, max: 2}]"),
    step("wait: 250 µs"),
    step("wait: 0"),
    step("power: {xpt: off}"),
    step("xpt.reset:"),
    step("xpt.route: {input: 0..1, output: [4, 0x5]}"),
    step("{each: {p: [ser, xpt]}, do: [$(p).reset: {}, wait: 1us]}"),
    step("fault: {at: src.out, ber: 1e-6, for: 1ms}"),
]

BAD = [
    "parts:" + PARTS,
    board(rest="wire: []"),
    board("a: {type: clok, rate: 1MHz}"),
    board("a: {type: clock}"),
    board("a: {type: clock, rate: 27}"),
    board("a: {type: clock, rate: 27ms}"),
    board("a: {type: Clock, rate: 1MHz, speed: 3}"),
    board("a: {type: word-sink, width: 99}"),
    board("a: {type: sdi-source, pattern: stripes}"),
    board("a: {type: sdi-source, repeat: maybe}"),
    board("a: {type: as1160, pins: {DENN: high}}"),
    board("a: {type: as1160, pins: {DEN: hi}}"),
    board("a: {type: as1160, supplies: {VXX: 3.3V}}"),
    board(rest="wires: [{from: src.out}]"),
    board(rest="wires: [{from: src, to: xpt.SDI0}]"),
    board(rest="wires: [{from: src.out, to: xpt.SDI0, coupling: rf}]"),
    board(rest="wires: [{from: src.out, to: xpt.SDI0, channel: {fr4: 20}}]"),
    board(rest="allow: [reset-mising]"),
    step("wiat: 1ms"),
    step("wait: 5"),
    step("{wait: 1ms, clear: src}"),
    step("expect: src.bits = 0"),
    step("until: {cond: src.bits > 0}"),
    step("xpt.rout: {input: 1, output: 2}"),
    step("xpt.route: {input: 1, ouptut: 2}"),
    step("fault: {cut: true}"),
]


class Schema(Case):
    def setUp(self):
        super().setUp()
        self.schema = json.loads(self.bitlane("parts", "--schema").stdout)

    def faults(self, text):
        validator = jsonschema.Draft7Validator(self.schema)
        return [fault.message for fault in validator.iter_errors(yaml.load(text, EditorLoader))]

    def assert_valid(self, paths):
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                self.assertEqual(self.faults(path.read_text()), [])

    def test_it_is_a_schema_and_offers_every_type(self):
        jsonschema.Draft7Validator.check_schema(self.schema)
        types = [row["type"] for row in json.loads(self.bitlane("parts", "--json").stdout)]
        offered = self.schema["definitions"]["part"]["properties"]["type"]["anyOf"][0]["enum"]
        self.assertEqual(offered, types)

    def test_every_example(self):
        self.schema = json.loads(self.bitlane("parts", "--schema", *example_flags()).stdout)
        self.assert_valid([*ROOT.glob("examples/**/*.yaml"), *ROOT.glob("bench/*.yaml")])

    def test_the_manuals_pieces_of_boards(self):
        pieces = [(page.name, block) for page in PAGES for block in blocks_of(page.read_text())
                  if block.language == "yaml" and not block.remark
                  and "BL_PLUGIN(" not in page.read_text()]  # such a page makes its own types
        self.assertTrue(pieces)
        for name, block in pieces:
            piece = yaml.load(block.text, EditorLoader) or {}
            whole = {"script": piece} if isinstance(piece, list) else piece
            with self.subTest(f"{name}:{block.line}"):
                self.assertEqual(self.faults(json.dumps({"bitlane": 1, **whole})), [])

    def test_the_outside_boards(self):
        self.assert_valid(list(self.outside("boards").glob("*.yaml")))

    def test_it_agrees_with_the_loader(self):
        for text in GOOD + BAD:
            with self.subTest(text):
                self.bitlane("check", self.write("board.yaml", text),
                             status=None if text in GOOD else 2)
                self.assertEqual(self.faults(text) == [], text in GOOD, self.faults(text))


if __name__ == "__main__":
    main()
