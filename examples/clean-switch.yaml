# Two cameras in step. The first one's pulse, on the switching line, strobes a salvo that cuts to
# the second: no picture is damaged. torn-switch.yaml makes the same cut in mid-picture.
bitlane: 2
include: [rigs/two-cameras.yaml]
script:
  - xpt.start: {}
  - xpt.route: {input: 0, output: [0, 1]}
  - until: {cond: programme.frames >= 1, timeout: 100ms}
  - wait: 10ms
  - xpt.stage: {input: 1, output: [0, 1], strobe: 0}   # waits for the pulse on UPDATE_EN0
  - expect: xpt.switches == 2
  - wait: 60ms
  - expect: xpt.switches == 4
  - expect: programme.frames >= 3
  - expect: programme.damaged_frames == 0
  - expect: preview.damaged_frames == 0
  - expect: programme.lock_losses == 0
  - expect: programme.crc_errors <= 1   # the switching line itself, which carries no picture
