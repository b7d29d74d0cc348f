"""The GX3190's host ports, driven pin by pin, at each limit of Tables 4-13 to 4-18 and past it."""

from boards import clock, expect, wait, wire
from crosspoint import START, CrosspointCase, board, pins, read, set_field, write
from harness import finding_ids, main

PARALLEL = {"HOST_SP": "low"}


def play(events):
    """Steps for (nanoseconds, pin, level), or (nanoseconds, condition) to expect."""
    steps, now = [], 0
    for time, *what in sorted(events, key=lambda event: round(event[0] * 1000)):
        if round(time * 1000) > now:
            steps.append(wait(f"{round(time * 1000) - now}ps"))
            now = round(time * 1000)
        steps += [pins(**{what[0]: what[1]})] if len(what) == 2 else expect(what[0])
    return steps + [wait("100ns")]


GSPI = dict(lead=7, high=20, low=20, setup=7, hold=5, gap=40, lag=9, idle=18.5)


def gspi(*frames, reply=(), clocks=None, rest=None, **changes):
    """Each frame is a list of words. SDIN is only right from `setup` before an edge to `hold`."""
    t = {**GSPI, **changes}
    events, now = [], 50
    for words in frames:
        events.append((now, "S_CS", 0))
        now += t["lead"]
        bits = [word >> place & 1 for word in words for place in range(15, -1, -1)][:clocks]
        for n, bit in enumerate(bits):
            low = rest if rest and n % 8 == 0 else t["low"]
            now += 0 if n == 0 else low if n % 16 else t["gap"]
            events += [(now - t["setup"], "SDIN", bit), (now, "SCLK", 1),
                       (now + t["hold"], "SDIN", 1 - bit), (now + t["high"], "SCLK", 0)]
            if reply and n >= 16:
                events.append((now, f"xpt.SDOUT == {reply[n // 16 - 1] >> (15 - n % 16) & 1}"))
            now += t["high"]
        events.append((now + t["lag"], "S_CS", 1))
        now += t["lag"] + t["idle"]
    return [pins(S_CS=1, SCLK=0, SDIN=0, P_CS=0), wait("50us"), play(events)]


class Serial(CrosspointCase):
    TWO_WRITES = ([0x0401, 0x0013], [0x0402, 0x0019])

    def test_writes_at_every_limit(self):
        self.alike(board(gspi(*self.TWO_WRITES), read(0x401, 0x13), read(0x402, 0x19)),
                   slices=("edge", "37ns"))

    def test_each_limit_less_a_picosecond(self):
        for name, symbol in [("lead", "t0"), ("low", "t1"), ("setup", "t3"), ("gap", "t4"),
                             ("lag", "t7"), ("hold", "t8"), ("idle", "t9")]:
            with self.subTest(name):
                self.raises("host-timing",
                            board(gspi(*self.TWO_WRITES, **{name: GSPI[name] - 0.001})), symbol)

    def test_duty_and_slowest_clock(self):
        for high, low, symbol in [(16, 24, "t2"), (24, 16, "t2"), (5000, 5000, "t1")]:
            self.clean(board(gspi([0x0401, 0x11], high=high, low=low)))
            step = 0.001 if high >= low else -0.001
            self.raises("host-timing", board(gspi(
                [0x0401, 0x11], high=high + step, low=low - (step if high != low else 0))), symbol)

    def test_the_clock_may_rest_between_bytes(self):
        for rest in (16, 200, 20000):
            self.clean(board(gspi([0x0401, 0x11], high=50, low=50, rest=rest), read(0x401, 0x11)))
        self.raises("host-timing", board(gspi([0x0401, 0x11], high=50, low=50, rest=15.999)), "t2")

    def test_select_may_not_rise_before_the_last_fall(self):
        self.raises("host-timing", board(gspi([0x0401, 0x11], lag=-3)), "t7")

    def test_select_may_not_fall_after_the_first_rise(self):
        self.judge(self.run_board(board(gspi([0x0401, 0x11], lead=-1)), status=1),
                   ["host-protocol", "host-timing"], "31 clocks")

    def test_format_2_allows_the_clock_100_ppm(self):
        for high, low, beyond in [(20, 19.996, 19.995), (15.998, 23.998, 23.997),
                                  (5000, 5001.001, 5001.002)]:
            self.clean(board(gspi([0x0401, 0x11], high=high, low=low), bitlane=2))
            self.raises("host-timing", board(gspi([0x0401, 0x11], high=high, low=low)))
            self.raises("host-timing", board(gspi([0x0401, 0x11], high=high, low=beyond),
                                             bitlane=2), "t1")

    def test_pins_may_be_set_up_in_any_order(self):
        self.clean(board(pins(SCLK=0), wait("20ns"), pins(SCLK=1), wait("20ns"),
                         gspi([0x0401, 0x11]), expect("xpt.writes == 1")))

    def test_auto_increment_and_the_read_gap(self):
        def burst(gap):
            return board(gspi([0x1401, 0x11, 0x12, 0x1B]),
                         gspi([0x9401, 0, 0, 0], reply=[0x11, 0x12, 0x1B], gap=gap),
                         expect("xpt.SDOUT == z", "xpt.writes == 3", "xpt.reads == 3"))
        self.clean(burst(70))
        self.raises("host-timing", burst(69.999), "t5")

    def test_protocol(self):
        self.raises("host-protocol", board(gspi([0x0401, 0x13], clocks=31), read(0x401, 0x10)),
                    "31 clocks")
        self.raises("host-protocol", board(gspi([0x0401])), "16 clocks")
        self.raises("host-protocol", board(gspi([0x0401, 0x13, 0x12]), read(0x401, [0x13, 0x10])),
                    "auto-increment")

    def test_limits_in_cycles_follow_an_external_core_clock(self):
        def slow(*script, **options):
            return board(*script, straps={"HOST_SP": "high", "DIGITAL_CL_SEL": "low"},
                         parts={"ext": clock("2.97GHz")},
                         wires=[wire("ext.out", "xpt.EXT_CLK_DIGITAL")], **options)
        self.clean(slow(gspi(*self.TWO_WRITES, lag=18, idle=37)))
        self.raises("host-timing", slow(gspi(*self.TWO_WRITES, lag=18, idle=36.999)), "t9")
        self.clean(slow(START, read(0x401, 0x10), host_slowdown=2))

    def test_two_chips_share_clock_and_data(self):
        def other(verb, **arguments):
            return {f"other.{verb}": {"addr": 0x401, **arguments}}
        self.clean(board(
            START, {"other.start": {}}, write(0x401, 0x11), other("write", value=0x12),
            read(0x401, 0x11), other("read", expect=0x12),
            parts={"other": {"type": "gx3190", "pins": {"HOST_SP": "high"}}},
            wires=[wire("xtal.out", "other.REF_CLK_IN"),
                   *({"net": [f"xpt.{pin}", f"other.{pin}"]}
                     for pin in ["SCLK", "SDIN", "SDOUT"])]))


WRITE = dict(tSRW=1.5, tSCS=10, tSA=10, tHA=5, tSD=5, tHD=5, tPW=4.4, tHCS=14.8, tHRW=14.8, tCSH=37)
BURST_WRITE = {**WRITE, "tSD": 4, "tHD": 4, "tADSH": 4.4}
READ = dict(tSRW=1.5, tSCS=5, tSA=0, tPW=65, tHCS=5, tHRW=5, tCSH=22.2)
BURST_READ = {**READ, "tPW": 70, "tPW2": 8.9, "tADSH": 8.9, "tCSH": 37}


def appi(cycle, t, *bursts):
    events, now = [], 50
    for address, words in bursts:
        last = cycle(events, now, t, address, words)
        events += [(now, "P_CS", 0), (last + t["tHCS"], "P_CS", 1)]
        now = last + t["tHCS"] + t["tCSH"]
    return [pins(S_CS=0, P_CS=1, P_ADS=1, P_ADD=0), wait("50us"), play(events)]


def write_cycle(events, start, t, address, words):
    rise = start + t["tSCS"]
    events += [(start - t["tSRW"], "P_RW", 0), (rise - t["tSA"], "P_ADD", address),
               (rise + t["tHA"], "P_ADD", 0), (rise - t["tPW"], "P_ADS", 0)]
    for n, word in enumerate(words):
        if n:
            events.append((rise + t["tADSH"], "P_ADS", 0))
            rise += t.get("period", 8.889)
        events += [(rise - t["tSD"], "P_DAT", word), (rise, "P_ADS", 1),
                   (rise + t["tHD"], "P_DAT", 0xFFFF)]
    events += [(rise + t["tHRW"], "P_RW", 1), (rise + 20, "P_DAT", "z")]
    return rise


def read_cycle(events, start, t, address, words):
    fall = start + t["tSCS"]
    events += [(start - t["tSRW"], "P_RW", 1), (fall - t["tSA"], "P_ADD", address)]
    for n, word in enumerate(words):
        rise = fall + t["tPW2" if n else "tPW"]
        events += [(fall, "P_ADS", 0), (rise, "P_ADS", 1)]
        events += [] if word is None else [(rise, f"xpt.P_DAT == {word}")]
        fall = rise + t.get("tADSH", 0)
    events += [(rise, "P_ADD", 0), (rise + t["tHRW"], "P_RW", 0)]
    return rise


class Parallel(CrosspointCase):
    INCREMENT = [wait("50us"), set_field("APPI_AUTO_INCREMENT", 1)]

    def each_limit(self, cycle, limits, bursts, before=()):
        for name, least in limits.items():
            with self.subTest(name):
                self.raises("host-timing", board(
                    list(before), appi(cycle, {**limits, name: least - 0.001}, *bursts),
                    straps=PARALLEL), name.rstrip("2"))

    def test_single_writes(self):
        bursts = [(0x401, [0x13]), (0x402, [0x19])]
        self.clean(board(appi(write_cycle, WRITE, *bursts), read(0x401, 0x13), read(0x402, 0x19),
                         straps=PARALLEL))
        self.each_limit(write_cycle, WRITE, bursts)

    def test_burst_writes(self):
        bursts = [(0x401, [0x11, 0x12, 0x13]), (0x404, [0x19])]
        self.clean(board(self.INCREMENT, appi(write_cycle, BURST_WRITE, *bursts),
                         read(0x401, [0x11, 0x12, 0x13, 0x19, 0x10]), straps=PARALLEL))
        self.each_limit(write_cycle, BURST_WRITE, bursts, self.INCREMENT)
        self.raises("host-timing", board(
            self.INCREMENT, appi(write_cycle, {**BURST_WRITE, "period": 8.887}, *bursts),
            straps=PARALLEL), "112.5 MHz")

    def test_single_reads(self):
        self.clean(board(wait("50us"), write(0x401, 0x13),
                         appi(read_cycle, READ, (0x401, [0x13]), (0x402, [0x10])),
                         straps=PARALLEL))
        self.each_limit(read_cycle, READ, [(0x401, [None]), (0x402, [None])])

    def test_burst_reads(self):
        self.alike(board(wait("50us"), write(0x401, [0x11, 0x12, 0x13]), self.INCREMENT,
                         appi(read_cycle, BURST_READ, (0x401, [0x11, 0x12, 0x13]), (0x402, [0x12])),
                         straps=PARALLEL), slices=("edge", "37ns"))
        for name in BURST_READ.keys() - {"tSCS"}:
            with self.subTest(name):
                self.raises("host-timing", board(self.INCREMENT, appi(
                    read_cycle, {**BURST_READ, name: BURST_READ[name] - 0.001},
                    (0x401, [None] * 2), (0x402, [None])), straps=PARALLEL), name.rstrip("2"))

    def test_select_may_not_rise_before_the_strobe(self):
        for cycle, limits, words, before, kind in [
                (write_cycle, WRITE, [0x11], [], "write"), (read_cycle, READ, [None], [], "read"),
                (write_cycle, BURST_WRITE, [0x11, 0x12], self.INCREMENT, "write"),
                (read_cycle, BURST_READ, [None] * 2, self.INCREMENT, "read")]:
            with self.subTest(limits):
                early = appi(cycle, {**limits, "tHCS": -1}, (0x401, words))
                report = self.alike(board(before, early, straps=PARALLEL), ["host-timing"])
                self.assertFalse(report["ok"])
                self.assertRegex(report["findings"][0]["message"], f"{kind} was lost.*tHCS")

    def test_pins_that_start_low_may_rise_in_any_order(self):
        rises = [pins(P_CS=1), wait("20ns"), pins(P_ADS=1), wait("20ns")]
        low = pins(S_CS=0, P_ADS=0, P_RW=0, P_ADD=0, P_DAT=0)
        self.clean(board(low, pins(P_CS=0), wait("60us"), rises, straps=PARALLEL))
        self.clean(board(wait("60us"), low, wait("20ns"), rises, straps=PARALLEL))

    def test_letting_the_data_go_ends_its_hold(self):
        def released(after):
            return board(pins(S_CS=0, P_CS=1, P_ADS=1, P_ADD=0x401, P_RW=0, P_DAT=0), wait("50us"),
                         play([(0, "P_CS", 0), (5, "P_ADS", 0), (10, "P_ADS", 1),
                               (10 + after, "P_DAT", "z"), (30, "P_CS", 1)]), straps=PARALLEL)
        self.clean(released(5))
        self.raises("host-timing", released(4.999), "tHD")

    def test_single_reads_in_auto_increment_mode(self):
        def reads(period, **more):
            # 70 ns of strobe and 5 of hold come before P_CS's time high.
            limits = {**BURST_READ, "tSCS": 0, "tCSH": period - 75}
            return board(self.INCREMENT, appi(read_cycle, limits, *[(0x401, [0x10])] * 3),
                         straps=PARALLEL, **more)
        self.clean(reads(117.096))
        self.assertTrue(self.raises("host-timing", reads(117.095), "8.54 MHz")["ok"])
        self.clean(reads(117.084, bitlane=2))
        report = self.alike(reads(117.083, bitlane=2), ["host-timing"])
        self.assertEqual((report["ok"], report["findings"][0]["count"]), (False, 2))

    def burst_read(self, *events):
        return board(wait("50us"), write(0x401, [0x11, 0x12]), self.INCREMENT,
                     pins(P_RW=1, P_ADD=0x401), wait("200ns"), play(events), straps=PARALLEL)

    def test_the_first_word_of_a_burst_is_timed_from_the_strobe(self):
        self.clean(self.burst_read((0, "P_ADS", 0), (65, "P_CS", 0), (70, "xpt.P_DAT == 0x11"),
                                   (70, "P_ADS", 1), (75, "P_CS", 1)))

    def test_a_burst_lets_the_bus_go_45_ns_after_the_strobe(self):
        first = [(0, "P_CS", 0), (5, "P_ADS", 0), (75, "P_ADS", 1), (77.999, "xpt.P_DAT == 0x11"),
                 (88, "xpt.P_DAT == 0x12"), (119.999, "xpt.P_DAT == 0x12"), (120, "xpt.P_DAT == z")]
        self.clean(self.burst_read(*first, (80, "P_CS", 1)))
        self.alike(self.burst_read(*first, (200, "P_ADS", 0), (208.9, "xpt.P_DAT == 0x12"),
                                   (208.9, "P_ADS", 1), (300, "P_CS", 1)))

    def test_a_host_that_samples_early_misreads(self):
        self.raises("host-timing", board(appi(read_cycle, {**READ, "tPW": 60}, (0x401, [0xFFEF])),
                                         straps=PARALLEL))

    def test_a_burst_needs_auto_increment(self):
        self.raises("host-protocol", board(
            appi(write_cycle, {**WRITE, "tADSH": 10, "period": 30}, (0x401, [0x11, 0x12])),
            straps=PARALLEL))

    def test_the_bus_is_busy_for_45_ns_after_a_read(self):
        def turn_around(after):
            return self.run_board(board(
                pins(S_CS=0, P_CS=1, P_ADS=1, P_ADD=0x401, P_RW=1), wait("50us"),
                play([(0, "P_CS", 0), (5, "P_ADS", 0), (70, "P_ADS", 1), (75, "P_CS", 1),
                      (70 + after, "P_DAT", 0x5555)]), straps=PARALLEL), status=None)
        self.assertEqual(finding_ids(turn_around(45)), [])
        self.assertEqual(finding_ids(turn_around(44.999)), ["bus-contention"])


if __name__ == "__main__":
    main()
