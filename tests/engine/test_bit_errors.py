"""Which bits a `ber` fault flips."""

import zlib

import harness

BOARD = """\
bitlane: {format}
parts:
  src: {{type: bit-source, rate: 1Gb/s, pattern: prbs23}}
  sink: {{type: bit-sink, file: line.bits}}
  clock: {{type: clock, rate: 100MHz}}
  words: {{type: word-source, width: 10}}
  bus: {{type: word-sink, width: 10, file: bus.u16}}
wires:
  - {{from: src.out, to: sink.in}}
  - {{from: clock.out, to: [words.clk, bus.clk]}}
  - {{from: words.data, to: bus.data}}
script:
  - wait: 1001ns
  - fault: {{at: sink.in, ber: {ber}}}
  - fault: {{at: bus.data8..2, ber: {ber}}}
  - wait: {time}
"""
OUTPUTS = ("line.bits", "bus.u16")


class BitErrors(harness.Case):
    def recorded(self, format, ber):
        self.run_board(BOARD.format(format=format, ber=ber, time="100us"))
        return [(self.dir / name).read_bytes() for name in OUTPUTS]

    def test_format_1_flips_the_bits_that_release_1_0_did(self):
        for ber, crc in [(2e-4, 0xA0445749), (1e-3, 0x3F7A13C2), (0.02, 0x33DD3A11),
                         (0.3, 0x934E53CC), (1, 0xAE51784D)]:
            self.assertEqual(zlib.crc32(b"".join(self.recorded(1, ber))), crc, ber)

    def test_format_2_flips_that_share_of_the_pins_bits_and_no_others(self):
        clean = self.recorded(2, 1e-18)
        for ber in (0.01, 0.3):
            line, bus = (int.from_bytes(a, "little") ^ int.from_bytes(b, "little")
                         for a, b in zip(clean, self.recorded(2, ber)))
            self.assertAlmostEqual(line.bit_count() / 100000, ber, delta=0.016 * ber ** 0.5)
            self.assertAlmostEqual(bus.bit_count() / 70000, ber, delta=0.019 * ber ** 0.5)
            self.assertEqual(line % 2 ** 1000, 0)
            self.assertEqual(bus & int.from_bytes(b"\x03\xFE" * len(clean[1]), "little"), 0)

    def test_dense_errors_do_not_depend_on_the_slices(self):
        for format, ber in [(1, 0.1), (2, 0.004), (2, 0.1)]:
            self.same_every_way(BOARD.format(format=format, ber=ber, time="8us"), outputs=OUTPUTS)


if __name__ == "__main__":
    harness.main()
