"""Ancillary data and embedded audio through `encode sdi` and `decode sdi`."""

import collections
import json
import math
import os
import struct

import embedded
from embedded import noise, padded, read_wav, words_of, write_wav
from films import ffmpeg, noise_frame, read_y4m, y4m
from harness import Case, main

CAPTURE = "data/captures/hd-sdi-720p-lines.u16"


class Commands(Case):
    def decode(self, *arguments, status=0):
        return json.loads(self.bitlane("decode", "sdi", *arguments, "--json", status=status).stdout)

    def decode_words(self, words, *flags, status=0):
        return self.decode(self.write("a.u16", words.tobytes()), "--unscrambled", *flags,
                           status=status)

    def encode(self, name, *flags):
        self.bitlane("encode", "sdi", "--pattern", "black", "--format", name, "--unscrambled",
                     "-o", "sent.u16", *flags)
        return words_of(self.dir / "sent.u16")

    def round_trip(self, *arguments, **options):
        self.bitlane("encode", "sdi", *arguments, "-o", "a.bits", **options)
        self.decode("a.bits", "--audio", "out.wav")
        return read_wav(self.dir / "out.wav")


class RealPackets(Commands):
    def setUp(self):
        super().setUp()
        self.words = words_of(self.outside(CAPTURE))
        self.found = list(embedded.packets(self.words, 3300, 2))

    def test_their_samples_are_recovered(self):
        report = self.decode_words(self.words, "--audio", "out.wav")
        rows = read_wav(self.dir / "out.wav")
        self.assertEqual(rows, embedded.audio(self.found))
        self.assertEqual(rows[0], (0x00B2E0, 0x00B2E0, 0, 0) * 2)
        self.assertEqual(report["counters"]["audio_samples"], len(rows))
        self.assertEqual({row["name"]: row["count"] for row in report["packets"]},
                         {"audio group 1": len(rows), "audio group 2": len(rows),
                          "audio control group 1": 1, "audio control group 2": 1})

    def test_a_wrong_bit_in_any_word_is_an_error_that_the_ecc_mends(self):
        data = [(line, at) for line, stream, at, _ in self.found if stream == 0]
        for word in range(31):
            line, at = data[2 * word]
            self.words[3300 * line + 2 * (at + word)] ^= 1 << word * 3 % 10
        report = self.decode_words(self.words, "--audio", "out.wav", status=1)
        counters = report["counters"]
        self.assertEqual((counters["audio_errors"], counters["anc_errors"]), (31, 31))
        self.assertEqual(counters["audio_breaks"], 0)
        self.assertEqual(read_wav(self.dir / "out.wav"), embedded.audio(self.found))
        self.assertEqual((report["errors"][1]["kind"], report["errors"][1]["bit"]),
                         ("audio", 10 * (3300 + 16)))

    def test_wrong_samples_under_a_right_checksum_are_caught_and_concealed(self):
        line, _, at, packet = self.found[4]
        data = [word & 0xFF for word in packet[6:30]]
        data[3] ^= 1
        data[4] ^= 1
        for offset, word in enumerate(embedded.packet_words(0xE7, packet[4] & 0xFF, data)):
            self.words[3300 * line + 2 * (at + offset)] = word
        counters = self.decode_words(self.words, "--audio", "out.wav", status=1)["counters"]
        self.assertEqual((counters["audio_errors"], counters["anc_errors"]), (1, 0))
        rows = read_wav(self.dir / "out.wav")
        self.assertEqual(rows[2][:4], rows[1][:4])
        self.assertEqual(rows[3:], embedded.audio(self.found)[3:])

    def test_a_missing_packet_is_a_break_that_leaves_the_groups_in_step(self):
        line, _, at, _ = self.found[5]
        for offset in range(31):
            self.words[3300 * line + 2 * (at + offset)] = 0x200
        report = self.decode_words(self.words, "--audio", "out.wav", status=1)
        self.assertEqual([error["message"] for error in report["errors"]],
                         ["frame 1, line 4: audio group 2 has a block number out of sequence"])
        self.assertEqual(report["counters"]["audio_errors"], 1)
        self.assertEqual(read_wav(self.dir / "out.wav")[3:], embedded.audio(self.found)[3:])


class Embedding(Commands):
    def test_hd_packets_follow_st_299(self):
        rows = noise(1602, 6)
        words = self.encode("720p59.94", "--frames", 2, "--audio",
                            write_wav(self.dir / "in.wav", rows))
        found = list(embedded.packets(words, 3300, 2, end=732))
        self.assertEqual(embedded.audio(found), padded(rows, 8))
        first = [(line, packet) for line, stream, _, packet in found
                 if packet[3] == 0x2E7 and stream == 0]
        self.assertEqual([packet[4] & 0xFF for _, packet in first],
                         [n % 255 + 1 for n in range(1602)])
        in_line = collections.Counter(line % 750 + 1 for line, _ in first if line < 750)
        self.assertEqual((in_line[8], max(in_line.values()), sum(in_line.values())), (0, 2, 801))

        # The clock words put the samples a 48,000th of a second apart.
        times = [1650 * (line - (packet[7] >> 4 & 1)) + (packet[6] & 0xFF | (packet[7] & 15) << 8)
                 for line, packet in first]
        self.assertEqual({b - a for a, b in zip(times, times[1:])}, {1545, 1546})

        subframes = [embedded.hd_subframes(packet) for _, packet in first]
        self.assertEqual([n for n, four in enumerate(subframes) if four[0] & four[2] & 8],
                         list(range(0, 1602, 192)))
        status = [four[1] >> 30 & 1 for four in subframes[:192]]
        self.assertEqual(status[:8], [1, 0, 1, 0, 0, 0, 0, 1])  # professional, 48 kHz
        crc = 0xFF
        for bit in status:
            crc = crc << 1 & 0xFF ^ (0x1D if crc >> 7 ^ bit else 0)
        self.assertEqual(crc, 0)

        self.assertEqual([(line, stream, packet[3], packet[6], packet[8])
                          for line, stream, _, packet in found if packet[5] == 0x10B],
                         [(8, 1, 0x1E3, 0x201, 0x20F), (8, 1, 0x2E2, 0x201, 0x203),
                          (758, 1, 0x1E3, 0x202, 0x20F), (758, 1, 0x2E2, 0x202, 0x203)])

    def test_sd_packets_follow_st_272(self):
        rows = noise(1920, 16)
        words = self.encode("625i", "--audio", write_wav(self.dir / "in.wav", rows))
        found = list(embedded.packets(words, 1728, 1, end=284))
        self.assertEqual(embedded.audio(found), rows)
        lines = {line + 1 for line, _, _, packet in found if packet[3] == 0x2FF}
        self.assertEqual(set(range(1, 626)) - lines, {5, 7, 318, 320})
        self.assertEqual([line + 1 for line, _, _, packet in found if packet[3] == 0x1EF], [8, 321])

        line, _, at, _ = next(row for row in found if row[0] == 99)
        words[1728 * line + at + 9] ^= 4
        counters = self.decode_words(words, status=1)["counters"]
        self.assertEqual([counters[name] for name in ("audio_errors", "audio_breaks",
                                                      "audio_samples")], [1, 0, 1920])

    def test_sixteen_channels_come_back_in_every_kind_of_format(self):
        rows = noise(3300, 16)
        write_wav(self.dir / "in.wav", rows)
        for name, frames, count in (("720p23.98", 1, 2002), ("1080i59.94", 2, 3203),
                                    ("1080p24", 1, 2000), ("1080p60", 1, 800), ("625i", 1, 1920)):
            seen = self.round_trip("--pattern", "bars", "--format", name, "--frames", frames,
                                   "--audio", "in.wav")
            self.assertTrue(seen == rows[:count], name)
        seen = self.round_trip("--pattern", "bars", "--format", "525i", "--frames", 5,
                               "--audio", "in.wav")
        self.assertEqual(len(seen), 8008)
        self.assertTrue(seen == [row[:12] + tuple(sample & ~15 for sample in row[12:])
                                 for row in rows] + [(0,) * 16] * 4708)

    def test_wavs_of_other_depths_need_no_ffmpeg(self):
        for coding, bits, data, expected in (
                (1, 16, struct.pack("<3h", 1, -1, 32767), [0x100, 0xFFFF00, 0x7FFF00]),
                (3, 32, struct.pack("<4f", 0.5, -2, 1, math.nan),
                 [0x400000, 0x800000, 0x7FFFFF, 0])):
            self.write("in.wav", embedded.wav(data, 1, bits, coding))
            seen = self.round_trip("--pattern", "black", "--format", "525i", "--audio", "in.wav",
                                   env={"PATH": "/nonexistent"})
            self.assertEqual([row[0] for row in seen[:len(expected)]], expected)

    def test_another_rate_is_resampled_or_refused_by_name(self):
        def sine(rate, count):
            return [round(4e6 * math.sin(2 * math.pi * 1000 * n / rate)) for n in range(count)]

        write_wav(self.dir / "in.wav", [(s % 2**24,) for s in sine(44100, 3000)], rate=44100)
        command = ("--pattern", "black", "--format", "625i", "--audio", "in.wav")
        self.refused("encode", "sdi", *command, "-o", "a.bits", status=3,
                     saying="44100 Hz.*in.wav.*needs ffmpeg", env={"PATH": "/nonexistent"})
        ffmpeg(self, "-version")
        self.refused("encode", "sdi", *command, "-o", "a.bits", status=0,
                     saying="in.wav: the sound is resampled from 44100 Hz")
        seen = [(row[0] + 2**23) % 2**24 - 2**23 for row in self.round_trip(*command)]
        self.assertLess(max(abs(a - b) for a, b in list(zip(seen, sine(48000, 1920)))[50:]), 4000)

    def test_bad_sound_gets_its_message_and_spares_the_output(self):
        good = write_wav(self.dir / "good.wav", noise(100, 2)).read_bytes()
        many = write_wav(self.dir / "a.wav", noise(4, 17)).read_bytes()
        rf64 = b"RF64\xFF\xFF\xFF\xFFWAVEds64" + struct.pack("<IQ", 28, 2**33) + good[12:]
        self.write("out.bits", b"earlier")
        command = ("encode", "sdi", "--pattern", "black", "--format", "525i")
        for content, saying in ((good[:-100], "a.wav: the file is truncated"),
                                (rf64, "truncated: it has .* bytes of 8589934600"),
                                (b"RIFX\0\1\0\0" + good[8:], "bytes of 65544"),
                                (good.replace(b"fmt ", b"junk"), "a.wav: cannot read this as a"),
                                (many, "17 channels, but SDI carries at most 16"),
                                (b"", "a.wav: the file holds no sound")):
            self.refused(*command, "--audio", self.write("a.wav", content), "-o", "out.bits",
                         saying=saying)
        self.refused(*command, "--audio", "absent.wav", "-o", "out.bits", saying="absent.wav")
        self.refused(*command, "--audio", "good.wav", "-o", "./good.wav", saying="another name")
        self.refused("decode", "sdi", "out.bits", "--audio", "out.bits", saying="another name")
        self.assertEqual((self.dir / "out.bits").read_bytes(), b"earlier")
        self.bitlane(*command, "-o", "out.bits")
        self.refused("decode", "sdi", "out.bits", "--audio", "b.wav", status=0, saying="no audio")
        self.assertEqual(sorted(os.listdir(self.dir)), ["a.wav", "good.wav", "out.bits"])

    def test_a_films_sound_starts_with_its_first_picture(self):
        rows = noise(9600, 2)
        write_wav(self.dir / "in.wav", rows)
        self.write("in.y4m", y4m(720, 576, [noise_frame(720, 576, 1)] * 2))
        for offsets, expected in ((("0.04", "0"), rows[1920:5760]),
                                  (("0", "0.01"), [(0, 0)] * 480 + rows[:3360])):
            ffmpeg(self, "-itsoffset", offsets[0], "-i", "in.y4m", "-itsoffset", offsets[1], "-i",
                   "in.wav", "-c:v", "v210", "-c:a", "copy", "-fps_mode", "passthrough",
                   "-y", "a.nut")
            self.assertTrue(self.round_trip("a.nut") == padded(expected, 4), offsets)

    def test_a_frame_that_began_before_the_capture_keeps_its_sound_in_step(self):
        rows = noise(1920, 4)
        words = self.encode("720p50", "--frames", 2, "--audio", write_wav(self.dir / "a.wav", rows))
        self.decode_words(words[3960 * 15:], "-o", "out.y4m", "--audio", "out.wav")
        self.assertTrue(read_wav(self.dir / "out.wav") == [(0,) * 4] * 19 + rows[19:])
        self.decode_words(words[3960 * 30:], "-o", "out.y4m", "--audio", "out.wav")
        self.assertTrue(read_wav(self.dir / "out.wav") == rows[960:])


class Packets(Commands):
    def test_timecode_is_laid_out_as_in_st_12(self):
        words = self.encode("525i", "--timecode", "12:34:59;29", "--frames", 2)
        sent = [packet for _, _, _, packet in embedded.packets(words, 1716, 1)
                if packet[3] == 0x260]
        self.assertEqual(sent[0], embedded.packet_words(
            0x60, 0x60, bytes.fromhex("90 00 60 00 90 00 50 00 40 00 30 00 20 00 10 00")))
        self.assertEqual([row["data"] for row in self.decode_words(words, "--packets")["packets"]
                          if row["name"] == "timecode"], ["12:34:59;29", "12:35:00;02"])
        words = self.encode("720p50", "--timecode", "23:59:59:48", "--frames", 3)
        self.assertEqual([row["data"] for row in self.decode_words(words, "--packets")["packets"]
                          if row["name"] == "timecode"],
                         ["23:59:59:48", "23:59:59:49", "00:00:00:00"])
        for text, saying in (("1:2:3", "not a timecode"), ("00:00:00:25", "last is 23:59:59:24"),
                             ("00:00:00;00", "only for 29.97")):
            self.refused("encode", "sdi", "--pattern", "bars", "--format", "625i", "--timecode",
                         text, "-o", "a.bits", saying=saying)

    def test_each_fault_of_a_packet_is_named(self):
        clean = self.encode("720p60")[:3300 * 14]
        good = embedded.packet_words(0x61, 1, [1, 2, 3])

        def changed(index, mask):
            return good[:index] + [good[index] ^ mask] + good[index + 1:]

        for packet, saying in (
                (good, None), (embedded.packet_words(0x41, 1, [0x84, 0xCB, 0x80, 1]), None),
                (changed(0, 0x10), "damaged flag"), (changed(2, 0x80), "damaged flag"),
                (changed(5, 0x40), "header with the wrong parity"),
                (changed(7, 0x200), "captions packet at word 217 .* wrong parity"),
                (changed(9, 1), "wrong checksum"),
                (good[:5] + [0x2FF], "past the end"),
                (embedded.packet_words(0x41, 1, [0x85, 0x07, 0x20, 1]), "not have this raster"),
                (embedded.packet_words(0x41, 1, [0x84, 0x49, 0, 1]), "does not have this raster")):
            words = clean[:]
            for offset, word in enumerate(packet):
                words[3300 * 11 + 217 + 2 * offset] = word
            report = self.decode_words(words, status=int(bool(saying)))
            self.assertEqual(report["counters"]["anc_errors"], bool(saying), saying)
            if saying:
                self.assertRegex(report["errors"][0]["message"], "line 12: .*" + saying)


class FieldOrder(Commands):
    def test_the_earlier_field_goes_first_whatever_the_format(self):
        for name, height, line_words, first_lines in (("525i", 486, 1716, range(20, 264)),
                                                      ("625i", 576, 1728, range(23, 311))):
            for order, early_rows in (("It", 0), ("Ib", 1)):
                luma = b"".join(struct.pack("<H", 100 + row) * 720 for row in range(height))
                self.write("a.y4m", y4m(720, height, [luma + b"\0\2" * 720 * height],
                                        f"F25:1 {order} C422p10"))
                said = self.bitlane("encode", "sdi", "a.y4m", "--unscrambled", "-o", "a.u16").stderr
                self.assertEqual("field first" in said, (name, order) in (("525i", "It"),
                                                                          ("625i", "Ib")))
                words = words_of(self.dir / "a.u16")
                rows = [words[line * line_words - 1] - 100 for line in first_lines]
                self.assertEqual([row for row in rows if row >= 0],
                                 list(range(early_rows, height, 2)), (name, order))

    def test_486_rows_come_back_in_their_own_order(self):
        frames = [noise_frame(720, 486, seed) for seed in range(2)]
        self.write("a.y4m", y4m(720, 486, frames, "F30000:1001 It C422p10"))
        self.bitlane("encode", "sdi", "a.y4m", "-o", "a.bits")
        self.decode("a.bits", "-o", "b.y4m")
        tags, seen = read_y4m(self.dir / "b.y4m")
        self.assertEqual((tags[3], seen == frames), ("It", True))


if __name__ == "__main__":
    main()
