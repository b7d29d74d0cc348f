"""Pins, and the SPI and I2C masters that a bench makes of them."""

import ctypes
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

from ._errors import BadInput
from ._library import OK, CError, lib
from ._session import Session, mark_caller
from ._values import Quantity, c_text, hertz, unsigned

Edge = Literal["rising", "falling", "both"]
EDGES = {"rising": 1, "falling": 2, "both": 3}
READS_BETWEEN_CHECKS = 1 << 14


def edge_bits(edge: Edge) -> int:
    if edge not in EDGES:
        raise BadInput(f"{edge!r} is not an edge; use 'rising', 'falling' or 'both'")
    return EDGES[edge]


@contextmanager
def masking(session: Session, function: Callable[..., bool], handle: int | None) -> Iterator[None]:
    was_masked = session.call(function, handle, True)
    try:
        yield
    finally:
        if session.handle is not None:
            session.call(function, handle, was_masked)


class Pin:
    """A pin, bus or slice. Values are electrical levels, with a bus's lowest pin in bit 0."""

    # So that `pin.value = 1` is an error.
    __slots__ = ("name", "_session", "_handle", "_width", "_reads")

    def __init__(self, session: Session, name: str) -> None:
        self.name = name
        self._session = session
        self._handle: int = session.pointer(lib.bl_bench_gpio, c_text(name))
        self._width: int = session.call(lib.bl_gpio_width, self._handle)
        self._reads = 0

    def __repr__(self) -> str:
        return f"<bitlane.Pin {self.name}>"

    def write(self, value: int) -> None:
        level = unsigned(value, f"the level for {self.name}", self._width)
        mark_caller()
        self._session.call(lib.bl_gpio_write, self._handle, level)

    def release(self) -> None:
        mark_caller()
        self._session.call(lib.bl_gpio_release, self._handle)

    def read(self) -> int:
        """A floating pin reads as 0."""
        self._reads += 1
        if self._reads % READS_BETWEEN_CHECKS == 0:
            self._session.refuse_if_stopped()
        return int(self._session.call(lib.bl_gpio_read, self._handle))

    def on_edge(self, edge: Edge, handler: Callable[[], object] | None) -> None:
        """Calls the handler as an interrupt. None turns it off."""
        session = self._session
        session.call(lib.bl_gpio_on_edge, self._handle, edge_bits(edge) if handler else 0,
                     session.run_handler, session.add_handler(handler) if handler else None)

    @contextmanager
    def masked(self) -> Iterator[None]:
        """An edge inside the block stays pending, and its handler runs as the block ends."""
        with masking(self._session, lib.bl_gpio_mask, self._handle):
            yield


class Spi:
    def __init__(self, session: Session, sclk: str, mosi: str | None, miso: str | None,
                 select: str | None, rate: Quantity, mode: int, bits: int) -> None:
        if not 1 <= bits <= 32:
            raise BadInput(f"a word has 1 to 32 bits, not {bits}")
        self._session = session
        self._bits = bits
        self._select = Pin(session, select) if select else None
        if self._select:
            self._select.write(1)
        mark_caller()
        self._handle: int = session.pointer(lib.bl_bench_spi, c_text(sclk), c_text(mosi),
                                            c_text(miso), hertz(rate), unsigned(mode, "the mode"))

    def exchange(self, word: int) -> int:
        """One word each way, high bit first. It leaves the chip select alone."""
        mark_caller()
        return int(self._session.call(lib.bl_spi_transfer, self._handle,
                                      unsigned(word, "the word", self._bits), self._bits))

    def transfer(self, words: Iterable[int]) -> list[int]:
        """Exchanges the words while the chip select is low."""
        checked = [unsigned(word, "a word", self._bits) for word in words]
        with self.selected():
            return [self.exchange(word) for word in checked]

    @contextmanager
    def selected(self) -> Iterator[None]:
        """Holds the chip select low, for a transfer with pauses in it."""
        if self._select:
            self._select.write(0)
        try:
            yield
        finally:
            if self._select:
                self._select.write(1)


class I2c:
    """Addresses have 7 bits. A transfer that is not acknowledged raises Failed."""

    def __init__(self, session: Session, scl: str, sda: str, rate: Quantity) -> None:
        self._session = session
        self._handle: int = session.pointer(lib.bl_bench_i2c, c_text(scl), c_text(sda), hertz(rate))

    def transfer(self, address: int, write: Iterable[int] = b"", read: int = 0) -> bytes:
        """Writes bytes, and then reads `read` of them after a repeated START."""
        written = bytes(unsigned(byte, "a byte", 8) for byte in write)
        received = ctypes.create_string_buffer(unsigned(read, "the number of bytes to read", 24))
        error = CError()
        mark_caller()
        if self._session.call(lib.bl_i2c_transfer, self._handle, unsigned(address, "the address"),
                              written, len(written), received, read, error) != OK:
            raise self._session.exception_for(error)
        return received.raw

    def write(self, address: int, data: Iterable[int]) -> None:
        self.transfer(address, data)

    def read(self, address: int, count: int) -> bytes:
        return self.transfer(address, read=count)
