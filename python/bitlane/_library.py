"""libbitlane, as bitlane/bitlane.h and bitlane/firmware.h declare it. Calls release the GIL."""

import ctypes
import os
from ctypes import (CFUNCTYPE, POINTER, c_bool, c_char_p, c_double, c_int, c_int32, c_int64,
                    c_size_t, c_uint32, c_uint64, c_void_p)
from pathlib import Path

OK, FAILED, BAD_INPUT, HOST_ERROR = range(4)
SLICE_EDGE = -1


class CError(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", ctypes.c_char * 1020)]


class CFinding(ctypes.Structure):
    _fields_ = [("id", c_char_p), ("part", c_char_p), ("message", c_char_p),
                ("reference", c_char_p), ("basis", c_char_p), ("time_ps", c_int64),
                ("count", c_uint64), ("is_error", c_bool), ("is_allowed", c_bool),
                ("file", c_char_p), ("line", c_uint32)]


HANDLER = CFUNCTYPE(None, c_void_p)
ON_FINDING = CFUNCTYPE(None, c_void_p, POINTER(CFinding))
PROGRESS = CFUNCTYPE(c_bool)  # it has no use for its arguments


class COptions(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("params", POINTER(c_char_p)), ("script", c_char_p),
                ("duration_ps", c_int64), ("seed", c_uint64), ("slice_ps", c_int64),
                ("threads", c_uint32), ("check_only", c_bool), ("summary", c_void_p),
                ("json", c_void_p), ("junit", c_char_p), ("vcd", c_char_p),
                ("vcd_signals", POINTER(c_char_p)), ("vcd_from_ps", c_int64),
                ("vcd_to_ps", c_int64), ("vcd_sigrok", c_bool), ("progress", PROGRESS),
                ("context", c_void_p), ("transactions", c_bool), ("call_ps", c_int64),
                ("interrupt_ps", c_int64), ("limit_ps", c_int64), ("html", c_char_p),
                ("plugins", POINTER(c_char_p)), ("own_parts", c_void_p), ("corner", c_char_p),
                ("vcd_trigger", c_char_p), ("vcd_before_ps", c_int64), ("vcd_after_ps", c_int64),
                ("text", c_char_p), ("on_finding", ON_FINDING), ("progress_ms", c_int32),
                ("stall_ms", c_int32), ("script_beside", c_bool), ("forgives_steps", c_bool),
                ("coverage", c_bool)]


ERROR = POINTER(CError)
# The result, and then the arguments.
PROTOTYPES: dict[str, tuple[type | None, ...]] = {
    "bl_version": (c_char_p,),
    "bl_bench_open": (c_void_p, c_char_p, POINTER(COptions), ERROR),
    "bl_bench_run": (c_int, c_void_p, ERROR),
    "bl_bench_end": (c_int, c_void_p, ERROR),
    "bl_bench_try_end": (c_int, c_void_p, ERROR),
    "bl_bench_close": (c_int, c_void_p, ERROR),
    "bl_merge_coverage": (c_int, POINTER(c_char_p), c_void_p, c_void_p, ERROR),
    "bl_bench_counter": (c_int, c_void_p, c_char_p, POINTER(c_double), ERROR),
    "bl_bench_finding": (POINTER(CFinding), c_void_p, c_size_t),
    "bl_bench_peek": (c_int, c_void_p, c_char_p, c_char_p, c_uint32, POINTER(c_uint32), ERROR),
    "bl_bench_report": (c_char_p, c_void_p, ERROR),
    "bl_bench_save": (c_void_p, c_void_p, ERROR),
    "bl_bench_restore": (c_int, c_void_p, c_void_p, ERROR),
    "bl_snapshot_free": (None, c_void_p),
    "bl_bench_step": (c_int, c_void_p, c_char_p, ERROR),
    "bl_bench_result": (c_double, c_void_p, c_size_t),
    "bl_bench_delay": (c_bool, c_void_p, c_int64),
    "bl_bench_time": (c_int64, c_void_p),
    "bl_bench_timer": (None, c_void_p, c_int64, c_int64, HANDLER, c_void_p),
    "bl_bench_mask": (c_bool, c_void_p, c_bool),
    "bl_bench_gpio": (c_void_p, c_void_p, c_char_p, ERROR),
    "bl_gpio_write": (None, c_void_p, c_uint32),
    "bl_gpio_release": (None, c_void_p),
    "bl_gpio_read": (c_uint32, c_void_p),
    "bl_gpio_width": (c_uint32, c_void_p),
    "bl_gpio_on_edge": (None, c_void_p, c_uint32, HANDLER, c_void_p),
    "bl_gpio_mask": (c_bool, c_void_p, c_bool),
    "bl_bench_spi": (c_void_p, c_void_p, c_char_p, c_char_p, c_char_p, c_uint32, c_uint32, ERROR),
    "bl_spi_transfer": (c_uint32, c_void_p, c_uint32, c_uint32),
    "bl_bench_i2c": (c_void_p, c_void_p, c_char_p, c_char_p, c_uint32, ERROR),
    "bl_i2c_transfer": (c_int, c_void_p, c_uint32, c_char_p, c_size_t, c_char_p, c_size_t, ERROR),
    "bl_bench_start_program": (c_int32, c_void_p, POINTER(c_char_p), ERROR),
    "bl_bench_program_ended": (c_bool, c_void_p, POINTER(c_int32)),
    "bl_called_from": (None, c_char_p, c_uint32),
}


def load() -> ctypes.CDLL:
    path = os.environ.get("BITLANE_LIBRARY") or str(Path(__file__).with_name("libbitlane.so"))
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in PROTOTYPES.items():
            setattr(getattr(library, name), "restype", result)
            setattr(getattr(library, name), "argtypes", arguments)
    except (OSError, AttributeError) as failure:
        raise ImportError(f"cannot load {path}: {failure}. Install the library that it names, or "
                          "set BITLANE_LIBRARY to a libbitlane.so of this release.") from None
    return library


lib = load()


def text_of(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


def version() -> str:
    return text_of(lib.bl_version())


class TextStream:
    """A C stream in memory, for the library to print to."""

    def __init__(self) -> None:
        self._libc = ctypes.CDLL(None)
        self._libc.open_memstream.restype = c_void_p
        self._buffer, self._size = c_char_p(), c_size_t()
        self.pointer = c_void_p(self._libc.open_memstream(ctypes.byref(self._buffer),
                                                          ctypes.byref(self._size)))
        if not self.pointer:
            raise MemoryError

    def close(self) -> str:
        self._libc.fclose(self.pointer)
        text = text_of(self._buffer.value)
        self._libc.free(self._buffer)
        return text
