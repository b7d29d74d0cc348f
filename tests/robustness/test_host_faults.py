"""A host that fails gives a clear error, and leaves each earlier output as it was."""

import os
import resource
import shutil
import signal
import subprocess
import time
import unittest

from harness import BITLANE, Case, main
from writers import WRITERS, lay_out

EARLIER = b"an earlier result"
ENDLESS = "encode prbs31 --bits 1e12 -o out.hex"


def fill_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


def into_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    os.dup2(writer, 1)


def heed_signals():
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


class Faults(Case):
    def setUp(self):
        super().setUp()
        lay_out(self)

    def temporaries(self):
        return list(self.dir.glob(".*"))

    def assert_untouched(self, name):
        self.assertEqual((self.dir / name).read_bytes(), EARLIER)
        self.assertEqual(self.temporaries(), [])

    def fake_ffmpeg(self, script):
        """It finds the output's path in $out."""
        preamble = "#!/bin/sh\nfor out; do :; done\nout=${out#file:}\n"
        path = self.write("bin/ffmpeg", preamble + script)
        path.chmod(0o755)
        return {"PATH": f"{path.parent}:{os.environ['PATH']}"}

    def start(self, command, is_under_way, env=None, **options):
        process = subprocess.Popen([BITLANE, *command.split()], cwd=self.dir, **options,
                                   env=dict(os.environ, **(env or {})), stdout=subprocess.DEVNULL)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        while not is_under_way():
            self.assertIsNone(process.poll())
            time.sleep(0.002)
        return process

    def is_writing(self):
        try:
            return any(path.stat().st_size for path in self.temporaries())
        except FileNotFoundError:  # a run first makes and removes one, to see that it may write
            return False

    def test_a_full_disk(self):
        for command, output, _ in WRITERS:
            with self.subTest(command):
                self.write(output, EARLIER)
                self.refused(*command.format(output).split(), status=3, preexec_fn=fill_disk,
                             saying=f"{output}: cannot write: File too large")
                self.assert_untouched(output)

    def test_a_full_disk_under_a_folder(self):
        for command in ("new jtag folder", "sweep words.yaml --seed 1..9 --out folder"):
            self.refused(*command.split(), status=3, preexec_fn=fill_disk,
                         saying="folder/.*: cannot write: File too large")
            self.assertEqual([path.name for path in self.dir.glob("folder/*")],
                             ["shard-1-of-1.jsonl"] if "sweep" in command else [])
        self.bitlane(*command.split())

    def test_a_closed_stream_puts_no_message_in_an_output(self):
        self.write("in.m2ts", (bytes(4) + b"\x47" + bytes(187)) * 8)
        self.assertIn("192", self.bitlane("encode", "asi", "in.m2ts", "-o", "out.bits").stderr)
        self.bitlane("encode", "asi", "in.m2ts", "-o", "quiet.bits", preexec_fn=lambda: os.close(2))
        self.assertEqual((self.dir / "quiet.bits").read_bytes(),
                         (self.dir / "out.bits").read_bytes())

    def test_a_full_device(self):
        for command, output, _ in WRITERS:
            with self.subTest(command):
                link = self.dir / f"full_{output}"
                link.unlink(missing_ok=True)
                link.symlink_to("/dev/full")
                self.refused(*command.format(link.name).split(), status=3,
                             saying=f"{link.name}: cannot write: No space left")

    def test_a_closed_pipe(self):
        for command in ("--help", "parts", "parts gx3190 --registers", "parts as1160 --bsdl",
                        "check words.yaml", "run words.yaml", "run words.yaml --json",
                        "run words.yaml --vcd /dev/stdout", "decode asi asi.bits --json",
                        "encode prbs7 --bits 1e12 -o /dev/stdout", "eye --rate 1Gb/s --fr4 9in",
                        "run words.yaml --for 1000s --set out=/dev/stdout"):
            with self.subTest(command):
                self.refused(*command.split(), status=3, preexec_fn=into_closed_pipe,
                             saying="cannot write: Broken pipe")

    def test_an_output_that_is_also_an_input(self):
        for number, (command, output, source) in enumerate(WRITERS):
            with self.subTest(command):
                before = (self.dir / source).read_bytes()
                link = self.dir / f"link{number}_{output}"
                (os.link if number % 2 else os.symlink)(self.dir / source, link)
                self.refused(*command.format(link.name).split(), saying="also (an|the) input")
                self.assertEqual(link.read_bytes(), before)

    def test_a_signal_in_mid_write(self):
        endless_run = "run words.yaml --for 1000s --set out=out.hex"
        for command, number in [(ENDLESS, signal.SIGTERM), (ENDLESS, signal.SIGINT),
                                (ENDLESS, signal.SIGHUP), (endless_run, signal.SIGHUP),
                                (ENDLESS, signal.SIGKILL), (endless_run, signal.SIGKILL)]:
            with self.subTest(command, signal=number):
                self.write("out.hex", EARLIER)
                process = self.start(command, self.is_writing, preexec_fn=heed_signals)
                process.send_signal(number)
                self.assertEqual(process.wait(), -number)
                if number == signal.SIGKILL:
                    self.temporaries()[0].unlink()
                self.assert_untouched("out.hex")

    def test_nohup_is_respected(self):
        process = self.start(ENDLESS, self.is_writing,
                             preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        process.send_signal(signal.SIGHUP)
        process.terminate()
        self.assertEqual(process.wait(), -signal.SIGTERM)

    def test_a_signal_takes_ffmpeg_along(self):
        self.write("out.mkv", EARLIER)
        path = self.fake_ffmpeg('echo $$ > "$out"; exec sleep 60')
        process = self.start("decode sdi sdi.bits -o out.mkv", self.is_writing, path)
        child = self.temporaries()[0].read_text().strip()
        process.terminate()
        self.assertEqual(process.wait(), -signal.SIGTERM)
        self.assertFalse(os.path.exists(f"/proc/{child}"))
        self.assert_untouched("out.mkv")

    def test_a_dying_ffmpeg(self):
        self.write("out.mkv", EARLIER)
        self.write("out.bits", EARLIER)
        self.write("in.mkv", b"a film")
        for ending in ("kill -KILL $$", "exit 9"):
            for script, command in [
                    ('echo part > "$out"', "decode sdi sdi.bits -o out.mkv"),
                    ('cat > "$out"', "decode sdi sdi.bits -o out.mkv"),
                    ('head -c 9999 > "$out"', "run film.yaml --set out=out.mkv"),
                    ("true", "encode sdi in.mkv -o out.bits"),
                    ("head -c 9999 in.y4m", "encode sdi in.mkv -o out.bits"),
                    ("cat in.y4m", "encode sdi in.mkv -o out.bits")]:
                with self.subTest(command, script=script, ending=ending):
                    self.refused(*command.split(), status=3, saying=r"\.mkv: ffmpeg died",
                                 env=self.fake_ffmpeg(f"{script}; {ending}"))
                    self.assert_untouched("out.mkv")
                    self.assert_untouched("out.bits")

    @unittest.skipUnless(shutil.which("ffmpeg"), "ffmpeg is not installed")
    def test_a_full_disk_under_ffmpeg(self):
        self.write("out.mkv", EARLIER)
        self.refused("decode", "sdi", "sdi.bits", "-o", "out.mkv", status=3, preexec_fn=fill_disk,
                     saying="out.mkv: ffmpeg")
        self.assert_untouched("out.mkv")


if __name__ == "__main__":
    main()
