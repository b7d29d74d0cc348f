"""Which points a sweep runs, what it says of each, and the forms that it says it in."""

import csv
import os
import struct
import xml.etree.ElementTree as xml

from harness import ROOT, main
from sweeps import BOARD, SweepCase


class Points(SweepCase):
    def test_each_point_is_the_run_with_its_params_and_seed(self):
        result = self.sweep("--param", "rate=100Mb/s,1Gb/s", "--param", "ber=0,0.001",
                            "--seed", "4..5", "--set", "length=200us", status=1)
        self.assertFalse(result["ok"])
        wanted = [(rate, ber, seed) for rate in ("100Mb/s", "1Gb/s") for ber in ("0", "0.001")
                  for seed in (4, 5)]
        self.assertEqual(len(result["points"]), 8)
        for number, (point, (rate, ber, seed)) in enumerate(zip(result["points"], wanted), 1):
            run = self.run_board(self.dir / "board.yaml", "--set", f"rate={rate}", "--set",
                                 f"ber={ber}", "--set", "length=200us", "--seed", seed, status=None)
            del run["wall_s"]
            run.update(point=number, params={"rate": rate, "ber": ber}, seed=seed, files=[])
            if ber != "0":
                run["reason"] = "sink.errors == 0"
            self.assertEqual(point, run)

    def test_threads_change_nothing(self):
        grid = ("--param", "ber=0.001,0.002", "--seed", "1..12")
        self.assertEqual(self.sweep(*grid, "--threads", 1), self.sweep(*grid, "--threads", 7))

    def test_values(self):
        for written, values in {
            "a, b c ,d": ["a", "b c", "d"],
            "1..4": ["1", "2", "3", "4"],
            "0..10:4": ["0", "4", "8"],
            "0x10..0x12": ["16", "17", "18"],
            "3..1,7": ["3", "2", "1", "7"],
            "10..0:-5": ["10", "5", "0"],
            "-0.3..0.1:0.1": ["-0.3", "-0.2", "-0.1", "0", "0.1"],
            "0in..20in:10in": ["0in", "10in", "20in"],
            "0..20in:10": ["0in", "10in", "20in"],
            "800mV..1.2V:0.2V": ["800mV", "1000mV", "1200mV"],
            "1GHz..1.5GHz:250MHz": ["1GHz", "1.25GHz", "1.5GHz"],
            "500 µs..1ms:250us": ["500µs", "750µs", "1000µs"],
            "85C..-40C:125C": ["85C", "-40C"],
            "9007199254740993..9007199254740994": ["9007199254740993", "9007199254740994"],
            "../a.y4m,1/../b.y4m": ["../a.y4m", "1/../b.y4m"],
            "[1, 2],{a: 1, b: [0..3]}": ["[1, 2]", "{a: 1, b: [0..3]}"],
        }.items():
            with self.subTest(written):
                points = self.sweep("--param", f"note={written}", status=0)["points"]
                self.assertEqual([point["params"]["note"] for point in points], values)

    def test_an_invalid_point_is_reported_and_the_rest_run(self):
        for values, invalid in (("1Gb/s,fast,2Gb/s", 1), ("fast,1Gb/s,2Gb/s", 0)):
            points = self.sweep("--param", f"rate={values}", status=2)["points"]
            self.assertEqual([point["ok"] for point in points], [i != invalid for i in range(3)])
            self.assertRegex(points[invalid]["error"], r"^board.yaml:4: rate: 'fast'")
        self.refused("sweep", "board.yaml", "--param", "rate=1Gb/s,fast",
                     saying=r"^board.yaml:4: .*\(point 2\)")

    def test_refusals(self):
        self.write("typo.yaml", BOARD.replace("bit-sink", "bit-snk"))
        self.refused("sweep", "typo.yaml", "--seed", "1..9", "--out", "out",
                     saying="^typo.yaml:5: .*'bit-sink'")
        os.mkfifo(self.dir / "pipe.yaml")
        self.refused("sweep", "pipe.yaml", "--seed", "1..9", saying="cannot be a pipe")
        for flags, saying in {
            "": "nothing to vary",
            "--param flips": "is not NAME=A,B,C",
            "--param flps=1,2": "unknown parameter 'flps'; did you mean 'flips'",
            "--param flips=1,,2": "--param flips: a value is empty",
            "--param flips=1..x": "'x' is not a number",
            "--param flips=1..5:0": "never reaches",
            "--param flips=1..5:-1": "never reaches",
            "--param length=1us..5in:1us": "not units of one kind",
            "--param flips=1 --param flips=2": "given twice",
            "--param flips=1 --set flips=2": "given twice",
            "--param flips=0..100000": "100001 points pass the limit of 100000",
            "--param ber=0..1:1e-300": "pass the limit of 100000",
            "--param flips=-9223372036854775807..9223372036854775807": "pass the limit",
            "--param flips=1..1000 --seed 1..101": "101000 points pass the limit of 100000",
            "--seed 1.5": "--seed: '1.5' is not a whole number",
            "--seed 1 --shard 0/2": "K from 1",
            "--seed 1 --shard 3/2": "K from 1",
            "--seed 1 --show sink.erors": "did you mean 'sink.errors'",
            "--seed 1 --plot map.gif": "must end in .png or .svg",
            "--seed 1 --csv ./board.yaml": "is also an input",
        }.items():
            with self.subTest(flags):
                self.refused("sweep", "board.yaml", "--out", "out", *flags.split(), saying=saying)
        self.assertFalse((self.dir / "out").exists())


class Files(SweepCase):
    def test_each_point_has_its_own(self):
        self.write("line.bits", b"kept")
        grid = ("--param", "length=70us,150us", "--set", "record=line.bits")
        for folder, flags in ((self.dir, ()), (self.dir / "a" / "b", ("--out", "a/b"))):
            files = [point["files"] for point in self.sweep(*grid, *flags, status=0)["points"]]
            self.assertEqual(files, [["point-1/line.bits"], ["point-2/line.bits"]])
            sizes = [(folder / name).stat().st_size for name, in files]
            self.assertEqual(sizes[1] - sizes[0], 1000)
        self.assertEqual((self.dir / "line.bits").read_bytes(), b"kept")

    def test_two_of_one_name_stay_apart(self):
        self.write("board.yaml", """
            bitlane: 1
            parts:
              source: {type: bit-source, rate: 1Gb/s, pattern: prbs7}
              a: {type: bit-sink, file: a/line.bits}
              b: {type: bit-sink, file: b/line.bits}
              c: {type: bit-sink, file: /dev/null}
            wires: [{from: source.out, to: [a.in, b.in, c.in]}]
            script: [wait: 1us]
            """)
        self.assertEqual(self.sweep("--seed", 1, "--out", "out", status=0)["points"][0]["files"],
                         ["point-1/line.bits", "point-1/2-line.bits"])


class Views(SweepCase):
    def rows(self, *flags, status=None):
        self.sweep(*flags, "--csv", "out.csv", status=status)
        with open(self.dir / "out.csv", newline="", encoding="utf-8") as file:
            return list(csv.reader(file))

    def test_table(self):
        done = self.bitlane("sweep", "board.yaml", "--param", "flips=0,1", status=1)
        self.assertEqual(done.stdout.splitlines(), [
            "point  flips  verdict  sink.errors  reason",
            "1      0      pass     0",
            "2      1      fail     1            sink.errors == 0",
            "",
            "1 passed, 1 failed"])
        self.assertEqual(done.stderr, "")

    def test_csv(self):
        self.assertEqual(
            self.rows("--param", "flips=0,1", "--show", "sink.errors", "--show", "sink.bits"),
            [["point", "flips", "seed", "verdict", "sink.errors", "sink.bits", "reason"],
             ["1", "0", "0", "pass", "0", "10000", ""],
             ["2", "1", "0", "fail", "1", "10000", "sink.errors == 0"]])
        self.assertLessEqual({"source.bits", "sink.locked"}, set(self.rows("--seed", 1)[0]))

    def test_csv_cells_never_become_formulas(self):
        formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", '=HYPERLINK("x")', "-inf"]
        plain = ["-5", "-1e-3", 'say "a";=b', "two\nlines"]
        rows = self.rows("--param", "note=" + ",".join(formulas + plain))
        self.assertEqual([row[1] for row in rows[1:]], ["'" + text for text in formulas] + plain)

    def texts_of_map(self, *flags):
        self.sweep(*flags, "--plot", "map.svg")
        return [text.text for text in xml.parse(self.dir / "map.svg").findall(".//{*}text")]

    def test_heat_map(self):
        texts = self.texts_of_map("--param", "length=10us,20us", "--param", "rate=1Gb/s,3Gb/s",
                                  "--param", "flips=0,1", "--show", "sink.bits")
        self.assertEqual(texts[:10], ["30000", "60000", "10000", "20000", "10us", "20us", "length",
                                      "1Gb/s", "3Gb/s", "rate"])
        self.assertEqual(self.texts_of_map("--param", "note=<script>,b", "--param", "ber=0,0.1",
                                           "--param", "flips=0,1")[:5],
                         ["100%", "100%", "50%", "50%", "<script>"])

    def test_trace_against_eq(self):
        self.write("board.yaml", (ROOT / "examples" / "long-trace.yaml").read_bytes())
        rows = self.rows("--param", "trace=12in,40in", "--param", "eq=0,3", "--set", "length=1ms",
                         "--show", "xpt.SDI5.ber", "--show", "xpt.SDI5.eq", status=1)[1:]
        self.assertEqual([(row[4], float(row[5]) < 1e-12, row[6]) for row in rows],
                         [("pass", True, "0"), ("pass", True, "3"),
                          ("fail", False, "0"), ("pass", True, "3")])
        self.assertRegex(rows[2][7], "^link-down on monitor")

    def test_heat_map_of_any_shape(self):
        for grid in (("--seed", 1), ("--seed", "1..200", "--show", "sink.errors")):
            self.sweep(*grid, "--plot", "map.PNG", status=0)
            png = (self.dir / "map.PNG").read_bytes()
            self.assertEqual(png[1:4], b"PNG")
            self.assertLess(max(struct.unpack(">II", png[16:24])), 4000)

    def test_a_view_that_cannot_be_written_is_refused_first(self):
        self.refused("sweep", "board.yaml", "--param", "length=80000s", "--csv", "no/out.csv",
                     saying="no/out.csv")


if __name__ == "__main__":
    main()
