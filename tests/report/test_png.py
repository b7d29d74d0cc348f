"""Plots as PNG, whichever fonts the machine has."""

import os
import subprocess

from harness import BITLANE, Case, main
from pages import decode


class Png(Case):
    def draw(self, *arguments, **environment):
        done = subprocess.run([BITLANE, *arguments, "--plot", "plot.png"], cwd=self.dir,
                              env=dict(os.environ, **environment), capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        return decode((self.dir / "plot.png").read_bytes())

    def test_text_is_drawn_with_the_fonts_that_there_are_and_with_none(self):
        none = self.write("fonts.conf", f"<fontconfig><cachedir>{self.dir}</cachedir></fontconfig>")
        for environment in {}, {"FONTCONFIG_FILE": str(none)}:
            rows = self.draw("eye", "--rate", "1Gb/s", "--fr4", "10in", **environment)
            title = sum(min(row[at:at + 3]) < 160 for row in rows[:60] for at in range(0, 1500, 3))
            self.assertGreater(title, 150)
            self.assertEqual(set(rows[0]), {255})
            self.assertIn(bytes.fromhex("1F63C6"), b"".join(rows))

    def test_a_name_that_is_not_utf8_spoils_nothing(self):
        name = os.fsdecode(b"caf\xe9.yaml")
        self.write(name, """
            bitlane: 2
            params: {a: 1, b: 1}
            parts: {ref: {type: clock, rate: $(a)MHz, ppm: $b}}
            script: [wait: 1us]
            """)
        rows = self.draw("sweep", name, "--param", "a=1..2", "--param", "b=1..2")
        self.assertGreater(len(set(rows)), 20)


if __name__ == "__main__":
    main()
