# A GX3190 with everything live: 144 sources into 288 sinks, and both generators into the monitors.
bitlane: 2
params: {rate: 2.97Gb/s, length: 1ms}
parts:
  xtal: {type: clock, rate: 27MHz}
  xpt:  {type: gx3190, pins: {HOST_SP: high, P_CS: low}, case: 60C}
  source$(i):  {each: {i: 0..143}, type: bit-source, rate: $rate, pattern: prbs23}
  sink$(i):    {each: {i: 0..287}, type: bit-sink, pattern: prbs23}
  monitor$(i): {each: {i: 0..1}, type: bit-sink, pattern: prbs7}
wires:
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {each: {i: 0..143}, from: source$(i).out, to: xpt.SDI$(i)}
  - {each: {i: 0..287}, from: xpt.SDO$(i), to: sink$(i).in}
  - {each: {i: 0..1}, from: xpt.MON$(i), to: monitor$(i).in}
script:
  - xpt.start: {}                                  # the power-on reset has done the rest
  - xpt.stage: {input: 0..143, output: 0..287}     # each input goes to two outputs
  - xpt.strobe: {}                                 # all 288 switch at once
  - {each: {i: 0..1}, xpt.generate: {generator: $i, pattern: prbs7}}
  - xpt.route: {input: [288, 289], output: [288, 289]}
  - wait: $length
  - {each: {i: 0..287}, expect: sink$(i).errors == 0}
  - {each: {i: 0..1}, expect: monitor$(i).errors == 0}
  - expect: xpt.power_w < 42
  - expect: xpt.junction_c < 75
