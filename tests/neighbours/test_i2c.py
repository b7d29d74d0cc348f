"""The I2C device and master. Times are typed from Table 10 of NXP's UM10204."""

import random

from boards import expect, wait
from harness import main, seeds
from neighbours import NeighbourCase, board, pulled_up, put

# In ns: the period of SCL, and then the table's minima.
TABLE_10 = {
    "standard": dict(fSCL=10000, tLOW=4700, tHIGH=4000, tHD_STA=4000, tSU_STA=4700, tSU_DAT=250,
                     tSU_STO=4000, tBUF=4700),
    "fast": dict(fSCL=2500, tLOW=1300, tHIGH=600, tHD_STA=600, tSU_STA=600, tSU_DAT=100,
                 tSU_STO=600, tBUF=1300),
    "fast-plus": dict(fSCL=1000, tLOW=500, tHIGH=260, tHD_STA=260, tSU_STA=260, tSU_DAT=50,
                      tSU_STO=260, tBUF=500),
}
EXPANDER = {"registers": [{"name": "IN", "addr": 0, "access": "read-only"},
                          {"name": "OUT", "addr": 1, "reset": 0xFF},
                          {"name": "INVERT", "addr": 2},
                          {"name": "DIR", "addr": 3, "reset": 0xFF}],
            "ports": [{"name": "P", "width": 8, "driven_by": "OUT", "released_by": "DIR",
                       "read_in": "IN", "inverted_by": "INVERT", "pull": "up", "interrupts": True}]}
EEPROM = {"address": 0x50, "size": 4096, "address_bits": 16, "page": 32, "write_time": "5ms",
          "non_volatile": True}


def bus(*script, wires=(), parts=None, master=None, **device):
    return board({"dev": {"type": "i2c-device", **device},
                  "cpu": {"type": "i2c-master", **(master or {})}, **(parts or {})},
                 [*pulled_up(["cpu.SCL", "dev.SCL"], ["cpu.SDA", "dev.SDA"], "dev.INT"), *wires],
                 *script)


def write(target, value):
    return {"dev.write": {"register" if isinstance(target, str) else "addr": target,
                          "value": value}}


def read(target, value):
    return {"dev.read": {"register" if isinstance(target, str) else "addr": target,
                         "expect": value}}


def transfer(address, **arguments):
    return {"cpu.transfer": {"address": address, **arguments}}


class ByHand:
    """Script steps that work the two lines, so that nothing depends on the shipped master."""

    def __init__(self, **times):
        self.times = {**dict.fromkeys(TABLE_10["fast"], 20000), "tSU_DAT": 300, **times}

    def after(self, name):
        return wait(f"{self.times[name]}ns")

    def rise(self, bit):
        return [wait(f"{self.times['tLOW'] - self.times['tSU_DAT']}ns"),
                put(dev_SDA="z" if bit else 0), self.after("tSU_DAT"), put(dev_SCL="z")]

    def clock(self, bit, seen=None):
        check = [] if seen is None else expect(f"dev.SDA == {seen}")
        return [self.rise(bit), self.after("tHIGH"), check, put(dev_SCL=0)]

    def start(self):
        return [put(dev_SDA=0), self.after("tHD_STA"), put(dev_SCL=0)]

    def restart(self):
        return [self.rise(1), self.after("tSU_STA"), self.start()]

    def stop(self):
        return [self.rise(0), self.after("tSU_STO"), put(dev_SDA="z"), self.after("tBUF")]

    def send(self, byte, ack=True):
        return [[self.clock(byte >> bit & 1) for bit in range(7, -1, -1)],
                self.clock(1, int(not ack))]

    def take_last(self, byte):
        return [[self.clock(1, byte >> bit & 1) for bit in range(7, -1, -1)], self.clock(1, 1)]

    def write_and_read_back(self):
        return [wait("1us"), self.start(), self.send(0x40), self.send(0x12), self.send(0xA6),
                self.stop(), self.start(), self.send(0x40), self.send(0x12), self.restart(),
                self.send(0x41), self.take_last(0xA6), self.stop()]


class Wire(NeighbourCase):
    def test_bits_and_acknowledges_are_as_the_specification_draws_them(self):
        hand = ByHand()
        self.always_finds(bus(hand.write_and_read_back(), hand.start(), hand.send(0x42, ack=False),
                              hand.stop(), read(0x12, 0xA6)))

    def test_each_time_passes_at_its_limit_and_fails_just_under(self):
        for speed, limits in TABLE_10.items():
            for name, least in limits.items():
                def run(time):
                    times = {name: time}
                    if name == "fSCL":
                        times = {"tLOW": time - limits["tHIGH"], "tHIGH": limits["tHIGH"]}
                    return bus(ByHand(**times).write_and_read_back(), speed=speed)
                with self.subTest(speed=speed, time=name):
                    self.finds(run(least))
                    report = self.finds(run(least - 1), "i2c-timing")
                    self.assertIn(name.replace("_", ";"), report["findings"][0]["message"])

    def test_the_master_keeps_each_mode_and_is_caught_in_a_slower_one(self):
        steps = [write(3, [1, 2]), read(3, [1, 2]), read(4, 2)]
        for speed in TABLE_10:
            self.finds(bus(steps, speed=speed))
        self.finds(bus(steps, speed="standard", rate="101kHz"), "i2c-timing")
        self.finds(bus(steps, speed="fast", rate="1MHz"), "i2c-timing")

    def test_a_stop_in_the_middle_of_a_byte(self):
        hand = ByHand()
        self.finds(bus(wait("1us"), hand.start(), hand.send(0x40), hand.send(0), hand.clock(1),
                       hand.clock(1), hand.stop(), read(0, 0)), "host-protocol")

    def test_the_master_waits_for_a_stretched_clock(self):
        def time_taken(stretch):
            return self.always_finds(bus(write(1, 7), read(1, 7), stretch=stretch))["simulated_s"]
        # Six bytes are acknowledged. The stretch overlaps the master's own low time.
        self.assertAlmostEqual(time_taken("100us") - time_taken("0us"), 6 * 100e-6, delta=12e-6)
        self.fails(bus(transfer(0x20, send=1), stretch="2ms", master={"timeout": "1ms"}),
                   "held cpu.SCL low for over 1 ms")

    def test_a_master_that_drives_high_fights_the_acknowledge(self):
        hand = ByHand()
        self.finds(bus(wait("1us"), hand.start(), [hand.clock(bit == "1") for bit in "01000000"],
                       wait("1us"), put(dev_SDA=1), wait("1us")), "bus-contention")

    def test_a_missing_pull_up_is_named(self):
        self.fails(board({"dev": {"type": "i2c-device"}}, pulled_up("dev.SCL"), write(0, 1)),
                   r"dev.SDA has no pull-up; add the wire \{net: \[dev.SDA\], pull: up\}")
        self.finds(board({"dev": {"type": "i2c-device"}, "cpu": {"type": "i2c-master"}},
                         [{"net": ["dev.SDA", "cpu.SDA"]}, *pulled_up(["dev.SCL", "cpu.SCL"])],
                         wait("1us")), "input-floating")
        self.finds(board({"dev": {"type": "i2c-device"}}, [], wait("1us")))

    def test_a_device_that_was_left_sending_is_freed(self):
        hand = ByHand()
        left = [wait("1us"), hand.start(), hand.send(0x41), hand.rise(1), wait("20us")]
        self.fails(bus(left, read(0, 0)), "something else holds dev.SDA low")
        self.finds(bus(left, {"cpu.clear_bus": {}}, write(0, 9), read(0, 9)))

    def test_devices_share_a_bus_by_their_address_pins(self):
        other = {"two": {"type": "i2c-device", "pins": {"ADDR": 5}, "contents": [0x55]}}
        wires = [{"net": ["dev.SCL", "two.SCL"]}, {"net": ["dev.SDA", "two.SDA"]}]
        self.always_finds(bus(transfer(0x25, send=0, expect=0x55), transfer(0x20, send=0, expect=0),
                              {"two.read": {"addr": 0, "expect": 0x55}},
                              transfer(0x21, acknowledged=False), parts=other, wires=wires))
        self.fails(bus(transfer(0x21)), "nothing acknowledged the I2C address 0x21")
        self.fails(bus(transfer(0x20, acknowledged=False)), "1 of 1 expectation")

    def test_two_devices_that_answer_one_address_are_named(self):
        def three(*script, **two):
            others = {"two": {"type": "i2c-device", "contents": [0x3C], **two},
                      "far": {"type": "i2c-device", "address": 0x27}}
            wires = [{"net": [f"{name}.{line}" for name in ("dev", "far", "two")]}
                     for line in ("SCL", "SDA")]
            return bus(*script, parts=others, wires=wires, address=0x21, contents=[0x0F])

        report = self.always_finds(three(transfer(0x21, send=0, expect=0x0C), pins={"ADDR": 1}),
                                   "bus-contention")
        self.assertIn("dev and two both answered the I2C address 0x21",
                      report["findings"][0]["message"])
        self.finds(three(transfer(0x27), size=2048), "bus-contention")
        self.always_finds(three(put(two_RESET=0), transfer(0x21, send=0, expect=0x0F),
                                put(two_RESET=1), {"power": {"dev": "off"}},
                                transfer(0x21, send=0, expect=0x3C), address=0x21))


class Registers(NeighbourCase):
    def test_an_expander_drives_reads_and_interrupts(self):
        self.always_finds(bus(
            wait("1us"), expect("dev.P == z", "dev.INT == high"), read("IN", 0xFF),
            write("OUT", 0x05), write("DIR", 0xF0), expect("dev.P3..0 == 5", "dev.INT == high"),
            put(dev_P7=0), wait("1us"), expect("dev.INT == low"),
            put(dev_P7="z"), wait("1us"), expect("dev.INT == high"),
            put(dev_P6=0), write("INVERT", 0xF0), read("IN", 0x45), expect("dev.INT == high"),
            put(dev_RESET=0), transfer(0x20, acknowledged=False), expect("dev.P3..0 == z"),
            put(dev_RESET=1), read("OUT", [0xFF, 0, 0xFF]), **EXPANDER))

    def test_a_short_pulse_is_latched_until_it_is_cleared(self):
        pulse = [wait("1us"), put(dev_ALARM=1), wait("2ns"), put(dev_ALARM=0), wait("1us")]
        for access, clear in (("cleared-by-read", []), ("cleared-by-one", [
                read("FLAGS", 0x10), write("FLAGS", 0x01), expect("dev.INT == low"),
                write("FLAGS", 0x10)])):
            self.always_finds(bus(
                pulse, expect("dev.INT == low"), read("FLAGS", 0x10), clear,
                expect("dev.INT == high"), read("FLAGS", 0),
                registers=[{"name": "FLAGS", "addr": 9, "access": access}],
                ports=[{"name": "ALARM", "bit": 4, "latched_in": "FLAGS", "interrupts": True}]))

    def test_an_expander_with_no_register_address(self):
        self.finds(bus(transfer(0x20, send=[0x00, 0xF0]), expect("dev.P3..0 == 0"), put(dev_P7=0),
                       transfer(0x20, expect=[0x70, 0x70]), read("PORT", 0x70), address_bits=0,
                       registers=[{"name": "PORT", "addr": 0, "reset": 0xFF}],
                       ports=[{"name": "P", "width": 8, "driven_by": "PORT", "read_in": "PORT",
                               "open_drain": True, "pull": "up"}]))

    def test_wide_words_go_high_byte_first(self):
        self.finds(bus(write(1, [0x1234, 0xABCD]),
                       transfer(0x20, send=1, expect=[0x12, 0x34, 0xAB]),
                       transfer(0x20, send=[2, 0x56, 0x78]), read(2, 0x5678), width=16))

    def test_wrong_accesses(self):
        self.finds(bus(write("IN", 0), read("IN", 0xFF), **EXPANDER), "read-only-register")
        self.finds(bus(read(4, 0xFF), **EXPANDER), "unknown-register")
        self.fails(bus(read("OUT", [0xFF, 1]), **EXPANDER), "actual 0")

    def test_link_down_names_a_register_that_was_never_written(self):
        self.fails(bus(wait("1ms"), registers=[{"name": "CTRL", "addr": 0, "reset": 1}],
                       ports=[{"name": "MUTE", "driven_by": "CTRL"}],
                       parts={"src": {"type": "bit-source", "rate": "270Mb/s"},
                              "drv": {"type": "cable-driver"},
                              "sink": {"type": "bit-sink", "pattern": "prbs7"}},
                       wires=[{"from": "src.out", "to": "drv.in"},
                              {"from": "drv.out", "to": "sink.in"},
                              {"from": "dev.MUTE", "to": "drv.mute"}]),
                   "drv is muted, because drv.mute is high, because nothing has written the "
                   "register CTRL of dev")

    def test_descriptions_that_cannot_work_are_refused(self):
        one = [{"name": "R", "addr": 0}]
        for saying, device in {
            "both at 0x00": {"registers": [*one, {"name": "S", "addr": 0}]},
            "two registers named r": {"registers": [*one, {"name": "r", "addr": 1}]},
            "does not fit 8 bits": {"registers": [{"name": "R", "addr": 256}]},
            "0x100 does not fit": {"registers": [{"name": "R", "addr": 0, "reset": 256}]},
            "did you mean 'R'": {"registers": one, "ports": [{"name": "P", "driven_by": "RR"}]},
            "needs a register": {"registers": one, "ports": [{"name": "P"}]},
            "past the top": {"registers": one,
                             "ports": [{"name": "P", "read_in": "R", "width": 4, "bit": 5}]},
            "already has a pin": {"registers": one, "ports": [{"name": "sda", "read_in": "R"}]},
            "cannot be a name": {"registers": one, "ports": [{"name": "a.b", "read_in": "R"}]},
            "whole bytes": {"width": 12},
            "raise `address_bits`": {"size": 4096},
            "power of two": {"page": 24},
            "raise `size`": {"size": 1, "contents": [1, 2]},
        }.items():
            with self.subTest(saying):
                self.refuses(bus(**device), saying)
        self.refuses(bus(write(256, 0)), "end at 0xFF")
        self.refuses(bus(write(0, 256)), "does not fit")


class Eeprom(NeighbourCase):
    def test_it_is_busy_after_a_write_that_wraps_in_its_page(self):
        self.finds(bus(transfer(0x50, send=[0x01, 0x1E, 1, 2, 3]),
                       transfer(0x50, acknowledged=False), wait("4.7ms"),
                       transfer(0x50, acknowledged=False), wait("200us"), transfer(0x50),
                       read(0x11E, [1, 2, 0xFF]), read(0x100, 3), **EEPROM))

    def test_only_non_volatile_memory_outlasts_a_power_cut(self):
        for lasts in (True, False):
            self.finds(bus(write(0, 2), {"power": {"dev": "off"}},
                           transfer(0x20, acknowledged=False), {"power": {"dev": "on"}},
                           read(0, 2 if lasts else 1), contents=1, non_volatile=lasts))

    def test_a_large_memory_takes_several_bus_addresses(self):
        self.finds(bus(write(0x7FF, [7, 8]), transfer(0x57, send=0xFF, expect=[7, 8]),
                       transfer(0x50, send=0, expect=8), address=0x50, size=2048))

    def test_files(self):
        self.write("in.hex", b"\xef\xbb\xbf12 34 // a comment\r\nAB\r\n")
        self.write("in.bin", b"\x12\x34\xab")
        for name in ("in.hex", "in.bin"):
            self.finds(bus(write(1, 0), file=name, size=4, non_volatile=True, save="out.hex"))
            self.assertEqual((self.dir / "out.hex").read_text(), "12\n00\nAB\nFF\n")
            self.refuses(bus(file=name, size=2), "more than the memory's 2 words")
        self.refuses(bus(file="in.bin", width=16), "middle of a word")
        for name in ("intel.hex", "intel.eep"):
            self.write(name, b":0100000012ED\r\n:00000001FF\r\n")
            self.refuses(bus(file=name), "is Intel HEX")
            self.write(name, b"")
            self.refuses(bus(file=name), "holds no words")

    def test_random_writes_match_an_array(self):
        for seed in seeds("0..3"):
            chance, memory, steps = random.Random(seed), bytearray(b"\xff" * 4096), []
            for _ in range(4):
                start, data = chance.randrange(4000), chance.randbytes(chance.randint(1, 70))
                memory[start:start + len(data)] = data
                steps += [write(start, list(data)), read(start, list(memory[start:start + 80]))]
            self.finds(bus(steps, save="out.bin", stretch=f"{chance.randrange(9)}us", **EEPROM))
            self.assertEqual((self.dir / "out.bin").read_bytes(), memory)


if __name__ == "__main__":
    main()
