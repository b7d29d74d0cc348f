# Forty inches of trace with the wrong equaliser setting damage the picture. The driver then
# measures the eye at each setting, with the chip's own checker, and keeps the widest.
#
#   bitlane run examples/tune-equaliser.yaml --set output=before-and-after.y4m
bitlane: 2
include: long-trace.yaml
script:
  - xpt.start: {}
  - xpt.input: {input: 5, eq: 1}
  - xpt.route: {input: 5, output: 200}
  - wait: $length
  - expect: xpt.SDI5.ber > 1e-6
  - expect: monitor.crc_errors > 0
  - expect: {finding: trace-mismatch}

  - xpt.tune: {input: 5}
  - wait: 17ms   # for the frame that was on its way
  - clear: monitor
  - wait: $length
  - expect: xpt.SDI5.ber < 1e-12
  - expect: monitor.frames >= 2
  - expect: monitor.crc_errors == 0
