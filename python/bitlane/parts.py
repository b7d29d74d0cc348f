"""Parts that are written in Python, at the easy level of the part contract.

    class Divider(Part):
        name = "divider"
        pins = {"CLK": Input(), "Q": Output()}

        def power_up(self):
            self.level = 0

        @on_edge("CLK", "rising")
        def tick(self):
            self.level ^= 1
            self.set("Q", self.level)

    bitlane.Bench(board, parts=[Divider])

A method may be undone and called again, so all that changes must be in the instance's attributes,
which are saved by pickling them. Each power-up makes a new instance.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Protocol, TypeVar

from ._errors import BadInput
from ._pins import Edge, edge_bits
from ._values import PICOSECONDS, Quantity, picoseconds, unsigned

__all__ = ["I2cSlave", "InOut", "Input", "Option", "Output", "Part", "Rule", "SpiSlave", "on_edge"]


@dataclass(frozen=True)
class Input:
    width: int = 1
    pull: Literal["up", "down"] | None = None


@dataclass(frozen=True)
class Output:
    width: int = 1
    tristate: bool = False  # it may share a net
    open_drain: bool = False


@dataclass(frozen=True)
class InOut:
    width: int = 1
    pull: Literal["up", "down"] | None = None
    open_drain: bool = False


@dataclass(frozen=True)
class Option:
    """A time is given to the part in seconds, and a rate in hertz. With no default it is needed."""

    kind: Literal["bool", "integer", "real", "time", "rate", "text"]
    default: object = None
    help: str = "see the part's source"


@dataclass(frozen=True)
class Rule:
    text: str  # what must hold
    reference: str = ""
    is_warning: bool = False


@dataclass(frozen=True)
class SpiSlave:
    """Its pins' names. A transfer lasts while `select` is low."""

    select: str
    clock: str
    input: str | None = None
    output: str | None = None
    mode: int = 0
    bits: int = 8
    lsb_first: bool = False


@dataclass(frozen=True)
class I2cSlave:
    """Its pins' names. `data` is an InOut(open_drain=True), as is `clock` if it is stretched."""

    clock: str
    data: str


class Node(Protocol):
    """What a part needs of the engine."""

    def now_ps(self) -> int: ...
    def option(self, name: str) -> Any: ...
    def get(self, pin: str) -> int: ...
    def drive(self, pin: str, value: int, driven: int) -> None: ...
    def after(self, delay_ps: int | None, method: str) -> None: ...
    def count(self, counter: str, amount: int) -> None: ...
    def finding(self, rule: str, message: str) -> None: ...
    def note(self, text: str) -> None: ...


Method = TypeVar("Method", bound=Callable[[Any], None])


def on_edge(pin: str, edge: Edge = "both") -> Callable[[Method], Method]:
    """Calls the method at those edges of an input. A bus takes "both", which is any change."""
    def watch(method: Method) -> Method:
        setattr(method, "watches", [*getattr(method, "watches", []), (pin, edge_bits(edge))])
        return method
    return watch


class Part:
    """The base of a part type. Only `name`, which boards give as the `type`, is needed."""

    __slots__ = ("_node", "__dict__")
    _node: Node

    name: ClassVar[str]
    pins: ClassVar[Mapping[str, Input | Output | InOut]] = {}
    options: ClassVar[Mapping[str, Option]] = {}
    counters: ClassVar[Sequence[str]] = ()
    rules: ClassVar[Mapping[str, Rule]] = {}  # by the ids of their findings
    delay: ClassVar[Quantity] = "1ns"  # from an event to the outputs that it sets
    spi: ClassVar[SpiSlave | None] = None
    i2c: ClassVar[I2cSlave | None] = None

    @property
    def now(self) -> float:
        """In seconds."""
        return self._node.now_ps() / PICOSECONDS

    def option(self, name: str) -> Any:
        return self._node.option(name)

    def get(self, pin: str) -> int:
        return self._node.get(pin)

    def set(self, pin: str, value: int) -> None:
        """Bits beyond the pin's width are dropped."""
        self._node.drive(pin, value & 0xFFFFFFFF, 0xFFFFFFFF)

    def release(self, pin: str) -> None:
        self._node.drive(pin, 0, 0)

    def after(self, delay: Quantity | None, method: Callable[[], None]) -> None:
        """Calls one of its own methods once. Asking again moves that timer, and None stops it."""
        if getattr(method, "__self__", None) is not self:
            raise BadInput("a timer takes a method of the part itself, such as self.ring")
        self._node.after(None if delay is None else picoseconds(delay), method.__name__)

    def count(self, counter: str, amount: int = 1) -> None:
        self._node.count(counter, unsigned(amount, "the amount", 63))

    def finding(self, rule: str, message: str) -> None:
        """Reports a breach of one of its `rules`: what was seen, the limit and the fix."""
        self._node.finding(rule, message)

    def note(self, text: str) -> None:
        self._node.note(text)

    # Override any of the rest.

    def power_up(self) -> None:
        """Sets the attributes and the outputs, which are undriven until then."""

    def spi_send(self, index: int) -> int:
        """The word to send. `index` counts the transfer's words from 0."""
        return 0

    def spi_receive(self, index: int, word: int) -> None:
        """A whole word has come."""

    def spi_end(self, bits: int) -> None:
        """The select has risen, after so many bits."""

    def i2c_start(self, address: int, is_read: bool) -> bool:
        """Whether to acknowledge the address."""
        return False

    def i2c_receive(self, index: int, byte: int) -> bool:
        """Whether to acknowledge the byte. `index` counts the bytes since the address."""
        return True

    def i2c_send(self, index: int) -> int:
        """The byte to send."""
        return 0xFF

    def i2c_stop(self) -> None:
        """A STOP has come, after an address that it acknowledged."""

    def i2c_stretch(self) -> Quantity:
        """How long to hold the clock low after an acknowledged byte."""
        return 0
