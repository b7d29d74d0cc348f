"""The SPI device and master."""

from boards import expect, wait, wire
from harness import main
from neighbours import NeighbourCase, board, put

CPLD = {"registers": [{"name": "ID", "addr": 0, "reset": 0xC5, "access": "read-only"},
                      {"name": "LEDS", "addr": 1},
                      {"name": "EVENTS", "addr": 2, "reset": 0x81, "access": "cleared-by-read"}],
        "ports": [{"name": "LED", "width": 4, "bit": 4, "driven_by": "LEDS"}]}
# The instructions that 25-series EEPROMs share.
EEPROM = {"command_bits": 8, "write_command": 2, "read_command": 3, "status_command": 5,
          "enable_command": 6, "address_bits": 16, "size": 8192, "page": 32, "write_time": "1ms",
          "non_volatile": True}


def bus(*script, master=None, **device):
    return board({"dev": {"type": "spi-device", **device},
                  "cpu": {"type": "spi-master", "mode": device.get("mode", 0), **(master or {})}},
                 [wire("cpu.SCLK", "dev.SCLK"), wire("cpu.MOSI", "dev.MOSI"),
                  wire("dev.MISO", "cpu.MISO"), wire("cpu.CS0", "dev.CS")], *script)


def transfer(*send, **arguments):
    return {"cpu.transfer": {"send": list(send), **arguments}}


def by_hand(mode, sent, seen):
    """CPOL is the idle level. With CPHA 0 the first edge of a bit samples; with 1 the second."""
    idle, steps = mode >> 1, []
    for bit, back in zip(sent, seen):
        check = [] if back == "-" else expect(f"dev.MISO == {back}")
        lead, trail = put(dev_SCLK=1 - idle), put(dev_SCLK=idle)
        steps += [lead if mode & 1 else [], put(dev_MOSI=int(bit)), wait("50ns"), check,
                  trail if mode & 1 else lead, wait("50ns"), [] if mode & 1 else trail]
    return [put(dev_SCLK=idle), wait("50ns"), put(dev_CS=0), wait("50ns"), steps, wait("50ns"),
            put(dev_CS=1), wait("50ns"), expect("dev.MISO == z")]


class Spi(NeighbourCase):
    def test_each_mode_by_hand_and_by_both_masters(self):
        for mode in range(4):
            with self.subTest(mode=mode):
                self.always_finds(bus(
                    by_hand(mode, "00000001" "10100000", "-" * 16), expect("dev.LED == 0xA"),
                    by_hand(mode, "10000000" "00000000", "-" * 8 + "11000101"),
                    transfer(0x01, 0x30), transfer(0x80, 0, 0, expect=[0xC5, 0x30]),
                    {"dev.write": {"register": "LEDS", "value": 0x70}}, expect("dev.LED == 7"),
                    {"dev.read": {"register": "EVENTS", "expect": 0x81}},
                    {"dev.read": {"register": "ID", "expect": [0xC5, 0x70, 0]}},
                    mode=mode, **CPLD))

    def test_a_device_needs_no_wires_for_its_verbs(self):
        self.finds(board({"dev": {"type": "spi-device"}}, [],
                         {"dev.write": {"addr": 127, "value": [1, 2]}},
                         {"dev.read": {"addr": 0, "expect": 2}}))

    def test_fields_of_any_length(self):
        self.finds(bus(transfer(0b01_00011_1010_1100_0011, bits=19),
                       transfer(0b10_00011_000 << 12, bits=22, expect=0xAC3),
                       {"dev.read": {"addr": 3, "expect": 0xAC3}}, command_bits=2, write_command=1,
                       read_command=2, address_bits=5, dummy_bits=3, width=12))

    def test_a_shift_register(self):
        self.finds(bus(transfer(0x01), expect("dev.Q == 0x80"), command_bits=0, address_bits=0,
                       master={"lsb_first": True}, registers=[{"name": "R", "addr": 0}],
                       ports=[{"name": "Q", "width": 8, "driven_by": "R"}]))

    def test_an_eeprom(self):
        self.finds(bus(transfer(5, 0, expect=0), transfer(6), transfer(5, 0, expect=2),
                       transfer(2, 0x01, 0x00, 0x42), transfer(5, 0, expect=3), wait("1ms"),
                       transfer(5, 0, expect=0), transfer(3, 0x01, 0x00, 0, 0, expect=[0x42, 0xFF]),
                       {"dev.write": {"addr": 30, "value": [1, 2, 3]}},
                       {"dev.read": {"addr": 30, "expect": [1, 2, 3]}}, **EEPROM))
        erased = {"dev.read": {"addr": 0, "expect": 0xFF}}
        self.finds(bus(transfer(2, 0, 0, 0x42), erased, **EEPROM), "host-protocol")
        self.finds(bus(transfer(0x9F), erased, **EEPROM), "host-protocol")
        self.finds(bus(transfer(6), transfer(2, 0, 1, 0x42), transfer(6), **EEPROM), "not-ready")

    def test_a_write_that_is_cut_short_is_lost(self):
        self.finds(bus(transfer(0x01F, bits=12), expect("dev.LED == 0"), **CPLD), "host-protocol")

    def test_timing(self):
        self.finds(bus(transfer(1, 0x55), master={"rate": "25MHz"}))
        self.finds(bus(transfer(1, 0x55), master={"rate": "27MHz"}), "host-timing")
        self.finds(bus(transfer(1, 0x55), setup="500ns", hold="500ns"))
        self.finds(bus(transfer(1, 0x55), setup="501ns"), "host-timing")
        self.finds(bus(transfer(1, 0x55), hold="501ns"), "host-timing")
        self.fails(bus(transfer(1, 0x55), master={"mode": 1}), "dev.MOSI changed 0 s after")

    def test_commands_that_cannot_work_are_refused(self):
        self.refuses(bus(read_command=2), "does not fit 1 bit")
        self.refuses(bus(write_command=1), "are the same")
        self.refuses(bus({"dev.read": {"addr": 0}}, command_bits=0), "can only be written")


if __name__ == "__main__":
    main()
