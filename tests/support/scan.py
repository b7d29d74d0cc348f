"""Writes SVF for a chain from its parts' BSDL files, as a boundary-scan tool does."""

import functools
import re
import subprocess

from harness import BITLANE


@functools.cache
def bsdl_of(part_type, flag="--bsdl"):
    return subprocess.run([BITLANE, "parts", part_type, flag], check=True,
                          capture_output=True, text=True).stdout


class Device:
    def __init__(self, bsdl):
        self.opcodes = dict(re.findall(r'"(\w+) \(([01]+)\)', bsdl))
        self.cells = {}  # by a name such as TXDA3: its cells' numbers, lowest first
        self.controls = {}
        rows = re.findall(r'"(\d+) \(BC_\d+, ([^,]+), \w+, \w(?:, (\d+), (\d))?', bsdl)
        for number, port, control, disable in sorted(rows, key=lambda row: int(row[0])):
            name = re.sub(r"[()]", "", port)
            self.cells.setdefault(name, []).append(int(number))
            if control:
                self.controls[name] = int(control), int(disable)
        self.length = len(rows)

    def bits(self, pins):
        """{cell: bit} for {pin or bus: value}. A three-level pin's two cells are one number."""
        bits = {}
        for name, value in pins.items():
            for at, cell in enumerate(c for pin in self.members(name) for c in self.cells[pin]):
                bits[cell] = value >> at & 1
        return bits

    def members(self, name):
        return [name] if name in self.cells else [
            f"{name}{bit}" for bit in range(32) if f"{name}{bit}" in self.cells] or [name]

    def driving(self, pins):
        bits = {cell: disable for cell, disable in self.controls.values()}
        for pin in (pin for name in pins for pin in self.members(name)):
            if pin in self.controls:
                bits[self.controls[pin][0]] = 1 - self.controls[pin][1]
        return bits | self.bits(pins)


class Chain:
    """Its parts, from TDI to TDO, are types or devices. Unnamed parts are in BYPASS."""

    def __init__(self, **parts):
        self.devices = {name: part if isinstance(part, Device) else Device(bsdl_of(part))
                        for name, part in parts.items()}
        self.selected = {}

    def instruct(self, **instructions):
        self.selected = instructions
        code = "".join(device.opcodes[instructions.get(name, "BYPASS")]
                       for name, device in self.devices.items())
        return f"SIR {len(code)} TDI ({int(code, 2):0{(len(code) + 3) // 4}X});\n"

    def offset(self, part):
        names = list(self.devices)
        return sum(self.length(name) for name in names[names.index(part) + 1:])

    def length(self, part):
        return self.devices[part].length if part in self.selected else 1

    def bit(self, part, pin):
        return self.offset(part) + self.devices[part].cells[pin][0]

    def scan(self, drive=None, expect=None):
        """Each maps parts to their pins. What is expected is captured before `drive` applies."""
        tdi = tdo = mask = 0
        for name in self.selected:
            device, offset = self.devices[name], self.offset(name)
            for cell, bit in device.driving((drive or {}).get(name, {})).items():
                tdi |= bit << offset + cell
            for cell, bit in device.bits((expect or {}).get(name, {})).items():
                tdo |= bit << offset + cell
                mask |= 1 << offset + cell
        length = sum(map(self.length, self.devices))
        digits = (length + 3) // 4
        check = f"\n  TDO  ({tdo:0{digits}X})\n  MASK ({mask:0{digits}X})" if mask else ""
        return f"SDR {length}\n  TDI  ({tdi:0{digits}X}){check};\n"
