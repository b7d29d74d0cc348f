# A bit error ratio test through the GX3190: one input goes to two outputs, and three bits are
# then flipped on the way to one checker. Try `--set rate=270Mb/s`.
bitlane: 2
params: {rate: 2.97Gb/s, pattern: prbs23, length: 1ms}
parts:
  xtal:   {type: clock, rate: 27MHz}
  source: {type: bit-source, rate: $rate, pattern: $pattern}
  xpt:    {type: gx3190, pins: {HOST_SP: high, P_CS: low}}   # the serial host port
  first:  {type: bit-sink, pattern: $pattern}
  second: {type: bit-sink, pattern: $pattern}
wires:
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: source.out, to: xpt.SDI0}
  - {from: xpt.SDO10, to: first.in}
  - {from: xpt.SDO20, to: second.in}
script:
  - xpt.start: {}
  - xpt.route: {input: 0, output: [10, 20]}
  - wait: $length
  - expect: first.errors == 0
  - expect: second.errors == 0

  # A fault at an input reaches only that branch.
  - fault: {at: second.in, flip: 3}
  - wait: 10us
  - expect: first.errors == 0
  - expect: second.errors == 3
