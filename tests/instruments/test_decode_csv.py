import json
import random

from harness import Case, main


class DecodeCsv(Case):
    def setUp(self):
        super().setUp()
        self.payload = random.Random(3).randbytes(150)
        self.write("in.hex", "1BC\n" * 4 + "".join(f"{byte:03X}\n" for byte in self.payload)
                   + "1BC\n" * 2)
        self.bitlane("encode", "8b10b", "in.hex", "-o", "line.hex")
        self.words = [int(word, 16) for word in (self.dir / "line.hex").read_text().split()]

    def decodes(self, text, *flags):
        self.write("in.csv", text.encode())
        report = json.loads(self.bitlane("decode", "8b10b", "in.csv", "-o", "out.bin", "--json",
                                         *flags).stdout)
        self.assertEqual((self.dir / "out.bin").read_bytes(), self.payload)
        self.assertEqual(report["counters"]["code_errors"], 0)

    def trace(self, ppm=3000):
        """1.25 Gb/s at 10 GS/s, filtered, with an offset and noise."""
        bits = [word >> i & 1 for word in self.words for i in range(10)]
        noise, volts, samples = random.Random(4), 0, []
        for n in range(3, int(len(bits) * 8 / (1 + ppm * 1e-6))):
            volts += (0.4 * bits[int(n / 8 * (1 + ppm * 1e-6))] - volts) * 0.3
            samples.append((n * 1e-10 - 5e-7, 2.9 + volts + noise.gauss(0, 0.02)))
        return samples

    def test_a_column_of_words(self):
        self.decodes("Sample in Buffer,Sample in Window,TRIGGER,u/rx[9:0],u/ok\n"
                     "Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,HEX\n"
                     + "".join(f"{i},{i},0,{word:03x},1\n" for i, word in enumerate(self.words)))
        self.decodes("word\n" + "".join(f"{word}\n" for word in self.words))
        two = "tx;rx\n" + "".join(f"0x3FF;0x{word:X}\n" for word in self.words)
        self.decodes(two, "--column", "rx")
        self.refused("decode", "8b10b", "in.csv", saying="both 'tx' and 'rx'.*--column")
        self.refused("decode", "8b10b", "in.csv", "--column", "rxd", saying="did you mean 'rx'")

    def test_a_transceivers_wide_bus(self):
        for lanes, radix, form in [(2, "HEX", "05x"), (4, "HEX", "010x"), (4, "BINARY", "040b"),
                                   (12, "HEX", "x")]:
            rows = [sum(word << 10 * k for k, word in enumerate(self.words[i:i + lanes]))
                    for i in range(0, len(self.words), lanes)]
            text = (f"Sample in Buffer,TRIGGER,rx[{10 * lanes - 1}:0],ok\n"
                    f"Radix - UNSIGNED,UNSIGNED,{radix},HEX\n"
                    + "".join(f"{i},0,{row:{form}},1\n" for i, row in enumerate(rows)))
            self.decodes(text)
        self.write("in.csv", text.replace("HEX,HEX", "UNSIGNED,HEX").encode())
        self.refused("decode", "8b10b", "in.csv", saying="in.csv:3: .*120-bit .* base 10")

    def test_a_saleae_analysers_table(self):
        self.decodes('name,type,start_time,duration,"data"\n' + "".join(
            f'"Simple Parallel","data",{i * 8e-9:.9f},8e-09,0x{word:016X}\n'
            for i, word in enumerate(self.words)))

    def test_an_oscilloscope_in_several_dialects(self):
        samples = self.trace()
        plain = "".join(f"{t:.6e},{v:.4f}\n" for t, v in samples)
        for text in (
                plain,
                "Model,MSO64\nSample Interval,1e-10\n\nTIME,CH1\n" + plain,
                "x-axis,1\nsecond,Volt\n" + plain,
                "Time;Ampl\n" + plain.replace(",", ";").replace(".", ","),
                "Time (ns),V\n" + "".join(f"{t * 1e9:.1f},{v:.3f}\n" for t, v in samples),
                '"Record Length",1,"Points",' + plain.replace("\n", "\n,,,")[:-3],
                "X,CH1,Start,Increment,\nSequence,Volt,-5e-7,1e-10,\n"
                + "".join(f"{n},{v:.3f},\n" for n, (_, v) in enumerate(samples))):
            with self.subTest(text[:30]):
                self.decodes(text, "--rate", "1.25Gb/s")
        self.decodes("t,CH1,CH2\n" + plain.replace(",", ",0,"), "--rate", "1.25GBd",
                     "--column", "ch2")

    def test_a_wrong_rate_or_row_is_refused(self):
        rows = ["Time,Volts\n"] + [f"{t:.6e},{v:.4f}\n" for t, v in self.trace()]
        for text, flags, saying in [
                (rows, ["--rate", "1.485Gb/s"], "do not fit a clock of 1.485 Gb/s"),
                (rows, ["--rate", "1.25Mb/s"], "do not fit a clock"),
                (rows, [], "in.csv:2: .*--rate"),
                (rows[:9] + rows[1:], ["--rate", "1.25Gb/s"], "in.csv:10: time runs backwards"),
                (rows[:5] + ["1,n/a\n"] + rows[5:], ["--rate", "1.25Gb/s"],
                 "in.csv:6: 'n/a' in column 2 is not a number")]:
            self.write("in.csv", "".join(text).encode())
            self.refused("decode", "8b10b", "in.csv", *flags, saying=saying)


if __name__ == "__main__":
    main()
