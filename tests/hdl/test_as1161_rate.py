"""An AS1161's module finds its line's rate from the line, whatever REFCLK says."""

from harness import main
from installed import SimulatorCase

# The half periods of TCLK and REFCLK in picoseconds, the data, and whether LOCKN drives SYNC1.
WRONG = [(10000, 11000, 0, 1), (10000, 12000, 0, 1), (10000, 20000, 0, 1), (10000, 7600, 0, 1),
         (20000, 10000, 0, 1), (10000, 20000, "count", 0), (20000, 10000, "count", 0),
         (10000, 15000, 0x003, 0)]
RIGHT = [(10000, 10490, 0, 1), (10000, 9510, 0, 1), (10000, 9510, 0, 0), (7576, 7576, "count", 0)]
REPEATING = (20000, 20000, 0x2AA, 0)

LINK = """
  reg tclk{n} = 0, refclk{n} = 0;
  always #({tclk} * 0.001) tclk{n} = !tclk{n};
  always #({refclk} * 0.001) refclk{n} = !refclk{n};
  reg [9:0] count{n} = 0;
  always @(negedge tclk{n}) count{n} <= count{n} * 5 + 3;
  wire line{n}, lock_n{n};
  as1160 tx{n} (.DIN({data}), .TCLK(tclk{n}), .TCKRFN(1'b1), .SYNC1({sync} && lock_n{n} !== 1'b0),
    .SYNC2(1'b0), .DEN(1'b1), .PWDNN(awake), .DO(line{n}), .TCK(1'b0));
  as1161 #(.OPTIONS("failsafe: true")) rx{n} (.RI(line{n}), .REFCLK(refclk{n}), .RCKRFN(1'b1),
    .REN(1'b1), .PWDNN(awake), .LOCKN(lock_n{n}), .TCK(1'b0));
"""


class Rate(SimulatorCase):
    def test_the_senders_rate_is_judged_against_refclk(self):
        cases = [*WRONG, *RIGHT, REPEATING]
        links = "".join(LINK.format(n=n, tclk=tclk, refclk=refclk, sync=sync,
                                    data=f"count{n}" if data == "count" else f"10'd{data}")
                        for n, (tclk, refclk, data, sync) in enumerate(cases))
        self.icarus(f"module tb;\n  reg awake = 0;{links}"
                    "  initial begin #51000 awake = 1; #25000 $finish; end\nendmodule\n",
                    "as1160", "as1161", succeeds=None)
        for n, case in enumerate(cases):
            with self.subTest(case):
                report = self.report(f"tb.rx{n}")
                findings = {row["id"]: row["message"] for row in report["findings"]}
                self.assertEqual(sorted(findings), ["link-down"] * (case not in RIGHT) +
                                 ["rate-mismatch"] * (case in WRONG) +
                                 ["repetitive-pattern"] * (case == REPEATING))
                self.assertEqual(report["parts"]["as1161"]["locked"], case in RIGHT)
                if case in WRONG:
                    self.assertIn(f"arrive at {500000 // case[0]} MHz", findings["rate-mismatch"])


if __name__ == "__main__":
    main()
