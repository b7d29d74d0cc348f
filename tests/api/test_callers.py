"""From a finding to the line of a C program, through reports, a callback, gdb and a crash."""

import json
import shutil

from harness import main
from installed import InstalledCase

BOARD = """
    bitlane: 1
    parts:
      xtal: {type: clock, rate: 27MHz}
      xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
    wires: [{from: xtal.out, to: xpt.REF_CLK_IN}]
    """
HEAD = """#include <assert.h>
#include <signal.h>
#include <stdlib.h>
#include <bitlane/firmware.h>
#include <bl_gx3190.h>
#define US 1000000LL
static void told(void *context, const struct bl_finding *finding)
{
    fprintf(stderr, "told %s %u\\n", finding->id, finding->line);
}
int main(void)
{
    struct bl_error e;
    struct bl_bench_options o = bl_bench_defaults();
    o.json = fopen("out.json", "w");
    o.summary = stdout, o.junit = "out.xml", o.vcd = "out.vcd", o.vcd_to_ps = 3 * US;
    o.transactions = true;
    o.on_finding = getenv("TELL") ? told : NULL;
    struct bl_bench *b = bl_bench_open("board.yaml", &o, &e);
    struct bl_gpio *reset = bl_bench_gpio(b, "xpt.RESET", &e);
    struct bl_gpio *select = bl_bench_gpio(b, "xpt.S_CS", &e);
#line 100
"""
SHORT_RESET = """bl_gpio_write(reset, 0);
    bl_bench_delay(b, US);
    bl_gpio_write(reset, 1);
    fputs("went on\\n", stderr);
    bl_gpio_write(select, 1);
    bl_bench_delay(b, 100 * US);
"""


def access(mode, command):
    return f"""struct bl_spi *spi = bl_bench_spi(b, "xpt.SCLK", "xpt.SDIN", "xpt.SDOUT",
        10000000, {mode}, &e);
    bl_gpio_write(select, 0);
    bl_spi_transfer(spi, {command}, 16);
    bl_bench_delay(b, 5 * US);
    bl_spi_transfer(spi, 0, 16);
    bl_gpio_write(select, 1);
    """


class Callers(InstalledCase):
    def build(self, body, compiler="cc"):
        self.write("board.yaml", BOARD)
        self.write("card.c", f"{HEAD}{body}\nreturn bl_bench_close(b, &e);\n}}\n".encode())
        flags = self.tool("pkg-config", "--cflags", "--libs", "bitlane").split()
        self.tool(*compiler.split(), "-g", "card.c", "-o", "card", *flags)

    def run_card(self, *environment):
        self.log = self.tool("env", *environment, "./card", succeeds=False)
        return self.report("out")

    def test_findings_transactions_and_expectations_name_their_lines(self):
        # Far more writes follow than are remembered.
        self.build(SHORT_RESET + access(0, 0x406) + """bl_bench_step(b, "expect: xpt.reads>9", &e);
            struct bl_gpio *data = bl_bench_gpio(b, "xpt.SDIN", &e);
            for (int i = 0; i < 40000; i++) {
                bl_gpio_write(data, 0);
                bl_gpio_write(data, 1);
            }""")
        report = self.run_card()
        self.assertEqual([[(row["file"], row["line"]) for row in report[name]]
                          for name in ("findings", "transactions", "expectations")],
                         [[("card.c", 102)], [("card.c", 111)], [("card.c", 113)]])
        self.assertRegex(self.log, r"(?s)from card.c:111.*from card.c:102.*FAIL  card.c:113")
        self.assertIn("from card.c:102", (self.dir / "out.xml").read_text())

    def test_a_driver_has_a_line_only_if_it_is_given_one(self):
        self.build("""struct bl_bus const *bus = bl_bench_bus(b, "xpt", &e);
            ::bl_gpio_write(select, 1);
            for (int i = 0; i < 2; i++) {
                bl_bench_delay(b, 100 * US);
                if (i) BL_HERE();
                bus->write(bus->context, BL_GX3190_RESET, 0);
                bus->write(bus->context, BL_GX3190_RESET, 1);
                printf("line %u\\n", bl_bench_finding(b, 0)->line);
            }""", "c++ -Wall -Werror -Wno-unused-variable")
        self.run_card()
        self.assertEqual(self.log.count("line 0"), 2)
        self.build("""struct bl_bus const *bus = bl_bench_bus(b, "xpt", &e);
            BL_HERE();
            bus->write(bus->context, BL_GX3190_RESET, 0);
            bus->delay_ns(bus->context, 1000);
            bus->write(bus->context, BL_GX3190_RESET, 1);""")
        self.assertEqual(self.run_card()["findings"][0]["line"], 101)

    def test_the_callback_and_the_debugger_come_at_the_call(self):
        self.build(SHORT_RESET)
        self.run_card("TELL=1")
        self.assertRegex(self.log, "^told reset-too-short 102\nwent on\n")
        self.assertEqual(self.log.count("told"), 1)
        self.run_card("BITLANE_BREAK=host-timing")
        self.assertIn("FAIL", self.log)
        if not shutil.which("gdb"):
            self.skipTest("gdb is not installed")
        log = self.tool("env", "BITLANE_BREAK=error", "gdb", "-nx", "-batch", "-ex", "run", "-ex",
                        "backtrace", "./card", succeeds=None)
        if "ptrace" in log:
            self.skipTest("gdb may not trace programs here")
        self.assertRegex(log, r"(?s)reset-too-short.*SIGTRAP.* main \(\) at card.c:102")

    def test_a_wrong_spi_mode_is_named(self):
        for mode in (1, 2, 3):
            self.build("bl_gpio_write(select, 1); bl_bench_delay(b, 100 * US);"
                       + access(mode, 0x8601))
            self.assertRegex(json.dumps(self.run_card()["findings"]),
                             f"The SPI mode is wrong: [^.]*modes[^.]*{mode}.*Use mode 0")

    def test_a_crash_leaves_the_reports_and_no_litter(self):
        for ending, reports in (("assert(0);", True), ("*(volatile int *)0 = 1;", True),
                                ("raise(SIGTERM);", False), ("exit(1);", False)):
            self.setUp()
            self.build(SHORT_RESET + ending)
            log = self.tool("sh", "-c", "ulimit -c 0; ./card", succeeds=False)
            self.assertEqual({path.name for path in self.dir.iterdir()} - {"out.json"},
                             {"board.yaml", "card.c", "card", *["out.xml", "out.vcd"] * reports})
            if reports:
                self.assertRegex(log, r"(?s)reset-too-short.*the firmware does not crash")
                self.assertRegex((self.dir / "out.vcd").read_text(),
                                 r"(?s)\$var wire 1 (\w+) RESET.*\n0\1\n.*\n#1020000\n1\1\n")


if __name__ == "__main__":
    main()
