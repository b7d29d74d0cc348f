# Format 2, as release 1.1.0 read it. Never edit the files in this folder: add new ones beside them.
bitlane: 2
include: [card.yaml]
params: {cable: 80m}
parts:
  camera:  {type: sdi-source, format: 1080p60}
  monitor: {type: sdi-sink}
wires:
  - {from: camera.out, to: SDI_IN1, channel: {coax: $cable}}
  - {from: SDI_OUT0, to: monitor.in, delay: 12ns}
script:
  - U1.start: {}
  - U1.route: {input: 1, output: 0}
  - wait: 2ms
  - expect: monitor.locked == 1
  - fault: {at: monitor.in, flip: 1}
  - wait: 100us
  - expect: monitor.crc_errors > 0
