"""Each sink's first error and latency, for faults whose time and place the test knows."""

from harness import Case, main
from line_code import pcap


def link(source, sink, script, wire=""):
    return f"""
        bitlane: 2
        parts:
          source: {{{source}}}
          sink: {{{sink}}}
        wires:
          - {{from: source.out, to: sink.in, {wire}}}
        script: [{script}]
        """


def flip_at(time, pin="sink.in", then="5us"):
    return f"wait: {time}, fault: {{at: {pin}, flip: 1}}, wait: {then}"


def bus(script, delay="0ns"):
    return f"""
        bitlane: 2
        parts:
          clock: {{type: clock, rate: 10MHz}}
          source: {{type: word-source, width: 8, pattern: count}}
          sink: {{type: word-sink, width: 8, compare: source}}
        wires:
          - {{from: clock.out, to: [source.clk, sink.clk]}}
          - {{from: source.data, to: sink.data, delay: {delay}}}
        script: [{script}]
        """


def row(excerpt):
    return [*excerpt["before"], excerpt["value"], *excerpt["after"]]


class FirstError(Case):
    def test_a_clean_link_has_none(self):
        report = self.run_board(bus("wait: 10us"))
        self.assertIsNone(report["parts"]["sink"]["first_error_s"])
        self.assertNotIn("first_errors", report)

    def test_a_word_is_shown_between_its_neighbours(self):
        report = self.same_every_way(bus(flip_at("5.01us", "sink.data")))
        error = report["first_errors"][0]
        due = int(error["expected"]["value"], 16)
        self.assertAlmostEqual(due, 50, delta=2)
        counted = [f"{due + step:02X}" for step in range(-4, 5)]
        self.assertEqual(row(error["expected"]), counted)
        counted[4] = f"{due ^ 1:02X}"
        self.assertEqual(row(error["received"]), counted)
        self.assertEqual(error["text"], f"word {due}: expected {due:02X}, but got {due ^ 1:02X}")
        self.assertAlmostEqual(report["parts"]["sink"]["first_error_s"], 5.11e-6, delta=0.1e-6)

    def test_latency_follows_the_wire(self):
        def latency(delay):
            return self.run_board(bus("wait: 10us", delay))["parts"]["sink"]["latency_s"]

        self.assertAlmostEqual(latency("730ns") - latency("30ns"), 700e-9, delta=1e-12)
        for kind, most in (("bit-%s", 2e-9), ("ethernet-%s", 10e-9), ("sdi-%s", 20e-9)):
            options = ", rate: 1GHz, pattern: prbs23" if kind == "bit-%s" else ""
            board = link(f"type: {kind % 'source'}{options}",
                         f"type: {kind % 'sink'}, compare: source", "wait: 1ms", "delay: 300ns")
            seen = self.run_board(board)["parts"]["sink"]["latency_s"]
            self.assertTrue(299.9e-9 <= seen <= 300e-9 + most, (kind, seen))

    def test_clear_forgets_it(self):
        script = f"{flip_at('5us', 'sink.data')}, clear: sink, {flip_at('10us', 'sink.data')}"
        sink = self.run_board(bus(script))["parts"]["sink"]
        self.assertAlmostEqual(sink["first_error_s"], 20.1e-6, delta=0.11e-6)

    def test_a_pattern_gives_the_bits_that_were_due(self):
        source = "type: bit-source, rate: 100MHz, pattern: prbs7"
        for check in ("pattern: prbs7", "compare: source"):
            report = self.same_every_way(link(source, f"type: bit-sink, {check}", flip_at("3us")))
            error = report["first_errors"][0]
            due, came = (list(map(int, row(error[side]))) for side in ("expected", "received"))
            self.assertEqual([i for i in range(33) if due[i] != came[i]], [16])
            self.assertEqual(len({due[i] ^ due[i - 6] ^ due[i - 7] for i in range(7, 33)}), 1)
            self.assertAlmostEqual(error["time_s"], 3e-6, delta=11e-9)

    def test_ethernet_names_the_frame_and_byte(self):
        frames = [bytes(range(200))] * 3
        self.write("in.pcap", pcap(frames))
        board = link("type: ethernet-source, file: in.pcap", "type: ethernet-sink, compare: source",
                     flip_at("{}"))
        for time in ("2.7us", "2.9us"):
            report = self.same_every_way(board.replace("wait: {}", f"wait: {time}"))
            error = report["first_errors"][0]
            low, high = map(int, error["expected"]["value"][1:].split("."))
            self.assertRegex(error["text"], rf"^frame \d, byte {low + 32 * high}: expected D")
            self.assertNotEqual(error["received"]["value"], error["expected"]["value"])

    def test_a_sink_that_does_not_compare_gives_its_own_reason(self):
        board = link("type: fc-source", "type: fc-sink",
                     "wait: 20us, fault: {at: sink.in, ber: 0.02}, wait: 5us")
        error = self.same_every_way(board)["first_errors"][0]
        self.assertRegex(error["text"], r"frame \d+.*: (code violation|running disparity error)")
        self.assertRegex(error["received"]["value"], "invalid|!")
        self.assertIsNone(error["expected"])

    def test_sdi_names_the_line_and_word(self):
        """Line 4 of 720p60 begins at 3 * 3300 words of 1/148.5 us, or 66.67 us."""
        source = "type: sdi-source, format: 720p60, pattern: noise"
        board = link(source, "type: sdi-sink, compare: source", flip_at("80us", then="50us"))
        error = self.same_every_way(board, slices=("3us",))["first_errors"][0]
        self.assertRegex(error["text"], r"^frame 1, line 4, word 19(79|80): expected \w{3}, but")
        self.assertAlmostEqual(error["time_s"], 80e-6, delta=20e-9)
        board = link(source, "type: sdi-sink", flip_at("80us", then="50us"))
        error = self.run_board(board)["first_errors"][0]
        self.assertRegex(error["text"], "^frame 1, line 4: CRC error")
        self.assertEqual(error["received"]["before"][:6], ["3FF"] * 2 + ["000"] * 4)

    def test_sdi_gives_the_words_that_would_have_passed_its_own_checks(self):
        def rows(format, time, then="50us"):
            board = link(f"type: sdi-source, format: {format}", "type: sdi-sink",
                         flip_at(time, then=then))
            error = self.run_board(board)["first_errors"][0]
            self.assertNotEqual(error["expected"]["value"], error["received"]["value"])
            self.assertEqual(error["expected"]["before"], error["received"]["before"])
            return len(error["expected"]["before"]), row(error["expected"])

        # Line 5 of 720p60 begins at 88.889 us, and its SAV 732 words of 1/148.5 us later.
        preamble = ["3FF"] * 2 + ["000"] * 4
        self.assertIn(rows("720p60", "80us")[0], range(12, 16))
        wrong, due = rows("720p60", "88.905us")
        self.assertEqual((wrong, due[:10]), (2, [*preamble, "2D8", "2D8", "214", "214"]))
        self.assertEqual(rows("720p60", "93.835us")[1][:8], [*preamble, "2AC", "2AC"])
        wrong, due = rows("625i", "45.03ms", then="20ms")
        self.assertEqual(due[:6], ["000", "3FF", "3FF", "1F4", "200", "110"])
        self.assertIn(wrong, range(6, 12))

    def test_an_rxword_reports_a_bad_character_but_not_its_value(self):
        """RXST is 110 for a disparity error, with E4h in place of the data, and 100 for no code."""
        for word, shown, cause in ((0x6E4, "disparity!", "running disparity error"),
                                   (0x4E0, "invalid", "code violation")):
            error = self.same_every_way(f"""
                bitlane: 2
                parts:
                  clock: {{type: clock, rate: 10MHz}}
                  source: {{type: word-source, width: 11, words: [0x5E0, 0x5E0, 1, {word}, 2]}}
                  sink: {{type: word-sink, width: 11, coding: k8}}
                wires:
                  - {{from: clock.out, to: [source.clk, sink.clk]}}
                  - {{from: source.data, to: sink.data}}
                script: [wait: 2us]
                """)["first_errors"][0]
            self.assertEqual(error["text"], cause)
            self.assertEqual(row(error["received"])[2:5], ["D1.0", shown, "D2.0"])

    def test_a_cut_is_an_error(self):
        board = link("type: asi-source", "type: asi-sink",
                     "wait: 50us, fault: {at: sink.in, cut: true}, wait: 5us")
        error = self.run_board(board, status=1)["first_errors"][0]
        self.assertEqual((error["time_s"], error["text"]), (50e-6, "the line stopped"))

    def test_the_summary_and_the_page_show_it(self):
        board = self.write("board.yaml", bus(flip_at("5.01us", "sink.data")))
        summary = self.bitlane("run", board, "--html", "page.html").stdout
        self.assertRegex(summary, r"First errors\n  sink at 5\.\d+ us: word \d+: expected")
        self.assertRegex(summary, r"received ( \w\w){4} \[\w\w\]( \w\w){4}\n")
        self.assertRegex((self.dir / "page.html").read_text(),
                         r"latency of .*expected.*<mark>\w\w</mark>.*received.*<mark>")


if __name__ == "__main__":
    main()
