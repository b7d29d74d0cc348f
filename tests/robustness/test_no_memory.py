"""Fails an allocation at each place that makes one, in turn. See fuzz/starve.c."""

import re
import subprocess
from pathlib import Path

import text_samples as text
from harness import BITLANE, ROOT, Case, main
from sessions import session
from plugins import EXPANDER, MISTAKES, REPEATER, built
from writers import lay_out

STARVE = Path(BITLANE).parent / "tests" / "fuzz" / "starve"
CAPTURES = """
    bitlane: 1
    parts:
      vcd: {type: capture, file: in.vcd}
      csv: {type: capture, file: in.csv}
      sr: {type: capture, file: in.sr}
      wide: {type: capture, file: wide.vcd, rate: 100MHz}
      flop: {type: flip-flop}
      sink: {type: word-sink, width: 4, file: out.hex}
      not: {type: gate, op: not}
    wires:
      - {from: vcd.clk, to: [sink.clk, not.a]}
      - {from: csv.data, to: sink.data}
      - {from: not.out, to: vcd.y}
      - {from: sr.a, to: flop.clk}
      - {from: wide.rx39, to: flop.d}
    script: [wait: 1us]
"""
CHIPS = """
    bitlane: 1
    parts:
      ref: {type: clock, rate: 27MHz}
      source: {type: asi-source, file: in.ts, repeat: true}
      ser: {type: cyv15g0403tb, lock_scale: 0.001, pins: {SPDSELA: low}}
      xpt: {type: gx3190, registers: map.txt}
      des: {type: cyv15g0404dxb, lock_scale: 0.001, pins: {SPDSELA: low, INSELA: high}}
      sink: {type: asi-sink, file: out.ts}
    wires:
      - {from: ref.out, to: [ser.REFCLKA, des.REFCLKA, xpt.REF_CLK_IN]}
      - {from: source.out, to: xpt.SDI1}
      - {from: xpt.SDO2, to: des.INA1}
      - {from: des.RXWORDA, to: sink.data}
      - {from: des.RXCLKA, to: sink.clk}
    script:
      - des.reset: {}
      - des.start: {channel: A}
      - xpt.reset: {}
      - xpt.route: {input: 1, output: 2}
      - wait: 30us
"""


def without_wall_time(printed):
    return re.sub(r'(?m)^.*("wall_s".*|real time.*(\n {6}.*)*)$', "", printed)


class NoMemory(Case):
    def starve(self, command):
        """Each run says that memory ran out, or gets by without and gives the usual result."""
        done = subprocess.run([STARVE, *command.split()], cwd=self.dir, capture_output=True,
                              text=True, errors="replace", timeout=240)
        self.assertEqual(done.returncode, 0, command + done.stderr[-6000:])
        ends = re.findall(r"(?s)(.*?)\fstatus (\d), files (\w+)\n", done.stderr)
        runs = list(zip(ends, map(without_wall_time, done.stdout.split("\f"))))
        (_, usual_status, usual_files), _ = usual = runs[1]
        self.assertIn(usual_status, "01", usual)
        refusals = 0
        for number, run in enumerate(runs):
            (said, status, files), _ = run
            with self.subTest(command, run=number):
                self.assertEqual(files, usual_files, said)
                if status == "3":
                    self.assertRegex(said, "(?i)(out of|cannot allocate|insufficient) memory"
                                           "|cannot start a thread")
                    refusals += 1
                else:
                    self.assertEqual(run, usual)
        self.assertGreater(refusals, 3)

    def test_boards(self):
        lay_out(self)
        for path in ("in.y4m", "sdi.bits", "sound.bits"):
            (self.dir / path).unlink()
        for name, content in {"board.yaml": text.BOARD, "captures.yaml": CAPTURES,
                              "chips.yaml": CHIPS, "in.vcd": text.VCD, "in.csv": text.LOGIC_CSV,
                              "in.sr": session({"logic-1-1": b"\0\1"}, {1: "a"}, "10 MHz"),
                              "wide.vcd": "$var reg 40 ! u/rx $end #0 b1 ! #1\n",
                              "map.txt": text.REGISTERS}.items():
            self.write(name, content)
        self.starve("run board.yaml --json --junit timed.xml --html timed.html "
                    "--vcd out.vcd --set count=2")
        self.starve("run captures.yaml")
        self.starve("run chips.yaml --transactions --json")
        self.starve("run ethernet.yaml --set out=out.pcap")

    def test_examples(self):
        self.starve(f"run {ROOT}/examples/jtag/chain.yaml --for 200us")
        self.starve(f"run {ROOT}/examples/userdes-display.yaml --for 20us")
        self.starve(f"run {ROOT}/examples/sdi-router.yaml --for 1us")

    def test_plugins(self):
        """The part in C++ aborts if a longjmp has passed through it."""
        self.write("clumsy.yaml", """
            bitlane: 2
            parts: {a: {type: bit-source, rate: 1Gb/s}, b: {type: clumsy}, c: {type: bit-sink}}
            wires: [{from: a.out, to: b.in, invert: true}, {from: b.out, to: c.in}]
            script: [wait: 1us]
        """)
        self.starve(f"run clumsy.yaml --plugin {built(MISTAKES)}")
        self.starve(f"run {ROOT}/examples/part/board.yaml --plugin {built(EXPANDER)}")
        self.starve(f"run {ROOT}/examples/repeater/board.yaml --plugin {built(REPEATER)} "
                    "--set length=1us")

    def test_other_commands(self):
        lay_out(self)
        self.starve("encode sdi in.y4m --frames 1 --audio in.wav -o /dev/null")
        self.starve("decode sdi sound.bits -o /dev/null --audio /dev/null --json")
        for path in ("in.y4m", "sdi.bits", "sound.bits"):
            (self.dir / path).unlink()
        self.write("scope.csv", text.SCOPE_CSV)
        self.write("words.csv", text.WORD_CSV)
        for command in ("encode asi in.ts -o out.hex", "decode 1000base-x ethernet.bits --json",
                        "decode 8b10b scope.csv --rate 1Gb/s", "decode 8b10b words.csv -o out.u16",
                        "eye --rate 3Gb/s --touchstone in.s2p --plot out.png --json",
                        "parts as1161 --json", "hdl as1160 -o chip.sv",
                        "merge stored --csv out.csv --plot out.svg",
                        "sweep ethernet.yaml --param n=1..2 --threads 1 --json"):
            self.starve(command)


if __name__ == "__main__":
    main()
