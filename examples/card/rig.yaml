# The card in a test rig: 16 genlocked cameras with sound, and a monitor on each output.
# Camera N's timecode begins at N o'clock, so a monitor can tell which one it is showing.
#
# The tests leave the script out, since the daemon is in charge. It takes the card once through a
# salvo with no software at all: `bitlane run rig.yaml`.
bitlane: 2
include: [card.yaml]
params:
  format: 1080p60
  cable: 50m      # from each camera
  late_lines: 0   # how far camera 15 is out of phase
parts:
  house:       {type: sdi-source, format: $format, pattern: black}
  camera$(n):  {each: {n: 0..15}, type: sdi-source, format: $format, tone: 1kHz,
                timecode: "$(n/10)$(n%10):00:00:00", phase_lines: $(n/15*late_lines)}
  monitor$(n): {each: {n: 0..15}, type: sdi-sink}
wires:
  - {from: house.switch, to: SWITCH_PULSE}   # the frame's pulse on the switching line
  - {each: {n: 0..15}, from: house.sync, to: [camera$(n).ref, monitor$(n).ref]}
  - {each: {n: 0..15}, from: camera$(n).out, to: SDI_IN$(n), channel: {coax: $cable}}
  - {each: {n: 0..15}, from: SDI_OUT$(n), to: monitor$(n).in, channel: {coax: 2m}}
script:
  - U1.start: {}
  - U1.route: {input: 0..15, output: 0..15}
  - set: {TAKE_ENABLE: high}
  - wait: 25ms
  - U1.stage: {input: [1..15, 0], output: 0..15}
  - wait: 75ms
  - each: {n: 0..15}
    do:
      - expect: monitor$(n).timecode >= $((n+1)%16*1000000)
      - expect: monitor$(n).timecode < $((n+1)%16*1000000+100)
      - expect: monitor$(n).damaged_frames == 0
      - expect: monitor$(n).audio_errors == 0
