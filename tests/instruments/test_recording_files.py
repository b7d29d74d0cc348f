"""Recordings as other people's tools write them: what each plays, and when."""

import json
import random
import re
import shutil
import zipfile

from harness import Case, main
from sessions import archive, session

NS, US = 1000, 10**6
ONE_BIT = "$var wire 1 ! a $end $enddefinitions $end\n"


def changes_in(text, identifier):
    """(time, bits) for one variable of a plain VCD."""
    changes, time = [], 0
    for stamp, bits, name in re.findall(r"(?<!\S)(?:#(\d+)|(b\S+ |[01xz])(\S+))(?!\S)",
                                        text.partition("$enddefinitions")[2]):
        if stamp:
            time = int(stamp)
        elif name == identifier:
            changes.append((time, bits.strip("b ")))
    return changes


class Played(Case):
    def board(self, file, pins, **options):
        """`pins` maps the capture's pins to their widths."""
        parts = {f"sink{n}": {"type": "word-sink", "width": width}
                 for n, width in enumerate(pins.values())}
        return self.write("board.yaml", json.dumps({
            "bitlane": 1,
            "parts": {"cap": {"type": "capture", "file": str(file), **options}, **parts},
            "wires": [{"from": f"cap.{pin}", "to": f"sink{n}.data"} for n, pin in enumerate(pins)],
            "script": [{"until": {"cond": "cap.done == 1", "timeout": "9s"}}, {"wait": "1ps"}]}))

    def play_all(self, file, pins, **options):
        """For each pin, (picoseconds, value) of each change to a level that is wholly driven."""
        report = self.run_board(self.board(file, pins, **options), "--vcd", "out.vcd",
                                "--vcd-signals", "sink*.data")
        self.notes = "\n".join(str(note) for note in report["notes"])
        text = (self.dir / "out.vcd").read_text()
        self.assertRegex(text, r"\$timescale\s+1 ?ps")
        identifiers = dict(re.findall(r"module (sink\d+) .end\s+.var \w+ \d+ (\S+)", text))
        self.raw = [changes_in(text, identifiers[f"sink{n}"]) for n in range(len(pins))]
        # The board's first moment is at 1 ps.
        return [[(time * (time > 1), int(bits, 2)) for time, bits in changes if bits.isdigit()]
                for changes in self.raw]

    def play(self, content, pin="a", width=1, **options):
        file = self.write("in", content) if isinstance(content, (str, bytes)) else content
        return self.play_all(file, {pin: width}, **options)[0]

    def ends_at(self, picoseconds):
        """Of the last board."""
        board = json.loads((self.dir / "board.yaml").read_text())
        board["script"] = [{"wait": f"{picoseconds - 1}ps"}, {"expect": "cap.done == 0"},
                           {"wait": "2ps"}, {"expect": "cap.done == 1"}]
        self.run_board(json.dumps(board))

    def refuses(self, content, saying, pin="a", width=1, **options):
        self.refused("check", self.board(self.write("in", content), {pin: width}, **options),
                     saying=saying)


def signaltap(unit, step, radix, cells, bus="d[7..0]", width=8):
    members = "".join(f"d[{bit}], " for bit in reversed(range(width)))
    return (f"Groups:\n{bus} =, {members} {radix}\n\nData:\n"
            f"time unit: {unit}, phy:u0|fifo:rx|empty, {bus}, phy:u0|fifo:rx|empty, \n"
            + "".join(f"{n * step}, {n % 2}, {cell}, {n % 2}, \n" for n, cell in enumerate(cells)))


class Tables(Played):
    def test_signaltap_states_its_unit_radix_and_width(self):
        for unit, ps in [("ps", 1), ("ns", NS), ("us", US)]:
            self.assertEqual(self.play(signaltap(unit, 8, "hex", ["XX", 10, 25, 80]), "d", 8),
                             [(8 * ps, 0x10), (16 * ps, 0x25), (24 * ps, 0x80)])
            self.ends_at(24 * ps)
        for radix, cells in [("bin", ["00010000", "10000000"]), ("oct", ["020", "200"]),
                             ("unsigned dec", [16, 128]), ("signed dec", [16, -128])]:
            self.assertEqual(self.play(signaltap("ns", 8, radix, cells, "word"), "word", 8),
                             [(0, 0x10), (8 * NS, 0x80)])
        self.refuses(signaltap("min", 8, "hex", [1]), "in:5: the unit of 'time unit: min' is not")
        self.refuses(signaltap("ns", 8, "hex", [1, 100]), "in:7: '100' is no value for d", "d", 8)

    def test_signaltap_after_a_spreadsheet(self):
        plain = signaltap("ns", 8, "hex", [10, 25])
        for text in (re.sub(r"[^,\n]+", r'"\g<0>"', plain), plain.replace("hex", "hex, a remark"),
                     plain.replace("d[7..0] =", "D[7..0] =")):
            self.assertEqual(self.play(text, "d", 8), [(0, 0x10), (8 * NS, 0x25)])

    def test_one_digit_may_be_unknown(self):
        self.play(signaltap("ns", 8, "hex", ["1X5", "0X1", "001"], "d[11..0]", 12), "d", 12)
        self.assertEqual([bits.zfill(12) for _, bits in self.raw[0][-3:-1]],
                         ["0001zzzz0101", "0000zzzz0001"])

    def test_a_rate_serves_for_samples_and_is_noted_beside_times(self):
        self.assertEqual(self.play(signaltap("s", 1, "hex", [0] * 3), "empty", rate="100MHz"),
                         [(0, 0), (10 * NS, 1), (20 * NS, 0)])
        self.assertNotIn("`rate`", self.notes)
        self.assertEqual(self.play(signaltap("ns", 8, "hex", [0] * 2), "empty", rate="100MHz"),
                         [(0, 0), (8 * NS, 1)])
        self.assertIn("`rate` only sets the resolution", self.notes)
        for title in ("; Samplerate: 2 MHz", "#Sample rate: 2e+06Hz"):
            self.assertEqual(self.play(title + "\na,b\n0,0\n1,0\n", rate="1MHz")[1], (US // 2, 1))
            self.assertIn("`rate` is not used", self.notes)

    def test_rows_of_changes_may_be_numbered_by_sample(self):
        self.assertEqual(self.play("Sample, a\n-5, 0\n2, 1\n40, 0\n", rate="1MHz"),
                         [(0, 0), (7 * US, 1), (45 * US, 0)])
        self.assertEqual(self.play("sample,a\n9,0\n2,1\n", rate="1MHz"), [(0, 0), (US, 1)])

    def test_padded_bits_need_no_width_in_the_name(self):
        self.assertEqual(self.play("time,v,a\n0,25.00,001\n1e-6,26.00,110\n", "a", 3),
                         [(0, 1), (US, 6)])
        self.assertEqual(self.play("time,a\n0,100\n1e-6,110\n", "a", 7), [(0, 100), (US, 110)])

    def test_a_unit_is_found_wherever_the_heading_has_it(self):
        for heading in ("Time:ns", "Time stamp ns", "TIME UNIT: NS"):
            self.assertEqual(self.play(f"{heading},a\n0,0\n7,1\n")[1], (7 * NS, 1))

    def test_the_markers_at_an_exports_ends_are_no_samples(self):
        rows = "Time [s],a\n0.000987113,0\n" + "".join(f"0.001{2 * n:03},{1 - n % 2}\n"
                                                       for n in range(20))
        self.play(rows + "0.001171983,0\n")
        self.assertIn("resolution is 2 us", self.notes)
        self.play(rows + "0.001171983,1\n")
        self.assertIn("resolution is 1 ns", self.notes)


ILA = """$version Vivado v2020.1 (64-bit) $end $timescale 1ps $end $scope module dut $end
    $var reg 1 ! top_i/receiver_subsystem_0/inst/lane_controller_0/link_state_machine/go $end
    $var reg 1 a top_i/u0/cs_n $end $var reg 1 b top_i/u1/cs_n $end $var reg 1 c top_i/u1/x/go2 $end
    $var reg 1 ? _TRIGGER $end $upscope $end $enddefinitions $end
    #0 0! 0a 1b #3 1! #15
"""


class Dumps(Played):
    def test_any_timescale_and_fractions_of_a_step(self):
        for scale, stamp, ps in [("6666ps", "3", 19998), ("2.5 ns", "3", 7500),
                                 ("0.001fs", "7000000", 7), ("244 ns", "2", 488 * NS),
                                 ("0.0001fs", "2" + "0" * 19, 2 * 10**12), ("100as", "50000", 5),
                                 ("1ns", "4.0", 4 * NS), ("1ns", "1e+03", US),
                                 ("1ns", "4.25", 4250)]:
            with self.subTest(scale):
                self.assertEqual(self.play(f"$timescale {scale} $end {ONE_BIT}#0 0! #{stamp} 1!\n"),
                                 [(0, 0), (ps, 1)])
        self.assertIn("resolution is 250 ps", self.notes)
        self.refuses(f"$timescale 1ns $end {ONE_BIT}#0 0! #4.x 1!\n", "in:2: '#4.x' is no time")

    def test_with_no_unit_it_needs_one(self):
        for head in ("$var wire 1 ! a $end\n$dumpvars $end\n", "$var wire 1 ! a $end\n",
                     "$timescale 0ps $end " + ONE_BIT):
            text = head + "#2 0!\n#5 1!\n"
            self.refuses(text, r"in:\d: there is no .timescale.*`rate`")
            for option in ({"rate": "500MHz"}, {"resolution": "2ns"}):
                self.assertEqual(self.play(text, **option), [(4 * NS, 0), (10 * NS, 1)])

    def test_an_ila_counts_samples(self):
        self.assertEqual(self.play(ILA, "go", rate="100MHz"), [(0, 0), (30 * NS, 1)])
        self.ends_at(150 * NS)
        self.assertEqual(self.play(ILA, "go"), [(0, 0), (3, 1)])
        self.assertIn("counts samples", self.notes)
        self.assertEqual(self.play(ILA.replace("_TRIGGER", "t"), "go", rate="100MHz")[1], (3, 1))
        self.assertIn("`rate` is not used", self.notes)

    def test_values_that_the_standard_does_not_have(self):
        text = """$timescale 1ns $end $var wire 4 ! a $end $var wire 0 " none $end
            $var parameter 0 # real $end $var wire 1 $ \\#escaped $end $enddefinitions $end
            #0 b0b0101 ! b " r1.5 # bz $ $end #1 1! #2 x! #3 b0b1 !
        """
        self.assertEqual(self.play(text, "a", 4), [(0, 5), (NS, 1), (3 * NS, 1)])
        self.assertEqual(set(self.raw[0][-2][1]), {"z"})
        self.refuses(text.replace("b0b1 ", "b "), "in:3: the value of '!' has no digits", "a", 4)


class Names(Played):
    def test_any_end_of_a_path_with_any_separator(self):
        for pin, level in [("u0/cs_n", 0), ("u1.cs_n", 1), ("TOP_I|U1|CS_N", 1),
                           ("top_i/u1/cs_n", 1), ("dut.top_i/u0/cs_n", 0)]:
            self.assertEqual(self.play(ILA, pin), [(0, level)])
        self.refuses(ILA, "cap.cs_n could be dut.top_i/u0/cs_n or dut.top_i/u1/cs_n", "cs_n")
        self.refuses(ILA, "no pin 's_n'", "s_n")
        for pin in ("empty", "rx.empty", "u0|rx|empty", "phy:u0|fifo:rx|empty"):
            self.assertEqual(self.play(signaltap("ns", 8, "hex", [0, 0]), pin)[1], (8 * NS, 1))

    def test_a_bus_that_was_recorded_in_pieces(self):
        file = self.write("in", "Time,d[3:0],d[7:4]\n0,1,6\n")
        self.assertEqual(self.play_all(file, {"d3..0": 4, "d[7:4]": 4, "d5": 1}),
                         [[(0, 1)], [(0, 6)], [(0, 1)]])

    def test_bits_that_were_recorded_singly_make_a_bus(self):
        values = random.Random(5).sample(range(1 << 16), 90)
        file = self.write("in", session(
            {"logic-1-1": b"".join(value.to_bytes(2, "little") for value in values)},
            {bit + 1: f"D{bit}" for bit in range(16)}, unit=2))
        played = self.play_all(file, {"D15..0": 16, "D": 16, "D[11:2]": 10, "D[3]": 1})
        self.assertEqual(played[:3], [[(n * US, value >> low & mask) for n, value in
                                       enumerate(values)]
                                      for low, mask in [(0, 0xFFFF), (0, 0xFFFF), (2, 0x3FF)]])
        self.assertEqual(played[3], self.play(file, "D3"))
        self.same_every_way(self.board(file, {"D": 16}), "--vcd", "out.vcd", outputs=["out.vcd"],
                            slices=("edge", "3us"))
        text = ("$timescale 1ns $end $var wire 1 a in0 [2] $end $var wire 1 b in0 [1] $end\n"
                "#0 1a #1 0b #2 1b 0a\n")
        for pin in ("in0", "in02..1"):
            self.assertEqual(self.play(text, pin, 2), [(NS, 2), (2 * NS, 1)])
        self.refuses(text, "no pin 'in02..0'", "in02..0", 3)

    def test_any_slice_of_a_wide_probe(self):
        chance = random.Random(21)
        for form, spell in [("vcd", "{:b}"), ("HEX", "{:X}"), ("BINARY", "{:b}"),
                            ("OCTAL", "{:o}"), ("UNSIGNED", "{}"), ("SIGNED", "{}")]:
            width, lowest = chance.randrange(33, 300), chance.choice([0, 8])
            values = [chance.getrandbits(size) for size in (width, 1, width, 20, width, width)]
            name = f"u/probe1[{lowest + width - 1}:{lowest}]"
            cells = [spell.format(value - (form == "SIGNED" and value >> width - 1 << width))
                     for value in values]
            file = self.write("in", f"$var reg {width} ! {name} $end\n" + "".join(
                f"#{n} b{cell}\n!\n" for n, cell in enumerate(cells)) if form == "vcd" else
                f"n,{name}\nRadix - UNSIGNED,{form}\n" + "".join(f"0,{cell}\n" for cell in cells))
            slices = {(chance.randrange(width - size + 1), size) for size in (1, 2, 10, 10, 32)}
            pins = {chance.choice(["probe1[{}:{}]", "u.probe1{}..{}"]).format(
                lowest + low + size - 1, lowest + low): size for low, size in slices}
            for (low, size), seen in zip(slices, self.play_all(file, pins, rate="1MHz")):
                wanted = [value >> low & (1 << size) - 1 for value in values]
                self.assertEqual(seen, [(n * US, bits) for n, bits in enumerate(wanted)
                                        if not n or bits != wanted[n - 1]], (form, low, size))

    def test_a_wide_probe_says_how_to_slice_it(self):
        text = "Time,rx[39:0]\n0,FFFFFFFFFF\n"
        self.refuses(text, r"cap.rx has 40 bits.*\[9:0\]", "rx")
        self.refuses(text, r"the bits of that bus are 39\.\.0", "rx[40:31]", 10)
        self.refuses(text.replace(",F", ",1F"), "in:2: .* 40-bit", "rx[9:0]", 10)

    def test_decode_takes_a_slice(self):
        words = [0x17C, 0x283] * 20
        for width, shift in [(64, 27), (24, 3)]:
            self.write("in.csv", f"Time,a:b|rx[{width - 1}..0]\n" + "".join(
                f"{n},0x{word << shift | 5:X}\n" for n, word in enumerate(words)))
            self.bitlane("decode", "8b10b", "in.csv", "--column", f"rx[{shift + 9}:{shift}]",
                         "-o", "out.hex")
            self.assertEqual((self.dir / "out.hex").read_text().split(), ["1BC"] * 40)


class Sessions(Played):
    def test_samples_of_any_size_in_chunks_of_any_size(self):
        chance = random.Random(3)
        for unit in (1, 2, 3, 8):
            samples = [value for _ in range(120) for value in
                       [chance.getrandbits(8 * unit)] * chance.choice([1, 1, 2, 40, 3000])]
            data = b"".join(value.to_bytes(unit, "little") for value in samples)
            cuts = [0, *sorted(chance.randrange(len(data)) for _ in range(11)), len(data)]
            chunks = sorted((f"logic-1-{n + 1}", data[cuts[n]:cuts[n + 1]]) for n in range(12))
            probes = {number: f"P {number}" for number in (1, 3, 8 * unit)}
            file = self.write("in", session(dict(chunks), probes, "12.5 MHz", unit))
            played = self.play_all(file, {f"P_{number}": 1 for number in probes})
            for number, seen in zip(probes, played):
                bits = [value >> number - 1 & 1 for value in samples]
                self.assertEqual(seen, [(80 * NS * n, bit) for n, bit in enumerate(bits)
                                        if not n or bit != bits[n - 1]])
            self.ends_at(80 * NS * len(samples))

    def test_what_sigrok_itself_saves(self):
        if not shutil.which("sigrok-cli"):
            self.skipTest("sigrok-cli is absent")
        self.tool("sigrok-cli", "-d", "demo", "--config", "samplerate=200k", "--samples", "300",
                  "-C", "D0,D1=clk,A0", "-o", "in.sr")
        self.tool("sigrok-cli", "-i", "in.sr", "-O", "vcd", "-o", "in.vcd")
        self.write("logic.bin", bytes(random.Random(1).randbytes(200)))
        self.tool("sigrok-cli", "-i", "logic.bin", "-I", "binary:numchannels=16:samplerate=8000000",
                  "-o", "wide.sr")
        self.tool("sigrok-cli", "-i", "wide.sr", "-O", "vcd", "-o", "wide.vcd")
        self.tool("sigrok-cli", "-i", "wide.sr", "-C", "2,13", "-o", "some.sr")
        for name, dump, pins in [("wide", "wide", {"0": 1, "13": 1}),
                                 ("some", "wide", {"2": 1, "13": 1}), ("in", "in", {"clk": 1})]:
            wanted = self.play_all(f"{dump}.vcd", pins)
            self.assertGreater(len(wanted[0]), 20)
            self.assertEqual(self.play_all(f"{name}.sr", pins), wanted)
        self.assertIn("analogue channels are left out", self.notes)

    def test_the_first_version_and_a_session_with_no_rate(self):
        old = session({"logic-1": b"\0\1"}, {1: "a"}, "0 Hz")
        self.refuses(old, "no sample rate; give the capture a `rate`")
        self.assertEqual(self.play(old, rate="1MHz"), [(0, 0), (US, 1)])

    def test_bad_sessions_and_the_limits(self):
        samples, probes = {"logic-1-1": bytes(range(200))}, {1: "a"}
        good = session(samples, probes, method=zipfile.ZIP_STORED)
        for content, saying in [
                (good[:-30], "damaged or cut short"),
                (good.replace(bytes(range(9, 20)), bytes(11)), "logic-1-1: .*CRC"),
                (archive({"digital-0.bin": "x"}), "no sigrok session.*export a CSV"),
                (archive({"metadata": "[device 1]\nanalog1=CH1\n"}), "only analogue"),
                (session({**samples, "logic-1-3": b"1"}, probes), "lacks its part 'logic-1-2'"),
                (session({"logic-1-1": b""}, probes), "nothing to play"),
                (session(samples, probes, "fast"), "'fast' is no sample rate"),
                (session({"logic-1-1": bytes(90000)}, probes, "1 Hz"), "limit of a day"),
                (session(samples, probes, unit=129), "limit of 128 bytes"),
                (session(samples, {1025: "a"}), "probes are 1 to 1024"),
                (session(samples, probes, more="#" * 70000), "limit of 64 kB"),
                (session(samples, probes, more="[device 2]\n"), "2 devices"),
                (session(samples, probes, method=zipfile.ZIP_BZIP2), "sigrok does not use")]:
            with self.subTest(saying):
                self.refuses(content, saying)


class RealFiles(Played):
    def recording(self, name):
        return self.outside("data/recordings/" + name)

    def test_no_edge_of_a_ragged_clock_moves_by_more_than_the_resolution(self):
        file = self.recording("sigrok.vcd")
        recorded, played = changes_in(file.read_text(), "'"), self.play(file, "TCK")
        self.assertEqual([level for _, level in played], [int(bit) for _, bit in recorded])
        leads = [seen * NS - time for (seen, _), (time, _) in zip(recorded, played)]
        self.assertGreaterEqual(min(leads), 0)
        self.assertLessEqual(max(leads), 125 * NS)

    def test_each_writer(self):
        self.assertEqual(self.play(self.recording("vivado-ila.vcd"), "UART_RX_1_o_Data", 8,
                                   rate="100MHz")[:3],
                         [(0, 0xBB), (10 * NS, 0x96), (50 * NS, 0x90)])
        self.assertEqual(self.play(self.recording("migen.vcd"), "sys_clk", rate="1GHz")[:3],
                         [(0, 0), (3 * NS, 1), (6 * NS, 0)])
        self.assertEqual(self.play(self.recording("modelsim.vcd"), "r_nxt", 3)[:3],
                         [(5 * NS, 1), (30 * NS, 2), (50 * NS, 3)])
        self.assertGreater(len(self.play(self.recording("vcs.vcd"), "uut/addr", 8)), 2)
        self.play(self.recording("analogue.sr"), "D0")
        self.ends_at(1000 * US)


if __name__ == "__main__":
    main()
