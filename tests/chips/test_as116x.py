"""The AS1160 and AS1161 on boards. Expected values are typed from their datasheet."""

from boards import BoardCase, pulse
from harness import main

WAKE = [{"set": {"tx.PWDNN": "low"}}, {"wait": "50us"}, {"set": {"tx.PWDNN": "high"}}]
LOCK = {"until": {"cond": "rx.LOCKN == 0", "timeout": "40us", "every": "1us"}}
UP = [*WAKE, LOCK, {"wait": "1us"}]
CLEAN = [{"clear": "sink"}, {"always": {"cond": "rx.LOCKN == 0", "for": "5us"}},
         {"expect": "sink.mismatches == 0"}]
NO_FEEDBACK = {"wires": {"rx.LOCKN": None}, "tx": {"pins": {"SYNC1": "low"}}}
WITH_EDGES = ("edge", "37ns", "3us")


class Link(BoardCase):
    PARTS = {
        "tclk": {"type": "clock", "rate": "66MHz"},
        "rclk": {"type": "clock", "rate": "66MHz"},
        "source": {"type": "word-source", "width": 10},
        "tx": {"type": "as1160", "pins": {"DEN": "high", "TCKRFN": "high", "SYNC2": "low"}},
        "rx": {"type": "as1161", "failsafe": True,
               "pins": {"PWDNN": "high", "REN": "high", "RCKRFN": "high"}},
        "sink": {"type": "word-sink", "width": 10, "compare": "source"},
    }
    WIRES = {"tclk.out": ["source.clk", "tx.TCLK"], "rclk.out": "rx.REFCLK",
             "source.data": "tx.DIN", "tx.DO": "rx.RI", "rx.LOCKN": "tx.SYNC1",
             "rx.ROUT": "sink.data", "rx.RCLK": "sink.clk"}
    SCRIPT = [*WAKE, {"wait": "35us"}]


def both_at(rate):
    return {"tclk": {"rate": rate}, "rclk": {"rate": rate}}


class Data(Link):
    def test_the_shared_board_runs_as_it_stands(self):
        report = self.run_board(self.outside("boards/lvds-multidrop.yaml"))
        self.assertEqual(report["findings"], [])
        self.assertEqual(report["parts"]["far"]["lock_losses"], 1)
        self.assertEqual(report["parts"]["near"]["lock_losses"], 0)

    def test_the_line_carries_sync_patterns_and_then_framed_words(self):
        self.always_finds(script=[*UP, {"wait": "1us"}], outputs=["line.bits"], slices=WITH_EDGES,
                          source={"words": [0x001, 0x2A0], "repeat": True}, sink={"compare": None},
                          line={"type": "bit-sink", "file": "line.bits"},
                          wires={"tx.DO": ["rx.RI", "line.in"]})
        self.assertRegex(self.bits_in("line.bits"),
                         "^(111111000000){190,200}(100000101010)?(110000000000100000101010){60}")

    def test_falling_edges_at_both_ends(self):
        self.always_finds(script=[*UP, *CLEAN], source={"delay": "1ns"}, sink={"edge": "falling"},
                          tx={"pins": {"TCKRFN": "low"}}, rx={"pins": {"RCKRFN": "low"}})

    def test_the_pll_takes_400_cycles(self):
        self.finds(script=[*WAKE, {"always": {"cond": "tx.locked == 0", "for": "20us"}},
                           {"expect": "tx.sync_patterns == 0"}, {"wait": "50ns"},
                           {"expect": "tx.locked == 1"}], **both_at("20MHz"))

    def test_lock_to_sync_takes_nearly_the_longest_time_of_table_9(self):
        for rate, start_ns, lock_ns in (("66MHz", 6061, 3000), ("20MHz", 20000, 7500)):
            self.finds(script=[*WAKE, {"always": {"cond": "rx.LOCKN == 1",
                                                  "for": f"{start_ns + lock_ns * 95 // 100}ns"}},
                               {"wait": f"{lock_ns * 5 // 100}ns"}, {"expect": "rx.LOCKN == 0"}],
                       **both_at(rate))

    def test_it_locks_to_random_data_with_no_sync(self):
        parts = self.always_finds("rx sync-feedback-missing", script=[*UP, *CLEAN], **NO_FEEDBACK)
        self.assertEqual(parts["tx"]["sync_patterns"], 0)

    def test_a_repetitive_pattern_defeats_lock_but_does_not_break_one(self):
        constant = {"source": {"words": [0x155], "repeat": True}, "sink": {"compare": None}}
        parts = self.always_finds("rx repetitive-pattern", "rx sync-feedback-missing", **constant,
                                  **NO_FEEDBACK)
        self.assertEqual((parts["rx"]["locked"], parts["rx"]["words"]), (0, 0))
        self.finds(script=[*UP, {"always": {"cond": "rx.ROUT == 0x155", "for": "20us"}}],
                   **constant)

    def test_three_bad_frames_keep_lock_and_four_lose_it(self):
        # The gate's delay puts the start of a frame just after the start of the fault.
        for frames, losses in ((3, 0), (4, 1)):
            parts = self.always_finds(
                script=[*UP, {"fault": {"at": "rx.RI", "invert": True, "for": f"{frames * 50}ns"}},
                        {"wait": "12us"}, *CLEAN],
                **both_at("20MHz"), slices=("3us",), source={"delay": "5ns"},
                lag={"type": "gate", "op": "or", "delay": "46ns"},
                wires={"tclk.out": "lag.a", "lag.out": ["source.clk", "tx.TCLK"]})
            self.assertEqual(parts["rx"]["frame_errors"], frames)
            self.assertEqual(parts["rx"]["lock_losses"], losses)

    def test_it_recovers_from_each_fault(self):
        for fault in ({"at": "rx.RI", "slip": 5}, {"at": "tx.DO", "cut": True, "for": "1us"},
                      {"at": "rx.RI", "stop": True, "for": "1us"},
                      {"at": "rx.RI", "ber": 0.4, "for": "2us"}):
            with self.subTest(fault):
                parts = self.always_finds(script=[*UP, {"fault": fault}, {"wait": "7us"}, *CLEAN])
                self.assertEqual(parts["rx"]["lock_losses"], 1)

    def test_a_small_change_of_rate_is_tracked(self):
        self.always_finds(script=[*UP, {"fault": {"at": "tclk.out", "ppm": -500, "for": "2us"}},
                                  *CLEAN, {"expect": "rx.frame_errors == 0"}])

    def test_an_open_input_with_no_bias_sees_noise_and_loses_lock(self):
        self.always_finds("rx failsafe-missing", rx={"failsafe": False}, slices=WITH_EDGES,
                          script=[*UP, {"fault": {"at": "rx.RI", "cut": True}}, {"wait": "2us"},
                                  {"always": {"cond": "rx.LOCKN == 1", "for": "8us"}},
                                  {"expect": "rx.ROUT == z"}, {"expect": "rx.RCLK == z"}])

    def test_den_releases_the_line_and_keeps_the_pll(self):
        self.always_finds(tx={"pins": {"DEN": None}}, script=[
            {"set": {"tx.DEN": "high"}}, *UP, {"set": {"tx.DEN": "low"}}, {"wait": "1us"},
            {"expect": "rx.LOCKN == 1"}, {"expect": "tx.locked == 1"}, {"set": {"tx.DEN": "high"}},
            {"wait": "3.2us"}, *CLEAN])

    def test_ren_releases_the_outputs_and_keeps_lock(self):
        self.always_finds(rx={"pins": {"REN": None}}, sink={"file": "got.hex"}, script=[
            {"set": {"rx.REN": "high"}}, *UP, {"set": {"rx.REN": "low"}}, {"wait": "7ns"},
            {"expect": "rx.ROUT == z"}, {"expect": "rx.RCLK == z"},
            {"always": {"cond": "rx.LOCKN == 0", "for": "1us"}}, {"set": {"rx.REN": "high"}},
            {"wait": "7ns"}, {"expect": "rx.ROUT >= 0"}, *CLEAN], outputs=["got.hex"])

    def test_hot_insertion_joins_a_running_stream(self):
        self.always_finds(wires={"rx.LOCKN": {"to": "tx.SYNC1", "pull": "down"}}, script=[
            {"power": {"rx": "off"}}, *WAKE, {"wait": "10us"}, {"expect": "rx.power_w == 0"},
            {"expect": "tx.sync_patterns == 0"}, {"power": {"rx": "on"}}, {"wait": "3.3us"},
            *CLEAN])

    def test_verbs_bring_up_a_link_with_no_feedback_wire_and_power_it_down(self):
        parts = self.always_finds(
            tx={"pins": None}, rx={"pins": None}, wires={"rx.LOCKN": None},
            source={"words": [0x155], "repeat": True}, sink={"compare": None}, script=[
                {"rx.stop": {}}, {"tx.start": {"tclk": "66MHz"}}, {"expect": "tx.locked == 1"},
                {"rx.start": {}}, {"rx.wait_link": {"from": "tx"}}, {"wait": "100ns"},
                {"expect": "rx.ROUT == 0x155"}, {"tx.output": {"enable": False}}, {"wait": "1us"},
                {"tx.output": {"enable": True}}, {"tx.sync": {}},
                {"rx.wait_link": {"timeout": "0us"}},
                {"rx.output": {"enable": False}}, {"expect": "rx.ROUT == z"},
                {"tx.stop": {}}, {"rx.stop": {}}, {"expect": "rx.LOCKN == z"}])
        self.assertAlmostEqual(parts["tx"]["power_w"], 3.3 * 400e-6)
        self.assertAlmostEqual(parts["rx"]["power_w"], 3.3 * 0.75e-3)

    def test_the_lock_verb_fails_on_a_dead_line_or_chip(self):
        for pwdnn in ("high", "low"):
            board = self.board(rx={"pins": {"PWDNN": pwdnn}}, script=[{"rx.wait_link": {}}])
            self.assertEqual([row["ok"] for row in self.run_board(board, status=1)["expectations"]],
                             [False])

    def test_verbs_refuse_bad_arguments_at_load(self):
        for step, saying in (({"tx.start": {"tclk": "70MHz"}}, "66"),
                             ({"rx.wait_link": {"from": "source"}}, "must name an as1160")):
            self.refused("check", self.write("b.yaml", self.board(script=[step])), saying=saying)

    def test_power_follows_the_typical_currents(self):
        for rate, tx_ma, rx_ma in (("20MHz", 35, 45), ("66MHz", 70, 100)):
            parts = self.finds(**both_at(rate))
            self.assertAlmostEqual(parts["tx"]["power_w"], 3.3e-3 * tx_ma)
            self.assertAlmostEqual(parts["rx"]["power_w"], 3.3e-3 * rx_ma)


class Rules(Link):
    def test_clock_range(self):
        self.limit(["tx refclk-out-of-range", "rx refclk-out-of-range"], both_at,
                   ["20MHz", "66MHz"], ["19.999MHz", "66.001MHz"])

    def test_clock_missing(self):
        self.finds("rx clock-missing", wires={"rclk.out": None})
        self.finds("tx clock-missing", wires={"tclk.out": "source.clk"})
        self.always_finds("tx clock-missing", script=[
            *UP, {"fault": {"at": "tx.TCLK", "stop": True, "for": "1us"}}, {"wait": "11us"},
            *CLEAN, {"expect": "rx.lock_losses == 1"}])

    def test_rate_mismatch(self):
        def rates(tclk):
            locked = tclk in ("38MHz", "42MHz")
            return {"tclk": {"rate": tclk}, "rclk": {"rate": "40MHz"},
                    "script": [*self.SCRIPT, {"expect": f"rx.locked == {int(locked)}"}]}
        self.limit(["rx rate-mismatch"], rates, ["38MHz", "42MHz"], ["37.99MHz", "42.01MHz"])

    def test_duty(self):
        self.limit(["tx clock-duty"], lambda duty: {"tclk": {"duty": duty}},
                   ["40%", "60%"], ["39.9%", "60.1%"])
        self.limit(["rx clock-duty"], lambda duty: {"rclk": {"duty": duty}},
                   ["30%", "70%"], ["29.9%", "70.1%"])

    def test_pwdnn_after_power_up(self):
        self.limit(["tx reset-too-short"], lambda time: {
            "script": [*pulse("tx.PWDNN", time, "low", "high"), {"wait": "1us"}]},
            ["50us"], ["49.999us"])
        self.finds("tx reset-missing", tx={"pins": {"PWDNN": "high"}}, script=[{"wait": "1us"}])
        # rx keeps its power, and raises LOCKN into the SYNC pin of a chip that has none.
        self.finds("tx reset-missing", "tx absolute-maximum", script=[
            *UP, {"power": {"tx": "off"}}, {"wait": "1us"}, {"power": {"tx": "on"}},
            {"wait": "1us"}])

    def test_sync_width(self):
        def sync(width):
            patterns = int(width == "250ns")
            return {**both_at("20MHz"), "tx": {"pins": {"SYNC2": None}}, "script": [
                {"set": {"tx.SYNC2": "low"}}, *UP, {"wait": "25.5ns"}, {"clear": "tx"},
                *pulse("tx.SYNC2", width), {"wait": "1us"},
                {"expect": f"tx.sync_patterns == {patterns}"}]}
        self.limit(["tx sync-too-short"], sync, ["250ns"], ["249ns"])

    def test_feedback_may_pass_through_a_gate(self):
        self.finds(gate={"type": "gate", "op": "or"},
                   wires={"rx.LOCKN": "gate.a", "gate.out": "tx.SYNC1"})
        self.finds("rx sync-feedback-missing", gate={"type": "gate", "op": "or"},
                   tx=NO_FEEDBACK["tx"], wires={"rx.LOCKN": "gate.a"})

    def test_feedback_may_pass_through_a_tri_state_buffer(self):
        self.finds(buffer={"type": "tri-state", "width": 1},
                   wires={"rx.LOCKN": "buffer.in", "buffer.out": "tx.SYNC1"})

    def test_one_receivers_wire_is_not_feedback_for_another(self):
        self.finds("rx2 sync-feedback-missing", rx2=self.PARTS["rx"],
                   wires={"tx.DO": ["rx.RI", "rx2.RI"], "rclk.out": ["rx.REFCLK", "rx2.REFCLK"]},
                   script=[*UP, {"expect": "rx2.LOCKN == 0"}])

    def test_a_ppm_fault_on_the_line_is_judged_by_the_receiver(self):
        def offset(ppm):
            return {"script": [*UP, {"fault": {"at": "rx.RI", "ppm": ppm, "for": "2us"}},
                               {"wait": "7us"}, *CLEAN,
                               {"expect": f"rx.lock_losses == {int(abs(ppm) > 50000)}"}]}
        self.limit(["rx rate-mismatch"], offset, [49999, -49999], [50001, -50001])
        self.always_finds("rx rate-mismatch", **offset(60000))

    def test_din_hold(self):
        self.limit(["tx data-timing"], lambda delay: {"source": {"delay": delay}},
                   ["4ns", "15ns"], ["3.99ns"])

    def test_amplitude(self):
        self.limit(["rx input-amplitude"], lambda swing: {
            "tx": None, "script": [{"wait": "1us"}],
            "line": {"type": "bit-source", "rate": "792Mb/s", "swing": swing},
            "wires": {"tclk.out": None, "source.data": None, "tx.DO": None, "rx.LOCKN": None,
                      "line.out": "rx.RI"}}, ["150mV"], ["149mV"])

    def test_jitter(self):
        self.limit(["tx input-jitter"], lambda rms: {"tclk": {"jitter": rms}}, ["150ps"], ["151ps"])
        # Half the typical DJ, and 7.03 times the typical RJ combined with a tenth of TCLK's.
        for rate, inside, outside in (("66MHz", "235ps", "237ps"), ("20MHz", "1000ps", "1002ps")):
            self.finds("tx input-jitter", rclk={"rate": rate},
                       tclk={"rate": rate, "jitter": inside})
            self.finds("tx input-jitter", "rx input-jitter", rclk={"rate": rate},
                       tclk={"rate": rate, "jitter": outside})

    def test_supplies_and_temperature(self):
        def both(options):
            return {"tx": options, "rx": options, "script": [*WAKE, {"wait": "1us"}]}
        self.limit(["tx supply-out-of-range", "rx supply-out-of-range"],
                   lambda volts: both({"supplies": dict(zip(("AVDD", "DVDD"), volts))}),
                   [("3V", "3.3V"), ("3.3V", "3.6V")],
                   [("2.99V", "3V"), ("3.6V", "3.61V"), ("3.1V", "3.41V")])
        self.limit(["tx temperature-out-of-range", "rx temperature-out-of-range"],
                   lambda ambient: both({"ambient": ambient}), ["-40C", "85C"], ["-41C", "86C"])

    def test_floating_inputs(self):
        self.finds("tx input-floating", tx={"pins": {"SYNC2": None}})
        # It reads as low, so RCLK rises as the data changes.
        self.finds("rx input-floating", "sink data-timing", rx={"pins": {"RCKRFN": None}})
        self.finds("tx input-floating", source={"width": 8}, sink={"compare": None},
                   wires={"source.data": "tx.DIN7..0"})

    def test_not_configured(self):
        self.finds("tx not-configured", script=WAKE[:2])
        self.finds(script=WAKE[:2], wires={"tclk.out": "tx.TCLK"})
        self.finds("rx not-configured", rx={"pins": {"PWDNN": "low"}}, **NO_FEEDBACK)

    def test_rout_is_free_only_while_ren_is_low(self):
        def driven_with(ren):
            return {"rx": {"pins": {"REN": None}}, "script": [
                {"set": {"rx.REN": "high"}}, *UP, {"set": {"rx.REN": ren}}, {"wait": "7ns"},
                {"set": {"rx.ROUT": 5}}, {"wait": "1us"}]}
        self.limit(["rx bus-contention"], driven_with, ["low"], ["high"])

    def test_two_serializers_share_a_line_in_turn(self):
        def hand_over(first, second):
            return {"tx": {"pins": {"DEN": None}}, "sink": {"compare": None},
                    "tx2": {"type": "as1160", "pins": {"TCKRFN": "high", "SYNC2": "low", "DIN": 5}},
                    "nets": [["tx.DO", "tx2.DO", "rx.RI"]],
                    "wires": {"tx.DO": None, "rclk.out": ["rx.REFCLK", "tx2.TCLK"],
                              "rx.LOCKN": ["tx.SYNC1", "tx2.SYNC1"]},
                    "script": [{"set": {"tx.DEN": "high", "tx2.DEN": "low", "tx2.PWDNN": "low"}},
                               *WAKE, {"set": {"tx2.PWDNN": "high"}}, LOCK, {"set": first},
                               {"wait": "1us"}, {"set": second}, {"wait": "5us"},
                               {"expect": "rx.ROUT == 5"}]}
        off, on = {"tx.DEN": "low"}, {"tx2.DEN": "high"}
        self.always_finds(**hand_over(off, on))
        self.always_finds("tx bus-contention", **hand_over(on, off))


if __name__ == "__main__":
    main()
