"""The C names and layouts that users' programs are compiled against."""

import re
import subprocess

from harness import ROOT

CONTRACT_HEADERS = [ROOT / "include/bitlane" / name for name in ("values.h", "part.h", "plugin.h")]
LIBRARY_HEADERS = sorted({*(ROOT / "include/bitlane").glob("*.h")} - {*CONTRACT_HEADERS}) + [
    ROOT / "drivers/bl_bus.h"]
HEADERS = sorted({*LIBRARY_HEADERS, *(ROOT / "drivers").glob("*.h")})
GROWING = {"bl_bench_options", "bl_finding"}
# A part only ever sees these through Bitlane's pointers, so they may grow too.
HANDED_OVER = {"bl_part", "bl_node", "bl_value", "bl_port_info", "bl_port_wiring", "bl_call",
               "bl_still", "bl_copier", "bl_plugin"}
# The drivers' own state and helpers, which their headers cannot hide.
PRIVATE = re.compile(r"bl_(as116[01]|fin24a|hotlink|hotlink_latches\w*|hotlink_bank_at|divide|"
                     r"gx3190_(address|extract|insert|has_input))")
PRIVATE_MEMBERS = {("bl_gx3190_spi", "bus"), ("bl_gx3190_spi", "has_failed")}
COMPILER = ["gcc", "-I", ROOT / "include", *(f"-include{header}" for header in HEADERS)]


def output(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


def exported_symbols():
    for library in ("libbitlane.so", "hdl/libbitlane_hdl.so", "hdl/bitlane.vpi"):
        for line in output("nm", "-D", "--defined-only", ROOT / "build" / library).splitlines():
            yield f"symbol {library.removeprefix('hdl/')} {line.split()[-1]}"


def prototypes(folder):
    output(*COMPILER, "-aux-info", folder / "prototypes", "-fsyntax-only", "-xc", "/dev/null")
    text = (folder / "prototypes").read_text()
    for result, name, arguments in re.findall(r"\*/ \w+ ([^(]*?)\b(bl_\w+) (\(.*?\));", text):
        if not PRIVATE.fullmatch(name):
            yield f"c function {name}{arguments} -> {result.strip()}"


def macros():
    """Neither include guards nor the tables that the register map is written in."""
    text = output(*COMPILER, "-dM", "-E", "-xc", "/dev/null")
    for name, value in re.findall(r"#define (BL_\w+) (.+)", text):
        if re.fullmatch(r"[-(\d)U]+", value):
            yield f"c macro {name} = {value}"


def printed(folder, compiler, prefix, lines):
    """Each line is a format for printf() and a C expression."""
    calls = "".join(f'printf("{prefix} {text}\\n", {value});\n' for text, value in lines)
    output(*compiler, "-w", "-o", folder / "layouts", "-xc", "-",
           input=f"int main(void) {{ {calls} }}")
    return output(folder / "layouts").splitlines()


def layouts(folder):
    """The drivers are linked statically, so of their types only pin numbers reach the library."""
    source = output(*COMPILER, "-E", "-P", "-xc", "/dev/null")
    shared = "".join(header.read_text() for header in LIBRARY_HEADERS)
    lines = []
    for tag, body in re.findall(r"struct (bl_\w+) \{(.*?)\};", source, re.S):
        if PRIVATE.fullmatch(tag):
            continue
        is_binary = f"struct {tag} {{" in shared
        if is_binary and tag not in GROWING:
            lines.append((f"struct {tag} is %zu bytes", f"sizeof(struct {tag})"))
        for field in (" ".join(text.split()) for text in body.split(";")[:-1]):
            name = re.search(r"(\w+)(\)|\[|$)", field)[1]
            if (tag, name) in PRIVATE_MEMBERS:
                continue
            lines.append((f"struct {tag}: {field}" + " at %zu" * is_binary,
                          f"offsetof(struct {tag}, {name})"))
    for tag, body in re.findall(r"enum (\w*) ?\{(\s*BL_.*?)\};", source, re.S):
        is_binary = f"enum {tag} {{" in shared or tag.endswith("_pin")
        for name in re.findall(r"(?:^|,)\s*(BL_\w+)", body):
            has_value = is_binary and not name.endswith("_COUNT")
            lines.append((f"constant {name}" + " = %d" * has_value, name))
    return printed(folder, COMPILER, "c", lines)


def contract(folder):
    """What a built plug-in relies on: every call, offset and constant, and the order of tables."""
    compiler = ["gcc", "-I", ROOT / "include", "-include", "bitlane/part.h"]
    source = " ".join(output(*compiler, "-E", "-P", "-xc", "/dev/null").split())
    call = r"extern ([^;(]*)\(\*(bl_\w+)\)\((.*?)\)(?:;| __attribute__)"
    for result, name, arguments in re.findall(call, source):
        types = [re.sub(r" ?\w+$", "", argument) for argument in arguments.strip().split(", ")]
        yield f"contract function {name}({', '.join(types)}) -> {result.strip()}"
    tables = output(*compiler, "-E", "-P", "-xc", "-", input="BL_CONTRACT_TABLES(TABLE)")
    tables = re.findall(r"TABLE\((\w+)\)", tables)
    yield from (f"contract table {index} is {tag}" for index, tag in enumerate(tables))
    lines = []
    flat = re.sub(r"struct \{[^{}]*\} ranges", "struct ranges", source)
    for tag, body in re.findall(r"struct (bl_\w+) \{(.*?)\};", flat):
        if tag not in {*tables, *HANDED_OVER}:
            lines.append((f"struct {tag} is %zu bytes", f"sizeof(struct {tag})"))
        for field in (text.strip() for text in body.split(";")[:-1]):
            name = (re.search(r"\(\*(\w+)", field) or re.search(r"(\w+)(\[|$)", field))[1]
            lines.append((f"struct {tag}: {field} at %zu", f"offsetof(struct {tag}, {name})"))
    for body in re.findall(r"enum \w* ?\{( BL_.*?)\};", source):
        lines += [(f"constant {name} = %d", name) for name in re.findall(r"BL_\w+", body)]
    yield from printed(folder, compiler, "contract", lines)


def entries(folder):
    return [*exported_symbols(), *prototypes(folder), *macros(), *layouts(folder),
            *contract(folder)]
