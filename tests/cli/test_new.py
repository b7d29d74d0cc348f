"""`bitlane new` writes boards that work, and never overwrites a file."""

import json
import re

from harness import ROOT, Case, main

MODELINE = "# yaml-language-server: $schema=bitlane.schema.json\n"


class New(Case):
    def test_every_template_passes_as_it_is_written(self):
        names = re.findall(r"^  (\S+)", self.bitlane("new").stdout, re.M)
        self.assertLessEqual({"sdi", "asi", "ethernet", "fc", "prbs", "as116x", "fin24a",
                              "channel", "jtag", "firmware"}, set(names))
        names.remove("part")  # it must be built first, as in plugins/test_hosts.py
        names.remove("card")  # examples/test_card.py has it
        for name in names:
            with self.subTest(name):
                self.bitlane("new", name, f"my boards/{name}")
                board, = (self.dir / "my boards" / name).glob("*.yaml")
                self.assertTrue(board.read_text().startswith(MODELINE + "# "))
                self.assertNotIn("examples/", board.read_text())
                self.assertIn("definitions", json.loads(
                    board.with_name("bitlane.schema.json").read_text()))
                shorter = ["--set", "length=5us"] if name == "router" else []
                report = self.run_board(board, "--html", board.with_name("report.html"), *shorter)
                self.assertTrue(report["expectations"] or name == "firmware")

    def test_the_firmware_is_the_example_that_the_build_tests(self):
        self.bitlane("new", "Firmware")
        for path in (ROOT / "examples" / "firmware").glob("*.[ch]"):
            self.assertEqual((self.dir / path.name).read_text(), path.read_text())
        self.assertTrue((self.dir / "CMakeLists.txt").exists())

    def test_one_file_in_the_way_means_that_nothing_is_written(self):
        mine = self.write("openocd.cfg", "mine")
        self.refused("new", "jtag", saying="openocd.cfg already exists")
        self.assertEqual((list(self.dir.iterdir()), mine.read_text()), ([mine], "mine"))

    def test_a_second_board_shares_the_folder_and_its_schema(self):
        schema = self.write("bitlane.schema.json", "{}")
        self.assertIn("bitlane run sdi-router.yaml", self.bitlane("new", "sdi").stdout)
        self.bitlane("new", "asi", ".")
        self.assertEqual(schema.read_text(), "{}")

    def test_mistakes(self):
        self.write("file", "")
        self.refused("new", "ethernt", saying="did you mean 'ethernet'")
        self.refused("new", "sdi", "file", saying="file/sdi-router.yaml")
        self.refused("new", "sdi", "", saying="empty")


if __name__ == "__main__":
    main()
