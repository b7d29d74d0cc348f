"""Seeded random boards in which outputs come back to the inputs that cause them."""

from random_board import RandomBoard


class FeedbackBoard(RandomBoard):
    KINDS = ["lvds_loop", "tangle", "hotlink_loop", "ring", "fin24a_loop"]

    def through_glue(self, pin, clock):
        """The pin itself, or a gate or flip-flop that follows it."""
        kind = self.pick("wire", "gate", "flip-flop")
        if kind == "gate":
            gate = self.add("gate", op=self.pick("and", "not"), delay=self.pick("0ps", "7ns"))
            self.wire(pin, f"{gate}.a")
            return f"{gate}.out"
        if kind == "flip-flop":
            flip_flop = self.add("flip-flop", delay="2ns")
            self.wire(pin, f"{flip_flop}.d")
            self.wire(clock, f"{flip_flop}.clk")
            return f"{flip_flop}.{self.pick('q', 'qn')}"
        return pin

    def govern(self, source, clock, *pins):
        """Lets the pins turn the source's outputs off, stop its clock, or both."""
        ways = self.pick(["oe"], ["clk"], ["oe", "clk"])
        if "oe" in ways:
            self.wire(self.through_glue(self.pick(*pins), clock), f"{source}.oe",
                      invert=self.pick(False, True))
        if "clk" in ways:
            gate = self.add("gate", op=self.pick("and", "or", "xor"), delay="1ns")
            self.wire(clock, f"{gate}.a")
            self.wire(self.through_glue(self.pick(*pins), clock), f"{gate}.b")
            clock = f"{gate}.out"
        self.wire(clock, f"{source}.clk")
        self.buses.append(f"{source}.data")

    def any_source(self):
        """One with ten bits of data."""
        kind, options = self.pick(
            ("word-source", {}), ("word-source", {"words": [1, 2, 341, 77], "repeat": True}),
            ("word-source", {"words": list(range(300))}), ("word-source", {"coding": "k8"}),
            ("sdi-source", {"format": "525i", "pattern": "noise"}), ("ethernet-source", {}),
            ("asi-source", {"spread": True}), ("fc-source", {"count": 2}),
            ("picture-source", {"width": 10, "columns": 8, "rows": 4}))
        return self.add(kind, **options)

    def lvds_loop_link(self):
        clock = self.clock("66MHz")
        source = self.any_source()
        tx = self.add("as1160", pins={"TCKRFN": "high", "PWDNN": "high", "DEN": "high"})
        rx = self.add("as1161", failsafe=self.pick(False, True),
                      pins={"PWDNN": "high", "REN": "high", "RCKRFN": "high"})
        self.wire(clock, f"{tx}.TCLK")
        self.wire(self.clock("66MHz"), f"{rx}.REFCLK")
        self.wire(f"{source}.data", f"{tx}.DIN")
        self.wire(f"{tx}.DO", f"{rx}.RI")
        self.wire(f"{rx}.LOCKN", f"{tx}.SYNC1")
        self.govern(source, clock, f"{rx}.LOCKN", f"{rx}.LOCKN", f"{rx}.ROUT3")
        self.receive(f"{rx}.ROUT", f"{rx}.RCLK", 10)
        self.lanes.append(f"{rx}.RI")
        self.setup.append({"wait": "10us"})

    def hotlink_loop_link(self):
        clock = self.clock("27MHz")
        source = self.any_source()
        phy = self.hotlink("cyv15g0404dxb", clock, "low", latches=[0xB9, 0xAD, 0xF7])
        self.wire(f"{source}.data", f"{phy}.TXWORDA", pull="down")
        self.lane(f"{phy}.OUTA1", f"{phy}.INA1")
        self.govern(source, clock, f"{phy}.LFIA", f"{phy}.LFIA", f"{phy}.RXSTA2", f"{phy}.RXDA0")
        self.receive(f"{phy}.RXWORDA", f"{phy}.RXCLKA", 11)

    def ring_link(self):
        """A transceiver starts bits off, and then reclocks them round to itself."""
        clock = self.clock("40MHz")
        phy = self.hotlink("cyv15g0404dxb", clock, "mid", latches=[0xB9, 0xAD, 0xF7])
        self.wire(f"{self.words(clock, 10, coding='k8')}.data", f"{phy}.TXWORDA")
        self.lane(f"{phy}.OUTA1", f"{phy}.INA1")
        self.receive(f"{phy}.RXWORDA", f"{phy}.RXCLKA", 11)
        self.setup += [{"set": {f"{phy}.RCLKENA": "low"}}, {"wait": "10us"},
                       {"set": {f"{phy}.RCLKENA": "high"}}]
        self.switches.append(f"{phy}.RCLKENA")

    def fin24a_loop_link(self):
        clock = self.clock("30MHz")
        source = self.any_source()
        near = self.add("fin24a", pins={"S1": "high", "S2": "high", "DIRI": "high"})
        far = self.add("fin24a", pins={"S1": "high", "S2": "high", "DIRI": "low"})
        self.wire(clock, f"{near}.CKREF", f"{near}.STROBE")
        self.wire(f"{source}.data", f"{near}.DP10..1", pull="up")
        self.wire(f"{near}.CKSO", f"{far}.CKSI")
        self.wire(f"{near}.DS", f"{far}.DS")
        self.govern(source, clock, f"{far}.DP2", f"{far}.DP9")
        self.receive(f"{far}.DP10..1", f"{far}.CKP", 10)
        self.lanes.append(f"{far}.CKSI")
        self.setup.append({"wait": "24us"})

    def tangle_link(self):
        """Gates, flip-flops and a source, each of whose inputs is any of their outputs."""
        clock = self.clock("40MHz")
        source = self.any_source()
        gates = [self.add("gate", op=self.pick("nand", "nor", "and", "or"),
                          delay=self.pick("5ns", "11ns", "40ns")) for _ in range(3)]
        flip_flops = [self.add("flip-flop", delay="3ns") for _ in range(2)]
        outputs = [f"{gate}.out" for gate in gates] + [f"{source}.data0", f"{source}.data5"]
        outputs += [f"{flip_flop}.{pin}" for flip_flop in flip_flops for pin in ("q", "qn")]
        for pin in [f"{gate}.{pin}" for gate in gates for pin in "ab"]:
            self.wire(self.pick(*outputs), pin)
        for flip_flop in flip_flops:
            self.wire(self.pick(*outputs), f"{flip_flop}.d")
            self.wire(self.pick(clock, clock, *outputs), f"{flip_flop}.clk")
        self.govern(source, clock, *outputs)
        self.receive(self.pick(*outputs), clock, 1)
        self.receive(f"{source}.data", clock, 10)
        self.switches.append(f"{flip_flops[0]}.reset")


class RingBoard(FeedbackBoard):
    """Words or bits go round and round."""

    KINDS = ["lvds_ring", "echo", "ring"]

    def lvds_ring_link(self):
        clock = self.clock(self.pick("66MHz", "30MHz"))
        tx = self.add("as1160", pins={"TCKRFN": "high", "PWDNN": "high", "DEN": "high"})
        rx = self.add("as1161", pins={"PWDNN": "high", "REN": "high", "RCKRFN": "high"})
        self.wire(clock, f"{tx}.TCLK", f"{rx}.REFCLK")
        self.wire(f"{tx}.DO", f"{rx}.RI")
        self.wire(f"{rx}.LOCKN", f"{tx}.SYNC1")
        self.wire(f"{rx}.ROUT8..0", f"{tx}.DIN9..1", pull="down")
        self.wire(self.through_glue(f"{rx}.ROUT9", clock), f"{tx}.DIN0", invert=True, pull="up")
        self.receive(f"{rx}.ROUT", f"{rx}.RCLK", 10)
        self.lanes.append(f"{rx}.RI")
        self.switches += [f"{rx}.REN", f"{tx}.DEN"]
        self.setup.append({"wait": "14us"})

    def echo_link(self):
        """Each of two transceivers encodes the bits that it receives, and sends them back."""
        clock = self.clock("27MHz")
        ends = [self.hotlink("cyv15g0404dxb", clock, "low", latches=[0xB1, 0xAD, 0x77])
                for _ in range(2)]
        for end, other in zip(ends, reversed(ends)):
            self.wire(f"{end}.RXRAWA6..0", f"{end}.TXWORDA7..1", pull="down")
            self.wire(f"{end}.RXRAWA9", f"{end}.TXWORDA0", invert=True, pull="up")
            self.parts[end]["pins"] |= {"TXCTA0": "low", "TXCTA1": "low"}
            self.lane(f"{end}.OUTA1", f"{other}.INA1")
        self.receive(f"{ends[0]}.RXRAWA", f"{ends[0]}.RXCLKA", 10)
        self.setup.append({"wait": "14us"})
