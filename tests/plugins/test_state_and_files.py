"""Tables that depend on options, memory that outlasts power, output files, and borrowed buffers."""

from harness import Case, main
from plugins import STATEFUL, built
from test_easy_level import board, wait

BUS = [{"net": ["m.SCL"], "pull": "up"}, {"net": ["m.SDA"], "pull": "up"}]
RING = [{"from": "t.out", "to": "t.in"}]


def lines(*levels):
    """Pairs of SCL and SDA, from a master that only pulls low."""
    return [step for clock, data in levels for step in (
        {"set": {"m.SCL": "z" if clock else 0, "m.SDA": "z" if data else 0}}, wait("100ns"))]


def byte(driven, seen):
    """Nine bits each: the byte and its acknowledge."""
    steps = []
    for place in reversed(range(9)):
        bit = driven >> place & 1
        steps += [*lines((0, bit), (1, bit)), {"expect": f"m.SDA == {seen >> place & 1}"},
                  *lines((0, bit))]
    return steps


def write(*values):
    return [step for value in values for step in byte(value << 1 | 1, value << 1)]


def read(value):
    return byte(0x1FE, value << 1)


START = lines((0, 1), (1, 1), (1, 0), (0, 0))
STOP = lines((0, 0), (1, 0), (1, 1))


class StateAndFiles(Case):
    def passes(self, parts, steps, wires, outputs=()):
        report = self.same_every_way(board(parts, steps, wires), "--plugin", built(STATEFUL),
                                     outputs=outputs)
        self.assertEqual([row for row in report["expectations"] if not row["ok"]], [])
        self.assertEqual(report["findings"], [])

    def test_lasting_state_starts_as_built_and_outlasts_a_power_cut(self):
        self.passes({"m": {"type": "eeprom", "size": 4, "log": "log.bin"}}, [
            *START, *write(0xA0, 3, 0x12, 0x34), *STOP,
            {"power": {"m": "off"}}, wait("1us"), {"power": {"m": "on"}}, wait("1us"),
            *START, *write(0xA1), *read(0x34), *read(0xFF), *read(0xFF), *read(0x12)], BUS)
        self.assertEqual((self.dir / "log.bin").read_bytes(), b"\x12\x34")

    def test_the_clock_is_stretched_only_after_an_acknowledged_byte(self):
        """The master's ninth clock fell 100 ns before `let_go`, and the slave answers in 1 ns."""
        let_go = {"set": {"m.SCL": "z"}}
        self.passes({"m": {"type": "eeprom", "stretch": "5us"}}, [
            *START, *byte(0xA2 << 1 | 1, 0xA2 << 1 | 1), let_go, wait("1ns"),
            {"expect": "m.SCL == 1"}, *START, *write(0xA0), let_go, wait("4900999ps"),
            {"expect": "m.SCL == 0"}, wait("1ps"), {"expect": "m.SCL == 1"}], BUS)

    def test_a_loop_takes_back_a_file_and_state_on_the_heap(self):
        self.passes({"t": {"type": "ticker", "file": "ticks.txt"}}, [wait("50us")], RING,
                    outputs=["ticks.txt"])
        self.assertEqual((self.dir / "ticks.txt").read_text().split(),
                         [str(tick) for tick in range(1, 501)])

    def test_a_file_is_written_whole_or_not_at_all(self):
        def write_board(path):
            self.write("board.yaml", board({"t": {"type": "ticker", "file": path}}, [wait("1ns")]))

        flags = ["board.yaml", "--plugin", built(STATEFUL)]
        kept = self.write("ticks.txt", "earlier")
        write_board("ticks.txt")
        self.bitlane("check", *flags)
        self.assertEqual(kept.read_text(), "earlier")
        self.bitlane("run", *flags)
        self.assertEqual(kept.read_text(), "")
        write_board("absent/ticks.txt")
        self.refused("check", *flags, saying="^board.yaml:1: .*absent/ticks.txt")

    def test_a_buffer_may_be_used_again_and_spare_bits_are_dropped(self):
        self.passes({"clock": {"type": "clock", "rate": "50MHz"}, "r": {"type": "relay"},
                     "words": {"type": "word-source"},
                     "bus": {"type": "word-sink", "compare": "words"},
                     "bits": {"type": "bit-source", "rate": "100Mb/s"},
                     "line": {"type": "bit-sink", "pattern": "prbs7"}},
                    [wait("5us"), {"expect": "bus.mismatches == 0"},
                     {"expect": "line.errors == 0"}],
                    [{"from": "clock.out", "to": ["words.clk", "r.clk", "bus.clk"]},
                     {"from": "words.data", "to": "r.d"}, {"from": "r.q", "to": "bus.data"},
                     {"from": "bits.out", "to": "r.in"}, {"from": "r.out", "to": "line.in"}])


if __name__ == "__main__":
    main()
