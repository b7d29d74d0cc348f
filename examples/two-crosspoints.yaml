# Two GX3190s as one 144 x 576 matrix. Each source feeds both, and they share one SPI bus.
# Both take their salvo from one strobe, so outputs on different chips switch together.
bitlane: 2
parts:
  xtal: {type: clock, rate: 27MHz}
  low:  {type: gx3190, pins: {HOST_SP: high, P_CS: low}}   # outputs 0 to 287
  high: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}   # outputs 288 to 575
  source$(i): {each: {i: 0..143}, type: bit-source, rate: 270Mb/s, pattern: prbs15}
  sink$(i):   {each: {i: 0..575}, type: bit-sink, pattern: prbs15}
wires:
  - {from: xtal.out, to: [low.REF_CLK_IN, high.REF_CLK_IN]}
  - {each: {pin: [SCLK, SDIN, SDOUT, UPDATE_EN0]}, net: [low.$(pin), high.$(pin)]}
  - each: {i: 0..143}
    from: source$(i).out
    to: [low.SDI$(i), high.SDI$(i)]
  - {each: {i: 0..287}, from: low.SDO$(i), to: sink$(i).in}
  - {each: {i: 0..287}, from: high.SDO$(i), to: sink$(288+i).in}
script:
  - low.start: {}
  - high.start: {}
  - low.stage: {input: 0..143, output: 0..287}
  - high.stage: {input: 7, output: 0..287}   # a broadcast
  - expect: sink0.bits == 0
  - expect: sink575.bits == 0
  - set: {low.UPDATE_EN0: high}
  - wait: 100us
  - {each: {i: 0..575}, expect: sink$(i).errors == 0}
