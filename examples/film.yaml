# Your own film or picture through a serializer, a crosspoint and a receiver:
#
#   bitlane run examples/film.yaml --set film=holiday.mp4 --set output=arrived.mp4
#
# A 10-bit 4:2:2 .y4m comes out sample for sample, and so does the sound in a .mkv. With no
# `format`, the film chooses one; the link runs at 1.485 Gb/s whichever it is. With no film, three
# frames of colour bars go instead.
bitlane: 2
params: {film: "", output: "", format: auto}
parts:
  ref:     {type: clock, rate: 74.25MHz}
  xtal:    {type: clock, rate: 27MHz}
  camera:  {type: sdi-source, file: $film, format: $format, pattern_frames: 3, paused: true}
  ser:     {type: cyv15g0403tb, pins: {SPDSELA: high}}
  xpt:     {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  des:     {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
  monitor: {type: sdi-sink, file: $output, paused: true}
wires:
  - {from: ref.out, to: [ser.REFCLKA, des.REFCLKA]}
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: ser.TXCLKOA, to: [camera.clk, ser.TXCLKA]}
  - {from: camera.data, to: ser.TXDA}
  - {from: ser.OUTA1, to: xpt.SDI5}
  - {from: xpt.SDO200, to: des.INA1}
  - {from: des.RXRAWA, to: monitor.data}
  - {from: des.RXCLKA, to: monitor.clk}
allow: [video-rate]   # only some formats have this link's rate, but all of them cross it whole
script:
  - ser.reset: {}
  - des.reset: {}
  - xpt.reset: {}
  - ser.start: {channel: A, txrate: 1, clock: txclk}
  - xpt.start: {}
  - xpt.route: {input: 5, output: 200}
  - des.start: {channel: A, txrate: 1, raw: true}
  # The camera sends black until the link is up, so that no frame of the film is lost.
  - until: {cond: monitor.locked == 1, timeout: 50ms}
  - play: [camera, monitor]
  - until: {cond: camera.done == 1, timeout: 20000s, every: 100us}
  - wait: 50us # for the last line to cross the board
  - expect: monitor.lock_losses == 0
  - expect: monitor.crc_errors == 0
