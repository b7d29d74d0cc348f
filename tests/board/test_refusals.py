"""A wrong board gets its file, line, cause and fix, and one past a limit is refused."""

import os

import harness
from samples import BUS, LINK, LOGIC, script


class Refusals(harness.Case):
    def check(self, board, line, saying):
        with self.subTest(saying):
            self.write("b.yaml", board)
            self.refused("check", "b.yaml", saying=rf"^b\.yaml:{line}: (?!b\.yaml).*{saying}")

    def edits(self, board, *cases):
        for old, new, line, saying in cases:
            self.assertIn(old, board)
            self.check(board.replace(old, new, 1), line, saying)

    def test_nearest_names(self):
        self.edits(BUS,
                   ("wires", "wirse", 6, "did you mean 'wires'"),
                   ("word-sink", "word-snk", 5, "did you mean 'word-sink'"),
                   ("type: clock", "typ: clock", 3, "did you mean 'type'"),
                   ("rate:", "rat:", 3, "did you mean 'rate'"),
                   ("10MHz", "10MHx", 3, "did you mean 'MHz'"),
                   ("compare: src", "compare: scr", 5, "did you mean 'src'"),
                   ("sink.data", "sink.dta", 8, "did you mean '?data"),
                   ("sink.data", "snik.data", 8, "did you mean 'sink'"),
                   ("sink.data", "sink.data, pull: upp", 8, "did you mean 'up'"),
                   ("true}", "true, pins: {oe: hihg}}", 4, "did you mean 'high'"))

    def test_a_name_that_is_no_slip_gets_the_choices_and_not_a_guess(self):
        self.edits(BUS,
                   ("wires", "connections", 6, "use one of .*wires"),
                   ("10MHz", "10rpm", 3, "use one of MHz, GHz"),
                   ("word-sink", "oscilloscope", 5, "the nearest is"))

    def test_habits_from_other_languages(self):
        self.edits(BUS,
                   ("type: clock", "type:clock", 3, "needs a space after its colon"),
                   ("true}", "true, oe: high}", 4, r"strap it with pins: \{oe: LEVEL"),
                   ("sink.data", "sink.data, src.oe", 8, r"to: \[sink.data, src.oe\]"))

    def test_values(self):
        self.edits(BUS,
                   ("10MHz", "10", 3, "needs a unit"),
                   ("10MHz", "74,25MHz", 3, "decimal point"),
                   ("rate: 10MHz", "rate:10MHz", 3, "space after"),
                   (", rate: 10MHz", "", 3, "needs 'rate'"),
                   ("10MHz", "[10MHz]", 3, "must be a single value"),
                   ("width: 8", "width: 33", 4, "out of range.* 32"),
                   ("repeat: true", "repeat: maybe", 4, "not true or false"),
                   ("width: 8", "width: 8, width: 9", 4, "duplicate key 'width'"),
                   ("true}", "true, pins: {oe: high, OE: low}}", 4, "duplicate strap"),
                   ("true}", "true, pins: {oe: mid}}", 4, "not a three-level pin"),
                   ("true}", "true, pins: {oe: 2}}", 4, "does not fit in 1 bit"),
                   ("true}", "true, pins: {clk: low}}", 4, "wired to the output ref.out"),
                   ("words: [1, 2, 0x03, 0b100]", "file: absent.hex", 4, "absent.hex: cannot read"),
                   ("  sink:", "  a.b:", 5, "cannot name a part"))

    def test_wires(self):
        self.edits(BUS,
                   ("sink.data", "sink.data3..0", 8, "width mismatch"),
                   ("sink.data", "sink.data[7:0]", 8, r"write sink\.data7\.\.0, or put \"sink"),
                   ("sink.data", "sink", 8, "a dot between"),
                   (", to: sink.data", "", 8, "a wire is"),
                   ("to: sink.data", "to: []", 8, "two ends"))
        self.check(LINK.replace("sink: {type: bit-sink, pattern: prbs7}",
                                "sink: {type: bit-source, rate: 1GHz}")
                   .replace("sink.in", "sink.out"), 6, "two outputs")

    def test_the_file_as_a_whole(self):
        self.check("", 1, "bitlane: 2")
        self.check("bitlane: 1\n", 1, "no parts")
        self.check(f"```yaml\n{LINK}```", 1, "remove the lines")
        self.check("- 1\n", 1, "must be a map")
        self.edits(LINK,
                   ("bitlane: 1", "bitlane: 3", 1, "newer Bitlane"),
                   ("  sink", "\tsink", 4, "not tabs"),
                   ("1Gb/s", "${rate}", 3, r"\$\(name\)"),
                   ("1Gb/s", "*rate", 3, "no anchor"),
                   ("wires", "---\nwires", 6, "second YAML document"),
                   ("sink.in}", "sink.in", 6, "not valid YAML"))
        self.refused("check", "absent.yaml", saying="^absent.yaml: cannot read")

    def test_the_whole_script_is_checked_at_load(self):
        for step, saying in [
                ("wiat: 1us", "did you mean 'wait'"),
                ("wait 1us", "a step is"),
                ("sleep: 1us", "use one of .*wait"),
                ("until: sink.locked == 1", "{cond: sink.locked == 1, timeout: 5ms}"),
                ("expect: sink.errors == 0 and sink.locked == 1", "more than one comparison"),
                ("{wait: 1us, clear: sink}", "in one step"),
                ("expect: sink.erors == 0", "did you mean 'errors'"),
                ("expect: sink.errors = 0", "not a condition"),
                ("expect: sink.errors == few", "not a number"),
                ("expect: sink.in > z", "only be compared"),
                ("expect: {finding: bus-contetion}", "did you mean 'bus-contention'"),
                ("until: {cond: sink.locked == 1}", "needs 'timeout'"),
                ("always: {cond: sink.locked == 1, fro: 1us}", "did you mean 'for'"),
                ("set: {sink.in: low}", "wired to the output"),
                ("fault: {at: sink.in, cut: true, flip: 1}", "exactly one"),
                ("fault: {at: sink.in, ber: 2}", "out of range"),
                ("power: {src: of}", "did you mean 'o"),
                ("clear: snk", "did you mean 'sink'"),
                ("src.reset: {}", "has no verbs")]:
            self.check(LINK + script("wait: 1000s", step), 9, saying)
        self.check(LOGIC + script("play: [gate]"), 6, "cannot be played")
        self.check(LINK + "allow: [clock-mising]", 7, "did you mean 'clock-missing'")

    def test_parameters_and_repetition(self):
        params = "params: {n: 1, word: abc, loop: $(loop)1, list: [1]}\n"
        for step, saying in [("wait: $m", "use one of word, list, loop, n"),
                             ("wait: $(n/0)us", "divides by zero"),
                             ("wait: $(n+)us", "arithmetic"),
                             ("wait: $(word+1)us", "not a whole number"),
                             ("wait: $(0x7fffffffffffffff+n)us", "64 bits"),
                             ("wait: $(n", r"no '\)'"),
                             ("wait: $(list)us", "whole value"),
                             ("expect: sink.bits > $n", r"as \$\(n\)"),
                             ("{each: 0..3, wait: 1us}", "write 'each' as"),
                             ("{each: {i: 3}, wait: 1us}", "needs a range"),
                             ("{each: {i: 0..3:0}, wait: 1us}", "1 or more")]:
            self.check(LINK + params + script(step), 9, saying)
        self.check(LINK + params + script("wait: $loop"), 7, "in terms of itself")
        self.check(LINK.replace("bit-sink,", "bit-sink, each: {i: 0..1},"), 4, "duplicate part")

    def test_an_output_that_is_also_another_file(self):
        data = self.write("data.bits", b"\x55" * 64)
        os.link(data, self.dir / "link.bits")
        board = LINK.replace("pattern: prbs7", "file: data.bits", 1)
        for name in ["./data.bits", "link.bits", "b.yaml"]:
            self.check(board.replace("pattern: prbs7", f"file: {name}"), 4, "also an input")
        self.write("b.yaml", board.replace("pattern: prbs7", "file: new.bits"))
        self.refused("run", "b.yaml", "--vcd", "new.bits", saying=r"also an output \(b.yaml:4\)")
        self.refused("run", "b.yaml", "--junit", "data.bits", saying="--junit: .*also an input")
        self.assertEqual(data.read_bytes(), b"\x55" * 64)
        self.assertEqual(len(list(self.dir.iterdir())), 3)


if __name__ == "__main__":
    harness.main()
