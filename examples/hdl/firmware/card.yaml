# A processor and an FPGA on one card. The FPGA holds the crosspoint in reset when the firmware
# asks it to, and interrupts the firmware once the chip is ready.
bitlane: 2
parts:
  xtal: {type: clock, rate: 27MHz}
  tick: {type: clock, rate: 100kHz}
  xpt:  {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  fpga:
    type: rtl
    inputs:  [{name: clock}, {name: start}]
    outputs: [{name: reset_n}, {name: ready}]
wires:
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: tick.out, to: fpga.clock}
  - {from: fpga.reset_n, to: xpt.RESET}
script:
  - until: {cond: xpt.RESET == low, timeout: 1ms}
  - always: {cond: xpt.RESET == low, for: 10ms}
  - until: {cond: xpt.writes == 1, timeout: 1ms}
