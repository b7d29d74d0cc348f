"""A data bit on an asynchronous reset, while a gate lets none of the clock through."""

from harness import Case, main

BOARD = """
    bitlane: 2
    parts:
      ref: {type: clock, rate: 50MHz}
      source: {type: word-source, words: [0, 1], repeat: true, delay: 2ns}
      shut: {type: gate, op: and}
      store: {type: flip-flop, initial: 1}
      sink: {type: word-sink, width: 1, file: got.hex}
    wires:
      - {from: ref.out, to: [source.clk, shut.a, sink.clk]}
      - {from: ref.out, to: shut.b, invert: true}
      - {from: shut.out, to: store.clk}
      - {from: source.data0, to: store.reset}
      - {from: store.qn, to: sink.data}
    script: [wait: 4ms]
    """


class ShutOffClock(Case):
    def test_the_first_reset_lasts(self):
        """This would not end if each of the resets searched all the clock's future for an edge."""
        self.run_board(BOARD, "--slice", "4ms")
        self.assertEqual((self.dir / "got.hex").read_text().split(), ["0"] + ["1"] * 199999)


if __name__ == "__main__":
    main()
