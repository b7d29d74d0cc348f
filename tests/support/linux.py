"""Programs under `bitlane exec`, on a small board of loops, a clock and two memories."""

import json
import os
import textwrap

from harness import Case
from neighbours import board

PARTS = {
    "cpu": {"type": "linux-host"},
    "tick": {"type": "clock", "rate": "1kHz"},
    "memory": {"type": "i2c-device", "address": 0x50, "size": 256},
    "expander": {"type": "i2c-device", "address": 0x20, "size": 4},
}
WIRES = [
    {"from": "cpu.MOSI", "to": "cpu.MISO"},
    {"from": "tick.out", "to": "cpu.GPIO0"},
    {"from": "cpu.GPIO1", "to": "cpu.GPIO2"},
    {"net": ["cpu.CS0", "cpu.GPIO3"]},
    {"net": ["cpu.SCLK", "cpu.GPIO4"]},
    {"net": ["cpu.SCL", "memory.SCL", "expander.SCL"]},
    {"net": ["cpu.SDA", "memory.SDA", "expander.SDA"]},
]
PATH = os.environ["PATH"] + ":/usr/sbin"
DEBIAN_PYTHON = "/usr/bin/python3"


class LinuxCase(Case):
    def execute(self, *command, flags=(), script=(), parts=PARTS, wires=WIRES, status=0):
        """Gives the lines that the program printed, and leaves the report in self.result."""
        self.write("board.yaml", board(parts, wires, *script))
        done = self.bitlane("exec", "board.yaml", "--json", *flags, "--", *command, status=status,
                            env={"PATH": PATH, "TMPDIR": str(self.dir)})
        self.assertEqual(list(self.dir.glob("bitlane-exec-*")), [])
        self.result = json.loads(done.stdout)
        return done.stderr.splitlines()

    def shell(self, text, **options):
        return self.execute("sh", "-ec", textwrap.dedent(text), **options)

    def python(self, text, **options):
        return self.execute(DEBIAN_PYTHON, "-Ic", textwrap.dedent(text), **options)

    def compile(self, source, *flags):
        self.tool("cc", "-O1", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "-pthread", *flags, source,
                  "-o", "client")
        return "./client"
