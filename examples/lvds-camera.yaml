# A camera feeds two displays through one AS1160 and two AS1161. One cable is pulled and put back.
#
#   bitlane run examples/lvds-camera.yaml --set picture=photo.jpg --set output=arrived.png
#
# With no picture, the camera sends a test card. Ten bits carry eight of grey, de and vsync.
bitlane: 2
params: {picture: "", output: ""}
parts:
  pixel_clock: {type: clock, rate: 66MHz}
  reference:   {type: clock, rate: 66MHz, ppm: -100}
  camera:      {type: picture-source, file: $picture, width: 8, grey: true}
  tx:          {type: as1160}
  near:        {type: as1161, failsafe: true}
  far:         {type: as1161, failsafe: true}
  near_display: {type: picture-sink, width: 8, grey: true, compare: camera}
  far_display:  {type: picture-sink, width: 8, grey: true, compare: camera, file: $output, paused: true}
wires:
  - {from: pixel_clock.out, to: [camera.clk, tx.TCLK]}
  - {from: reference.out, to: [near.REFCLK, far.REFCLK]}
  - {from: camera.data, to: tx.DIN7..0}
  - {from: camera.de, to: tx.DIN8}
  - {from: camera.vsync, to: tx.DIN9}
  - {from: tx.DO, to: [near.RI, far.RI]}
  # A receiver that is not locked asks for SYNC patterns. LOCKN floats in power-down.
  - {from: near.LOCKN, to: tx.SYNC1, pull: down}
  - {from: far.LOCKN, to: tx.SYNC2, pull: down}
  - {each: {rx: [near, far]}, from: $(rx).ROUT7..0, to: $(rx)_display.data}
  - {each: {rx: [near, far]}, from: $(rx).ROUT8, to: $(rx)_display.de}
  - {each: {rx: [near, far]}, from: $(rx).ROUT9, to: $(rx)_display.vsync}
  - {each: {rx: [near, far]}, from: $(rx).RCLK, to: $(rx)_display.clk}
script:
  - tx.stop: {}
  - near.start: {}
  - far.start: {}
  - tx.start: {tclk: 66MHz}
  - far.wait_link: {}
  - until: {cond: far_display.frames >= 1, timeout: 20s, every: 100us}

  # The near receiver keeps lock, but it too gets SYNC patterns in place of pixels.
  - fault: {at: far.RI, cut: true, for: 500us}
  - always: {cond: near.LOCKN == 0, for: 500us}
  - expect: far.LOCKN == 1
  - expect: near.ROUT == 0x01F
  - expect: near_display.mismatches > 0
  - far.wait_link: {timeout: 4us}

  # Once the spoilt frame has passed, both pictures are whole again.
  - clear: far_display
  - until: {cond: far_display.frames >= 2, timeout: 20s, every: 100us}
  - clear: near_display
  - clear: far_display
  - play: [far_display]
  - until: {cond: far_display.frames >= 2, timeout: 20s, every: 100us}
  - {each: {rx: [near, far]}, expect: $(rx)_display.frame_errors == 0}
  - {each: {rx: [near, far]}, expect: $(rx)_display.mismatches == 0}
  - expect: near.lock_losses == 0
  - expect: far.lock_losses == 1
