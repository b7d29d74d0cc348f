"""CDRs on lines whose edges jitter and wander, and ppm faults on lines that chips have timed."""

import random
import re

from harness import Case, finding_ids, main
from real_edges import line_edges, prbs7, vcd

# K28.5 at negative disparity, D21.5, K28.5 at positive disparity and D10.2, first bit first.
CHARACTERS = [int(bit) for bit in "0011111010" "1010101010" "1100000101" "0101010101"]

HOTLINK = """
bitlane: 2
parts:
  osc: {type: clock, rate: 125MHz}
  cap: {type: capture, file: line.vcd}
  rx: {type: cyv15g0404dxb, lock_scale: 0.002, pins: {SPDSELA: high, INSELA: high}}
wires:
  - {from: osc.out, to: rx.REFCLKA}
  - {from: cap.line, to: rx.INA1}
script:
  - rx.reset: {}
  - rx.start: {channel: A}
  - wait: 7us
  - clear: rx
  - wait: 20us
"""

AS1161 = """
bitlane: 2
parts:
  osc: {type: clock, rate: RATE}
  cap: {type: capture, file: line.vcd}
  rx: {type: as1161, failsafe: true, pins: {PWDNN: high, REN: high, RCKRFN: high}}
  sink: {type: word-sink, width: 10, file: words.hex}
wires:
  - {from: osc.out, to: rx.REFCLK}
  - {from: cap.line, to: rx.RI}
  - {from: rx.ROUT, to: sink.data}
  - {from: rx.RCLK, to: sink.clk}
script:
  - until: {cond: cap.done == 1, timeout: 1ms}
"""

SINK = """
bitlane: 2
parts:
  cap: {type: capture, file: line.vcd}
  sink: {type: bit-sink, pattern: prbs7}
  MORE
wires:
  - WIRES
script:
  - until: {cond: cap.done == 1, timeout: 1ms}
  - wait: 1us
"""
DIRECT = SINK.replace("MORE", "").replace("WIRES", "{from: cap.line, to: sink.in}")


def jitter_ps(report):
    text = next(row["message"] for row in report["findings"] if row["id"] == "input-jitter")
    number, unit = re.search(r"has ([\d.]+) ([pn])s of jitter", text).groups()
    return float(number) * (1000 if unit == "n" else 1)


class Lines(Case):
    def record(self, *arguments, **options):
        self.write("line.vcd", vcd(line=line_edges(*arguments, **options)))

    def test_a_hotlink_takes_600_ps(self):
        for spread, ppm, wander in ((1, 0, (0, 1)), (300, 1400, (0, 1)), (595, -100, (0, 1)),
                                    (200, 0, (1000, 100e3)), (0, 100, (280, 2e6))):
            with self.subTest(spread=spread, ppm=ppm, wander=wander):
                self.record(CHARACTERS * 950, 1.25e9 * (1 + ppm / 1e6), spread, wander)
                report = self.run_board(HOTLINK)
                rx = report["parts"]["rx"]
                self.assertEqual(finding_ids(report), [], report["findings"])
                self.assertAlmostEqual(rx["rx_characters"], 2500, delta=5)
                self.assertEqual([rx["decode_errors"], rx["lock_losses"], rx["reframes"]], [0] * 3)

    def test_more_is_measured(self):
        self.record(CHARACTERS * 950, 1.25e9, 640)
        self.assertAlmostEqual(jitter_ps(self.run_board(HOTLINK, status=None)), 640, delta=30)

    def test_a_shut_eye_gives_no_lock(self):
        self.record(CHARACTERS * 950, 1.25e9, 790)
        self.assertEqual(finding_ids(self.run_board(HOTLINK, status=1)),
                         ["input-jitter", "link-down"])

    def test_a_wrong_rate_is_named(self):
        for rate in (1.256e9, 1.485e9):
            self.record(CHARACTERS * 950, rate, 100)
            report = self.run_board(HOTLINK, status=1)
            shown = re.search(r"gets ([\d.]+) Gb/s", str(report["findings"]))[1]
            self.assertAlmostEqual(float(shown), rate / 1e9, delta=0.002)

    def test_an_as1161_has_its_noise_margin_on_each_side(self):
        words = random.Random(1).choices(range(1024), k=500)
        frames = [0x01F] * 400 + words + [0x01F] * 8
        bits = [bit for word in frames for bit in (1, *(word >> n & 1 for n in range(10)), 0)]
        for megahertz, spread, too_much in ((20, 1550, False), (20, 1900, True),
                                            (66, 390, False), (66, 480, True)):
            with self.subTest(megahertz=megahertz, spread=spread):
                self.record(bits, 12e6 * megahertz * 0.98, spread)
                report = self.run_board(AS1161.replace("RATE", f"{megahertz}MHz"))
                self.assertEqual(finding_ids(report), ["input-jitter"] * too_much)
                got = [int(word, 16) for word in (self.dir / "words.hex").read_text().split()]
                self.assertEqual(got[got.index(words[0]):][:len(words)], words)
                if too_much:
                    self.assertAlmostEqual(jitter_ps(report) / spread, 1, delta=0.1)

    def test_a_sink_finds_any_rate(self):
        for rate, share in ((270e6, 0.7), (2.97e9, 0.3), (13e6, 0.01)):
            with self.subTest(rate):
                self.record(prbs7(6000), rate, share * 1e12 / rate, (1e12 / rate, rate / 20000))
                report = self.run_board(DIRECT)
                self.assertEqual(finding_ids(report), [])
                self.assertGreater(report["parts"]["sink"]["checked"], 5400)
                self.assertEqual(report["parts"]["sink"]["errors"], 0)

    def test_a_reclocker_takes_the_jitter_out(self):
        self.record(prbs7(6000), 1.485e9, 400)
        report = self.same_every_way(
            SINK.replace("MORE", "re: {type: reclocker, lock_time: 1us}").replace(
                "WIRES", "{from: cap.line, to: re.in}\n  - {from: re.out, to: sink.in}"))
        self.assertGreater(report["parts"]["sink"]["checked"], 4000)
        self.assertEqual(report["parts"]["sink"]["errors"], 0)

    def test_a_gx3190s_checker_recovers_the_line(self):
        self.record(prbs7(127) * 110, 270e6, 2000, start=100e6)
        report = self.run_board("""
            bitlane: 2
            parts:
              xtal: {type: clock, rate: 27MHz}
              cap: {type: capture, file: line.vcd}
              xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
            wires: [{from: xtal.out, to: xpt.REF_CLK_IN}, {from: cap.line, to: xpt.SDI3}]
            script: [xpt.start: {}, xpt.prbs: {input: 3, words: 26, invert: false}]
            """)
        self.assertEqual(finding_ids(report), [])

    def test_slices_change_nothing(self):
        self.record(prbs7(3000), 1e9, 780, (2000, 100e3))
        self.same_every_way(DIRECT, slices=("edge", "333ps", "37ns"))


PAIR = """
bitlane: FORMAT
parts:
  osc: {type: clock, rate: 150MHz}
  ser: {type: cyv15g0404dxb, lock_scale: 0.002, pins: {SPDSELA: high}}
  des: {type: cyv15g0404dxb, lock_scale: 0.002, pins: {SPDSELA: high, INSELA: high}}
  source: SOURCE
wires:
  - {from: osc.out, to: [ser.REFCLKA, des.REFCLKA, source.clk]}
  - {from: source.data, to: ser.TXWORDA}
  - {from: ser.OUTA1, to: des.INA1}
script:
  - ser.reset: {}
  - des.reset: {}
  - ser.start: {channel: A}
  - des.start: {channel: A, rxclock: refclk}
  - wait: 10us
  - clear: des
  - fault: {at: PIN, ppm: PPM, for: 100us}
  - wait: 120us
"""


class PpmFaults(Case):
    def run_pair(self, pin, ppm, source="{type: ethernet-source, paused: true}", status=0,
                 number=2):
        return self.run_board(PAIR.replace("PIN", pin).replace("PPM", str(ppm)).replace(
            "SOURCE", source).replace("FORMAT", str(number)), status=status)

    def test_the_elasticity_buffer_makes_up_for_the_offset(self):
        # 1000 ppm of the 15,000 characters in 100 us.
        for pin, ppm, deleted, inserted in (("ser.OUTA1", 1000, 15, 0), ("des.INA1", -1000, 0, 15)):
            for number in (1, 2):
                with self.subTest(pin=pin, format=number):
                    report = self.run_pair(pin, ppm, number=number)
                    des = report["parts"]["des"]
                    self.assertEqual(finding_ids(report), [])
                    self.assertEqual([des["decode_errors"], des["lock_losses"]], [0, 0])
                    self.assertAlmostEqual(des["deleted"], deleted, delta=1)
                    self.assertAlmostEqual(des["inserted"], inserted, delta=1)

    def test_with_no_framing_character_it_overflows(self):
        self.write("words.hex", "100\n" * 1400 + "055\n" * 20000)
        report = self.run_pair("ser.OUTA1", 1000, "{type: word-source, width: 10, file: words.hex}",
                               status=1)
        self.assertEqual(finding_ids(report), ["elasticity-error"])
        self.assertIn("overflowed: the line is +1000 ppm", report["findings"][0]["message"])

    def test_the_source_moves_too_although_the_sender_is_still_off(self):
        fault = "  - fault: {at: des.INA1, ppm: 1000}\n"
        board = re.sub("  - fault: .*\n", "", PAIR).replace("script:\n", "script:\n" + fault)
        report = self.run_board(board.replace("FORMAT", "2").replace(
            "SOURCE", "{type: ethernet-source}"))
        self.assertEqual(finding_ids(report), [])
        self.assertGreater(report["parts"]["des"]["deleted"], 10)

    def test_the_receiver_keeps_a_clock_that_it_shares(self):
        board = PAIR.replace("PIN", "des.INA1").replace("PPM", "1000").replace(
            "SOURCE", "{type: ethernet-source}").replace("FORMAT", "2")
        buffered = board.replace("osc.out", "buffer.out").replace(
            "wires:", "  buffer: {type: gate, op: not}\nwires:\n  - {from: osc.out, to: buffer.a}")
        looped_back = re.sub(r"  ser: .*\n|  - ser\..*\n|ser.REFCLKA, ", "", board).replace(
            "ser.", "des.")
        for text in (buffered, looped_back):
            report = self.same_every_way(text, slices=("3us",))
            self.assertEqual(finding_ids(report), [])
            self.assertAlmostEqual(report["parts"]["des"]["deleted"], 15, delta=1)
            self.assertEqual(report["parts"]["des"]["decode_errors"], 0)

    def test_a_gx3190s_generator_moves(self):
        report = self.run_board("""
            bitlane: 2
            parts:
              xtal: {type: clock, rate: 27MHz}
              xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
              sink: {type: bit-sink, pattern: prbs7}
            wires: [{from: xtal.out, to: xpt.REF_CLK_IN}, {from: xpt.MON0, to: sink.in}]
            script:
              - xpt.start: {}
              - xpt.generate: {rate: 270Mb/s}
              - xpt.route: {input: 288, output: 288}
              - wait: 2us
              - clear: sink
              - fault: {at: sink.in, ppm: 1000}
              - wait: 100us
            """)
        self.assertEqual([finding_ids(report), report["parts"]["sink"]["errors"]], [[], 0])
        self.assertAlmostEqual(report["parts"]["sink"]["checked"], 27027, delta=1)

    def test_beyond_the_range_lock_is_lost(self):
        for number in (1, 2):
            report = self.run_pair("des.INA1", 3000, status=1, number=number)
            self.assertEqual(finding_ids(report), ["rate-mismatch"])
            self.assertEqual(report["parts"]["des"]["lock_losses"], 1)


if __name__ == "__main__":
    main()
