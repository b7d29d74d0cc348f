# For bench_firmware.c: three chips with their clocks running, and nothing to send.
bitlane: 1
parts:
  ref:  {type: clock, rate: 74.25MHz}
  xtal: {type: clock, rate: 27MHz}
  ser:  {type: cyv15g0403tb}
  xpt:  {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  des:  {type: cyv15g0404dxb}
wires:
  - {from: ref.out, to: [ser.REFCLKA, des.REFCLKA]}
  - {from: xtal.out, to: xpt.REF_CLK_IN}
