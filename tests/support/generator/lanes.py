"""The serial path between two ends: traces, cables, crosspoints and reclockers."""

from .board import CONNECT, name, time
from .chips import (hotlink_channel, line_input, line_output, new_crosspoint, route, shared,
                    start_channel)


def trace(board, link, source, to, baud, **options):
    """One serial wire. Its loss, if any, leaves the eye wide open."""
    slowness = min(1.5e9 / baud, 4)
    if board.chance(0.35):
        options["channel"] = board.pick({"fr4": f"{board.random.uniform(1, 5) * slowness:.1f}in"},
                                        {"coax": f"{board.random.uniform(1, 3) * slowness:.1f}m"})
    if board.has_delays and board.timing.random() < 0.5:
        # An AS116x's driver gives up long before a signal has crossed kilometres.
        flight = board.timing.choice([3e-9, 120e-9, 2e-6, 2e-6 if to.endswith("RI") else 30e-6])
        options["delay"] = time(flight)
        # A receiver's status may have to go back, and its effect come again.
        link.lock_s += 3 * flight
        link.notice_s += 2 * flight
    row = board.carry(link, source, to, **options)
    far_too_long = {"twisted-pair": f"{round(150 * (1.5e9 / baud) ** 0.5)}m"}
    link.needs_row("closed eye", to, row, {**row, "channel": far_too_long},
                   rf"(eye at|channel to) {name(to)}|{name(to)} gets only")
    return row


def through_crosspoint(board, link, source, baud):
    chip = shared(board, "gx3190") or new_crosspoint(board)
    number, output = board.free[chip].pop()
    # The layout swaps the pair, and the crosspoint swaps it back.
    swapped = board.chance(0.2)
    pin = f"{chip}.SDI{number}"
    trace(board, link, source, pin, baud, invert=swapped)
    link.turned_off_by(pin, {f"{chip}.input": {"input": number, "off": True}},
                       {f"{chip}.input": {"input": number}})
    if board.chance(0.2):
        board.step(CONNECT, f"{chip}.route", input=number, output=board.free[chip].pop()[1])
    return route(board, link, chip, number, output, swapped)


def through_reclocker(board, link, source, baud):
    channel, _ = hotlink_channel(board, link, "cyv15g0404dxb", is_compared=True)
    board.strap(channel.pin("RCLKEN#"), "high")
    pin = line_input(board, link, channel)
    trace(board, link, source, pin, baud)
    link.needs_rate(pin)
    output, outputs = line_output(board, link, channel)
    start_channel(board, link, channel, raw=True, receive=True, outputs=outputs)
    return output


def lane(board, link, source, to):
    baud = 10 * link.word_rate
    hops = [through_crosspoint] * 2 + [through_reclocker] * (195e6 <= baud <= 1500e6)
    for hop in board.random.choices(hops, k=board.pick(0, 0, 1, 1, 2, 3)):
        source = hop(board, link, source, baud)
    trace(board, link, source, to, baud)
