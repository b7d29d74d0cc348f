"""Chips that several links share: a HOTLink has four channels, and a crosspoint many ports."""

from dataclasses import dataclass

from .board import CONNECT, RESET, START, name
from .glue import clock, enable

LOCK_SCALE = 0.01


def shared(board, kind):
    """A chip of this type that has room, or None if the board is to get another."""
    chips = [part for part, free in board.free.items()
             if free and board.parts[part]["type"] == kind]
    return board.pick(*chips) if chips and board.chance(0.6) else None


@dataclass
class Channel:
    """One channel of a HOTLink. pin("OUT#1") is its OUTA1, OUTB1 and so on."""
    chip: str
    letter: str
    txrate: int

    def pin(self, row):
        return f"{self.chip}.{row.replace('#', self.letter)}"


def hotlink_channel(board, link, kind, is_compared, may_halve=True):
    """A channel, and the clock that is wired to its REFCLK."""
    chip = shared(board, kind)
    if not chip:
        chip = board.add("phy", kind, lock_scale=LOCK_SCALE)
        board.free[chip] = board.random.sample("ABCD", 4)
        board.step(RESET, f"{chip}.reset")
    rate = link.word_rate
    speed = "low" if rate < 40e6 else "mid" if rate < 80e6 else "high"
    halves = may_halve and speed != "low" and board.chance(0.4)
    channel = Channel(chip, board.free[chip].pop(), int(halves))
    board.strap(channel.pin("SPDSEL#"), speed)
    reference = clock(board, link, rate / 2 if halves else rate, is_compared=is_compared)
    board.carry(link, reference, channel.pin("REFCLK#"))
    link.needs_power(chip)
    link.lock_s += LOCK_SCALE * (2.25e-3 + 37600 / rate)
    return channel, reference


def start_channel(board, link, channel, **settings):
    chip, letter = channel.chip, channel.letter
    step = board.step(START, f"{chip}.start", channel=letter, txrate=channel.txrate, **settings)
    named = rf"{chip}\.(OUT|IN|TXCLKO){letter}\d? is off|{name(chip)} changed"
    link.needs_row("left out", channel.pin("start #"), step, named=named)
    link.turned_off_by(channel.pin("stop #"), {f"{chip}.stop": {"channel": letter}}, step, named)


def line_input(board, link, channel):
    number = board.pick(1, 2)
    enable(board, link, channel.pin("INSEL#"), "high" if number == 1 else "low")
    link.needs_level(channel.pin("ULC#"), "high")
    link.needs_level(channel.pin("LPEN#"), "low")
    board.status_pins.append(channel.pin("LFI#"))
    return channel.pin(f"IN#{number}")


def line_output(board, link, channel):
    """The pin, and the `outputs` setting that turns it on."""
    number = board.pick(1, 2)
    pin, verb = channel.pin(f"OUT#{number}"), f"{channel.chip}.outputs"
    own, other = ("primary", "secondary") if number == 1 else ("secondary", "primary")
    link.turned_off_by(pin, {verb: {"channel": channel.letter, "enable": other}},
                       {verb: {"channel": channel.letter, "enable": own}}, rf"{name(pin)} is off")
    return pin, board.pick(own, own, "both")


def new_crosspoint(board):
    straps = board.pick({"HOST_SP": "high", "P_CS": "low"}, {"HOST_SP": "low", "S_CS": "low"})
    chip = board.add("xpt", "gx3190", pins=straps)
    board.wire(board.add("xtal", "clock", rate="27MHz") + ".out", f"{chip}.REF_CLK_IN")
    board.step(RESET, f"{chip}.start")
    board.free[chip] = list(zip(board.random.sample(range(143), 24),
                                board.random.sample(range(288), 24)))
    return chip


def route(board, link, chip, source, output, invert=False):
    """Gives the output's pin. Input 143 is never wired."""
    pin = f"{chip}.SDO{output}"
    settings = {"input": source, "output": output, "invert": invert}
    again = {f"{chip}.route": settings}
    if board.chance(0.3):
        strobe = board.random.randrange(8)
        step = board.step(CONNECT, f"{chip}.stage", strobe=strobe, **settings)
        board.step(CONNECT, f"{chip}.strobe", strobe=strobe)
    else:
        step = board.step(CONNECT, f"{chip}.route", **settings)
    link.needs_power(chip)
    link.needs_row("left out", pin, step, named=rf"{name(pin)} is off")
    link.turned_off_by(pin, {f"{chip}.route": {"output": output, "off": True}}, again)
    link.turned_off_by(f"{chip}.SDI143", {f"{chip}.route": {"input": 143, "output": output}}, again,
                       rf"{name(pin)} takes SDI143")
    return pin
