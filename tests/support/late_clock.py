"""An AS116x link whose sink gets RCLK `late`, to try the valid window of ROUT."""

# At 66 MHz, ROUT is valid for 0.38 periods on each side of RCLK. TCLK's duty is 40 to 60%.
LATE_CLOCK = """
    bitlane: 2
    params: {late: 0ns}
    parts:
      ref: {type: clock, rate: 66MHz}
      source: {type: word-source, width: 10}
      tx: {type: as1160, pins: {TCKRFN: high, DEN: high, SYNC2: low}}
      rx: {type: as1161, failsafe: true, pins: {PWDNN: high, REN: high, RCKRFN: high}}
      sink: {type: word-sink, width: 10}
    wires:
      - {from: ref.out, to: [tx.TCLK, rx.REFCLK, source.clk]}
      - {from: source.data, to: tx.DIN}
      - {from: tx.DO, to: rx.RI}
      - {from: rx.LOCKN, to: tx.SYNC1}
      - {from: rx.ROUT, to: sink.data}
      - {from: rx.RCLK, to: sink.clk, delay: $(late)}
    script: [set: {tx.PWDNN: low}, wait: 50us, set: {tx.PWDNN: high}, wait: 40us]
    """
