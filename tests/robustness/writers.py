"""Every way in which a command writes a file, for the tests of host faults."""

import text_samples as text
from embedded import wav
from films import y4m
from harness import ROOT
from line_code import pcap

ETHERNET = """
    bitlane: 1
    params: {out: "", n: 1}
    parts:
      source: {type: ethernet-source, file: in.pcap, repeat: true}
      sink: {type: ethernet-sink, file: $out}
    wires: [{from: source.out, to: sink.in}]
    script: [wait: 20us]
"""
WORDS = """
    bitlane: 1
    params: {out: ""}
    parts:
      ref: {type: clock, rate: 100MHz}
      source: {type: word-source, width: 10, file: in.hex, repeat: true}
      sink: {type: word-sink, width: 10, file: $out}
    wires: [{from: ref.out, to: [source.clk, sink.clk]}, {from: source.data, to: sink.data}]
    script: [wait: 20us, expect: sink.words > 0]
"""
FILM = """
    bitlane: 1
    params: {out: ""}
    parts:
      source: {type: sdi-source, format: 525i, file: in.y4m, repeat: true}
      sink: {type: sdi-sink, file: $out}
    wires: [{from: source.out, to: sink.in}]
    script: [wait: 70ms]
"""

# The command, with {} for the output; the output's name; and an input that it reads.
WRITERS = [
    ("encode 8b10b in.hex -o {}", "out.hex", "in.hex"),
    ("encode 1000base-x in.pcap -o {}", "out.bits", "in.pcap"),
    ("encode asi in.ts -o {}", "out.u16", "in.ts"),
    ("encode sdi in.y4m --frames 1 -o {}", "out.bits", "in.y4m"),
    ("decode 8b10b asi.bits -o {}", "out.hex", "asi.bits"),
    ("decode asi asi.bits -o {}", "out.ts", "asi.bits"),
    ("decode 1000base-x ethernet.bits -o {}", "out.pcap", "ethernet.bits"),
    ("decode sdi sdi.bits -o {}", "out.y4m", "sdi.bits"),
    ("decode sdi sound.bits --audio {}", "out.wav", "sound.bits"),
    ("eye --rate 3Gb/s --touchstone in.s2p --plot {}", "out.svg", "in.s2p"),
    ("eye --rate 3Gb/s --touchstone in.s2p --plot {}", "out.png", "in.s2p"),
    ("run words.yaml --set out={}", "out.hex", "in.hex"),
    ("run ethernet.yaml --set out={}", "out.pcap", "in.pcap"),
    ("run film.yaml --set out={}", "out.y4m", "in.y4m"),
    ("run words.yaml --vcd {}", "out.vcd", "words.yaml"),
    ("run words.yaml --junit {}", "out.xml", "in.hex"),
    ("run words.yaml --html {}", "out.html", "in.hex"),
    ("hdl rtl.yaml -o {}", "out.sv", "rtl.yaml"),
    ("merge stored --csv {}", "out.csv", "stored/shard-1-of-1.jsonl"),
    ("merge stored --plot {}", "out.svg", "stored/shard-1-of-1.jsonl"),
]


def lay_out(case):
    """Writes the inputs to the test's folder."""
    for name, content in {
            "ethernet.yaml": ETHERNET, "words.yaml": WORDS, "film.yaml": FILM,
            "rtl.yaml": (ROOT / "examples/hdl/ethernet_echo.yaml").read_bytes(),
            "in.hex": "1BC\n0A5\n" * 200, "in.pcap": pcap([bytes(range(250))] * 3),
            "in.ts": (b"\x47" + bytes(187)) * 8, "in.s2p": text.TOUCHSTONE,
            "in.wav": wav(bytes(range(240)), 2),
            "in.y4m": y4m(720, 486, [b"\0\2" * 720 * 486 * 2], "F30000:1001 Ib C422p10")}.items():
        case.write(name, content)
    for command in ("asi in.ts -o asi.bits", "1000base-x in.pcap -o ethernet.bits",
                    "sdi in.y4m --frames 2 -o sdi.bits",
                    "sdi in.y4m --frames 1 --audio in.wav -o sound.bits"):
        case.bitlane("encode", *command.split())
    case.bitlane("sweep", "words.yaml", "--seed", "1..9", "--out", "stored")
