"""A quick loop that runs far ahead of a slow one, which keeps ending the slice early."""

from harness import Case, main

# `hold` and `choice` are the quick loop. `late` and `back` take longer than a cycle to settle.
BOARD = """
    bitlane: 2
    parts:
      ref: {type: clock, rate: 40MHz, edge_jitter: 140ps}
      source: {type: word-source, width: 4, delay: 1ns}
      choice: {type: multiplexer, width: 4, delay: 5ns}
      hold: {type: register, width: 4}
      late: {type: flip-flop, delay: 20ns}
      back: {type: gate, op: nor, delay: 20ns}
      sink: {type: word-sink, width: 5, file: got.hex}
    wires:
      - {from: ref.out, to: [source.clk, hold.clk, late.clk, sink.clk]}
      - {from: source.data, to: choice.b}
      - {from: source.data1, to: choice.sel}
      - {from: choice.out, to: hold.d}
      - {from: hold.q, to: [choice.a, sink.data3..0]}
      - {from: hold.q0, to: back.b}
      - {from: late.q, to: [back.a, sink.data4]}
      - {from: back.out, to: late.d}
    script: [wait: 1500us]
    """


class TwoPaces(Case):
    def test_what_is_written_ahead_outlasts_the_short_slices(self):
        self.same_every_way(BOARD, outputs=["got.hex"], slices=("3us",))
        words = [int(word, 16) for word in (self.dir / "got.hex").read_text().split()]
        self.assertEqual(len(words), 60000)
        # Only a word whose bit 1 is set gets past the multiplexer.
        self.assertEqual(set(words[100:]), {word for word in range(32) if word & 2})


if __name__ == "__main__":
    main()
