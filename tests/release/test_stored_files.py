"""Files that each release read or wrote still open, and mean the same."""

import json
import shutil
from pathlib import Path

from harness import Case, main
from surface import STORED

# Words for people, and timings, may change between releases.
FREE = {"wall_s", "message", "reference", "reason", "text", "notes", "channel"}


class Stored(Case):
    FOLDER = STORED

    def setUp(self):
        super().setUp()
        shutil.copytree(self.FOLDER, self.dir, dirs_exist_ok=True)

    def assert_holds(self, new, old, place="report"):
        """Every stored field is there with its type. Verdicts and checked values are equal."""
        if isinstance(old, dict):
            for key in old:
                self.assertIn(key, new, place)
                if key not in FREE:
                    self.assert_holds(new[key], old[key], f"{place}.{key}")
        elif isinstance(old, list):
            self.assertEqual(len(new), len(old), place)
            for new_item, old_item in zip(new, old):
                self.assert_holds(new_item, old_item, place)
        elif type(old) in (int, float) and not place.endswith((".bitlane", ".actual", ".line")):
            self.assertIn(type(new), (int, float), place)
        else:
            self.assertEqual(new, old, place)


class Release10(Stored):
    def test_a_board_and_its_register_map_give_the_stored_report(self):
        report = self.run_board(self.dir / "board.yaml", "--transactions")
        self.assertTrue(report["ok"])
        self.assert_holds(report, json.loads((self.dir / "report.json").read_text()))
        self.assertRegex(str(report["transactions"]), "(?i)0xCC8")

    def test_a_sweep_folder_merges_and_resumes(self):
        merged = json.loads(self.bitlane("merge", "sweep", "--json", status=1).stdout)
        self.assertEqual([(point["params"]["trace"], point["ok"]) for point in merged["points"]],
                         [("4in", True), ("60in", False)])
        resumed = self.bitlane("sweep", "board.yaml", "--param", "trace=4in,60in", "--out", "sweep",
                               "--json", status=1)
        self.assertEqual(json.loads(resumed.stdout), merged)


class Release11(Stored):
    FOLDER = STORED / "1.1"

    def stored_report(self):
        return json.loads((self.dir / "report.json").read_text())

    def test_a_board_gives_the_stored_report_with_its_card_as_stored_and_imported_again(self):
        stored = self.stored_report()
        del stored["coverage"]  # later releases add rules
        self.assertTrue(stored["ok"])
        self.assert_holds(self.run_board(Path("board.yaml")), stored)
        self.bitlane("import", "card.csv", "--map", "card.map", "-o", "card.yaml")
        self.assert_holds(self.run_board(Path("board.yaml")), stored)

    def test_a_channel_keeps_the_names_of_its_nets(self):
        stored = json.loads((self.dir / "report-with-nets.json").read_text())
        self.assertEqual(stored["channels"]["U101.in"]["nets"], ["SDI_IN1"])
        self.assert_holds(self.run_board(Path("board.yaml")), stored)

    def test_coverage_opens_whole_and_merges_with_new(self):
        stored = self.stored_report()["coverage"]
        opened = json.loads(self.bitlane("coverage", "report.json", "--json").stdout)
        self.assert_holds(opened["coverage"], stored)
        self.write("new.json", json.dumps(self.run_board(Path("board.yaml"), "--coverage")))
        merged = json.loads(self.bitlane("coverage", "report.json", "new.json", "--json").stdout)
        self.assertEqual(merged["coverage"]["runs"], 2)

    def test_a_sweep_folder_merges_with_its_coverage(self):
        merged = json.loads(self.bitlane("merge", "sweep", "--json", status=1).stdout)
        self.assertEqual([(point["params"]["cable"], point["ok"]) for point in merged["points"]],
                         [("80m", True), ("400m", False)])
        self.assertEqual(merged["coverage"]["runs"], 2)


if __name__ == "__main__":
    main()
