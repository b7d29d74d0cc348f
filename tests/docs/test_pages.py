"""The manual's links lead somewhere, and its generated pages and lists are up to date."""

import re
import sys

from harness import BITLANE, ROOT, Case, main
from manual import PAGES, prose_of

sys.path.append(str(ROOT / "tools"))
import part_pages  # noqa: E402

SOURCE_PATH = re.compile(r"`((?:bench|cli|docs|drivers|examples|python|src|tests|tools)/[\w./-]*)`")


def anchors_of(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Pages(Case):
    def test_links_and_anchors_resolve(self):
        broken = []
        for page in PAGES:
            prose = re.sub(r"`[^`]*`", "", prose_of(page.read_text()))
            for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
                target = page.parent / path if path else page
                if not target.exists() or (anchor and anchor not in anchors_of(target)):
                    broken.append(f"{page.relative_to(ROOT)}: {path}#{anchor}")
        self.assertEqual(broken, [])

    def test_the_files_that_pages_name_exist(self):
        self.assertEqual([f"{page.relative_to(ROOT)}: {path}" for page in PAGES
                          if page.name != "install.md"  # its paths are under the prefix
                          for path in SOURCE_PATH.findall(prose_of(page.read_text()))
                          if not (ROOT / path).exists()], [])

    def test_generated_pages_match_the_part_tables(self):
        made = part_pages.pages(BITLANE)
        stale = [str(path.relative_to(ROOT)) for path in {*made, *ROOT.glob("docs/parts/*.md")}
                 if not path.exists() or path.read_text() != made.get(path)]
        self.assertEqual(sorted(stale), [], "these are stale: run `make docs`")

    def test_every_finding_id_is_listed(self):
        ids = re.findall(r'X\(\w+, "([\w-]+)"', (ROOT / "src" / "base" / "finding.h").read_text())
        self.assertEqual(set(ids), anchors_of(ROOT / "docs" / "findings.md") - {"findings"})

    def test_every_command_and_flag_is_described(self):
        manual = "".join(page.read_text() for page in PAGES)
        commands = re.findall(r"^  (\w+)  ", self.bitlane("--help").stdout, re.M)
        self.assertIn("run", commands)
        for command in commands:
            self.assertIn(f"`{command}`", (ROOT / "docs" / "commands.md").read_text())
            flags = re.findall(r"^  (-[\w-]+)", self.bitlane(command, "--help").stdout, re.M)
            self.assertEqual([flag for flag in flags if not re.search(flag + r"[ `]", manual)], [])


if __name__ == "__main__":
    main()
