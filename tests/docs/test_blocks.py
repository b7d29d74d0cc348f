"""Follows each page of the manual from top to bottom, in a scratch folder, as a reader would.

docs/architecture.md says what is done with each kind of block. The pages use the optimised build
as installed, so `make` comes first. To follow one page, name it: test_blocks.py docs/tutorial.md
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from harness import ROOT, main
from installed import InstalledCase
from manual import PAGES, blocks_of

NOT_RUN = re.compile(r"not run: \S.*")
FILE_NAME = re.compile(r"(?:#|/\*|//) ([\w-]+\.\w+)(?: \*/)?\n")
LANGUAGES = ("sh", "console", "yaml", "diff", "c", "cpp", "cmake", "verilog", "json", "text",
             "python")
# The project's own targets are what is running this test, so they are only shown to exist.
DRY_MAKE = 'make() { [ "$1" = -C ] || set -- -n -C "$CHECKOUT" "$@"; command make "$@"; }\n'
CHOSEN = [Path(name).resolve() for name in sys.argv[1:] if name.endswith(".md")]


def shows(shown, printed):
    """Whether the lines shown are all that was printed. `...` stands for any text or lines."""
    def squeezed(text):
        return " ".join(text.split())

    pattern = ".*".join(re.escape(squeezed(piece)) for piece in shown.split("..."))
    return re.fullmatch(pattern, squeezed(printed)) is not None


class Reader(InstalledCase):
    def start_afresh(self):
        self.setUp()
        self.board = self.saved = None
        shutil.copytree(ROOT / "examples", self.dir / "examples",
                        ignore=shutil.ignore_patterns("build"))
        (self.dir / "build").mkdir()
        (self.dir / "build" / "bitlane").symlink_to(self.prefix / "bin" / "bitlane")

    def shell(self, commands, may_fail=False):
        environment = dict(os.environ, PATH=f"{self.prefix / 'bin'}:{os.environ['PATH']}",
                           PKG_CONFIG_PATH=str(self.lib / "pkgconfig"),
                           LD_LIBRARY_PATH=str(self.lib),
                           CMAKE_PREFIX_PATH=str(self.prefix), HOME=str(self.dir), MAKEFLAGS="",
                           CHECKOUT=str(ROOT), PYTHONPATH=str(ROOT / "python"),
                           PYTHONDONTWRITEBYTECODE="1", PYTEST_PLUGINS="bitlane.testing",
                           BITLANE_LIBRARY=str(self.lib / "libbitlane.so"))
        done = subprocess.run(["bash", "-e", "-o", "pipefail", "-c", DRY_MAKE + commands],
                              cwd=self.dir, env=environment, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              errors="replace", timeout=240)
        self.assertTrue(may_fail or done.returncode == 0, f"{commands}\n{done.stdout[-4000:]}")
        return done.stdout

    def follow_console(self, text):
        self.assertTrue(text.startswith("$ "), "a console block opens with a prompt")
        for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
            printed = self.shell(command, may_fail=bool(shown.replace("...", "").strip()))
            self.assertTrue(not shown or shows(shown, printed), f"$ {command}\n{printed}")

    def follow_diff(self, text):
        before, after = ("".join(line[1:] for line in text.splitlines(True) if line[0] != left_out)
                         for left_out in "+-")
        content = self.saved.read_text()
        self.assertEqual(content.count(before), 1, f"{self.saved.name} needs this once:\n{before}")
        self.saved.write_text(content.replace(before, after))

    def follow(self, block, commands):
        self.assertIn(block.language, LANGUAGES, "give the fence a language; `text` is left alone")
        if block.remark:
            self.assertRegex(block.remark, NOT_RUN, "the only remark is 'not run: REASON'")
            return
        is_board = block.language == "yaml" and re.search(r"^bitlane: ", block.text, re.M)
        is_program = (block.language in ("c", "cpp") and "int main(" in block.text
                      or block.language == "python")
        named = block.language != "sh" and FILE_NAME.match(block.text)
        if named:
            self.saved = self.write(named[1], block.text.encode())
        if is_board:
            self.board = self.saved if named else self.write("board.yaml", block.text.encode())
        if named and named[1] in commands:
            return
        self.assertFalse(is_program, "name the program's file, and show how to build and run it")
        if is_board:
            self.assertIn("no findings", self.shell(f"bitlane run {self.board.name}"))
        elif block.language == "yaml" and block.text.startswith("- "):
            self.assertIsNotNone(self.board, "steps need a board above them")
            self.write("steps.yaml", block.text.encode())
            self.shell(f"bitlane check {self.board.name} --script steps.yaml")
        elif block.language == "c" and block.text.startswith("#include"):
            self.write("piece.c", block.text.encode())
            self.shell("cc -Wall -Werror -c piece.c $(pkg-config --cflags bitlane)")
        elif block.language == "sh":
            self.shell(block.text)
        elif block.language == "console":
            self.follow_console(block.text)
        elif block.language == "diff":
            self.follow_diff(block.text)

    def follow_all(self, blocks):
        self.start_afresh()
        commands = "".join(block.text for block in blocks
                           if block.language in ("sh", "console") and not block.remark)
        for block in blocks:
            try:
                self.follow(block, commands)
            except AssertionError as failure:
                self.fail(f"the block at line {block.line}: {failure}")

    def test_every_page_works_as_written(self):
        for page in CHOSEN or PAGES:
            with self.subTest(page=str(page.relative_to(ROOT))):
                self.follow_all(blocks_of(page.read_text()))

    def test_a_wrong_page_is_caught(self):
        board = "```yaml\nbitlane: 1\nparts: {a: {type: clock, rate: 1MHz}}\n```\n"
        self.follow_all(blocks_of(board + "```console\n$ echo one two\n... two\n```\n"))
        for page in ("```sh\nbitlane run absent.yaml\ntrue\n```", "```\nbitlane parts\n```",
                     "```console\n$ echo one two\none\n```", "```console\n$ false\n...\n```",
                     "```sh not run\nmake\n```", "```c\nint main(void) {}\n```",
                     "```sh\nmake no-such-target\n```", "```c\n#include <absent.h>\n```",
                     board.replace("clock", "cloak"), board + "```yaml\n- a.start: {}\n```"):
            with self.subTest(page=page), self.assertRaisesRegex(AssertionError, "block at line"):
                self.follow_all(blocks_of(page))


if __name__ == "__main__":
    main(argv=[word for word in sys.argv if not word.endswith(".md")])
