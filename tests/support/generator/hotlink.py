"""Links that have a HOTLink at one end or both."""

from .chips import hotlink_channel, line_input, line_output, start_channel
from .glue import clock_sink, enable
from .lanes import lane

TRANSCEIVER, SERIALIZER = "cyv15g0404dxb", "cyv15g0403tb"

# Character rates over the three ranges of SPDSEL, with the ends of the whole.
RATES = (19.5e6, 20e6, 27e6, 33.333e6, 41e6, 62.208e6, 74.25e6 / 1.001, 81e6, 106.25e6, 125e6,
         150e6)

# The character rate, and the words of a line.
VIDEO = {"525i": (27e6, 1716), "625i": (27e6, 1728), "720p60": (148.5e6, 3300),
         "720p59.94": (148.5e6 / 1.001, 3300), "1080i50": (148.5e6, 5280),
         "1080i59.94": (148.5e6 / 1.001, 4400)}


def transmitter(board, link, source, kind, is_compared, **settings):
    """Serializes a source's bus, or with no source sends the self-test. Gives the serial pin."""
    channel, reference = hotlink_channel(board, link, kind, is_compared)
    if source:
        if channel.txrate or board.chance(0.4):
            settings["clock"], reference = "txclk", channel.pin("TXCLKO#")
            board.carry(link, reference, channel.pin("TXCLK#"))
        board.carry(link, reference, f"{source}.clk")
        bus = channel.pin("TXD#" if kind == SERIALIZER else "TXWORD#")
        board.carry(link, f"{source}.data", bus)
        known = len(link.kills)
        enable(board, link, f"{source}.oe")
        for kill in link.kills[known:]:
            kill.floats_bus = link.kind in ("asi", "ethernet", "fc")
        link.needs_power(source)
    if kind == SERIALIZER:
        settings.pop("raw", None)
    board.status_pins.append(channel.pin("TXERR#"))
    output, outputs = line_output(board, link, channel)
    start_channel(board, link, channel, outputs=outputs, **settings)
    return output


def receiver(board, link, line, sink=None, **settings):
    channel, _ = hotlink_channel(board, link, TRANSCEIVER, is_compared=True,
                                 # RXCLK would then run at half rate, which a sink cannot take.
                                 may_halve=settings.get("rxclock") != "refclk")
    pin = line_input(board, link, channel)
    lane(board, link, line, pin)
    link.needs_rate(pin)
    if sink:
        bus = channel.pin("RXRAW#" if settings.get("raw") else "RXWORD#")
        board.carry(link, bus, f"{sink}.data")
        clock_sink(board, link, channel.pin("RXCLK#"), sink)
    start_channel(board, link, channel, receive=True, **settings)
    return channel


def join(board, link, source, sink, kind, transmit, receive, has_serial_ends=True):
    """An instrument that has a serial side may stand in for the chip at its end."""
    ends = board.pick("both", "both", "transmitter", "receiver") if has_serial_ends else "both"
    if ends == "receiver":
        line = f"{source}.out"
        board.parts[source]["ppm"] = board.pick(0, 60, -100)
        link.needs_power(source)
    else:
        line = transmitter(board, link, source, kind, ends == "both", **transmit)
    if ends == "transmitter":
        lane(board, link, line, f"{sink}.in")
    else:
        receiver(board, link, line, sink, **receive)


def coded_link(board):
    traffic = board.pick("word", "word", "asi", "ethernet", "fc")
    rate = {"asi": 27e6, "ethernet": 125e6, "fc": 106.25e6}.get(traffic) or board.pick(*RATES)
    link = board.link(traffic, rate)
    receive = {"framer": board.pick("cypress", "alternate", "low-latency")}
    if traffic == "word":
        source = board.add("source", "word-source", coding="k8")
        sink = board.add("sink", "word-sink", width=11, coding="k8", compare=source)
        errors = ["mismatches"]
        receive["rxclock"] = board.pick("recovered", "refclk")
    else:
        # Back to back, packets have too few K28.5 together for the multi-byte framers.
        receive["framer"] = "low-latency"
        size = {"asi": board.pick(188, 204), "ethernet": 100, "fc": 64}[traffic]
        # An ASI sink finds the size of its packets from several sync bytes.
        link.notice_s = max(link.notice_s, 3 * size / rate)
        source = board.add("source", f"{traffic}-source", size=size)
        sink = board.add("sink", f"{traffic}-sink", compare=source)
        errors = ["mismatches", "fcs_errors", "code_errors"]
    join(board, link, source, sink, TRANSCEIVER, {}, receive, traffic != "word")
    board.end(link, sink, *errors)


def raw_link(board):
    """The board does its own 8B/10B, and uses only the receiver's framer."""
    link = board.link("raw", board.pick(*RATES))
    both_commas = [0x17C, 0x283]
    neutral = [0x155, 0x2AA, 0x295, 0x16A, 0x263, 0x1A5, 0x269, 0x1A6]
    words = 2 * both_commas + board.random.choices(neutral, k=board.pick(29, 60))
    source = board.add("source", "word-source", width=10, words=words, repeat=True)
    sink = board.add("sink", "word-sink", width=10, compare=source)
    join(board, link, source, sink, board.pick(TRANSCEIVER, SERIALIZER), {"raw": True},
         {"raw": True, "framer": board.pick("cypress", "low-latency")}, has_serial_ends=False)
    board.end(link, sink, "mismatches")


def video_link(board):
    standard = board.pick(*VIDEO)
    rate, line_words = VIDEO[standard]
    link = board.link("video", rate)
    link.lock_s += 30 * line_words / rate
    link.notice_s += 10 * line_words / rate
    source = board.add("camera", "sdi-source", format=standard,
                       pattern=board.pick("bars", "noise", "black"))
    sink = board.add("monitor", "sdi-sink", format=board.pick("auto", standard))
    join(board, link, source, sink, board.pick(TRANSCEIVER, SERIALIZER), {"raw": True},
         {"raw": True})
    board.end(link, sink, "trs_errors")


def bist_link(board):
    link = board.link("bist", board.pick(*RATES))
    link.notice_s += 1022 / link.word_rate
    line = transmitter(board, link, None, board.pick(TRANSCEIVER, SERIALIZER), True, bist=True)
    channel = receiver(board, link, line, bist=True)
    # To stop a receiver that has done its work is no fault.
    link.kills = [kill for kill in link.kills if kill.place != channel.pin("stop #")]
    own_switches = [channel.pin("start #"), channel.pin("ULC#"), channel.chip]
    for kill in link.kills:
        kill.turns_receiver_off = kill.place in own_switches
        kill.leaves_no_sender |= kill.kind in ("off", "left out")
    suffix = channel.letter.lower()
    link.receiver, link.up = channel.chip, channel.pin("LFI#") + " == 1"
    link.flowed = f"{channel.chip}.bist_characters_{suffix}"
    link.errors = [f"{channel.chip}.bist_errors_{suffix}"]
