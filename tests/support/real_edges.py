"""Recordings of clocks and serial lines whose edges are not where they should be."""

import math
import random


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
