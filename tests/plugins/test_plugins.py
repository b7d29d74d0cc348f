"""A user's part is a first-class one, for every command."""

import json
import shutil
import xml.etree.ElementTree as ElementTree

from harness import ROOT, Case, finding_ids, main
from plugins import EXPANDER, REPEATER, SAMPLES, built

PULSES = """
    bitlane: 1
    params: {width: 1us, allowed: []}
    parts:
      clock: {type: clock, rate: 1MHz}
      p: {type: one-shot, width: $width}
    wires: [{from: clock.out, to: p.T}]
    allow: $allowed
    script: [wait: 10us, expect: p.pulses == 10]
"""
LINK = ROOT / "examples/repeater/board.yaml"


class Plugins(Case):
    def setUp(self):
        super().setUp()
        self.samples = ["--plugin", built(SAMPLES)]
        self.write("pulses.yaml", PULSES)

    def test_a_board_alone_loads_nothing(self):
        shutil.copy(built(SAMPLES), self.dir / "one-shot.so")
        self.refused("run", "pulses.yaml", saying="unknown part type 'one-shot'.*--plugin FILE")

    def test_the_flag_and_the_variable_add_up(self):
        shutil.copy(built(SAMPLES), self.dir / "here.so")
        listed = self.bitlane("parts", "--plugin", "here.so", env={
            "BITLANE_PLUGINS": f":{built(EXPANDER)}:./here.so:{built(REPEATER)}"}).stdout
        self.assertRegex(listed, r"(?s)From here.so\n.*  one-shot +Stretches a pulse\n\n"
                                 r"From \S+expander.so\n  spi-expander .*\n  repeater ")
        self.bitlane("check", "pulses.yaml", env={"BITLANE_PLUGINS": "here.so"})
        self.bitlane("check", "pulses.yaml", "--plugin", "here.so")

    def test_parts_and_the_schema_describe_it(self):
        part = json.loads(self.bitlane("parts", "One-Shot", "--json", *self.samples).stdout)
        self.assertEqual([pin["name"] for pin in part["pins"]], ["T", "CLR", "Q"])
        self.assertEqual({row["id"]: row["severity"] for row in part["findings"]},
                         {"retriggered": "error", "cut-short": "warning",
                          "input-floating": "error"})
        self.assertRegex(self.bitlane("parts", "one-shot", *self.samples).stdout,
                         r"width +Of the pulse \[time; default 1us\]")
        schema = self.bitlane("parts", "--schema", *self.samples).stdout
        for word in ('"one-shot"', '"retriggered"', '"look_after"'):
            self.assertIn(word, schema)
            self.assertNotIn(word, self.bitlane("parts", "--schema").stdout)

    def test_its_finding_fails_a_run_and_reaches_every_report(self):
        report = self.run_board(self.dir / "pulses.yaml", *self.samples, "--set", "width=2us",
                                "--html", "r.html", "--junit", "r.xml", "--vcd", "r.vcd", status=1)
        finding, = report["findings"]
        self.assertEqual([finding[key] for key in ("id", "part", "count", "reference")],
                         ["retriggered", "p", 9, "Table 9"])
        for word in ("retriggered", "T rose while Q was high.", "one-shot", "--plugin"):
            self.assertIn(word, (self.dir / "r.html").read_text())
        failure, = ElementTree.parse(self.dir / "r.xml").iter("failure")
        self.assertIn("T rose", ElementTree.tostring(failure, "unicode"))
        self.assertIn(" T $end", (self.dir / "r.vcd").read_text())
        self.assertRegex(self.bitlane("run", "pulses.yaml", *self.samples, "--set", "width=2us",
                                      status=1).stdout, r"(?s)pulses 10.*error +retriggered +p")

    def test_its_finding_can_be_allowed(self):
        run = ["run", "pulses.yaml", *self.samples, "--set", "width=2us", "--set"]
        self.bitlane(*run, "allowed=[retriggered]")
        self.bitlane(*run, "allowed=[{finding: retriggered, max: 8}]", status=1)
        self.refused(*run, "allowed=[retrigered]", saying="did you mean 'retriggered'")

    def test_it_has_supplies_verbs_and_built_in_findings(self):
        report = self.run_board("""
            bitlane: 2
            parts: {p: {type: one-shot, supplies: {vcc: 5V}}}
            script: [wait: 1us, p.fire: {}, wait: 2us, p.fire: {look_after: 2us}]
        """, *self.samples, status=1)
        self.assertEqual(finding_ids(report), ["input-floating", "supply-out-of-range"])
        self.assertEqual([row["ok"] for row in report["expectations"]], [True, False])

    def test_a_sweep_runs_it_and_notices_another_build(self):
        shutil.copy(built(SAMPLES), self.dir / "part.so")
        widths = ",".join(f"{width}ns" for width in range(100, 1000, 100))
        sweep = ["sweep", "pulses.yaml", "--plugin", "part.so", "--param", f"width={widths}",
                 "--threads", "2", "--out", "results", "--csv", "out.csv", "--show", "p.pulses"]
        self.bitlane(*sweep)
        self.assertEqual(len((self.dir / "out.csv").read_text().splitlines()), 10)
        with open(self.dir / "part.so", "ab") as plugin:
            plugin.write(b"changed")
        self.refused(*sweep, saying="a sweep with a different part.so")

    def test_no_output_may_replace_a_plugin(self):
        shutil.copy(built(SAMPLES), self.dir / "part.so")
        self.refused("run", "pulses.yaml", "--plugin", "part.so", "--vcd", "part.so",
                     saying="part.so.*--plugin")

    def test_the_repeater_opens_a_closed_eye(self):
        flags = ["--plugin", built(REPEATER), "--set", "length=2us"]
        self.assertTrue(self.same_every_way(LINK, *flags)["ok"])
        direct = LINK.read_text().replace("middle.in, channel: {fr4: 25in}", "sink.in, channel: "
                                          "{fr4: 50in}").replace("  - {from: middle.out", "#")
        self.run_board(direct, *flags, status=1)

    def test_link_down_is_traced_through_it(self):
        cut = LINK.read_text().replace("script:", "script:\n  - fault: {at: middle.in, cut: true}")
        finding, = self.run_board(cut, "--plugin", built(REPEATER), status=1)["findings"]
        self.assertEqual(finding["id"], "link-down")
        self.assertIn("middle.in", finding["message"])

    def test_its_explain_hook_names_the_cause(self):
        board = """
            bitlane: 2
            parts:
              source: {type: bit-source, rate: 100Mb/s, pattern: prbs7}
              middle: {type: line-buffer}
              sink: {type: bit-sink, pattern: prbs7}
            wires: [{from: source.out, to: middle.in}, {from: middle.out, to: sink.in}]
            script: [wait: 20us, STEP, wait: 100us]
            """
        flags = ["--plugin", built(ROOT / "tests/plugins/explaining.c")]
        self.assertEqual(self.run_board(board.replace("STEP", "wait: 1us"), *flags)["findings"], [])
        for step, cause in [("set: {middle.EN: low}", "middle is disabled"),
                            ("fault: {at: middle.in, cut: true}", "middle.in")]:
            finding, = self.run_board(board.replace("STEP", step), *flags, status=1)["findings"]
            self.assertEqual(finding["id"], "link-down")
            self.assertIn(cause, finding["message"])


if __name__ == "__main__":
    main()
