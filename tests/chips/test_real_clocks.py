"""PLLs on references that jitter, wander, spread, glitch and miss pulses."""

import re

from harness import Case, finding_ids, main
from real_edges import AS116X_STARTED, clock_edges, vcd

HOTLINK = """
bitlane: 2
parts:
  osc: CLOCK
  ser: {type: cyv15g0404dxb, lock_scale: 0.01, pins: {SPDSELA: high}}
  des: {type: cyv15g0404dxb, lock_scale: 0.01, pins: {SPDSELA: high, INSELA: high}}
  source: {type: ethernet-source, paused: true}
  sink: {type: ethernet-sink, compare: source}
wires:
  - {from: osc.out, to: [ser.REFCLKA, des.REFCLKA, source.clk]}
  - {from: source.data, to: ser.TXWORDA}
  - {from: ser.OUTA1, to: des.INA1, channel: {fr4: 4in}}
  - {from: des.RXWORDA, to: sink.data}
  - {from: des.RXCLKA, to: sink.clk}
script:
  - ser.reset: {}
  - des.reset: {}
  - ser.start: {channel: A}
  - des.start: {channel: A, rxclock: refclk}
  - wait: 45us
  - play: [source]
  - wait: 10us
  - clear: sink
  - wait: LENGTH
"""

AS116X = AS116X_STARTED + """\
  - wait: 15us
  - clear: sink
  - wait: LENGTH
"""

FIN24A = """
bitlane: 2
parts:
  osc: CLOCK
  ser: {type: fin24a}
  des: {type: fin24a, pins: {CKREF: low}}
  source: {type: word-source, width: 20, pattern: random}
  sink: {type: word-sink, width: 20, compare: source}
wires:
  - {from: osc.out, to: [ser.CKREF, ser.STROBE, source.clk]}
  - {from: source.data, to: ser.DP20..1}
  - {net: [ser.DS, des.DS]}
  - {from: ser.CKSO, to: des.CKSI}
  - {from: des.DP20..1, to: sink.data}
  - {from: des.CKP, to: sink.clk}
script:
  - des.start: {as: deserializer}
  - ser.start: {ckref: 25MHz, as: serializer}
  - wait: 5us
  - clear: sink
  - wait: LENGTH
"""

GX3190 = """
bitlane: 2
parts:
  osc: CLOCK
  ser: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  sink: {type: bit-sink, pattern: prbs7}
wires:
  - {from: osc.out, to: ser.REF_CLK_IN}
  - {from: ser.MON0, to: sink.in}
script:
  - ser.start: {}
  - ser.generate: {rate: 270Mb/s}
  - ser.route: {input: 288, output: 288}
  - wait: 5us
  - clear: sink
  - wait: LENGTH
"""

# With the clock's rate, and the words or bits that reach the sink for each of its cycles.
LINKS = {"hotlink": (HOTLINK, 125e6, 1), "as116x": (AS116X, 40e6, 1), "fin24a": (FIN24A, 25e6, 1),
         "gx3190": (GX3190, 27e6, 10)}


def board(link, options="", length_us=70, steps=""):
    text, hertz, _ = LINKS[link]
    return text.replace("CLOCK", f"{{type: clock, rate: {hertz:.0f}Hz, {options}}}").replace(
        "LENGTH", f"{length_us}us") + steps


def recorded(link, length_us):
    return LINKS[link][0].replace("CLOCK", "{type: capture, file: clock.vcd}").replace(
        "LENGTH", f"{length_us}us")


def message(report, finding, part="ser"):
    return next(row["message"] for row in report["findings"]
                if (row["id"], row["part"]) == (finding, part))


def picoseconds(text):
    number, unit = re.search(r"([\d.]+) ([pn])s", text).groups()
    return float(number) * (1000 if unit == "n" else 1)


class RealClocks(Case):
    def assert_carries_data(self, report, link, length_us=70, findings=()):
        _, hertz, each = LINKS[link]
        sink = report["parts"]["sink"]
        self.assertEqual(finding_ids(report), list(findings), report["findings"])
        self.assertAlmostEqual(sink["checked"] / (each * hertz * length_us / 1e6), 1, delta=0.01)
        self.assertEqual([sink["mismatches"], sink["lock_losses"], sink.get("errors", 0)], [0] * 3)
        self.assertTrue(link == "gx3190" or sink["compared"] > 100)

    def test_data_crosses_every_link_on_a_clock_with_jitter(self):
        for link in LINKS:
            for jitter in ("1ps", "120ps"):
                with self.subTest(link=link, jitter=jitter):
                    self.assert_carries_data(self.run_board(board(link, f"edge_jitter: {jitter}")),
                                             link)

    def test_data_crosses_every_link_on_a_spread_clock(self):
        for link in LINKS:
            for options in ("spread: 0.5%", "spread: 0.5%, spread_kind: centre, edge_jitter: 20ps"):
                with self.subTest(link=link, options=options):
                    self.assert_carries_data(self.run_board(board(link, options)), link,
                                             findings=["refclk-accuracy"] * (link == "gx3190"))

    def test_a_receiver_on_its_senders_clock_keeps_lock_through_any_sweep(self):
        for options in ("spread: 1%", "spread: 5%, spread_kind: centre",
                        "spread: 0.5%, spread_rate: 120kHz"):
            with self.subTest(options):
                self.assert_carries_data(self.run_board(board("hotlink", options)), "hotlink")

    def test_slices_change_nothing(self):
        for link in ("hotlink", "as116x", "fin24a"):
            with self.subTest(link):
                self.same_every_way(board(link, "spread: 0.3%, edge_jitter: 50ps", 5),
                                    slices=("edge", "37ns") if link == "as116x" else ("7ns",))

    def test_a_txclk_may_jitter_but_not_drift(self):
        """TXCLK is 1,000 ppm fast, so it gains its 180 degrees in 4 us."""
        own = board("hotlink", "edge_jitter: 100ps", 10).replace(
            "ser.start: {channel: A", "ser.start: {channel: A, clock: txclk")
        report = self.same_every_way(own.replace("source.clk]", "source.clk, ser.TXCLKA]"),
                                     slices=["7ns"])
        self.assert_carries_data(report, "hotlink", 10)
        fast = own.replace(", source.clk]}",
                           "]}\n  - {from: own.out, to: [source.clk, ser.TXCLKA]}")
        fast = fast.replace(
            "parts:", "parts:\n  own: {type: clock, rate: 125.125MHz, edge_jitter: 100ps}")
        report = self.same_every_way(fast, slices=["7ns"])
        self.assertIn("ahead of TXCLKOA", message(report, "phase-align-error"))

    def test_data_crosses_with_the_clock_behind_an_inverter(self):
        inverted = board("as116x", "edge_jitter: 100ps", 10).replace(
            "{from: osc.out,", "{from: osc.out, to: not.a}\n  - {from: not.out,").replace(
            "parts:", "parts:\n  not: {type: gate, op: not, delay: 2ns}")
        self.assert_carries_data(self.same_every_way(inverted, slices=["7ns"]), "as116x", 10)

    def test_too_much_jitter_is_measured(self):
        for link in ("hotlink", "as116x", "gx3190"):
            with self.subTest(link):
                report = self.run_board(board(link, "edge_jitter: 250ps", 20))
                self.assertIn("at most 150 ps", message(report, "input-jitter"))
                self.assertAlmostEqual(picoseconds(message(report, "input-jitter")), 250, delta=50)

    def test_a_fin24a_takes_2_ns_from_cycle_to_cycle(self):
        for step, findings in ((1800, []), (2400, ["input-jitter"])):
            with self.subTest(step):
                # Every other rise is late, so that short and long cycles take turns.
                edges = [time + step / 2 * (n % 4 == 2)
                         for n, time in enumerate(clock_edges(25e6, 2000))]
                self.write("clock.vcd", vcd(out=edges))
                report = self.run_board(recorded("fin24a", 20))
                self.assert_carries_data(report, "fin24a", 20, findings)
                if findings:
                    self.assertEqual(picoseconds(message(report, "input-jitter")), step)

    def test_a_recording_may_wander_and_outlasts_its_file(self):
        for link, cycles in (("hotlink", 8000), ("as116x", 3500)):
            with self.subTest(link):
                edges = clock_edges(LINKS[link][1], cycles, 30, 0.45, wander=(2000, 50e3))
                self.write("clock.vcd", vcd(out=edges))
                self.assert_carries_data(self.run_board(recorded(link, 30)), link, 30)

    def test_the_slowest_clock_may_start_as_the_chip_wakes(self):
        slowest = board("as116x", "edge_jitter: 100ps", 40).replace("40000000", "20000000")
        self.assertEqual(finding_ids(self.run_board(slowest.replace("40MHz", "20MHz"))), [])

    def test_duty_is_measured(self):
        report = self.run_board(board("as116x", "edge_jitter: 30ps, duty: 35%", 5), status=1)
        self.assertIn("high for 35% of its period", message(report, "clock-duty"))
        self.run_board(board("as116x", "edge_jitter: 30ps, duty: 40%", 5))

    def test_a_spread_clock_must_keep_its_range(self):
        at_limit = board("as116x", "spread: 1%, spread_kind: KIND", 40)
        at_limit = at_limit.replace("40000000", "66000000")
        self.assertEqual(finding_ids(self.run_board(at_limit.replace("KIND", "down"))), [])
        self.assertEqual(finding_ids(self.run_board(at_limit.replace("KIND", "centre"), status=1)),
                         ["refclk-out-of-range"] * 2)

    def damaged(self, link, damage):
        hertz = LINKS[link][1]
        edges = clock_edges(hertz, round(hertz * 130e-6), 20)
        at = 2 * round(hertz * (52e-6 if link == "fin24a" else 75e-6))
        self.write("clock.vcd", vcd(out=damage(edges, at)))
        return self.run_board(recorded(link, 40), status=1), 1e12 / hertz

    def test_a_missing_pulse_is_a_finding(self):
        for link in ("hotlink", "as116x", "fin24a"):
            with self.subTest(link):
                report, period = self.damaged(link, lambda edges, at: edges[:at] + edges[at + 2:])
                self.assertAlmostEqual(picoseconds(message(report, "clock-missing")), period,
                                       delta=150)

    def test_a_glitch_is_a_finding(self):
        for link in ("hotlink", "as116x"):
            with self.subTest(link):
                report, _ = self.damaged(link, lambda edges, at: sorted(
                    edges + [edges[at] + 1000, edges[at] + 1300]))
                self.assertIn("has a glitch: it rose 1.3 ns after", message(report, "clock-duty"))

    def test_a_glitch_on_a_fin24as_own_reference_costs_no_word(self):
        edges = clock_edges(28e6, 2500, 20)
        self.write("clock.vcd", vcd(out=sorted(edges + [edges[2800] + 1000, edges[2800] + 1300])))
        apart = recorded("fin24a", 40).replace(
            "[ser.CKREF, ser.STROBE,", "ser.CKREF}\n  - {from: words.out, to: [ser.STROBE,")
        apart = apart.replace("parts:", "parts:\n  words: {type: clock, rate: 25MHz}")
        report = self.run_board(apart, status=1)
        self.assert_carries_data(report, "fin24a", 40, ["clock-duty"])
        self.assertIn("CKREF has a glitch", message(report, "clock-duty"))

    def test_a_pulse_that_a_fault_takes_from_an_exact_clock_is_a_finding(self):
        for link in LINKS:
            with self.subTest(link):
                steps = "  - fault: {at: osc.out, flip: 1}\n  - wait: 1us\n"
                report = self.run_board(board(link, "", 1, steps), status=1)
                self.assertIn("missed a pulse", message(report, "clock-missing"))

    def test_so_is_a_jump_of_half_a_period(self):
        """Every pulse of an inverted clock has its usual width."""
        for link in LINKS:
            with self.subTest(link):
                steps = "  - fault: {at: osc.out, flip: 6}\n  - wait: 1us\n"
                report = self.run_board(board(link, "", 1, steps), status=1)
                self.assertIn("after its last rise", message(report, "clock-missing"))

    def test_faults_hit_a_clock_whose_edges_move_too(self):
        for options in ("edge_jitter: 100ps", "spread: 0.5%", "spread: 0.5%, edge_jitter: 100ps"):
            for fault in ("flip: 1", "flip: 6", "slip: 1"):
                with self.subTest(options=options, fault=fault):
                    steps = f"  - fault: {{at: ser.TCLK, {fault}}}\n  - wait: 1us\n"
                    report = self.same_every_way(board("as116x", options, 1, steps), slices=["7ns"])
                    self.assertIn("clock-missing", finding_ids(report))

    def test_a_switch_between_two_phases_may_move_a_rise_by_a_third_of_a_period(self):
        """At 40 MHz, `osc` rises at 12.5 ns and falls at 25 ns. It is switched while it is low."""
        for lag, at, found in (8, 9, []), (10, 11, ["clock-missing"]):
            report = self.run_board(f"""
bitlane: 2
parts:
  osc: {{type: clock, rate: 40MHz}}
  mux: {{type: multiplexer, width: 1}}
  ser: {{type: as1160, pins: {{DIN: 0, DEN: high, TCKRFN: high, SYNC1: low, SYNC2: low}}}}
wires:
  - {{from: osc.out, to: mux.a}}
  - {{from: osc.out, to: mux.b, delay: {lag}ns}}
  - {{from: mux.out, to: ser.TCLK}}
script:
  - set: {{ser.PWDNN: low}}
  - wait: 50us
  - set: {{ser.PWDNN: high}}
  - wait: {20000 + at}ns
  - set: {{mux.sel: high}}
  - wait: 1us
""", status=None)
            self.assertEqual(finding_ids(report), found, lag)

    def test_a_reference_that_data_scrambles_is_a_finding(self):
        """The PLL locks for moments, to one multiple of the period after another."""
        report = self.same_every_way("""
bitlane: 2
parts:
  osc: {type: clock, rate: 20MHz}
  source: {type: word-source, words: [0, 1, 1, 0, 1, 1, 1, 0, 0, 0, 1], repeat: true}
  gate: {type: gate, op: xor, delay: 100ps}
  ser: {type: cyv15g0403tb, lock_scale: 0.01, pins: {SPDSELA: low}}
wires:
  - {from: osc.out, to: [gate.a, source.clk]}
  - {from: source.data0, to: gate.b}
  - {from: gate.out, to: ser.REFCLKA}
  - {from: source.data, to: ser.TXDA}
script:
  - ser.reset: {}
  - ser.start: {channel: A}
  - wait: 20us
""")
        self.assertIn("clock-missing", finding_ids(report))


class Oscillator(Case):
    def rises(self, options, steps="  - wait: 64us"):
        board = (f"bitlane: 2\nparts:\n  osc: {{type: clock, rate: 10MHz, {options}}}\n"
                 f"script:\n{steps}\n")
        self.run_board(board, "--vcd", "out.vcd", "--vcd-signals", "osc.out")
        text = (self.dir / "out.vcd").read_text()
        return [int(time) for time in re.findall(r"#(\d+)\n1", text)]

    def test_the_sweep_is_a_triangle_below_the_rate(self):
        rises = self.rises("spread: -1%, spread_rate: 31.25kHz")
        periods = [after - before for before, after in zip(rises, rises[1:])]
        self.assertAlmostEqual(min(periods), 100000, delta=1)
        self.assertAlmostEqual(max(periods), 101010, delta=1)
        self.assertAlmostEqual(sum(periods) / len(periods), 100503, delta=10)
        self.assertAlmostEqual(rises[periods.index(max(periods[:300]))], 16e6, delta=1.1e6)

    def test_the_steps_of_a_sweep_keep_near_a_smooth_one(self):
        rises = self.rises("spread: 0.5%", "  - wait: 200us")
        smooth, errors = rises[0], []
        for rise in rises:
            errors.append(rise - smooth)
            sweeps = (smooth + 50000) * 31.5e3 / 1e12
            smooth += 100000 / (1 - 0.01 * abs(sweeps - round(sweeps)))
        self.assertGreater(len(errors), 1900)
        self.assertLess(max(map(abs, errors)), 1300)

    def test_edge_jitter_is_rms(self):
        rises = self.rises("edge_jitter: 200ps")
        errors = [time - 50000 - 100000 * n for n, time in enumerate(rises)]
        self.assertAlmostEqual((sum(e * e for e in errors) / len(errors)) ** 0.5, 200, delta=20)

    def test_it_follows_a_ppm_fault(self):
        for options in ("edge_jitter: 1ps", "spread: 1ppm"):
            rises = self.rises(options, "  - fault: {at: osc.out, ppm: 1000, for: 20us}\n"
                                        "  - wait: 40us")
            self.assertAlmostEqual((rises[150] - rises[50]) / 100, 99900, delta=1)
            self.assertAlmostEqual((rises[350] - rises[250]) / 100, 100000, delta=1)

    def test_refusals(self):
        for options, saying in (("spread: 0.5", "with its unit"), ("spread: 9%", "0 to 5%"),
                                ("edge_jitter: 20ns", "at most 4.5"),
                                ("spread: 1%, spread_rate: 9MHz", "at most 1.25 MHz")):
            board = f"bitlane: 2\nparts:\n  osc: {{type: clock, rate: 10MHz, {options}}}\n"
            self.refused("check", self.write("board.yaml", board), saying=saying)


if __name__ == "__main__":
    main()
