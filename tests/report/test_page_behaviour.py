"""What a reader can do with the HTML report, in Chromium and in Firefox."""

import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from browser import LAPTOP, PHONE, Browser, Firefox
from harness import BITLANE, ROOT, main

# Five of twenty sinks are cut off, which is enough to fold parts and findings away.
CROWD = """
bitlane: 2
parts:
  source: {type: bit-source, rate: 100Mb/s}
  sink$(i): {each: {i: 0..19}, type: bit-sink}
wires: [{each: {i: 0..19}, from: source.out, to: sink$(i).in}]
script: [wait: 5us, {each: {i: 3..7}, fault: {at: sink$(i).in, cut: true}}, wait: 20us]
"""
RUNS = {"router": [ROOT / "examples/sdi-router.yaml", "--set", "trace=52in", "--set", "length=1ms"],
        "fail-over": [ROOT / "examples/hotlink-fail-over.yaml"],
        "crowd": ["crowd.yaml"]}

# Waits for two frames, so that the browser has laid the page out and scrolled.
SETTLED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(1))))"
IN_VIEW = """(element => {
    const box = element.getBoundingClientRect();
    const seen = document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2);
    return element.contains(seen) && box.left >= 0 && box.right <= innerWidth;
})"""
COVERED_MARKS = """(() => {
    const boxes = [...document.querySelectorAll('.mark i')].map(i => i.getBoundingClientRect())
        .filter(box => box.width);
    return boxes.filter((a, i) => boxes.slice(0, i).some(b => a.left < b.right - 1
        && b.left < a.right - 1 && a.top < b.bottom && b.top < a.bottom)).length;
})()"""


def setUpModule():
    global PAGES
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    PAGES = Path(folder.name)
    (PAGES / "crowd.yaml").write_text(CROWD)
    for name, arguments in RUNS.items():
        done = subprocess.run([BITLANE, "run", *arguments, "--html", name + ".html"], cwd=PAGES,
                              capture_output=True, text=True)
        assert done.returncode in (0, 1) and not done.stderr, done.stderr


class Behaviour:
    def open(self, name, size=LAPTOP, fragment=""):
        self.browser.resize(size)
        self.browser.open(PAGES / f"{name}.html", fragment)
        self.browser.evaluate(SETTLED)
        return self.browser.evaluate

    def test_the_first_screen_says_what_failed_and_what_to_set(self):
        for size in LAPTOP, PHONE:
            ask = self.open("router", size)
            for selector, text in ("a", "monitor.crc_errors == 0"), ("code", "--set eq=3"):
                self.assertTrue(ask(f"""[...document.querySelectorAll('.failures {selector}')]
                    .filter(element => element.innerText == '{text}').some({IN_VIEW})"""), text)
        self.assertNotIn("`", ask("document.body.innerText"))
        self.assertEqual(ask("""[...document.querySelectorAll('a[href]')]
            .map(a => a.getAttribute('href').slice(1))
            .filter(id => !document.getElementById(id))"""), [])

    def test_the_address_of_a_finding_lands_on_its_card_although_that_is_folded_away(self):
        address = self.open("crowd")("[...document.querySelectorAll('.finding h3 a')].pop().hash")
        self.assertEqual(address, "#sink7.link-down")
        ask = self.open("crowd", fragment=address)
        self.assertEqual(ask("document.querySelector(':target .where b').innerText"), "sink7")
        self.assertTrue(ask(f"{IN_VIEW}(document.querySelector(':target h3'))"))

    def test_each_loss_of_lock_is_seen_and_no_mark_is_covered(self):
        for size in LAPTOP, PHONE:
            ask = self.open("fail-over", size)
            self.assertEqual(ask("""[...document.querySelectorAll('.lanes b')]
                .filter(name => name.innerText == 'far' && name.offsetWidth)
                .flatMap(name => [...name.nextSibling.querySelectorAll('i.lock')])
                .map(mark => mark.className)"""), ["lock lost regained"] * 2)
            self.assertEqual(ask(COVERED_MARKS), 0)
            self.assertEqual(self.open("router", size)(COVERED_MARKS), 0)

    def test_a_phone_starts_at_the_failed_part_and_can_leave_it(self):
        ask = self.open("router", PHONE)
        board = "document.querySelector('.board')"
        ask(f"scrollBy(0, {board}.getBoundingClientRect().top - 100)")
        self.assertTrue(ask(f"{IN_VIEW}(document.querySelector('.spot[title^=monitor]'))"))
        self.assertGreater(ask(f"{board}.scrollLeft"), 100)
        ask(f"{board}.getAnimations().forEach(animation => animation.finish())")
        ask(f"{board}.scrollLeft = 0")
        ask(SETTLED)
        self.assertEqual(ask(f"{board}.scrollLeft"), 0)

    def test_a_phone_starts_a_waveform_at_its_moment_with_the_names_in_view(self):
        ask = self.open("router", PHONE)
        waves = "document.querySelector('.waves')"
        ask(f"scrollBy(0, {waves}.getBoundingClientRect().top - 100)")
        self.assertGreater(ask(f"{waves}.scrollLeft"), 100)
        self.assertTrue(ask(f"{IN_VIEW}({waves}.querySelector('.names'))"))
        left = ask(f"{waves}.querySelector('.moment').getBoundingClientRect().left")
        self.assertTrue(150 < left < ask("innerWidth"), left)

    def test_names_stay_while_a_table_scrolls(self):
        ask = self.open("crowd", PHONE)
        table = "document.querySelector('.counters .scroll')"
        ask(f"{table}.parentNode.open = true")
        ask(f"({table}.scrollIntoView({{block: 'center'}}), {table}.scrollLeft = 1e4)")
        self.assertGreater(ask(f"{table}.scrollLeft"), 100)
        self.assertTrue(ask(f"{IN_VIEW}({table}.querySelector('tbody th'))"))

    def test_the_keyboard_reaches_what_hovering_shows(self):
        ask = self.open("router")
        self.assertEqual(ask("[...document.querySelectorAll('[title]')]"
                             ".filter(element => element.tabIndex < 0).length"), 0)
        ask("document.querySelector('.board').focus()")
        tips = []
        for _ in range(12):
            self.browser.press_tab()
            tip, place = ask("""[document.activeElement.title,
                getComputedStyle(document.activeElement, '::after').position]""")
            self.assertEqual(place, "fixed")
            tips.append(tip)
        self.assertIn("ser.OUTA1 to xpt.SDI5\n52 in of FR4", tips)
        self.assertTrue(any("xpt: trace-mismatch" in tip for tip in tips), tips)

    def test_a_warning_has_one_colour(self):
        self.assertEqual(self.open("router")("""new Set([...document.querySelectorAll(
            '.failures .warn, .card.warn, .badge.warn, i.finding.warn')].map(element =>
            getComputedStyle(element).getPropertyValue('--tone'))).size"""), 1)
        self.assertEqual(self.browser.evaluate(
            "document.querySelectorAll('.events i.finding.warn').length"), 2)


class InChromium(Behaviour, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)


@unittest.skipUnless(shutil.which("firefox-esr"), "firefox-esr is not installed")
class InFirefox(Behaviour, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = Firefox()
        cls.addClassCleanup(cls.browser.close)


if __name__ == "__main__":
    main()
