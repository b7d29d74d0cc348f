"""bitlane eye --trace, on traces that are made here with known jitter."""

import json
import math
import random
import xml.etree.ElementTree as xml

from harness import Case, main

PS = 1e-12
UI = 800 * PS
EYE = ("eye", "--rate", "1.25Gb/s", "--trace")


def trace(bits=4000, rj=8, dcd=0, isi=0, tone=0, dj=0, spread=0, noise=0):
    """Jitter is in ps, and the rate is 100 ppm low. The swing is 800 mV about 1.2 V."""
    chance = random.Random(2)
    edges, last, before = [], 0, 0
    for n in range(bits):
        bit = chance.getrandbits(1)
        if bit != last:
            late = (chance.gauss(0, rj) + (bit - 0.5) * dcd + ((last == before) - 0.5) * isi
                    + tone / 2 * math.sin(2 * math.pi * 20e6 * n * UI)
                    + (chance.getrandbits(1) - 0.5) * dj)
            edges.append((n * UI * (1.0001 + spread * n / bits / 2) + late * PS, bit))
        before, last = last, bit
    rows, nearest = ["Time (s),CH1,CH2"], 0
    for i in range(int(bits * 6.7)):
        time = i * UI / 6.7
        while nearest + 1 < len(edges) and time > (edges[nearest][0] + edges[nearest + 1][0]) / 2:
            nearest += 1
        at, bit = edges[nearest]
        volts = 1.2 + 0.4 * (2 * bit - 1) * math.erf((time - at) / (0.25 * UI))
        rows.append(f"{time - 1e-6:.4e},{volts + chance.gauss(0, noise):.4f},0")
    return "\r\n".join(rows).encode()


class Traces(Case):
    def measure(self, content, *flags, status=0):
        return json.loads(self.bitlane(*EYE, self.write("scope.csv", content), "--json", *flags,
                                       status=status).stdout)

    def assert_parts(self, report, **picoseconds):
        for name in ("data_dependent", "duty_cycle", "periodic", "uncorrelated", "random_rms"):
            self.assertAlmostEqual(report["jitter"][f"{name}_s"] / PS, picoseconds.get(name, 0),
                                   delta=0.1 * picoseconds[name] if name in picoseconds else 3,
                                   msg=name)

    def test_random_jitter_alone_closes_14_sigma(self):
        report = self.measure(trace())
        self.assert_parts(report, random_rms=8)
        self.assertAlmostEqual(report["eye_width_ui"], 1 - 14 * 8 / 800, delta=0.008)
        self.assertAlmostEqual(report["bit_rate"] / 1.25e9, 0.9999, delta=1e-5)
        self.assertAlmostEqual(report["amplitude_v"], 0.8, delta=0.01)
        self.assertEqual((report["ber"], report["warnings"]), (0, []))

    def test_each_part_is_found_among_the_others(self):
        report = self.measure(trace(dcd=40, isi=70, tone=50), "--plot", "eye.svg")
        self.assert_parts(report, random_rms=8, duty_cycle=40, data_dependent=70, periodic=50)
        self.assertAlmostEqual(report["jitter"]["periodic_hz"], 20e6, delta=0.05e6)
        text = "|".join(xml.parse(self.dir / "eye.svg").getroot().itertext())
        for label in ["scope.csv", "Measured eye", "Bathtub", "Edges", "periodic"]:
            self.assertIn(label, text)
        modelled = json.loads(self.bitlane(*EYE[:3], "--fr4", "1in", "--json").stdout)
        self.assertEqual(report["jitter"].keys(), modelled["jitter"].keys())
        self.assert_parts(self.measure(trace(dj=60)), random_rms=8, uncorrelated=60)

    def test_a_spreading_clock_is_followed(self):
        """Against a steady clock, these edges would stray by a quarter of a bit."""
        report = self.measure(trace(spread=0.0005))
        self.assertGreater(report["eye_width_ui"], 0.82)

    def test_a_simulators_uneven_steps_keep_their_jitter(self):
        chance = random.Random(4)
        times = [n * UI + chance.gauss(0, 20 * PS) for n in range(3000)]
        bits = [chance.getrandbits(1) for _ in times]
        report = self.measure("".join(
            f"{time:.13f},{bits[n - 1]}\n{time + 50 * PS:.13f},{bits[n]}\n"
            for n, time in enumerate(times)))
        self.assert_parts(report, random_rms=20)

    def test_noise_takes_height_and_limits_fail(self):
        noisy = trace(rj=0, noise=0.02)
        report = self.measure(noisy, "--min-width", "0.9", status=1)
        self.assertAlmostEqual(report["eye_height_v"], 0.8 - 14 * 0.02, delta=0.04)
        self.measure(trace(rj=80), "--max-ber", "1e-9", status=1)

    def test_what_cannot_be_measured_says_why(self):
        path = self.write("scope.csv", trace(bits=600))
        self.assertIn("only", self.bitlane(*EYE, path).stderr)
        self.assertRegex(self.bitlane("eye", "--rate", "2.5Gb/s", "--trace", path).stderr,
                         "multiple of 2 bits; its rate may be 1.2")
        self.refused("eye", "--rate", "1Gb/s", "--trace", path, saying="do not fit a clock")
        self.refused(*EYE, path, "--column", "CH2", saying="never changes")
        self.refused(*EYE, path, "--fr4", "1in", saying="--fr4: is for a modelled link")
        self.refused(*EYE, self.write("few.csv", trace(bits=30)), saying="at least 32")
        self.refused("eye", "--rate", "20Mb/s", "--trace",
                     self.outside("data/recordings/keysight.csv"), saying="has 6 edges")


if __name__ == "__main__":
    main()
