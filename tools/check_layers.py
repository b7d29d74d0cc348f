"""Fails when a folder includes a header from one listed after it, or a part the engine's."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = ["drivers", "include", "src/base", "src/codes", "src/protocols", "src/files", "src/si",
          "src/kit", "src/engine", "src/parts/chips", "src/parts/neighbours",
          "src/parts/instruments", "src/rules", "src/board", "src/schematic",
          "src/report", "preload", "src/exec", "src/api", "hdl", "cli"]
ENGINE = "src/engine"
SEARCH_PATH = ["include", "drivers", "src"]
FREESTANDING = {"stdbool.h", "stddef.h", "stdint.h"}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def layer_of(path: Path) -> int:
    for index, layer in enumerate(LAYERS):
        if path.is_relative_to(ROOT / layer):
            return index
    raise SystemExit(f"{path.relative_to(ROOT)}: its folder is not in LAYERS of {__file__}")


def fault_in(source: Path, header: str) -> str | None:
    own = layer_of(source)
    for folder in [source.parent, *(ROOT / name for name in SEARCH_PATH)]:
        if (folder / header).is_file():
            path = (folder / header).resolve()
            used = layer_of(path)
            if LAYERS[used] == ENGINE and LAYERS[own].startswith("src/parts/"):
                return f"a part reaches the engine only through bitlane/part.h, not {header}"
            if LAYERS[used] == ENGINE and own != used and path.parent != ROOT / ENGINE:
                return f"{header} is the engine's own; use one at the top of {ENGINE}/"
            return f"{LAYERS[own]} may not use {LAYERS[used]}" if used > own else None
    if LAYERS[own] == "drivers" and header not in FREESTANDING:
        return f"drivers are freestanding and may not include {header}"
    return None


def main() -> int:
    faults = 0
    for top in sorted({layer.split("/")[0] for layer in LAYERS}):
        for source in sorted((ROOT / top).rglob("*.[ch]")):
            for number, line in enumerate(source.read_text().splitlines(), 1):
                match = INCLUDE.match(line)
                fault = fault_in(source, match[1]) if match else None
                if fault:
                    print(f"{source.relative_to(ROOT)}:{number}: {fault}", file=sys.stderr)
                    faults += 1
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
