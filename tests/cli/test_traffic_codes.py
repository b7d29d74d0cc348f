"""`encode` and `decode` for 8b10b, asi, 1000base-x and fc."""

import json
import random
import shutil
import struct
import subprocess
import zlib

from harness import Case, main
from line_code import K28_5, Coder, frames_of, pack, pcap, records, unpack

S, T, R, V = 0x1FB, 0x1FD, 0x1F7, 0x1FE
IDLE = [K28_5, 0x50]
FC_IDLE = [K28_5, 0x95, 0xB5, 0xB5]


def with_crc(data):
    return data + struct.pack("<I", zlib.crc32(data))


class Codes(Case):
    def decode(self, code, line, *flags, status=0):
        path = self.write("given.bits", pack(line)) if isinstance(line, str) else line
        self.report = json.loads(self.bitlane("decode", code, path, "--json", *flags,
                                              status=status).stdout)
        return self.report["counters"]

    def encode(self, code, payload, *flags):
        path = self.write("given", payload) if isinstance(payload, bytes) else payload
        self.said = self.bitlane("encode", code, path, "-o", "line.bits", *flags).stderr
        return self.dir / "line.bits"

    def sent(self, *arguments):
        return Coder(self).decode(unpack(self.encode(*arguments).read_bytes()))

    def round_trip(self, code, payload, *flags):
        self.counters = self.decode(code, self.encode(code, payload, *flags), "-o", "back")
        return self.dir / "back"

    def cannot_encode(self, code, payload, *flags, saying):
        path = self.write("given", payload) if isinstance(payload, bytes) else payload
        self.refused("encode", code, path, "-o", "no.bits", *flags, saying=saying)
        self.assertFalse((self.dir / "no.bits").exists())

    def peer(self, *command):
        if not shutil.which(command[0]):
            self.skipTest(f"{command[0]} is not installed")
        return subprocess.run(list(map(str, command)), capture_output=True, text=True,
                              check=True).stdout


class Plain(Codes):
    def test_real_captures(self):
        for name, first, count, ks in [
                ("1000base-x", 12, 6248, ["3020 K28.5"]),
                ("pcie-gen1", 6252, 4374,
                 ["4 K28.5", "12 K28.0", "3 K28.2", "9 K27.7", "12 K29.7"]),
                ("ignition", 8, 99999, ["49965 K28.5", "5 K28.0", "5 K23.7", "5 K29.7"])]:
            counters = self.decode("8b10b", self.outside(f"data/captures/{name}.bits"))
            self.assertEqual(counters, dict(characters=count, commas=int(ks[0].split()[0]),
                                            code_errors=0, disparity_errors=0, first_bit=first))
            self.assertLessEqual(set(ks), set(self.report["stream"]["k_characters"].split(", ")))

    def test_every_character_both_ways(self):
        coder = Coder(self)
        characters = [K28_5] + random.Random(1).choices(sorted(coder.codes), k=12003)
        payload = self.write("in.u16", struct.pack(f"<{len(characters)}H", *characters))
        line = self.encode("8b10b", payload)
        self.assertEqual(line.read_bytes(), pack(coder.encode(characters)))
        self.decode("8b10b", line, "-o", "back.u16")
        self.assertEqual((self.dir / "back.u16").read_bytes(), payload.read_bytes())

    def test_bytes_need_an_offset(self):
        line = self.encode("8b10b", b"no comma here")
        self.refused("decode", "8b10b", line, "-o", "back", saying="--offset", status=1)
        self.assertFalse((self.dir / "back").exists())
        line = "101" + Coder(self).encode(b"from RD+", 1)
        self.decode("8b10b", line, "--offset", 3, "-o", "back")
        self.assertEqual((self.dir / "back").read_bytes(), b"from RD+")

    def test_table_14_places_the_error(self):
        self.decode("8b10b", "1010101011" "0101010101" "1110101010", "--offset", 0, status=1)
        self.assertEqual([(e["bit"], e["kind"]) for e in self.report["errors"]],
                         [(20, "disparity")])

    def test_the_zeros_that_fill_the_last_byte_are_no_error(self):
        line = Coder(self).encode(IDLE * 20 + list(range(1, 250, 31)))
        for end in range(430, 470):
            self.assertIn(self.decode("8b10b", "101" + line[:end])["characters"],
                          (end // 10, end // 10 + 1))
            self.assertEqual(self.decode("1000base-x", line[:end])["code_errors"], 0)
        # D23.5 for RD- ends in a zero, but no other bits there would suit RD+.
        wrong = Coder(self).encode(IDLE * 21 + [K28_5]) + "1110101010"
        self.assertEqual(self.decode("8b10b", wrong, status=1)["disparity_errors"], 1)
        self.assertEqual(self.decode("8b10b", line[:30] + "1000000000", status=1)["code_errors"], 1)

    def test_a_slip_is_followed(self):
        part = Coder(self).encode(IDLE * 50)
        counters = self.decode("8b10b", part + "101" + part, status=1)
        self.assertGreater(counters["commas"], 94)
        self.assertIn("realigned", [e["kind"] for e in self.report["errors"]])

    def test_bad_payloads(self):
        self.cannot_encode("8b10b", self.write("k.hex", "1BC\n101\n"),
                           saying=r"k.hex:2: .*no K1\.0")
        self.cannot_encode("8b10b", self.write("k.u16", b"\xbc\x01\x01\x01"), saying=r"word 1: 101")
        self.cannot_encode("8b10b", self.write("w.hex", "283\n"), saying="283")
        self.cannot_encode("8b10b", b"", saying="empty")


class Ethernet(Codes):
    frame = bytes(range(61))

    def on_line(self, frame, preamble=6):
        return [S] + [0x55] * preamble + [0xD5] + list(with_crc(frame)) + [T, R]

    def receive(self, *parts, status=0):
        line = Coder(self).encode(IDLE * 12 + sum(parts, []) + IDLE * 4)
        return self.decode("1000base-x", line, "-o", "back", status=status)

    def test_real_capture(self):
        self.decode("1000base-x", self.outside("data/captures/1000base-x.bits"), "-o", "back")
        self.assertEqual([(len(f), with_crc(f)[-4:].hex()) for f in frames_of(self.dir / "back")],
                         [(90, "b3e47601"), (90, "fc6b3b45")])
        self.assertEqual(self.peer("tshark", "-r", self.dir / "back", "-T", "fields", "-e",
                                   "eth.type").split(), ["0x8100"] * 2)

    def test_outside_files_come_back(self):
        for name, count, size in [("ptp.pcap", 205, 13050), ("vlan-qinq.pcap", 2, 128),
                                  ("big-endian-nanosecond.pcap", 10, 2198), ("jumbo.pcap", 1, 7306),
                                  ("ahcp.pcapng", 8, 1432), ("fcoe.pcap", 69, 7216),
                                  ("pcapng-named-pcap.pcap", 15, 1268)]:
            path = self.outside(f"data/ethernet/{name}")
            frames = frames_of(self.round_trip("1000base-x", path))
            self.assertEqual(len(frames), count, name)
            if "named" in name:
                self.assertEqual(min(map(len, frames)), 60)
                continue
            self.assertEqual(sum(map(len, frames)), size, name)
            self.assertTrue(all(frame in path.read_bytes() for frame in frames), name)

    def test_the_line_keeps_clause_36_at_full_load(self):
        draw = random.Random(2)
        frames = [draw.randbytes(draw.randint(50, 90)) for _ in range(60)]
        characters, plus = self.sent("1000base-x", pcap(frames))
        due = characters.index(S)
        for frame in frames:
            at = due + due % 2
            expected = self.on_line(frame.ljust(60, b"\0"), 6 - due % 2)
            expected += [R] * (len(expected) % 2)
            self.assertEqual(characters[at:at + len(expected)], expected)
            due += 8 + max(len(frame), 60) + 4 + 12
            for idle in range(at + len(expected), due, 2):
                self.assertEqual(characters[idle:idle + 2], [K28_5, 0xC5 if plus[idle] else 0x50])
        self.assertEqual(characters[-8:], IDLE * 4)

    def test_capture_times_do_not_drift(self):
        times = [10**18 + 1003 * n for n in range(3000)]
        back = records(self.round_trip("1000base-x", pcap([self.frame] * 3000, 1, times),
                                       "--capture-times"))
        self.assertEqual(len(back), 3000)
        for sent, (seen, _) in zip(times, back):
            self.assertLess(abs(seen - back[0][0] - (sent - times[0])), 8)

    def test_short_preambles_extension_and_configuration(self):
        config = [K28_5, 0xB5, 0x20, 0x40, K28_5, 0x42, 0x20, 0x40]
        counters = self.receive(config * 3, IDLE, self.on_line(self.frame, 0), [R] * 40,
                                self.on_line(self.frame, 5))
        self.assertEqual(frames_of(self.dir / "back"), [self.frame] * 2)
        self.assertEqual([counters[name] for name in
                          ("config_sets", "config_register", "carrier_extensions")], [6, 0x4020, 1])

    def test_damaged_frames_are_counted_and_left_out(self):
        good = self.on_line(self.frame) + [R] + IDLE * 4
        for bad in (good[:20] + [0xFF] + good[21:], good[:20] + [V] + good[20:] + [R],
                    good[:20] + IDLE, [0x55] + good[1:], good[:20] + [T] + good[21:],
                    good[:20] + [K28_5] + good[21:]):
            counters = self.receive(good, bad, good, status=1)
            self.assertEqual((counters["frames"], counters["fcs_errors"]), (2, 1))

    def test_a_frame_has_64_bytes_or_more(self):
        for size, good in [(0, 0), (13, 0), (16, 0), (59, 0), (60, 1), (9000, 1)]:
            counters = self.receive(self.on_line(bytes(size)), [R] * (size % 2), status=1 - good)
            self.assertEqual((counters["frames"], counters["fcs_errors"]), (good, 1 - good), size)
            self.assertEqual(["runt" in error["message"] for error in self.report["errors"]],
                             [True] * (1 - good))

    def test_a_frame_ends_as_figure_36_7b_says(self):
        even, odd = (self.on_line(bytes(size))[:-2] for size in (60, 61))
        for ending, good in [(even + [T, R], 1), (even + [T, R, R, R], 1), (odd + [T, R, R], 1),
                             (even + [T, R, 0x50], 1),  # an elasticity buffer took the K28.5
                             (odd + [T, R], 0), (odd + [T], 0), (even + [T], 0),
                             (even + [T, 0x11], 0), (even + [T, V], 0), (even + [T, T], 0),
                             (even + [T, R, 0x11, R], 0), (even + [T, R, V, R], 0),
                             (even + [R, R, R, R], 0)]:
            counters = self.receive(ending, status=1 - good)
            self.assertEqual((counters["frames"], counters["fcs_errors"]), (good, 1 - good),
                             ending[70:])

    def test_a_frame_that_follows_a_bad_end_at_once_is_good(self):
        counters = self.receive(self.on_line(bytes(60)), self.on_line(bytes(62)), status=1)
        self.assertEqual((counters["fcs_errors"], frames_of(self.dir / "back")), (1, [bytes(62)]))

    def test_a_capture_that_ends_in_the_end_delimiter_keeps_its_frame(self):
        for cut in (0, 1):
            characters = IDLE * 12 + self.on_line(bytes(60))
            self.decode("1000base-x", Coder(self).encode(characters[:len(characters) - cut]),
                        "-o", "back")
            self.assertEqual(records(self.dir / "back"), [(24 * 8, bytes(60))])

    def test_a_capture_may_start_and_end_in_a_frame(self):
        line = Coder(self).encode((self.on_line(self.frame) + [R] + IDLE * 4) * 4)
        self.assertEqual(self.decode("1000base-x", line[203:-300])["frames"], 2)

    def test_another_protocol_is_not_found(self):
        self.decode("1000base-x", Coder(self).encode(FC_IDLE * 50), status=1)
        self.assertFalse(self.report["found"])

    def test_an_fcs_that_the_file_declares_is_not_sent_twice(self):
        back = self.round_trip("1000base-x", pcap([with_crc(self.frame)], 0x24000001))
        self.assertEqual(frames_of(back), [self.frame])

    def test_files_that_cannot_be_carried(self):
        for payload, saying in [(pcap([self.frame] * 2)[:-9], "frame 2: truncated"),
                                (b"hello, this is no capture at all", "not a pcap"),
                                (b"", "not a pcap"), (pcap([]), "no frames"),
                                (pcap([bytes(70000)]), "limit is 65535"),
                                (pcap([bytes(24)], 224), "link type is 224")]:
            self.cannot_encode("1000base-x", payload, saying=saying)
        self.cannot_encode("1000base-x", pcap([self.frame] * 2, 1, [0, 10**15]), "--capture-times",
                           saying="pause")
        self.cannot_encode("1000base-x", self.outside("data/ethernet/cisco-hdlc.pcap"),
                           saying="link type is 104 .Cisco HDLC")
        for code in ("1000base-x", "fc"):
            self.cannot_encode(code, self.outside("data/ethernet/fcoe-truncated.pcap"),
                               saying="snap length, 96")


class FibreChannel(Codes):
    sof, eof = bytes.fromhex("BCB55656"), bytes.fromhex("BC957575")

    def test_frames_of_a_real_adapter(self):
        path = self.outside("data/ethernet/fcoe.pcap")
        back = self.round_trip("fc", path)
        self.assertEqual([frame[4:-4] for frame in frames_of(back)],
                         [frame[28:-4] for frame in frames_of(path)])
        self.assertEqual(self.peer("tshark", "-r", back, "-T", "fields", "-e",
                                   "fc.crc.status").split(), ["1"] * 69)

    def test_the_disparity_picks_the_eof(self):
        draw = random.Random(3)
        bodies = [with_crc(draw.randbytes(24 + 4 * n)) for n in (*range(20), 528)]
        characters, plus = self.sent("fc", pcap([self.sof + b + self.eof for b in bodies], 225))
        at, forms = 0, set()
        for body in bodies:
            start = next(i for i in range(at, len(characters), 4) if characters[i:i + 4] != FC_IDLE)
            self.assertGreaterEqual(start - at, 24)
            at = start + 8 + len(body)
            self.assertEqual(characters[start:at], [K28_5, *self.sof[1:], *body, K28_5,
                                                    0xB5 if plus[at - 4] else 0x95, 0x75, 0x75])
            self.assertEqual((plus[start], plus[at]), (0, 0))
            forms.add(plus[at - 4])
        self.assertEqual(forms, {0, 1})

    def test_link_type_224_gains_delimiters_and_a_crc(self):
        frames = frames_of(self.round_trip("fc", pcap([bytes(24), with_crc(bytes(24))], 224)))
        self.assertEqual([f[:-4] for f in frames], [self.sof + bytes(24) + b"\x20\xCA\xC1\xA3"] * 2)

    def test_primitives(self):
        sets = ["BC954A4A"] * 2 + ["BC55BF45"] * 9 + ["BC358A55"] * 3 + ["BC49BF49"] * 2
        self.round_trip("fc", pcap([bytes.fromhex(s) for s in sets + ["BC35BF49"] * 3], 225))
        self.assertEqual([self.counters[name] for name in ("r_rdy", "nos", "ols", "lr", "lrr")],
                         [2, 1, 1, 0, 1])

    def test_a_wrong_crc_and_a_wrong_eof(self):
        frames = [[K28_5, *self.sof[1:], *body, K28_5, second, 0x75, 0x75] + FC_IDLE * 6
                  for body, second in [(bytes(28), 0x95), (with_crc(bytes(24)), 0x95),
                                       (with_crc(bytes(24)), 0xB5)]]
        counters = self.decode("fc", Coder(self).encode(FC_IDLE * 6 + sum(frames, [])), status=1)
        self.assertEqual([counters[name] for name in ("frames", "fcs_errors", "disparity_errors")],
                         [2, 1, 1])

    def test_only_a_whole_frame_with_a_valid_eof_is_good(self):
        coder = Coder(self)
        for size, eof, saying in [(24, "95D5D5", None), (24, "957575", None), (24, "959595", None),
                                  (24, "95F5F5", "EOFa"), (8, "95F5F5", "EOFa"),
                                  (24, "8AD5D5", "EOFni"), (24, "8A9595", "EOFdti"),
                                  (24, "8A9999", "before its EOF"),  # EOFrti, of class 4
                                  (0, "957575", "not a header"), (20, "957575", "not a header")]:
            for fill in (0, 3):  # for both forms of the EOF
                start = FC_IDLE * 6 + [K28_5, *self.sof[1:], *with_crc(bytes([fill] * size))]
                plus = coder.decode(coder.encode(start + [K28_5]))[1][-1]
                second, *rest = bytes.fromhex(eof)
                line = coder.encode(start + [K28_5, second | 0x20 * plus, *rest] + FC_IDLE * 6)
                bad = int(saying is not None)
                counters = self.decode("fc", line, status=bad)
                self.assertEqual((counters["frames"], counters["fcs_errors"]), (1 - bad, bad), eof)
                for error in self.report["errors"]:
                    self.assertIn(saying, error["message"])

    def test_files_that_cannot_be_carried(self):
        for payload, saying in [(pcap([bytes(60)]), "no frame is FCoE"),
                                (pcap([bytes(26)], 224), "whole words"),
                                (pcap([bytes(2140)], 224), "2116 bytes"),
                                (pcap([bytes(8)], 225), "too short"),
                                (pcap([bytes(36)], 225), "needs an SOF")]:
            self.cannot_encode("fc", payload, saying=saying)


def transport_stream(count, size=188):
    draw = random.Random(size)
    return [b"\x47\x01\x47\x10" + draw.randbytes(size - 4) for _ in range(count)]


class Asi(Codes):
    def test_outside_files_come_back(self):
        for name, count, size in [("isdb-204.ts", 200, 204), ("broadcast-188.ts", 580, 188)]:
            path = self.outside(f"data/ts/{name}")
            for flags in ([], ["--spread"], ["--spread", "--bitrate", "38Mb/s"]):
                back = self.round_trip("asi", path, *flags)
                self.assertEqual(back.read_bytes(), path.read_bytes())
                self.assertEqual((self.counters["packets"], self.counters["packet_size"]),
                                 (count, size))
        self.assertIn("format_name=mpegts", self.peer("ffprobe", "-show_format", self.dir / "back"))

    def test_m2ts_loses_its_time_stamps(self):
        path = self.outside("data/ts/avchd-192.mts")
        self.assertEqual(self.round_trip("asi", path).read_bytes(),
                         b"".join(path.read_bytes()[n * 192 + 4:][:188] for n in range(7)))
        self.assertIn("192", self.said)

    def test_burst_and_spread_keep_the_rate(self):
        packets = transport_stream(10)
        for flags, pitch in [([], 190), (["--bitrate", "54Mb/s"], 752),
                             (["--bitrate", "54Mb/s", "--spread"], 752)]:
            characters, _ = self.sent("asi", b"".join(packets), *flags)
            places = [i for i, character in enumerate(characters) if character != K28_5]
            self.assertEqual(bytes(characters[i] for i in places), b"".join(packets))
            self.assertEqual(places[::188], [places[0] + n * pitch for n in range(10)])
            self.assertTrue(all(characters[i - 2:i] == [K28_5] * 2 for i in places[::188]))
            self.assertEqual(places[187] - places[0] > 700, "--spread" in flags)

    def test_very_short_streams(self):
        for count, size in [(1, 188), (1, 204), (2, 204), (5, 188)]:
            data = b"".join(transport_stream(count, size))
            self.assertEqual(self.round_trip("asi", data).read_bytes(), data)

    def test_a_receiver_needs_no_fill_and_may_start_anywhere(self):
        packets = transport_stream(12)
        coder = Coder(self)
        self.decode("asi", coder.encode([K28_5, *b"".join(packets)[50:-7]], 1), "-o", "back")
        self.assertEqual((self.dir / "back").read_bytes(), b"".join(packets[1:-1]))

    def test_a_bad_character_marks_its_packet(self):
        line = unpack(self.encode("asi", b"".join(transport_stream(12))).read_bytes())
        at = (64 + 8 * 190 + 50) * 10
        counters = self.decode("asi", line[:at] + "1111011110" + line[at + 10:], "-o", "back",
                               status=1)
        self.assertEqual((counters["packets"], counters["code_errors"]), (12, 1))
        self.assertEqual(self.report["errors"][0]["bit"], at)
        self.assertEqual((self.dir / "back").read_bytes()[1::188], b"\1" * 8 + b"\x81" + b"\1" * 3)

    def test_a_packet_of_the_wrong_length_is_a_sync_error(self):
        packets = transport_stream(16)
        for wrong in (packets[8][:16], packets[8][:-1], packets[8] + b"\0"):
            stream = [*packets[:8], wrong, *packets[9:]]
            line = Coder(self).encode([K28_5] * 20 + sum(([K28_5, K28_5, *p] for p in stream), []))
            self.assertEqual(self.decode("asi", line, status=1)["sync_errors"], 1)

    def test_an_inverted_line_is_not_found(self):
        line = self.encode("asi", b"".join(transport_stream(12))).read_bytes()
        self.refused("decode", "asi", self.write("inverted.bits", bytes(b ^ 255 for b in line)),
                     saying="polarity", status=1)

    def test_damaged_files_give_their_whole_packets(self):
        p = transport_stream(14)
        for given, kept, saying in [([p[0][88:], *p[1:]], p[1:], "first 100 bytes"),
                                    ([*p[:6], bytes(33), *p[6:]], p, "sync at byte 1128"),
                                    ([*p[:6], p[6][:90], *p[7:]], p[:6] + p[7:], "loses sync"),
                                    ([*p, p[0][:20]], p, "last 20 bytes")]:
            self.assertEqual(self.round_trip("asi", b"".join(given)).read_bytes(), b"".join(kept))
            self.assertIn(saying, self.said)

    def test_files_that_cannot_be_carried(self):
        self.cannot_encode("asi", random.Random(4).randbytes(9000), saying="not an MPEG transport")
        self.cannot_encode("asi", b"", saying="empty")
        self.cannot_encode("asi", b"".join(transport_stream(3)), "--bitrate", "214Mb/s",
                           saying="213.7")


if __name__ == "__main__":
    main()
