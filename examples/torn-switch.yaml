# The cut of clean-switch.yaml, but strobed by software in mid-picture. One frame is torn,
# and the warning `switch-point` says where the cut fell.
bitlane: 2
include: [rigs/two-cameras.yaml]
script:
  - xpt.start: {}
  - xpt.route: {input: 0, output: [0, 1]}
  - until: {cond: programme.frames >= 1, timeout: 100ms}
  - wait: 10.005ms
  - xpt.stage: {input: 1, output: [0, 1], strobe: 1}
  - xpt.strobe: {strobe: 1}
  - wait: 60ms
  - expect: programme.crc_errors >= 1
  - expect: programme.damaged_frames == 1
