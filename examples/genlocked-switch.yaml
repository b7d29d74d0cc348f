# Two cameras with sound, locked to a house reference whose pulse also strobes the crosspoint.
# The cut is clean, in picture and sound. Each of these spoils it:
#
#   --set lines=2         the second camera is out of phase: `switch-point` says by how much
#   --set tone=440Hz      its sound differs, so the cut clicks
#
# To see and hear the result, add `--set record=cut.mkv`.
bitlane: 2
params: {lines: 0, tone: 1kHz, record: ""}
parts:
  xtal:      {type: clock, rate: 27MHz}
  house:     {type: sdi-source, format: 720p50, pattern: black}
  camera1:   {type: sdi-source, format: 720p50, pattern: bars, tone: 1kHz, timecode: "01:00:00:00"}
  camera2:   {type: sdi-source, format: 720p50, pattern: noise, tone: $tone, timecode: "02:00:00:00",
              phase_lines: $lines}
  xpt:       {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  programme: {type: sdi-sink, file: $record}
wires:
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: house.sync, to: [camera1.ref, camera2.ref, programme.ref]}
  - {from: house.switch, to: xpt.UPDATE_EN0}
  - {from: camera1.out, to: xpt.SDI0}
  - {from: camera2.out, to: xpt.SDI1}
  - {from: xpt.SDO0, to: programme.in}
script:
  - xpt.start: {}
  - xpt.route: {input: 0, output: 0}
  - until: {cond: programme.frames >= 1, timeout: 100ms}
  - wait: 10ms
  - xpt.stage: {input: 1, output: 0, strobe: 0}   # waits for the pulse on UPDATE_EN0
  - wait: 50ms
  - expect: programme.timecode >= 2000000         # it is the second camera now
  - expect: programme.height == 720
  - expect: programme.frame_rate == 50
  - expect: programme.phase_lines == 0
  - expect: programme.phase_words <= 2
  - expect: programme.lock_losses == 0
  - expect: programme.damaged_frames == 0
  - expect: programme.audio_errors == 0
