"""Parts take a clock with `edge_jitter` in blocks. Results must be those of its real edges."""

import bisect

from harness import Case, main
from real_edges import AS116X_STARTED
from waveforms import read_vcd

# The source has a steady clock of its own, so its words drift through the edges of `osc`.
DRIFTING = """
bitlane: 2
parts:
  osc: {type: clock, rate: 25MHz, edge_jitter: JITTER}
  own: {type: clock, rate: RATE}
  source: {type: word-source, width: 20, pattern: count}
  ser: {type: fin24a}
  des: {type: fin24a, pins: {CKREF: low}}
  sink: {type: word-sink, width: 20}
wires:
  - {from: osc.out, to: [ser.CKREF, ser.STROBE]WIRE}
  - {from: own.out, to: source.clk}
  - {from: source.data, to: ser.DP20..1}
  - {net: [ser.DS, des.DS]}
  - {from: ser.CKSO, to: des.CKSI}
  - {from: des.DP20..1, to: sink.data}
  - {from: des.CKP, to: sink.clk}
script:
  - des.start: {as: deserializer}
  - ser.start: {ckref: 25MHz, as: serializer}
  - wait: 150us
"""

SHARED = (AS116X_STARTED.replace("CLOCK", "{type: clock, rate: 40MHz, edge_jitter: 100ps}")
          + "  - wait: 30us\n")


def drifting(jitter="300ps", rate="25.03MHz", wire=""):
    return DRIFTING.replace("JITTER", jitter).replace("RATE", rate).replace("WIRE", wire)


def rises_of(changes):
    return [time for time, bits in changes if bits == "1"]


def before(changes, times):
    """The change that was the last before each of the times."""
    moments = [time for time, _ in changes]
    return [changes[bisect.bisect_left(moments, time) - 1] for time in times]


def finding(report, name):
    return next((row for row in report["findings"] if row["id"] == name), None)


class RealEdges(Case):
    def traced(self, board, signals):
        report = self.run_board(board, "--vcd", "out.vcd", "--vcd-signals", signals, status=None)
        return report, read_vcd(self.dir / "out.vcd")

    def test_words_and_breaches_are_those_of_the_edges_in_the_waveform(self):
        for rate, wire in (("25.03MHz", ""), ("25MHz", ", delay: 22.5ns"), ("17.1MHz", ""),
                           ("25MHz", ", invert: true"), ("61MHz", ", delay: 3ns")):
            with self.subTest(rate=rate, wire=wire):
                board = drifting("300ps", rate, wire)
                report, waves = self.traced(board, "ser.STROBE,source.data,sink.data,sink.clk")
                rises = rises_of(waves["ser.STROBE"])
                latched = before(waves["source.data"], rises)
                taken = [bits for _, bits in before(waves["sink.data"],
                                                    rises_of(waves["sink.clk"]))][-3000:]
                sent = [bits for _, bits in latched]
                self.assertIn(taken, [sent[-3000 - lag:-lag] for lag in range(1, 5)])

                # The FIN24A's tSTC is 2.5 ns.
                late = [rise for rise, (change, _) in zip(rises, latched) if rise - change < 2500]
                timing = finding(report, "data-timing")
                first = round(timing["time_s"] * 1e12)
                self.assertIn(first, late)
                self.assertEqual(timing["count"], len([rise for rise in late if rise >= first]))
                self.assertGreater(timing["count"], 100)

    def test_a_margin_that_the_jitter_cannot_use_up_is_no_breach(self):
        for delay, is_breached in (("23.6ns", False), ("23.2ns", True)):
            report = self.run_board(drifting("300ps", "25MHz", f", delay: {delay}"), status=None)
            self.assertEqual(finding(report, "data-timing") is not None, is_breached, delay)

    def test_jitter_from_cycle_to_cycle_is_that_of_the_edges(self):
        report, waves = self.traced(drifting("330ps"), "ser.CKREF")
        rises = rises_of(waves["ser.CKREF"])
        first = next(c for a, b, c in zip(rises[50:], rises[51:], rises[52:])
                     if abs(a - 2 * b + c) > 2000)
        self.assertEqual(round(finding(report, "input-jitter")["time_s"] * 1e12), first)

    def test_each_pulse_of_a_strobe_that_may_be_too_short_is_judged(self):
        board = drifting("200ps, duty: 14%")
        report, waves = self.traced(board, "ser.STROBE")
        changes = waves["ser.STROBE"]
        short = [end for (start, _), (end, _) in zip(changes[50:], changes[51:])
                 if end - start < 5000]
        narrow = next(row for row in report["findings"] if "at one level" in row["message"])
        self.assertAlmostEqual(narrow["count"], len(short), delta=1)
        self.assertGreater(len(short), 30)

    def test_a_pll_judges_the_stated_rms(self):
        for jitter, is_too_much in (("150ps", False), ("151ps", True)):
            report = self.run_board(SHARED.replace("100ps", jitter))
            self.assertEqual(finding(report, "input-jitter") is not None, is_too_much)
            self.assertGreater(report["parts"]["sink"]["compared"], 1000)

    def test_slices_change_nothing(self):
        faults = """
  - fault: {at: osc.out, ppm: 900, for: 3us}
  - wait: 5us
  - fault: {at: ser.CLOCK, invert: true, for: 2.01us}
  - wait: 5us
  - fault: {at: ser.CLOCK, stop: true, for: 1.01us}
  - wait: 60us
"""
        gated = SHARED.replace("wires:", """  slow: {type: clock, rate: 3.1MHz}
wires:
  - {from: slow.out, to: source.oe}""")
        for board in (SHARED + faults.replace("CLOCK", "TCLK"), gated,
                      drifting("330ps").replace("150us", "9us") + faults.replace("CLOCK", "CKREF"),
                      drifting("1ns, spread: 1%").replace("150us", "30us")):
            self.same_every_way(board, "--coverage")


if __name__ == "__main__":
    main()
