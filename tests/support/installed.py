"""Tests of an installed Bitlane, which is build/'s, and of the bridge that is under test."""

import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import BITLANE, ROOT, Case


class InstalledCase(Case):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="bitlane-prefix-")
        cls.addClassCleanup(folder.cleanup)
        cls.prefix = Path(folder.name)
        subprocess.run(["cmake", "--install", ROOT / "build", "--prefix", cls.prefix], check=True,
                       stdout=subprocess.DEVNULL)
        cls.lib = next(cls.prefix.glob("**/pkgconfig")).parent
        cls.modules = cls.prefix / "share/bitlane/hdl"
        cls.environment = dict(PKG_CONFIG_PATH=str(cls.lib / "pkgconfig"), MAKEFLAGS="",
                               LD_LIBRARY_PATH=f"{cls.lib}:{cls.lib / 'bitlane'}")

    def sources(self, text, suffix, modules):
        for name in modules:
            if not (self.dir / (name + suffix)).exists():
                shutil.copy(self.modules / (name + suffix), self.dir)
        head = "`timescale 1ns / 1ps\n" if suffix == ".sv" else ""
        return [name + suffix for name in modules] + [self.write("tb" + suffix, head + text)]

    def icarus(self, text, *modules, succeeds=True):
        self.tool("iverilog", "-g2012", "-L", self.lib / "bitlane", "-m", "bitlane", "-s", "tb",
                  *self.sources(text, ".sv", modules))
        return self.tool("vvp", "-n", "a.out", succeeds=succeeds)

    def build_with_verilator(self, text, *modules):
        self.tool("verilator", "--binary", "--top", "tb", "-Wno-lint", "--output-split", "0",
                  "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", "-LDFLAGS",
                  f"-L{self.lib / 'bitlane'} -lbitlane_hdl", *self.sources(text, ".sv", modules))

    def verilator(self, text, *modules):
        self.build_with_verilator(text, *modules)
        return self.tool("obj_dir/Vtb")

    def ghdl(self, text, *modules, succeeds=True):
        self.tool("ghdl", "-a", "--std=08", *self.sources(text, ".vhd", modules))
        return self.tool("ghdl", "--elab-run", "--std=08", "tb", succeeds=succeeds)

    def report(self, name):
        return json.loads((self.dir / f"{name}.json").read_text())


class SimulatorCase(InstalledCase):
    """The simulators load the libraries from beside $BITLANE, with their sanitizers if any."""

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        built = Path(BITLANE).parent / "hdl"
        for library in ("bitlane.vpi", "libbitlane_hdl.so"):
            shutil.copy(built / library, (cls.lib / "bitlane" / library).resolve())
        needs = subprocess.run(["ldd", built / "bitlane.vpi"], check=True, capture_output=True,
                               text=True).stdout
        cls.runtime = re.search(r"libasan\S* => (\S+)", needs)

    def tool(self, *command, **options):
        if not self.runtime or command[0] == "verilator":
            return super().tool(*command, **options)
        # The runtime must be loaded first. The simulators do not free their own memory.
        log = super().tool("env", f"LD_PRELOAD={self.runtime[1]}", "ASAN_OPTIONS=detect_leaks=0",
                           *command, **options)
        self.assertNotRegex(log, "AddressSanitizer|runtime error:")
        return log
