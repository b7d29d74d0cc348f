# 3G video down a backplane trace into the crosspoint, at one equaliser setting:
#
#   bitlane run examples/long-trace.yaml --set eq=1 --set output=damaged.y4m
#   bitlane sweep examples/long-trace.yaml --param trace=4in..48in:4in --param eq=0,1,2,3
#
# With no `film`, the camera sends colour bars.
bitlane: 2
params: {trace: 40in, eq: 3, film: "", output: "", length: 40ms}
parts:
  xtal:    {type: clock, rate: 27MHz}
  camera:  {type: sdi-source, format: 1080p60, file: $film, repeat: true}
  xpt:     {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  monitor: {type: sdi-sink, file: $output}
wires:
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: camera.out, to: xpt.SDI5, channel: {fr4: $trace}}
  - {from: xpt.SDO200, to: monitor.in}
script:
  - xpt.start: {}
  - xpt.input: {input: 5, eq: $eq}
  - xpt.route: {input: 5, output: 200}
  - wait: $length
  - expect: monitor.crc_errors == 0
  - expect: xpt.SDI5.ber < 1e-12   # a short clean run alone would prove little
