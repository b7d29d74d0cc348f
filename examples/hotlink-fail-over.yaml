# One channel sends down two cables. When the cable in use fails, LFI falls and toggles INSEL
# through a flip-flop. A direct wire would not do: LFI is low until the receiver has locked again,
# and its rise would switch straight back to the dead cable.
bitlane: 2
parts:
  ref:    {type: clock, rate: 106.25MHz}
  source: {type: word-source, coding: k8, repeat: true, words: [0x1BC, 0x1BC, 0x10, 0x32, 0x54, 0x76]}
  near:   {type: cyv15g0404dxb, pins: {SPDSELA: high}}
  far:    {type: cyv15g0404dxb, pins: {SPDSELA: high}}
  choice: {type: flip-flop}
  sink:   {type: word-sink, width: 11, coding: k8, compare: source}
wires:
  - {from: ref.out, to: [source.clk, near.REFCLKA, far.REFCLKA]}
  - {from: source.data, to: near.TXWORDA}
  - {from: near.OUTA1, to: far.INA1}
  - {from: near.OUTA2, to: far.INA2}
  - {from: far.LFIA, to: choice.clk, invert: true}
  - {from: choice.qn, to: choice.d}
  - {from: choice.q, to: far.INSELA}
  - {from: far.RXWORDA, to: sink.data}
  - {from: far.RXCLKA, to: sink.clk}
script:
  - set: {choice.set: high}          # start on the primary input
  - near.reset: {}
  - far.reset: {}
  - set: {choice.set: low}
  - near.start: {channel: A, outputs: both}
  - far.start: {channel: A}
  - far.wait_link: {channel: A}
  - expect: far.INSELA == 1

  - fault: {at: far.INA1, cut: true, for: 2ms}
  - wait: 400us                      # the receiver needs 4,096 characters, or 39 us, to lock
  - expect: far.INSELA == 0
  - clear: sink
  - always: {cond: far.LFIA == 1, for: 2ms}   # it stays there when the primary cable is mended
  - expect: sink.mismatches == 0

  - fault: {at: far.INA2, cut: true}
  - wait: 400us
  - expect: far.INSELA == 1
  - clear: sink
  - always: {cond: far.LFIA == 1, for: 1ms}
  - expect: sink.mismatches == 0
  - expect: far.lock_losses == 2
