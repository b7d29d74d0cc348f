"""A dead link fails, and `link-down` says why."""

import json

from boards import clock, expect, failures, flatten, merged, wait, wire
from harness import Case, finding_ids, main


def fault(pin, lasting=None, **kind):
    return {"fault": {"at": pin, **kind, **({"for": lasting} if lasting else {})}}


class Links(Case):
    """A subclass gives PARTS, WIRES (a pin to those it drives) and START."""

    def board(self, *steps, version=2, start=None, wires=None, **parts):
        joined = [wire(source, **to) if isinstance(to, dict) else wire(source, to)
                  for source, to in merged(self.WIRES, wires or {}).items()]
        script = flatten([self.START if start is None else start, *steps])
        return json.dumps({"bitlane": version, "parts": merged(self.PARTS, parts), "wires": joined,
                           "script": script})

    def passes(self, *steps, **changes):
        report = self.run_board(self.board(*steps, **changes))
        self.assertNotIn("link-down", finding_ids(report))
        return report

    def message(self, report, part="sink"):
        found = [row for row in report["findings"]
                 if row["id"] == "link-down" and row["part"] == part]
        self.assertEqual(len(found), 1, report["findings"])
        return found[0]["message"]

    def dies(self, saying, *steps, part="sink", **changes):
        report = self.run_board(self.board(*steps, **changes), status=1)
        self.assertRegex(self.message(report, part), saying)
        return report


class Line(Links):
    PARTS = {"src": {"type": "bit-source", "rate": "270Mb/s"},
             "sink": {"type": "bit-sink", "pattern": "prbs7"}}
    WIRES = {"src.out": "sink.in"}
    START = [wait("10us")]
    OUTAGE = [fault("sink.in", "3us", cut=True), wait("100us")]

    def test_a_link_that_is_dead_at_the_end_fails_with_no_check(self):
        self.dies(r"^sink has had no lock since 10 us: sink.in has had a `cut` fault since 10 us",
                  fault("sink.in", cut=True), wait("1us"))

    def test_a_link_that_never_locked_is_not_put_down_to_a_flipped_bit(self):
        report = self.dies("never", fault("sink.in", flip=1), wait("100us"),
                           src={"pattern": "prbs15"})
        self.assertNotIn("flip", self.message(report))

    def test_an_outage_that_healed_fails_only_the_bounds_that_need_the_link(self):
        self.passes(self.OUTAGE)
        self.passes(self.OUTAGE, expect("sink.errors >= 0", "sink.lock_losses == 1",
                                        "sink.lock_losses < 3", "sink.locked == 1"))
        for step in (*expect("sink.errors == 0", "sink.errors < 1000", "sink.errors <= 1000"),
                     {"always": {"cond": "sink.errors == 0", "for": "1us"}},
                     {"until": {"cond": "sink.errors == 0", "timeout": "1us"}}):
            with self.subTest(step):
                report = self.dies(r"^sink had no lock for 3\.\d+ us from 10 us: sink.in .*`cut`",
                                   self.OUTAGE, step)
                self.assertEqual(len(failures(report)), 1)

    def test_format_1_only_warns(self):
        report = self.run_board(self.board(self.OUTAGE, expect("sink.errors == 0"), version=1))
        self.assertEqual([(row["id"], row["severity"]) for row in report["findings"]],
                         [("link-down", "warning")])

    def test_allowing_the_finding_does_not_save_the_check(self):
        self.run_board(self.board(fault("sink.in", cut=True), wait("1us"),
                                  expect({"finding": "link-down"})))
        checks = expect("sink.errors == 0", {"finding": "link-down"})
        self.run_board(self.board(self.OUTAGE, checks), status=1)

    def test_a_clear_forgets_an_outage_that_is_over_or_healing(self):
        check = [{"clear": "sink"}, wait("100us"), *expect("sink.errors == 0")]
        self.passes(self.OUTAGE, check)
        self.passes(fault("sink.in", "3us", cut=True), wait("3001ns"), check)
        self.dies("`cut`", fault("sink.in", "3us", cut=True), wait("1us"), check)

    def test_a_source_that_has_finished_is_no_outage(self):
        self.bitlane("encode", "prbs7", "--bits", 4000, "-o", "short.bits")
        short = {"file": "short.bits"}
        report = self.passes(wait("100us"), expect("sink.errors == 0", "src.done == 1"), src=short)
        self.assertEqual(report["parts"]["sink"]["locked"], 0)
        self.dies("`cut`", fault("sink.in", cut=True), wait("100us"), src=short)

    def test_a_paused_source_is_no_outage_until_it_plays(self):
        paused = {"paused": True}
        self.passes(wait("1ms"), src=paused)
        self.passes(wait("1ms"), {"play": "src"}, wait("10ns"), src=paused)
        self.dies("`cut`", fault("src.out", cut=True), {"play": "src"}, wait("1us"), src=paused)

    def test_a_sink_is_given_time_to_lock_but_not_for_ever(self):
        wrong = {"pattern": "prbs23"}
        self.passes(start=[wait("100ns")], sink=wrong)
        self.dies("never had lock: what src.out sends reaches it", start=[wait("1ms")], sink=wrong)

    def test_a_sink_with_no_wire_has_nothing_sending_toward_it(self):
        self.passes(wait("1ms"), wires={"src.out": None})

    def test_power(self):
        self.dies("src, which drives src.out, has had no power since 10 us",
                  {"power": {"src": "off"}}, wait("1us"))
        self.dies("src, which drives src.out, has had no power", {"power": {"src": "off"}},
                  wait("1us"), {"power": {"src": "on"}}, wait("10us"), expect("sink.errors < 99"))

    def test_a_fault_that_is_over_before_lock_goes(self):
        self.dies("sink.in had a `slip: 1` fault at 10 us", fault("sink.in", slip=1), wait("10us"),
                  expect("sink.errors < 1e6"))

    def test_a_wires_figures_need_its_bits(self):
        lossy = {"src.out": {"end": "sink.in", "channel": {"fr4": "5in"}}}
        checks = expect("sink.in.ber < 1e-12", "sink.in.eye_width_ui > 0.5")
        self.passes(checks, wires=lossy)
        self.passes(self.OUTAGE, {"clear": "sink"}, checks, wires=lossy)
        report = self.dies("sink.in had no bits for 3 us", self.OUTAGE, checks, wires=lossy)
        self.assertEqual(len(failures(report)), 2)

    def test_lock_to_noise_is_no_live_link(self):
        self.dies("^sink has lock, but gets no data: the eye at sink.in is closed", wait("1ms"),
                  sink={"pattern": None},
                  wires={"src.out": {"end": "sink.in", "channel": {"fr4": "900in"}}})

    def test_a_check_with_nothing_to_check_is_told_why(self):
        self.dies("never had lock: nothing drives sink.in", expect("sink.errors == 0"),
                  wires={"src.out": None})

    def test_a_closed_eye(self):
        self.dies("the eye at sink.in is closed .* 900 in of FR4", wait("1ms"),
                  wires={"src.out": {"end": "sink.in", "channel": {"fr4": "900in"}}})


class Video(Links):
    PARTS = {"ref": clock("27MHz"), "xtal": clock("27MHz"),
             "camera": {"type": "sdi-source", "format": "625i"},
             "ser": {"type": "cyv15g0403tb", "lock_scale": 0.01, "pins": {"SPDSELA": "low"}},
             "xpt": {"type": "gx3190", "pins": {"HOST_SP": "high", "P_CS": "low"}},
             "des": {"type": "cyv15g0404dxb", "lock_scale": 0.01,
                     "pins": {"SPDSELA": "low", "INSELA": "high"}},
             "sink": {"type": "sdi-sink"}}
    WIRES = {"ref.out": ["ser.REFCLKA", "des.REFCLKA"], "xtal.out": "xpt.REF_CLK_IN",
             "ser.TXCLKOA": ["camera.clk", "ser.TXCLKA"], "camera.data": "ser.TXDA",
             "ser.OUTA1": "xpt.SDI5", "xpt.SDO200": "des.INA1", "des.RXRAWA": "sink.data",
             "des.RXCLKA": "sink.clk"}
    START = [{"ser.reset": {}}, {"des.reset": {}},
             {"ser.start": {"channel": "A", "clock": "txclk"}},
             {"xpt.start": {}}, {"xpt.route": {"input": 5, "output": 200}},
             {"des.start": {"channel": "A", "raw": True}}, wait("2ms")]

    def without(self, verb):
        return [step for step in self.START if verb not in step]

    def test_it_is_sound(self):
        self.passes(expect("sink.locked == 1", "sink.trs_errors == 0"))

    def test_a_fault_anywhere_on_the_path_is_named(self):
        for pin in ("ref.out", "ser.REFCLKA", "ser.TXCLKOA", "camera.clk", "camera.data",
                    "ser.TXDA", "ser.TXCLKA", "ser.OUTA1", "xpt.SDI5", "xpt.SDO200", "des.INA1",
                    "des.REFCLKA", "des.RXRAWA", "des.RXCLKA", "sink.data", "sink.clk"):
            for kind in ("cut", "stop"):
                with self.subTest(pin=pin, kind=kind):
                    self.dies(rf"{pin} has had a `{kind}` fault", fault(pin, **{kind: True}),
                              wait("1ms"))

    def test_the_message_does_not_depend_on_the_slice(self):
        board = self.board(fault("ser.OUTA1", "400us", cut=True), wait("1ms"),
                           {"xpt.route": {"input": 1, "output": 200}}, wait("500us"),
                           expect("sink.trs_errors < 1000"))
        report = self.same_every_way(board, slices=("1300ns", "77us", "10ms"))
        self.assertIn("ser.OUTA1 has had a `cut` fault", self.message(report))
        self.assertIn("takes SDI1", self.message(report, "des"))

    def test_a_switch_to_an_empty_input(self):
        self.dies(r"^sink has had no lock since [\d.]+ ms: des.INA1 is silent, because xpt.SDO200 "
                  r"takes SDI1, which nothing drives\.",
                  {"xpt.route": {"input": 1, "output": 200}}, wait("1ms"))

    def test_a_step_that_was_left_out(self):
        self.dies("ser.OUTA1 is off.*ser.start", start=self.without("ser.start"))
        self.dies("xpt.SDO200 is off.*xpt.route", start=self.without("xpt.route"))
        report = self.dies("behind des.INA1 is off.*des.start", start=self.without("des.start"))
        self.assertEqual([row["part"] for row in report["findings"] if row["id"] == "link-down"],
                         ["sink"])

    def test_a_missing_clock(self):
        self.dies("nothing drives des.REFCLKA", wires={"ref.out": "ser.REFCLKA"})

    def test_a_wrong_strap(self):
        self.dies("des.INA2.*des.INSELA is low", des={"pins": {"INSELA": "low"}})

    def test_a_chip_that_lost_power_has_forgotten_its_settings(self):
        self.dies("xpt.SDO200 is off, after xpt.*lost power", {"power": {"xpt": "off"}},
                  wait("1us"), {"power": {"xpt": "on"}}, wait("1ms"))

    def test_a_clock_that_is_pulled_out_of_range(self):
        self.dies(r"des.INA1 carries 271.35 Mb/s.*ser.REFCLKA has had a `ppm: 5000` fault",
                  fault("ser.REFCLKA", ppm=5000), wait("1ms"))

    def test_a_crosspoint_with_no_clock_cannot_have_been_routed(self):
        self.dies("xpt.SDO200 is off, and the host port has no clock.*xpt.REF_CLK_IN floats",
                  wires={"xtal.out": None})

    def test_a_receive_clock_at_half_rate(self):
        start = {"channel": "A", "raw": True, "txrate": 1, "rxclock": "refclk"}
        self.dies("des.RXCLKA follows a half-rate REFCLK", {"des.start": start}, wait("2ms"),
                  start=[*self.without("des.start")[:-1]], camera={"format": "720p60"},
                  ref=clock("148.5MHz"), half=clock("74.25MHz"), ser={"pins": {"SPDSELA": "high"}},
                  des={"pins": {"SPDSELA": "high"}},
                  wires={"ref.out": "ser.REFCLKA", "half.out": "des.REFCLKA"})

    def test_a_twisted_bus(self):
        twisted = {f"des.RXRAWA{bit}": f"sink.data{9 - bit}" for bit in range(10)}
        self.dies("from des.RXRAWA to sink.data changes the order", wait("3ms"),
                  wires={"des.RXRAWA": None, **twisted})

    def test_a_spare_output_is_no_dead_link(self):
        self.passes(spare={"type": "sdi-sink"}, wires={"xpt.SDO7": "spare.in"})

    def test_a_receiver_with_no_sink(self):
        self.dies("^Receiver A of des has had no lock", fault("des.INA1", cut=True), wait("10us"),
                  part="des", sink=None, wires={"des.RXRAWA": None, "des.RXCLKA": None})

    def test_a_receiver_with_no_sink_needs_an_open_eye_but_no_data(self):
        alone = {"des.RXRAWA": None, "des.RXCLKA": None}
        self.passes(fault("camera.data", stop=True), wait("100us"), sink=None, wires=alone)
        far = {"xpt.SDO200": {"end": "des.INA1", "channel": {"fr4": "400in"}}}
        self.dies("the eye at des.INA1 is closed", part="des", sink=None, wires={**alone, **far})


class Packets(Links):
    """The line keeps its sync whatever happens to the transmit bus."""
    PARTS = {"ref": clock("27MHz"), "src": {"type": "asi-source"},
             "phy": {"type": "cyv15g0404dxb", "lock_scale": 0.01, "pins": {"SPDSELA": "low"}},
             "sink": {"type": "asi-sink"}}
    WIRES = {"ref.out": ["src.clk", "phy.REFCLKA"], "src.data": "phy.TXWORDA",
             "phy.OUTA1": "sink.in"}
    START = [{"phy.reset": {}}, {"phy.start": {"channel": "A"}}, wait("100us")]
    CHECK = expect("sink.fcs_errors < 10")

    def test_a_frozen_bus_is_no_live_link(self):
        self.passes(self.CHECK)
        self.dies("no data: src.clk has had a `cut` fault", fault("src.clk", cut=True),
                  wait("50us"))

    def test_a_freeze_that_has_passed_fails_a_bound_until_a_clear(self):
        freeze = [fault("src.data", "20us", stop=True), wait("50us")]
        self.passes(freeze)
        self.passes(freeze, {"clear": "sink"}, wait("50us"), self.CHECK)
        self.passes(fault("src.data", "1us", stop=True), wait("50us"), self.CHECK)
        self.dies("^sink kept lock, but got no data: src.data had a `stop` fault for 20 us", freeze,
                  self.CHECK)

    def test_a_fault_that_has_had_no_time_to_act_is_no_outage(self):
        self.passes(fault("src.data", stop=True), self.CHECK)

    def test_a_transmitter_with_no_reference_is_named(self):
        self.dies("nothing drives phy.REFCLKA", wires={"ref.out": "src.clk"})


class Feedback(Links):
    PARTS = {"ref": clock("40MHz"), "src": {"type": "word-source", "width": 10},
             "tx": {"type": "as1160"}, "rx": {"type": "as1161", "failsafe": True},
             "far": {"type": "as1161", "failsafe": True},
             "sink": {"type": "word-sink", "width": 10, "compare": "src"}}
    WIRES = {"ref.out": ["src.clk", "tx.TCLK", "rx.REFCLK", "far.REFCLK"], "src.data": "tx.DIN",
             "tx.DO": ["rx.RI", "far.RI"], "rx.LOCKN": {"end": "tx.SYNC1", "pull": "down"},
             "far.LOCKN": {"end": "tx.SYNC2", "pull": "down"}, "rx.ROUT": "sink.data",
             "rx.RCLK": "sink.clk"}
    START = [{"tx.stop": {}}, {"rx.start": {}}, {"far.start": {}}, {"tx.start": {}}, wait("100us")]

    def test_it_is_sound(self):
        self.passes(expect("sink.mismatches == 0", "rx.frame_errors == 0"))

    def test_the_effect_of_feedback_is_not_blamed(self):
        self.dies("rx.RI has had a `ber: 0.3` fault", fault("rx.RI", ber=0.3), wait("200us"))

    def test_a_neighbours_cut_cable_is_found_through_its_status_pin(self):
        self.dies("SYNC2 is high, because far.RI has had a `cut` fault", fault("far.RI", cut=True),
                  wait("200us"))

    def test_a_chips_own_error_counter_needs_its_link(self):
        self.dies("far.RI", fault("far.RI", "5us", cut=True), wait("100us"),
                  expect("far.frame_errors < 1000"), part="far")

    def test_a_control_pin_is_followed_through_gates(self):
        self.dies("rx.REN is low, because .*gate.b is low", {"set": {"gate.b": "low"}},
                  wait("20us"), start=[{"set": {"gate.a": "high", "gate.b": "high"}}, self.START],
                  gate={"type": "gate", "op": "and"}, wires={"gate.out": "rx.REN"})

    def test_a_gate_that_blocks_a_clock(self):
        self.dies("gate.b is low", {"set": {"gate.b": "low"}}, wait("200us"),
                  start=[{"set": {"gate.b": "high"}}, self.START],
                  gate={"type": "gate", "op": "and"},
                  wires={"rx.RCLK": "gate.a", "gate.out": "sink.clk"})


class UnevenClock(Case):
    def test_a_sink_is_allowed_1024_words_at_the_rate_that_it_really_gets(self):
        """The gate's output rises 17 million times a second, so they take 60 us."""
        board = """
            bitlane: 2
            parts:
              ref: {type: clock, rate: 50MHz}
              src: {type: word-source}
              other: {type: word-source}
              sink: {type: word-sink, compare: other}
              ten: {type: clock, rate: 10MHz}
              seven: {type: clock, rate: 7MHz}
              g: {type: gate, op: xor}
            wires:
              - {from: ref.out, to: [src.clk, other.clk]}
              - {from: src.data, to: sink.data}
              - {from: ten.out, to: g.a}
              - {from: seven.out, to: g.b}
              - {from: g.out, to: sink.clk}
            script: [wait: %dus]
            """
        self.assertEqual(finding_ids(self.same_every_way(board % 50)), [])
        self.assertEqual(finding_ids(self.same_every_way(board % 200)), ["link-down"])


class VideoRate(Case):
    def rate_findings(self, clock_rate, source, sink=None, ppm=0, version=2):
        report = self.run_board(json.dumps({
            "bitlane": version,
            "parts": {"ref": clock(clock_rate, ppm=ppm), "src": {"type": "sdi-source", **source},
                      "sink": {"type": "sdi-sink", **(sink or {})}},
            "wires": [wire("ref.out", ["src.clk", "sink.clk"]), wire("src.data", "sink.data")],
            "script": [wait("3ms"), *expect("sink.locked == 1")]}), status=None)
        return [(row["id"], row["severity"], row["count"]) for row in report["findings"]]

    def test_each_family_at_its_own_rate_and_at_another(self):
        wrong = [("video-rate", "error", 1)]
        for name, right, other in (("525i", "27MHz", "148.5MHz"), ("720p50", "148.5MHz", "27MHz"),
                                   ("1080p60", "297MHz", "148.5MHz"),
                                   ("1080i60", "148.5MHz", "148.5MHz/1.001"),
                                   ("1080i59.94", "148.5MHz/1.001", "148.5MHz")):
            with self.subTest(name):
                self.assertEqual(self.rate_findings(right, {"format": name}, ppm=-200), [])
                self.assertEqual(self.rate_findings(other, {"format": name}), wrong)

    def test_with_no_payload_identifier_only_the_sinks_format_can_tell(self):
        source = {"format": "1080p60", "payload_id": False}
        self.assertEqual(self.rate_findings("148.5MHz", source), [])
        self.assertEqual(self.rate_findings("148.5MHz", source, {"format": "1080p60"}, version=1),
                         [("video-rate", "warning", 1)])


class HouseReference(Case):
    def test_a_source_with_only_its_switch_wired_pulses_on_line_7(self):
        # A 1080i60 line takes 29.63 us, and the pulse is in the middle of the seventh.
        self.run_board("""
            bitlane: 2
            parts: {ref: {type: sdi-source, format: 1080i60}, seen: {type: flip-flop, pins: {d: 1}}}
            wires: [{from: ref.switch, to: seen.clk}]
            script:
              - wait: 1us
              - always: {cond: seen.q == 0, for: 177us}
              - wait: 29us
              - expect: seen.q == 1
            """)


if __name__ == "__main__":
    main()
