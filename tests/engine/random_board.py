"""Seeded random boards of every chip, with faults. Each link method adds one link."""

import json
import random
import re


class RandomBoard:
    KINDS = ["buses", "glue", "as116x", "fin24a", "characters", "packets", "video", "lanes"]

    def __init__(self, seed, links=2, steps=12, longest_wait_ns=4000):
        self.random = random.Random(seed)
        self.parts, self.wires, self.setup, self.files = {}, [], [], []
        self.lanes, self.buses, self.clocks, self.switches, self.moves = [], [], [], [], []
        self.awaited = []  # sinks that must have locked and taken data before the first mishap
        for link in range(links):
            getattr(self, self.KINDS[(seed + 3 * link) % len(self.KINDS)] + "_link")()
        self.script = self.setup + [{"wait": "12us"}]
        self.script += [{"until": {"cond": f"{sink}.checked > 100", "timeout": "1ms"}}
                        for sink in self.awaited]
        for _ in range(steps):
            self.script += [self.mishap(), {"wait": f"{self.random.randint(1, longest_wait_ns)}ns"}]

    def text(self):
        return json.dumps({"bitlane": 1, "parts": self.parts, "wires": self.wires,
                           "script": self.script}, indent=1)

    def delay_wires(self):
        """Skews any wire a little, and makes long cables of lines that need no clock beside."""
        for wire in self.wires:
            pins = json.dumps(wire)
            if re.search(r"\.(DO|OUTA1|SDO\d)\b|bit_source", pins):
                wire["delay"] = self.pick("0ps", "1ps", "7.3ns", "150ns", "2us")
            elif "LOCKN" in pins or "DIRO" in pins:
                wire["delay"] = self.pick("0ps", "3ns", "40ns")
            else:
                wire["delay"] = self.pick("0ps", "0ps", "1ps", "130ps")

    def join_links(self):
        """Makes one connected board, with flip-flops that read each link on one slow clock."""
        buffer = self.add("gate", op="not")
        self.wire(self.add("clock", rate="100kHz") + ".out", f"{buffer}.a")
        for pin in self.lanes + [f"{bus}0" for bus in self.buses if bus.endswith(".data")]:
            flip_flop = self.add("flip-flop")
            self.wire(f"{buffer}.out", f"{flip_flop}.clk")
            self.wire(pin, f"{flip_flop}.d")

    def has_flowed(self, report):
        """Whether data reached the end of every link, so that a comparison means something."""
        return self.awaited and all(row["ok"] for row in report["expectations"])

    def pick(self, *choices):
        return self.random.choice(choices)

    def add(self, kind, **options):
        name = f"{kind.replace('-', '_')}_{len(self.parts)}"
        self.parts[name] = {"type": kind, **options}
        return name

    def recorder(self, kind, suffix, **options):
        self.files.append(f"out{len(self.files)}.{suffix}")
        return self.add(kind, file=self.files[-1], **options)

    def wire(self, source, *to, **options):
        self.wires.append({"from": source, "to": list(to), **options})

    def clock(self, rate, **options):
        pin = self.add("clock", rate=rate, ppm=self.pick(0, 0, 37, -100), **options) + ".out"
        self.clocks.append(pin)
        return pin

    def words(self, clock, width, **options):
        source = self.add("word-source", width=width, **options)
        self.wire(clock, f"{source}.clk")
        self.buses.append(f"{source}.data")
        return source

    def receive(self, data, clock, width, **options):
        sink = self.recorder("word-sink", "hex", width=width, **options)
        self.wire(data, f"{sink}.data")
        self.wire(clock, f"{sink}.clk")
        self.buses.append(f"{sink}.data")
        return sink

    def lane(self, source, *to, may_invert=False):
        """A wire, or one or two passes through a crosspoint."""
        self.lanes += [source, *to]
        passes = self.pick(0, 0, 1, 2)
        if not passes:
            self.wire(source, *to, invert=self.pick(False, False, may_invert))
            return
        xpt = self.add("gx3190", pins={"HOST_SP": "high", "P_CS": "low"})
        self.wire(self.add("clock", rate="27MHz") + ".out", f"{xpt}.REF_CLK_IN")
        self.setup.insert(0, {f"{xpt}.start": {}})
        for hop in range(passes):
            self.wire(source, f"{xpt}.SDI{hop}")
            source = f"{xpt}.SDO{hop}"
            self.setup.append({f"{xpt}.route": {"input": hop, "output": hop}})
        self.wire(source, *to)
        self.moves += [{f"{xpt}.route": {"input": 0, "output": 0, "invert": invert}}
                       for invert in (False, True)]

    def buses_link(self):
        clock = self.clock(self.pick("50MHz", "74.25MHz/1.001"), duty=self.pick("50%", "35%"))
        other = self.pick(clock, clock, self.clock("33.3MHz"))
        first, second = self.words(clock, 20), self.words(other, 20, delay=self.pick("1ns", "7ns"))
        sink = self.recorder("word-sink", "hex", width=24, edge=self.pick("rising", "falling"))
        self.wire(self.pick(clock, other), f"{sink}.clk")
        self.wire(f"{first}.data19..8", f"{sink}.data11..0", invert=self.pick(False, True))
        self.wire(f"{second}.data3..0", f"{sink}.data23..20", pull=self.pick("up", "down"))
        shared = [f"{first}.data3..0", f"{second}.data7..4", f"{sink}.data15..12"]
        self.wires.append({"net": shared})
        self.switches += [f"{first}.oe", f"{second}.oe"]
        self.buses.append(f"{sink}.data9..2")
        self.awaited.append(sink)

    def glue_link(self):
        clock = self.clock("40MHz")
        noise = self.words(clock, 2)
        gate = self.add("gate", op=self.pick("and", "or", "xor"), delay=self.pick("0ps", "3ns"))
        halver, follower = self.add("flip-flop", delay="2ns"), self.add("flip-flop")
        ring = self.add("gate", op="nand", delay="41ns")
        self.wire(clock, f"{gate}.a", f"{follower}.clk")
        self.wire(f"{gate}.out", f"{halver}.clk")
        self.wire(f"{halver}.qn", f"{halver}.d")
        self.wire(f"{ring}.out", f"{ring}.a", f"{follower}.d")
        self.wire(f"{noise}.data0", f"{ring}.b")
        self.awaited.append(self.receive(f"{follower}.q", f"{halver}.q", 1))
        self.setup.append({"set": {f"{gate}.b": "high"}})
        self.switches += [f"{gate}.b", f"{halver}.reset"]

    def as116x_link(self):
        rate = self.pick("66MHz", "40MHz")
        clock = self.clock(rate)
        source = self.words(clock, 10)
        tx = self.add("as1160", pins={"TCKRFN": "high", "PWDNN": "high", "DEN": "high"})
        self.wire(clock, f"{tx}.TCLK")
        self.wire(f"{source}.data", f"{tx}.DIN")
        for sync in ("SYNC1", "SYNC2"):
            rx = self.add("as1161", failsafe=self.pick(False, True),
                          pins={"PWDNN": "high", "REN": "high", "RCKRFN": self.pick("low", "high")})
            self.wire(self.clock(rate), f"{rx}.REFCLK")
            self.wire(f"{tx}.DO", f"{rx}.RI")
            self.wire(f"{rx}.LOCKN", f"{tx}.{sync}")
            self.awaited.append(self.receive(f"{rx}.ROUT", f"{rx}.RCLK", 10, compare=source))
            self.lanes.append(f"{rx}.RI")
            self.switches += [f"{rx}.REN", f"{tx}.DEN"]

    def fin24a_link(self):
        clock = self.clock("30MHz")
        ends = [self.add("fin24a", pins={"S1": "high", "S2": "high"}) for _ in range(2)]
        for end, other in zip(ends, reversed(ends)):
            source = self.words(clock, 20)
            self.wire(clock, f"{end}.CKREF", f"{end}.STROBE")
            self.wire(f"{end}.CKSO", f"{other}.CKSI")
            self.wire(f"{end}.DIRI", f"{source}.oe")
            self.wire(f"{source}.data", f"{end}.DP20..1")
            sink = self.receive(f"{end}.DP20..1", f"{end}.CKP", 20)
            self.lanes += [f"{end}.DS", f"{end}.CKSI"]
            self.buses.append(f"{end}.DP12..3")
        self.awaited.append(sink)  # at the end that receives first
        self.wire(f"{ends[0]}.DIRO", f"{ends[1]}.DIRI")
        self.wires.append({"net": [f"{end}.DS" for end in ends]})
        self.setup += [{"set": {f"{ends[0]}.DIRI": "high"}}, {"wait": "24us"}]
        self.switches.append(f"{ends[0]}.DIRI")

    def hotlink(self, kind, clock, speed="high", **start):
        pins = {"SPDSELA": speed, **({"INSELA": "high"} if kind == "cyv15g0404dxb" else {})}
        chip = self.add(kind, lock_scale=0.004, pins=pins)
        self.wire(clock, f"{chip}.REFCLKA")
        self.setup.append({f"{chip}.reset": {}})
        # The driver's own start waits 250 us, which the reference mode would take seconds over.
        latches = ([0b00001, 0b00001 | start["txrate"] << 1 | 1 << 2, 0b10111]
                   if kind == "cyv15g0403tb" else start["latches"])
        self.setup += [{f"{chip}.write": {"addr": address, "value": value}}
                       for address, value in enumerate(latches)]
        return chip

    def coded_pair(self, rate, speed, source, sink, framers=(0b00, 0b01, 0b10)):
        clock, far_clock = self.clock(rate), self.clock(rate)
        framer = self.pick(*framers) << 6
        tx = self.hotlink("cyv15g0404dxb", clock, speed, latches=[0xB9, 0xAD, 0xB7])
        rx = self.hotlink("cyv15g0404dxb", far_clock, speed,
                          latches=[framer | self.pick(0x39, 0x3D), 0xAD, 0xF3])
        self.wire(clock, f"{source}.clk")
        self.wire(f"{source}.data", f"{tx}.TXWORDA")
        self.lane(f"{tx}.OUTA1", f"{rx}.INA1")
        self.wire(f"{rx}.RXWORDA", f"{sink}.data")
        self.wire(f"{rx}.RXCLKA", f"{sink}.clk")
        self.buses += [f"{tx}.TXWORDA", f"{rx}.RXWORDA"]
        self.switches.append(f"{rx}.INSELA")
        self.awaited.append(sink)

    def characters_link(self):
        words = [0x1BC] * 5 + [self.random.randrange(256) for _ in range(self.pick(3, 40))]
        source = self.add("word-source", coding="k8", repeat=True, words=words)
        sink = self.recorder("word-sink", "hex", width=11, coding="k8", compare=source)
        self.coded_pair(*self.pick(("25MHz", "low"), ("62.5MHz", "mid")), source, sink)

    def packets_link(self):
        kind, rate, speed, suffix = self.pick(("asi", "27MHz", "low", "ts"),
                                              ("ethernet", "125MHz", "high", "pcap"),
                                              ("fc", "106.25MHz", "high", "pcap"))
        source = self.add(f"{kind}-source")
        sink = self.recorder(f"{kind}-sink", suffix, compare=source)
        # Packets have too few K28.5 together for the multi-byte framers.
        self.coded_pair(rate, speed, source, sink, framers=[0b00])

    def video_link(self):
        clock = self.clock("27MHz")
        source = self.add("sdi-source", format="525i", pattern=self.pick("noise", "pathological"))
        ser = self.hotlink("cyv15g0403tb", clock, "low", txrate=0)
        des = self.hotlink("cyv15g0404dxb", clock, "low", latches=[0xB1, 0xAD, 0x73])
        sink = self.add("sdi-sink")
        self.wire(clock, f"{source}.clk")
        self.wire(f"{source}.data", f"{ser}.TXDA")
        self.lane(f"{ser}.OUTA1", f"{des}.INA1", may_invert=True)
        self.wire(f"{des}.RXRAWA", f"{sink}.data")
        self.wire(f"{des}.RXCLKA", f"{sink}.clk")
        self.awaited += [sink, self.receive(f"{des}.RXRAWA", f"{des}.RXCLKA", 10)]

    def lanes_link(self):
        pattern = self.pick("prbs7", "prbs23")
        source = self.add("bit-source", rate=self.pick("270Mb/s", "400Mb/s/1.001"), pattern=pattern)
        sinks = [self.recorder("bit-sink", "bits", pattern=pattern),
                 self.add("bit-sink", compare=source)]
        self.lane(f"{source}.out", *(f"{sink}.in" for sink in sinks))
        self.awaited += sinks
        self.moves.append({"fault": {"at": f"{source}.out", "ppm": 900, "for": "2us"}})

    def fault(self, pins, *kinds):
        lasting = {"for": f"{self.random.randint(1, 3000)}ns"}
        return {"fault": {"at": self.pick(*pins), **self.pick(*kinds), **lasting}}

    def mishap(self):
        common = [{"cut": True}, {"invert": True}, {"stop": True}]
        damage = [{"flip": self.random.randint(1, 30)}, {"ber": self.pick(1e-3, 0.1)}]
        slip = {"slip": self.random.randint(1, 12)}
        ppm = {"ppm": self.pick(300, -4000, 60000)}
        part = self.pick(*self.parts)
        choices = [{"clear": part}, {"power": {part: self.pick("off", "on", "on")}}]
        if self.lanes:
            choices += [self.fault(self.lanes, slip, ppm, *common, *damage) for _ in range(4)]
        if self.buses:
            choices += [self.fault(self.buses, *common, *damage) for _ in range(2)]
        if self.clocks:
            choices.append(self.fault(self.clocks, slip, ppm, damage[0], *common))
        if self.switches:
            choices += [{"set": {self.pick(*self.switches): self.pick("low", "high", "high")}}] * 2
        if self.moves:
            choices.append(self.pick(*self.moves))
        return self.pick(*choices)
