# The built-in self-test from a serializer to a transceiver, first over a clean lane and then over
# one that loses a bit in a million. Try: bitlane run hotlink-bist.yaml --set ber=1e-4
bitlane: 2
params: {ber: 1e-6}
parts:
  near_ref: {type: clock, rate: 148.5MHz, ppm: 50}
  far_ref:  {type: clock, rate: 148.5MHz, ppm: -50}
  ser:      {type: cyv15g0403tb, pins: {SPDSELA: high}}
  des:      {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
wires:
  - {from: near_ref.out, to: ser.REFCLKA}
  - {from: far_ref.out, to: des.REFCLKA}
  - {from: ser.OUTA1, to: des.INA1}
script:
  - ser.reset: {}
  - des.reset: {}
  - ser.start: {channel: A, bist: true}
  - des.start: {channel: A, bist: true}
  - des.wait_link: {channel: A}
  - wait: 2ms
  - expect: des.bist_passes >= 575   # a pass is 511 characters
  - expect: des.bist_errors == 0

  - fault: {at: des.INA1, ber: $ber}
  - wait: 20ms                       # 30 million bits
  - expect: des.bist_errors >= 10
  - expect: des.lock_losses == 0
