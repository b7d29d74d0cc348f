"""The HTML report in headless Chromium: on a laptop and a phone, light and dark."""

import os
import subprocess

from browser import LAPTOP, PHONE, Browser
from harness import BITLANE, ROOT, Case, main

CONTRAST = """(() => {
    const light = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(c => (c / 255) ** 2.2)
        .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
    const paper = light(getComputedStyle(document.querySelector('.card')).backgroundColor);
    const inks = [...document.querySelectorAll('h1, h3, dt, dd, .pill, .message, .aside, time')]
        .map(element => light(getComputedStyle(element).color));
    return [paper, Math.min(...inks.map(ink => Math.max(ink / paper, paper / ink)))];
})()"""

DIAGRAM_FAULTS = """(() => {
    const all = (root, selector) => [...root.querySelectorAll(selector)];
    const box = element => element.getBoundingClientRect();
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom - 1
        && b.top < a.bottom - 1;
    const faults = [], blocks = all(document, '.block');
    const frames = blocks.map(block => box(all(block, 'rect').pop()));
    blocks.forEach((block, i) => {
        const texts = all(block, ':scope > text');
        if (frames.some((frame, j) => j < i && meet(frame, frames[i])))
            faults.push('overlap: ' + texts[0].textContent);
        for (const text of texts) {
            if (box(text).left < frames[i].left || box(text).right > frames[i].right
                || texts.some(other => other != text && meet(box(text), box(other))))
                faults.push('crowded: ' + text.textContent);
        }
    });
    for (const path of all(document, '.wire path:not(.tip)')) {
        for (let along = 3; along < path.getTotalLength(); along += 5) {
            const {x, y} = path.getPointAtLength(along).matrixTransform(path.getScreenCTM());
            if (frames.some(frame => meet(frame, {left: x, right: x, top: y, bottom: y})))
                faults.push('through a block: ' + path.parentNode.textContent);
        }
    }
    return blocks.length ? faults : ['no blocks'];
})()"""


class InChromium(Case):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def open(self, name):
        self.browser.emulate(LAPTOP, "light")
        self.assertEqual(self.browser.open(self.dir / name), [], "the page is not self-contained")
        return self.browser.evaluate

    def test_the_demo_and_its_report(self):
        story = subprocess.run([ROOT / "tools" / "demo.sh", self.dir], text=True, check=True,
                               env=dict(os.environ, BITLANE=BITLANE), stdout=subprocess.PIPE).stdout
        self.assertRegex(story, r"(?s)PASS.*eye closed.*input-jitter.*FAIL.*eq=3.*PASS.*"
                                r"damaged\.html\n$")
        ask = self.open("damaged.html")
        self.assertEqual(ask("[...document.querySelectorAll('h2')].map(h => h.innerText)"),
                         ["Board", "Findings", "First errors", "Pictures", "Eyes", "Expectations",
                          "Switches", "Timeline", "Counters"])
        self.assertEqual(ask("[...document.images].map(image => image.naturalWidth > 90)"),
                         [True] * 3)
        for wanted in ("FAIL", "--set trace=52in", "DAMAGED", "GX3190, Table 4-1", "Set it to 3",
                       "52 in of FR4"):
            self.assertIn(wanted, ask("document.body.innerText"))
        self.assertEqual(ask(DIAGRAM_FAULTS), [])
        for size in LAPTOP, PHONE:
            for scheme in "light", "dark":
                self.browser.emulate(size, scheme)
                self.assertEqual(ask("document.documentElement.scrollWidth"), size[0])
                paper, contrast = ask(CONTRAST)
                self.assertEqual(paper > 0.5, scheme == "light")
                self.assertGreater(contrast, 4.5)
        visible = "[...document.querySelectorAll('.events li.host')].some(li => li.offsetHeight)"
        self.assertTrue(ask(visible))
        ask("document.getElementById('show-host').click()")
        self.assertFalse(ask(visible))

    def test_a_board_with_loops_is_drawn_cleanly(self):
        self.bitlane("run", ROOT / "examples" / "jtag" / "chain.yaml", "--for", "1us",
                     "--html", "report.html", status=None)
        self.assertEqual(self.open("report.html")(DIAGRAM_FAULTS), [])

    def test_users_text_stays_text(self):
        name = "<script>'\"><img src=x onerror=alert(1)>&amp;"
        board = self.write(name + ".yaml", """
            bitlane: 1
            params: {file: ""}
            parts: {sink: {type: sdi-sink, file: $file}}
            script: [wait: 1us, expect: sink.frames == 0]
            """)
        self.bitlane("run", board, "--set", f"file={name}.y4m", "--html", "report.html",
                     status=None)
        ask = self.open("report.html")
        self.assertEqual(ask("document.querySelectorAll('script, img, [onerror]').length"), 0)
        for place in "title", "h1", "header code", ".events":
            self.assertIn(name, ask(f"document.querySelector('{place}').textContent"))
        self.assertEqual(ask("document.querySelector('.checks small').title"), str(board))


if __name__ == "__main__":
    main()
