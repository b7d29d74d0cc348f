"""The FIN24A on boards. Expected values are typed from its datasheet."""

from boards import BoardCase, merged, pulse
from harness import main

LOCK = {"wait": "34us"}
CLEAN = [{"clear": "sink"}, {"wait": "5us"}, {"expect": "sink.mismatches == 0"}]
MODE_3 = {"S1": "high", "S2": "high"}
WITH_EDGES = ("edge", "37ns", "3us")


class Pair(BoardCase):
    PARTS = {
        "ref": {"type": "clock", "rate": "30MHz"},
        "source": {"type": "word-source", "width": 22},
        "a": {"type": "fin24a", "pins": {**MODE_3, "DIRI": "high"}},
        "b": {"type": "fin24a", "pins": {**MODE_3, "CKREF": "low"}},
        "sink": {"type": "word-sink", "width": 22, "compare": "source"},
    }
    WIRES = {"ref.out": ["source.clk", "a.CKREF", "a.STROBE"], "source.data": "a.DP22..1",
             "a.DIRO": "b.DIRI", "a.CKSO": "b.CKSI", "a.DS": "b.DS",
             "b.DP20..1": "sink.data19..0", "b.DP24..23": "sink.data21..20", "b.CKP": "sink.clk"}
    SCRIPT = [LOCK, *CLEAN]


def strobed_at(rate, **changes):
    return merged({"strobe": {"type": "clock", "rate": rate},
                   "wires": {"ref.out": "a.CKREF", "strobe.out": ["source.clk", "a.STROBE"]}},
                  changes)


def clocked_by_cksi(bit_clock, strobe, **changes):
    self_clocked = {"ref": {"rate": bit_clock}, "a": {"pins": {"CKREF": "low"}},
                    "wires": {"ref.out": "a.CKSI"}, "script": [{"wait": "1us"}, *CLEAN]}
    return merged(strobed_at(strobe, **self_clocked), changes)


def two_way(script):
    """A source and a sink at each end. The slave sends with the master's bit clock."""
    return {
        "a": {"pins": {"DIRI": None}}, "slow": {"type": "clock", "rate": "20MHz"},
        "back": {"type": "word-source", "width": 20},
        "back_sink": {"type": "word-sink", "width": 20, "compare": "back"},
        "wires": {"slow.out": ["back.clk", "b.STROBE"], "back.data": "b.DP20..1",
                  "a.DP20..1": "back_sink.data", "a.CKP": "back_sink.clk", "b.CKSO": "a.CKSI"},
        "script": [{"set": {"a.DIRI": "high", "back.oe": "low"}}, LOCK, *script]}


class Data(Pair):
    def test_the_shared_board_runs_as_it_stands(self):
        self.assertEqual(self.run_board(self.outside("boards/userdes-pair.yaml"))["findings"], [])

    def test_the_lines_carry_table_2s_words_with_the_boundary(self):
        self.always_finds(
            script=[LOCK], outputs=["ds.bits", "ck.bits", "got.hex"], slices=WITH_EDGES,
            source={"words": [0x155555, 0x3FFFFF], "repeat": True},
            sink={"compare": None, "width": 24, "file": "got.hex"},
            ds={"type": "bit-sink", "file": "ds.bits"}, ck={"type": "bit-sink", "file": "ck.bits"},
            wires={"a.DS": ["b.DS", "ds.in"], "a.CKSO": ["b.CKSI", "ck.in"], "b.DP": "sink.data",
                   "b.DP20..1": None, "b.DP24..23": None})
        self.assertIn((f"{0x1155555:026b}"[::-1] + f"{0x13FFFFF:026b}"[::-1]) * 8,
                      self.bits_in("ds.bits"))
        self.assertRegex(self.bits_in("ck.bits"), "^(01)+((01){12}11){16}")
        self.assertEqual(set(self.words_in("got.hex")[1:]), {0x455555, 0xCFFFFF})

    def test_the_pll_takes_1000_cycles_and_ckp_waits_high(self):
        self.finds(script=[{"wait": "17ns"}, {"expect": "b.DP20..1 == 0"}, {"expect": "a.CKP == 1"},
                           {"always": {"cond": "b.CKP == 1", "for": "33.27us"}},
                           {"expect": "a.locked == 0"}, {"wait": "60ns"},
                           {"expect": "a.locked == 1"}])

    def test_ckp_falls_6_bits_after_the_data_and_stays_low_for_13(self):
        bit_ns = 1e9 / 10e6 / 26
        self.finds(**strobed_at("2MHz", ref={"rate": "10MHz"}), sink={"compare": None},
                   source={"words": [0, 0, 0, 1], "repeat": True}, script=[
            {"wait": "108us"}, {"until": {"cond": "b.DP1 == 0", "timeout": "3us", "every": "50ns"}},
            {"until": {"cond": "b.DP1 == 1", "timeout": "3us", "every": "0.5ns"}},
            {"always": {"cond": "b.CKP == 1", "for": f"{6 * bit_ns - 1:.2f}ns"}}, {"wait": "1.1ns"},
            {"always": {"cond": "b.CKP == 0", "for": f"{13 * bit_ns - 1:.2f}ns"}},
            {"wait": "1.1ns"}, {"expect": "b.CKP == 1"}])

    def test_a_faster_ckref_leaves_gaps_and_loses_nothing(self):
        for rate, words in (("27MHz", 135), ("15MHz", 75), ("3.3MHz", 16)):
            parts = self.always_finds(**strobed_at(rate))
            self.assertAlmostEqual(parts["sink"]["words"], words, delta=1)
            self.assertEqual(parts["a"]["lost_words"], 0)

    def test_an_unrelated_strobe_loses_nothing_and_blocks_change_nothing(self):
        """A pin that is not a sink's makes CKP and DP go a word at a time."""
        gate = {"gate": {"type": "gate", "op": "not"}, "wires": {"b.CKP": ["sink.clk", "gate.a"]}}
        faults = [{"fault": {"at": "b.DS", "ber": 0.01, "for": "4us"}}, {"wait": "6us"},
                  {"fault": {"at": "sink.data", "flip": 3}}, {"wait": "1us"},
                  {"fault": {"at": "b.CKSI", "cut": True, "for": "6us"}}, {"wait": "9us"}]
        for rate, edge in [("27MHz", "rising"), ("13.5MHz", "falling"), ("25.175MHz", "rising")]:
            results = []
            for reader in ({}, gate):
                board = strobed_at(rate, sink={"file": "got.hex", "edge": edge}, **reader,
                                   script=[LOCK, *CLEAN, *faults, *CLEAN])
                parts = self.always_finds("b clock-missing", outputs=["got.hex"], **board)
                results.append((parts["sink"], self.words_in("got.hex")))
            self.assertEqual(*results)
            self.assertGreater(results[0][0]["checked"], 60)

    def test_a_noisy_line_gives_the_same_pins_in_blocks(self):
        """Errors on CKSI close words at any bit, some of them too soon for a pulse of CKP."""
        gate = {"gate": {"type": "gate", "op": "not"}, "wires": {"b.CKP": ["sink.clk", "gate.a"]}}
        for pin, ratio in [("b.CKSI", 0.5), ("b.CKSI", 0.02), ("b.DS", 0.02)]:
            script = [LOCK, {"fault": {"at": pin, "ber": ratio, "for": "25us"}}, {"wait": "40us"}]
            results = []
            for reader in ({}, gate):
                report = self.same_every_way(
                    self.board(script=script, **reader), "--vcd", "pins.vcd", "--vcd-signals",
                    "b.CKP,sink.data", outputs=["pins.vcd"], slices=["3us"])
                results.append((report["parts"]["sink"], (self.dir / "pins.vcd").read_text()))
            self.assertEqual(*results)
            self.assertGreater(results[0][0]["mismatches"], 100)

    def test_every_kind_of_sink_takes_an_unrelated_strobe_in_blocks(self):
        self.write("small.ppm", b"P6 16 8 255 " + bytes(n * 37 % 251 for n in range(16 * 8 * 3)))
        pictures = {"source": {"type": "picture-source", "width": 18, "file": "small.ppm",
                               "repeat": True},
                    "sink": {"type": "picture-sink", "width": 18, "file": "got.ppm"},
                    "wires": {"source.data": "a.DP18..1", "source.hsync": "a.DP19",
                              "source.vsync": "a.DP20", "source.de": "a.DP21",
                              "b.DP20..1": None, "b.DP24..23": None, "b.DP18..1": "sink.data",
                              "b.DP19": "sink.hsync", "b.DP20": "sink.vsync", "b.DP23": "sink.de"}}
        video = {"source": {"type": "sdi-source", "width": None, "format": "525i"},
                 "sink": {"type": "sdi-sink", "width": None},
                 "wires": {"source.data": "a.DP10..1", "b.DP20..1": None, "b.DP24..23": None,
                           "b.DP10..1": "sink.data"}}
        gate = {"gate": {"type": "gate", "op": "not"}, "wires": {"b.CKP": ["sink.clk", "gate.a"]}}
        for kind, rate, count in [(pictures, "25.175MHz", "frames"), (video, "27MHz", "lines")]:
            boards = [merged(kind, strobed_at(rate, **reader)) for reader in ({}, gate)]
            sinks = [self.always_finds(**board, script=[LOCK, {"wait": "260us"}],
                                       slices=["3us"])["sink"] for board in boards]
            self.assertEqual(*sinks)
            self.assertGreater(sinks[0][count], 1)
            self.assertEqual(sinks[0]["mismatches"], 0)

    def test_strobe_may_have_any_phase(self):
        for delay in ("1ps", "2564ps", "17ns"):
            self.always_finds(lag={"type": "gate", "op": "or", "delay": delay}, wires={
                "ref.out": ["a.CKREF", "lag.a"], "lag.out": ["source.clk", "a.STROBE"]})

    def test_an_external_bit_clock_needs_no_pll(self):
        for bit_clock in ("390MHz", "300MHz", "260MHz"):
            parts = self.always_finds(**clocked_by_cksi(bit_clock, "20MHz"), slices=WITH_EDGES)
            self.assertAlmostEqual(parts["sink"]["words"], 100, delta=1)

    def test_a_strobe_by_hand_sends_one_word_and_bus_hold_keeps_an_undriven_one(self):
        self.always_finds(source=None, sink={"compare": None}, script=[
            {"set": {"a.STROBE": "low"}}, LOCK, {"set": {"a.DP22..1": 0x2ABCDE}}, {"wait": "20ns"},
            {"set": {"a.DP22..1": "z"}}, {"wait": "1us"}, *pulse("a.STROBE", "10ns"),
            {"wait": "1us"}, {"expect": "b.DP20..1 == 0xABCDE"}, {"expect": "b.DP24..23 == 2"},
            {"expect": "b.rx_words == 1"}], wires={"ref.out": "a.CKREF", "source.data": None})

    def test_data_comes_back_after_a_turn_around(self):
        parts = self.always_finds(slices=WITH_EDGES, **two_way([
            *CLEAN, {"set": {"source.oe": "low", "a.DIRI": "low"}}, {"wait": "14ns"},
            {"set": {"back.oe": "high"}}, {"wait": "1us"}, {"clear": "back_sink"},
            {"always": {"cond": "b.CKP == 1", "for": "5us"}},
            {"expect": "back_sink.mismatches == 0"}, {"expect": "back_sink.words >= 99"},
            {"expect": "b.DP24..23 >= 0"}, {"set": {"back.oe": "low", "a.DIRI": "high"}},
            {"wait": "7ns"}, {"set": {"source.oe": "high"}}, {"wait": "1us"}, *CLEAN]))
        self.assertEqual(parts["b"]["lost_words"], 0)

    def test_bus_hold_returns_the_last_word_after_a_turn_around(self):
        board = two_way([{"set": {"source.oe": "low", "a.DIRI": "low"}}, {"wait": "1us"},
                         {"expect": "a.DP20..1 == 0x12345"}, {"expect": "b.DP24..23 == 3"}])
        self.always_finds(**board, source={"words": [0x312345]}, sink={"compare": None})

    def test_every_part_on_the_net_sees_the_hold(self):
        def released(*steps, pull=None):
            return self.always_finds(
                source={"words": [0x312345]}, sink={"compare": None}, slices=WITH_EDGES,
                probe={"type": "word-sink", "width": 8, "file": "probe.hex"},
                outputs=["probe.hex"], a={"pins": {"S1": None, "S2": None}},
                b={"pins": {"DIRI": "low"}},
                wires={"a.DIRO": None, "a.DP8..1": "probe.data",
                       "ref.out": [*self.WIRES["ref.out"], "probe.clk"],
                       "source.data": {"to": "a.DP22..1", **({"pull": pull} if pull else {})}},
                script=[{"set": {"a.S1": "high", "a.S2": "high"}}, {"wait": "1us"},
                        {"set": {"source.oe": "low"}}, LOCK, {"expect": "a.DP22..1 == z"}, *steps])
        released({"expect": "a.DP22..1 == 0x312345"}, {"expect": "b.DP20..1 == 0x12345"},
                 {"set": {"a.DP1": "low"}}, {"wait": "10ns"}, {"set": {"a.DP1": "z"}},
                 {"wait": "1us"}, {"expect": "b.DP20..1 == 0x12344"},
                 {"set": {"a.S1": "low", "a.S2": "low"}}, {"wait": "1us"})
        words = self.words_in("probe.hex")
        self.assertEqual((set(words[:1000]), words[-35], words[-1]), ({0x45}, 0x44, 0))
        released({"expect": "b.DP20..1 == 0xFFFFF"}, pull="up")

    def test_a_cut_input_holds_its_own_level(self):
        self.always_finds(source={"words": [0x12345] * 1100 + [0x54321]}, sink={"compare": None},
                          script=[LOCK, {"fault": {"at": "a.DP12..1", "cut": True}},
                                  {"wait": "5us"}, {"expect": "b.DP20..1 == 0x54345"}])

    def test_a_sink_takes_no_word_from_ckp_waking_high(self):
        self.assertEqual(self.finds(script=[{"wait": "30us"}])["sink"]["words"], 0)

    def test_turn_around_delays(self):
        self.finds(**two_way([
            {"set": {"source.oe": "low", "a.DIRI": "low"}},
            {"always": {"cond": "a.DIRO == 0", "for": "6.9ns"}}, {"wait": "0.1ns"},
            {"expect": "a.DIRO == 1"}, {"always": {"cond": "a.DP20..1 == z", "for": "2.9ns"}},
            {"wait": "0.1ns"}, {"expect": "a.DP20..1 == 0"}, {"wait": "3.9ns"},
            {"expect": "b.DP20..1 >= 0"}, {"wait": "0.1ns"}, {"expect": "b.DP20..1 == z"}]))

    def test_it_finds_words_again_after_each_fault(self):
        for fault in ({"at": "b.DS", "ber": 0.1, "for": "1us"}, {"at": "b.CKSI", "slip": 3},
                      {"at": "b.CKSI", "ber": 0.1, "for": "1us"}, {"at": "b.DS", "slip": 40},
                      {"at": "a.DS", "cut": True, "for": "1us"}):
            with self.subTest(fault):
                self.always_finds(script=[LOCK, {"wait": "2us"}, {"fault": fault}, {"wait": "3us"},
                                          {"expect": "sink.mismatches > 0"}, *CLEAN])

    def test_clear_during_an_outage_forgets_the_words_that_it_lost(self):
        self.always_finds(script=[LOCK, {"wait": "2us"},
                                  {"fault": {"at": "b.DS", "cut": True, "for": "5us"}},
                                  {"wait": "4us"}, *CLEAN])

    def test_a_small_change_of_rate_is_tracked(self):
        self.always_finds(script=[LOCK, {"fault": {"at": "ref.out", "ppm": -500, "for": "2us"}},
                                  *CLEAN])

    def test_loss_of_ckref_stops_the_pll_in_10_us_and_it_locks_again_sooner(self):
        self.always_finds(script=[
            LOCK, {"fault": {"at": "ref.out", "stop": True, "for": "12us"}}, {"wait": "9.9us"},
            {"expect": "a.CKSO >= 0"}, {"wait": "0.2us"}, {"expect": "a.CKSO == z"},
            {"expect": "a.DS == z"}, {"wait": "20us"}, *CLEAN])

    def test_verbs_pick_the_mode_turn_and_power_down(self):
        for rate, s2_s1 in (("2MHz", (0, 1)), ("8MHz", (1, 0)), ("30MHz", (1, 1))):
            parts = self.finds(ref={"rate": rate}, a={"pins": None}, b={"pins": None}, script=[
                {"a.stop": {}}, {"b.stop": {}}, {"a.start": {"ckref": rate}}, {"b.start": {}},
                {"expect": "a.locked == 1"}, {"expect": f"a.S2 == {s2_s1[0]}"},
                {"expect": f"a.S1 == {s2_s1[1]}"}, {"wait": "2us"}, {"clear": "sink"},
                {"wait": "40us"}, {"expect": "sink.mismatches == 0"},
                {"set": {"source.oe": "low"}}, {"a.turn": {"as": "deserializer"}},
                {"expect": "b.DIRO == 0"}, {"b.stop": {}},
                *({"expect": f"b.{pin} == z"} for pin in ("DP", "CKP", "DIRO", "DS", "CKSO"))])
            self.assertAlmostEqual(parts["a"]["power_w"], 2.775 * 5e-3)
            self.assertAlmostEqual(parts["b"]["power_w"], 2.775 * 5e-6)


class Rules(Pair):
    def test_ckref_range_of_each_mode(self):
        for pins, passing, failing in (({"S2": "low"}, ["2MHz", "5MHz"], ["1.99MHz", "5.01MHz"]),
                                       ({"S1": "low"}, ["5MHz", "15MHz"], ["4.99MHz", "15.01MHz"]),
                                       ({}, ["10MHz", "30MHz"], ["9.99MHz", "30.01MHz"])):
            self.limit(["a refclk-out-of-range"], lambda rate: {
                "ref": {"rate": rate}, "a": {"pins": pins}, "script": [{"wait": "1us"}]},
                passing, failing)

    def test_clock_missing(self):
        self.finds("a clock-missing", wires={"ref.out": ["source.clk", "a.STROBE"]},
                   script=[{"wait": "1us"}])
        self.finds("b clock-missing", wires={"a.CKSO": None}, script=[LOCK])
        self.finds(**clocked_by_cksi("1MHz", "50kHz", script=[LOCK]))

    def test_cksi_clocks_the_serializer_again_only_after_mode_0(self):
        def after_ckref(*steps):
            return strobed_at("20MHz", bits={"type": "clock", "rate": "300MHz"},
                              a={"pins": {"S1": None, "S2": None}}, wires={"bits.out": "a.CKSI"},
                              script=[{"set": {"a.S1": "high", "a.S2": "high"}}, LOCK, *steps])
        stop = {"fault": {"at": "a.CKREF", "cut": True}}
        self.finds("a clock-missing", **after_ckref(
            stop, {"wait": "11us"}, {"clear": "b"}, {"wait": "1us"},
            {"expect": "b.rx_words == 0"}))
        self.always_finds(**after_ckref({"set": {"a.S1": "low", "a.S2": "low"}}, {"wait": "20ns"},
                                        stop, {"set": {"a.S1": "high"}}, {"wait": "1us"}, *CLEAN))

    def test_strobe_rate(self):
        self.limit(["a strobe-too-fast"], lambda rate: strobed_at(
            rate, ref={"rate": "22MHz"}, script=[{"wait": "50us"}]),
            ["20MHz", "22MHz"], ["20.01MHz", "21.99MHz", "22.01MHz"])
        self.limit(["a strobe-too-fast"], lambda rate: clocked_by_cksi(
            "260MHz", rate, script=[{"wait": "1us"}]), ["20MHz"], ["20.01MHz"])

    def test_a_strobe_that_is_too_fast_loses_words(self):
        parts = self.always_finds("a strobe-too-fast",
                                  **clocked_by_cksi("260MHz", "25MHz", script=[{"wait": "4us"}]))
        self.assertAlmostEqual(parts["a"]["lost_words"], 20, delta=2)

    def test_strobes_by_hand(self):
        def strobes(times):
            return {"source": None, "sink": {"compare": None},
                    "wires": {"ref.out": "a.CKREF", "source.data": None},
                    "script": [LOCK, *pulse("a.STROBE", times[0]), {"wait": times[1]},
                               *pulse("a.STROBE", "10ns"), {"wait": "1us"}]}
        self.limit(["a clock-duty"], strobes, [("5ns", "29ns"), ("29ns", "5ns")],
                   [("4.9ns", "29ns"), ("29ns", "4.9ns")])
        self.finds("a strobe-too-fast", **strobes(("10ns", "23ns")))

    def test_line_rate_and_ds_timing(self):
        def bits_at(rate):
            return clocked_by_cksi(rate, "20MHz")
        too_fast = ["a rate-out-of-range", "b rate-out-of-range"]
        self.limit(too_fast, bits_at, ["390MHz"], ["390.1MHz", "500MHz"])
        self.finds(*too_fast, "b data-timing", **bits_at("502MHz"))

    def test_strobe_width(self):
        self.limit(["a clock-duty"], lambda duty: {"ref": {"duty": duty}},
                   ["15%", "85%"], ["14.9%", "85.1%"])

    def test_dp_setup(self):
        self.limit(["a data-timing"], lambda delay: {
            "ref": {"rate": "20MHz"}, "source": {"delay": delay}, "script": [{"wait": "1us"}]},
            ["1ps", "47.5ns"], ["47.51ns"])

    def test_letting_go_of_dp_needs_no_setup_time(self):
        def just_before_a_strobe(level):
            return {"source": None, "sink": {"compare": None},
                    "wires": {"ref.out": "a.CKREF", "source.data": None},
                    "script": [{"set": {"a.DP22..1": 5}}, LOCK, {"set": {"a.DP22..1": level}},
                               {"wait": "1ns"}, *pulse("a.STROBE", "10ns"), {"wait": "1us"}]}
        self.limit(["a data-timing"], just_before_a_strobe, ["z"], [4])

    def test_amplitude_and_clocks_that_drift(self):
        def fed(swing, ds_rate=None):
            lane = {"type": "bit-source", "rate": "400Mb/s", "swing": swing}
            return {"ck": lane, "ds": {**lane, "rate": ds_rate} if ds_rate else None,
                    "a": {"pins": {"DIRI": "low"}}, "b": {"pins": {"DIRI": "low"}},
                    "script": [{"wait": "1us"}],
                    "wires": {"a.CKSO": None, "a.DIRO": None, "source.data": None, "a.DS": None,
                              "ck.out": "b.CKSI", "ds.out": "b.DS" if ds_rate else None}}
        self.limit(["b input-amplitude"], fed, ["200mV"], ["199mV"])
        self.always_finds("b data-timing", **fed("400mV", "401Mb/s"))

    def test_amplitude_of_ds(self):
        def fed(swing):
            return {"ds": {"type": "bit-source", "rate": "400Mb/s", "swing": swing},
                    "a": {"pins": {"DIRI": "low"}}, "b": {"pins": {"DIRI": "low"}},
                    "script": [{"wait": "90ns"}],  # before the missing CKSI is a finding
                    "wires": {"a.CKSO": None, "a.DIRO": None, "source.data": None, "a.DS": None,
                              "ds.out": "b.DS"}}
        self.limit(["b input-amplitude"], fed, ["200mV"], ["199mV"])

    def test_hand_made_lines_are_judged_by_their_real_edges(self):
        words = [0x155555, 0x2ABCDE, 0, 0x3FFFFF]

        def sampled(lead):
            """Eight samples of 250 ps a bit; the clock's edges come `lead` samples into each."""
            ds = "".join(f"{word | 1 << 24:026b}"[::-1] for word in words) + "0000"
            ck = "01" * 12 + "11"
            lines = {"ds": "".join(8 * bit for bit in ds),
                     "ck": ("1" * lead + "".join(8 * bit for bit in 4 * ck + "0101"))[:8 * len(ds)]}
            for name, bits in lines.items():
                self.write(f"{name}.bits", int(bits[::-1], 2).to_bytes(len(ds), "little"))
            return {**{name: {"type": "bit-source", "rate": "4Gb/s", "file": f"{name}.bits",
                              "repeat": True} for name in lines},
                    "a": None, "source": None, "ref": None, "b": {"pins": {"DIRI": "low"}},
                    "sink": {"compare": None, "file": "got.hex"}, "script": [{"wait": "1us"}],
                    "wires": {"ref.out": None, "source.data": None, "a.DIRO": None, "a.CKSO": None,
                              "a.DS": None, "ck.out": "b.CKSI", "ds.out": "b.DS"}}
        for lead in (2, 6):
            self.always_finds("b rate-out-of-range", **sampled(lead))
            self.assertEqual(self.words_in("got.hex")[4:8], words)
        for lead in (1, 7):
            self.always_finds("b rate-out-of-range", "b data-timing", **sampled(lead))

    def test_supplies_and_temperature(self):
        def brief(options):
            return {"a": options, "script": [{"wait": "1us"}],
                    "wires": {"a.DIRO": {"to": "b.DIRI", "shifter": True}}}
        self.limit(["a supply-out-of-range"], lambda volts: brief({"supplies": volts}),
                   [{"VDDA": "2.63625V", "VDDS": "2.91375V", "VDDP": "1.65V"},
                    {"VDDA": "2.91375V", "VDDS": "2.63625V", "VDDP": "3.6V"}],
                   [{"VDDA": "2.63V"}, {"VDDA": "2.92V"}, {"VDDS": "2.63V"}, {"VDDS": "2.92V"},
                    {"VDDP": "1.64V"}, {"VDDP": "3.61V"}])
        self.limit(["a temperature-out-of-range"], lambda ambient: brief({"ambient": ambient}),
                   ["-10C", "70C"], ["-11C", "71C"])

    def test_floating_inputs(self):
        self.finds("b input-floating", b={"pins": {"S1": None}}, script=[LOCK])
        self.finds("b input-floating", b={"pins": {"S2": None}})
        self.finds("b input-floating", wires={"a.DIRO": None}, script=[LOCK])

    def test_not_configured(self):
        off = {"pins": {"S1": "low", "S2": "low"}}
        self.finds("b not-configured", b=off, script=[LOCK])
        self.finds("a not-configured", a=off, b=off, script=[LOCK])

    def test_contention_on_dp(self):
        self.limit(["a bus-contention"], lambda late: two_way([
            {"set": {"a.DIRI": "low"}}, {"wait": late}, {"set": {"source.oe": "low"}},
            {"wait": "1us"}]), ["8.9ns"], ["10.1ns"])

    def test_contention_on_ds(self):
        self.always_finds("a bus-contention", b={"pins": {"DIRI": "high"}}, script=[LOCK],
                          wires={"a.DIRO": None})


if __name__ == "__main__":
    main()
