"""Callbacks, timers and the ready-made slaves. The masters here follow the buses' standards."""

import json

from harness import Case, finding_ids, main
from plugins import SAMPLES, built


def board(parts, steps, wires=()):
    return json.dumps({"bitlane": 2, "parts": parts, "wires": wires, "script": steps})


def wait(time):
    return {"wait": time}


def spi_word(sent, expected, mode, bits=8, lsb_first=False):
    """Data is set up half a clock before the edge that samples it, on both lines."""
    idle, late = mode >> 1, mode & 1
    steps = []
    for place in range(bits) if lsb_first else reversed(range(bits)):
        steps += [{"set": {"s.MOSI": sent >> place & 1, "s.SCK": idle ^ late}}, wait("20ns"),
                  {"expect": f"s.MISO == {expected >> place & 1}"},
                  {"set": {"s.SCK": idle ^ late ^ 1}}, wait("20ns")]
    return steps + [{"set": {"s.SCK": idle}}, wait("20ns")]


def select(level):
    return [{"set": {"s.CS": level}}, wait("20ns")]


def i2c_lines(*levels):
    """Pairs of SCL and SDA. The master only ever pulls SDA low."""
    return [step for clock, data in levels
            for step in ({"set": {"a.SCL": clock, "a.SDA": "z" if data else 0}}, wait("100ns"))]


START = i2c_lines((0, 1), (1, 1), (1, 0), (0, 0))
STOP = i2c_lines((0, 0), (1, 0), (1, 1))


def i2c_bit(driven, seen):
    return [*i2c_lines((0, driven), (1, driven)), {"expect": f"a.SDA == {seen}"},
            *i2c_lines((0, driven))]


def i2c_write(byte, acknowledged=True):
    bits = [byte >> place & 1 for place in reversed(range(8))]
    return [step for bit in bits for step in i2c_bit(bit, bit)] + i2c_bit(1, int(not acknowledged))


def i2c_read(byte, is_last=False):
    bits = [byte >> place & 1 for place in reversed(range(8))]
    return [step for bit in bits for step in i2c_bit(1, bit)] + i2c_bit(int(is_last), int(is_last))


class EasyLevel(Case):
    def run_every_way(self, parts, steps, wires=(), findings=()):
        report = self.same_every_way(board(parts, steps, wires), "--plugin", built(SAMPLES))
        self.assertEqual([row for row in report["expectations"] if not row["ok"]], [])
        self.assertEqual(finding_ids(report), list(findings))
        return report

    def test_spi_in_every_mode(self):
        for mode in range(4):
            with self.subTest(mode=mode):
                self.run_every_way({"s": {"type": f"echo{mode}"}}, [
                    {"set": {"s.SCK": mode >> 1}}, wait("20ns"), {"expect": "s.MISO == z"},
                    *select(0), *spi_word(0x96, 0xC5, mode), *spi_word(0x01, 0x96, mode),
                    *select(1), {"expect": "s.MISO == z"}, {"expect": "s.words == 2"},
                    {"expect": "s.bits == 16"}, {"expect": "s.last == 1"}])

    def test_spi_with_long_words_that_start_at_the_low_bit(self):
        self.run_every_way({"s": {"type": "echo12"}}, [
            {"set": {"s.SCK": 0}}, *select(0), *spi_word(0xA31, 0x0C5, 0, 12, True),
            *spi_word(0x800, 0xA31, 0, 12, True), {"expect": "s.last == 0x800"}])

    def test_spi_drops_a_broken_word_and_ignores_clocks_while_deselected(self):
        clocks = [{"set": {"s.SCK": 1}}, wait("20ns"), {"set": {"s.SCK": 0}}, wait("20ns")] * 9
        self.run_every_way({"s": {"type": "echo0"}}, [
            {"set": {"s.SCK": 0}}, *select(0), *spi_word(0x7, 0x6, 0, bits=3), *select(1), *clocks,
            *select(0), *spi_word(0x42, 0xC5, 0), *select(1), {"expect": "s.words == 1"},
            {"expect": "s.bits == 11"}, {"expect": "s.last == 0x42"}])

    def two_memories(self, steps, findings=()):
        self.run_every_way({"a": {"type": "memory"}, "b": {"type": "memory", "pins": {"A0": 1}}},
                           steps, [{"from": "a.SCL", "to": "b.SCL"},
                                   {"from": "a.SDA", "to": "b.SDA", "pull": "up"}], findings)

    def test_i2c_writes_and_reads_one_of_two_slaves(self):
        self.two_memories([
            *START, *i2c_write(0x51 << 1), *i2c_write(1), *i2c_write(0x5A), *i2c_write(0x80), *STOP,
            *START, *i2c_write(0x51 << 1), *i2c_write(1), *START, *i2c_write(0x51 << 1 | 1),
            *i2c_read(0x5A), *i2c_read(0x80, is_last=True), *STOP,
            *START, *i2c_write(0x50 << 1 | 1), *i2c_read(0), *i2c_read(0, is_last=True), *STOP,
            {"expect": "a.stops == 1"}, {"expect": "b.stops == 2"}, {"expect": "a.SDA == 1"}])

    def test_i2c_refuses_an_address_and_a_byte(self):
        self.two_memories([
            *START, *i2c_write(0x52 << 1, False), *i2c_write(0x50 << 1, False), *STOP,
            *START, *i2c_write(0x50 << 1), *i2c_write(9, False), *i2c_write(0, False), *STOP,
            {"expect": "a.stops == 1"}, {"expect": "b.stops == 0"}])

    def test_a_master_that_drives_high_fights_an_acknowledge(self):
        self.two_memories([*START, *i2c_write(0x50 << 1)[:-7], {"set": {"a.SDA": 1}}, wait("50ns"),
                           {"expect": {"finding": "bus-contention"}}], ["bus-contention"])

    def test_a_timer_rings_to_the_picosecond(self):
        self.run_every_way({"p": {"type": "one-shot", "width": "700ns"}}, [
            {"set": {"p.T": 0}}, wait("10ns"), {"set": {"p.T": 1}}, wait("1999ps"),
            {"expect": "p.Q == 0"}, wait("1ps"), {"expect": "p.Q == 1"}, wait("699999ps"),
            {"expect": "p.Q == 1"}, wait("1ps"), {"expect": "p.Q == 0"}])

    def test_a_timer_is_moved_and_stopped(self):
        rise = [{"set": {"p.T": 0}}, wait("10ns"), {"set": {"p.T": 1}}]
        self.run_every_way({"p": {"type": "one-shot"}}, [
            *rise, wait("600ns"), *rise, wait("900ns"), {"expect": "p.Q == 1"},
            {"set": {"p.CLR": 0}}, wait("5ns"), {"expect": "p.Q == 0"},
            {"expect": {"finding": "retriggered"}}], findings=["cut-short", "retriggered"])

    def test_power_clears_the_state_and_the_timers(self):
        self.run_every_way({"p": {"type": "one-shot"}}, [
            {"p.fire": {}}, {"power": {"p": "off"}}, wait("10ns"), {"expect": "p.Q == z"},
            {"power": {"p": "on"}}, wait("10ns"), {"expect": "p.Q == 0"}, {"p.fire": {}},
            wait("980ns"), {"expect": "p.Q == 1"}, {"expect": "p.pulses == 2"}])

    def test_callbacks_in_a_feedback_loop_count_once(self):
        """Q falls 1002 ns after T rises, and the gate raises T again 98 ns later."""
        self.run_every_way({"p": {"type": "one-shot"},
                            "g": {"type": "gate", "op": "nor", "delay": "98ns"}},
                           [{"set": {"g.b": 1}}, wait("1us"), {"set": {"g.b": 0}}, wait("110us"),
                            {"expect": "p.pulses == 100"}],
                           [{"from": "p.Q", "to": "g.a"}, {"from": "g.out", "to": "p.T"}])


if __name__ == "__main__":
    main()
