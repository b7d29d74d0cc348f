"""AS116x links that gain and lose lock every few microseconds, with LOCKN fed back."""

import json
import random

from harness import Case, main, seeds

FEEDBACK = ("wire", "gate", "flip-flop", "oe", "clock", "two receivers", "duplex", "slow DEN",
            "data", "DEN")


def flapping_board(seed, feedback):
    """With its pair swapped, a receiver locks to SYNC patterns, and then finds no frames."""
    pick = random.Random(seed).choice
    rate, corner = pick(("20MHz", "40MHz", "65MHz")), pick(("min", "typ", "max"))
    parts = {"ref": {"type": "clock", "rate": rate},
             "far": {"type": "clock", "rate": rate, "ppm": pick((0, 80))}}
    wires, script = [], []

    def wire(start, end, **more):
        wires.append({"from": start, "to": end, **more})

    def receiver(name, tx):
        parts[name] = {"type": "as1161", "failsafe": pick((True, False)), "corner": corner}
        parts[f"{name}_sink"] = {"type": "word-sink", "width": 10, "file": f"{name}.u16"}
        wire("far.out", f"{name}.REFCLK")
        wire(f"{tx}.DO", f"{name}.RI", invert=True, **pick(({}, {}, {"delay": "45ns"})))
        wire(f"{name}.ROUT", f"{name}_sink.data")
        wire(f"{name}.RCLK", f"{name}_sink.clk")
        script.append({f"{name}.start": {"edge": pick(("rising", "falling"))}})

    def link(tx, rx):
        parts[tx] = {"type": "as1160", "corner": corner,
                     "pins": {"PWDNN": "high", "TCKRFN": pick(("high", "high", "low"))}}
        if "DEN" not in feedback:
            parts[tx]["pins"]["DEN"] = "high"
        parts[f"{tx}_source"] = {"type": "word-source", "width": 10, **pick((
            {}, {}, {"pattern": "count"}, {"words": [31, 31, 0, 682, 0, 0], "repeat": True}))}
        wire("ref.out", f"{tx}.TCLK")
        wire(f"{tx}_source.data8..0", f"{tx}.DIN8..0", pull="down")
        wire(f"{rx}.LOCKN" if feedback == "data" else f"{tx}_source.data9", f"{tx}.DIN9",
             pull="down")
        wire("glue.out" if feedback == "clock" else "ref.out", f"{tx}_source.clk")
        receiver(rx, tx)

    link("tx", "rx")
    sync = "rx.LOCKN"
    if feedback == "gate":
        parts["glue"] = {"type": "gate", "op": "or", "delay": pick(("0ps", "7ns"))}
        wire("rx.LOCKN", "glue.a")
        sync = "glue.out"
    elif feedback == "flip-flop":
        parts["glue"] = {"type": "flip-flop", "delay": "2ns"}
        wire("rx.LOCKN", "glue.d")
        wire("ref.out", "glue.clk")
        sync = "glue.q"
    elif feedback == "oe":
        wire("rx.LOCKN", "tx_source.oe", invert=True)
    elif feedback == "clock":
        parts["glue"] = {"type": "gate", "op": "or", "delay": "1ns"}
        wire("rx.LOCKN", "glue.a")
        wire("ref.out", "glue.b")
    elif feedback == "two receivers":
        receiver("rx2", "tx")
        wire("rx2.LOCKN", "tx.SYNC2", pull="down")
    elif feedback == "duplex":
        link("tx2", "rx2")
        wire("rx.LOCKN", "tx2.SYNC2", pull="down")
        wire("rx2.LOCKN", ["tx2.SYNC1", "tx.SYNC2"], pull="down")
    elif feedback == "DEN":
        wire("rx.LOCKN", "tx.DEN")
    elif feedback == "slow DEN":
        parts["slow"] = {"type": "clock", "rate": "37kHz", "duty": 90}
        wire("slow.out", "tx.DEN")
    wire(sync, "tx.SYNC1", pull="down", **pick(({}, {}, {"delay": "20ns"}, {"delay": "300ns"})))
    return {"bitlane": pick((1, 2)), "parts": parts, "wires": wires,
            "script": [*script, {"wait": "90us"}]}


GLUE = ("buffer", "gated line", "status bits", "REN", "divided clock", "second source")


def add_glue(board, seed, kinds):
    """Puts gates and flip-flops into a flapping board's loop, or on the way into it."""
    pick = random.Random(seed).choice
    parts, wires = board["parts"], board["wires"]

    def wire_to(end):
        return next(wire for wire in wires if wire["to"] == end)

    def insert(name, part, end, pins):
        """Between `end` and its driver."""
        parts[name] = part
        wires.append({"from": wire_to(end)["from"], "to": f"{name}.{pins[0]}"})
        wire_to(end)["from"] = f"{name}.{pins[1]}"

    if "buffer" in kinds:
        insert("buffer", {"type": "gate", "op": "or", "delay": pick(("0ps", "100ps", "9ns"))},
               "rx.RI", ("a", "out"))
    if "gated line" in kinds:
        insert("chop", {"type": "gate", "op": pick(("and", "or", "xor"))}, "rx.RI", ("a", "out"))
        parts["chopper"] = {"type": "clock", "rate": "31kHz",
                            "duty": 90 if parts["chop"]["op"] == "and" else 10}
        wires.append({"from": "chopper.out", "to": "chop.b"})
    if "status bits" in kinds:
        parts["status"] = {"type": "flip-flop", "delay": pick(("2ns", "6ns"))}
        wires += [{"from": "rx.LOCKN", "to": "status.d", "delay": pick(("0ps", "30ps"))},
                  {"from": "ref.out", "to": "status.clk"}]
        wire_to("tx.DIN9")["from"] = pick(("status.q", "status.qn"))
    if "REN" in kinds:
        parts["locked"] = {"type": "gate", "op": "not", "delay": pick(("0ps", "3ns"))}
        parts["rx"]["pins"] = {"PWDNN": "high", "RCKRFN": "high"}
        board["script"] = [step for step in board["script"] if "rx.start" not in step]
        wires += [{"from": "rx.LOCKN", "to": "locked.a"}, {"from": "locked.out", "to": "rx.REN"}]
    if "divided clock" in kinds:
        parts["double"] = {"type": "clock", "rate": f"{2 * int(parts['ref']['rate'][:-3])}MHz"}
        parts["ref"] = {"type": "gate", "op": "or", "delay": "200ps"}
        parts["half"] = {"type": "flip-flop", "delay": "700ps"}
        wires += [{"from": "double.out", "to": "half.clk"}, {"from": "half.qn", "to": "half.d"},
                  {"from": "half.q", "to": "ref.a"}]
    if "second source" in kinds:
        parts["other"] = {"type": "word-source", "width": 2}
        wire_to("tx.DIN8..0").update({"from": "tx_source.data6..0", "to": "tx.DIN6..0"})
        wires += [{"from": "ref.out", "to": "other.clk"},
                  {"from": "other.data", "to": "tx.DIN8..7", "delay": pick(("0ps", "13ps"))}]
    return board


def glued_board(seed):
    kinds = {GLUE[seed % len(GLUE)], *random.Random(seed).sample(GLUE, 3)}
    return add_glue(flapping_board(seed, FEEDBACK[seed % 7]), seed, kinds)


class Flapping(Case):
    def test_every_kind_of_feedback_gives_what_the_reference_mode_gives(self):
        for seed in seeds("0..10"):
            feedback = FEEDBACK[seed % len(FEEDBACK)]
            with self.subTest(seed=seed, feedback=feedback):
                report = self.same_every_way(json.dumps(flapping_board(seed, feedback)),
                                             outputs=["rx.u16"], slices=("edge", "1777ns"))
                self.assertGreater(report["parts"]["rx"]["lock_losses"], 2)
                self.assertGreater(report["parts"]["rx"]["words"], 8)

    def test_glue_in_the_loop_keeps_only_the_work_that_stands(self):
        for seed in seeds("0..8"):
            with self.subTest(seed=seed):
                report = self.same_every_way(json.dumps(glued_board(seed)), outputs=["rx.u16"],
                                             slices=("edge", "1777ns"))
                self.assertGreater(report["parts"]["rx"]["lock_losses"], 2)
                self.assertGreater(report["parts"]["rx"]["words"], 8)


if __name__ == "__main__":
    main()
