"""`bitlane serve`, with Debian's OpenOCD and with clients that misbehave, all on loopback."""

import json
import random
import shutil
import signal
import socket
import struct
import subprocess

from harness import BITLANE, ROOT, Case, main

EXAMPLE = ROOT / "examples" / "jtag"
LAST_IDCODE = 0x01161001


def cycle(tms, read=False):
    return f"{2 * tms}{'R' if read else ''}{4 + 2 * tms}".encode()


TO_SHIFT_DR = cycle(0) + cycle(1) + cycle(0) + cycle(0)


class Served(Case):
    def serve(self, *flags, script=None):
        if script is not None:
            flags += ("--script", self.write("script.yaml", json.dumps({"script": script})))
        self.server = subprocess.Popen(
            [BITLANE, "serve", EXAMPLE / "chain.yaml", "--jtag", "0", "--json", *flags],
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.addCleanup(self.server.__exit__, None, None, None)
        self.addCleanup(self.server.kill)
        line = self.server.stdout.readline()
        self.assertRegex(line, r"^listening on 127\.0\.0\.1:\d+\n$")
        self.port = int(line.rsplit(":")[1])

    def stop(self, status=0, by=signal.SIGINT):
        self.server.send_signal(by)
        output, self.messages = self.server.communicate(timeout=60)
        self.assertEqual(self.server.returncode, status, output + self.messages)
        return json.loads(output)


class OpenOcd(Served):
    def setUp(self):
        super().setUp()
        if not shutil.which("openocd"):
            self.skipTest("OpenOCD is not installed")

    def openocd(self, *files):
        plays = "".join(f"svf -quiet {name}; " for name in files)
        done = subprocess.run(["openocd", "-c", f"set PORT {self.port}", "-f", "openocd.cfg", "-c",
                               f"init; {plays}shutdown"], cwd=EXAMPLE, text=True, timeout=120,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return done.returncode, done.stdout

    def test_it_finds_all_five_and_a_sound_board_passes(self):
        self.serve(script=[{"wait": "1us"}])
        status, output = self.openocd("interconnect.svf")
        self.assertEqual(status, 0, output)
        for name, idcode in [("ser", "0c810069"), ("des", "0c811069"), ("xpt", "03190001"),
                             ("tx", "01160001"), ("rx", "01161001")]:
            self.assertIn(f"{name}.tap tap/device found: 0x{idcode}", output)
        self.assertNotIn("Error", output)
        self.assertGreater(self.stop()["parts"]["jtag"]["cycles"], 2500)

    def test_the_manuals_recipe_passes_with_the_boards_own_script(self):
        self.serve()
        status, output = self.openocd("interconnect.svf")
        self.assertEqual(status, 0, output)
        self.assertEqual(self.stop()["findings"], [])

    def test_a_cut_wire_fails(self):
        self.serve(script=[{"fault": {"at": "ser.TXDA6", "cut": True}}])
        status, output = self.openocd("interconnect.svf")
        self.assertNotEqual(status, 0)
        self.assertIn("tdo check error", output)
        self.stop()

    def test_a_short_fails(self):
        self.serve("--set", "short=TXDA0", script=[{"wait": "1us"}])
        self.assertIn("tdo check error", self.openocd("interconnect.svf")[1])
        self.assertIn("bus-contention", [row["id"] for row in self.stop(status=1)["findings"]])

    def test_runbist_after_the_board_s_own_script(self):
        self.serve()
        for _ in range(2):
            status, output = self.openocd("runbist.svf")
            self.assertEqual(status, 0, output)
        self.assertTrue(self.stop(by=signal.SIGTERM)["ok"])


class Clients(Served):
    def setUp(self):
        super().setUp()
        self.serve(script=[{"wait": "1us"}])

    def connect(self, requests=b""):
        client = socket.create_connection(("127.0.0.1", self.port), timeout=60)
        self.addCleanup(client.close)
        client.sendall(requests)
        return client

    def answers(self, client, count):
        with client.makefile("rb") as stream:
            return int(stream.read(count)[::-1], 2)

    def assert_dropped(self, client):
        try:
            while client.recv(65536):
                pass
        except ConnectionResetError:
            pass

    def assert_next_client_is_served(self):
        client = self.connect(TO_SHIFT_DR + 32 * cycle(0, read=True))
        self.assertEqual(self.answers(client, 32), LAST_IDCODE)
        self.stop()

    def test_reads_one_at_a_time_with_tck_low_or_high(self):
        client = self.connect(TO_SHIFT_DR)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for bit in range(32):
            for requests in b"0R", b"4R", b"BbR":
                client.sendall(requests)
                self.assertEqual(self.answers(client, 1), LAST_IDCODE >> bit & 1)
        self.stop()

    def test_trst_sleeps_and_quit(self):
        client = self.connect(TO_SHIFT_DR + 9 * cycle(0) + b"0tZzr" + TO_SHIFT_DR +
                              32 * cycle(0, read=True) + b"QZZZ")
        self.assertEqual(self.answers(client, 32), LAST_IDCODE)
        self.assert_dropped(client)
        self.assertAlmostEqual(self.stop()["simulated_s"], 1.058e-3, delta=2e-6)

    def test_rubbish(self):
        for rubbish in b"GET / HTTP/1.1\r\n\r\n", random.Random(8).randbytes(3000), b"04\0":
            self.assert_dropped(self.connect(rubbish))
        self.assert_next_client_is_served()
        self.assertIn("dropped a client that sent byte 0x47", self.messages)

    def test_a_client_that_vanishes_in_a_scan_with_trst_asserted(self):
        client = self.connect(TO_SHIFT_DR + b"tR")
        self.answers(client, 1)
        client.sendall(3000 * cycle(0, read=True))
        client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        client.close()
        self.assert_next_client_is_served()

    def test_clients_that_stall_or_never_speak(self):
        self.answers(self.connect(TO_SHIFT_DR + b"0R"), 1)
        for _ in range(80):
            self.connect()
        self.assert_next_client_is_served()
        self.assertIn("dropped a silent client", self.messages)

    def test_a_client_that_takes_no_answers(self):
        client = self.connect(b"4")
        client.settimeout(0.5)
        with self.assertRaises(TimeoutError):
            for _ in range(1000):
                client.sendall(b"R" * 1_000_000)
        self.assert_next_client_is_served()

    def test_a_stray_connection_leaves_the_holder_alone(self):
        holder = self.connect(TO_SHIFT_DR + 16 * cycle(0, read=True))
        self.assertEqual(self.answers(holder, 16), LAST_IDCODE & 0xFFFF)
        self.assert_dropped(self.connect(b"hello"))
        holder.sendall(16 * cycle(0, read=True))
        self.assertEqual(self.answers(holder, 16), LAST_IDCODE >> 16)
        self.stop()

    def test_a_port_in_use(self):
        self.refused("serve", EXAMPLE / "chain.yaml", "--jtag", self.port,
                     saying=f"--jtag: port {self.port} is in use")
        self.assert_next_client_is_served()


class Refusals(Case):
    def test_bad_addresses(self):
        board = EXAMPLE / "chain.yaml"
        self.refused("serve", board, saying="give --jtag PORT")
        for address in "65536", "port", "127.0.0.1:", "1e3":
            self.refused("serve", board, "--jtag", address, saying=r"is not \[HOST:\]PORT")

    def test_a_board_needs_one_port(self):
        self.write("none.yaml", "bitlane: 1\nparts: {ref: {type: clock, rate: 1MHz}}\n")
        self.refused("serve", "none.yaml", "--jtag", "0", saying="none.yaml:1: .* no jtag-port")
        self.write("two.yaml", "bitlane: 1\nparts: {a: {type: jtag-port}, b: {type: jtag-port}}\n")
        self.refused("serve", "two.yaml", "--jtag", "127.0.0.1:0", saying="both jtag-ports")


if __name__ == "__main__":
    main()
