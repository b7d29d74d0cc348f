"""One built plug-in works wherever Bitlane runs: in users' programs and in HDL simulators."""

from harness import ROOT, main
from installed import InstalledCase
from plugins import EXPANDER, SAMPLES, built

BOARD = "bitlane: 2\nparts: {io: {type: spi-expander, pins: {IN: 0x69}}}\n"


class Hosts(InstalledCase):
    def test_the_template_builds_and_passes(self):
        self.bitlane("new", "part", "my part")
        self.refused("new", "part", "my part", saying="already exists")
        self.tool("cmake", "-S", "my part", "-B", "my part/build")
        self.tool("cmake", "--build", "my part/build")
        plugin, = (self.dir / "my part").rglob("*.so")
        report = self.run_board(self.dir / "my part/board.yaml", "--plugin", plugin)
        self.assertEqual(len(report["expectations"]), 3)

    def test_the_installed_example_builds_against_the_installed_headers(self):
        example = self.prefix / "share/bitlane/examples/part"
        self.tool("cmake", "-S", example, "-B", "build", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.tool("cmake", "--build", "build")
        self.bitlane("run", example / "board.yaml", "--plugin", "build/expander.so")

    def test_a_program_with_the_shared_or_the_static_library(self):
        self.write("board.yaml", BOARD)
        shared = self.tool("pkg-config", "--cflags", "--libs", "bitlane").split()
        static = self.tool("pkg-config", "--cflags", "--libs", "--static", "bitlane").split()
        static[static.index("-lbitlane")] = "-l:libbitlane.a"
        for flags in (shared, static):
            self.tool("cc", ROOT / "tests/plugins/host.c", "-o", "host", *flags)
            self.assertRegex(self.tool("./host", "board.yaml", built(EXPANDER)),
                             "^read 69, set 3C\n.*unknown part type 'spi-expander'")
        self.tool("cc", "-DOWN_PARTS", ROOT / "tests/plugins/host.c", EXPANDER, "-o", "host",
                  *shared)
        self.assertRegex(self.tool("./host", "board.yaml", "unused"), "^read 69, set 3C\n")

    def test_it_has_a_module_as_a_chip_does(self):
        self.bitlane("hdl", "one-shot", "-o", "one_shot.sv", "--plugin", built(SAMPLES))
        bench = """
            module tb;
              reg t = 0;
              wire q;
              one_shot #(.OPTIONS("width: 300ns")) p (.T(t), .CLR(1'b1), .Q(q));
              always @(negedge q) $display("fell at %0.3f", $realtime);
              initial begin #2000 t = 1; #1000 $finish; end
            endmodule"""
        self.assertIn("unknown part type", self.icarus(bench, "one_shot", succeeds=False))
        self.environment = {**self.environment, "BITLANE_PLUGINS": str(built(SAMPLES))}
        self.assertRegex(self.icarus(bench, "one_shot"), r"fell at 230[2-6]\.")

    def test_it_stands_on_a_board_beside_rtl(self):
        self.write("board.yaml", """
            bitlane: 2
            parts:
              p: {type: one-shot, width: 40ns}
              fpga: {type: rtl, outputs: [{name: t}], inputs: [{name: q, latency: 5ns}]}
            wires: [{from: fpga.t, to: p.T}, {from: p.Q, to: fpga.q}]
        """)
        self.bitlane("hdl", "board.yaml", "-o", "card.vhd", "--plugin", built(SAMPLES))
        self.environment = {**self.environment, "BITLANE_PLUGINS": str(built(SAMPLES))}
        self.assertIn("pulse of 40000000 fs", self.ghdl("""
            library ieee;
            use ieee.std_logic_1164.all;
            entity tb is end;
            architecture test of tb is
              signal t : std_logic := '0';
              signal q : std_logic;
            begin
              bench : entity work.card port map (t => t, q => q);
              t <= '1' after 2 us;
              process
                variable rose : time;
              begin
                wait until q = '1';
                rose := now;
                wait until q = '0';
                report "pulse of " & time'image(now - rose);
                std.env.finish;
              end process;
            end;""", "card"))


if __name__ == "__main__":
    main()
