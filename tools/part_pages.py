"""Writes docs/parts/ and docs/findings.md from the program's own part tables."""

import itertools
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

Row = dict[str, Any]

DOCS = Path(__file__).resolve().parent.parent / "docs"
GENERATED = "<!-- Generated from the part tables by `make docs`. Edit the tables, not this. -->"
# The page that shows a type in use, by the start of its name.
GUIDES = {"cyv15g": "hotlink.md", "gx3190": "gx3190.md", "as116": "lvds-serializers.md",
          "fin24a": "lvds-serializers.md", "sdi-": "video.md", "asi-": "traffic.md",
          "ethernet-": "traffic.md", "fc-": "traffic.md", "jtag-": "jtag.md",
          "capture": "recordings.md", "rtl": "hdl.md", "cable-": "neighbours.md",
          "reclocker": "neighbours.md", "clock-": "neighbours.md", "i2c-": "neighbours.md",
          "spi-": "neighbours.md", "linux-": "linux.md", "": "instruments.md"}
BASES = """Each rule and behaviour has a basis:

| Basis | Meaning |
|---|---|
| documented | The datasheet says so |
| inferred | It follows from the datasheet, or from that of a sister part |
| assumed | The datasheet is silent and the model chooses. Silicon may differ |"""


def prose(text: str) -> str:
    """A table's text as Markdown: its code spans stay, and nothing else becomes markup."""
    pieces = re.split(r"(`[^`]*`)", text)
    pieces[::2] = [re.sub(r"[<*\[\\]", r"\\\g<0>", piece) for piece in pieces[::2]]
    return "".join(pieces).replace("|", r"\|")


def code(text: str) -> str:
    return f"`{text}`" if text else ""


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |" for row in [headings, *rows]]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def page(title: str, *blocks: str) -> str:
    return "\n\n".join([GENERATED, f"# {title}", *filter(None, blocks)]) + "\n"


def pin_rows(pins: list[Row]) -> Iterator[list[str]]:
    for _, members in itertools.groupby(pins, lambda pin: str(pin["family"])):
        first, *others = members
        name = " to ".join(code(pin["name"]) for pin in [first, *others[-1:]])
        kind = [first["direction"], {"logic": "", "lvds": "LVDS"}.get(first["kind"], first["kind"]),
                "" if first["pull"] == "none" else f"pulled {first['pull']}"]
        yield [name, str(first["width"] or "`width`"), ", ".join(filter(None, kind)),
               prose(first["help"])]


def option_rows(options: list[Row], parent: str = "") -> Iterator[list[str]]:
    for option in options:
        value = ", ".join(map(code, option.get("choices", []))) or option["kind"]
        if "range" in option:
            value += ", " + " to ".join(option["range"])
        default = "required" if option["required"] else code(option["default"] or "")
        yield [parent + code(option["name"]), value, default, prose(option["help"])]
        yield from option_rows(option.get("fields", []), code(option["name"]) + ": ")


def option_table(heading: str, options: list[Row]) -> str:
    return table([heading, "Value", "Default", "Meaning"], option_rows(options))


def supply_rows(supplies: list[Row]) -> Iterator[list[str]]:
    def levels(supply: Row) -> list[str]:
        legal = " or ".join(f"{least:g} to {most:g}" for least, most in supply["ranges_v"] if most)
        if_open = ", or 0 V if left open" if [0, 0] in supply["ranges_v"] else ""
        return [f"{supply['default_v']:g} V", f"{legal} V{if_open}"]

    for shared, members in itertools.groupby(supplies, levels):
        yield [", ".join(code(supply["name"]) for supply in members), *shared]


def verb_sections(verbs: list[Row]) -> Iterator[str]:
    for verb in verbs:
        yield f"### {verb['name']}\n\n{prose(verb['help'])}."
        if verb["arguments"]:
            yield option_table("Argument", verb["arguments"])


def finding_rows(findings: list[Row]) -> Iterator[list[str]]:
    for rule in sorted(findings, key=lambda rule: str(rule["id"])):
        yield [f"[`{rule['id']}`](../findings.md#{rule['id']})", rule["severity"],
               prose(rule["text"]), prose(rule["reference"]), rule["basis"]]


def guide_of(name: str) -> str:
    return next(guide for start, guide in GUIDES.items() if name.startswith(start))


def guide_link(name: str) -> str:
    guide = guide_of(name)
    title = (DOCS / guide).read_text().splitlines()[0].removeprefix("# ")
    return f"[{title}](../{guide})"


def part_page(part: Row, register_map: str) -> str:
    sections = {
        "pins": table(["Pin", "Bits", "Kind", "Meaning"], pin_rows(part["pins"])),
        "options": option_table("Option", part["options"]),
        "supplies": table(["Supply", "Default", "Legal"], supply_rows(part["supplies"])),
        "levels": "For the rules on [levels and ratings](../levels.md).\n\n" + table(
            ["Pins or supplies", "Levels"],
            ([prose(row["name"]), prose(row["help"])] for row in part["levels"])),
        "verbs": "\n\n".join(verb_sections(part["verbs"])),
        "counters": table(["Counter", "Meaning"],
                          ([code(row["name"]), prose(row["help"])] for row in part["counters"])),
        "findings": table(["Finding", "Severity", "The rule that must hold", "Source", "Basis"],
                          finding_rows(part["findings"])),
        "fidelity": "What the model does, and [on what basis](README.md#basis).\n\n" + table(
            ["Behaviour", "Basis", "In the model"],
            ([prose(row["name"]), row["basis"], prose(row["text"])] for row in part["fidelity"])),
    }
    name = part["type"]
    return page(name.upper() if part["chip"] else name, f"{prose(part['summary'])}.",
                f"A board gives it as `type: {name}`. For its use, see {guide_link(name)}.",
                *(f"## {key.title()}\n\n{text}" for key, text in sections.items() if part[key]),
                register_map and f"## Register map\n\n`bitlane parts {name} --registers` prints "
                f"this file.\n\n```text\n{register_map}```")


def index_page(parts: list[Row]) -> str:
    def kind_of(part: Row) -> str:
        is_neighbour = guide_of(part["type"]) == "neighbours.md"
        return "Chips" if part["chip"] else "Neighbours" if is_neighbour else "Instruments"

    def listing(kind: str) -> str:
        return f"## {kind}\n\n" + table(
            ["Type", "What it is"],
            ([f"[`{part['type']}`]({part['type']}.md)", prose(part["summary"])]
             for part in parts if kind_of(part) == kind))

    return page("Parts", "These are the types that a [board file](../board-files.md) can use. "
                "`bitlane parts TYPE` prints\nthe same tables. [Findings](../findings.md) lists "
                "every rule by its id.",
                *map(listing, ["Chips", "Neighbours", "Instruments"]), "## Basis", BASES)


# These belong to no part's table.
REVIEW_FINDINGS = [("pair-broken", "error", "Both legs of a pair must go the same way."),
                   ("pair-swapped", "warning", "A pair's true leg must go to the true pin.")]


def findings_page(parts: list[Row]) -> str:
    rules = sorted(((rule, part["type"]) for part in parts for rule in part["findings"]),
                   key=lambda pair: str(pair[0]["id"]))
    overview, sections = [], []
    for (name, severity), group in itertools.groupby(
            rules, lambda pair: (pair[0]["id"], pair[0]["severity"])):
        rows = [[f"[`{part}`](parts/{part}.md#findings)", prose(rule["text"]), rule["basis"]]
                for rule, part in group]
        overview.append([f"[`{name}`](#{name})", severity,
                         ", ".join(dict.fromkeys(row[0].split("`")[1] for row in rows))])
        sections += [f"## {name}", table(["Part", "The rule that must hold", "Basis"], rows)]
    for name, severity, text in REVIEW_FINDINGS:
        overview.append([f"[`{name}`](#{name})", severity, "Any with a pair"])
        sections += [f"## {name}", f"{text} See the [schematic review](schematics.md#the-review)."]
    return page("Findings", "A finding is a datasheet rule that a design broke. An error fails the "
                "run unless the board\n[expects or allows](board-files.md#allowing-findings) it. A "
                "warning is only reported. Any part can\nraise `bus-contention`, when two outputs "
                "drive a net at once. Each rule has a [basis](parts/README.md#basis).",
                table(["Finding", "Severity", "Parts"], overview), *sections)


def pages(bitlane: str) -> dict[Path, str]:
    def ask(*arguments: str, check: bool) -> str:
        return subprocess.run([bitlane, "parts", *arguments], capture_output=True, text=True,
                              check=check).stdout

    parts = json.loads(ask("--json", check=True))
    made = {DOCS / "findings.md": findings_page(parts),
            DOCS / "parts" / "README.md": index_page(parts)}
    for part in parts:
        register_map = ask(part["type"], "--registers", check=False)
        made[DOCS / "parts" / f"{part['type']}.md"] = part_page(part, register_map)
    return made


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(f"usage: {sys.argv[0]} BITLANE")
    made = pages(sys.argv[1])
    (DOCS / "parts").mkdir(exist_ok=True)
    for leftover in set(DOCS.glob("parts/*.md")) - set(made):
        leftover.unlink()
    for path, text in made.items():
        path.write_text(text)


if __name__ == "__main__":
    main()
