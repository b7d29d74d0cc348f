"""Turns classes of bitlane.parts into the tables that a bench's `own_parts` takes."""

import ctypes
import inspect
import os
import pickle
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from . import _contract as c
from ._errors import BadInput
from ._library import BAD_INPUT, CError, text_of
from ._values import PICOSECONDS, as_setting, c_text, picoseconds
from .parts import InOut, Input, Option, Output, Part, Rule


def table(row_type: Any, rows: Sequence[object]) -> Any:
    """It ends with a zeroed row."""
    return (row_type * (len(rows) + 1))(*rows)


def bad_input(message: str) -> CError:
    return CError(BAD_INPUT, message.encode(errors="replace")[:CError.message.size - 1])


def index_in(names: Iterable[str], name: str, what: str) -> int:
    if name not in names:
        raise BadInput(f"{name!r} is not in the part's `{what}`")
    return list(names).index(name)


def place_of(exception: BaseException) -> str:
    """The user's own line, although a wrong call of a Part's method raises inside this package."""
    frames = traceback.extract_tb(exception.__traceback__)
    theirs = [frame for frame in frames
              if os.path.dirname(frame.filename) != os.path.dirname(__file__)]
    frame = (theirs or frames)[-1]
    return f"{frame.filename}:{frame.lineno}"


def check_tables(cls: type[Part]) -> None:
    tables: list[tuple[str, tuple[type, ...], str]] = [
        ("pins", (Input, Output, InOut), '{"KICK": Input(), "RESET": Output()}'),
        ("options", (Option,), '{"timeout": Option("time", "1ms")}'),
        ("rules", (Rule,), '{"not-kicked": Rule("KICK rises in time")}')]
    for name, kinds, example in tables:
        rows = getattr(cls, name)
        if not (isinstance(rows, Mapping) and all(isinstance(row, kinds) for row in rows.values())):
            raise BadInput(f"{cls.__name__}.{name} must be a dict such as {example}")
    if isinstance(cls.counters, str):
        raise BadInput(f"{cls.__name__}.counters must be a list, such as [{cls.counters!r}]")


class LiveNode:
    """One part on a board, and its state."""

    def __init__(self, kind: "PartType", address: int) -> None:
        self.kind = kind
        self.address = address
        self.raw = c.CNode.from_address(address)
        self.name = text_of(self.raw.part.contents.name)
        self.part = self.blank_part()
        self.pickled: bytes | None = None  # its attributes, unless a method has run since

    def blank_part(self) -> Part:
        part = object.__new__(self.kind.cls)
        part._node = self
        return part

    def power_up(self) -> None:
        self.part = self.blank_part()
        self.kind.cls.__init__(self.part)
        self.part.power_up()

    def save(self, copier: c.CCopier) -> None:
        self.pickled = self.pickled or pickle.dumps(self.part.__dict__)
        size = ctypes.c_size_t(len(self.pickled))
        c.CALLS["bl_copy"](copier, ctypes.byref(size), ctypes.sizeof(size))
        c.CALLS["bl_copy"](copier, self.pickled, size)

    def restore(self, copier: c.CCopier) -> None:
        size = ctypes.c_size_t()
        c.CALLS["bl_copy"](copier, ctypes.byref(size), ctypes.sizeof(size))
        saved = ctypes.create_string_buffer(size.value)
        c.CALLS["bl_copy"](copier, saved, size)
        if not copier.failed and saved.raw != self.pickled:
            self.pickled = saved.raw
            self.part.__dict__ = pickle.loads(self.pickled)

    def now_ps(self) -> int:
        return int(self.raw.now)

    def option(self, name: str) -> Any:
        index_in(self.kind.cls.options, name, "options")
        value = c.CALLS["bl_value"](self.raw.part.contents.options, c_text(name)).contents
        kind = self.kind.cls.options[name].kind
        if kind == "rate":
            return value.rate[0] / value.rate[1]
        return {"bool": bool(value.integer), "integer": value.integer, "real": value.real,
                "time": value.integer / PICOSECONDS, "text": text_of(value.text)}[kind]

    def get(self, pin: str) -> int:
        return int(c.CALLS["bl_get_level"](self.address, pin.encode()).value)

    def drive(self, pin: str, value: int, driven: int) -> None:
        c.CALLS["bl_set_level"](self.address, pin.encode(), c.CLevel(value, driven))

    def after(self, delay_ps: int | None, method: str) -> None:
        c.CALLS["bl_after"](self.address, c.NEVER if delay_ps is None else delay_ps,
                            self.kind.event(method))

    def count(self, counter: str, amount: int) -> None:
        self.raw.counts[index_in(self.kind.cls.counters, counter, "counters")] += amount

    def finding(self, rule: str, message: str) -> None:
        c.CALLS["bl_raise"](self.address, index_in(self.kind.cls.rules, rule, "rules"),
                            self.raw.now, 1, b"%s", c_text(message))

    def note(self, text: str) -> None:
        c.CALLS["bl_log"](self.address, c.EVENT_NOTE, self.raw.now, b"%s", c_text(text))


def pin_row(name: str, pin: Input | Output | InOut) -> c.CPinDef:
    row = c.CPinDef(c_text(name), pin.width, c.IN, help=b"")
    if not isinstance(pin, Output):
        if pin.pull not in c.PULLS:
            raise BadInput(f"the pull of {name} is {pin.pull!r}; use 'up', 'down' or None")
        row.pull = c.PULLS[pin.pull]
    if isinstance(pin, Output):
        row.direction = c.TRISTATE if pin.tristate or pin.open_drain else c.OUT
    elif isinstance(pin, InOut):
        row.direction = c.INOUT
    row.open_drain = not isinstance(pin, Input) and pin.open_drain
    return row


class PartType:
    def __init__(self, cls: type[Part], failures: dict[str, BaseException]) -> None:
        if not (isinstance(cls, type) and issubclass(cls, Part) and hasattr(cls, "name")):
            raise BadInput(f"{cls!r} must be a subclass of bitlane.parts.Part that has a `name`")
        check_tables(cls)
        self.cls = cls
        self.failures = failures
        self.nodes: dict[int, LiveNode] = {}
        self.events: dict[str, object] = {}
        self.table = c.CPartType(
            c_text(cls.name), c_text((cls.__doc__ or "").strip().split("\n")[0]),
            pins=table(c.CPinDef, [pin_row(name, pin) for name, pin in cls.pins.items()]),
            options=table(c.COption, self.option_rows()),
            counters=table(c.CCounterDef,
                           [c.CCounterDef(c_text(name), help=b"") for name in cls.counters]),
            easy=ctypes.pointer(self.easy()))
        if cls.rules:
            self.table.rule_count = len(cls.rules)
            self.table.rules = table(c.CRule, [
                c.CRule(c_text(name), text=c_text(rule.text), reference=c_text(rule.reference),
                        is_warning=rule.is_warning) for name, rule in cls.rules.items()])

    def option_rows(self) -> list[c.COption]:
        return [c.COption(c_text(name), c.OPTION_KINDS[option.kind],
                          None if option.default is None else c_text(as_setting(option.default)),
                          c_text(option.help), option.default is None)
                for name, option in self.cls.options.items()]

    def node_at(self, address: int) -> LiveNode:
        return self.nodes.get(address) or self.nodes.setdefault(address, LiveNode(self, address))

    def guarded(self, work: Callable[..., object]) -> Callable[..., object]:
        """A callback, whose exception ends the run."""
        def call(address: int, *arguments: int) -> object:
            node = self.node_at(address)
            node.pickled = None
            try:
                return work(node, *arguments)
            except BaseException as exception:
                blame = f"{place_of(exception)}: {node.name} ({self.cls.name}) raised "
                self.failures[blame] = exception
                c.CALLS["bl_node_fail"](address, bad_input(
                    f"{blame}{type(exception).__name__}: {exception}"))
                return 0
        return call

    def method(self, name: str, convert: Callable[[Any], object] = bool) -> Callable[..., object]:
        return self.guarded(lambda node, *arguments: convert(getattr(node.part, name)(*arguments)))

    def event(self, name: str) -> object:
        """The library tells timers apart by their functions, so each method keeps one."""
        return self.events.get(name) or self.events.setdefault(name, c.EVENT(self.method(name)))

    def copy_state(self, address: int, pointer: Any) -> None:
        node, copier = self.node_at(address), pointer.contents
        try:
            (node.save if copier.saving else node.restore)(copier)
        except BaseException as exception:
            copier.failed = True
            copier.error[0] = bad_input(f"{node.name} ({self.cls.name}) cannot go back, as its "
                                        f"attributes cannot be pickled: {exception}")

    def easy(self) -> c.CEasy:
        cls = self.cls
        watches = [c.CPinWatch(c_text(pin), edge_bits - 1, self.event(name))
                   for name, method in inspect.getmembers(cls, inspect.isfunction)
                   for pin, edge_bits in getattr(method, "watches", [])]
        easy = c.CEasy(delay=picoseconds(cls.delay), watches=table(c.CPinWatch, watches),
                       power_up=c.EVENT(self.guarded(LiveNode.power_up)),
                       copy_state=c.COPY_STATE(self.copy_state))
        if spi := cls.spi:
            easy.spi = ctypes.pointer(c.CSpiDef(
                c_text(spi.select), c_text(spi.clock), c_text(spi.input), c_text(spi.output),
                spi.mode, spi.bits, spi.lsb_first, c.SPI_SEND(self.method("spi_send", int)),
                c.SPI_RECEIVE(self.method("spi_receive")), c.SPI_END(self.method("spi_end"))))
        if i2c := cls.i2c:
            slave = c.CI2cDef(
                c_text(i2c.clock), c_text(i2c.data), c.I2C_START(self.method("i2c_start")),
                c.I2C_RECEIVE(self.method("i2c_receive")),
                c.I2C_SEND(self.method("i2c_send", int)), self.event("i2c_stop"))
            if cls.i2c_stretch is not Part.i2c_stretch:
                slave.stretch = c.I2C_STRETCH(self.method("i2c_stretch", picoseconds))
            easy.i2c = ctypes.pointer(slave)
        return easy


class PartTypes:
    """A `struct bl_plugin` for one bench, which this must outlast."""

    def __init__(self, classes: Iterable[type[Part]], failures: dict[str, BaseException]) -> None:
        self.types = [PartType(cls, failures) for cls in classes]
        self.plugin = c.CPlugin(
            c.CONTRACT,
            table(ctypes.POINTER(c.CPartType), [ctypes.pointer(kind.table) for kind in self.types]),
            table(c.CPluginCall, [c.CPluginCall(name.encode(), ctypes.addressof(pointer))
                                  for name, pointer in c.CALLS.items()]),
            table(ctypes.c_size_t, [ctypes.sizeof(row) for row in c.TABLES]))
        self.address = ctypes.addressof(self.plugin)
