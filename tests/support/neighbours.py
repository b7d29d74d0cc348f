"""Boards of format 2 for the tests of the neighbours, given as data."""

import json

from boards import failures, flatten
from harness import Case


def board(parts, wires, *script):
    return json.dumps({"bitlane": 2, "parts": parts, "wires": wires, "script": flatten(script)},
                      indent=1)


def pulled_up(*nets):
    return [{"net": [net] if isinstance(net, str) else net, "pull": "up"} for net in nets]


def put(**levels):
    """A `set` step: put(dev_SCL="z") sets dev.SCL."""
    return {"set": {pin.replace("_", ".", 1): level for pin, level in levels.items()}}


class NeighbourCase(Case):
    def judge(self, report, *ids):
        """Every expectation holds, and the findings are exactly these."""
        self.assertEqual(failures(report), [])
        self.assertEqual(sorted(row["id"] for row in report["findings"]), sorted(ids),
                         report["findings"])
        return report

    def finds(self, text, *ids):
        return self.judge(self.run_board(text, status=None), *ids)

    def always_finds(self, text, *ids, slices=("edge", "37ns", "3us"), outputs=()):
        return self.judge(self.same_every_way(text, slices=slices, outputs=outputs), *ids)

    def fails(self, text, saying):
        """The run fails, and its summary says this."""
        printed = self.bitlane("run", self.write("board.yaml", text), status=1).stdout
        self.assertRegex(" ".join(printed.split()), saying)

    def refuses(self, text, saying):
        self.refused("check", self.write("board.yaml", text), saying=r"board.yaml:\d+: .*" + saying)
