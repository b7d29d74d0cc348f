"""`until` and `always` over many looks and many words, which they pass over in bulk."""

import harness
from samples import script, verdicts

# Word n shows at n us, and is taken at n + 0.5 us.
COUNT = """\
bitlane: 2
parts:
  ref: {type: clock, rate: 1MHz}
  src: {type: word-source, width: 14, pattern: count}
  sink: {type: word-sink, width: 14, compare: src}
wires:
  - {from: ref.out, to: [src.clk, sink.clk]}
  - {from: src.data, to: sink.data}
"""


class LongWaits(harness.Case):
    def after(self, *steps):
        return self.same_every_way(COUNT + script(*steps), slices=("edge", "70us"))

    def test_until_ends_at_the_first_look_that_holds(self):
        for condition, end_us in [("sink.words >= 3001", 3003), ("sink.words == 2100", 2100),
                                  ("src.data > 2500", 2502), ("src.data13..11 > 0", 2049)]:
            report = self.after(f"until: {{cond: {condition}, timeout: 9ms, every: 3us}}")
            self.assertEqual((report["ok"], round(report["simulated_s"] * 1e6)), (True, end_us))

    def test_until_sees_nothing_between_its_looks(self):
        for condition in ["sink.words == 2101", "src.data0 == 1"]:
            report = self.after("wait: 200ns",
                                f"until: {{cond: {condition}, timeout: 4ms, every: 2us}}")
            self.assertIn("timed out", report["expectations"][0]["reason"])

    def test_always_names_the_first_look_that_fails(self):
        for condition, actual in [("sink.words < 2222", 2223), ("sink.words != 2222", 2222)]:
            row = self.after(f"always: {{cond: {condition}, for: 3ms, every: 3us}}")["expectations"]
            self.assertEqual((row[0]["actual"], row[0]["reason"]), (actual, "false by 2.223 ms"))

    def test_a_loss_of_lock_that_was_taken_back_counts_once(self):
        report = self.after("wait: 100us", "fault: {at: sink.data, invert: true, for: 900us}",
                            "until: {cond: sink.checked > 1500, timeout: 9ms, every: 1us}",
                            "expect: sink.lock_losses == 1")
        self.assertEqual(verdicts(report), [True, True])

    def test_a_limit_ends_the_wait_where_it_says(self):
        report = self.same_every_way(
            COUNT + script("until: {cond: sink.words > 9999, timeout: 1s, every: 3us}"),
            "--for", "2ms", slices=("edge",))
        self.assertEqual((report["simulated_s"], report["expectations"][0]["actual"]), (2e-3, 1998))

    def test_always_finds_the_one_word_that_fails(self):
        for condition, actual in [("< 700", 700), ("<= 700", 701), ("!= 900", 900), ("!= z", 1010),
                                  (">= 10", 1010), ("> 9", 1010), ("== 10", 11)]:
            report = self.after("wait: 10.2us", f"always: {{cond: src.data {condition}, for: 1ms}}")
            row = report["expectations"][0]
            self.assertEqual((row["ok"], row["actual"]), (actual == 1010, actual), condition)
        report = self.after("wait: 1us", "always: {cond: src.data9..8 < 3, for: 1ms}")
        self.assertEqual(report["expectations"][0]["actual"], 3)


if __name__ == "__main__":
    harness.main()
