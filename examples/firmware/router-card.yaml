# A router card: two video feeds, a crosspoint, and a receiver that watches the programme output.
# It has no script. The programs in this folder drive it; see docs/firmware.md.
bitlane: 2
parts:
  ref:     {type: clock, rate: 74.25MHz}
  xtal:    {type: clock, rate: 27MHz}
  main:    {type: sdi-source, format: 1080i60, pattern: bars}
  backup:  {type: sdi-source, format: 1080i60, pattern: noise}
  xpt:     {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  des:     {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
  monitor: {type: sdi-sink}
wires:
  - {from: ref.out, to: des.REFCLKA}
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: main.out, to: xpt.SDI5}
  - {from: backup.out, to: xpt.SDI6}
  - {from: xpt.SDO200, to: des.INA1}
  - {from: des.RXRAWA, to: monitor.data}
  - {from: des.RXCLKA, to: monitor.clk}
