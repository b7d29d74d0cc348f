"""Every rule of every built-in part can be seen as `checked`, and not only once it is broken."""

import json

from harness import ROOT, Case, main

# What the examples do not do. A new rule that none of them reaches needs a board here.
LINES = """
    bitlane: 2
    parts:
      line: {type: bit-source, rate: 270Mb/s}
      $(kind): {each: {kind: [bit-sink, sdi-sink, asi-sink, ethernet-sink, fc-sink, reclocker,
                              cable-equaliser, cable-driver]}, type: $kind}
    wires:
      - {each: {kind: [bit-sink, sdi-sink, asi-sink, ethernet-sink, fc-sink, reclocker,
                       cable-equaliser, cable-driver]}, from: line.out, to: $(kind).in}
    script: [wait: 10us]
    """

SHARED_LVDS = """
    bitlane: 2
    parts:
      ref: {type: clock, rate: 50MHz}
      tx: {type: as1160, termination_ohms: 100, pins: {PWDNN: high, DEN: high}}
      spare: {type: as1160, pins: {PWDNN: low, DEN: low}}
      rx: {type: as1161, termination_ohms: 100, pins: {PWDNN: high, REN: high}}
      idle: {type: as1161, pins: {PWDNN: low, REN: low}}
      sink: {type: word-sink, width: 10}
    wires:
      - {from: ref.out, to: [tx.TCLK, rx.REFCLK]}
      - {net: [tx.DO, spare.DO, rx.RI]}
      - {net: [rx.ROUT, idle.ROUT, sink.data]}
      - {from: rx.RCLK, to: sink.clk}
    script: [wait: 100us]
    """

PARALLEL_CROSSPOINT = """
    bitlane: 2
    parts:
      xtal: {type: clock, rate: 27MHz, supply: 2.5V}
      fast: {type: clock, rate: 2.97GHz}
      line: {type: bit-source, rate: 270Mb/s}
      xpt: {type: gx3190, pins: {S_CS: low}, supplies: {VCC_OUT1: 1.2V, VCC_IN2: 1.2V}}
    wires:
      - {from: xtal.out, to: xpt.REF_CLK_IN}
      - {from: fast.out, to: xpt.EXT_CLK2}
      - {from: line.out, to: xpt.SDI0}
      - {from: xpt.SDO0, to: xpt.SDI1, coupling: dc}
    script:
      - set: {xpt.HOST_SP: low}
      - xpt.reset: {}
      - xpt.start: {}
      - xpt.input: {input: 1, termination: true}
      - xpt.route: {input: [0, 1], output: [0, 1], swing: 400mV}
      - xpt.generate: {generator: 1, divide: 2}
      - xpt.read: {addr: 0, expect: [0, 0, 0]}
      - wait: 10us
    """

SERIAL_CROSSPOINT = """
    bitlane: 2
    parts:
      xtal: {type: clock, rate: 27MHz}
      xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
      probe: {type: flip-flop}
    wires:
      - {from: xtal.out, to: xpt.REF_CLK_IN}
      - {from: xpt.SDOUT, to: probe.d}
      - {net: [xpt.SCLK, probe.clk]}
    script:
      - xpt.start: {}
      - xpt.generate: {}
      - xpt.prbs: {input: 288, words: 13}
    """

OTHER_PORT = """
    bitlane: 2
    parts:
      xpt: {type: gx3190, pins: {S_CS: low, P_CS: low}}
    script: [set: {xpt.HOST_SP: low}, wait: 1ms, set: {xpt.HOST_SP: high}, xpt.reset: {}]
    """

FRAMERS = """
    bitlane: 2
    parts:
      ref: {type: clock, rate: 100MHz}
      source: {type: word-source, width: 10, repeat: true, words: [0x17C, 0x283]}
      phy: {type: cyv15g0404dxb, pins: {SPDSELA: high, SPDSELB: high, INSELA: high, INSELB: high,
                                          TXWORDB: 0x100}}
    wires:
      - {from: ref.out, to: [phy.REFCLKA, phy.REFCLKB, source.clk]}
      - {from: source.data, to: phy.TXWORDA}
      - {from: phy.OUTA1, to: phy.INA1, coupling: dc}
      - {from: phy.OUTB1, to: phy.INB1}
    script:
      - phy.reset: {}
      - phy.start: {channel: A, raw: true, framer: cypress}
      - phy.start: {channel: B, framer: alternate}
      - wait: 3ms
      - phy.bist: {channel: B}
      - wait: 1ms
    """

NEIGHBOURS = """
    bitlane: 2
    parts:
      ref: {type: clock, rate: 27MHz}
      pll: {type: clock-generator, lock_time: 1us}
      memory: {type: spi-device, registers: [{name: mode, addr: 0}]}
    wires: [{from: ref.out, to: pll.ref}]
    script: [memory.write: {addr: 0, value: 1}, wait: 10us]
    """

BOARDS = [LINES, SHARED_LVDS, PARALLEL_CROSSPOINT, SERIAL_CROSSPOINT, OTHER_PORT, FRAMERS,
          NEIGHBOURS]


class EveryRule(Case):
    def test_each_is_checked_by_some_board(self):
        examples = [*(ROOT / "examples").glob("*.yaml"), ROOT / "examples" / "jtag" / "chain.yaml"]
        checked = set()
        for board in *BOARDS, *examples:
            rules = self.run_board(board, "--coverage", status=None)["coverage"]
            checked |= {(rule["type"], rule["text"]) for rule in rules["rules"]
                        if rule["status"] == "checked"}
        # The rules of every receiver have tests of their own, and those of `rtl` are untracked.
        missed = [(part["type"], rule["id"], rule["text"])
                  for part in json.loads(self.bitlane("parts", "--json").stdout)
                  for rule in part["findings"]
                  if part["type"] != "rtl" and rule["id"] not in ("link-down", "return-loss")
                  and (part["type"], rule["text"]) not in checked]
        self.assertEqual(missed, [])


if __name__ == "__main__":
    main()
