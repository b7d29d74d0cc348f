"""What `run`, `check` and `parts` print and write."""

import json
import os
import pty
import select
import shutil
import signal
import subprocess
from xml.etree import ElementTree

import harness
from samples import BUS, CONTENTION, LINK, script
from waveforms import read_vcd


class Reports(harness.Case):
    FAILING = CONTENTION + script("wait: 1us", "expect: one.words > 0", "expect: one.words < 2")

    def test_json_fields(self):
        report = self.run_board(LINK, "--for", "1us")
        self.assertEqual(list(report), ["bitlane", "ok", "simulated_s", "wall_s", "parts",
                                        "findings", "expectations", "notes"])
        self.assertEqual((report["bitlane"], report["ok"]), (1, True))
        self.assertIs(type(report["parts"]["sink"]["bits"]), int)

    def test_summary(self):
        done = self.bitlane("run", self.write("b.yaml", self.FAILING), status=1)
        for line in [r"error  bus-contention  \w+  at ", r"  ok +line 11 +one.words > 0 +actual",
                     r"  FAIL +line 12 +one.words < 2",
                     "FAIL .* 1 of 2 expectations failed, 1 error",
                     r" +1 us simulated in .*x .*real time"]:
            self.assertRegex(done.stdout, "(?m)^" + line)
        self.assertNotIn("\033", done.stdout)
        self.assertEqual(done.stderr, "")

    def test_junit_keeps_text_as_text(self):
        name = os.fsdecode(b'<b>&"\x01\xff\xc3\xa9.yaml')
        self.write(name, self.FAILING)
        self.bitlane("run", name, "--junit", "out.xml", "--json", status=1)
        suite = ElementTree.parse(self.dir / "out.xml").find("testsuite")
        self.assertEqual((suite.get("name"), suite.get("tests"), suite.get("failures")),
                         ('<b>&"??é.yaml', "4", "2"))
        failed = [case.get("name") for case in suite if case.find("failure") is not None]
        self.assertRegex("|".join(failed), r"^line 12: one.words < 2\|bus-contention on \w+$")

    def test_a_full_disk_is_the_hosts_failure(self):
        board = self.write("b.yaml", BUS + script("wait: 1ms"))
        for flag in ["--junit", "--vcd"]:
            self.refused("run", board, flag, "/dev/full", status=3, saying="No space left")

    def test_wrong_flags(self):
        board = self.write("b.yaml", BUS)
        for flags, saying in [("--for 5", "--for: .*needs a unit"), ("--for 0", "more than 0"),
                              ("--threads 0", "--threads: .*1 to 256"), ("--seed x", "--seed"),
                              ("--slice edg", "--slice"), ("--vcd-window 1us..", "need --vcd"),
                              ("--vcd v --vcd-window 2us..1us", "does not end after"),
                              ("--vcd v --vcd-signals src.dta", "did you mean '?data"),
                              ("--vcd v --vcd-signals x*", "matches no pin"),
                              ("--html --json", "--html needs a value"),
                              ("--json out.json", "'out.json' is one word too many"),
                              ("--junit no/such.xml", "cannot write")]:
            self.refused("run", board, *flags.split(), saying=saying)
        self.refused("coverage", ".", saying="is a folder")
        self.assertIn("--vcd-trigger", self.bitlane("help", "run").stdout)
        self.assertEqual(len(list(self.dir.iterdir())), 1)


class Waveforms(harness.Case):
    BOARD = BUS + script("wait: 420ns", "set: {src.oe: low}", "wait: 80ns")

    def test_every_pin_in_use_whatever_the_slice(self):
        report = self.same_every_way(self.BOARD, "--vcd", "a.vcd", outputs=["a.vcd"])
        self.assertEqual(report["parts"], self.run_board(self.BOARD)["parts"])
        changes = read_vcd(self.dir / "a.vcd")
        self.assertEqual(sorted(changes), ["ref.out", "sink.clk", "sink.data", "src.clk",
                                           "src.data", "src.oe"])
        self.assertEqual(changes["sink.clk"][-9:],
                         [(50000 * edge, str(edge % 2)) for edge in range(1, 10)])
        self.assertEqual([(round(time, -4), bits) for time, bits in changes["sink.data"][-5:]],
                         [(100000, "00000010"), (200000, "00000011"), (300000, "00000100"),
                          (400000, "00000001"), (420000, "zzzzzzzz")])

    def test_chosen_signals_in_a_window(self):
        self.run_board(self.BOARD, "--vcd", "a.vcd", "--vcd-signals", "ref,sink.data2..1",
                       "--vcd-signals", "r*.OUT", "--vcd-window", "120ns..250ns")
        self.assertEqual(read_vcd(self.dir / "a.vcd"), {
            "ref.out": [(120000, "0"), (150000, "1"), (200000, "0")],
            "sink.data2_1": [(120000, "01")]})

    def test_a_lane(self):
        self.write("line.bits", b"\x0d")
        self.run_board(LINK.replace("pattern: prbs7", "file: line.bits, repeat: true", 1),
                       "--for", "8ns", "--vcd", "a.vcd", "--vcd-window", "500ps..")
        self.assertEqual([(time // 1000, bit) for time, bit in
                          read_vcd(self.dir / "a.vcd")["sink.in"]],
                         [(0, "1"), (1, "0"), (2, "1"), (4, "0")])

    def test_gtkwave_reads_the_same(self):
        if not shutil.which("vcd2fst"):
            self.skipTest("GTKWave's vcd2fst is absent")
        self.run_board(self.BOARD, "--vcd", "a.vcd")
        for command in ["vcd2fst a.vcd a.fst", "fst2vcd a.fst -o b.vcd"]:
            subprocess.run(command.split(), cwd=self.dir, check=True, capture_output=True)
        self.assertEqual(read_vcd(self.dir / "b.vcd"), read_vcd(self.dir / "a.vcd"))


class Interruption(harness.Case):
    def test_ctrl_c_on_a_terminal(self):
        self.write("b.yaml", BUS.replace("10MHz", "10kHz").replace("compare: src", "file: o.hex")
                   + script("wait: 80000s", "expect: sink.words > 0"))
        terminal, its_end = pty.openpty()
        with subprocess.Popen([harness.BITLANE, "run", "b.yaml", "--json", "--junit", "o.xml"],
                              cwd=self.dir, stdout=subprocess.PIPE, stderr=its_end) as run:
            self.addCleanup(os.close, terminal)
            self.addCleanup(os.close, its_end)
            bar = os.read(terminal, 200) if select.select([terminal], [], [], 60)[0] else b""
            run.send_signal(signal.SIGINT)
            report = json.loads(run.stdout.read())
        self.assertRegex(bar, rb"\r\[.*\] +\d+% .* simulated")
        self.assertEqual((run.returncode, report["ok"]), (1, False))
        self.assertEqual(report["notes"][-1]["text"], "the run was interrupted")
        self.assertEqual(len((self.dir / "o.hex").read_text().split()),
                         report["parts"]["sink"]["words"])
        self.assertEqual(ElementTree.parse(self.dir / "o.xml").getroot().get("failures"), "2")
        self.assertEqual(len(list(self.dir.iterdir())), 3)


class Check(harness.Case):
    def test_runs_nothing_and_writes_nothing(self):
        earlier = self.write("o.hex", "earlier")
        self.write("b.yaml", BUS.replace("compare: src", "file: o.hex")
                   + script("wait: 80000s", "expect: sink.words == 0"))
        self.assertEqual(self.bitlane("check", "b.yaml").stdout,
                         "OK  b.yaml: 3 parts, 3 wires, 2 steps, no findings\n")
        self.assertEqual((earlier.read_text(), len(list(self.dir.iterdir()))), ("earlier", 2))


class Parts(harness.Case):
    def test_one_type(self):
        clock = json.loads(self.bitlane("parts", "CLOCK", "--json").stdout)
        self.assertEqual([(pin["name"], pin["direction"]) for pin in clock["pins"]],
                         [("out", "out")])
        self.assertEqual([row["name"] for row in clock["options"] if row["required"]], ["rate"])
        self.refused("parts", "clokc", saying="did you mean 'clock'")
        self.refused("parts", "clock", "--registers", saying="no such file")

    def test_the_text_of_every_type_names_all_that_its_json_has(self):
        types = json.loads(self.bitlane("parts", "--json").stdout)
        listing = self.bitlane("parts").stdout
        self.assertGreater(len(types), 4)
        for row in types:
            self.assertIn(f"\n  {row['type']} ", listing)
            text = self.bitlane("parts", row["type"]).stdout
            for section in ["options", "supplies", "verbs", "counters", "findings", "fidelity"]:
                for item in row[section]:
                    self.assertIn("\n  " + (item.get("name") or item["id"]), text)


if __name__ == "__main__":
    harness.main()
