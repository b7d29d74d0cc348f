# HD video through a coupling capacitor. The check field passes 4.7 uF, and fails 10 nF:
#
#   bitlane run examples/ac-coupling.yaml --set capacitor=10nF
#
# With --set pattern=noise, both pass.
bitlane: 2
params: {capacitor: 4.7uF, pattern: pathological, length: 70ms}
parts:
  camera:  {type: sdi-source, format: 1080i60, pattern: $pattern}
  monitor: {type: sdi-sink}
wires:
  - {from: camera.out, to: monitor.in, coupling: $capacitor}
script:
  - wait: $length   # the field's worst pattern comes in about one line of each frame
  - expect: monitor.crc_errors == 0
