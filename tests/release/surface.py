"""Reads every name that users can rely on from the built product.

As a script, which `make surface` runs, it adds new names to surface.txt. It never removes one.
"""

import ast
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import c_surface
from c_surface import output
from harness import ROOT

PROGRAM = ROOT / "build/bitlane"
LIST = Path(__file__).with_name("surface.txt")
STORED = Path(__file__).with_name("stored")

# JSON objects whose keys users choose, or that the part types list.
OPEN_OBJECTS = ("parts", "channels", "params", "files")


def flags_by_command():
    """{command: {flag: whether it takes a value}}"""
    return {command: {flag: bool(value) for flag, value in
                      re.findall(r"^  (-\S+)( \S)?", output(PROGRAM, command, "--help"), re.M)}
            for command in re.findall(r"^  (\w+)", output(PROGRAM, "--help"), re.M)}


def completions(script, *words):
    return output("bash", "-c", 'source "$1"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _bitlane;'
                  'echo "${COMPREPLY[@]}"', "bash", script, *words).split()


def operand_choices(command):
    return completions(ROOT / "build/manual/bitlane", command, "")


def commands():
    for command, flags in flags_by_command().items():
        yield f"command {command}"
        yield from (f"command {command} {flag}" + " VALUE" * takes for flag, takes in flags.items())
        if command != "parts":
            yield from (f"command {command} {choice}" for choice in operand_choices(command))


def options(place, rows):
    for row in rows:
        default = "" if row["default"] is None else f" = {row['default']}"
        yield f"{place} {row['name']}: {row['kind']}{default}" + ", required" * row["required"]
        yield from (f"{place} {row['name']}={choice}" for choice in row.get("choices", []))
        yield from options(f"{place} {row['name']}", row.get("fields", []))


def part_types():
    for kind in json.loads(output(PROGRAM, "parts", "--json")):
        place = f"part {kind['type']}"
        yield place
        for pin in kind["pins"]:
            name = pin.get("family") or pin["name"]
            yield f"{place} pin {name} {pin['direction']} {pin['width']}"
        yield from options(f"{place} option", kind["options"])
        yield from (f"{place} supply {supply['name']}" for supply in kind["supplies"])
        yield from (f"{place} counter {counter['name']}" for counter in kind["counters"])
        yield from (f"{place} finding {row['id']} {row['severity']}" for row in kind["findings"])
        for verb in kind["verbs"]:
            yield f"{place} verb {verb['name']}"
            yield from options(f"{place} verb {verb['name']}", verb["arguments"])


def schema_names(place, schema):
    yield from (f"{place}={value}" for value in schema.get("enum", []))
    for key, inner in schema.get("properties", {}).items():
        yield f"{place}.{key}"
        yield from schema_names(f"{place}.{key}", inner)
    for inner in (schema.get("then"), schema.get("else"), *schema.get("anyOf", [])):
        yield from schema_names(place, inner) if inner else ()


def board_keys():
    schema = json.loads(output(PROGRAM, "parts", "--schema"))
    yield from (f"board {key}" for key in schema["properties"])
    for name in ("wire", "segment", "step", "fault", "allowance", "level", "finding"):
        yield from schema_names(f"board {name}", schema["definitions"][name])
    for rule in schema["definitions"]["part"]["allOf"]:
        keys = {"type", "each", "pins", "supplies"} & set(rule["then"]["properties"])
        yield from (f"board part.{key}" for key in keys)


def hdl_parameters():
    module = (ROOT / "build/hdl/as1160.sv").read_text()
    return [f"hdl parameter {name}" for name in re.findall(r"^ +parameter (\w+)", module, re.M)]


def python_names():
    """Read from the source, so that this needs neither the library nor pytest."""
    modules = {path.stem: ast.parse(path.read_text()).body
               for path in (ROOT / "python/bitlane").glob("*.py")}
    for module, prefix in (("__init__", ""), ("parts", "parts."), ("testing", "testing.")):
        exported, = (ast.literal_eval(node.value) for node in modules[module]
                     if ast.unparse(node).startswith("__all__"))
        yield from (f"python {prefix}{name}" for name in exported)
        for body in modules.values():
            for node in body:
                if getattr(node, "name", None) in exported:
                    yield from python_members(f"python {prefix}{node.name}", node)


def python_members(place, node):
    """A function's arguments, or a class's public methods and fields."""
    if isinstance(node, ast.FunctionDef):
        arguments = node.args.args + node.args.kwonlyargs
        yield from (f"{place}({argument.arg}=)" for argument in arguments if argument.arg != "self")
    elif isinstance(node, ast.ClassDef):
        for member in node.body:
            name = getattr(member, "name", None) or getattr(getattr(member, "target", 0), "id", "_")
            if not name.startswith("_"):
                yield f"{place}.{name}"
                yield from python_members(f"{place}.{name}", member)
            elif name == "__init__" and node.name == "Bench":  # a bench makes the other objects
                yield from python_members(place, member)


def json_paths(place, value):
    if isinstance(value, list):
        for item in value:
            yield from json_paths(place + "[]", item)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield f"{place}.{key}"
            if key not in OPEN_OBJECTS or not isinstance(inner, dict):
                yield from json_paths(f"{place}.{key}", inner)
            elif key == "channels":
                yield from json_paths(f"{place}.channels", list(inner.values()))


def json_fields(folder):
    """Each command, in ways that between them bring out its optional fields."""
    def fields(place, *arguments):
        done = subprocess.run([PROGRAM, *map(str, arguments), "--json"], cwd=folder,
                              capture_output=True, text=True)
        assert done.stdout, done.stderr
        return json_paths(f"json {place} ", json.loads(done.stdout))

    board = STORED / "board.yaml"
    yield from fields("run", "run", board, "--transactions", "--set", "trace=60in")
    yield from fields("run", "run", board, "--for", "1us")
    yield from fields("run", "run", board, "--for", "12ms", "--coverage")
    yield from fields("run", "run", ROOT / "examples/long-trace.yaml", "--set", "eq=1", "--for",
                      "12ms")
    (folder / "nets.yaml").write_text(
        "{bitlane: 2, parts: {a: {type: bit-source, rate: 1Gb/s}, b: {type: bit-sink}}, "
        "nets: {LINE: b.in}, wires: [{from: a.out, to: LINE, channel: {fr4: 1in}}]}")
    yield from fields("run", "run", "nets.yaml", "--for", "1us")
    yield from fields("check", "check", board)
    yield from fields("parts", "parts")
    yield from fields("eye", "eye", "--rate", "1Gb/s", "--fr4", "9in", "--simulate", "random",
                      "--bits", 10000)
    yield from fields("eye", "eye", "--rate", "1Gb/s", "--coax", "2m", "--ends", 50,
                      "--return-loss", "sdi")
    (folder / "trace.csv").write_text("".join(f"{i}e-10,{i // 10 % 2}\n" for i in range(900)))
    yield from fields("eye", "eye", "--rate", "1Gb/s", "--trace", "trace.csv")
    yield from fields("sweep", "sweep", board, "--param", "trace=4in,60in,wrong", "--out", "out")
    yield from fields("merge", "merge", "out")
    yield from decode_fields(folder, fields)


def decode_fields(folder, fields):
    ethernet = bytes.fromhex("d4c3b2a1 02000400 00000000 00000000 ffff0000 01000000")
    packet = bytes(8) + bytes([60, 0, 0, 0] * 2) + bytes(60)
    payloads = {"8b10b": b"1BC\n055\n" * 200, "asi": (b"\x47" + bytes(187)) * 8,
                "1000base-x": ethernet + packet * 8,
                "fc": ethernet[:-4] + bytes([224, 0, 0, 0]) + packet * 8}
    for code in operand_choices("decode"):
        source = ["--pattern", "bars", "--format", "525i"] if code == "sdi" else ["--bits", 9000]
        if code in payloads:
            source = [folder / ("payload.hex" if code == "8b10b" else "payload")]
            source[0].write_bytes(payloads[code])
        line = folder / "line.bits"
        output(PROGRAM, "encode", code, *source, "-o", line)
        bits = bytearray(line.read_bytes())
        bits[len(bits) // 2] ^= 0xFF
        line.write_bytes(bits)
        for path in fields("decode", "decode", code, line):
            is_its_own = re.search(r"\.(counters|stream)\.", path)
            yield path.replace("decode", f"decode {code}", 1) if is_its_own else path


def built():
    with tempfile.TemporaryDirectory(prefix="bitlane-surface-") as name:
        return {*c_surface.entries(Path(name)), *commands(), *part_types(), *board_keys(),
                *hdl_parameters(), *python_names(), *json_fields(Path(name))}


def listed():
    return set(LIST.read_text().splitlines())


def add_new_names():
    old, now = listed(), built()
    LIST.write_text("".join(f"{line}\n" for line in sorted(old | now)))
    for line in sorted(now - old):
        print(f"added: {line}")
    for line in sorted(old - now):
        print(f"vanished, and must come back: {line}", file=sys.stderr)
    return 1 if old - now else 0


if __name__ == "__main__":
    sys.exit(add_new_names())
