"""Files that other people's tools wrote, which start a fuzzer nearer to what users bring."""

from harness import ROOT

SHARED = ROOT.parent / "shared"
MOST_BYTES = 12_000
# For each target, the letter of a use in targets.c, and the files that it reads.
FILES = {
    "board": [("d", "faults/datasheet/*.yaml"), ("d", "faults/must-fail/*.yaml")],
    "line-data": [("b", "data/captures/*.bits")],
    "vcd": [("e", "**/*.vcd")],
    "sigrok": [("d", "**/*.sr")],
    "csv": [("i", "faults/files/*.csv"), ("g", "data/recordings/*.csv")],
    "touchstone": [("a", "**/*.[sS]2[pP]"), ("b", "**/*.s4p"), ("c", "data/touchstone/*.ts")],
    "payloads": [("a", "data/ts/*"), ("b", "**/*.pcap*"), ("c", "data/ethernet/fcoe*")],
    "chip-files": [("b", "**/*.bsdl")],
    "jtag": [("a", "**/*.svf")],
    "sdi": [("b", "data/captures/*.u16")],
    "characters": [("a", "data/captures/*.bits"), ("c", "data/captures/1000base-x.bits")],
    "netlist": [("a", "data/netlists/*.net")],
}


def samples(target):
    """None where the files are absent. A long one is cut, at the end of a line if it is text."""
    for letter, pattern in FILES.get(target, []):
        for path in sorted(SHARED.glob(pattern)):
            content = path.read_bytes()[:MOST_BYTES]
            if len(content) == MOST_BYTES and content.isascii():
                content = content[:content.rfind(b"\n") + 1]
            yield letter.encode() + content
