"""`bitlane exec` itself: time, processes, verdicts and refusals."""

import os
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from boards import expect
from harness import BITLANE, main
from linux import PARTS, LinuxCase
from neighbours import board

HERE = Path(__file__).parent
BARE = dict(parts={"cpu": PARTS["cpu"]}, wires=[])


def is_running(process):
    return Path(f"/proc/{process}").exists()


class Calls(LinuxCase):
    def test_the_devices_keep_to_the_kernels_documentation(self):
        self.assertEqual(self.execute(self.compile(HERE / "devices.c")), ["done"])

    def test_every_wait_takes_its_simulated_time(self):
        self.assertEqual(self.execute(self.compile(HERE / "waits.c"), **BARE), ["done"])


class Time(LinuxCase):
    def test_the_sleeps_of_processes_overlap_and_end_in_order(self):
        printed = self.shell("""
            for time in 300 100 200; do (sleep $time; echo $time) & done | cat
            timeout 50 sleep infinity || echo $?""", **BARE)
        self.assertEqual(printed, ["100", "200", "300", "124"])
        self.assertAlmostEqual(self.result["simulated_s"], 350, delta=0.001)

    def test_time_stands_while_a_thread_computes(self):
        printed = self.python("""
            import hashlib, queue, threading, time
            done = queue.Queue()
            def work():
                hashlib.sha256(bytes(20_000_000))
                done.put(time.monotonic())
                time.sleep(500)
                done.put(time.monotonic())
            threading.Thread(target=work).start()
            print(round(done.get(timeout=1)), round(done.get(timeout=1000)))""", **BARE)
        self.assertEqual(printed, ["0 500"])

    def test_time_stands_while_work_is_handed_on(self):
        """The one microsecond is that of reading the clock."""
        self.assertEqual(self.execute(self.compile(HERE / "relay.c"), **BARE), ["1"] * 4)

    def test_time_passes_for_a_crowd_of_threads_in_timed_waits(self):
        printed = self.python("""
            import threading, time
            stop = threading.Event()
            for _ in range(200):
                threading.Thread(target=stop.wait, args=[1000]).start()
            stop.wait(500)
            print(round(time.monotonic(), -2))
            stop.set()""", **BARE)
        self.assertEqual(printed, ["500.0"])

    def test_for_ends_a_daemon_and_that_is_no_failure(self):
        printed = self.shell("echo $$; while sleep 0.3; do echo tick; done",
                             flags=("--for", "1s"), **BARE)
        self.assertEqual(printed[1:4], ["tick"] * 3)
        self.assertEqual((self.result["simulated_s"], self.result["expectations"]), (1, []))
        self.assertFalse(is_running(printed[0]))

    def test_an_edge_that_never_comes_fails_the_run(self):
        self.shell("sleep 86000; gpiomon 0 0", flags=("--slice", "1s"), status=1, **BARE)
        self.assertRegex(self.result["expectations"][0]["reason"], "still running")


class Children(LinuxCase):
    def test_one_with_a_new_environment_stays_on_the_board(self):
        self.write("starts.c", """
            #include <spawn.h>
            #include <stdlib.h>
            #include <sys/wait.h>
            #include <unistd.h>
            int main(void) {
                char *words[] = {"gpiofind", "GPIO2", NULL};
                if (!fork())
                    execle("/usr/bin/gpiofind", "gpiofind", "GPIO1", NULL, words + 2);
                wait(NULL);
                posix_spawnp(NULL, "gpiofind", NULL, NULL, words, NULL);
                wait(NULL);
                clearenv();
                return execlp("gpiofind", "gpiofind", "GPIO3", NULL);
            }""")
        printed = self.shell(f"""
            {self.compile("starts.c")}
            env -i gpiofind GPIO4
            LD_PRELOAD=libm.so.6 gpiofind GPIO5
            env -i KEPT=yes sh -c 'echo $KEPT'""", **BARE)
        self.assertEqual(printed, [f"gpiochip0 {line}" for line in range(1, 6)] + ["yes"])

    def test_a_static_one_is_refused_unless_it_asks_for_the_real_machine(self):
        self.compile(self.write("seven.c", "int main(void) { return 7; }"), "-static")
        printed = self.shell("""
            ./client || echo $?
            PATH=.:$PATH timeout 1 client || echo $?
            LD_PRELOAD= ./client || echo $?
            ldd /bin/sh >/dev/null; /sbin/ldconfig -p >/dev/null""", **BARE)
        self.assertEqual([line for line in printed if line.isdigit()], ["126", "126", "7"])
        self.assertRegex(printed[0], "^./client is statically linked.*LD_PRELOAD=")


class Verdicts(LinuxCase):
    def test_a_loop_that_makes_no_calls_fails_the_run(self):
        self.shell("while :; do :; done", status=1, wires=[],
                   parts={"cpu": {"type": "linux-host", "stall_time": "200ms"}})
        self.assertRegex(self.result["expectations"][0]["reason"], "loop that makes no calls")

    def test_the_program_or_the_bench_fails_the_run(self):
        self.shell("exit 7", flags=("--junit", "j.xml"), status=1, **BARE)
        row, = self.result["expectations"]
        self.assertEqual((row["text"], row["actual"]), ("sh exits with status 0", 7))
        self.assertIsNotNone(ElementTree.parse(self.dir / "j.xml").find(".//failure"))
        self.shell("kill -TERM $$", status=1, **BARE)
        self.assertRegex(self.result["expectations"][0]["reason"], "signal 15")
        self.execute("true", script=[expect("cpu.CS0 == 0")], status=1, **BARE)
        self.assertEqual([row["ok"] for row in self.result["expectations"]], [False, True])

    def test_what_the_program_leaves_behind_is_ended(self):
        printed = self.shell("(setsid sleep infinity & echo $!)", **BARE)
        self.assertFalse(is_running(printed[0]))

    def test_ctrl_c_gives_a_report_and_a_kill_leaves_nothing(self):
        self.write("board.yaml", board(**BARE))
        for number, status in ((signal.SIGINT, 1), (signal.SIGKILL, -9)):
            with subprocess.Popen([BITLANE, "exec", "board.yaml", "--", "sh", "-c", "echo $$; cat"],
                                  cwd=self.dir, env={**os.environ, "TMPDIR": str(self.dir)},
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
                shell = run.stdout.readline().strip()
                run.send_signal(number)
                self.assertEqual("interrupted" in run.stdout.read(), number == signal.SIGINT)
                self.assertEqual(run.wait(), status)
            self.assertFalse(is_running(shell))
            self.assertEqual(list(self.dir.glob("bitlane-exec-*")), [])


class Refusals(LinuxCase):
    def test_programs_that_could_not_reach_the_bench(self):
        self.write("board.yaml", board(**BARE))
        self.compile(self.write("empty.c", "int main(void) { return 0; }"), "-static")
        for name, text in (("indirect", "#!./client\n"), ("crlf", "#!/bin/sh\r\n"), ("bare", "ls")):
            self.write(name, text).chmod(0o755)
        for program, saying in (("./client", "client is statically linked.*without -static"),
                                ("./indirect", "client is statically linked"),
                                ("./crlf", "crlf:1: .*CR LF"), ("./bare", "#! line"),
                                ("client", r"put \./ in front"), ("./empty.c", "denied")):
            self.refused("exec", "board.yaml", "--", program, saying=saying)
        self.refused("exec", "board.yaml", saying="usage: .*PROGRAM")

    def test_a_board_needs_just_one_linux_host(self):
        for parts, saying in (({"tick": PARTS["tick"]}, "no linux-host"),
                              ({"a": PARTS["cpu"], "b": PARTS["cpu"]}, "both linux-hosts")):
            self.write("board.yaml", board(parts, []))
            self.refused("exec", "board.yaml", "--", "touch", "ran", saying=saying)
        self.assertFalse((self.dir / "ran").exists())


if __name__ == "__main__":
    main()
