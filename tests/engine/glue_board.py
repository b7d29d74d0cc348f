"""Seeded random nets of glue between unrelated clocks, words and lines, with faults."""

import json
import random

from random_board import RandomBoard

OPS = ("and", "or", "xor", "nand", "nor", "xnor")


class GlueBoard(RandomBoard):
    """Each new part takes its inputs from the pins so far. Sinks record, and a chip times."""

    def __init__(self, seed, parts=8, steps=6, longest_wait_ns=1500):
        self.random = random.Random(seed)
        self.format = 1 + seed % 2
        self.parts, self.wires, self.files = {}, [], []
        self.lanes, self.buses, self.clocks, self.switches, self.moves = [], [], [], [], []
        self.main = self.clock(self.pick("50MHz", "66MHz", "74.25MHz/1.001"))
        self.clock(self.parts["clock_0"]["rate"], duty=self.pick("50%", "35%"))
        self.clock(self.pick("1MHz", "3.3MHz", "27MHz", "50.1MHz", "66.5MHz", "120MHz"))
        self.bits = list(self.clocks)
        for _ in range(2):
            source = self.words(self.any_clock(), 10, delay=self.pick("1ns", "2ns", "7ns", "13ns"))
            self.bits += [f"{source}.data{self.random.randrange(10)}" for _ in range(2)]
            self.switches.append(f"{source}.oe")
        for _ in range(parts):
            self.pick(*self.kinds())()
        self.script = [{"wait": "1us"}]
        self.observe()
        for _ in range(steps):
            self.script += [self.mishap(), {"wait": f"{self.random.randint(1, longest_wait_ns)}ns"}]

    def kinds(self):
        return [self.gate, self.flip_flop] * 3 + [self.line, self.register, self.switch] * 2

    def text(self):
        return json.dumps({**json.loads(super().text()), "bitlane": self.format}, indent=1)

    def any_clock(self):
        return self.pick(self.main, self.main, *self.clocks)

    def any_bit(self):
        return self.pick(*self.bits, *self.bits[-3:] * 3)

    def glue(self, kind, **options):
        return self.add(kind, delay=self.pick("0ps", "700ps", "5ns", "33ns"), **options)

    def feed(self, pin):
        self.wire(self.any_bit(), pin, invert=self.pick(False, False, True))

    def feed_bus(self, pin):
        """Ten bits: a whole bus, or a part of one and single bits."""
        whole = self.pick(10, 9, 7, 0)
        if whole:
            self.wire(f"{self.pick(*self.buses)}{whole - 1}..0", f"{pin}{whole - 1}..0")
        for bit in range(whole, 10):
            if self.pick(True, True, True, False):
                self.feed(f"{pin}{bit}")

    def gate(self):
        gate = self.glue("gate", op=self.pick(*OPS))
        for pin in "abc"[:self.pick(1, 2, 2, 3)]:
            self.feed(f"{gate}.{pin}")
        self.switches.append(f"{gate}.d")
        self.bits.append(f"{gate}.out")

    def flip_flop(self):
        flip_flop = self.glue("flip-flop")
        self.feed(f"{flip_flop}.d")
        self.wire(self.pick(self.any_clock(), self.main, self.any_bit()), f"{flip_flop}.clk")
        self.switches.append(f"{flip_flop}.set")
        self.bits.append(f"{flip_flop}.{self.pick('q', 'qn')}")

    def line(self):
        source = self.add("bit-source", rate=self.pick("50Mb/s", "270Mb/s"))
        buffer = self.glue("gate", op="or")
        self.wire(f"{source}.out", f"{buffer}.a")
        self.lanes.append(f"{source}.out")
        self.bits.append(f"{buffer}.out")

    def register(self):
        register = self.glue("register", reset_mode=self.pick("async", "sync"), initial=5)
        self.feed_bus(f"{register}.d")
        self.wire(self.pick(self.any_clock(), self.main, self.any_bit()), f"{register}.clk")
        for pin in self.pick([], ["en"], ["reset"], ["en", "reset"]):
            self.feed(f"{register}.{pin}")
        self.buses.append(f"{register}.q")
        self.bits.append(f"{register}.q1")

    def switch(self):
        kind, select, inputs = self.pick(("multiplexer", "sel", "ab"), ("tri-state", "oe", ["in"]))
        width = self.pick(1, 10)
        switch = self.glue(kind, width=width)
        self.feed(f"{switch}.{select}")
        for pin in inputs:
            (self.feed if width == 1 else self.feed_bus)(f"{switch}.{pin}")
        self.bits.append(f"{switch}.out" + ("" if width == 1 else "0"))
        if width > 1:
            self.buses.append(f"{switch}.out")

    def observe(self):
        inputs = []
        for width in (10, 20):
            sink = self.recorder("word-sink", "hex", width=width)
            self.feed_bus(f"{sink}.data")
            self.wire(self.pick(self.any_clock(), self.main, self.any_bit()), f"{sink}.clk")
            inputs.append(f"{sink}.data")
        self.feed(f"{sink}.data19")
        self.feed(self.recorder("bit-sink", "bits", pattern="prbs7") + ".in")
        judge = self.add("word-sink", compare="word_source_3")  # for what `link-down` says of glue
        self.feed_bus(f"{judge}.data")
        self.wire(self.pick(self.main, self.any_bit()), f"{judge}.clk")
        pins = {"TCKRFN": self.pick(0, 1), "PWDNN": 1, "DEN": 1, "SYNC1": 0, "SYNC2": 0}
        timed = self.add("as1160", pins=pins)
        self.wire(self.main, f"{timed}.TCLK")
        self.feed_bus(f"{timed}.DIN")
        self.script.append({"wait": "8us"})  # for its PLL, after which it checks setup and hold
        self.buses += inputs + [f"{timed}.DIN"]
        self.buses += [bit for bit in self.bits if bit.startswith(("gate", "flip"))]


class CounterBoard(GlueBoard):
    """The same with loops of flip-flops, whose logic may or may not settle within a cycle."""

    def kinds(self):
        return [self.machine] * 4 + [self.ring] * 2 + [self.gate, self.flip_flop, self.line]

    def quick(self, kind, **options):
        return self.add(kind, delay=self.pick("0ps", "0ps", "700ps", "1ns", "4ns"), **options)

    def stages(self, count):
        clock = self.pick(self.any_clock(), self.main, self.any_bit())
        stages = [self.quick("flip-flop", initial=self.pick(0, 0, 1)) for _ in range(count)]
        self.wire(clock, *[f"{stage}.clk" for stage in stages])
        self.switches.append(f"{stages[0]}.{self.pick('set', 'reset')}")
        if count > 1 and self.random.random() < 0.2:
            self.feed(f"{stages[-1]}.set")
        return stages

    def output(self, stage):
        return f"{stage}.{self.pick('q', 'qn')}"

    def machine(self):
        stages = self.stages(self.pick(1, 2, 3, 4, 18))
        for before, stage in zip(stages[-1:] + stages, stages):
            pin = self.output(before)
            for _ in range(self.pick(0, 1, 1, 2) if len(stages) < 5 or stage == stages[0] else 0):
                gate = self.quick("gate", op=self.pick(*OPS, "xor", "xnor"))
                self.wire(pin, f"{gate}.a", invert=self.pick(False, False, True))
                self.wire(self.pick(self.output(self.pick(*stages)), self.any_bit()), f"{gate}.b")
                self.switches.append(f"{gate}.c")
                pin = f"{gate}.out"
            self.wire(pin, f"{stage}.d", **self.pick({}, {}, {"delay": "900ps"}))
        self.bits += [pin, self.output(stages[0]), self.output(stages[-1])]

    def ring(self):
        stages = self.stages(self.pick(1, 1, 2, 5))
        for before, stage in zip(stages, stages[1:]):
            self.wire(self.output(before), f"{stage}.d")
        gate = self.quick("gate", op=self.pick("not", "nand", "or", "xnor"))
        self.wire(self.output(stages[-1]), f"{gate}.a")
        self.wire(f"{gate}.out", f"{stages[0]}.d")
        self.bits += [f"{gate}.out", self.output(stages[0])]


class RegisterLoopBoard(CounterBoard):
    """Loops through registers and multiplexers, some of whose bits come from outside."""

    def kinds(self):
        return [self.held_bit, self.shift_register, self.held_word] * 2 + [self.gate, self.line]

    def held_bit(self):
        stages = self.stages(self.pick(1, 1, 2, 3))
        for before, stage in zip(stages[-1:] + stages, stages):
            switch = self.quick("multiplexer", width=1)
            pins = self.random.sample(["a", "b", "sel"], 3)
            self.wire(self.output(before), f"{switch}.{pins[0]}")
            self.wire(self.pick(self.output(stage), self.any_bit()), f"{switch}.{pins[1]}")
            self.feed(f"{switch}.{pins[2]}")
            self.wire(f"{switch}.out", f"{stage}.d")
        self.bits += [f"{switch}.out", self.output(stages[0])]

    def looped_register(self, width):
        """Gives its name and its clock."""
        mode = self.pick("async", "sync")
        register = self.quick("register", width=width, reset_mode=mode, initial=5)
        clock = self.pick(self.any_clock(), self.main, self.main, self.any_bit())
        self.wire(clock, f"{register}.clk")
        if self.pick(False, True):
            self.feed(f"{register}.en")
        if mode == "sync" and self.pick(False, True):
            self.wire(self.pick(f"{register}.q3", self.any_bit()), f"{register}.reset")
        else:
            self.switches.append(f"{register}.reset")
        return register, clock

    def shift_register(self):
        width = self.pick(10, 10, 20, 31)
        register, clock = self.looped_register(width)
        last = width - self.pick(1, 1, 3)
        self.wire(f"{register}.q{last - 1}..0", f"{register}.d{last}..1",
                  **self.pick({}, {}, {"delay": "900ps"}, {"invert": True}))
        pin = self.any_bit()
        if self.pick(False, True):
            gate = self.quick("gate", op=self.pick(*OPS, "xor", "xnor"))
            self.wire(pin, f"{gate}.a")
            self.wire(f"{register}.q{last}", f"{gate}.b")
            pin = f"{gate}.out"
        if self.pick(False, False, True):
            stage = self.quick("flip-flop")
            self.wire(clock, f"{stage}.clk")
            self.wire(pin, f"{stage}.d")
            pin = self.output(stage)
        self.wire(pin, f"{register}.d0")
        self.buses.append(f"{register}.q")
        self.bits += [f"{register}.q1", f"{register}.q{last}"]

    def held_word(self):
        register, _ = self.looped_register(10)
        switch = self.quick("multiplexer", width=10)
        held, fresh = self.pick("ab", "ba")
        self.feed_bus(f"{switch}.{fresh}")
        if self.pick(False, True):
            self.wire(f"{register}.q", f"{switch}.{held}")
        else:
            self.wire(f"{register}.q9..4", f"{switch}.{held}5..0")
            self.wire(f"{self.pick(*self.buses)}3..1", f"{switch}.{held}9..7")
        self.wire(self.pick(self.any_bit(), self.any_bit(), f"{register}.q2"), f"{switch}.sel")
        self.wire(f"{switch}.out", f"{register}.d")
        self.buses += [f"{register}.q", f"{switch}.out"]
        self.bits += [f"{register}.q1", f"{switch}.out0"]


class LatchBoard(CounterBoard):
    """Loops of gates alone, most of which data bits set and clear."""

    def kinds(self):
        return [self.latch] * 4 + [self.gate, self.flip_flop]

    def latch(self):
        op, bus = self.pick("nor", "nand"), self.pick(*self.buses)
        # An even number of inversions, since a ring that oscillates is slow.
        ops = self.pick([op, op], [op, op], ["or"], ["and", "or"], [op, "or", op], [op] * 4)
        gates = [self.add("gate", op=each, delay=self.pick("1ns", "1ns", "1200ps", "3ns", "9ns"))
                 for each in ops]
        bits = [f"{bus}{self.random.randrange(10)}" for _ in range(self.pick(1, 1, 2, 3))]
        for index, gate in enumerate(gates):
            self.wire(f"{gates[index - 1]}.out", f"{gate}.a")
            self.wire(self.pick(*bits * 5, self.any_bit()), f"{gate}.b", invert=index % 2 == 1,
                      **self.pick({}, {}, {"delay": "900ps"}, {"delay": "3ns"}))
            if self.pick(False, False, True):
                self.wire(self.pick(*bits, self.clocks[-1]), f"{gate}.c")
            self.switches.append(f"{gate}.d")
        self.bits += [f"{gate}.out" for gate in gates]
