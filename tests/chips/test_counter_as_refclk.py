"""A half-rate REFCLK that a counter makes, and that so reaches the chip as single edges."""

from harness import Case, main

# The counter divides by six, and `third.q` is high for three of those cycles. The gate that keeps
# it out of its two unused states makes it more than a plain ring, whose stages would give waves.
BOARD = """
    bitlane: %d
    parts:
      fast: {type: clock, rate: 375MHz}
      first: {type: flip-flop, delay: 300ps}
      second: {type: flip-flop, delay: 300ps}
      third: {type: flip-flop, delay: 300ps}
      either: {type: gate, op: or}
      both: {type: gate, op: and}
      far: {type: clock, rate: 125MHz}
      src: {type: word-source, coding: k8, delay: 3ns}
      tx: {type: cyv15g0404dxb, lock_scale: 0.001, pins: {SPDSELA: high}}
      rx: {type: cyv15g0404dxb, lock_scale: 0.001, pins: {SPDSELA: high, INSELA: high}}
      sink: {type: word-sink, width: 11, coding: k8, compare: src}
    wires:
      - {from: fast.out, to: [first.clk, second.clk, third.clk]}
      - {from: third.qn, to: first.d}
      - {from: first.q, to: [second.d, either.a]}
      - {from: third.q, to: [either.b, tx.REFCLKA]}
      - {from: either.out, to: both.a}
      - {from: second.q, to: both.b}
      - {from: both.out, to: third.d}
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
      - wait: 20us
    """


class CounterAsRefclk(Case):
    def test_the_words_of_both_edges_arrive(self):
        for board_format in (1, 2):
            report = self.same_every_way(BOARD % board_format, slices=("37ns", "3us"))
            self.assertEqual(report["findings"], [])
            self.assertGreater(report["parts"]["sink"]["checked"], 1000)
            self.assertEqual(report["parts"]["sink"]["mismatches"], 0)


if __name__ == "__main__":
    main()
