# 3G video over two long cables, with a repeater between them: equaliser, reclocker and driver.
bitlane: 2
params: {format: 1080p60, cable: 130m, pattern: bars, length: 40ms}   # try --set cable=180m
parts:
  camera:  {type: sdi-source, format: $format, pattern: $pattern}
  eq:      {type: cable-equaliser}
  retime:  {type: reclocker}
  drive:   {type: cable-driver}
  far_eq:  {type: cable-equaliser}
  monitor: {type: sdi-sink}
wires:
  - {from: camera.out, to: eq.in, channel: {coax: $cable}}
  - {from: eq.out, to: retime.in}
  - {from: retime.out, to: drive.in, channel: {fr4: 3in}}
  - {from: retime.sd, to: drive.sd}            # slow edges for SD, and fast ones for HD and 3G
  - {from: drive.out, to: far_eq.in, channel: {coax: $cable}}
  - {from: far_eq.out, to: monitor.in}
script:
  - until: {cond: monitor.locked == 1, timeout: 50ms}
  - always: {cond: retime.locked == high, for: $length}
  - expect: eq.carrier == high
  - expect: far_eq.in.ber < 1e-12
  - expect: monitor.crc_errors == 0
