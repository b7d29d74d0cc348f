"""The limits of docs/limits.md, and growth below them. These need the optimised program, since the
sanitizers' memory cannot be capped."""

import os
import resource
import struct
import subprocess
import unittest

from harness import ROOT, Case, main
from line_code import pcap
from samples import LINK

PROGRAM = ROOT / "build" / "bitlane"
MB = 1 << 20
BOARDS = {
    "capture.yaml": "{bitlane: 1, parts: {cap: {type: capture, file: in, rate: 1MHz}, not: {type: "
                    "gate, op: not}}, wires: [{from: cap.s0, to: not.a}], script: [wait: 1s]}",
    "registers.yaml": "{bitlane: 1, parts: {xpt: {type: gx3190, registers: in}}}",
    "bsdl.yaml": "{bitlane: 1, parts: {tx: {type: as1160, bsdl: in}}}",
    "bist.yaml": "{bitlane: 1, parts: {tx: {type: cyv15g0403tb, bist_file: in}}}",
    "svf.yaml": "{bitlane: 1, parts: {jtag: {type: jtag-port}}, script: [jtag.svf: {file: in}],"
                " wires: [{from: jtag.TDI, to: jtag.TDO}]}",
}
CHECK = "check in"
CAPTURE = "run capture.yaml"
EYE = "eye --rate 1Gb/s --touchstone in"
TWO_PORTS = "[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"


def each(count, form):
    return "".join(form.replace("@", str(number)) for number in range(count))


def tenfold(use):
    return "params:\n  p0: &p0 [x, x]\n" + "".join(
        f"  p{i}: &p{i} [{', '.join([f'{use}p{i - 1}'] * 10)}]\n" for i in range(1, 10))


def vcd(variables, changes="", scopes=""):
    return (f"$timescale 1ns $end\n{scopes}" + each(variables, "$var wire 1 v@ s@ $end\n")
            + "$enddefinitions $end\n#0\n" + changes)


def past_the_limits():
    """The command, its file (or the size of an empty one), and what the refusal says."""
    for row, saying in [("{each: {i: 0..9999999999}, wait: 1us}", "limit of 4000000"),
                        ("{each: {i: 0..999, j: 0..999}, wait: 1us}", "200000 steps"),
                        ("{each: {%s}, wait: 1us}" % each(9, "v@: [1], "), "limit of 8"),
                        ("wait: 86401s", "to 86400s")]:
        yield CHECK, f"{LINK}script: [{row}]", saying
    yield CHECK, LINK + tenfold("*"), "limit of 4000000 values"
    yield CHECK, LINK + tenfold("$") + "script: [wait: $p9]", "limit of 4000000 values"
    yield CHECK, LINK + "params: " + "[" * 100000, "limit of 32"
    yield CHECK, LINK + "params: {a: " + "x" * 4097 + "}", "limit of 4096"
    yield CHECK, LINK.replace("sink", "s" * 64, 1), "up to 63"
    yield CHECK, LINK + "  - {each: {i: 0..100000}, from: src.out, to: sink.in}", "100000 wires"
    yield CHECK, LINK + "allow: [{each: {i: 0..20000}, finding: bus-contention}]", "20000 allow"
    for count, part, saying in [(20001, "clock, rate: 1Hz", "20000 parts"),
                                (1000, "gx3190", "250000 pins")]:
        row = "p$(i): {each: {i: 1..%d}, type: %s}" % (count, part)
        yield CHECK, "{bitlane: 1, parts: {%s}}" % row, saying
    yield (CHECK, "{bitlane: 1, params: {a: %s}, parts: {p$(i): {each: {i: 1..20000}, type: clock, "
           "rate: 1Hz}}, script: [{each: {i: 1..99999}, expect: p1.out $(a) == 1}]}"
           % ("'" + " " * 4000 + "'"), "256 MB")
    yield CHECK, LINK + "params: {<<: {%s}}" % each(300, "k@: 1, "), "256 keys"
    yield (CHECK, "{bitlane: 1, parts: {p: {type: word-source, width: 8, file: /dev/zero}}}",
           "not a pipe or a device")
    yield "check /dev/zero", "", "limit of 1 MB"
    yield "check 0.yaml", "", "^255.yaml:2: .*256 files"
    for command, size in [(CHECK, 16), (EYE, 256), ("check registers.yaml", 1),
                          ("check bsdl.yaml", 4), ("check bist.yaml", 1)]:
        yield command, size * MB + 1, f"limit of {size} MB"
    for command in (CHECK, CAPTURE, EYE, "run svf.yaml", "decode 8b10b in --column a"):
        yield command, "1" * (MB + 1), "in:1: the line is over the limit of 1 MB"
    yield CAPTURE, vcd(100001), "100000 signals"
    yield CAPTURE, vcd(1, scopes="$scope module m $end\n" * 9999), "4096"
    yield CAPTURE, vcd(99999, scopes="$scope module m $end\n" * 2000), "64 MB"
    yield CAPTURE, vcd(1, "#86400000000001\n1v0\n"), "limit of a day"
    yield CAPTURE, each(100001, "s@,") + "\n" + "0," * 100001 + "\n", "100000 signals"
    yield CAPTURE, "a title\n" * 9999, "first 200"
    yield EYE, "[Version] 2.0\n# Hz S RI\n[Number of Ports] 33\n", "limit of 32"
    yield EYE, TWO_PORTS + each(1000001, "@ 0 0 1 0 1 0 0 0\n"), "1000000"
    yield "check registers.yaml", each(300, "extra R@ @\n"), "255 registers"
    yield "run svf.yaml", "SDR 268435457 TDI (0);", "268435456"
    yield "encode sdi in -o out", "YUV4MPEG2 W8193 H1\nFRAME\n", "8192"
    yield "encode 1000base-x in -o out", pcap([bytes(65536)]), "65535"
    yield "encode asi in -o out", 1000 * MB, "transport stream"
    yield "sweep in --seed 1..100001", LINK, "100000"
    yield "merge in", 1000 * MB, "limit of 64 MB"


# The command, a usual size, the file of a size, and whether it streams in flat memory.
GROWTH = {
    "parts and wires": ("run in", 500, lambda n: (
        "bitlane: 1\nparts:\n" + each(n, "  c@: {type: clock, rate: 1MHz}\n"
                                         "  s@: {type: word-sink, width: 1}\n")
        + "wires:\n" + each(n, "  - {from: c@.out, to: [s@.clk, s@.data]}\n")
        + "script: [wait: 9us]"), False),
    "one net": ("run in", 1500, lambda n: (
        "bitlane: 1\nparts:\n  c: {type: clock, rate: 1MHz}\n"
        + each(n, "  g@: {type: gate, op: not}\n")
        + "wires:\n" + each(n, "  - {from: c.out, to: g@.a}\n") + "script: [wait: 9us]"), False),
    "a chain of parts": ("run in", 1500, lambda n: (
        "bitlane: 1\nparts: {g$(i): {each: {i: 0..%d}, type: gate, op: or}}\n" % n
        + "wires: [{each: {i: 1..%d}, from: g$(i).out, to: g$(i-1).a}]\n" % n
        + "script: [set: {g%d.a: low}, wait: 1us]" % n), False),
    "steps": ("run in --json", 4000, lambda n: (
        LINK + "script:\n" + each(n, "  - wait: 99ns\n  - expect: sink.bits > @\n")), False),
    "faults": ("run in", 500, lambda n: (
        LINK + "script:\n" + each(n, "  - wait: 100us\n  - fault: {at: sink.in, flip: 1}\n")),
        False),
    "parameters and anchors": (CHECK, 5000, lambda n: (
        LINK + "params:\n" + each(n, "  a@: &a@ 1us\n  b@: *a@\n")
        + "script:\n" + each(n, "  - wait: $b@\n")), False),
    "VCD signals": (CAPTURE, 4000, lambda n: vcd(n, each(n, "1v@\n")), False),
    "VCD changes": (CAPTURE, 30000, lambda n: vcd(1, each(n, "#@0\n1v0\n#@7\n0v0\n")), True),
    "CSV columns": (CAPTURE, 4000, lambda n: (
        "; Channels: " + each(n, "s@, ") + "\n" + "logic," * n + "\n" + ("0," * n + "\n") * 9),
        False),
    "CSV rows": (CAPTURE, 30000, lambda n: "s0\n" + "0\n1\n" * n, True),
    "hex": ("decode 8b10b in --offset 0", 30000, lambda n: "17C\n283\n" * n, True),
    "Touchstone": (EYE, 10000, lambda n: TWO_PORTS + each(n, "@e5 0 0 1 0 1 0 0 0\n"), False),
    "SVF": ("run svf.yaml", 3000, lambda n: "SDR 8 TDI (5A);\n" * n, True),
    "pcap": ("encode 1000base-x in -o out", 10000,
             lambda n: pcap([]) + (struct.pack("<4I", 0, 0, 60, 60) + bytes(60)) * n, True),
}


def caps():
    resource.setrlimit(resource.RLIMIT_AS, (768 * MB, 768 * MB))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@unittest.skipUnless(PROGRAM.exists(), "build/bitlane is not built")
class Limits(Case):
    def setUp(self):
        super().setUp()
        for name, board in BOARDS.items():
            self.write(name, board)

    def capped(self, command, content):
        """The exit status, the messages, the CPU seconds and the peak of memory in MB."""
        path = self.dir / "in"
        path.write_bytes(content.encode() if isinstance(content, str)
                         else content if isinstance(content, bytes) else b"")
        if isinstance(content, int):
            os.truncate(path, content)
        done = subprocess.run(["time", "-qf", "%U %S %M", PROGRAM, *command.split()], cwd=self.dir,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
                              errors="replace", preexec_fn=caps)
        *said, user, system, kilobytes = done.stderr.rsplit(None, 3)
        return done.returncode, "".join(said), float(user) + float(system), int(kilobytes) / 1024

    def test_past_a_limit(self):
        for number in range(256):
            self.write(f"{number}.yaml", f"bitlane: 1\ninclude: {number + 1}.yaml")
        for command, content, saying in past_the_limits():
            with self.subTest(command, saying=saying):
                status, said, _, _ = self.capped(command, content)
                self.assertEqual(status, 2, said)
                self.assertRegex(said, saying)

    def test_ten_times_the_size(self):
        for name, (command, size, make, streams) in GROWTH.items():
            with self.subTest(name):
                _, _, usual_seconds, usual_memory = self.capped(command, make(size))
                status, said, seconds, memory = self.capped(command, make(10 * size))
                self.assertEqual(status, 0, said)
                # Work that grows as the square would take a hundred times as long.
                most_seconds = 25 * usual_seconds + 0.5
                most_memory = usual_memory + 8 if streams else 11 * usual_memory
                # Real growth shows in every run. But time varies with the load, and so does whether
                # the engine looks ahead for idle time, which takes up to 12 MB whatever the size.
                for _ in range(3):
                    if seconds >= most_seconds or memory >= most_memory:
                        _, _, seconds, memory = self.capped(command, make(10 * size))
                self.assertLess(seconds, most_seconds)
                self.assertLess(memory, most_memory)


if __name__ == "__main__":
    main()
