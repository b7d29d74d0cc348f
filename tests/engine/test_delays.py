"""Flight time: `delay` on a wire, a channel's own, and the GX3190's by path."""

import json

from harness import ROOT, Case, finding_ids, main, seeds
from random_board import RandomBoard
from waveforms import read_vcd

NS = 1000


def board(parts, wires, script, version=2):
    return json.dumps({"bitlane": version, "parts": parts, "wires": wires, "script": script})


def line(script, version=2, rate="1Gb/s", **wire):
    return board({"source": {"type": "bit-source", "rate": rate, "pattern": "prbs23"},
                  "sink": {"type": "bit-sink", "compare": "source"}},
                 [{"from": "source.out", "to": "sink.in", **wire}], script, version)


class Traced(Case):
    def trace(self, text, signals, status=0):
        self.report = self.run_board(text, "--vcd", "out.vcd", "--vcd-signals", signals,
                                     status=status)
        self.changes = read_vcd(self.dir / "out.vcd")

    def first_rise(self, pin, after=0):
        return next(time for time, bits in self.changes[pin] if bits == "1" and time > after)


class Wires(Traced):
    def test_a_clock_a_bus_and_a_line_arrive_as_they_left(self):
        parts = {"ref": {"type": "clock", "rate": "100MHz"},
                 "words": {"type": "word-source", "width": 8},
                 "bits": {"type": "bit-source", "rate": "1Gb/s"},
                 "sink": {"type": "word-sink", "width": 8}, "end": {"type": "bit-sink"}}
        delays = {("ref.out", "sink.clk"): 12 * NS, ("words.data", "sink.data"): 33001,
                  ("bits.out", "end.in"): 250 * NS}
        wires = [{"from": a, "to": b, "delay": f"{ps}ps"} for (a, b), ps in delays.items()]
        wires.append({"from": "ref.out", "to": "words.clk"})
        script = [{"wait": "1us"}, {"expect": "sink.clk.delay_s == 12ns"}]
        self.trace(board(parts, wires, script), ",".join(pin for ends in delays for pin in ends))
        for (sent, arrived), delay in delays.items():
            later = [(time + delay, bits) for time, bits in self.changes[sent]
                     if 0 < time < 700 * NS]
            self.assertGreater(len(later), 50)
            self.assertEqual([change for change in self.changes[arrived]
                              if delay < change[0] < 700 * NS + delay], later)

    def test_delays_add_from_wire_to_wire_and_count_from_whichever_end_drives(self):
        parts = {name: {"type": "tri-state", "width": 1, "delay": "1ns", "pins": {"in": "high"}}
                 for name in "abc"}
        parts.update({name: {"type": "gate", "op": "or"} for name in "xyz"})
        wires = [{"from": f"{a}.out", "to": f"{b}.a"} for a, b in zip("abc", "xyz")]
        wires += [{"net": ["a.out", "b.out"], "delay": "10ns"},
                  {"net": ["b.out", "c.out"], "delay": "5ns"}]
        script = [{"set": {f"{name}.oe": "low" for name in "abc"}}]
        for name in "abc":
            script += [{"wait": "50ns"}, {"set": {f"{name}.oe": "high"}},
                       {"wait": "50ns"}, {"set": {f"{name}.oe": "low"}}]
        self.trace(board(parts, wires, script), "x.a,y.a,z.a")
        for began, expected in (51, [0, 10, 15]), (151, [10, 0, 5]), (251, [15, 5, 0]):
            self.assertEqual([self.first_rise(f"{name}.a", began * NS - 1) / NS - began
                              for name in "xyz"], expected)

    def test_any_two_ends_of_one_wire_are_its_delay_apart(self):
        parts = {"ref": {"type": "clock", "rate": "1MHz"},
                 **{name: {"type": "gate", "op": "or"} for name in "xyz"}}
        wires = [{"net": ["x.a", "ref.out", "y.a"], "delay": "7ns"},
                 {"from": "y.a", "to": "z.a", "delay": "1ns"}]
        script = [{"expect": f"{pin}.delay_s == {ns}ns"}
                  for pin, ns in (("x.a", 7), ("y.a", 7), ("z.a", 8), ("ref.out", 0))]
        self.run_board(board(parts, wires, script))

    def test_a_fault_at_the_output_travels_and_one_at_the_input_does_not(self):
        for pin, silent_at in ("source.out", 1300), ("sink.in", 1000):
            script = [{"wait": "1us"}, {"fault": {"at": pin, "cut": True, "for": "100ns"}},
                      {"wait": "200ns"}, {"fault": {"at": "source.out", "flip": 1}},
                      {"wait": "1us"}]
            self.trace(line(script, delay="300ns"), "sink.in")
            self.assertEqual([time for time, bits in self.changes["sink.in"] if bits == "z"],
                             [0, silent_at * NS])

    def test_a_delay_past_the_limit_is_refused(self):
        for delay, saying in ("11ms", "10 ms"), ("-1ns", "delay"), ("5", "delay"):
            self.refused("check", self.write("b.yaml", line([], delay=delay)), saying=saying)

    def test_skew_breaks_a_hold_time(self):
        """The AS1160 needs 4 ns of hold, and the source changes 10 ns after the clock."""
        parts = {"ref": {"type": "clock", "rate": "50MHz"},
                 "source": {"type": "word-source", "width": 10},
                 "tx": {"type": "as1160", "pins": {"TCKRFN": "high", "DEN": "high",
                                                   "SYNC1": "low", "SYNC2": "low"}}}
        script = [{"set": {"tx.PWDNN": "low"}}, {"wait": "50us"}, {"set": {"tx.PWDNN": "high"}},
                  {"wait": "12us"}]
        for skew, findings in ("6ns", []), ("6.1ns", ["data-timing"]):
            wires = [{"from": "ref.out", "to": "source.clk"},
                     {"from": "ref.out", "to": "tx.TCLK", "delay": skew},
                     {"from": "source.data", "to": "tx.DIN"}]
            report = self.run_board(board(parts, wires, script), status=None)
            self.assertEqual(finding_ids(report), findings)


class Channels(Case):
    def delay_of(self, version, **wire):
        report = self.run_board(line([{"wait": "2us"}], version, "270Mb/s", **wire))
        return report["channels"]["sink.in"]["delay_s"], report["parts"]["sink"]["lock_time_s"]

    def test_a_cable_takes_time_only_in_format_2(self):
        """Coax at 82% of the speed of light takes 4.07 ns a metre."""
        none, at_once = self.delay_of(1, channel={"coax": "30m"})
        flight, later = self.delay_of(2, channel={"coax": "30m"})
        self.assertEqual(none, 0)
        self.assertAlmostEqual(flight, 122e-9, delta=0.5e-9)
        self.assertAlmostEqual(later - at_once, flight, delta=1e-12)
        both, _ = self.delay_of(2, channel={"coax": "30m"}, delay="10ns")
        self.assertAlmostEqual(both, flight + 10e-9, delta=1e-12)

    def test_bonded_lanes_tear_when_a_cable_is_longer(self):
        example = ROOT / "examples" / "bonded-lanes.yaml"
        report = self.run_board(example, "--set", "cableD=9.5m", status=1)
        self.assertEqual(report["parts"]["sink"]["compared"], 0)
        self.assertEqual(report["parts"]["far"]["decode_errors"], 0)


class Compare(Case):
    def test_bits_are_found_and_counted_after_the_longest_channel(self):
        """32 segments of 10 km take 1.6 ms."""
        script = [{"wait": "1.7ms"}, {"fault": {"at": "source.out", "flip": 3}}, {"wait": "1.7ms"}]
        sink = self.run_board(line(script, delay="1.6ms"))["parts"]["sink"]
        self.assertEqual(sink["mismatches"], 3)
        self.assertAlmostEqual(sink["latency_s"], 1.6e-3, delta=1e-9)
        self.assertAlmostEqual(sink["compared"], 1.8e6, delta=100)

    def test_words_are_found_behind_several_wires(self):
        parts = {"ref": {"type": "clock", "rate": "100MHz"},
                 "source": {"type": "word-source", "width": 16},
                 "stage": {"type": "register", "width": 16},
                 "sink": {"type": "word-sink", "width": 16, "compare": "source"}}
        wires = [{"from": "ref.out", "to": ["source.clk", "stage.clk", "sink.clk"]},
                 {"from": "source.data", "to": "stage.d", "delay": "30us"},
                 {"from": "stage.q", "to": "sink.data", "delay": "30us"}]
        report = self.same_every_way(board(parts, wires, [{"wait": "80us"}]))
        self.assertEqual(report["parts"]["sink"]["mismatches"], 0)
        self.assertGreater(report["parts"]["sink"]["compared"], 1900)


class LinkDown(Case):
    def test_bits_that_are_still_on_their_way_are_no_dead_link(self):
        self.assertEqual(self.run_board(line([{"wait": "400us"}], delay="500us"))["findings"], [])

    def test_a_cut_is_named_though_it_was_over_before_its_gap_arrived(self):
        script = [{"wait": "200us"}, {"fault": {"at": "source.out", "cut": True, "for": "1us"}},
                  {"wait": "200us"}, {"expect": "sink.mismatches < 1000000"}]
        finding, = self.run_board(line(script, delay="100us"), status=1)["findings"]
        self.assertEqual(finding["id"], "link-down")
        self.assertRegex(finding["message"], r"from 300 us.*source\.out.*cut")


class Loops(Case):
    def test_a_ring_keeps_its_period_and_takes_long_steps(self):
        parts = {"ring": {"type": "gate", "op": "nand", "delay": "1ns"},
                 "source": {"type": "word-source", "width": 8},
                 "sink": {"type": "word-sink", "width": 8}}
        wires = [{"from": "ring.out", "to": "ring.a", "delay": "49ns", "pull": "up"},
                 {"from": "ring.out", "to": ["source.clk", "sink.clk"]},
                 {"from": "source.data", "to": "sink.data"}]
        script = [{"set": {"ring.b": "high"}}, {"wait": "20us"}]
        report = self.same_every_way(board(parts, wires, script))
        self.assertEqual(report["parts"]["sink"]["words"], 200)


class Rings(Case):
    def test_words_go_round_a_delay_line_unchanged(self):
        """The wire holds 30 words and the register one more."""
        parts = {"ref": {"type": "clock", "rate": "100MHz"},
                 "source": {"type": "word-source", "width": 16},
                 "choice": {"type": "multiplexer", "width": 16},
                 "stage": {"type": "register", "width": 16, "delay": "1ns"},
                 "sink": {"type": "word-sink", "width": 16, "file": "out.hex"}}
        wires = [{"from": "ref.out", "to": ["source.clk", "stage.clk", "sink.clk"]},
                 {"from": "source.data", "to": "choice.a"}, {"from": "choice.out", "to": "stage.d"},
                 {"from": "stage.q", "to": "choice.b", "delay": "300ns"},
                 {"from": "stage.q", "to": "sink.data"}]
        script = [{"set": {"choice.sel": "low"}}, {"wait": "1us"}, {"set": {"choice.sel": "high"}},
                  {"wait": "20us"}]
        self.same_every_way(board(parts, wires, script), outputs=["out.hex"])
        words = (self.dir / "out.hex").read_text().split()[200:]
        self.assertEqual(len(set(words)), 31)
        self.assertEqual(words[31:], words[:-31])


class Crosspoint(Traced):
    def delays(self, version, *routes):
        parts = {"ref": {"type": "clock", "rate": "27MHz"},
                 "source": {"type": "clock", "rate": "10MHz"},
                 "xpt": {"type": "gx3190", "pins": {"HOST_SP": "high", "P_CS": "low"}}}
        wires = [{"from": "ref.out", "to": "xpt.REF_CLK_IN"},
                 {"from": "source.out", "to": [f"xpt.SDI{i}" for i in {i for i, _ in routes}]}]
        script = [{"xpt.start": {}}]
        script += [{"xpt.route": {"input": i, "output": o}} for i, o in routes] + [{"wait": "5us"}]
        self.trace(board(parts, wires, script, version),
                   ",".join(f"xpt.SDO{o}" for _, o in routes), status=None)
        last = [[time for time, bits in self.changes[f"xpt.SDO{o}"] if bits == "1"][-1]
                for _, o in routes]
        return [(time - 50 * NS) % (100 * NS) for time in last]

    def test_paths_differ_within_table_2_4_and_section_4_4(self):
        routes = (0, 0), (2, 2), (70, 140), (71, 141), (143, 287)
        delays = self.delays(2, *routes)
        self.assertEqual(len(set(delays)), len(routes))
        self.assertLessEqual(max(delays), 6 * NS)
        self.assertTrue(3 * NS < max(delays) - min(delays) <= 5.5 * NS)
        self.assertLess(max(delays[1] - delays[0], delays[3] - delays[2]), 750)
        self.assertEqual(self.delays(1, *routes), [6 * NS] * len(routes))


class OneResult(Case):
    def check(self, seed, board, slices):
        board.delay_wires()
        with self.subTest(seed=seed):
            corner = ("typ", "min", "max")[seed % 3]
            report = self.same_every_way(board.text(), "--seed", seed, "--corner", corner,
                                         outputs=board.files, slices=slices)
            self.assertTrue(board.has_flowed(report), report["expectations"])

    def test_short_runs_against_the_reference_mode(self):
        for seed in seeds("0..5"):
            self.check(seed, RandomBoard(seed, links=1, longest_wait_ns=1500), ("edge",))

    def test_long_runs_of_several_links(self):
        for seed in seeds("5..11"):
            board = RandomBoard(seed, links=3, steps=20, longest_wait_ns=20000)
            self.check(seed, board, (f"{300 + 37 * (seed % 50)}ns",))


if __name__ == "__main__":
    main()
