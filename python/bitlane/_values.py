"""Python's values, as the library takes them."""

import ctypes
import json
import operator
import os
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ._errors import BadInput

Quantity = str | int | float  # "1.5ms", or a number of seconds; "10MHz", or a number of hertz
FileName = str | os.PathLike[str]

PICOSECONDS = 10**12
LONGEST_PS = 86400 * PICOSECONDS
POWERS = {"p": -12, "n": -9, "u": -6, "\u00b5": -6, "\u03bc": -6, "m": -3, "": 0, "k": 3, "M": 6,
          "G": 9}
WRITTEN = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*(\w??)(s|Hz)\s*")


def amount_of(value: Quantity, unit: str, example: str) -> Fraction:
    if isinstance(value, str):
        match = WRITTEN.fullmatch(value)
        if match and match[3] == unit and match[2] in POWERS:
            return Fraction(match[1]) * Fraction(10) ** POWERS[match[2]]
    elif 0 <= value < float("inf"):
        return Fraction(value)
    raise BadInput(f"{value!r} is not {example}")


def picoseconds(value: Quantity | None) -> int:
    """None is 0, which is the default of every option."""
    if value is None:
        return 0
    time = round(amount_of(value, "s", "a time, such as '1.5ms' or 0.0015") * PICOSECONDS)
    if time > LONGEST_PS:
        raise BadInput(f"{value!r} passes the limit of 86400 s; a plain number is in seconds")
    return time


def hertz(value: Quantity) -> int:
    return unsigned(int(amount_of(value, "Hz", "a rate, such as '10MHz' or 10e6")), "the rate")


def unsigned(value: int, what: str, bits: int = 32) -> int:
    """ctypes would drop the high bits without a word."""
    number = operator.index(value)
    if not 0 <= number < 1 << bits:
        raise BadInput(f"{what} is {number}, but must be from 0 to {(1 << bits) - 1}")
    return number


def plain(value: Any) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        return value.tolist()
    if isinstance(value, (bytes, bytearray, range)):
        return list(value)
    raise BadInput(f"a board cannot hold {value!r}; use text, numbers, lists and dicts")


def as_yaml(value: object) -> str:
    """JSON is YAML too."""
    return json.dumps(value, default=plain, ensure_ascii=False)


def as_setting(value: object) -> str:
    return os.fspath(value) if isinstance(value, (str, os.PathLike)) else as_yaml(value)


def c_text(text: FileName | None) -> bytes | None:
    raw = None if text is None else os.fsencode(text)
    if raw and 0 in raw:
        raise BadInput(f"{text!r} has a NUL character")
    return raw


def c_list(texts: Iterable[FileName]) -> "ctypes.Array[ctypes.c_char_p]":
    items = [c_text(text) for text in ([texts] if isinstance(texts, str) else texts)]
    return (ctypes.c_char_p * (len(items) + 1))(*items)
