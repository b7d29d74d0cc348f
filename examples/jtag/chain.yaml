# Five chips on one JTAG chain, and a boundary-scan test of the wires between them.
#
#   bitlane run examples/jtag/chain.yaml                     passes
#   bitlane run examples/jtag/chain.yaml --set cut=true      names the open bit
#   bitlane run examples/jtag/chain.yaml --set short=TXDA5   names the bridged bits
#   bitlane run examples/jtag/chain.yaml --set ber=1e-4      fails the LVDS pair's self-test
#
# To let OpenOCD play the same files, see openocd.cfg.
bitlane: 2
params: {rate: 1MHz, cut: false, short: TXDA4, ber: 0}
parts:
  jtag: {type: jtag-port, rate: $rate}
  ser:  {type: cyv15g0403tb, pins: {SPDSELA: low, SPDSELB: mid, SPDSELC: high}}
  des:  {type: cyv15g0404dxb}
  xtal: {type: clock, rate: 27MHz}
  xpt:  {type: gx3190, pins: {HOST_SP: high, S_CS: high, P_CS: low, SCLK: low, SDIN: low}}
  clk:  {type: clock, rate: 40MHz}
  tx:   {type: as1160}
  rx:   {type: as1161, failsafe: true}
wires:
  - {from: jtag.TCK, to: [ser.TCLK, des.TCLK, xpt.TCK, tx.TCK, rx.TCK]}
  - {from: jtag.TMS, to: [ser.TMS, des.TMS, xpt.TMS, tx.TMS, rx.TMS]}
  - {from: jtag.TRST, to: [ser.TRST, des.TRST, tx.TRSTN, rx.TRSTN]}
  - {from: jtag.TDI, to: ser.TDI}
  - {from: ser.TDO, to: des.TDI}
  - {from: des.TDO, to: xpt.TDI, shifter: true}   # 3.3 V would damage the crosspoint
  - {from: xpt.TDO, to: tx.TDI}
  - {from: tx.TDO, to: rx.TDI}
  - {from: rx.TDO, to: jtag.TDO}
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: clk.out, to: [tx.TCLK, rx.REFCLK]}
  - {from: rx.LOCKN, to: tx.SYNC1, pull: up}   # a scan lets go of LOCKN while tx runs
  - {net: [tx.PWDNN], pull: down}
  - {net: [rx.PWDNN], pull: down}
  # The wires under test.
  - {from: des.RXDA, to: ser.TXDA7..0}
  - {from: des.RXWORDB9..0, to: tx.DIN, pull: down}
  - {from: rx.ROUT, to: ser.TXDB}
  - {from: tx.DO, to: rx.RI}
  # A solder bridge. By default it joins a pin to itself, which does nothing.
  - {short: [ser.TXDA4, ser.$(short)]}
script:
  - fault: {at: tx.DIN3, cut: $cut}
  - jtag.svf: {file: interconnect.svf}
  # Now the LVDS link at full speed.
  - fault: {at: rx.RI, ber: $ber}
  - rx.start: {}
  - tx.start: {}
  - jtag.svf: {file: runbist.svf}
