"""A transmitter that takes a word at each edge of a half-rate REFCLK, whatever its duty."""

from harness import Case, main

BOARD = """
    bitlane: 2
    parts:
      ref: {type: clock, rate: 62.5MHz, duty: %d%%}
      buffer: {type: gate, op: or}
      far: {type: clock, rate: 125MHz}
      src: {type: word-source, coding: k8, delay: %dps}
      tx: {type: cyv15g0404dxb, lock_scale: 0.001, pins: {SPDSELA: high}}
      rx: {type: cyv15g0404dxb, lock_scale: 0.001, pins: {SPDSELA: high, INSELA: high}}
      sink: {type: word-sink, width: 11, coding: k8, compare: src}
    wires:
      - {from: ref.out, to: buffer.a}
      - {from: %s.out, to: tx.REFCLKA}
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
      - rx.start: {channel: A}
      - wait: 12us
      - %s
      - wait: 4us
    """


class HalfRate(Case):
    def run_link(self, duty, delay_ps, driver, step="wait: 1us"):
        """A slice of 3 ns holds no more than one edge of REFCLK."""
        return self.same_every_way(BOARD % (duty, delay_ps, driver, step), slices=("3ns", "37ns"))

    def test_every_word_arrives(self):
        for duty, driver in [(46, "ref"), (57, "buffer"), (50, "ref")]:
            report = self.run_link(duty, 3000, driver)
            self.assertEqual(report["findings"], [])
            self.assertGreater(report["parts"]["sink"]["checked"], 500)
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
