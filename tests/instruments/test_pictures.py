import random
import shutil
import subprocess
import unittest

from harness import Case, main

LINK = """
    bitlane: 1
    parts:
      ref: {{type: clock, rate: 100MHz}}
      camera: {{type: picture-source, {source}}}
      display: {{type: picture-sink, {sink}}}
    wires:
      - {{from: ref.out, to: [camera.clk, display.clk]}}
      - {{each: {{pin: [{pins}]}}, from: camera.$(pin), to: display.$(pin)}}
    script: [{script}]
"""
CARD = "columns: 16, rows: 5"
FRAME_NS = (16 + 32) * (5 + 5) * 10


def link(source=CARD, sink="compare: camera", script=f"wait: {3 * FRAME_NS + 10}ns",
         pins="data, hsync, vsync, de"):
    return LINK.format(source=source, sink=sink, script=script, pins=pins)


class Syncs(Case):
    def test_the_sink_finds_the_size_with_or_without_hsync(self):
        for pins in ("data, hsync, vsync, de", "data, vsync, de"):
            parts = self.same_every_way(link(pins=pins))["parts"]
            display = parts["display"]
            self.assertEqual((parts["camera"]["frames"], display["frames"]), (3, 3))
            self.assertEqual((display["columns"], display["rows"], display["mismatches"]),
                             (16, 5, 0))

    def test_broken_syncs_drop_frames_and_lock_returns(self):
        for fault, frames in (("display.de, cut: true, for: 200ns", 4),
                              (f"display.vsync, stop: true, for: {2 * FRAME_NS}ns", 2)):
            display = self.same_every_way(link(
                script=f"wait: {FRAME_NS + 2500}ns, fault: {{at: {fault}}}, "
                       f"wait: {4 * FRAME_NS}ns"))["parts"]["display"]
            self.assertEqual((display["frames"], display["frame_errors"], display["locked"]),
                             (frames, 1, 1))

    def test_oe_releases_the_syncs_with_the_data(self):
        self.run_board(link(script="wait: 20ns, expect: display.vsync == 1, set: {camera.oe: 0}, "
                                   "wait: 5ns, expect: display.vsync == z"))

    def test_sixteen_bits_are_rgb565(self):
        # The third bar is cyan, and the first row's pixels begin after 4 lines and 24 clocks.
        self.run_board(link(CARD + ", width: 16", "width: 16",
                            f"wait: {(4 * 48 + 24 + 4) * 10 + 5}ns, "
                            "expect: display.data == 0x07FF"))


@unittest.skipUnless(shutil.which("ffmpeg"), "ffmpeg is absent")
class Files(Case):
    def rgb(self, name):
        return subprocess.run(["ffmpeg", "-v", "error", "-i", self.dir / name, "-f", "rawvideo",
                               "-pix_fmt", "rgb24", "-"], capture_output=True, check=True).stdout

    def test_a_picture_arrives_exactly_or_with_the_bits_that_the_bus_holds(self):
        pixels = random.Random(2).randbytes(16 * 5 * 3)
        self.write("in.ppm", b"P6 16 5 255\n" + pixels)
        for width, expected in ((24, pixels), (18, bytes(v & 0xFC | v >> 6 for v in pixels))):
            report = self.run_board(link(f"file: in.ppm, width: {width}",
                                         f"file: out.png, width: {width}"))
            self.assertEqual(report["parts"]["camera"]["done"], 1)
            self.assertEqual(self.rgb("out.png"), expected)

    def test_play_starts_both_ends_at_the_next_frame(self):
        pixels = bytes(value for value in range(80) for _ in range(3))
        self.write("in.ppm", b"P6 16 5 255\n" + pixels)
        options = "width: 10, grey: true, paused: true"
        self.run_board(link(f"file: in.ppm, {options}", f"file: out.png, {options}",
                            f"wait: 7us, play: [camera, display], wait: {2 * FRAME_NS}ns"))
        self.assertEqual(self.rgb("out.png"), pixels)

    def test_a_percent_sign_in_a_name_is_no_pattern(self):
        pixels = random.Random(3).randbytes(16 * 5 * 3)
        self.write("at%d/in%03d.ppm", b"P6 16 5 255\n" + pixels)
        for source, sink in [("at%d/in%03d.ppm", "at%d/my%20dog.png"),
                             ("at%d/my%20dog.png", "out.png")]:
            self.run_board(link(f"file: '{source}'", f"file: '{sink}'"))
        self.assertEqual(self.rgb("out.png"), pixels)

    def test_no_frame_leaves_no_file_and_says_so(self):
        done = self.bitlane("run", self.write("b.yaml", link(sink="file: out.png",
                                                             script="wait: 1us")))
        self.assertIn("no whole frame", done.stdout)
        self.assertFalse((self.dir / "out.png").exists())


if __name__ == "__main__":
    main()
