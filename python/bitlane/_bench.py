"""A board on the bench."""

import ctypes
import difflib
import itertools
import math
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Literal

from ._binding import PartTypes
from ._errors import BadInput, Error, Failed
from ._library import FAILED, ON_FINDING, SLICE_EDGE, CError, COptions, TextStream, lib, text_of
from ._pins import I2c, Pin, Spi, masking
from ._program import Program
from ._results import Eye, Finding, Report, finding_from_c
from ._session import Session, mark_caller
from ._values import (LONGEST_PS, PICOSECONDS, FileName, Quantity, as_setting, as_yaml, c_list,
                      c_text, picoseconds, unsigned)
from ._watchdog import watching
from .parts import Part

Board = FileName | Mapping[str, Any]
PROGRESS_MS = 50  # each call must take the GIL, which another thread may be holding


def number_from(value: float) -> int | float | None:
    return None if math.isnan(value) else int(value) if value.is_integer() else value


class Snapshot:
    """A whole bench as it was. It is freed with this object."""

    def __init__(self, handle: int) -> None:
        self._handle = handle
        weakref.finalize(self, lib.bl_snapshot_free, handle)


class Timer:
    def __init__(self, session: Session, handler: Callable[[], object]) -> None:
        self._session = session
        self._context = session.add_handler(handler)

    def _set(self, delay_ps: int, period_ps: int) -> None:
        self._session.call(lib.bl_bench_timer, self._session.handle, delay_ps, period_ps,
                           self._session.run_handler, self._context)

    def start(self, delay: Quantity, period: Quantity | None = None) -> None:
        """From now, whether or not it is running."""
        self._set(picoseconds(delay), picoseconds(period))

    def stop(self) -> None:
        self._set(-1, 0)


class Verb:
    """Any name after a part's is taken for a verb, and is checked only when it is called.

    So it refuses to be tested: `assert bench.monitor.locked` would otherwise always pass.
    """

    def __init__(self, bench: "Bench", name: str) -> None:
        self._bench = bench
        self._name = name

    def __repr__(self) -> str:
        return f"<bitlane verb {self._name}>"

    def __call__(self, *unnamed: object, **arguments: object) -> Any:
        __tracebackhide__ = True
        if unnamed:
            raise TypeError(f"the arguments of {self._name}() need their names, as in "
                            "route(input=5, output=200); 'bitlane parts TYPE' lists them")
        return self._bench.step({self._name: as_keys(arguments)})

    def _refuse(self, *_: object) -> bool:
        __tracebackhide__ = True
        raise TypeError(f"{self._name} has no value here; call a verb, or use "
                        f"bench.counter({self._name!r}) or bench.pin({self._name!r}).read()")

    __bool__ = __eq__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __hash__ = object.__hash__


class BoardPart:
    """One part of a board. Its verbs are its methods: `bench.xpt.route(input=5, output=200)`.

    A verb gives what it read or measured: None, a number, or a list of several.
    """

    def __init__(self, bench: "Bench", name: str) -> None:
        self._bench = bench
        self._name = name

    def __repr__(self) -> str:
        return f"<bitlane.BoardPart {self._name}>"

    def __getattr__(self, verb: str) -> Callable[..., Any]:
        if verb.startswith("_"):
            raise AttributeError(verb)
        return Verb(self._bench, f"{self._name}.{verb}")

    def pin(self, name: str) -> Pin:
        return self._bench.pin(f"{self._name}.{name}")

    def counter(self, name: str) -> int | float | None:
        return self._bench.counter(f"{self._name}.{name}")

    def peek(self, register: int | str, index: int = 0) -> int:
        return self._bench.peek(self._name, register, index)


def as_keys(arguments: Mapping[str, object]) -> dict[str, object]:
    """`for_` stands for `for`, and None for an argument that is left out."""
    return {name.removesuffix("_"): value for name, value in arguments.items() if value is not None}


def final_counter(report: Report, name: str) -> int | float | None:
    figures = {f"{end}.{figure}": value for pin, row in report.json.get("channels", {}).items()
               for end in (pin, *row.get("nets", ()))
               for figure, value in row.items() if figure not in ("channel", "nets")}
    values = {key.lower(): value for key, value in {**report.counters, **figures}.items()}
    if name.lower() not in values:
        nearest = difflib.get_close_matches(name.lower(), values, 1)
        raise BadInput(f"the run ended with no counter {name!r}"
                       + "".join(f"; did you mean {key!r}?" for key in nearest))
    return values[name.lower()]


def finding_callback(session: Session, tell: Callable[[Finding], object]) -> object:
    return ON_FINDING(lambda _, raw: session.guard(lambda: tell(finding_from_c(raw.contents))))


def release(session: Session, summary: TextStream, parts: PartTypes | None) -> tuple[CError, str]:
    """It is given `parts` so that their tables last until the library has done with them."""
    error = CError()
    with session.lock:
        try:
            error.status = lib.bl_bench_close(session.handle, error)
        finally:
            session.handle = None
    return error, summary.close()


class Bench:
    """Loads and checks a board, which is a file or a dict. The options are those of `bitlane run`.

    Use it in a `with`. Reports and the board's output files are written as that ends, and the
    results can still be read afterwards. A failed verdict raises only from check().
    """

    def __init__(self, board: Board, *, params: Mapping[str, object] | None = None,
                 script: FileName | None = None, script_beside: bool = False,
                 duration: Quantity | None = None, seed: int = 0,
                 corner: Literal["min", "typ", "max"] | None = None, threads: int = 1,
                 slice: Quantity | None = None, plugins: Iterable[FileName] = (),
                 parts: Iterable[type[Part]] = (), transactions: bool = False,
                 coverage: bool = False,
                 html: FileName | None = None, junit: FileName | None = None,
                 vcd: FileName | None = None, vcd_signals: Iterable[str] = (),
                 vcd_window: tuple[Quantity, Quantity] = (0, 0), vcd_sigrok: bool = False,
                 vcd_trigger: str | None = None, vcd_before: Quantity | None = None,
                 vcd_after: Quantity | None = None,
                 call_time: Quantity | None = None, interrupt_time: Quantity | None = None,
                 on_finding: Callable[[Finding], object] | None = None) -> None:
        session = self._session = Session()
        self._keeps_coverage = coverage
        self._names: set[str] | None = None
        self._final: tuple[Report, list[Finding]] | None = None
        self.summary = ""  # as `bitlane run` prints it, once the bench has closed
        types = PartTypes(parts, session.part_failures) if parts else None
        settings = (f"{name}={as_setting(value)}" for name, value in (params or {}).items())
        if isinstance(vcd_signals, str):
            vcd_signals = [name.strip() for name in vcd_signals.split(",")]
        options = COptions(
            size=ctypes.sizeof(COptions), params=c_list(settings), script=c_text(script),
            script_beside=script_beside, duration_ps=picoseconds(duration),
            seed=unsigned(seed, "the seed", 64), corner=c_text(corner),
            threads=unsigned(threads, "the number of threads"),
            slice_ps=SLICE_EDGE if slice == "edge" else picoseconds(slice),
            plugins=c_list(plugins), own_parts=types.address if types else None,
            transactions=transactions, html=c_text(html), junit=c_text(junit), vcd=c_text(vcd),
            vcd_signals=c_list(vcd_signals), vcd_from_ps=picoseconds(vcd_window[0]),
            vcd_to_ps=picoseconds(vcd_window[1]), vcd_sigrok=vcd_sigrok,
            vcd_trigger=c_text(vcd_trigger), vcd_before_ps=picoseconds(vcd_before),
            vcd_after_ps=picoseconds(vcd_after),
            call_ps=picoseconds(call_time), interrupt_ps=picoseconds(interrupt_time),
            limit_ps=LONGEST_PS, progress=session.progress, progress_ms=PROGRESS_MS,
            forgives_steps=True, coverage=coverage)
        if on_finding:
            options.on_finding = session.on_finding = finding_callback(session, on_finding)
        session.calls_back = bool(types or on_finding)
        session.end_s = (options.duration_ps or LONGEST_PS) / PICOSECONDS
        if isinstance(board, Mapping):
            options.text = c_text(as_yaml(board))
        path = c_text("board" if isinstance(board, Mapping) else board)
        summary, error = TextStream(), CError()
        options.summary = summary.pointer
        session.handle = lib.bl_bench_open(path, options, error)
        if session.handle is None:
            summary.close()
            raise session.exception_for(error)
        self._release = weakref.finalize(self, release, session, summary, types)

    def __enter__(self) -> "Bench":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            self.close()
        except Error:
            if not kind:
                raise

    def close(self) -> bool:
        """Ends the run, writes the reports and gives the verdict."""
        session = self._session
        with session.lock:
            if session.handle is None:
                return bool(self._final and self._final[0].ok)
            if session.depth:
                raise BadInput("a handler cannot close its bench; raise an exception to end it")
            told = session.last_error
            try:
                if session.call(lib.bl_bench_end, session.handle, CError()) <= FAILED:
                    self._final = self.report(), self.findings
            finally:
                error, self.summary = self._release() or (CError(), "")
            if error.status > FAILED and text_of(error.message) != told:
                raise session.exception_for(error)
            return self.close()

    def run(self) -> bool:
        """Runs the board's script from now, ends the simulation and gives the verdict."""
        return self._session.status(lib.bl_bench_run)

    @contextmanager
    def _as_if_ended(self) -> Iterator[None]:
        """The block sees the findings that come as a run ends, and then the bench goes on.

        A bench that cannot go back is closed instead.
        """
        try:
            saved = self.snapshot()
        except BadInput:
            saved = None
        if not saved:
            self.close()
            yield
            return
        try:
            self._session.status(lib.bl_bench_try_end)
            yield
        finally:
            self.restore(saved)

    def check(self, allow: Iterable[str] = ()) -> None:
        """Raises Failed if an expectation has failed so far, or an error is not allowed."""
        __tracebackhide__ = True
        allowed = {allow} if isinstance(allow, str) else set(allow)
        report = self.report()
        faults = [str(finding) for finding in self.findings
                  if finding.is_error and not finding.is_allowed and finding.id not in allowed]
        faults += [str(expectation) for expectation in report.expectations if not expectation.ok]
        faults += ["the run was interrupted"] * report.was_interrupted
        if faults:
            raise Failed("\n".join(faults))

    def step(self, step: str | Mapping[str, Any]) -> Any:
        """Runs any script step, and gives what it read. A check that does not hold raises."""
        __tracebackhide__ = True
        session = self._session
        text = c_text(step if isinstance(step, str) else as_yaml(step))
        with session.lock:
            mark_caller()
            if not session.status(lib.bl_bench_step, text):
                failures = [row for row in self.report().expectations if not row.ok]
                raise Failed(str(failures[-1]) if failures else f"{step} did not hold")
            numbers = (number_from(lib.bl_bench_result(session.handle, index))
                       for index in itertools.count())
            results = list(itertools.takewhile(lambda number: number is not None, numbers))
        return results if len(results) > 1 else results[0] if results else None

    def wait(self, time: Quantity) -> None:
        if not self._session.call(lib.bl_bench_delay, self._session.handle, picoseconds(time)):
            raise self._session.stopped()

    def expect(self, condition: str) -> None:
        __tracebackhide__ = True
        self.step({"expect": condition})

    def until(self, condition: str, timeout: Quantity) -> None:
        __tracebackhide__ = True
        self.step({"until": {"cond": condition, "timeout": f"{picoseconds(timeout)}ps"}})

    def always(self, condition: str, time: Quantity) -> None:
        __tracebackhide__ = True
        self.step({"always": {"cond": condition, "for": f"{picoseconds(time)}ps"}})

    def fault(self, at: str, for_: Quantity | None = None, **kind: object) -> None:
        """As in `bench.fault("des.INA1", cut=True, for_="1ms")`."""
        length = None if for_ is None else f"{picoseconds(for_)}ps"
        self.step({"fault": as_keys({"at": at, "for": length, **kind})})

    @property
    def time(self) -> float:
        """In seconds. Like every call that firmware makes, asking takes `call_time`."""
        if self._final:
            return self._final[0].time
        return int(self._session.call(lib.bl_bench_time, self._session.handle)) / PICOSECONDS

    def __getitem__(self, name: str) -> BoardPart:
        self._names = self._names or set(self.report().json["parts"])
        if name not in self._names:
            raise KeyError(f"the board has no part {name!r}; it has "
                           + ", ".join(sorted(self._names)[:20]))
        return BoardPart(self, name)

    def __getattr__(self, name: str) -> BoardPart:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as missing:
            raise AttributeError(missing.args[0]) from None

    def pin(self, name: str) -> Pin:
        """By its name in a board file, such as "xpt.RESET" or "des.ADDR3..0"."""
        return Pin(self._session, name)

    def spi(self, sclk: str, mosi: str | None = None, miso: str | None = None,
            select: str | None = None, *, rate: Quantity = "1MHz", mode: int = 0,
            bits: int = 8) -> Spi:
        """An SPI master. It raises `select`, and idles its clock, at once."""
        return Spi(self._session, sclk, mosi, miso, select, rate, mode, bits)

    def i2c(self, scl: str, sda: str, *, rate: Quantity = "100kHz") -> I2c:
        """An I2C master, on two lines that the board pulls up."""
        return I2c(self._session, scl, sda, rate)

    def start_program(self, *words: FileName) -> Program:
        """Starts a Linux program, with its arguments, on the board's linux-host."""
        return Program(self._session, self.wait, words)

    def timer(self, handler: Callable[[], object], delay: Quantity,
              period: Quantity | None = None) -> Timer:
        """Calls the handler as an interrupt after `delay`, and then after each `period`."""
        timer = Timer(self._session, handler)
        timer.start(delay, period)
        return timer

    @contextmanager
    def masked(self) -> Iterator[None]:
        """Interrupts inside the block stay pending, and their handlers run as it ends."""
        with masking(self._session, lib.bl_bench_mask, self._session.handle):
            yield

    @contextmanager
    def watchdog(self, stall_time: Quantity = "5s") -> Iterator[None]:
        """Raises Failed in a block that runs for so long, by the wall clock, with no call."""
        patience_ps = picoseconds(stall_time)
        if not patience_ps:
            raise BadInput("the stall time must be more than 0")
        with watching(patience_ps / PICOSECONDS):
            yield

    def counter(self, name: str) -> int | float | None:
        """A counter or a channel's figure, such as "monitor.frames". None if it has no value."""
        if self._final:
            return final_counter(self._final[0], name)
        value = ctypes.c_double()
        self._session.status(lib.bl_bench_counter, c_text(name), value)
        return number_from(value.value)

    def peek(self, part: str, register: int | str, index: int = 0) -> int:
        """A register by its address, or one by its name, without the bus and in no time."""
        value = ctypes.c_uint32()
        name, number = (register, index) if isinstance(register, str) else (None, register)
        self._session.status(lib.bl_bench_peek, c_text(part), c_text(name),
                             unsigned(number, "the address or index"), value)
        return value.value

    @property
    def findings(self) -> list[Finding]:
        """So far, in order of time."""
        if self._final:
            return list(self._final[1])
        session = self._session
        findings: list[Finding] = []
        with session.lock:
            while raw := session.call(lib.bl_bench_finding, session.handle, len(findings)):
                findings.append(finding_from_c(raw.contents))
            if not findings:
                session.report()  # a bench that has failed lists none, and this raises its error
        return findings

    def report(self) -> Report:
        """As things stand."""
        return self._final[0] if self._final else self._session.report()

    def eye(self, pin: str) -> Eye:
        """At the receiving pin of a wire that has a channel, or at that pin's net."""
        eyes = self.report().eyes
        with suppress(KeyError):
            return eyes[pin]
        for name, eye in eyes.items():
            if name.lower() == pin.lower():
                return eye
        raise BadInput(f"no wire with a channel ends at {pin!r}; those that do are "
                       + (", ".join(list(eyes)[:20]) or "none"))

    def snapshot(self) -> Snapshot:
        return Snapshot(self._session.pointer(lib.bl_bench_save))

    def restore(self, snapshot: Snapshot) -> None:
        """Any number of times, and in any order. Your own variables do not go back."""
        self._session.status(lib.bl_bench_restore, snapshot._handle)
