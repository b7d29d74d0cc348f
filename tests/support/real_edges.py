"""Recordings of clocks and serial lines whose edges are not where they should be."""

import math
import random

# A link at 40 MHz with both ends on one CLOCK, as far as its start. More steps may follow.
AS116X_STARTED = """
bitlane: 2
parts:
  osc: CLOCK
  ser: {type: as1160}
  des: {type: as1161, failsafe: true}
  source: {type: word-source, width: 10, pattern: random}
  sink: {type: word-sink, width: 10, compare: source}
wires:
  - {from: osc.out, to: [ser.TCLK, des.REFCLK, source.clk]}
  - {from: source.data, to: ser.DIN}
  - {from: ser.DO, to: des.RI}
  - {from: des.LOCKN, to: ser.SYNC1, pull: down}
  - {from: des.ROUT, to: sink.data}
  - {from: des.RCLK, to: sink.clk}
script:
  - ser.stop: {}
  - des.start: {}
  - ser.start: {tclk: 40MHz}
"""


def vcd(**signals):
    """Each signal starts low, and changes at its list of times in picoseconds."""
    codes = {name: chr(33 + n) for n, name in enumerate(signals)}
    changes = sorted((round(time), f"{1 - n % 2}{codes[name]}")
                     for name, times in signals.items() for n, time in enumerate(times))
    return "".join(["$timescale 1ps $end\n",
                    *(f"$var wire 1 {code} {name} $end\n" for name, code in codes.items()),
                    "$enddefinitions $end\n#0\n", *(f"0{code}\n" for code in codes.values()),
                    *(f"#{time}\n{change}\n" for time, change in changes)])


def clock_edges(hertz, cycles, rms=0, duty=0.5, wander=(0, 1), seed=1):
    """`wander` is the peak of a sine in picoseconds, and its rate in hertz."""
    draw, period = random.Random(seed), 1e12 / hertz
    ideal = ((n // 2 + 1 + n % 2 * duty) * period for n in range(2 * cycles))
    return [time + draw.gauss(0, rms) + sine(time, *wander) for time in ideal]


def sine(time, peak, hertz):
    return peak * math.sin(2 * math.pi * hertz * time / 1e12)


def line_edges(bits, rate, spread=0, wander=(0, 1), seed=1, start=0):
    """Each edge is anywhere within `spread` picoseconds, peak to peak."""
    draw = random.Random(seed)
    ideal = (start + (n + 2) * 1e12 / rate for n, bit in enumerate(bits)
             if bit != (bits[n - 1] if n else 0))
    return [time + draw.uniform(-spread, spread) / 2 + sine(time, *wander) for time in ideal]


def prbs7(count):
    """ITU-T O.150's x^7 + x^6 + 1."""
    bits = [1] * 7
    while len(bits) < count:
        bits.append(bits[-7] ^ bits[-6])
    return bits
