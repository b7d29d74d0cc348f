# Two cameras and two monitors on a GX3190, for clean-switch.yaml and torn-switch.yaml.
# To see the result, add `--set record=cut.y4m`.
bitlane: 2
params: {record: ""}
parts:
  xtal:      {type: clock, rate: 27MHz}
  camera1:   {type: sdi-source, format: 720p60, pattern: bars}
  camera2:   {type: sdi-source, format: 720p60, pattern: noise}
  xpt:       {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  programme: {type: sdi-sink, file: $record}
  preview:   {type: sdi-sink}
wires:
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: camera1.out, to: xpt.SDI0}
  - {from: camera2.out, to: xpt.SDI1}
  - {from: camera1.switch, to: xpt.UPDATE_EN0}
  - {from: xpt.SDO0, to: programme.in}
  - {from: xpt.SDO1, to: preview.in}
