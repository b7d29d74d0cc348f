"""The ways in which a pcapng says that its frames keep their FCS."""

import struct
import subprocess
import zlib

from harness import BITLANE, Case, main
from line_code import pcap

FRAMES = [bytes(range(first, first + size)) for first, size in [(1, 61), (9, 64), (20, 70)]]


def with_fcs(frame):
    return frame + struct.pack("<I", zlib.crc32(frame))


class Section:
    def __init__(self, order, *fcs_lengths):
        self.order, self.data = order, b""
        self.add(0x0A0D0D0A, self.pack("IHHq", 0x1A2B3C4D, 1, 0, -1))
        for length in fcs_lengths:
            name = self.pack("HH8s", 2, 5, b"eth10")
            self.add(1, self.pack("HHI", 1, 0, 0) + name + self.pack("HHB3xI", 13, 1, length, 0))

    def pack(self, form, *values):
        return struct.pack(self.order + form, *values)

    def add(self, kind, body):
        body += bytes(-len(body) % 4)
        self.data += self.pack("II", kind, len(body) + 12) + body + self.pack("I", len(body) + 12)
        return self

    def frame(self, frame, interface=0, fcs=0):
        return self.add(6, self.pack("5I", interface, 0, 0, len(frame), len(frame)) + frame
                        + bytes(-len(frame) % 4) + self.pack("HHII", 2, 4, fcs << 5 | 1, 0))


class Fcs(Case):
    def line_of(self, capture):
        self.bitlane("encode", "1000base-x", self.write("in", capture), "-o", "out.bits")
        return (self.dir / "out.bits").read_bytes()

    def test_each_frame_is_sent_with_one_fcs(self):
        wanted = self.line_of(pcap(FRAMES))
        a, b, c = FRAMES
        for order in "<>":
            for capture in [
                    Section(order, 4).frame(with_fcs(a)).frame(b + b"junk").frame(with_fcs(c)).data,
                    Section(order, 0, 32).frame(a).frame(with_fcs(b), 1).add(5, bytes(12))
                    .frame(with_fcs(c), fcs=4).data,
                    Section(order, 4).add(3, struct.pack(order + "I", 65) + with_fcs(a)).data
                    + Section(order, 0).frame(b).frame(c).data]:
                self.assertEqual(self.line_of(capture), wanted)

    def test_through_a_pipe(self):
        a, b, c = FRAMES
        capture = Section("<", 4, 0).frame(with_fcs(a)).frame(b, 1).frame(with_fcs(c)).data
        subprocess.run([BITLANE, "encode", "1000base-x", "/dev/stdin", "-o", "piped.bits"],
                       input=capture, cwd=self.dir, check=True, capture_output=True)
        self.assertEqual((self.dir / "piped.bits").read_bytes(), self.line_of(pcap(FRAMES)))


if __name__ == "__main__":
    main()
