"""The SDI instruments on a wire, and the two video examples through real chips."""

import os
import re
import struct

from films import ffmpeg, noise_frame, read_y4m, y4m
from harness import ROOT, Case, finding_ids, main

ROUTER = ROOT / "examples" / "sdi-router.yaml"
FILM = ROOT / "examples" / "film.yaml"
LINE_1080I_US = 4400 / 148.5


def board(source="", sink="", script="[{wait: 1ms}]", parallel=False):
    wires = "[{from: camera.out, to: monitor.in}]"
    if parallel:
        wires = ("[{from: ref.out, to: [camera.clk, monitor.clk]},"
                 " {from: camera.data, to: monitor.data}]")
    return (f"bitlane: 1\nparts:\n  camera: {{type: sdi-source, {source}}}\n"
            f"  monitor: {{type: sdi-sink, {sink}}}\n  ref: {{type: clock, rate: 148.5MHz}}\n"
            f"wires: {wires}\nscript: {script}\n")


def quick_router(last_steps):
    """The example with short lock times, and other steps once the monitor has locked."""
    text = re.sub(r"(type: cyv15g040\w+,)", r"\1 lock_scale: 0.01,", ROUTER.read_text())
    return text[:text.index("  - wait: $length")] + "".join(f"  - {s}\n" for s in last_steps)


class Instruments(Case):
    def monitor(self, text, *flags, status=0):
        return self.run_board(text, *flags, status=status)["parts"]["monitor"]

    def test_an_interlaced_format_may_be_named_by_its_frame_rate(self):
        for frames, fields in (("1080i25", "1080i50"), ("1080i29.97", "1080i59.94")):
            report = self.run_board(board(f"format: {frames}", f"format: {fields}"), "--for", "1ms")
            self.assertEqual(report["parts"]["monitor"]["locked"], 1)

    def test_each_format_runs_at_its_own_rate(self):
        for name, lines_a_second in (("525i", 15734.27), ("720p50", 37500), ("1080p60", 67500),
                                     ("1080i59.94", 33716.28)):
            seen = self.monitor(board(f"format: {name}, pattern: pathological", "compare: camera",
                                      "[{wait: 10.005ms}]"))
            self.assertEqual(seen["lines"], int(lines_a_second * 0.010005), name)
            self.assertEqual((seen["trs_errors"], seen["crc_errors"], seen["mismatches"]), (0,) * 3)
            self.assertGreater(seen["compared"], 200000)

    def test_a_flip_is_reported_against_its_line_once_the_next_has_carried_the_crc(self):
        script = (f"[{{wait: {99.5 * LINE_1080I_US:.0f}us}},"
                  " {fault: {at: camera.out, flip: 1}},"
                  " {wait: 14us}, {expect: monitor.crc_errors == 0}, {wait: 2us},"
                  " {expect: monitor.crc_errors == 1}, {expect: monitor.damaged_frames == 1},"
                  " {wait: 100us}, {expect: monitor.mismatches == 2}]")
        path = self.write("a.yaml", board("pattern: noise", "compare: camera", script))
        self.assertRegex(self.bitlane("run", path).stdout,
                         "frame 1, line 100: CRC error in C and Y, carried by line 101")

    def test_a_frame_is_damaged_only_by_what_touches_its_picture(self):
        def damaged(*steps):
            seen = self.monitor(board(script=f"[{', '.join(steps)}]"), "--for", "33.4ms")
            return seen["frames"], seen["damaged_frames"]

        between_fields = "{wait: 16.8ms}"
        cut = "{fault: {at: camera.out, cut: true, for: %s}}"
        flip = "{wait: %dus}, {fault: {at: camera.out, flip: 1}}, {wait: 30us}"
        self.assertEqual(damaged(between_fields, cut % "100us"), (1, 0))
        self.assertEqual(damaged(between_fields, cut % "1ms"), (1, 1))
        self.assertEqual(damaged(flip % 2948, "{clear: monitor}", flip % 0), (1, 1))

    def test_faults_give_one_result_every_way(self):
        script = ("[{wait: 80us}, {fault: {at: WIRE, flip: 2}}, {wait: 40us},"
                  " {fault: {at: WIRE, cut: true, for: 130us}}, {wait: 250us}]")
        for wire in ("monitor.in", "monitor.data"):
            report = self.same_every_way(
                board("format: 720p60, pattern: noise", "compare: camera",
                      script.replace("WIRE", wire), parallel=wire == "monitor.data"),
                slices=("edge", "37ns", "3us") if wire == "monitor.data" else ("4.1ns", "3us"))
            seen = report["parts"]["monitor"]
            self.assertEqual((seen["locked"], seen["lock_losses"]), (1, 1))
            self.assertGreater(seen["crc_errors"], 0)

    def test_no_errors_is_not_true_of_a_dead_link_or_the_wrong_format(self):
        check = "{wait: 1ms}, {expect: monitor.crc_errors == 0}]"
        for text in (board(script="[{fault: {at: camera.out, cut: true}}, " + check),
                     board("format: 1080i50", "format: 1080i60", "[" + check)):
            report = self.run_board(text, status=1)
            self.assertFalse(report["expectations"][0]["ok"])
            self.assertEqual(report["parts"]["monitor"]["locked"], 0)

    def test_the_switch_pulse_is_in_the_middle_of_the_switching_line(self):
        # Lines 7 and 569; RP 168 allows 625 to 1070 samples after the start of active video.
        def pulse(line, since_us):
            start = (line - 1) * LINE_1080I_US + (280 + 625) / 74.25
            return (f"{{always: {{cond: camera.switch == 0, for: {start - since_us:.3f}us}}}},"
                    " {wait: 3us}, {expect: camera.switch == 1}, {wait: 3us}"), start + 6

        first, now = pulse(7, 1)
        second, _ = pulse(569, now)
        self.run_board(board("switch_every: field", "", f"[{{wait: 1us}}, {first}, {second}]"))

    def test_a_film_repeats_or_ends_in_black(self):
        frames = [noise_frame(720, 576, seed) for seed in range(2)]
        black = struct.pack("<H", 64) * 720 * 576 + struct.pack("<H", 512) * 720 * 576
        self.write("in.y4m", y4m(720, 576, frames))
        for repeat, third in (("true", frames[0]), ("false", black)):
            report = self.run_board(board(f"file: in.y4m, repeat: {repeat}", "file: out.y4m",
                                          "[{wait: 121ms}]"))
            self.assertEqual(report["parts"]["camera"]["done"], repeat == "false")
            self.assertTrue(read_y4m(self.dir / "out.y4m")[1] == frames + [third])

    def test_play_during_line_one_records_no_black_frame(self):
        frames = [noise_frame(720, 576, 1)]
        self.write("in.y4m", y4m(720, 576, frames))
        self.run_board(board("file: in.y4m, paused: true", "file: out.y4m, paused: true",
                             "[{wait: 40.01ms}, {play: [camera, monitor]}, {wait: 85ms}]"))
        self.assertTrue(read_y4m(self.dir / "out.y4m")[1] == frames)

    def test_bad_input_names_its_line_and_spares_the_output(self):
        good = y4m(720, 576, [noise_frame(720, 576, 1)])
        self.write("good.y4m", good)
        self.write("cut.y4m", good[:-9])
        self.write("film.mp4", b"some film")
        self.write("out.y4m", good)
        for source, status, saying in (
                ("format: 1080i6", 2, "board.yaml:3: .*did you mean '1080i60'"),
                ("pattern: barz", 2, "board.yaml:3: .*'bars'"),
                ("file: cut.y4m", 2, "board.yaml:3: .*cut.y4m: the file is truncated"),
                ("file: good.y4m, format: 720p50", 2, "board.yaml:3: .*720x576.*1280x720"),
                ("file: good.y4m, pattern: bars", 2, "board.yaml:3: .*keep one"),
                ("file: out.y4m", 2, "board.yaml:[34]: .*input"),
                ("file: film.mp4", 3, "board.yaml:3: .*needs ffmpeg")):
            self.refused("run", self.write("board.yaml", board(source, "file: out.y4m")),
                         status=status, saying=saying, env={"PATH": "/nonexistent"})
        self.assertEqual((self.dir / "out.y4m").read_bytes(), good)
        self.assertFalse([name for name in os.listdir(self.dir) if name.startswith(".")])
        self.refused("run", self.write("board.yaml", board("format: 625i", "file: /dev/full")),
                     "--for", "41ms", status=3, saying="No space")


class Examples(Case):
    def test_the_router_passes_and_raises_nothing(self):
        report = self.run_board(ROUTER, "--set", "pattern=pathological")
        self.assertEqual(finding_ids(report), [])
        self.assertGreater(report["parts"]["monitor"]["crc_checks"], 3000)

    def test_full_rate_with_that_reference_clock_is_a_finding(self):
        text = ROUTER.read_text().replace("txrate: 1, clock", "txrate: 0, clock")
        self.assertIn("refclk-out-of-range", finding_ids(self.run_board(text, status=1)))

    def test_a_cut_lane_loses_lock_and_recovers(self):
        self.same_every_way(quick_router([
            "fault: {at: des.INA1, cut: true, for: 500us}",
            "until: {cond: monitor.locked == 0, timeout: 200us}",
            "until: {cond: monitor.locked == 1, timeout: 5ms}",
            "expect: monitor.lock_losses == 1", "clear: monitor", "wait: 300us",
            "expect: monitor.crc_errors == 0"]), slices=("370ns", "7us"))
        self.run_board(self.dir / "board.yaml")

    def test_a_film_arrives_sample_for_sample(self):
        frames = [noise_frame(1920, 1080, seed) for seed in range(2)]
        reserved = struct.pack("<2H", 1023, 0) + frames[1][4:]
        clipped = struct.pack("<2H", 1019, 4) + frames[1][4:]
        self.write("in.y4m", y4m(1920, 1080, [frames[0], reserved], "F30:1 It C422p10"))
        for flags, env in (((), None), (("--slice", "17us"), {"BITLANE_CPU": "scalar"})):
            report = self.run_board(FILM, "--set", "film=in.y4m", "--set", "output=out.y4m", *flags,
                                    env=env)
            self.assertEqual(report["parts"]["camera"]["clipped"], 2)
            self.assertTrue(read_y4m(self.dir / "out.y4m")[1] == [frames[0], clipped])

    def test_with_no_film_three_frames_of_bars_arrive(self):
        self.run_board(FILM, "--set", "output=out.y4m", "--set", "format=625i")
        frames = read_y4m(self.dir / "out.y4m")[1]
        self.assertEqual([struct.unpack_from("<720H", frame)[::90] for frame in frames],
                         [(940, 646, 525, 450, 335, 260, 139, 64)] * 3)

    def test_a_film_whose_rate_varies_has_no_frame_repeated_or_dropped(self):
        ffmpeg(self, "-f", "lavfi", "-i", "testsrc=size=64x48:rate=25", "-frames:v", "4", "-vf",
               "setpts=N*N", "-fps_mode", "passthrough", "-c:v", "ffv1", "a.mkv")
        self.run_board(FILM, "--set", "film=a.mkv", "--set", "output=b.y4m", "--set", "format=625i")
        self.assertEqual(len(read_y4m(self.dir / "b.y4m")[1]), 4)

    def test_a_ppm_fault_on_a_lane_reaches_the_receiver_through_the_crosspoint(self):
        for ppm, findings in ((1499, ["video-rate"]),
                              (1501, ["link-down", "link-down", "rate-mismatch"])):
            report = self.same_every_way(quick_router([
                f"fault: {{at: ser.OUTA1, ppm: {ppm}}}", "wait: 1ms"]), slices=("7us",))
            self.assertEqual(finding_ids(report), findings)
            self.assertEqual(report["parts"]["monitor"]["locked"], int(ppm < 1500))

    def test_every_frame_of_any_film_arrives(self):
        ffmpeg(self, "-f", "lavfi", "-i", "testsrc=size=160x120:rate=25", "-frames:v", "3", "a.avi")
        self.run_board(FILM, "--set", "film=a.avi", "--set", "output=b.avi", "--set", "format=625i")
        grey = ffmpeg(self, "-i", "b.avi", "-pix_fmt", "gray", "-f", "rawvideo", "-")
        self.assertEqual(len(grey), 3 * 720 * 576)


if __name__ == "__main__":
    main()
