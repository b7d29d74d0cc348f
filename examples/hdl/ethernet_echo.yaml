# An FPGA configures a CYV15G0404DXB, and sends back every Ethernet frame that it receives.
bitlane: 2
parts:
  ref:     {type: clock, rate: 125MHz}
  sender:  {type: ethernet-source, paused: true}
  phy:     {type: cyv15g0404dxb, lock_scale: 0.01, pins: {SPDSELA: high, INSELA: high}}
  checker: {type: ethernet-sink, compare: sender}
  fpga:
    type: rtl
    inputs:
      - {name: clock}
      # A hundred whole cycles keep the phase, and let the board run that far at a time.
      - {name: rxd, width: 8, latency: 800ns}
      - {name: rxst, width: 3, latency: 800ns}
    outputs:
      - {name: txd, width: 8, delay: 2ns}
      - {name: txct, width: 2, delay: 2ns}
      - {name: reset_n}
      - {name: wren_n}
      - {name: address, width: 4}
      - {name: data, width: 8}
wires:
  - {from: ref.out, to: [fpga.clock, phy.REFCLKA]}
  - {from: sender.out, to: phy.INA1}
  - {from: phy.RXDA, to: fpga.rxd}
  - {from: phy.RXSTA, to: fpga.rxst}
  - {from: fpga.txd, to: phy.TXDA}
  - {from: fpga.txct, to: phy.TXCTA}
  - {from: fpga.reset_n, to: phy.RESET}
  - {from: fpga.wren_n, to: phy.WREN}
  - {from: fpga.address, to: phy.ADDR}
  - {from: fpga.data, to: phy.DATA}
  - {from: phy.OUTA1, to: checker.in}
script:
  - until: {cond: phy.LFIA == high, timeout: 1ms}
  - wait: 20us
  - clear: checker
  - play: [sender]
  - wait: 300us
  - expect: checker.frames >= 30
  - expect: checker.fcs_errors == 0
  - expect: checker.mismatches == 0
