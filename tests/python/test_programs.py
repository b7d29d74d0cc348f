"""Linux programs that a Python test starts, and talks to."""

import os
import signal
import subprocess
from pathlib import Path

from harness import Case, main
from linux import DEBIAN_PYTHON
from python_package import bitlane

BOARD = {"bitlane": 2,
         "parts": {"cpu": {"type": "linux-host"}, "gate": {"type": "gate", "op": "not"}},
         "wires": [{"from": "gate.out", "to": "cpu.GPIO4"}]}
# It runs each line as Python, and answers with the value.
DAEMON = """
    import os, socket, sys, time
    where = sys.argv[1]
    if where.endswith(".port"):
        server = socket.create_server(("127.0.0.1", 0))
        with open(where, "w") as file:
            print(server.getsockname()[1], file=file)
    else:
        server = socket.create_server(where, family=socket.AF_UNIX)
    client = server.accept()[0]
    for line in client.makefile():
        client.sendall(f"{eval(line)}\\r\\n".encode())
    """


class Programs(Case):
    def launch(self, bench, where):
        return bench.start_program(DEBIAN_PYTHON, "-IS", self.write("daemon.py", DAEMON), where)

    def start(self, bench):
        address = self.dir / f"{len(list(self.dir.iterdir()))}.sock"
        program = self.launch(bench, address)
        return program, program.connect(address)

    def test_a_talk_takes_the_same_simulated_time_in_each_run(self):
        def talk(pause):
            with bitlane.Bench(BOARD) as bench:
                _, client = self.start(bench)
                answers = [client.ask("time.monotonic_ns()")]
                bench.wait("3s")
                client.write_line("time.sleep(0.02) or time.monotonic_ns()")
                subprocess.run(["sleep", pause], check=True)
                bench.wait("1s")
                return [*map(int, [*answers, client.read_line()]), bench.time]
        first = talk("0")
        self.assertEqual(first, talk("0.05"))
        self.assertAlmostEqual(first[1] - first[0], 3.02e9, delta=2e5)

    def test_a_line_that_is_longer_than_the_sockets_buffer(self):
        with bitlane.Bench(BOARD) as bench:
            _, client = self.start(bench)
            self.assertEqual(client.ask(repr("x" * 1_000_000)), "x" * 1_000_000)

    def test_a_port_on_loopback(self):
        note = self.dir / "daemon.port"
        with bitlane.Bench(BOARD) as bench:
            program = self.launch(bench, note)
            bench.wait("1ms")
            self.assertEqual(program.connect(int(note.read_text())).ask("6 * 7"), "42")

    def test_the_program_and_a_handler_both_see_what_the_test_does(self):
        edges = []
        with bitlane.Bench(BOARD) as bench:
            bench.pin("gate.a").write(1)
            bench.pin("gate.out").on_edge("rising", lambda: edges.append(bench.time))
            program = bench.start_program("gpiomon", "-s", "-r", "-n", "1", "gpiochip0", "4")
            bench.step("wait: 50ms")
            self.assertIsNone(program.poll())
            bench.pin("gate.a").write(0)
            self.assertEqual(program.wait("200us"), 0)
        self.assertEqual([round(time, 4) for time in edges], [0.05])

    def test_an_end_fails_the_run_unless_the_test_has_asked_for_it(self):
        for script, asks, status, passes in (("exit 3", False, 3, False), ("exit 3", True, 3, True),
                                             ("exit 0", False, 0, True),
                                             ("kill -KILL $$", False, -9, False),
                                             ("kill -KILL $$", True, -9, True)):
            with self.subTest(script, asks=asks), bitlane.Bench(BOARD) as bench:
                program = bench.start_program("sh", "-c", script)
                bench.wait("1ms")
                if asks:
                    self.assertEqual(program.poll(), status)
                self.assertEqual(bench.close(), passes)

    def test_a_signal_and_a_timeout(self):
        with bitlane.Bench(BOARD) as bench:
            program, client = self.start(bench)
            began = bench.time
            self.assertRaisesRegex(bitlane.Failed, "did not send a line within 0.005 s", client.ask,
                                   "time.sleep(1)", "5ms")
            self.assertAlmostEqual(bench.time - began, 0.005, 5)
            program.send_signal(signal.SIGTERM)
            self.assertRaisesRegex(bitlane.Failed, "closed the connection, .* status -15",
                                   client.read_line)

    def test_each_of_two_benches_ends_its_own_program_and_holds_no_other_file(self):
        first, second = bitlane.Bench(BOARD), bitlane.Bench(BOARD)
        program, client = self.start(first)
        other, other_client = self.start(second)
        folder = Path(other_client.ask("os.environ['BITLANE_EXEC']"))
        client.close()
        self.assertEqual(program.wait("1ms"), 0)
        self.assertTrue(first.close())
        self.assertEqual(other_client.ask("1"), "1")
        self.assertTrue(second.close())
        self.assertRaises(ProcessLookupError, os.kill, other.pid, 0)
        self.assertFalse(folder.exists())

    def test_mistakes(self):
        with bitlane.Bench({"bitlane": 2, "parts": {"gate": BOARD["parts"]["gate"]}}) as bench:
            self.assertRaisesRegex(bitlane.BadInput, "no linux-host", bench.start_program, "true")
        with bitlane.Bench({**BOARD, "script": [{"wait": "1ms"}]}, script_beside=True) as bench:
            self.assertRaisesRegex(bitlane.BadInput, "script_beside", bench.start_program, "true")
        with bitlane.Bench(BOARD) as bench:
            self.assertRaisesRegex(bitlane.BadInput, "is empty", bench.start_program)
            self.assertRaisesRegex(bitlane.BadInput, "no program", bench.start_program, "abs ent")
            saved = bench.snapshot()
            program = bench.start_program("false")
            self.assertRaisesRegex(bitlane.BadInput, "one program", bench.start_program, "true")
            self.assertRaisesRegex(bitlane.BadInput, "cannot go back", bench.snapshot)
            self.assertRaisesRegex(bitlane.BadInput, "cannot go back", bench.restore, saved)
            self.assertRaisesRegex(bitlane.BadInput, "too long", program.connect,
                                   self.dir / ("x" * 200))
            self.assertRaisesRegex(bitlane.Failed, "false ended with status 1", program.connect,
                                   self.dir / "absent")


if __name__ == "__main__":
    main()
