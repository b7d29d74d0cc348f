"""Genlock, switching, ancillary data and sound on boards."""

import math
import re

from embedded import noise, padded, read_wav, rows_of, write_wav
from films import ffmpeg, noise_frame, read_y4m, y4m
from harness import ROOT, Case, finding_ids, main

EXAMPLES = ROOT / "examples"


def link(source="", sink="", script="wait: 1ms", parts="", wires=""):
    return (f"bitlane: 2\nparts:\n  camera: {{type: sdi-source, {source}}}\n"
            f"  monitor: {{type: sdi-sink, {sink}}}\n  {parts}\n"
            f"wires: [{{from: camera.out, to: monitor.in}}, {wires}]\nscript: [{script}]\n")


def phase(report):
    return report["parts"]["monitor"]["phase_lines"], report["parts"]["monitor"]["phase_words"]


class Genlock(Case):
    def test_a_sink_reads_back_the_phase_and_format_of_its_source(self):
        for name, lines, words, seen in (("1080i59.94", 0, 0, (1080, 1, 29.97)),
                                         ("1080p50", 3, 101, (1080, 0, 50)),
                                         ("720p23.98", -2, -7, (720, 0, 23.98)),
                                         ("525i", 1, 1, (486, 1, 29.97))):
            report = self.run_board(link(f"format: {name}, phase_lines: {lines}, "
                                         f"phase_words: {words}", script="wait: 2ms"))
            monitor = report["parts"]["monitor"]
            self.assertEqual(phase(report), (lines, words))
            self.assertEqual((monitor["height"], monitor["interlaced"], monitor["frame_rate"]),
                             seen)
            self.assertEqual((monitor["trs_errors"], monitor["crc_errors"]), (0, 0))

    def test_a_source_jumps_to_its_reference_once_and_either_way(self):
        for house in (20, -20):
            board = link("format: 720p60, tone: 1kHz, phase_words: 33", "compare: camera",
                         "wait: 19ms, clear: monitor, wait: 16ms, expect: monitor.trs_errors == 0",
                         f"house: {{type: sdi-source, format: 720p60, phase_lines: {house}}}",
                         "{from: house.sync, to: [camera.ref, monitor.ref]}")
            report = self.same_every_way(board, slices=("7us",))
            self.assertTrue(report["ok"])
            self.assertEqual(phase(report), (0, 33))
            self.assertEqual(report["parts"]["camera"]["jumps"], 1)

    def test_a_clocked_source_follows_a_pulse_from_the_script(self):
        report = self.same_every_way("""
            bitlane: 2
            parts:
              clock: {type: clock, rate: 148.5MHz}
              camera: {type: sdi-source, format: 720p60, phase_lines: -1}
              monitor: {type: sdi-sink}
            wires:
              - {from: clock.out, to: [camera.clk, monitor.clk]}
              - {from: camera.data, to: monitor.data}
              - {net: [camera.ref, monitor.ref]}
            script: [wait: 51.002us, set: {camera.ref: high}, wait: 300us]
        """, slices=("edge", "3us"))
        # The word that the first edge after the pulse sends is taken at the second.
        self.assertEqual(phase(report), (0, -3299))

    def test_with_a_dead_reference_there_is_no_phase(self):
        report = self.run_board(link(parts="house: {type: sdi-source}",
                                     wires="{from: house.sync, to: monitor.ref}",
                                     script="wait: 1ms, expect: monitor.phase_lines == 0"),
                                status=1)
        self.assertEqual(phase(report), (None, None))


def router(name, second, wait):
    return f"""
        bitlane: 2
        parts:
          xtal: {{type: clock, rate: 27MHz}}
          a: {{type: sdi-source, format: {name}, phase_lines: 60, tone: 1kHz}}
          b: {{type: sdi-source, phase_lines: 60, {second}}}
          xpt: {{type: gx3190, pins: {{HOST_SP: high, P_CS: low}}}}
          monitor: {{type: sdi-sink}}
        wires:
          - {{from: xtal.out, to: xpt.REF_CLK_IN}}
          - {{from: a.out, to: xpt.SDI0}}
          - {{from: b.out, to: xpt.SDI1}}
          - {{from: xpt.SDO0, to: monitor.in}}
        script:
          - xpt.start: {{}}
          - xpt.route: {{input: 0, output: 0}}
          - xpt.input: {{input: 1}}
          - xpt.stage: {{input: 1, output: 0, strobe: 0}}
          - until: {{cond: a.switch == 1, timeout: 20ms, every: 100ns}}
          - wait: {wait}
          - set: {{xpt.UPDATE_EN0: high}}
          - wait: 2ms
    """


class Switching(Case):
    def message(self, report):
        return "".join(row["message"] for row in report["findings"] if row["id"] == "switch-point")

    def strobed(self, name, second, wait):
        return self.message(self.same_every_way(router(name, second, wait), slices=("1.3us",)))

    def test_a_cut_is_judged_by_its_line_and_word(self):
        # The pulse rises 720 samples into the picture part of line 7, at word 2,000, and the
        # crosspoint takes 1.8 us, which is 267 words.
        for name in ("1080i60", "525i", "720p50"):
            self.assertEqual(self.strobed(name, f"format: {name}", "1ns"), "")
        self.assertEqual(self.strobed("1080i60", "format: 1080i60", "2.5us"), "")
        for wait, line, word in (("3us", 7, 2713), ("29.63us", 8, 2267)):
            said = self.strobed("1080i60", "format: 1080i60", wait)
            place = re.search(r"SDO0 was cut from xpt.SDI0 to xpt.SDI1 on line (\d+), at word (\d+)"
                              r".* allows words 1810 to 2701 of line 7", said)
            self.assertEqual(int(place[1]), line, said)
            self.assertAlmostEqual(int(place[2]), word + 10, delta=20)
        self.assertIn("on line 15,", self.strobed("525i", "format: 525i", "318us"))

    def test_sources_must_match_in_phase_and_format(self):
        self.assertIn("0 lines and 1 word late",
                      self.strobed("1080i60", "format: 1080i60, phase_words: 1", "1ns"))
        self.assertIn("1 line and 4 words early",
                      self.strobed("625i", "format: 625i, phase_words: -1732", "1ns"))
        self.assertIn("different formats", self.strobed("1080i60", "format: 1080i50", "1ns"))
        self.assertIn("1.485 Gb/s and 1.483516 Gb/s",
                      self.strobed("1080i60", "format: 1080i59.94", "1ns"))

    def test_interlaced_and_progressive_differ_though_their_lines_are_in_step(self):
        for first, second in (("1080i60", "1080p30"), ("1080p25", "1080i50")):
            self.assertRegex(self.strobed(first, f"format: {second}", "1ns"),
                             r"on line 7, at word \d+ from the EAV. They have different formats")
        self.assertEqual(self.strobed("1080p30", "format: 1080p30", "1ns"), "")

    def test_the_sd_pulse_is_where_release_1_0_had_it(self):
        # Line 6 of 625i has 288 words before its picture part, and the pulse is 540 to 720 of that.
        rise, fall = ((5 * 1728 + 288 + word) * 1000 // 27 for word in (540, 720))
        self.run_board(link("format: 625i", script=(
            f"wait: {rise - 40}ns, expect: camera.switch == 0, wait: 80ns,"
            f"expect: camera.switch == 1, wait: {fall - rise - 80}ns, expect: camera.switch == 1,"
            "wait: 80ns, expect: camera.switch == 0")))

    def test_a_skew_of_a_few_bits_keeps_lock_and_sound(self):
        # By the time of the cut, a millionth is 3 bits in HD and 1.2 in SD.
        for name, ppm in (("1080i60", 0.5), ("1080i60", -1), ("1080i60", 2.8), ("1080i60", -2.8),
                          ("525i", 3), ("525i", -7)):
            board = router(name, f"format: {name}, tone: 1kHz, ppm: {ppm}", "1ns")
            report = self.run_board(board)
            seen = report["parts"]["monitor"]
            self.assertEqual((finding_ids(report), seen["lock_losses"], seen["trs_errors"],
                              seen["audio_errors"], seen["anc_errors"]), ([], 0, 0, 0, 0), board)
            old = self.run_board(board.replace("bitlane: 2", "bitlane: 1"))
            self.assertEqual(old["parts"]["monitor"]["lock_losses"], 1)

    def test_the_examples(self):
        self.assertEqual(self.message(self.run_board(EXAMPLES / "clean-switch.yaml")), "")
        self.assertIn("RP 168 allows", self.message(self.run_board(EXAMPLES / "torn-switch.yaml")))
        example = EXAMPLES / "genlocked-switch.yaml"
        self.assertEqual(finding_ids(self.run_board(example)), [])
        self.assertIn("2 lines and 0 words late",
                      self.message(self.run_board(example, "--set", "lines=2", status=1)))
        report = self.run_board(example, "--set", "tone=440Hz", status=1)
        self.assertEqual(self.message(report), "")
        self.assertEqual(report["parts"]["programme"]["audio_breaks"], 1)


class Sound(Case):
    def test_a_tone_has_its_pitch_and_level(self):
        self.run_board(link("format: 720p50, tone: 997Hz, audio_channels: 5", "audio: out.wav",
                            "wait: 20.001ms, expect: monitor.audio_channels == 5"))
        rows = read_wav(self.dir / "out.wav")
        self.assertEqual(rows, [(round(2**23 / 10 * math.sin(2 * math.pi * 997 * n / 48000))
                                 % 2**24,) * 5 + (0,) * 3 for n in range(960)])

    def test_a_wav_starts_at_play_and_repeats_or_ends_in_silence(self):
        rows = noise(700, 4)
        write_wav(self.dir / "in.wav", rows)
        for repeat, rest in (("true", rows[:100]), ("false", [(0,) * 4] * 100)):
            self.run_board(link(f"format: 720p60, audio: in.wav, paused: true, repeat: {repeat}",
                                "audio: out.wav, paused: true",
                                "wait: 3ms, play: [camera, monitor], wait: 30.335ms"))
            self.assertTrue(read_wav(self.dir / "out.wav") == rows + rest)

    def test_sound_runs_on_under_a_still_and_fills_its_frames_whenever_it_is_played(self):
        rows = noise(5000, 4)
        write_wav(self.dir / "in.wav", rows)
        self.write("in.y4m", y4m(720, 486, [noise_frame(720, 486, 1)], "F30000:1001 Ib C422p10"))
        self.run_board(link("file: in.y4m, audio: in.wav, repeat: true, paused: true",
                            "file: out.y4m, audio: out.wav, paused: true",
                            "wait: 3ms, play: [camera, monitor], wait: 131ms"))
        self.assertTrue(read_wav(self.dir / "out.wav") == rows[:4805])

    def test_errors_and_breaks_give_one_result_every_way(self):
        write_wav(self.dir / "in.wav", noise(300, 16))
        for name in ("1080i60", "625i"):
            report = self.same_every_way(link(
                f"format: {name}, audio: in.wav", "audio: out.wav",
                "wait: 500us, expect: monitor.audio_errors == 0,"
                "fault: {at: monitor.in, cut: true, for: 200us}, wait: 700us,"
                "expect: monitor.audio_breaks >= 1, fault: {at: monitor.in, ber: 1e-4}, wait: 2ms,"
                "expect: monitor.audio_errors > 3, expect: monitor.anc_errors > 2"),
                outputs=["out.wav"], slices=("370ns", "11us"))
            self.assertTrue(report["ok"], report["expectations"])

    def test_a_source_in_a_loop_loses_no_sample(self):
        rows = noise(700, 4)
        write_wav(self.dir / "in.wav", rows)
        # Each pulse turns the bus off for a moment, so the loop has to go back.
        report = self.same_every_way("""
            bitlane: 2
            parts:
              clock: {type: clock, rate: 27MHz}
              camera: {type: sdi-source, format: 625i, audio: in.wav, repeat: true,
                       switch_every: field}
              gate: {type: gate, op: not}
              monitor: {type: sdi-sink, audio: out.wav}
            wires:
              - {from: clock.out, to: [camera.clk, monitor.clk]}
              - {from: camera.data, to: monitor.data}
              - {from: camera.switch, to: gate.a}
              - {from: gate.out, to: camera.oe}
            script: [wait: 40.001ms]
        """, outputs=["out.wav"], slices=("170us",))
        self.assertEqual(report["parts"]["monitor"]["audio_errors"], 0)
        self.assertTrue(read_wav(self.dir / "out.wav") == (rows * 3)[:1920])

    def test_no_audio_errors_is_not_true_of_no_audio(self):
        self.run_board(link(script="wait: 1ms, expect: monitor.audio_errors == 0"), status=1)

    def test_a_film_with_sound_crosses_the_demo_board_whole(self):
        frames, rows = [noise_frame(720, 576, seed) for seed in range(2)], noise(3840, 6)
        ffmpeg(self, "-i", self.write("in.y4m", y4m(720, 576, frames)), "-i",
               write_wav(self.dir / "in.wav", rows), "-c:v", "ffv1", "-c:a", "copy", "in.mkv")
        self.run_board(EXAMPLES / "film.yaml", "--set", "film=in.mkv", "--set", "output=out.mkv")
        self.assertTrue(rows_of(ffmpeg(self, "-i", "out.mkv", "-f", "s24le", "-"), 6) == rows)
        self.assertTrue(ffmpeg(self, "-i", "out.mkv", "-f", "rawvideo", "-") == b"".join(frames))

    def test_the_sound_loops_with_the_film_and_keeps_step_through_an_outage(self):
        rows = noise(5000, 2)
        write_wav(self.dir / "in.wav", rows)
        ffmpeg(self, "-i", self.write("in.y4m", y4m(720, 576, [noise_frame(720, 576, 1)] * 2)),
               "-i", "in.wav", "-c:v", "v210", "-c:a", "copy", "in.nut")
        # The second frame's start is lost, so it is not recorded.
        self.run_board(link("file: in.nut, repeat: true", "file: out.y4m, audio: out.wav",
                            "wait: 41ms, fault: {at: monitor.in, cut: true, for: 3ms},"
                            "wait: 120ms"))
        self.assertTrue(read_wav(self.dir / "out.wav") == padded(rows[:1920] + rows[:3840], 4))


class FieldOrder(Case):
    def test_only_format_2_gives_up_a_row_to_put_the_fields_in_order(self):
        frame, row, luma = noise_frame(720, 576, 1), 2 * 720, 2 * 720 * 576
        self.write("in.y4m", y4m(720, 576, [frame], "F25:1 Ib C422p10"))
        board = link("file: in.y4m", "file: out.y4m", "wait: 41ms")
        for number, first_row, saying in ((1, 0, "swapped in time"), (2, 1, "top row is lost")):
            report = self.run_board(board.replace("bitlane: 2", f"bitlane: {number}"))
            self.assertIn(saying, report["notes"][0]["text"])
            self.assertTrue(read_y4m(self.dir / "out.y4m")[1][0].startswith(
                frame[first_row * row:luma]))


class Packets(Case):
    def test_a_sources_own_packets_arrive_and_are_counted_by_kind(self):
        board = link("format: 720p60, timecode: '10:00:00:58', packets: [{did: 0x61, sdid: 1, data:"
                     " [0x96, 0x69, 0..2]}, {did: 0x52, sdid: 7, line: 20}]", "", "wait: 34ms",
                     "tap: {type: bit-sink, file: line.bits}", "{from: camera.out, to: tap.in}")
        seen = self.run_board(board)["parts"]["monitor"]
        self.assertEqual([seen[name] for name in ("other_packets", "timecode_packets", "timecode",
                                                  "payload_id_packets", "anc_packets",
                                                  "anc_errors")], [6, 3, 10000100, 3, 12, 0])
        listed = self.bitlane("decode", "sdi", "line.bits").stdout
        self.assertIn("line 9: DID 61 SDID 01, CEA-708 captions: 96 69 00 01 02 (and 2 more)",
                      listed)
        self.assertIn("line 20: DID 52 SDID 07 (and 2 more)", listed)

    def test_bad_options_name_their_line(self):
        self.write("a.wav", b"RIFF\xFF\0\0\0WAVE")
        full = "{did: 1, data: 0..254}"
        for source, saying in (("packets: {did: 1, line: 100}", "not in the vertical blanking"),
                               ("packets: {did: 1, data: 0..255}", "at most 255 bytes"),
                               (f"packets: [{', '.join([full] * 8)}]", "room for 1920"),
                               ("timecode: noon", "not a timecode"),
                               ("tone: 1kHz, audio: a.wav", "keep one"),
                               ("audio: a.wav", "a.wav: the file is truncated"),
                               ("phase_lines: 1125", "less than a frame")):
            self.refused("run", self.write("board.yaml", link(source)),
                         saying="board.yaml:3: .*" + saying)


if __name__ == "__main__":
    main()
