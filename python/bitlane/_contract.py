"""The easy level of bitlane/part.h. The library fills in the rest of a struct that is cut short."""

from ctypes import (CFUNCTYPE, POINTER, Structure, c_bool, c_char_p, c_double, c_int, c_int64,
                    c_size_t, c_uint8, c_uint32, c_uint64, c_void_p)
from typing import Any

from ._library import CError

CONTRACT = 1
NEVER = 1 << 61
IN, OUT, TRISTATE, INOUT = range(4)
PULLS = {None: 0, "down": 1, "up": 2}
OPTION_KINDS = {"bool": 0, "integer": 1, "time": 3, "real": 4, "rate": 8, "text": 9}
EVENT_NOTE = 0


class CPinDef(Structure):
    _fields_ = [("name", c_char_p), ("width", c_uint32), ("direction", c_int), ("kind", c_int),
                ("pull", c_int), ("help", c_char_p), ("letters", c_char_p), ("count", c_uint32),
                ("first", c_uint32), ("lowest_bit", c_uint32), ("width_option", c_char_p),
                ("within", c_char_p), ("shift", c_uint32), ("leeway", c_int64), ("status", c_bool),
                ("replays", c_bool), ("no_echo", c_bool), ("own_rate", c_bool),
                ("open_drain", c_bool)]


class COption(Structure):
    _fields_ = [("name", c_char_p), ("kind", c_int), ("default_value", c_char_p),
                ("help", c_char_p), ("required", c_bool)]


class CCounterDef(Structure):
    _fields_ = [("name", c_char_p), ("kind", c_int), ("help", c_char_p)]


class CRule(Structure):
    _fields_ = [("id", c_char_p), ("basis", c_int), ("text", c_char_p), ("reference", c_char_p),
                ("since", c_uint32), ("is_warning", c_bool)]


class CValue(Structure):
    _fields_ = [("given", c_bool), ("place", c_char_p), ("integer", c_int64), ("real", c_double),
                ("rate", c_uint64 * 2), ("text", c_char_p)]


class CPart(Structure):
    _fields_ = [("type", c_void_p), ("name", c_char_p), ("place", c_char_p),
                ("options", c_void_p * 3)]


class CNode(Structure):
    _fields_ = [("part", POINTER(CPart)), ("wiring", c_void_p), ("state", c_void_p),
                ("counts", POINTER(c_int64)), ("powered_at", c_int64), ("powered", c_bool),
                ("has_failed", c_bool), ("resolution", c_int64), ("now", c_int64)]


class CCopier(Structure):
    _fields_ = [("saved", c_void_p), ("saving", c_bool), ("for_snapshot", c_bool),
                ("error", POINTER(CError)), ("failed", c_bool)]


class CLevel(Structure):
    _fields_ = [("value", c_uint32), ("driven", c_uint32), ("mid", c_uint32)]


class CReading(Structure):
    _fields_ = [("value", c_uint32), ("driven", c_uint32), ("floating", c_uint32),
                ("mid", c_uint32)]


EVENT = CFUNCTYPE(None, c_void_p)
COPY_STATE = CFUNCTYPE(None, c_void_p, POINTER(CCopier))
SPI_SEND = CFUNCTYPE(c_uint32, c_void_p, c_size_t)
SPI_RECEIVE = CFUNCTYPE(None, c_void_p, c_size_t, c_uint32)
SPI_END = CFUNCTYPE(None, c_void_p, c_size_t)
I2C_START = CFUNCTYPE(c_bool, c_void_p, c_uint32, c_bool)
I2C_RECEIVE = CFUNCTYPE(c_bool, c_void_p, c_size_t, c_uint8)
I2C_SEND = CFUNCTYPE(c_uint8, c_void_p, c_size_t)
I2C_STRETCH = CFUNCTYPE(c_int64, c_void_p)


class CPinWatch(Structure):
    _fields_ = [("pin", c_char_p), ("edge", c_int), ("changed", EVENT)]


class CSpiDef(Structure):
    _fields_ = [("select", c_char_p), ("clock", c_char_p), ("input", c_char_p),
                ("output", c_char_p), ("mode", c_uint32), ("bits", c_uint32),
                ("lsb_first", c_bool), ("send", SPI_SEND), ("receive", SPI_RECEIVE),
                ("end", SPI_END)]


class CI2cDef(Structure):
    _fields_ = [("clock", c_char_p), ("data", c_char_p), ("start", I2C_START),
                ("receive", I2C_RECEIVE), ("send", I2C_SEND), ("stop", EVENT),
                ("stretch", I2C_STRETCH)]


class CEasy(Structure):
    _fields_ = [("state_size", c_size_t), ("delay", c_int64), ("power_up", EVENT),
                ("watches", POINTER(CPinWatch)), ("spi", POINTER(CSpiDef)),
                ("i2c", POINTER(CI2cDef)), ("lasting_size", c_size_t), ("copy_state", COPY_STATE)]


class CPartType(Structure):
    _fields_ = [("name", c_char_p), ("summary", c_char_p), ("pins", POINTER(CPinDef)),
                ("options", POINTER(COption)), ("supplies", c_void_p),
                ("counters", POINTER(CCounterDef)), ("verbs", c_void_p), ("rules", POINTER(CRule)),
                ("rule_count", c_size_t), ("fidelity", c_void_p), ("files", c_void_p),
                ("bus_pins", c_void_p), ("lock", c_char_p), ("is_chip", c_bool),
                ("data_size", c_size_t), ("easy", POINTER(CEasy))]


class CPluginCall(Structure):
    _fields_ = [("name", c_char_p), ("pointer", c_void_p)]


class CPlugin(Structure):
    _fields_ = [("contract", c_uint32), ("types", POINTER(POINTER(CPartType))),
                ("calls", POINTER(CPluginCall)), ("sizes", POINTER(c_size_t))]


# In the order of BL_CONTRACT_TABLES. A pointer stands in for each that is not used.
TABLES: tuple[Any, ...] = (CPartType, CPinDef, COption, c_void_p, CCounterDef, CRule, c_void_p,
                           c_void_p, c_void_p, CEasy, CPinWatch, CSpiDef, CI2cDef)

# Each is a null pointer until the library sets it, as it opens a bench.
CALLS = {
    "bl_value": CFUNCTYPE(POINTER(CValue), c_void_p, c_char_p)(0),
    "bl_get_level": CFUNCTYPE(CReading, c_void_p, c_char_p)(0),
    "bl_set_level": CFUNCTYPE(None, c_void_p, c_char_p, CLevel)(0),
    "bl_after": CFUNCTYPE(None, c_void_p, c_int64, EVENT)(0),
    "bl_raise": CFUNCTYPE(None, c_void_p, c_size_t, c_int64, c_uint64, c_char_p, c_char_p)(0),
    "bl_log": CFUNCTYPE(None, c_void_p, c_int, c_int64, c_char_p, c_char_p)(0),
    "bl_node_fail": CFUNCTYPE(None, c_void_p, POINTER(CError))(0),
    "bl_copy": CFUNCTYPE(None, POINTER(CCopier), c_void_p, c_size_t)(0),
}
