"""`flip` and `ber` faults behind glue, where the words may have no steady rate."""

from harness import Case, main

CLOCKS = {
    "jittered": ("", "shaky.out", ""),
    "gated by a data bit": (
        ", enables: {type: word-source, width: 2, delay: 12ns}, gate: {type: gate, op: and}",
        "gate.out",
        ", {from: shaky.out, to: [enables.clk, gate.a]}, {from: enables.data0, to: gate.b}"),
}

BOARD = """
    bitlane: 2
    parts: {shaky: {type: clock, rate: 50MHz, edge_jitter: 40ps},
            source: {type: word-source, words: [0], repeat: true, delay: 2ns},
            retime: {type: register, delay: 1ns},
            sink: {type: word-sink, file: got.hex}%s}
    wires: [{from: %s, to: [source.clk, retime.clk, sink.clk]}%s,
            {from: source.data, to: retime.d}, {from: retime.q, to: sink.data, delay: 3ns}]
    script: [wait: 1005ns, fault: {at: %s, %s}, %s, wait: 5us]
    """


class Flips(Case):
    def words(self, clock, pin, fault, step):
        """What the sink takes, which would all be 0 but for the fault."""
        self.same_every_way(BOARD % (*CLOCKS[clock], pin, fault, step), outputs=["got.hex"])
        return [int(word, 16) for word in (self.dir / "got.hex").read_text().split()]

    def flipped(self, clock, pin, count, step="wait: 1us"):
        """Gives the places of the words that are not 0."""
        words = self.words(clock, pin, f"flip: {count}", step)
        self.assertEqual(set(words), {0, 1})
        self.assertEqual(words[-20:], [0] * 20)
        return [place for place, word in enumerate(words) if word]

    def test_only_the_next_words_are_flipped(self):
        for clock in CLOCKS:
            for pin, count in [("source.data", 1), ("retime.d", 3), ("retime.q", 70),
                               ("sink.data", 70)]:
                places = self.flipped(clock, pin, count)
                self.assertEqual(places, list(range(places[0], places[0] + count)), (clock, pin))

    def test_each_of_two_flips_has_its_own_count(self):
        step = "wait: 1us, fault: {at: sink.data, flip: 5}"
        self.assertEqual(len(self.flipped("jittered", "sink.data", 2, step)), 7)

    def test_each_word_has_random_errors_of_its_own(self):
        """In 40 us there are 2,000 words, so each of their ten bits is hit `ber` x 2,000 times."""
        for pin, ratio in [("retime.q", 0.1), ("sink.data", 0.005)]:
            words = self.words("jittered", pin, f"ber: {ratio}, for: 40us", "wait: 40us")
            hits = [sum(word >> bit & 1 for word in words) for bit in range(10)]
            self.assertAlmostEqual(sum(hits), 20000 * ratio, delta=4 * (20000 * ratio) ** 0.5)
            self.assertLess(max(hits), sum(hits) / 4)

    def test_a_vcd_does_not_change_what_is_flipped(self):
        board = """
            bitlane: 2
            parts: {osc: {type: clock, rate: 40MHz}, gate: {type: gate, op: nor},
                    source: {type: word-source, words: [7, 7, 5, 6, 7, 7, 7], repeat: true},
                    sink: {type: word-sink, file: got.hex, edge: falling}}
            wires: [{from: osc.out, to: [source.clk, gate.a]}, {from: source.data1, to: gate.b},
                    {from: source.data2, to: sink.data1}, {from: gate.out, to: sink.data3},
                    {from: source.data0, to: sink.clk}]
            script: [fault: {at: sink.data3, flip: %d}, wait: 2us]
            """

        def taken(flips, *flags):
            self.run_board(board % flips, *flags, status=None)
            return (self.dir / "got.hex").read_text()

        self.assertNotEqual(taken(20), taken(0))
        self.assertEqual(taken(20, "--vcd", "all.vcd"), taken(20))


if __name__ == "__main__":
    main()
