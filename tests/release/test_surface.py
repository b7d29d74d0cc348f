"""Nothing that a release offered vanishes, and nothing is offered by accident."""

import re

import c_surface
import surface
from harness import Case, main


class Surface(Case):
    def test_the_product_matches_the_list(self):
        built, listed = surface.built(), surface.listed()
        with self.subTest("vanished"):
            self.assertEqual(sorted(listed - built), [], "users rely on these: bring them back")
        with self.subTest("unlisted"):
            self.assertEqual(sorted(built - listed), [],
                             "if these are to stay for ever, run `make surface`")

    def test_the_library_exports_what_its_headers_declare(self):
        headers = "".join(header.read_text() for header in c_surface.LIBRARY_HEADERS)
        declared = set(re.findall(r"^BL_API [^(]*?(\w+)\(", headers, re.M))
        self.assertEqual({line.split()[-1] for line in c_surface.exported_symbols()
                          if " libbitlane.so " in line},
                         declared - {"bl_firmware_main"})  # firmware defines that one


if __name__ == "__main__":
    main()
