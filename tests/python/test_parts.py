"""Parts that are written in Python."""

import threading

from harness import Case, main
from python_package import bitlane

parts = bitlane.parts


class Counter(parts.Part):
    name = "py-counter"
    pins = {"CLK": parts.Input(), "CLEAR": parts.Input(pull="down"), "Q": parts.Output(8),
            "FULL": parts.Output()}
    options = {"top": parts.Option("integer", 200), "pulse": parts.Option("time", "100ns")}
    counters = ["wraps"]
    rules = {"never-cleared": parts.Rule("CLEAR comes before the count passes `top`")}

    def power_up(self):
        self.edges = []
        self.set("Q", 0)
        self.set("FULL", 0)

    @parts.on_edge("CLK", "rising")
    def tick(self):
        self.edges.append(self.now)
        self.set("Q", len(self.edges))
        if len(self.edges) == self.option("top"):
            self.set("FULL", 1)
            self.after(self.option("pulse"), self.end_pulse)
        if len(self.edges) == self.option("top") + 1:
            self.finding("never-cleared", "100% full")

    def end_pulse(self):
        self.set("FULL", 0)

    @parts.on_edge("CLEAR", "rising")
    def clear(self):
        self.edges.clear()
        self.count("wraps")


class Mailbox(parts.Part):
    """What is written on one bus is read on the other."""

    name = "mailbox"
    pins = {"CS": parts.Input(pull="up"), "SCK": parts.Input(), "MOSI": parts.Input(),
            "MISO": parts.Output(tristate=True), "SCL": parts.Input(pull="up"),
            "SDA": parts.InOut(pull="up", open_drain=True)}
    spi = parts.SpiSlave("CS", "SCK", "MOSI", "MISO")
    i2c = parts.I2cSlave("SCL", "SDA")

    def __init__(self):
        self.words = {}

    def spi_send(self, index):
        return self.words.get(index, 0)

    def spi_receive(self, index, word):
        self.words[index] = word

    def i2c_start(self, address, is_read):
        return address == 0x42

    def i2c_receive(self, index, byte):
        self.words[index] = byte
        return index < 2

    def i2c_send(self, index):
        return self.words[index]


def counter_board(*wires):
    return {"bitlane": 2, "parts": {"clock": {"type": "clock", "rate": "1MHz"},
                                    "count": {"type": "py-counter", "top": 10}},
            "wires": [{"from": "clock.out", "to": "count.CLK"}, *wires]}


class Parts(Case):
    def test_a_part_in_a_loop_gives_one_result_and_goes_back(self):
        board = counter_board({"from": "count.FULL", "to": "count.CLEAR"})
        for options in ({}, {"slice": "edge"}, {"slice": "3us", "threads": 2}):
            with bitlane.Bench(board, parts=[Counter], **options) as bench:
                bench.wait("24.75us")
                saved = bench.snapshot()
                for _ in range(2):
                    bench.restore(saved)
                    first = bench.pin("count.Q").read()
                    self.assertIn(first, (4, 5))
                    bench.wait("102us")
                    self.assertEqual((bench.counter("count.wraps"), bench.pin("count.Q").read()),
                                     (12, first + 2))
                bench.step("power: {count: off}")
                bench.step("power: {count: on}")
                bench.wait("3us")
                self.assertEqual(bench.pin("count.Q").read(), 3)
            bench.check()

    def test_looking_ahead_leaves_no_trace_and_a_rule_fails_the_run(self):
        with bitlane.Bench(counter_board(), parts=[Counter]) as bench:
            full = bench.pin("count.FULL")
            while not full.read():
                pass
            self.assertEqual((bench.pin("count.Q").read(), bench.findings), (10, []))
            bench.wait("2us")
        self.assertRaisesRegex(bitlane.Failed, "never-cleared in count .* 100% full", bench.check)

    def test_spi_and_i2c(self):
        with bitlane.Bench({"bitlane": 2, "parts": {"box": {"type": "mailbox"}}},
                           parts=[Mailbox]) as bench:
            spi = bench.spi("box.SCK", "box.MOSI", "box.MISO", "box.CS")
            i2c = bench.i2c("box.SCL", "box.SDA", rate="1MHz")
            spi.transfer(b"hi")
            self.assertEqual(i2c.read(0x42, 2), b"hi")
            self.assertRaisesRegex(bitlane.Failed, "byte 3", i2c.write, 0x42, b"abcd")
            self.assertEqual(bytes(spi.transfer(bytes(4))), b"abc\0")
            with self.assertRaisesRegex(bitlane.BadInput, r"test_parts.py:\d+: box .*KeyError: 4"):
                i2c.read(0x42, 5)

    def test_an_exception_ends_the_run_and_is_the_cause(self):
        class Broken(Counter):
            def end_pulse(self):
                raise OverflowError("too much")

        with self.assertRaisesRegex(bitlane.BadInput, "OverflowError: too much") as raised:
            with bitlane.Bench(counter_board(), parts=[Broken]) as bench:
                bench.wait("20us")
        self.assertIsInstance(raised.exception.__cause__, OverflowError)

    def test_of_two_exceptions_on_threads_the_one_that_is_named_is_the_cause(self):
        class Broken(Counter):
            def end_pulse(self):
                raise OverflowError(self.option("top"))

        board = counter_board()
        board["parts"].update(buffer={"type": "gate", "op": "and"},
                              other={"type": "py-counter", "top": 11})
        board["wires"] = [{"from": "clock.out", "to": "buffer.a"},
                          {"from": "buffer.out", "to": ["count.CLK", "other.CLK"]}]
        for threads in (1, 2):
            with self.assertRaisesRegex(bitlane.BadInput, "count .* OverflowError: 10") as raised:
                with bitlane.Bench(board, parts=[Broken], slice="50us", threads=threads) as bench:
                    bench.wait("100us")
            self.assertEqual(raised.exception.__cause__.args, (10,))

    def test_a_wrong_call_names_the_parts_own_line(self):
        class Misspelt(Counter):
            def power_up(self):
                self.count("warps")

        with self.assertRaisesRegex(bitlane.BadInput, r"test_parts.py:\d+: .*'warps'"):
            with bitlane.Bench(counter_board(), parts=[Misspelt]) as bench:
                bench.wait("1us")

    def test_wrong_tables_are_refused_with_an_example(self):
        for table, wrong in [("pins", {"CLK": parts.Input}), ("pins", ["CLK"]),
                             ("options", {"top": 5}), ("rules", {"late": "text"}),
                             ("counters", "wraps")]:
            with self.assertRaisesRegex(bitlane.BadInput, f"Wrong.{table} must be .* such as"):
                bitlane.Bench(counter_board(), parts=[type("Wrong", (Counter,), {table: wrong})])

    def test_state_that_cannot_be_saved_is_refused_by_name(self):
        class Locked(Counter):
            def __init__(self):
                self.lock = threading.Lock()

        with bitlane.Bench(counter_board(), parts=[Locked]) as bench:
            bench.wait("2us")
            self.assertRaisesRegex(bitlane.BadInput, "count .*cannot be pickled", bench.snapshot)
            bench.until("count.Q >= 5", "20us")


if __name__ == "__main__":
    main()
