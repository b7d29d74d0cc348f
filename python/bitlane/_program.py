"""A Linux program on a bench, and a socket to it. All waiting here is in simulated time."""

import ctypes
import os
import socket
import weakref
from collections.abc import Callable, Sequence

from ._errors import BadInput, Failed
from ._library import CError, lib
from ._session import Session
from ._values import PICOSECONDS, FileName, Quantity, c_list, picoseconds

LOOK_EVERY_PS = 100_000_000  # 100 us
NOT_LISTENING = (FileNotFoundError, ConnectionRefusedError, BlockingIOError)


class Program:
    """It runs whenever the bench passes time, and is ended as the bench closes."""

    def __init__(self, session: Session, wait: Callable[[Quantity], None],
                 words: Sequence[FileName]) -> None:
        self._session, self._wait = session, wait
        self._status: int | None = None
        error = CError()
        self.pid: int = session.call(lib.bl_bench_start_program, session.handle, c_list(words),
                                     error)
        if not self.pid:
            raise session.exception_for(error)
        self._name = os.fspath(words[0])

    def __repr__(self) -> str:
        return f"<bitlane.Program {self._name}>"

    def poll(self) -> int | None:
        """Its exit status, or minus the signal that ended it. None while it runs."""
        status = ctypes.c_int32()
        if self._status is None and self._session.call(lib.bl_bench_program_ended,
                                                       self._session.handle, status):
            self._status = status.value
        return self._status

    def wait(self, timeout: Quantity = "1s") -> int:
        """Passes time until it has ended, and gives what poll() does."""
        __tracebackhide__ = True
        self._await(lambda: self.poll() is not None, timeout, "end")
        return self._status or 0

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            os.kill(self.pid, number)

    def connect(self, address: FileName | int, timeout: Quantity = "1s") -> "Connection":
        """Passes time until it listens at a Unix socket's path, or at a TCP port of 127.0.0.1."""
        __tracebackhide__ = True
        return Connection(self, address, timeout)

    def _await(self, is_done: Callable[[], bool], timeout: Quantity, action: str) -> None:
        __tracebackhide__ = True
        left_ps = picoseconds(timeout)
        # A call lets the program come to rest, so what is seen next is not the result of a race.
        self._wait(0)
        while not is_done():
            if not left_ps:
                raise Failed(f"{self._name} did not {action} within "
                             f"{picoseconds(timeout) / PICOSECONDS:g} s of simulated time")
            step_ps = min(left_ps, LOOK_EVERY_PS)
            self._wait(f"{step_ps}ps")
            left_ps -= step_ps


class Connection:
    """Lines of text to and from a program. For any other protocol, use its `socket`."""

    def __init__(self, program: Program, address: FileName | int, timeout: Quantity) -> None:
        __tracebackhide__ = True
        self._program = program
        self._received = bytearray()
        program._await(lambda: self._connect(address), timeout, f"listen at {address}")
        weakref.finalize(self, self.socket.close)

    def _connect(self, address: FileName | int) -> bool:
        __tracebackhide__ = True
        self.socket = socket.socket(socket.AF_INET if isinstance(address, int) else socket.AF_UNIX)
        try:
            if isinstance(address, int):
                # Otherwise the kernel may hold a short line back, for some real time.
                self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.socket.connect(("127.0.0.1", address))
            else:
                self.socket.setblocking(False)  # as its queue of callers may be full
                self.socket.connect(os.fspath(address))
        except (OSError, OverflowError) as failure:
            self.socket.close()
            if not isinstance(failure, NOT_LISTENING):
                raise BadInput(f"cannot connect to {address}: {failure}") from None
            # A daemon that goes into the background ends with 0, and its child carries on.
            if status := self._program.poll():
                raise Failed(f"{self._program._name} ended with status {status}, and did not "
                             f"listen at {address}") from None
            return False
        self.socket.setblocking(False)
        return True

    def write_line(self, line: str, timeout: Quantity = "1s") -> None:
        """It waits only if the socket is full."""
        __tracebackhide__ = True
        unsent = bytearray(f"{line}\n".encode())

        def send_more() -> bool:
            try:
                del unsent[:self.socket.send(unsent, socket.MSG_NOSIGNAL)]
            except BlockingIOError:
                pass
            except ConnectionError:
                raise self._closed() from None
            return not unsent
        self._program._await(send_more, timeout, "take a line")

    def read_line(self, timeout: Quantity = "1s") -> str:
        """Passes time until a whole line has come, and gives it without its end."""
        __tracebackhide__ = True
        self._program._await(self._has_line, timeout, "send a line")
        line, _, self._received = self._received.partition(b"\n")
        return line.removesuffix(b"\r").decode(errors="replace")

    def ask(self, line: str, timeout: Quantity = "1s") -> str:
        __tracebackhide__ = True
        self.write_line(line, timeout)
        return self.read_line(timeout)

    def close(self) -> None:
        self.socket.close()

    def _has_line(self) -> bool:
        __tracebackhide__ = True
        while b"\n" not in self._received:
            try:
                more = self.socket.recv(1 << 16)
            except BlockingIOError:
                return False
            except ConnectionError:
                more = b""
            if not more:
                raise self._closed()
            self._received += more
        return True

    def _closed(self) -> Failed:
        status = self._program.poll()
        return Failed(f"{self._program._name} has closed the connection"
                      + (f", and ended with status {status}" if status is not None else ""))
