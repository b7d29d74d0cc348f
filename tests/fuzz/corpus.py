"""Good inputs for each fuzz target. `corpus.py TARGET FOLDER` writes one target's as files.

Each is the letter of a use in targets.c, and the file that it reads.
"""

import json
import re
import struct
import subprocess
import sys
import tempfile
import zipfile
import zlib
from pathlib import Path

import outside
import text_samples as text
from embedded import wav
from films import y4m
from harness import BITLANE, ROOT
from line_code import pack, pcap
from netlists import link_card, router_card
from sessions import session

FC_BODY = bytes(range(28))
FC_BODY += struct.pack("<I", zlib.crc32(FC_BODY))
FCOE = bytes(12) + b"\x81\x00\x00\x01\x89\x06" + bytes(13) + b"\x2e" + FC_BODY + b"\x42\0\0\0"
PAYLOADS = {
    "asi": b"".join(b"\x47\x01\x00" + bytes([0x10 + n]) + bytes(range(184)) for n in range(6)),
    "1000base-x": pcap([bytes(range(20)), bytes(range(71))], times_ns=[0, 1500]),
    "fc": pcap([FCOE, bytes(60), FCOE]),
}


def made_by(*commands, given=b"", name="in", result=None):
    """The file that the last command names last, or `result`. The first may read `given`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / name).write_bytes(given)
        for command in commands:
            subprocess.run([BITLANE, *command.split()], cwd=folder, capture_output=True)
        return (folder / (result or commands[-1].split()[-1])).read_bytes()


def printed(*arguments):
    return subprocess.run([BITLANE, *arguments], check=True, capture_output=True).stdout


def pcapng(frame):
    def block(kind, body):
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    return (block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))
            + block(1, struct.pack("<HHIHHII", 1, 0, 0, 13, 1, 4, 0))
            + block(6, struct.pack("<5I", 0, 0, 0, len(frame), len(frame)) + frame))


def board():
    for path in sorted((ROOT / "examples").rglob("*.yaml")):
        example = re.sub(r"(?m)^ *#.*\n", "", path.read_text())
        yield "a", example
        # With short waits, and with chips that lock at once, a brief run gets through the script.
        if "gx3190" not in example:
            example = re.sub(r"(type: cyv\w+)", r"\1, lock_scale: 0.001", example)
            yield "d", re.sub(r"\b[\d.]+[mu]s\b", "3us", example)
    yield "a", text.BOARD
    yield "b", text.BOARD
    yield "b", "bitlane: 1\ninclude: [other]\nscript: [wait: 1us]\f" + text.BOARD
    yield "c", text.BOARD + "\f- power: {tx: off}\n- wait: 1us\n"


def line_data():
    yield "a", text.LINE_HEX
    yield "a", text.LINE_HEX.encode("utf-16")
    for suffix in ("bits", "u16", "hex"):
        yield "b", made_by(f"encode prbs7 --bits 800 -o out.{suffix}")
    yield "c", made_by("encode prbs31 --bits 2000 -o out.u16")
    yield "d", "1BC 0x00, 1fb; /* K27.7 */ 5_0 // data\n@4 1FD\n"
    yield "e", "FFFFF 0 12345\n"


def vcd():
    head, _ = text.VCD.split("#0")
    yield "a", text.VCD
    yield "b", text.VCD
    yield "b", ("".join(f"$var wire 1 {bit} data [{bit}] $end\n" for bit in range(4))
                + "$var wire 1 ! clk $end #0 0! 10 01 x2 z3 #1 1! 02 13\n")
    yield "b", head + "".join(f"#{5 * n}\n{n % 2}!\n" for n in range(600))
    yield "c", head + "".join(f"#{n + n // 3}\n{n % 2}!\n" for n in range(200))
    yield "d", ("$var reg 1 ! u/clk $end $var reg 40 w u/wide [39:0] $end\n"
                f"#0 0! bx w #1.5 1! b0b{'10' * 20} w #2 0! zw\n")


def sigrok():
    samples, probes = bytes([1, 1, 2, 2] * 300), {1: "clk", 2: "y"}
    yield "a", session({"logic-1-1": samples, "logic-1-2": samples}, probes, "500 MHz")
    yield "a", session({"logic-1": samples[:90]}, probes, unit=3, method=zipfile.ZIP_STORED)
    yield "b", session({"logic-1-1": samples}, probes, "0 Hz")
    yield "c", (b"[device 1]\ncapturefile=logic-1\nsamplerate=24 MHz\nprobe9=clk\nanalog17=A\n"
                b"unitsize=2\n\0" + samples[:41] + bytes(200))


def csv():
    yield "a", text.LOGIC_CSV
    yield "a", "A title\n\n" + text.LOGIC_CSV.replace(",", ";").replace(".", ",")
    yield "b", "; Samplerate: 24 MHz\nclk,data[3:0]\n0,1\n1,1\n0,2\n1,2\n"
    yield "b", "Sample in Buffer,u/clk,u/data[3:0]\nRadix - UNSIGNED,BINARY,HEX\n0,0,a\n1,1,b\n"
    yield "c", "Time (ns),clk\n" + "".join(f"{n + n // 3},{n % 2}\n" for n in range(200))
    yield "d", text.WORD_CSV
    yield "e", text.WORD_CSV
    yield "f", text.SCOPE_CSV
    yield "f", ("X,CH1,Start,Increment,\nSequence,Volt,-5e-7,2.5e-10,\n"
                + "".join(f"{n},{volts},\n" for n, volts in enumerate(text.VOLTS)))
    for radix, cell in (("hex", "F0X0000001"), ("signed dec", "-5000000000")):
        yield "h", (f"Groups:\nwide[39..0] =, {'w, ' * 40}{radix}\n\nData:\n"
                    f"time unit: ns, a:b|clk, wide[39..0],\n0, 0, X,\n1, 1, {cell},\n")


def touchstone():
    yield "a", text.TOUCHSTONE
    yield "a", "# MHz Y RI R 75\n10 1 0 -1 0 -1 0 1.1 0\n9000 1 0 -1 0 -1 0 1.2 0\n5 1 .2 30 .1\n"
    yield "a", "!Data is not renormalized\n# GHz S MA\n" + "".join(
        f"{ghz} .1 0 .8 -9 .8 -9 .1 0\n! Port Impedance 4{ghz} -1\n! 50 0\n" for ghz in (0, 2, 9))
    rows = ["0 0 .8 -9 0 0 .1 0", ".8 -9 0 0 .1 0 0 0", "0 0 .1 0 0 0 .8 -9", ".1 0 0 0 .8 -9 0 0"]
    matrices = "".join(f"{ghz} " + "\n".join(rows) + "\n" for ghz in (0, 2, 9))
    yield "b", "# GHz S MA R 50\n" + matrices
    yield "b", ("[Version] 2.0\n# GHz S MA\n[Number of Ports] 4\n[Reference] 50 50 50 50\n"
                "[Mixed-Mode Order] D1,3 D2,4 C1,3 C2,4\n[Network Data]\n" + matrices + "[End]\n")
    yield "c", ("[Version] 2.0\n# GHz S DB\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
                "[Number of Frequencies] 2\n[Matrix Format] Lower\n[Begin Information]\n"
                "[End Information]\n[Network Data]\n0 -30 0 -50 0 -30 0\n9 -30 0 -40 9 -30 0\n")


def payloads():
    yield from zip("abc", PAYLOADS.values())
    yield "a", b"".join(b"\x47" + bytes(203) for _ in range(6))
    yield "a", b"".join(bytes(4) + b"\x47" + bytes(187) for _ in range(6))
    yield "b", pcapng(bytes(range(64)))
    yield "c", pcap([b"\xbc\xb5\x56\x56" + FC_BODY + b"\xbc\x95\x75\x75"], link_type=225)
    yield "c", pcap([FC_BODY[:-4]], link_type=224)
    for tags, size in [("It C422p10", 64), ("Ib C420jpeg XCOLORRANGE=FULL", 24), ("Cmono16", 32),
                       ("C444alpha", 64), ("F30000:1001 C411", 24)]:
        yield "d", y4m(4, 4, [bytes(size)] * 2, tags)
    yield "e", PAYLOADS["1000base-x"]


def chip_files():
    yield "a", text.REGISTERS
    yield "a", printed("parts", "gx3190", "--registers")
    yield "b", printed("parts", "as1160", "--bsdl")
    yield "c", "".join(f"{n and n % 255 + 1:X}\n" for n in range(511))


def jtag():
    yield "a", text.SVF
    yield "a", "LOOP 3; RUNTEST 2 TCK; SDR 4 TDI (0) TDO (1); ENDLOOP;"
    clock = {"0": "0R4", "1": "2R6"}
    yield "b", "Btrb" + "".join(clock[tms] for tms in "111110100" + "0" * 32 + "111100000") + "zZQ"


def sdi():
    for form, bytes_in_a_line in (("525i", 2145), ("720p60", 4125)):
        command = f"encode sdi --pattern bars --format {form}"
        line = made_by(command + " -o out.bits")
        yield "a", line[:4 * bytes_in_a_line]
        yield "c", line[:2 * bytes_in_a_line]
        words = made_by(command + " --unscrambled -o out.u16")
        yield "b", words[:11 * bytes_in_a_line * 8 // 5]
    yield "a", made_by("encode sdi --pattern bars --format 525i --frames 2 -o out.bits")
    for form, words_in_a_line in (("525i", 1716), ("720p60", 3300)):
        words = made_by(f"encode sdi --pattern black --format {form} --audio in --timecode "
                        "01:02:03:04 --unscrambled -o out.u16", given=wav(bytes(range(240)), 8))
        yield "d", words[:2 * 13 * words_in_a_line]
        yield "d", words[2 * 8 * words_in_a_line:2 * 11 * words_in_a_line]


def sound():
    for letter in "ab":
        yield letter, wav(bytes(range(240)) * 20, 2)
        yield letter, wav(bytes(range(240)), 16, bits=8)
        yield letter, wav(struct.pack("<4f", 0, 0.5, -1, 7), 1, bits=32, coding=3)
        yield letter, wav(bytes(range(240)), 1, bits=8, coding=7)


def characters():
    yield "a", pack(text.LINE)
    for (code, payload), letters in zip(PAYLOADS.items(), ("beh", "cfi", "dgj")):
        encode = f"encode {code} in -o line.bits"
        line = made_by(encode, given=payload)
        yield letters[0], line
        yield letters[1], made_by(encode, "decode 8b10b line.bits -o out.u16", given=payload)
        yield letters[2], line


def sweep():
    def stored(flags, board):
        return made_by(f"sweep board.yaml --out . {flags}", given=board.encode(), name="board.yaml",
                       result="shard-1-of-1.jsonl")

    link = ("{bitlane: 1, params: {rate: 1Gb/s, n: 0}, wires: [{from: src.out, to: sink.in}],"
            "parts: {src: {type: bit-source, rate: $rate}, sink: {type: bit-sink, pattern: prbs7}},"
            "script: [wait: 1us, fault: {at: sink.in, flip: $n}, wait: 1us,"
            "expect: sink.errors == 0]}")
    for letter, rates in zip("aabc", ("1Gb/s", "1Gb/s,fast", "1Gb/s", "1Gb/s,2Gb/s")):
        yield letter, stored(f"--param rate={rates} --param n=0,2", link)
    yield "d", stored("--seed 1..2 --for 1us", "{bitlane: 1, parts: {sink: {type: bit-sink, "
                                               "pattern: prbs7}}, wires: [], script: []}")


def coverage():
    report = printed("run", ROOT / "examples/prbs-crosspoint.yaml", "--coverage", "--json")
    for letter in "ab":
        yield letter, json.dumps(json.loads(report))


def netlist():
    examples = ROOT / "examples/schematic"
    yield "a", (examples / "mistakes.net").read_text()
    yield "a", link_card().kicad(5)
    yield "a", link_card().csv()
    yield "b", router_card(1).csv() + "\f" + (examples / "router.map").read_text()
    yield "b", "net,ref,pin\nA,U1,1\nB,U1,2\nA,Y1,3\fparts: {U1: {shifts: [[1, 2]]}}"


TARGETS = {maker.__name__.replace("_", "-"): maker
           for maker in (board, line_data, vcd, sigrok, csv, touchstone, payloads, chip_files,
                         jtag, sdi, sound, characters, netlist, sweep, coverage)}


def samples(target):
    for letter, content in TARGETS[target]():
        yield letter.encode() + (content.encode() if isinstance(content, str) else content)


if __name__ == "__main__":
    if len(sys.argv) == 1:
        print(*TARGETS)
    else:
        for number, sample in enumerate([*samples(sys.argv[1]), *outside.samples(sys.argv[1])]):
            Path(sys.argv[2], f"sample-{number}").write_bytes(sample)
