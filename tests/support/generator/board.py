"""A board under construction, and the record of what each of its links depends on."""

import json
import random
import re
from dataclasses import dataclass, field

# The order of a script's first steps. Control pins with no pull are driven before time passes.
HOLD, RESET, START, CONNECT = range(4)

CHIPS = {"cyv15g0403tb", "cyv15g0404dxb", "gx3190", "as1160", "as1161", "fin24a"}

DATA_INPUT = re.compile(r"\.(in|data|vsync|SDI\d+|IN[A-D]\d|RI|DS|DP[\d.]+)$")


def time(seconds):
    return f"{round(seconds * 1e9)}ns"


def hertz(rate):
    """Exact for a rate that is whole hertz, or whole hertz divided by 1.001."""
    is_whole = abs(rate - round(rate)) < 1e-4
    return f"{round(rate)}Hz" if is_whole else f"{round(rate * 1.001)}Hz/1.001"


def name(text):
    """A pattern for a part's or a pin's name, which no longer name matches."""
    text = re.sub(r"(DIN|ROUT)9\.\.0$", r"\1", text)  # all the bits of a bus go by its name
    return rf"(?<![\w.]){re.escape(text)}(?!\w)"


@dataclass
class Kill:
    """One way to kill a link. It is a step, or else a mistake in the board: a row replaced."""
    kind: str
    place: str
    named: str            # a pattern that the link's `link-down` message must match
    step: dict = None
    undo: dict = None     # a step that ends it; a `fault` needs none
    row: dict = None      # a part, wire or step of the board
    wrong_row: dict = None  # what stands in its place; None leaves it out
    # The manual's cases that are no outage. Only a check then shows that a link was wanted.
    leaves_no_sender: bool = False
    turns_receiver_off: bool = False
    # A sink that keeps its sync through it has no record of it afterwards, but the chip has.
    floats_bus: bool = False


@dataclass
class Link:
    kind: str
    word_rate: float      # words a second; ten bits of a line count as a word
    receiver: str = None  # the part at its end
    flowed: str = None    # the counter that rises by one for each word
    errors: list = field(default_factory=list)  # counters that must stay 0
    up: str = None        # a condition that holds while it is locked
    lock_s: float = 0     # the longest that it may take to lock, once it is set up
    notice_s: float = 0   # the longest that its receiver may take to notice an outage
    kills: list = field(default_factory=list)

    def passes(self, *pins):
        for pin in pins:
            for kind in ("cut", "stop"):
                self.kills.append(Kill(kind, pin, rf"{name(pin)} (has )?had a `{kind}` fault",
                                       {"fault": {"at": pin, kind: True}}))

    def needs_power(self, part):
        named = rf"{name(part)}(, which drives \S+,)? (has had no|lost) power"
        self.kills.append(Kill("power", part, named, {"power": {part: "off"}},
                               {"power": {part: "on"}}))

    def needs_level(self, pin, level):
        other = "low" if level == "high" else "high"
        self.kills.append(Kill("level", pin, name(pin), {"set": {pin: other}},
                               {"set": {pin: level}}))

    def needs_rate(self, pin):
        """For a clock or a line that some receiver holds to a reference of its own."""
        self.kills.append(Kill("rate", pin, rf"{name(pin)} (has )?had a `ppm",
                               {"fault": {"at": pin, "ppm": -90000}}))

    def needs_row(self, kind, place, row, wrong_row=None, named=None):
        self.kills.append(Kill(kind, place, named or name(place), row=row, wrong_row=wrong_row))

    def turned_off_by(self, place, step, undo, named=None):
        self.kills.append(Kill("off", place, named or name(place), step, undo))


class Board:
    def __init__(self, seed, by_edge=True):
        self.seed, self.by_edge, self.random = seed, by_edge, random.Random(seed)
        self.parts, self.wires, self.links = {}, [], []
        self.phases = [[] for _ in (HOLD, RESET, START, CONNECT)]
        self.free = {}  # the channels or ports that each shared chip has left
        self.status_pins = []
        self.spare_inputs = []  # each with the clock of its bus
        self.polls = self.chance(0.5)
        # Delays and corners have draws of their own, so that the rest does not depend on them.
        self.timing = random.Random(f"{seed}/timing")
        self.has_delays, self.has_corners = self.timing.random() < 0.5, self.timing.random() < 0.5

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, share):
        return self.random.random() < share

    def add(self, stem, kind, **options):
        part = f"{stem}{len(self.parts)}"
        self.parts[part] = {"type": kind, **options}
        if self.has_corners and kind in CHIPS:
            self.parts[part]["corner"] = self.timing.choice(["min", "typ", "max"])
        return part

    def strap(self, pin, level):
        part, pin = pin.split(".")
        self.parts[part].setdefault("pins", {})[pin] = level

    def step(self, phase, verb, **arguments):
        self.phases[phase].append({verb: arguments})
        return self.phases[phase][-1]

    def wire(self, source, to, **options):
        if self.has_delays and self.timing.random() < 0.3:
            options.setdefault("delay", f"{self.timing.randint(1, 40)}ps")
        self.wires.append({"from": source, "to": to, **options})
        return self.wires[-1]

    def carry(self, link, source, to, **options):
        """A wire that the link cannot do without."""
        link.passes(source, to)
        row = self.wire(source, to, **options)
        link.needs_row("unwired", to, row, named=rf"{name(to)}|takes {to.split('.')[1]}, which no")
        link.kills[-1].leaves_no_sender = bool(DATA_INPUT.search(to))
        return row

    def link(self, kind, word_rate):
        self.links.append(Link(kind, word_rate, lock_s=2500 / word_rate, notice_s=400 / word_rate))
        return self.links[-1]

    def end(self, link, sink, *errors):
        link.receiver, link.flowed, link.up = sink, f"{sink}.checked", f"{sink}.locked == 1"
        link.errors = [f"{sink}.{counter}" for counter in errors]

    def wire_stray_feedback(self):
        """Status pins light LEDs, and go down spare bits of any link, their own included."""
        for pin in self.status_pins:
            if self.chance(0.3):
                self.wire(pin, self.add("led", "gate", op="not") + ".a")
        for pin, clock in self.spare_inputs:
            if self.by_edge and self.status_pins and self.chance(0.4):
                # A status changes at any time, and the bus has setup and hold times.
                register = self.add("status", "flip-flop", delay="6ns")
                self.wire(self.pick(*self.status_pins), f"{register}.d")
                self.wire(clock, f"{register}.clk")
                self.wire(f"{register}.q", pin)
            else:
                self.strap(pin, self.pick("low", "high"))

    def setup(self):
        return [step for phase in self.phases for step in phase]

    def lock_s(self):
        return max(link.lock_s for link in self.links)

    def bring_up(self):
        """The steps after which every link is locked and every count is 0."""
        if self.polls:
            waits = [{"until": {"cond": link.up, "timeout": time(self.lock_s())}}
                     for link in self.links]
            waits.append({"wait": time(max(link.notice_s for link in self.links))})
        else:
            waits = [{"wait": time(self.lock_s())}]
        return self.setup() + waits + [{"clear": sorted({link.receiver for link in self.links})}]

    def checks(self, seconds):
        """For a run that has gone on so long since bring_up()."""
        steps = []
        for link in self.links:
            steps.append({"expect": f"{link.flowed} >= {int(0.9 * seconds * link.word_rate)}"})
            steps += [{"expect": f"{counter} == 0"} for counter in link.errors]
        return steps

    def text(self, seconds=None, script=None, row=None, wrong_row=None):
        """The board, run for `seconds` after it has locked, or with another script."""
        seconds = seconds or 2 * max(link.notice_s for link in self.links)
        script = script or [*self.bring_up(), {"wait": time(seconds)}, *self.checks(seconds)]

        def written(item):
            return json.dumps(wrong_row if item is row else item)

        def listed(items):
            return [f"  - {written(item)}" for item in items if item is not row or wrong_row]

        parts = [f"  {part}: {written(options)}" for part, options in self.parts.items()]
        return "\n".join(["bitlane: 2", "parts:", *parts, "wires:", *listed(self.wires),
                          "script:", *listed(script), ""])
