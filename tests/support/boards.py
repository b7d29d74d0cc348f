"""Boards as data, so that a test can say only how its board differs from a sound one."""

import copy
import json

from harness import Case
from line_code import unpack


def merged(base, changes):
    """`base` with `changes` laid over it, map by map. None removes a key."""
    result = copy.deepcopy(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(result.get(key), dict):
            result[key] = merged(result[key], value)
        else:
            result[key] = value
    return result


def wait(time):
    return {"wait": time}


def expect(*conditions):
    return [{"expect": condition} for condition in conditions]


def clock(rate, **more):
    return {"type": "clock", "rate": rate, **more}


def wire(start, end, **more):
    return {"from": start, "to": end, **more}


def flatten(steps):
    return [one for step in steps for one in (flatten(step) if isinstance(step, list) else [step])]


def failures(report):
    return [row for row in report["expectations"] if not row["ok"]]


def pulse(pin, width, level="high", rest="low"):
    return [{"set": {pin: level}}, {"wait": width}, {"set": {pin: rest}}]


class BoardCase(Case):
    """A subclass gives PARTS, WIRES and SCRIPT. WIRES maps a pin to those it drives."""

    breaks_links = True
    PARTS, WIRES, SCRIPT = {}, {}, []

    def board(self, script=None, wires=None, nets=(), **parts):
        joined = [{"from": source, **(to if isinstance(to, dict) else {"to": to})}
                  for source, to in merged(self.WIRES, wires or {}).items()]
        return json.dumps({"bitlane": 1, "parts": merged(self.PARTS, parts),
                           "wires": joined + [{"net": net} for net in nets],
                           "script": script or self.SCRIPT}, indent=1)

    def outcome(self, report, findings):
        """Checks the expectations, and that the findings, as "PART ID", are exactly these."""
        self.assertEqual(failures(report), [])
        self.assertEqual(sorted(f"{row['part']} {row['id']}" for row in report["findings"]),
                         sorted(findings), report["findings"])
        return report["parts"]

    def finds(self, *findings, **changes):
        return self.outcome(self.run_board(self.board(**changes), status=None), findings)

    def always_finds(self, *findings, outputs=(), slices=("37ns", "3us"), **changes):
        """The same, whatever the slice, threads and instruction set."""
        report = self.same_every_way(self.board(**changes), outputs=outputs, slices=slices)
        return self.outcome(report, findings)

    def limit(self, findings, changes_for, passing, failing):
        """Both sides of a rule: `changes_for` turns a value into changes to the board."""
        for value in passing:
            with self.subTest(passing=value):
                self.finds(**changes_for(value))
        for value in failing:
            with self.subTest(failing=value):
                self.finds(*findings, **changes_for(value))

    def words_in(self, name):
        return [int(word, 16) for word in (self.dir / name).read_text().split()]

    def bits_in(self, name):
        """In wire order, as text."""
        return unpack((self.dir / name).read_bytes())
