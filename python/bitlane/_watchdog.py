"""Ends Python code that loops without calling any bench, as `stall_ms` does for C."""

import ctypes
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ._errors import Failed
from ._session import Session

TICKS = 20
FEWEST_BUSY_TICKS = 3


class Stalled(Failed):
    """Another thread can raise only a class, so the message is fixed."""

    def __init__(self) -> None:
        super().__init__("this code has made no call to a bench for its whole stall time, so no "
                         "time could pass and no handler could run. Put bench.wait() in the loop, "
                         "or allow a longer stall_time.")


def raise_in(thread: int, kind: type[BaseException]) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(kind))


def is_in_the_library() -> bool:
    """On any thread: a test may be waiting for a sweep, or for another bench."""
    return any(frame.f_code is Session.call.__code__ for frame in sys._current_frames().values())


def watch(thread: int, patience_s: float, dismissed: threading.Event) -> None:
    """A thread that never wakes is waiting for input or in a debugger, which is no endless loop."""
    work_clock = time.pthread_getcpuclockid(thread)
    last_calls, last_work = -1, 0  # so the first tick only takes the readings to compare with
    ticks = busy_ticks = 0
    while not dismissed.wait(patience_s / TICKS):
        calls, work = Session.calls[0], time.clock_gettime_ns(work_clock)
        ticks = ticks + 1 if calls == last_calls and not is_in_the_library() else 0
        busy_ticks = busy_ticks + (work != last_work) if ticks else 0
        last_calls, last_work = calls, work
        if ticks >= TICKS and busy_ticks >= FEWEST_BUSY_TICKS:
            ticks = busy_ticks = 0
            raise_in(thread, Stalled)


@contextmanager
def watching(patience_s: float) -> Iterator[None]:
    dismissed = threading.Event()
    watcher = threading.Thread(target=watch, args=(threading.get_ident(), patience_s, dismissed),
                               name="bitlane-watchdog", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        dismissed.set()
        watcher.join()
