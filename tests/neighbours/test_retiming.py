"""The reclocker and the cable driver. Rates are typed from ST 259, ST 292-1 and ST 424."""

from boards import expect, wait, wire
from harness import main
from neighbours import NeighbourCase, board, put

SDI_RATES = ["270Mb/s", "1.485Gb/s", "1.485Gb/s/1.001", "2.97Gb/s", "2.97Gb/s/1.001"]


def link(*script, rate="1.485Gb/s", source=None, before=None, after=None, sd_wire=True, drv=None,
         **reclocker):
    def channel(trace):
        return {"channel": trace} if trace else {}
    return board({"src": {"type": "bit-source", "rate": rate, **(source or {})},
                  "rc": {"type": "reclocker", **reclocker},
                  "drv": {"type": "cable-driver", **(drv or {})},
                  "sink": {"type": "bit-sink", "pattern": "prbs7"}},
                 [wire("src.out", "rc.in", **channel(before)), wire("rc.out", "drv.in"),
                  wire("drv.out", "sink.in", **channel(after)),
                  *([wire("rc.sd", "drv.sd")] if sd_wire else [])], *script)


CLEAN = [wait("300us"), expect("sink.errors == 0")]


class Reclocker(NeighbourCase):
    def test_it_finds_each_rate(self):
        for rate in SDI_RATES:
            with self.subTest(rate):
                self.finds(link(wait("199us"), expect("rc.locked == low", "sink.locked == 0"),
                                wait("2us"), expect("rc.locked == high"), CLEAN,
                                expect(f"rc.sd == {int(rate == '270Mb/s')}"), rate=rate))

    def test_its_range(self):
        self.finds(link(CLEAN, source={"ppm": 1000}))
        self.fails(link(CLEAN, source={"ppm": 1001}), "rate-out-of-range")
        self.fails(link(CLEAN, rate="1.25Gb/s"), "rc gets 1.25 Gb/s, which is not an SDI rate")
        self.finds(link(CLEAN, expect("rc.locked == high"), rate="1.25Gb/s", other_rate="1.25Gb/s"))
        for pin in ("bypass", "auto_bypass"):
            self.finds(link(CLEAN, expect("rc.locked == low"), rate="1.25Gb/s", pins={pin: 1}))
        self.fails(link(CLEAN, rate="3.2Gb/s", pins={"bypass": 1}), "bypass ends at 3 Gb/s")

    def test_retiming_opens_the_next_eye_and_bypass_does_not(self):
        def width(bypass, before):
            report = self.finds(link(CLEAN, before=before, after={"fr4": "2in"},
                                     pins={"bypass": bypass}))
            return report["channels"]["sink.in"]["eye_width_ui"]
        self.assertEqual(width(0, {"fr4": "30in"}), width(0, None))
        self.assertLess(width(1, {"fr4": "30in"}), width(0, None) - 0.1)

    def test_no_bit_is_lost_as_it_locks_or_is_bypassed(self):
        self.always_finds(link(wait("2us"), expect("rc.locked == high"), put(rc_bypass=1),
                               wait("1us"), expect("sink.errors == 0", "sink.lock_time_s < 1us"),
                               lock_time="1us", pins={"auto_bypass": 1}))

    def test_it_keeps_lock_through_a_gap_of_under_ten_microseconds(self):
        for fault in ("cut", "stop"):
            for gap, losses in (("9.9us", 0), ("10.1us", 1)):
                self.always_finds(link(wait("2us"), {"fault": {"at": "rc.in", fault: True,
                                                               "for": gap}}, wait("15us"),
                                       expect(f"rc.lock_losses == {losses}", "rc.locked == high"),
                                       lock_time="1us", rate="270Mb/s"))

    def test_bits_that_never_change_are_no_signal(self):
        # At 270 Mb/s, 10 us are 2,700 bits.
        for zeros, losses in ((336, 0), (338, 1)):
            self.write("gap.bits", b"\xaa" * 200 + b"\0" * zeros + b"\x55" * 400)
            self.always_finds(board(
                {"src": {"type": "bit-source", "rate": "270Mb/s", "file": "gap.bits"},
                 "rc": {"type": "reclocker", "lock_time": "1us"}}, [wire("src.out", "rc.in")],
                wait("25us"), expect(f"rc.lock_losses == {losses}", "rc.locked == high")))

    def test_a_change_of_rate(self):
        self.always_finds(board(
            {"sd": {"type": "bit-source", "rate": "270Mb/s"},
             "hd": {"type": "bit-source", "rate": "1.485Gb/s"},
             "mux": {"type": "multiplexer", "width": 1},
             "rc": {"type": "reclocker", "lock_time": "1us"}},
            [wire("sd.out", "mux.a"), wire("hd.out", "mux.b"), wire("mux.out", "rc.in")],
            wait("2us"), expect("rc.locked == high", "rc.sd == high"), put(mux_sel=1),
            wait("500ns"), expect("rc.locked == low", "rc.sd == low"), wait("1us"),
            expect("rc.locked == high")))

    def test_link_down_names_the_cause(self):
        self.fails(link(CLEAN, pins={"mute": 1}), "rc is muted, because rc.mute is high")
        self.fails(link(CLEAN, before={"coax": "200m"}), "the eye at rc.in is closed")
        self.fails(link(CLEAN, {"fault": {"at": "src.out", "cut": True}}, CLEAN),
                   "src.out has had a `cut`")
        self.finds(link(wait("150us")))  # it may still be locking


class Driver(NeighbourCase):
    def test_edges_follow_the_rate_unless_the_pin_says_otherwise(self):
        for rate, right in (("270Mb/s", 1), ("1.485Gb/s", 0), ("2.97Gb/s", 0)):
            def run(pins, *ids):
                report = self.run_board(link(CLEAN, rate=rate, sd_wire=False, drv={"pins": pins},
                                             after={"coax": "1m"}), status=None)
                self.assertEqual([row["id"] for row in report["findings"]
                                  if row["part"] == "drv"], list(ids))
                return report["channels"]["sink.in"]["eye_width_ui"]
            with self.subTest(rate):
                self.assertEqual(run({}), run({"sd": right}))
                wrong = run({"sd": 1 - right}, "slew-rate")
                if not right:
                    self.assertLess(wrong, run({}) - 0.05)

    def test_mute_and_swing(self):
        self.finds(link(CLEAN, expect("sink.in.amplitude_v > 0.78"), put(drv_mute=1), wait("1us"),
                        expect("sink.locked == 0"), put(drv_mute=0), wait("1us"),
                        expect("sink.locked == 1"), after={"coax": "1m"}))
        self.finds(link(CLEAN, expect("sink.in.amplitude_v < 0.4"), after={"coax": "1m"},
                        drv={"swing": "400mV"}))


if __name__ == "__main__":
    main()
