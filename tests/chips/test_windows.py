"""Valid windows and corners. Every time here is typed from a datasheet's AC table."""

import json

from harness import Case, finding_ids, main
from hotlink_boards import ON_REFCLK, QUICK, RECEIVE, RECOVERED, RXRATE, TRANSMIT, TX_CODED, write
from plugins import SAMPLES, STATEFUL, built
from waveforms import read_vcd

CORNERS = "min", "typ", "max"
LATE = ["data-timing"]
WORDS = [0x1BC] * 5 + list(range(1, 200, 7))


def board(parts, wires, script, version=2):
    return json.dumps({"bitlane": version, "parts": parts, "wires": wires, "script": script})


def sampled(data, clock, ps, sampler="sink.data", sampler_clock="sink.clk"):
    """The sampler's edge comes `ps` after the clock's, which may be negative."""
    return [{"from": data, "to": sampler, "delay": f"{max(-ps, 0)}ps"},
            {"from": clock, "to": sampler_clock, "delay": f"{max(ps, 0)}ps"}]


def hotlink(wires, mode=RECOVERED, rate="125MHz", speed="high", version=2, more=(), **parts):
    chip = {"type": "cyv15g0404dxb", "lock_scale": QUICK,
            "pins": {"SPDSELA": speed, "INSELA": "high"}}
    parts = {"ref": {"type": "clock", "rate": rate}, "tx": chip, "rx": chip,
             "source": {"type": "word-source", "coding": "k8", "repeat": True, "words": WORDS},
             **(parts or {"sink": {"type": "word-sink", "width": 8}})}
    wires = [{"from": "ref.out", "to": ["tx.REFCLKA", "rx.REFCLKA", "source.clk"]},
             {"from": "source.data", "to": "tx.TXWORDA"},
             {"from": "tx.OUTA1", "to": "rx.INA1"}, *wires]
    script = [{"tx.reset": {}}, {"rx.reset": {}}, *write("tx", RECOVERED, TX_CODED, TRANSMIT),
              *write("rx", mode, TX_CODED, RECEIVE), *more, {"wait": "20us"},
              {"expect": "rx.rx_characters > 100"}]
    return board(parts, wires, script, version)


def as116x(wires, rate, **options):
    parts = {"ref": {"type": "clock", "rate": rate},
             "source": {"type": "word-source", "width": 10},
             "tx": {"type": "as1160", "pins": {"TCKRFN": "high", "DEN": "high", "SYNC2": "low"}},
             "rx": {"type": "as1161", "failsafe": True, **options,
                    "pins": {"PWDNN": "high", "REN": "high", "RCKRFN": "high"}},
             "sink": {"type": "word-sink", "width": 10}}
    wires = [{"from": "ref.out", "to": ["tx.TCLK", "rx.REFCLK", "source.clk"]},
             {"from": "source.data", "to": "tx.DIN"}, {"from": "tx.DO", "to": "rx.RI"},
             {"from": "rx.LOCKN", "to": "tx.SYNC1"}, *wires]
    script = [{"set": {"tx.PWDNN": "low"}}, {"wait": "50us"}, {"set": {"tx.PWDNN": "high"}},
              {"wait": "40us"}, {"expect": "rx.words > 100"}]
    return board(parts, wires, script)


def fin24a(wires):
    parts = {"ref": {"type": "clock", "rate": "25MHz"},
             "source": {"type": "word-source", "width": 20},
             "tx": {"type": "fin24a", "pins": {"S1": "high", "S2": "high", "DIRI": "high"}},
             "rx": {"type": "fin24a", "pins": {"S1": "high", "S2": "high", "DIRI": "low"}},
             "sink": {"type": "word-sink", "width": 20}}
    wires = [{"from": "ref.out", "to": ["tx.CKREF", "tx.STROBE", "source.clk"]},
             {"from": "source.data", "to": "tx.DP20..1"}, {"from": "tx.DS", "to": "rx.DS"},
             {"from": "tx.CKSO", "to": "rx.CKSI"}, *wires]
    return board(parts, wires, [{"wait": "45us"}, {"expect": "rx.rx_words > 100"}])


class WindowCase(Case):
    def finds(self, text, *flags):
        report = self.run_board(text, *flags, status=None)
        self.assertTrue(all(row["ok"] for row in report["expectations"]), report["expectations"])
        return finding_ids(report)

    def is_valid_from(self, first, last, make, corners=CORNERS, step=10):
        """`make` gives a board that samples so many picoseconds after the clock."""
        for corner in corners:
            for ps, found in (first - step, LATE), (first, []), (last, []), (last + step, LATE):
                with self.subTest(corner=corner, ps=ps):
                    self.assertEqual(self.finds(make(ps), "--corner", corner), found)


class HotLink(WindowCase):
    def on_rxclk(self, **options):
        return lambda ps: hotlink(sampled("rx.RXDA", "rx.RXCLKA", ps), **options)

    def test_the_recovered_clock_at_full_rate(self):
        """5 UI is 4 ns: tRXDv- is 2.5 ns and tRXDv+ is 2.2 ns."""
        self.is_valid_from(-2500, 2200, self.on_rxclk())

    def test_the_recovered_clock_at_half_rate(self):
        self.is_valid_from(-3000, 1700, self.on_rxclk(mode=RECOVERED | RXRATE), ["typ", "max"])

    def test_rxclk_on_refclk(self):
        """tREFxDV- is 10 UI less 5.2 ns, and tREFxDV+ is 1.5 ns."""
        self.is_valid_from(-2800, 1500, self.on_rxclk(mode=ON_REFCLK), ["min", "typ"])
        self.is_valid_from(-14800, 1500, self.on_rxclk(mode=ON_REFCLK, rate="50MHz", speed="mid"),
                           ["typ"])

    def test_refclk_itself(self):
        """Note 26: data is valid from tRREFDA, 9.7 ns, for tRREFDW, 10 UI less 5.8 ns."""
        def make(ps, **options):
            return hotlink(sampled("rx.RXDA", "ref.out", ps), mode=ON_REFCLK, **options)

        self.is_valid_from(9700, 9700 + 2200, make, ["min", "typ"])
        self.assertEqual(self.finds(make(0)), LATE)
        self.assertEqual(self.finds(make(0, rate="100MHz")), [])

    def test_a_loss_of_lock_is_judged_alike_wherever_a_slice_ends(self):
        """Each lock stops the sender, so it is lost while RXCLK still makes up a step of phase."""
        report = self.same_every_way("""
            bitlane: 2
            parts:
              ref: {type: clock, rate: 40MHz, ppm: 23}
              far: {type: clock, rate: 20MHz}
              stop: {type: gate, op: or, delay: 100ps}
              half: {type: flip-flop, delay: 2ns}
              src: {type: word-source, words: [0x17C, 0x283, 0x155, 0x2AA], repeat: true}
              tx: {type: cyv15g0403tb, lock_scale: 0.01, pins: {SPDSELA: low}}
              rx: {type: cyv15g0404dxb, lock_scale: 0.01, pins: {SPDSELA: low, INSELA: high}}
              g: {type: gate, op: not}
              sink: {type: word-sink}
            wires:
              - {from: ref.out, to: stop.a}
              - {from: rx.LFIA, to: stop.b}
              - {from: stop.out, to: half.clk}
              - {from: half.qn, to: half.d}
              - {from: half.q, to: [tx.REFCLKA, src.clk]}
              - {from: src.data, to: tx.TXDA}
              - {from: far.out, to: rx.REFCLKA}
              - {from: tx.OUTA1, to: rx.INA1}
              - {from: rx.RXCLKA, to: g.a}
              - {from: g.out, to: sink.clk}
              - {from: rx.RXRAWA, to: sink.data}
            script:
              - tx.reset: {}
              - rx.reset: {}
              - tx.start: {channel: A}
              - rx.start: {channel: A, raw: true, framer: cypress}
              - wait: 500us
            """, slices=("370ns", "53ns"))
        self.assertIn("data-timing", finding_ids(report))

    def test_the_finding_is_the_samplers_and_says_by_how_much(self):
        report = self.same_every_way(self.on_rxclk()(3900))
        finding, = report["findings"]
        self.assertEqual((finding["part"], finding["severity"]), ("sink", "error"))
        self.assertRegex(finding["message"], r"^sink\.data is sampled 1\.7 ns too late")

    def test_it_only_warns_in_format_1(self):
        finding, = self.run_board(self.on_rxclk(version=1)(3900))["findings"]
        self.assertEqual((finding["id"], finding["severity"]), ("data-timing", "warning"))

    def test_the_wrong_edge_and_a_clock_through_a_slow_gate(self):
        falling = {"type": "word-sink", "width": 8, "edge": "falling"}
        self.assertEqual(self.finds(self.on_rxclk(sink=falling)(0)), LATE)
        for delay, found in ("1.5ns", []), ("1.6ns", LATE):
            wires = [{"from": "rx.RXCLKA", "to": "gate.a"}, *sampled("rx.RXDA", "gate.out", 0)]
            text = hotlink(wires, ON_REFCLK, gate={"type": "gate", "op": "or", "delay": delay},
                           sink={"type": "word-sink", "width": 8})
            self.assertEqual(self.finds(text), found)

    def test_glue_is_checked(self):
        for part, data in ({"type": "register", "width": 8}, "rx.RXDA"), \
                          ({"type": "flip-flop"}, "rx.RXDA0"):
            self.is_valid_from(-2500, 2200, lambda ps: hotlink(
                sampled(data, "rx.RXCLKA", ps, "glue.d", "glue.clk"), glue=part), ["typ"])

    def test_users_parts_of_both_levels_are_checked(self):
        for kind, source in ("latch", SAMPLES), ("relay", STATEFUL):
            for ps, found in (0, []), (2200, []), (2300, LATE), (-2600, LATE):
                text = hotlink(sampled("rx.RXRAWA", "rx.RXCLKA", ps, "own.d", "own.clk"),
                               own={"type": kind})
                self.assertEqual(self.finds(text, "--plugin", built(source)), found, (kind, ps))

    def test_a_chip_needs_its_own_setup_and_hold_inside_the_window(self):
        """At 125 MHz the CYV15G0403TB's 2.4 and 1.0 ns leave 0.1 ns and 1.2 ns."""
        chip = {"type": "cyv15g0403tb", "lock_scale": QUICK, "pins": {"SPDSELA": "high"}}
        start = [{"wait": "5us"}, {"out.reset": {}}, *write("out", 0b00001, 0b00101, 0b10111)]
        self.is_valid_from(-100, 1200, lambda ps: hotlink(
            sampled("rx.RXRAWA", "rx.RXCLKA", ps, "out.TXDA", "out.REFCLKA"), more=start, out=chip),
            ["typ"])

    def test_a_clock_that_drifts_is_caught_at_the_same_moment_every_way(self):
        wires = [{"from": "rx.RXDA", "to": "sink.data"}, {"from": "own.out", "to": "sink.clk"}]
        text = hotlink(wires, own={"type": "clock", "rate": "125MHz", "ppm": 400},
                       sink={"type": "word-sink", "width": 8})
        self.assertEqual(finding_ids(self.same_every_way(text)), LATE)


class ThroughGlue(WindowCase):
    """At 125 MHz the receive bus is valid from 2.5 ns before RXCLK to 2.2 ns after."""

    SINK = {"type": "word-sink", "width": 8}

    def switched(self, ps, glue, pin, more=()):
        wires = [{"from": "rx.RXDA", "to": f"glue.{pin}"}, *sampled("glue.out", "rx.RXCLKA", ps)]
        return hotlink(wires, more=more, glue={"width": 8, **glue}, sink=self.SINK)

    def test_the_window_moves_by_the_glues_delay(self):
        for kind, pin in ("multiplexer", "a"), ("tri-state", "in"):
            self.is_valid_from(-1500, 3200, lambda ps: self.switched(
                ps, {"type": kind, "delay": "1ns"}, pin), ["typ"])

    def test_only_while_the_switch_passes_the_bus(self):
        for kind, pin, control, shut, passes in [("multiplexer", "a", "sel", "high", "low"),
                                                 ("multiplexer", "b", "sel", "low", "high"),
                                                 ("tri-state", "in", "oe", "low", "high")]:
            steps = [{"set": {f"glue.{control}": shut}}]
            self.assertEqual(self.finds(self.switched(3900, {"type": kind}, pin, steps)),
                             ["link-down"] if kind == "tri-state" else [])
            steps += [{"wait": "20us"}, {"set": {f"glue.{control}": passes}}]
            report = self.same_every_way(self.switched(3900, {"type": kind}, pin, steps))
            finding, = report["findings"]
            self.assertGreater(finding["time_s"], 20e-6)
            self.assertRegex(finding["message"], r"1\.699 ns too late: rx\.\w+, which comes")

    def test_not_through_glue_that_has_no_power(self):
        text = self.switched(3900, {"type": "multiplexer"}, "a", [{"power": {"glue": "off"}}])
        self.assertEqual(self.finds(text), ["link-down"])

    def gated(self, ps, op, bit="rx.RXDA0", **pins):
        wires = [{"from": bit, "to": "first.a", "delay": "300ps"},
                 {"from": "first.out", "to": "second.c"},
                 *sampled("second.out", "rx.RXCLKA", ps, "flop.d", "flop.clk")]
        return hotlink(wires, first={"type": "gate", "op": "not", "delay": "200ps"},
                       second={"type": "gate", "op": op, "delay": "500ps", "pins": pins},
                       flop={"type": "flip-flop"})

    def test_gates_in_a_row_and_an_input_that_decides_alone(self):
        self.is_valid_from(-1500, 3200, lambda ps: self.gated(ps, "and"), ["min", "typ"])
        for op, level, found in [("and", "low", []), ("and", "high", LATE), ("nor", "high", []),
                                 ("nor", "low", LATE), ("xor", "low", LATE), ("xor", "high", LATE)]:
            self.assertEqual(self.finds(self.gated(4000, op, a=level)), found, (op, level))

    def test_a_loop_of_logic_is_told_the_same_every_way(self):
        """A parity bit. It is the flip-flop that samples, and not the gate."""
        for ps, found in (2000, []), (3000, [("data-timing", "flop")]):
            wires = [{"from": "rx.RXDA0", "to": "gate.a"}, {"from": "flop.q", "to": "gate.b"},
                     *sampled("gate.out", "rx.RXCLKA", ps, "flop.d", "flop.clk")]
            report = self.same_every_way(hotlink(wires, gate={"type": "gate", "op": "xor"},
                                                 flop={"type": "flip-flop", "delay": "1ns"}))
            self.assertEqual([(row["id"], row["part"]) for row in report["findings"]], found)

    def test_a_clock_that_drifts_past_a_switch_that_keeps_turning(self):
        wires = [{"from": "rx.RXDA", "to": "glue.b"}, {"from": "glue.out", "to": "sink.data"},
                 {"from": "turn.out", "to": "glue.sel", "delay": "70ns"},
                 {"from": "own.out", "to": "sink.clk"}]
        text = hotlink(wires, own={"type": "clock", "rate": "125MHz", "ppm": 400},
                       turn={"type": "clock", "rate": "300kHz", "duty": "5%"},
                       glue={"type": "multiplexer", "width": 8}, sink=self.SINK)
        self.assertEqual(finding_ids(self.same_every_way(text)), LATE)


class Lvds(WindowCase):
    def test_as1161(self):
        """tROS and tROH are 0.4 periods at 20 MHz, and 0.38 at 66 MHz."""
        self.is_valid_from(-19990, 19990, lambda ps: as116x(sampled("rx.ROUT", "rx.RCLK", ps),
                                                            "20MHz"), step=20)
        self.is_valid_from(-5750, 5750, lambda ps: as116x(sampled("rx.ROUT", "rx.RCLK", ps),
                                                          "66MHz"), ["typ"], step=20)

    def test_fin24a(self):
        """A bit is 1.538 ns. CKP rises 19 bits after the data, give or take 3 ns."""
        self.is_valid_from(-26220, 7760, lambda ps: fin24a(sampled("rx.DP20..1", "rx.CKP", ps)),
                           step=20)


class Crosspoint(WindowCase):
    def test_sdout_is_unsure_from_5_to_16_ns_after_sclk_falls(self):
        def make(ps):
            parts = {"ref": {"type": "clock", "rate": "27MHz"}, "master": {"type": "flip-flop"},
                     "late": {"type": "gate", "op": "not", "delay": f"{ps}ps"},
                     "xpt": {"type": "gx3190", "pins": {"HOST_SP": "high", "P_CS": "low"}}}
            wires = [{"from": "ref.out", "to": "xpt.REF_CLK_IN"},
                     {"net": ["xpt.SCLK", "late.a"]}, {"from": "late.out", "to": "master.clk"},
                     {"from": "xpt.SDOUT", "to": "master.d"}]
            return board(parts, wires, [{"xpt.start": {}}, {"xpt.route": {"input": 5, "output": 9}},
                                        {"xpt.route": {"input": 10, "output": 9}}])

        for corner in "min", "typ":
            for ps, found in (5000, []), (5100, LATE), (15900, LATE), (16000, []):
                self.assertEqual(self.finds(make(ps), "--corner", corner), found, (corner, ps))


class Corners(Case):
    def trace(self, text, signals, *flags):
        self.run_board(text, "--vcd", "out.vcd", "--vcd-signals", signals, *flags)
        return read_vcd(self.dir / "out.vcd")

    def since(self, changes, pin, clock, level="1"):
        """From the clock's edge before it to the pin's last change."""
        change = changes[pin][-2][0]
        return change - max(time for time, bits in changes[clock]
                            if bits == level and time <= change)

    def test_hotlink_data_changes_at_the_ends_of_its_window(self):
        for corner, on_rxclk, on_refclk in ("min", 2200, 3900), ("typ", 4000, 9700), \
                                           ("max", 8000 - 2500, 9700):
            wires = sampled("rx.RXDA", "rx.RXCLKA", 0)
            changes = self.trace(hotlink(wires), "rx.RXDA,rx.RXCLKA", "--corner", corner)
            self.assertEqual(self.since(changes, "rx.RXDA", "rx.RXCLKA"), on_rxclk)
            changes = self.trace(hotlink(wires, ON_REFCLK, "50MHz", "mid"), "rx.RXDA,ref.out",
                                 "--corner", corner)
            self.assertEqual(self.since(changes, "rx.RXDA", "ref.out"), on_refclk)

    def test_as116x_delays_and_lock_times(self):
        """At 20 MHz: tSD is 25 to 30 ns, and tDD 1.6 periods and 1 ns to 1.75 and 7 ns."""
        locks = []
        for corner, delay in ("min", 25 + 81), ("typ", 30 + 86), ("max", 30 + 94.5):
            changes = self.trace(as116x(sampled("rx.ROUT", "rx.RCLK", 0), "20MHz"),
                                 "rx.RCLK,rx.LOCKN", "--corner", corner)
            rise = [time for time, bits in changes["rx.RCLK"] if bits == "1"][-1]
            self.assertEqual((rise - 25000) % 50000, delay * 1000 % 50000)
            locks.append(changes["rx.LOCKN"][-1][0] / 1e6 - 50)
        self.assertAlmostEqual(locks[0], 10 + 5.1, delta=0.3)
        self.assertAlmostEqual(locks[2], 20 + 7.5, delta=0.3)

    def test_fin24a_tpdv(self):
        for corner, ps in ("min", 6231), ("typ", 9231), ("max", 12231):
            changes = self.trace(fin24a(sampled("rx.DP20..1", "rx.CKP", 0)), "sink.data,sink.clk",
                                 "--corner", corner)
            changes["fall"] = [change for change in changes["sink.clk"] if change[1] == "0"]
            changes["word"] = [(time, "1") for time, _ in changes["sink.data"]]
            self.assertAlmostEqual(self.since(changes, "fall", "word"), ps, delta=1)

    def test_gx3190_switches_in_table_2_4s_time(self):
        parts = {"ref": {"type": "clock", "rate": "27MHz"},
                 "source": {"type": "bit-source", "rate": "1Gb/s"},
                 "sink": {"type": "bit-sink", "compare": "source"},
                 "xpt": {"type": "gx3190", "pins": {"HOST_SP": "high", "P_CS": "low"}}}
        wires = [{"from": "ref.out", "to": "xpt.REF_CLK_IN"},
                 {"from": "source.out", "to": "xpt.SDI5"}, {"from": "xpt.SDO9", "to": "sink.in"}]
        script = [{"xpt.start": {}}, {"xpt.route": {"input": 6, "output": 9}},
                  {"xpt.stage": {"input": 5, "output": 9}}, {"wait": "1us"},
                  {"set": {"xpt.UPDATE_EN0": "high"}}, {"wait": "5us"}]
        for corner, ps in ("min", 900000), ("max", 1800000):
            self.run_board(board(parts, wires, script), "--corner", corner, "--vcd", "out.vcd",
                           "--vcd-signals", "xpt.UPDATE_EN,xpt.SDO9", status=None)
            changes = read_vcd(self.dir / "out.vcd")
            strobe = [time for time, bits in changes["xpt.UPDATE_EN"] if "1" in bits][-1]
            first = next(time for time, bits in changes["xpt.SDO9"] if bits != "z")
            self.assertAlmostEqual(first - strobe, ps + 500, delta=500)

    def test_a_chips_option_overrules_the_run(self):
        def last_rise(*flags, **options):
            text = as116x(sampled("rx.ROUT", "rx.RCLK", 0), "20MHz", **options)
            return self.trace(text, "rx.RCLK", *flags)["rx.RCLK"][-3:]

        self.assertEqual(last_rise(corner="max"), last_rise("--corner", "max"))
        self.assertEqual(last_rise("--corner", "max", corner="typ"), last_rise())
        self.assertNotEqual(last_rise(corner="max"), last_rise())

    def test_a_wrong_corner_is_refused_and_a_sweep_keeps_to_its_own(self):
        path = self.write("b.yaml", fin24a(sampled("rx.DP20..1", "rx.CKP", 0)))
        self.refused("run", path, "--corner", "slow", saying="'slow' is not min, typ or max")
        sweep = "sweep", path, "--seed", "1", "--show", "rx.rx_words"
        quick = self.bitlane(*sweep, "--corner", "min", "--out", "quick").stdout
        self.assertNotEqual(quick, self.bitlane(*sweep).stdout)
        self.refused(*sweep, "--out", "quick", saying="different --corner")


if __name__ == "__main__":
    main()
