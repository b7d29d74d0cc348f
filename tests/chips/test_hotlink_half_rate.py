"""A transmitter that takes a word at each edge of a half-rate REFCLK, whatever makes that."""

from harness import Case, main

LINK = """
    bitlane: %(format)d
    parts:%(parts)s
      far: {type: clock, rate: 125MHz}
      src: {type: word-source, coding: k8, delay: %(delay_ps)dps}
      tx: {type: cyv15g0404dxb, lock_scale: 0.001, pins: {SPDSELA: high}}
      rx: {type: cyv15g0404dxb, lock_scale: 0.001, pins: {SPDSELA: high, INSELA: high}}
      sink: {type: word-sink, width: 11, coding: k8, compare: src}
    wires:%(wires)s
      - {from: tx.TXCLKOA, to: src.clk}
      - {from: far.out, to: rx.REFCLKA}
      - {from: src.data, to: tx.TXWORDA}
      - {from: tx.OUTA1, to: rx.INA1}
      - {from: rx.RXWORDA, to: sink.data}
      - {from: rx.RXCLKA, to: sink.clk}
    script:
      - tx.reset: {}
      - rx.reset: {}
      - tx.start: {channel: A, txrate: 1}
      - rx.start: {channel: A}%(steps)s
    """

# The counter divides by six, and `third.q` is high for three of those cycles. The gate that keeps
# it out of its two unused states makes it more than a plain ring, whose stages would give waves.
COUNTER = {
    "parts": """
      fast: {type: clock, rate: 375MHz}
      first: {type: flip-flop, delay: 300ps}
      second: {type: flip-flop, delay: 300ps}
      third: {type: flip-flop, delay: 300ps}
      either: {type: gate, op: or}
      both: {type: gate, op: and}""",
    "wires": """
      - {from: fast.out, to: [first.clk, second.clk, third.clk]}
      - {from: third.qn, to: first.d}
      - {from: first.q, to: [second.d, either.a]}
      - {from: third.q, to: [either.b, tx.REFCLKA]}
      - {from: either.out, to: both.a}
      - {from: second.q, to: both.b}
      - {from: both.out, to: third.d}""",
    "delay_ps": 3000,
    "steps": """
      - wait: 20us""",
}


def on_oscillator(duty, delay_ps, driver, step):
    return LINK % {
        "format": 2,
        "parts": """
      ref: {type: clock, rate: 62.5MHz, duty: %d%%}
      buffer: {type: gate, op: or}""" % duty,
        "wires": """
      - {from: ref.out, to: buffer.a}
      - {from: %s.out, to: tx.REFCLKA}""" % driver,
        "delay_ps": delay_ps,
        "steps": """
      - wait: 12us
      - %s
      - wait: 4us""" % step,
    }


class HalfRate(Case):
    def run_link(self, duty, delay_ps, driver, step="wait: 1us"):
        """A slice of 3 ns holds no more than one edge of REFCLK."""
        return self.same_every_way(on_oscillator(duty, delay_ps, driver, step),
                                   slices=("3ns", "37ns"))

    def test_every_word_arrives(self):
        for duty, driver in [(46, "ref"), (57, "buffer"), (50, "ref")]:
            report = self.run_link(duty, 3000, driver)
            self.assertEqual(report["findings"], [])
            self.assertGreater(report["parts"]["sink"]["checked"], 500)
            self.assertEqual(report["parts"]["sink"]["mismatches"], 0)

    def test_the_words_of_both_edges_arrive_when_a_counter_makes_them_one_by_one(self):
        for board_format in (1, 2):
            report = self.same_every_way(LINK % {**COUNTER, "format": board_format},
                                         slices=("37ns", "3us"))
            self.assertEqual(report["findings"], [])
            self.assertGreater(report["parts"]["sink"]["checked"], 1000)
            self.assertEqual(report["parts"]["sink"]["mismatches"], 0)

    def test_a_short_high_time_breaks_setup_at_the_falls_alone(self):
        """Data comes 5.4 ns after each even edge. A fall at 46% of 16 ns leaves 1.96 of 2.3 ns."""
        for driver in ("ref", "buffer"):
            report = self.run_link(46, 5400, driver)
            finding, = report["findings"]
            self.assertRegex(finding["message"], r"changed 1\.9[56]\d* ns before the edge")
            self.assertAlmostEqual(finding["count"] / report["parts"]["src"]["words"], 0.5,
                                   delta=0.03)

    def test_faults_have_one_result(self):
        for fault in ("at: tx.TXWORDA, cut: true", "at: tx.TXWORDA, ber: 0.1",
                      "at: tx.REFCLKA, stop: true", "at: tx.REFCLKA, invert: true"):
            for driver in ("ref", "buffer"):
                report = self.run_link(44, 3000, driver, "fault: {%s, for: 307ns}" % fault)
                self.assertTrue(report["findings"] or report["parts"]["sink"]["mismatches"], fault)


if __name__ == "__main__":
    main()
