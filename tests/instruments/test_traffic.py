"""The ASI, Ethernet and Fibre Channel instruments, against each other and outside files."""

import struct
import zlib

from harness import Case, main
from line_code import K28_5, Coder, frames_of, pack, pcap, records, unpack

KINDS = {"asi": "packets", "ethernet": "frames", "fc": "frames"}
ERRORS = ("fcs_errors", "code_errors", "disparity_errors", "mismatches", "lock_losses")


def link(kind, source="", sink="", script="wait: 1ms"):
    return f"""
        bitlane: 1
        parts:
          source: {{type: {kind}-source, {source}}}
          sink: {{type: {kind}-sink, compare: source, {sink}}}
        wires:
          - {{from: source.out, to: sink.in}}
        script: [{script}]
        """


class Traffic(Case):
    def clean(self, board, *flags):
        parts = self.run_board(board, *flags)["parts"]
        self.assertEqual([parts["sink"][name] for name in ERRORS], [0] * len(ERRORS))
        return parts

    def test_random_packets_arrive(self):
        for kind, unit in KINDS.items():
            parts = self.clean(link(kind, "count: 30"))
            self.assertEqual((parts["source"][unit], parts["source"]["done"], parts["sink"][unit],
                              parts["sink"]["locked"]), (30, 1, 30, 1), kind)

    def test_the_seed_picks_the_packets(self):
        def recording(seed):
            self.clean(link("ethernet", "count: 3", "file: out.pcap", "wait: 50us"), "--seed", seed)
            return frames_of(self.dir / "out.pcap")

        self.assertEqual(recording(1), recording(1))
        self.assertNotEqual(recording(1), recording(2))

    def test_a_full_link_carries_1488_short_frames_a_millisecond(self):
        self.assertIn(self.clean(link("ethernet", "size: 60"))["sink"]["frames"], (1487, 1488))

    def test_transport_streams_come_back(self):
        for name, options, size in [("broadcast-188.ts", "", 188),
                                    ("isdb-204.ts", "spread: true, bitrate: 80Mb/s", 204)]:
            path = self.outside(f"data/ts/{name}")
            parts = self.clean(link("asi", f"file: {path}, {options}", "file: out.ts", "wait: 5ms"))
            self.assertEqual((self.dir / "out.ts").read_bytes(), path.read_bytes())
            self.assertEqual(parts["sink"]["packet_size"], size)

    def test_one_packet_is_counted_soon(self):
        parts = self.clean(link("asi", "count: 1", "", "wait: 15us"))
        self.assertEqual(parts["sink"]["packets"], 1)

    def test_captures_come_back_and_repeat(self):
        path = self.outside("data/ethernet/ptp.pcap")
        self.clean(link("ethernet", f"file: {path}, repeat: true, count: 615", "file: out.pcap"))
        self.assertEqual(frames_of(self.dir / "out.pcap"), frames_of(path) * 3)
        path = self.outside("data/ethernet/fcoe.pcap")
        self.clean(link("fc", f"file: {path}", "file: out.pcap"))
        self.assertEqual([frame[4:-4] for frame in frames_of(self.dir / "out.pcap")],
                         [frame[28:-4] for frame in frames_of(path)])

    def test_capture_times_are_kept(self):
        times = [4321 * n * n + 999 * n for n in range(25)]
        self.write("in.pcap", pcap([bytes(70)] * 25, 1, times))
        self.clean(link("ethernet", "file: in.pcap, capture_times: true", "file: out.pcap",
                        "wait: 3ms"))
        seen = [time for time, _ in records(self.dir / "out.pcap")]
        self.assertEqual([time - seen[0] for time in seen], [time // 8 * 8 for time in times])

    def test_paused_instruments_wait_for_play(self):
        parts = self.clean(link("ethernet", "paused: true, count: 4",
                                "paused: true, file: out.pcap",
                                "wait: 20us, expect: sink.locked == 1, expect: sink.frames == 0, "
                                "play: [source], wait: 99us, play: [sink], wait: 9us"))
        self.assertEqual((parts["sink"]["frames"], frames_of(self.dir / "out.pcap")), (4, []))

    def test_faults_are_counted_the_same_every_way(self):
        script = ("wait: 60us, fault: {at: sink.in, ber: 3e-4, for: 100us}, wait: 110us, "
                  "fault: {at: sink.in, slip: 3}, wait: 30us, "
                  "fault: {at: sink.in, cut: true, for: 1us}, wait: 70us")
        for kind, unit in KINDS.items():
            sink = self.same_every_way(link(kind, "", "file: out", script), outputs=["out"],
                                       slices=("37ns", "3us"))["parts"]["sink"]
            for name in (*ERRORS, unit):
                self.assertGreater(sink[name], 0, f"{kind} {name}")
            self.assertEqual((sink["lock_losses"], sink["locked"]), (2, 1))

    def test_edge_by_edge_is_the_same(self):
        board = link("ethernet", "size: 61", "file: out", "wait: 4us")
        report = self.same_every_way(board, outputs=["out"], slices=("edge",))
        self.assertEqual(report["parts"]["sink"]["frames"], 5)

    def test_runts_and_bad_ends_are_counted_and_left_out(self):
        def frame(size, *end):
            fcs = struct.pack("<I", zlib.crc32(bytes(size)))
            return [K28_5, 0x50] * 12 + [0x1FB, *[0x55] * 6, 0xD5, *bytes(size), *fcs, 0x1FD, *end]

        extend = 0x1F7
        line = Coder(self).encode(frame(60, extend) + frame(0, extend) + frame(16, extend) +
                                  frame(60, 0x11) + frame(61, extend, extend) + frame(62, extend))
        self.write("line.bits", pack(line + "0101010101"[:-len(line) % 8]))
        sink = self.same_every_way("""
            bitlane: 1
            parts:
              source: {type: bit-source, rate: 1.25Gb/s, file: line.bits}
              sink: {type: ethernet-sink, file: out.pcap}
            wires: [{from: source.out, to: sink.in}]
            script: [wait: 5us]
            """, outputs=["out.pcap"])["parts"]["sink"]
        self.assertEqual((sink["frames"], sink["fcs_errors"]), (3, 3))
        # The line dies just after the last frame. Each is stamped with its /S/, 8 ns a character.
        for (time, data), (start, size) in zip(records(self.dir / "out.pcap"),
                                               [(24, 60), (312, 61), (412, 62)]):
            self.assertAlmostEqual(time, 8 * start + 4, delta=8)
            self.assertEqual(len(data), size)

    def test_aborted_and_invalid_frames_are_sent_but_not_counted_as_good(self):
        body = bytes(24) + bytes.fromhex("20CAC1A3")
        self.write("in.pcap", pcap([bytes.fromhex("BCB55656") + body + bytes.fromhex(eof) for eof
                                    in ("BC95F5F5", "BC957575", "BC8AD5D5", "BC8A9595")], 225))
        parts = self.run_board(link("fc", "file: in.pcap", "file: out.pcap", "wait: 9us"))["parts"]
        self.assertEqual((parts["source"]["frames"], parts["sink"]["frames"],
                          parts["sink"]["fcs_errors"]), (4, 1, 3))
        self.assertEqual([frame[-2:] for frame in frames_of(self.dir / "out.pcap")], [b"\x75\x75"])

    def test_an_idle_link_has_no_clean_frames(self):
        self.run_board(link("ethernet", "count: 0", "", "wait: 9us, expect: sink.fcs_errors == 0"),
                       status=1)

    def test_a_sink_reads_a_real_line(self):
        sink = self.run_board(f"""
            bitlane: 1
            parts:
              scope: {{type: bit-source, rate: 1.25Gb/s,
                      file: {self.outside("data/captures/1000base-x.bits")}}}
              sink: {{type: ethernet-sink}}
            wires: [{{from: scope.out, to: sink.in}}]
            script: [wait: 49.9us]
            """)["parts"]["sink"]
        self.assertEqual((sink["frames"], sink["fcs_errors"], sink["code_errors"]), (2, 0, 0))

    def test_a_source_sends_what_encode_writes(self):
        path = self.outside("data/ethernet/vlan-qinq.pcap")
        self.bitlane("encode", "1000base-x", path, "-o", "encoded.bits")
        self.run_board(f"""
            bitlane: 1
            parts:
              source: {{type: ethernet-source, file: {path}}}
              sink: {{type: bit-sink, file: sent.bits}}
            wires: [{{from: source.out, to: sink.in}}]
            script: [wait: 5us]
            """)
        encoded, sent = ((self.dir / name).read_bytes() for name in ("encoded.bits", "sent.bits"))
        self.assertEqual(sent[:len(encoded)], encoded)
        self.assertEqual(Coder(self).decode(unpack(sent[:750]))[0][-2:], [K28_5, 0x50])

    def test_the_parallel_sides_use_the_chips_codes(self):
        frame = [0x109, *[0x55] * 6, 0xD5, *bytes(60), 0x08, 0x89, 0x12, 0x04, 0x10A, 0x108]
        sink = self.run_board(f"""
            bitlane: 1
            parts:
              clock: {{type: clock, rate: 125MHz}}
              source: {{type: ethernet-source, count: 1, size: 60}}
              txwords: {{type: word-sink, width: 10, file: tx.u16}}
              rxwords: {{type: word-source, width: 11, words: {[0x305, 0x50] * 10 + frame}}}
              sink: {{type: ethernet-sink}}
            wires:
              - {{from: clock.out, to: [source.clk, txwords.clk, rxwords.clk, sink.clk]}}
              - {{from: source.data, to: txwords.data}}
              - {{from: rxwords.data, to: sink.data}}
            script: [wait: 40us]
            """)["parts"]["sink"]
        self.assertEqual(sink["frames"], 1)
        words = [word for word, in struct.iter_unpack("<H", (self.dir / "tx.u16").read_bytes())]
        self.assertEqual(words[62:67], [0x2E1, 0x50, 0x2FB, 0x55, 0x55])
        self.assertNotIn(0x2BC, words)

    def test_bad_options_are_refused_at_load(self):
        self.write("cut.pcap", pcap([bytes(60)] * 3)[:-1])
        self.write("hdlc.pcap", pcap([bytes(60)], 104))
        for kind, options, saying in [("ethernet", "file: cut.pcap", "frame 3: truncated"),
                                      ("fc", "file: hdlc.pcap", "link type is 104"),
                                      ("asi", "file: hdlc.pcap", "not an MPEG transport stream"),
                                      ("asi", "size: 192", "188 or 204"),
                                      ("asi", "bitrate: 250Mb/s", "213.7"),
                                      ("fc", "size: 30", "multiple of 4"),
                                      ("fc", "capture_times: true", "add `file`")]:
            self.refused("check", self.write("board.yaml", link(kind, options)),
                         saying=f"board.yaml:3: .*{saying}")


if __name__ == "__main__":
    main()
