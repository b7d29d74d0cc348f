"""Links that are serial from end to end."""

from .board import START, hertz
from .chips import new_crosspoint, route
from .lanes import lane


def line_link(board):
    baud = board.pick(143e6, 270e6, 622.08e6, 1485e6 / 1.001, 2125e6, 2970e6)
    link = board.link("line", baud / 10)
    pattern = board.pick("prbs7", "prbs15", "prbs23", "prbs31")
    source = board.add("bert", "bit-source", rate=hertz(baud), pattern=pattern,
                       ppm=board.pick(0, 41, -100))
    link.needs_power(source)
    if board.chance(0.5):
        sink, errors = board.add("sink", "bit-sink", pattern=pattern), "errors"
    else:
        sink, errors = board.add("sink", "bit-sink", compare=source), "mismatches"
    lane(board, link, f"{source}.out", f"{sink}.in")
    board.end(link, sink, errors)


def generator_link(board):
    baud = board.pick(270e6, 2970e6)
    link = board.link("generator", baud / 10)
    chip, unit, pattern = new_crosspoint(board), board.pick(0, 1), board.pick("prbs7", "prbs23")
    link.passes(f"{chip}.REF_CLK_IN")
    step = board.step(START, f"{chip}.generate", generator=unit, pattern=pattern, rate=hertz(baud))
    named = f"generator {unit} of {chip} is off"
    link.needs_row("left out", f"{chip}.generate", step, named=named)
    link.turned_off_by(f"{chip}.generate", {f"{chip}.generate": {"generator": unit, "off": True}},
                       step, named)
    sink = board.add("sink", "bit-sink", pattern=pattern)
    lane(board, link, route(board, link, chip, 288 + unit, board.free[chip].pop()[1]), f"{sink}.in")
    board.end(link, sink, "errors")
    # With no route from it, or no clock to set one up with, the generator sends to nobody.
    for kill in link.kills:
        kill.leaves_no_sender |= kill.kind == "left out" or kill.place.endswith("REF_CLK_IN")
