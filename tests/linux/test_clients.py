"""Debian's own clients of spidev, the GPIO character device and i2c-dev, under `bitlane exec`."""

from boards import expect, wait
from harness import main
from linux import LinuxCase
from neighbours import put


class Spi(LinuxCase):
    def test_spi_tools_keep_the_mode_but_the_rate_only_while_the_device_is_open(self):
        printed = self.shell("""
            spi-config -d /dev/spidev0.0 -m 3 -s 5000000
            spi-config -d /dev/spidev0.0 -q
            spi-config -d /dev/spidev0.1 -s 5000000 -w &
            sleep 0.001
            spi-config -d /dev/spidev0.1 -q
            printf 'abcdefg\\n' | spi-pipe -d /dev/spidev0.1 -b 4 -n 2""")
        self.assertRegex(printed[0], "mode=3, lsb=0, bits=8, speed=1000000")
        self.assertRegex(printed[1], "mode=0, lsb=0, bits=8, speed=5000000")
        self.assertEqual(printed[2:], ["abcdefg"])

    def test_python_spidev_writes_and_reads_a_crosspoint(self):
        wires = [{"from": "cpu.SCLK", "to": "xpt.SCLK"}, {"from": "cpu.MOSI", "to": "xpt.SDIN"},
                 {"from": "xpt.SDOUT", "to": "cpu.MISO"}, {"from": "cpu.CS1", "to": "xpt.S_CS"},
                 {"from": "xtal.out", "to": "xpt.REF_CLK_IN"}]
        parts = {"cpu": {"type": "linux-host"}, "xtal": {"type": "clock", "rate": "27MHz"},
                 "xpt": {"type": "gx3190", "pins": {"HOST_SP": "high", "P_CS": "low"}}}
        client = """
            import spidev, time
            spi = spidev.SpiDev(0, 1)
            spi.max_speed_hz = %d
            time.sleep(0.001)
            spi.writebytes([0x04, 0x06, 0x00, 0x13])
            print(spi.xfer2([0x84, 0x06, 0, 0])[2:])"""
        self.assertEqual(self.python(client % 5e6, parts=parts, wires=wires), ["[0, 19]"])
        self.assertEqual(self.result["findings"], [])
        self.python(client % 40e6, parts=parts, wires=wires, status=1)
        self.assertIn("host-timing", [row["id"] for row in self.result["findings"]])

    def test_each_mode_and_bit_order_reaches_a_device(self):
        wires = [{"from": "cpu.SCLK", "to": "dev.SCLK"}, {"from": "cpu.MOSI", "to": "dev.MOSI"},
                 {"from": "dev.MISO", "to": "cpu.MISO"}, {"from": "cpu.CS0", "to": "dev.CS"}]
        for mode in range(4):
            parts = {"cpu": {"type": "linux-host"}, "dev": {"type": "spi-device", "mode": mode}}
            printed = self.python(f"""
                import spidev
                spi = spidev.SpiDev(0, 0)
                spi.mode = {mode}
                spi.xfer2([0x03, 0xC4])
                print(hex(spi.xfer2([0x83, 0])[1]))
                spi.lsbfirst = True
                print(hex(spi.xfer2([0xC1, 0])[1]))""", parts=parts, wires=wires)
            self.assertEqual((printed, self.result["findings"]), (["0xc4", "0x23"], []))

    def test_a_shell_can_list_the_devices_and_write_to_one(self):
        printed = self.execute("bash", "-ec", """
            echo /dev/spidev0.[01] /dev/gpio* /dev/i2c* /dev/null
            test -c /dev/spidev0.7 -a -w /dev/i2c-0 -a ! -e /dev/spidev0.8 -a ! -e /dev/i2c-1
            stat -c '%F %Hr:%Lr' /dev/spidev0.2
            if (: > /dev/spidev1.0) 2>/dev/null; then exit 1; fi
            printf '%0125d' 0 > /dev/spidev0.0""")
        self.assertEqual(printed, ["/dev/spidev0.0 /dev/spidev0.1 /dev/gpiochip0 /dev/i2c-0 "
                                   "/dev/null", "character special file 153:2"])
        self.assertAlmostEqual(self.result["simulated_s"], 125 * 8e-6, delta=50e-6)


class Gpio(LinuxCase):
    def test_the_tools_find_the_chip_and_a_line_is_busy_while_it_is_held(self):
        printed = self.shell("""
            gpiodetect
            gpiofind GPIO7
            gpioset 0 1=1
            gpioget gpiochip0 2
            gpioset --mode=time --usec=2000 --active-low /dev/gpiochip0 1=1 &
            sleep 0.001
            gpioget bitlane 2
            gpioinfo | grep GPIO1'"'
            gpioget 0 1 || wait
            gpioget 0 1""")
        self.assertEqual(printed[:4], ["gpiochip0 [bitlane] (32 lines)", "gpiochip0 7", "1", "0"])
        self.assertRegex(printed[4], r'"gpioset" +output +active-low \[used\]')
        self.assertRegex(printed[5], "busy")
        self.assertEqual(printed[6:], ["0"])

    def test_events_carry_the_simulated_times_of_a_clock_in_every_slice(self):
        for size in ("edge", "37ns", "1ms"):
            printed = self.execute("gpiomon", "-n", "4", "-F", "%e %s %n", "0", "0",
                                   flags=("--slice", size))
            self.assertEqual(printed, ["1 0 500000", "0 0 1000000", "1 0 1500000", "0 0 2000000"])

    def test_the_script_runs_beside_the_program(self):
        script = [wait("3s"), expect("cpu.GPIO9 == 0"), put(cpu_GPIO8=1), wait("1ms"),
                  expect("cpu.GPIO9 == 1")]
        printed = self.shell("gpioset 0 9=0; gpiomon -r -n 1 -F '%s %n' 0 8; gpioset 0 9=1",
                             script=script)
        self.assertEqual(printed, ["3 0"])
        self.assertEqual([row["ok"] for row in self.result["expectations"]], [True] * 3)

    def test_a_pull_up_shows_an_open_drain_line_being_let_go(self):
        printed = self.shell("""
            gpiomon -B pull-up -n 2 -F %e 0 2 &
            sleep 0.001; gpioset -D open-drain 0 1=0
            sleep 0.001; gpioset -D open-drain 0 1=1
            wait; gpioget -B pull-down 0 2""")
        self.assertEqual(printed, ["0", "1", "0"])

    def test_an_output_that_fights_a_clock_is_a_finding(self):
        self.shell("gpioset 0 0=1; sleep 0.002", status=1)
        self.assertEqual([row["id"] for row in self.result["findings"]], ["bus-contention"])


class I2c(LinuxCase):
    def test_i2cdetect_finds_the_bus_and_just_the_two_devices(self):
        printed = self.shell("i2cdetect -l; i2cdetect -y 0")
        self.assertRegex(printed[0], r"i2c-0\s+i2c\s+bitlane")
        found = [cell for row in printed[2:] for cell in row.split()[1:] if cell != "--"]
        self.assertEqual(found, ["20", "50"])

    def test_each_smbus_transaction_moves_the_right_bytes(self):
        printed = self.shell("""
            i2cset -y 0 0x50 0x10 0x1234 w
            i2cset -y 0 0x50 0x12 5 6 7 i
            i2cset -y 0 0x50 0x15 8 9 s
            i2cset -y 0 0x50 0x18 0xAB
            i2ctransfer -y 0 w1@0x50 0x10 r9
            i2cget -y 0 0x50 0x10 w
            i2cget -y 0 0x50 0x12 i 3
            i2cget -y 0 0x50 0x15 s
            i2cget -y 0 0x50 0x18 c
            i2cdump -y -r 0x10-0x1f 0 0x50 i | tail -1 | cut -c1-15
            i2cget -y 0 0x51 0 || i2ctransfer -y 0 r1@0x51 || true""")
        self.assertEqual(printed[:6], ["0x34 0x12 0x05 0x06 0x07 0x02 0x08 0x09 0xab", "0x1234",
                                       "0x05 0x06 0x07", "0x08 0x09", "0xab", "10: 34 12 05 06"])
        self.assertRegex(printed[6], "Read failed")
        self.assertRegex(printed[7], "No such device or address")
        self.assertEqual(self.result["findings"], [])

    def test_a_pec_is_the_crc_8_of_all_the_bytes(self):
        def crc(*message):
            remainder = int.from_bytes(bytes(message) + b"\0", "big")
            while remainder > 0xFF:
                remainder ^= 0x107 << remainder.bit_length() - 9
            return remainder

        self.assertEqual(crc(*b"123456789"), 0xF4)
        printed = self.shell(f"""
            i2cset -y 0 0x50 0 0x5A bp
            i2cget -y 0 0x50 1
            i2cget -y 0 0x50 0 bp || true
            i2cset -y 0 0x50 1 {crc(0xA0, 0, 0xA1, 0x5A)}
            i2cget -y 0 0x50 0 bp""")
        self.assertEqual(printed, [f"{crc(0xA0, 0, 0x5A):#04x}", "Error: Read failed", "0x5a"])


if __name__ == "__main__":
    main()
