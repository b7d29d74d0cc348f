"""The way into the library for one bench: its errors, its callbacks, and Ctrl-C."""

import contextlib
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from ._errors import BadInput, Error, Failed, HostError, Stopped
from ._library import BAD_INPUT, FAILED, HANDLER, HOST_ERROR, PROGRESS, CError, lib, text_of
from ._results import Report

EXCEPTIONS: dict[int, type[Error]] = {FAILED: Failed, BAD_INPUT: BadInput, HOST_ERROR: HostError}
NOT_CALLERS = (os.path.dirname(__file__) + os.sep, contextlib.__file__)

# The library keeps pointers to these.
file_names: dict[str, bytes] = {}


def mark_caller() -> None:
    """Tells the library the nearest line that is outside this package."""
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_filename.startswith(NOT_CALLERS):
        frame = frame.f_back
    name = frame.f_code.co_filename
    lib.bl_called_from(file_names.get(name) or file_names.setdefault(name, os.fsencode(name)),
                       frame.f_lineno)


def keep_going(raised: list[BaseException]) -> Iterator[bool]:
    """The answers to `progress`, during which Python runs its signal handlers.

    It is a generator so that it resumes inside the `try`. A function could be interrupted before
    its first line, and ctypes would then print the exception and drop it.
    """
    while True:
        try:
            while True:
                yield not raised
        except GeneratorExit:
            return
        except BaseException as exception:
            raised.append(exception)


class Session:
    calls = [0]  # on all benches, for the watchdog. In a list, it is cheap to change.

    def __init__(self) -> None:
        self.handle: int | None = None
        self.lock = threading.RLock()
        self.depth = 0  # of calls into the library; handlers make it more than 1
        self.calls_back = False
        self.raised: list[BaseException] = []  # in callbacks, which cannot raise through C
        # By the start of their messages. Parts on several threads may fail at once.
        self.part_failures: dict[str, BaseException] = {}
        self.last_error: str | None = None
        self.end_s = float("inf")
        self.on_finding: object = None  # the library holds only a pointer to it
        answers = keep_going(self.raised)
        next(answers)
        self.progress = PROGRESS(answers.__next__)
        # A snapshot may bring an old handler back, so none is forgotten. Its number is its context.
        self.handlers: list[Callable[[], object]] = []
        self.run_handler = HANDLER(lambda number: self.guard(self.handlers[number - 1]))

    def guard(self, callback: Callable[[], object]) -> None:
        try:
            if not self.raised:
                callback()
        except BaseException as exception:
            self.raised.append(exception)

    def add_handler(self, handler: Callable[[], object]) -> int:
        self.calls_back = True
        self.handlers.append(handler)
        return len(self.handlers)

    @contextlib.contextmanager
    def holding_interrupts(self) -> Iterator[None]:
        """Keeps KeyboardInterrupt out of callbacks. A second Ctrl-C ends one that is stuck."""
        def note(number: int, frame: FrameType | None) -> None:
            if self.raised:
                raise KeyboardInterrupt
            self.raised.append(KeyboardInterrupt())

        if (threading.current_thread() is not threading.main_thread()
                or signal.getsignal(signal.SIGINT) is not signal.default_int_handler):
            yield
            return
        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        with self.lock:
            if self.handle is None:
                raise BadInput("this bench is closed")
            self.calls[0] += 1
            self.depth += 1
            try:
                if self.calls_back and self.depth == 1:
                    with self.holding_interrupts():
                        result = function(*arguments)
                else:
                    result = function(*arguments)
            finally:
                self.depth -= 1
            if self.raised:
                exception = self.raised[0]
                if self.depth == 0:
                    self.raised.clear()
                raise exception
            return result

    def exception_for(self, error: CError) -> BaseException:
        message = text_of(error.message)
        if error.status != FAILED:
            self.last_error = message
        exception = EXCEPTIONS[error.status](message)
        exception.__cause__ = next(
            (cause for blame, cause in self.part_failures.items() if blame in message), None)
        self.part_failures.clear()
        return exception

    def status(self, function: Callable[..., Any], *arguments: object) -> bool:
        """For a function that gives a status: whether that is BL_OK, and not BL_FAILED."""
        error = CError()
        status: int = self.call(function, self.handle, *arguments, error)
        if status > FAILED:
            raise self.exception_for(error)
        return status != FAILED

    def pointer(self, function: Callable[..., Any], *arguments: object) -> Any:
        """For a function that gives NULL on failure."""
        error = CError()
        result = self.call(function, self.handle, *arguments, error)
        if result is None:
            raise self.exception_for(error)
        return result

    def report(self) -> Report:
        return Report(json.loads(self.pointer(lib.bl_bench_report)))

    def refuse_if_stopped(self) -> None:
        """For a loop that polls, which would otherwise never learn of the end or of an error."""
        report = self.report()
        if report.time >= self.end_s * (1 - 1e-14) or report.was_interrupted:
            raise self.stopped()

    def stopped(self) -> Stopped:
        return Stopped(f"time has stopped at {self.report().time:g} s: the run has ended, reached "
                       "its duration, or been interrupted")
