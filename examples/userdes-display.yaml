# A picture crosses a FIN24A pair to a display. Then the link turns round, the display's touch
# panel answers over the same wires, and the picture goes on.
#
#   bitlane run examples/userdes-display.yaml --set picture=photo.jpg --set output=arrived.png
#
# With no picture, the controller sends a test card. The bus carries RGB666 and three syncs.
bitlane: 2
params: {picture: "", output: ""}
parts:
  pixel_clock: {type: clock, rate: 30MHz}
  controller:  {type: picture-source, file: $picture, width: 18}
  host:        {type: word-sink, width: 16, compare: touch}
  master:      {type: fin24a}
  # With CKREF grounded, the slave sends on the bit clock that the master gives it.
  slave:       {type: fin24a, pins: {CKREF: low}}
  display:     {type: picture-sink, file: $output, width: 18, compare: controller}
  touch_clock: {type: clock, rate: 10MHz}
  touch:       {type: word-source, width: 16, pattern: random}
wires:
  - {from: pixel_clock.out, to: [controller.clk, master.CKREF, master.STROBE]}
  - {net: [controller.data, master.DP18..1]}
  - {net: [controller.hsync, master.DP19]}
  - {net: [controller.vsync, master.DP20]}
  - {from: controller.de, to: master.DP21}
  - {from: master.DP16..1, to: host.data}
  - {from: master.CKP, to: host.clk}

  - {net: [master.DS, slave.DS]}
  - {from: master.CKSO, to: slave.CKSI}
  - {from: slave.CKSO, to: master.CKSI}
  - {from: master.DIRO, to: slave.DIRI}

  - {from: slave.DP18..1, to: display.data}
  - {from: slave.DP19, to: display.hsync}
  - {from: slave.DP20, to: display.vsync}
  - {from: slave.DP23, to: display.de} # DP21 comes out here
  - {from: slave.CKP, to: display.clk}
  - {from: touch_clock.out, to: [touch.clk, slave.STROBE]}
  - {net: [touch.data, slave.DP16..1]}
script:
  - set: {touch.oe: low}
  - master.stop: {}
  - slave.start: {}
  - master.start: {ckref: 30MHz, as: serializer}
  - until: {cond: display.frames >= 1, timeout: 20s, every: 100us}
  - expect: display.mismatches == 0

  # Each side lets go of its bus before its FIN24A starts to drive it, and takes the bus just
  # after a strobe, to keep the setup time of the next.
  - set: {controller.oe: low}
  - master.turn: {as: deserializer}
  - until: {cond: touch_clock.out == 1, timeout: 1us, every: 1ns}
  - set: {touch.oe: high}
  - wait: 1us
  - clear: host
  - wait: 100us
  - expect: host.words == 1000
  - expect: host.mismatches == 0

  - fault: {at: touch_clock.out, stop: true} # the panel has no more to say
  - wait: 1us
  - set: {touch.oe: low}
  - master.turn: {as: serializer}
  - until: {cond: pixel_clock.out == 1, timeout: 1us, every: 1ns}
  - set: {controller.oe: high}
  - wait: 1us
  - clear: display
  - until: {cond: display.frames >= 1, timeout: 20s, every: 100us}
  - expect: display.mismatches == 0
