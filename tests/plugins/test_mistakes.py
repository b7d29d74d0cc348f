"""A mistake in a part's code or tables, or a file that is no plug-in, is named in an error."""

import shutil

from harness import ROOT, Case, main
from plugins import EXPANDER, MISTAKES, built

CHAIN = """
    bitlane: 2
    params: {mistake: none}
    parts:
      source: {type: bit-source, rate: 1Gb/s}
      first:  {type: clumsy, mistake: $mistake}
      second: {type: clumsy, pins: {go: low}}
      sink:   {type: bit-sink, pattern: prbs7, file: out.bits}
    wires:
      - {from: source.out, to: first.in}
      - {from: first.out, to: second.in}
      - {from: second.out, to: sink.in}
    script: [wait: 1us, set: {first.go: high}, wait: 1us, expect: sink.errors == 0]
"""
CALLS = {
    "pin": "asks for the pin 'inn', which is not in its table; did you mean 'in'",
    "member": "asks for member 1 of the pin 'go', whose members are 0 to 0",
    "option": "asks for the option or argument 'mistke'.*did you mean 'mistake'",
    "counter": "shows counter 0, which is not a BL_COUNTER_STATE",
    "drive-input": "drives first.go, which its table says is an input",
    "drive-twice": "drives first.out twice",
    "early-read": "reads first.in outside the `run`",
    "silent-failure": "gives false from `build` and sets no error",
    "level-of-data": "asks for the steady level of first.in, which it reads as BL_DATA",
    "wave-of-control": "asks for the wave on first.go, which it does not read as BL_REFERENCE",
    "past": "drives first.out for 999 ns, which is 1 ns in the past",
    "future": "reads first.in past the end of the run that starts at 1 us",
    "no-delay": "forwards to first.out with no delay",
    "wide-gate": r"gives bl_forward_logic\(\) over 8 inputs",
    "late-samples": "reads first.in past the end of the run",
    "rule": "raises rule 3, which is not in its table",
    "late-node": r"calls bl_node_reads\(\), which is only for its `build` hook",
    "wait": r"calls bl_part_wait\(\) from a running node",
    "easy-call": r"calls bl_set\(\), which is only for a callback of the easy level",
    "event": "logs an event of kind 7",
    "no-rate": "times first.out by a clock that has no rate",
    "no-data": "drives first.out with NULL for its data",
    "bus-as-clock": "uses the bus first.bus as a clock",
    "bus-as-line": "uses the bus first.bus as a serial line",
}
EASY = {
    ('bl_set(node, "OUT"', 'bl_set(node, "OUY"'): "pin 'OUY'.*did you mean 'OUT'",
    ('bl_set(node, "OUT"', 'bl_set(node, "IN"'): "sets IN, which its table says is an input",
    ('bl_get(node, "IN"', 'bl_get(node, "OUT"'): "reads OUT, which is an output",
    ('clock = "SCK"', 'clock = "SCLK"'): "pin 'SCLK'.*did you mean 'SCK'",
    ('input = "MOSI"', 'input = "IN"'): "gives the bus IN as its SPI input, which must be one bit",
    ('input = "MOSI"', 'input = "MISO"'): "gives MISO as its SPI input, but.*it is an output",
    (".send =", ".mode = 4, .send ="): "gives SPI mode 4",
    ('bl_set(node, "OUT", byte)', "(void)byte, bl_after(node, 0, NULL)"): "a timer of 0",
    (".spi =", ".lasting_size = 1, .spi ="): "a `lasting_size` that is more than its `state_size`",
}
TABLES = {
    ('"spi-expander"', '"GX3190"'): "the type name 'GX3190' is taken by a built-in part",
    ('"spi-expander"', '"my part"'): "'my part' cannot name a part type",
    ('{"IN", 8', '{"IN", 33'): "in the type spi-expander, the pin 'IN' must be 1 to 32 bits wide",
    ('{"IN", 8', '{"CS", 8'): "the pin 'CS' is listed twice",
    ('{"IN", 8', '{"IN#", 8'): "the pin 'IN#' needs both a '#' and `letters` or a `count`",
    (".easy =", '.options = (struct bl_option[]){{"x", BL_OPTION_CHOICE}, {0}}, .easy ='):
        "the option 'x' is a choice, but has no `choices`",
    (".easy =", '.counters = (struct bl_counter_def[]){{"x", BL_COUNTER_GAUGE}, {0}}, .easy ='):
        "the counter 'x' must be a sum, a state, or a gauge of a type that has the `gauge` hook",
    (".easy =", '.rules = (struct bl_rule[]){{"x"}}, .easy ='): "`rules` and `rule_count`",
    (".easy =", '.rules = (struct bl_rule[]){{"Bad Id"}}, .rule_count = 1, .easy ='):
        "rule 0 needs a basis, and an id in small letters",
    (".easy =", '.verbs = (struct bl_verb[]){{"x"}, {0}}, .easy ='): "the verb 'x' has no `run`",
    ("BL_PLUGIN(&expander);", "const void *type = &expander.name; BL_CONTRACT_CALLS("
     "BL_PLUGIN_POINTER)"): "this library is not a Bitlane plug-in; its source needs the line",
}


class Mistakes(Case):
    def changed_expander(self, old, new):
        text = EXPANDER.read_text()
        self.assertIn(old, text)
        return built(self.write("part.c", text.replace(old, new, 1)), self.dir / "part.so")

    def against_changed_headers(self, *changes):
        shutil.copytree(ROOT / "include", self.dir / "include", dirs_exist_ok=True)
        for name, old, new in changes:
            header = self.dir / "include/bitlane" / name
            self.assertIn(old, header.read_text())
            header.write_text(header.read_text().replace(old, new))
        return built(EXPANDER, self.dir / "part.so", self.dir / "include")

    def test_a_broken_call_names_the_part_and_leaves_no_file(self):
        self.write("board.yaml", CHAIN)
        run = ["run", "board.yaml", "--plugin", built(MISTAKES)]
        for mistake, said in CALLS.items():
            with self.subTest(mistake):
                self.refused(*run, "--set", f"mistake={mistake}",
                             saying=r"^board.yaml:5: the code of first \(clumsy\) is at fault: it "
                             + said)
        self.refused(*run, "--set", "mistake=fail", saying="^the part gave up", status=3)
        self.refused(*run, "--set", "mistake=huge", saying="^out of memory", status=3)
        self.assertEqual([path.name for path in self.dir.iterdir()], ["board.yaml"])
        self.bitlane(*run)

    def test_mistakes_at_the_easy_level(self):
        for change, said in EASY.items():
            with self.subTest(said):
                self.refused("run", ROOT / "examples/part/board.yaml", "--plugin",
                             self.changed_expander(*change),
                             saying=r"the code of io \(spi-expander\) is at fault: .*" + said)

    def test_mistakes_in_tables(self):
        for change, said in TABLES.items():
            with self.subTest(said):
                self.refused("parts", "--plugin", self.changed_expander(*change),
                             saying="part.so: .*" + said)

    def test_a_wrong_default_is_not_blamed_on_the_board(self):
        plugin = self.changed_expander(
            ".easy =",
            '.options = (struct bl_option[]){{"x", BL_OPTION_TIME, "soon"}, {0}}, .easy =')
        self.refused("check", ROOT / "examples/part/board.yaml", "--plugin", plugin,
                     saying="the code of .* has a wrong default for x: 'soon' is not a time")

    def test_files_that_cannot_be_loaded(self):
        self.write("text.so", "not a library")
        self.refused("parts", "--plugin", "absent.so",
                     saying="^absent.so: cannot load the plug-in: No such file")
        self.refused("parts", "--plugin", "text.so", saying="must be a shared object")
        self.refused("parts", "--plugin", ".", saying="must be a shared object")
        self.refused("parts", "--plugin", "", saying="name is empty")
        self.refused("parts", env={"BITLANE_PLUGINS": "absent.so"},
                     saying="^BITLANE_PLUGINS: absent.so: cannot load")

    def test_two_plugins_with_one_name(self):
        shutil.copy(built(EXPANDER), self.dir / "first.so")
        self.refused("parts", "--plugin", "first.so", "--plugin", built(EXPANDER),
                     saying="expander.so: the type name 'spi-expander' is taken by first.so")

    def test_a_later_contract(self):
        plugin = self.against_changed_headers(("plugin.h", "BL_CONTRACT 1", "BL_CONTRACT 2"))
        self.refused("parts", "--plugin", plugin,
                     saying="built for part contract 2, but Bitlane .* has contract 1")

    def test_tables_are_read_at_the_size_that_the_plugin_has(self):
        """As will happen to every plug-in once a release has added a field."""
        header = (ROOT / "include/bitlane/part.h").read_text()
        start = header.index("    const char *letters;")
        plugin = self.against_changed_headers(
            ("part.h", header[start:header.index("};", start)], ""))
        self.bitlane("run", ROOT / "examples/part/board.yaml", "--plugin", plugin)


if __name__ == "__main__":
    main()
