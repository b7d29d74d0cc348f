"""The script and the tool in examples/linux."""

import json
from pathlib import Path

from harness import BITLANE, ROOT, Case, main

SOURCE = ROOT / "examples" / "linux"
XPTCTL = Path(BITLANE).parent / "examples" / "linux" / "xptctl"


class LinuxCard(Case):
    def on_card(self, commands, script="[]", status=0):
        self.write("script.yaml", f"script: {script}\n")
        done = self.bitlane("exec", SOURCE / "card.yaml", "--json", "--script", "script.yaml", "--",
                            "sh", "-ec", commands, status=status,
                            env={"XPTCTL": str(XPTCTL), "SOURCE": str(SOURCE)})
        return done.stderr, json.loads(done.stdout)

    def assert_video_arrived(self, report):
        self.assertEqual(report["findings"], [])
        self.assertGreater(report["parts"]["monitor"]["lines"], 100)
        self.assertEqual(report["parts"]["monitor"]["crc_errors"], 0)

    def test_a_script_of_debians_tools_brings_it_up(self):
        self.assert_video_arrived(self.on_card('"$SOURCE/bring-up.sh"')[1])

    def test_the_tool_sets_and_shows_routes(self):
        printed, report = self.on_card("""
            "$XPTCTL" reset; "$XPTCTL" probe; "$XPTCTL" -s 7000000 route 200=5 201=6 7=6
            "$XPTCTL" route 7=off; "$XPTCTL" show; sleep 0.005""")
        self.assertEqual(printed.split("\n"), ["The GX3190 answers.", "200=5", "201=6", ""])
        self.assert_video_arrived(report)

    def test_the_tool_may_probe_straight_after_power_up(self):
        printed, report = self.on_card('"$XPTCTL" probe', status=None)
        self.assertEqual(printed, "The GX3190 answers.\n")
        self.assertNotIn("not-ready", [finding["id"] for finding in report["findings"]])

    def test_a_script_beside_the_tool_cuts_a_feed_and_sees_the_change(self):
        script = """
          - until: {cond: monitor.locked == 1, timeout: 50ms}
          - fault: {at: xpt.SDI5, cut: true}
          - until: {cond: monitor.locked == 0, timeout: 50ms}
          - set: {cpu.GPIO8: 1}
          - until: {cond: monitor.locked == 1, timeout: 50ms}
          - clear: monitor
          - wait: 5ms"""
        _, report = self.on_card("""
            "$XPTCTL" reset; "$XPTCTL" route 200=5; gpiomon -n 1 0 8; "$XPTCTL" route 200=6""",
                                 script)
        self.assert_video_arrived(report)

    def test_the_tool_says_what_is_wrong(self):
        printed, _ = self.on_card("""
            gpioset --mode=signal 0 9=0 &
            sleep 0.0001
            for words in '-d /dev/spidev0.1 route 200=5' '-d /dev/spidev1.0 show' '-r 9 reset' \\
                    '-d /dev/null show' 'route 200=200' '-s 25000000 probe'; do
                "$XPTCTL" $words || echo $?
            done""", status=None)
        self.assertRegex(printed, r"(?s)no GX3190 answers on /dev/spidev0.1.*\n1\n"
                         r".*cannot open /dev/spidev1.0: No such file.*\n1\n"
                         r".*RESET line of gpiochip0: .*busy\n1\n"
                         r".*cannot set SPI mode 0 on /dev/null.*\n1\n"
                         r".*'200=200' is no route.*\n2\n.*SPI rate must be.*\n1\n$")


if __name__ == "__main__":
    main()
