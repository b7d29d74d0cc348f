"""The RTL sees each pin at its exact time, however short its latency.

Each pin goes to the RTL twice. The copy with a latency of 3 us is only ever read from the board's
past, so it is the reference for the one that rests on looking ahead.
"""

import json
import random
import re

from harness import main
from installed import SimulatorCase

LATE_PS = 3_000_000
WIDTHS = {"word": 10}


def rtl(outputs, watched):
    """The part and its wires. `watched` gives each name its pin and latency."""
    inputs, wires = [], []
    for name, (pin, latency_ps) in watched.items():
        inputs += [{"name": name, "latency": f"{latency_ps}ps"},
                   {"name": f"late_{name}", "latency": f"{LATE_PS}ps"}]
        wires.append({"from": pin, "to": [f"fpga.{name}", f"fpga.late_{name}"]})
    wires += [{"from": f"fpga.{name}", "to": pins} for name, pins in outputs.items()]
    ports = [{"name": name, "width": WIDTHS.get(name, 1)} for name in outputs]
    return {"type": "rtl", "outputs": ports, "inputs": inputs}, wires


class ExactTimes(SimulatorCase):
    def changes(self, simulator, parts, wires, outputs, watched, body, script=(), slack_ps=0):
        """Each watched pin's changes in the board's time, once both copies are seen to agree."""
        parts["fpga"], more = rtl(outputs, watched)
        self.write("board.yaml", json.dumps({"bitlane": 1, "parts": parts, "wires": wires + more,
                                             **({"script": script} if script else {})}))
        self.bitlane("hdl", "board.yaml", "-o", "board.sv")
        names = [*watched, *(f"late_{name}" for name in watched)]
        registers = "".join(f"reg [{WIDTHS.get(name, 1) - 1}:0] {name} = 0;\n" for name in outputs)
        log = simulator("module tb;\n" + registers + "".join(
            f'wire {name}; always @({name}) $display("{name} %0t %b", $realtime, {name});\n'
            for name in names) + f"board b (.*);\n{body}\nendmodule", "board")

        def seen(name, latency_ps):
            return [(int(time) - latency_ps, level)
                    for time, level in re.findall(rf"^{name} (\d+) (.)$", log, re.M)
                    if int(time) - latency_ps > 1000]

        end_ps = round(self.report("tb.b")["simulated_s"] * 1e12) - LATE_PS - 10
        result = {}
        for name, (_, latency_ps) in watched.items():
            result[name] = [change for change in seen(name, latency_ps) if change[0] < end_ps]
            late = [change for change in seen(f"late_{name}", LATE_PS) if change[0] < end_ps]
            for (time, level), (true_time, true_level) in zip(result[name], late, strict=True):
                self.assertAlmostEqual(time, true_time, delta=slack_ps, msg=name)
                self.assertEqual(level, true_level, f"{name} at {time} ps")
        return result

    def test_wires_with_delays(self):
        parts = {"gate": {"type": "gate", "op": "not", "delay": "100ps"},
                 "far": {"type": "gate", "op": "not", "delay": "100ps"}}
        wires = [{"from": "gate.out", "to": "far.a", "delay": "250ns"}]
        body = ("initial begin #2000 a = 1; #7 a = 0; #30000 a = 1;"
                " repeat (40) #4 a = !a; #9000 $finish; end")
        seen = self.changes(self.icarus, parts, wires, {"a": "gate.a"}, {"y": ("far.out", 0)}, body)
        sent = [2000, 2007, *range(32007, 32007 + 164, 4)]
        arrivals = seen["y"][-len(sent):]
        late = [time - 1000 * ns for (time, _), ns in zip(arrivals, sent, strict=True)]
        self.assertEqual(len(set(late)), 1)
        self.assertAlmostEqual(late[0], 250200, delta=2)

    def check_glue(self, simulator):
        """Lone changes, and bursts that pass for clocks until they stop."""
        chance = random.Random(4)
        steps, times, now = [], [], 2000
        for _ in range(25):
            half = chance.choice([400, 3367, chance.randrange(500, 90000)])
            gap = chance.choice([chance.randrange(100, 4000), 15_000_000])
            for delay in [gap] + [half] * chance.choice([0, 1, 14, 31]):
                now += delay
                times.append(now)
                steps.append(f"#{delay / 1000} a = !a;")
        parts = {"first": {"type": "gate", "op": "not", "delay": "120ps"},
                 "second": {"type": "gate", "op": "not", "delay": "30ps"}}
        seen = self.changes(simulator, parts, [{"from": "first.out", "to": "second.a"}],
                            {"a": ["first.a"]},
                            {"y": ("second.out", 0), "z": ("first.out", 50_000)},
                            "initial begin #2;\n" + "\n".join(steps) + "#4000 $finish; end")
        self.assertEqual([time for time, _ in seen["y"]], [time + 150 for time in times])

    def test_glue_in_icarus(self):
        self.check_glue(self.icarus)

    def test_glue_in_verilator(self):
        self.check_glue(self.verilator)

    def test_a_line_that_starts_by_itself_and_the_lock_that_follows(self):
        parts = {"ref": {"type": "clock", "rate": "20MHz"},
                 "tx": {"type": "as1160", "pins": {"DEN": "high", "TCKRFN": "high", "SYNC1": "high",
                                                   "SYNC2": "low", "DIN": 0}},
                 "rx": {"type": "as1161", "pins": {"PWDNN": "high", "REN": "high",
                                                   "RCKRFN": "high"}}}
        wires = [{"from": "ref.out", "to": ["tx.TCLK", "rx.REFCLK"]},
                 {"from": "tx.DO", "to": "rx.RI"}]
        seen = self.changes(self.icarus, parts, wires, {"awake": ["tx.PWDNN"]},
                            {"line": ("tx.DO", 100_000), "lockn": ("rx.LOCKN", 0),
                             "rclk": ("rx.RCLK", 0)},
                            "initial begin #51000.3 awake = 1; #70000 awake = 0;\n"
                            "#9000 $finish; end")
        self.assertGreater(seen["line"][0][0], 62_000_000)
        self.assertEqual([level for _, level in seen["lockn"]][-2:], ["0", "1"])

    def test_a_transmitters_status_while_words_flow(self):
        """TXERR falls when the PLL locks, and rises while its clock is away."""
        parts = {"ser": {"type": "cyv15g0403tb", "lock_scale": 0.01, "pins": {"SPDSELA": "high"}}}
        seen = self.changes(
            self.icarus, parts, [], {"clock": ["ser.REFCLKA"], "word": ["ser.TXDA"]},
            {"txerr": ("ser.TXERRA", 0), "txclk": ("ser.TXCLKOA", 0)},
            "reg running = 1; always #5 clock = !clock && running; always #10 word = word + 7;\n"
            "initial begin #9001 running = 0; #2000 running = 1; #9000 $finish; end",
            [{"ser.reset": {}}, {"ser.start": {"channel": "A", "txrate": 0, "clock": "refclk"}},
             {"wait": "1ms"}], slack_ps=2)  # a missing edge may only be late by a rounding
        self.assertGreaterEqual(len(seen["txerr"]), 3)
        self.assertGreater(len(seen["txclk"]), 1000)

    def test_lfi_follows_a_line_from_the_rtl(self):
        """Runs of about the 60 bits that the receiver allows, and then a line that stops."""
        parts = {"ref": {"type": "clock", "rate": "25MHz"},
                 "des": {"type": "cyv15g0404dxb", "lock_scale": 0.001,
                         "pins": {"SPDSELA": "low", "INSELA": "high", "LDTDEN": "low"}}}
        runs = "".join(f"repeat (90) #4 line = !line; #{4 * bits};\n" for bits in range(56, 64))
        for ldtden in ("low", "high"):
            parts["des"]["pins"]["LDTDEN"] = ldtden
            seen = self.changes(
                self.icarus, parts, [{"from": "ref.out", "to": "des.REFCLKA"}],
                {"line": ["des.INA1"]}, {"lfi": ("des.LFIA", 0), "rxclk": ("des.RXCLKA", 0)},
                f"initial begin repeat (3000) #4 line = !line;\n{runs}"
                "repeat (2000) #4 line = !line; #6000 $finish; end",
                [{"des.reset": {}}, {"des.start": {"channel": "A", "txrate": 0, "raw": True}},
                 {"wait": "1ms"}])
            self.assertGreaterEqual(len(seen["lfi"]), 1 if ldtden == "low" else 4)


if __name__ == "__main__":
    main()
