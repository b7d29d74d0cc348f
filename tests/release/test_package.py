"""The Debian package, unpacked far from the checkout."""

import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import outside_project
import surface
from harness import ROOT, Case, main


class Package(Case):
    @classmethod
    def setUpClass(cls):
        if not shutil.which("dpkg-shlibdeps"):
            raise unittest.SkipTest("dpkg-dev is not installed")
        folder = tempfile.TemporaryDirectory(prefix="bitlane-deb-")
        cls.addClassCleanup(folder.cleanup)
        subprocess.run(["cpack", "--config", ROOT / "build/CPackConfig.cmake", "-B", folder.name],
                       check=True, stdout=subprocess.DEVNULL)
        cls.deb, = Path(folder.name).glob("bitlane_*.deb")
        subprocess.run(["dpkg-deb", "-x", cls.deb, folder.name], check=True)
        cls.usr = Path(folder.name, "usr")
        cls.lib = next(cls.usr.glob("**/pkgconfig")).parent
        cls.examples = cls.usr / "share/bitlane/examples"
        cls.environment = {"PKG_CONFIG_LIBDIR": str(cls.lib / "pkgconfig"), "MANWIDTH": "100"}

    def test_the_main_job_runs(self):
        outside_project.run_main_job(self, self.usr / "bin/bitlane", self.examples)

    def test_exec_finds_its_library(self):
        card = self.examples / "linux"
        self.assertIn("PASS", self.tool(self.usr / "bin/bitlane", "exec", card / "card.yaml", "--",
                                        card / "bring-up.sh"))

    def test_it_depends_on_the_libraries_that_it_links(self):
        depends = self.tool("dpkg-deb", "-f", self.deb, "Depends")
        for name in ("libc6", "libcairo", "libjansson", "libkissfft", "libpcap", "libpng",
                     "libsndfile", "libuv", "libyaml", "libzip"):
            self.assertIn(name, depends)
        self.assertNotIn("-dev", depends)

    def test_it_holds_every_kind_of_file(self):
        for name in ("doc/bitlane/copyright", "doc/bitlane/docs/install.md",
                     "bitlane/hdl/gx3190.sv", "bitlane/hdl/fin24a.vhd",
                     "bitlane/drivers/bl_hotlink.c"):
            self.assertTrue((self.usr / "share" / name).is_file(), name)
        dynamic = self.tool("readelf", "-d", self.lib / "libbitlane.so", self.usr / "bin/bitlane",
                            *(self.lib / "bitlane").iterdir())
        self.assertIn("[libbitlane.so.1]", dynamic)
        self.assertNotRegex(dynamic, "RPATH|RUNPATH")

    def test_c_and_cpp_build_by_find_package(self):
        outside_project.build(self, self.examples / "firmware", f"-DCMAKE_PREFIX_PATH={self.usr}")
        self.assertEqual((self.dir / "out/program.txt").read_text(), str(self.usr / "bin/bitlane"))

    def test_c_and_cpp_build_by_pkg_config_shared_and_static(self):
        shared = self.tool("pkg-config", "--cflags", "--libs", "bitlane").split()
        static = self.tool("pkg-config", "--cflags", "--libs", "--static", "bitlane").split()
        static[static.index("-lbitlane")] = "-l:libbitlane.a"
        board = self.examples / "firmware/router-card.yaml"
        for compiler, source in (("cc", self.examples / "firmware/with_drivers.c"),
                                 ("c++", ROOT / "tests/release/outside/main.cpp")):
            for flags in ([*shared, f"-Wl,-rpath,{self.lib}"], static):
                self.tool(compiler, "-Wall", "-Wextra", "-Wpedantic", "-Werror", source, *flags)
                self.assertIn("PASS", self.tool("./a.out", board))

    def test_the_man_page_has_every_flag_and_no_fault(self):
        page = self.tool("man", "--warnings", "-E", "ascii", "-l",
                         self.usr / "share/man/man1/bitlane.1")
        self.assertNotIn("warning:", page)
        sections = dict(re.findall(r"^   bitlane (\w+)(.*?)(?=^ {0,3}\S)", page, re.M | re.S))
        for command, flags in surface.flags_by_command().items():
            self.assertEqual(re.findall(r"^ {7}(-[-\w]+)", sections[command], re.M), list(flags))

    def test_bash_completes(self):
        def offers(*words):
            script = self.usr / "share/bash-completion/completions/bitlane"
            return surface.completions(script, *words)

        self.assertEqual(offers("s"), ["sweep", "serve"])
        self.assertEqual(offers("parts", "as1"), ["as1160", "as1161"])
        self.assertEqual(offers("run", "exa"), [])
        for command, flags in surface.flags_by_command().items():
            self.assertEqual(offers(command, "x", "-"), ["--help", *flags])

    def test_zsh_completes(self):
        self.write("my-board.yaml", "")
        self.write(".zshrc", f"""
            fpath=({self.usr}/share/zsh/site-functions $fpath)
            autoload compinit && compinit -u -D
            finish() {{ print -r -- $BUFFER >> lines; BUFFER= }}
            zle -N finish && bindkey '^T' finish
            """)
        lines = {"sw": "sweep", "run --jun": "run --junit", "decode 1000": "decode 1000base-x",
                 "run --seed 1 my": "run --seed 1 my-board.yaml",
                 "eye --touchstone my": "eye --touchstone my-board.yaml"}
        keys = "".join(f"bitlane {typed}\t\x14" for typed in lines) + "exit"
        self.tool("zsh", "-fc", """zmodload zsh/zpty; zpty shell ZDOTDIR=. PS1=ready zsh -di
                  zpty -r shell text '*ready*'; zpty -w shell $1; zpty -r shell""", "zsh", keys)
        self.assertEqual([line.strip() for line in (self.dir / "lines").read_text().splitlines()],
                         [f"bitlane {line}" for line in lines.values()])


if __name__ == "__main__":
    main()
