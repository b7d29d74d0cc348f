# DVB-ASI from an encoder, through a reclocker, to a receiver: three CYV15G0404DXBs, each with
# its own crystal. To send your own multiplex, add `file: mux.ts` to the source; to keep what
# arrives, add `file: out.ts` to the sink.
bitlane: 2
params: {bitrate: 80Mb/s, spread: false}
parts:
  source:    {type: asi-source, bitrate: $bitrate, spread: $spread, paused: true}
  tx_clock:  {type: clock, rate: 27MHz, ppm: 60}
  tx:        {type: cyv15g0404dxb, pins: {SPDSELA: low}}
  mid_clock: {type: clock, rate: 27MHz, ppm: -40}
  reclocker: {type: cyv15g0404dxb, pins: {SPDSELA: low, INSELA: high, RCLKENA: high}}
  rx_clock:  {type: clock, rate: 27MHz}
  rx:        {type: cyv15g0404dxb, pins: {SPDSELA: low, INSELA: high}}
  sink:      {type: asi-sink, compare: source}
wires:
  - {from: tx_clock.out, to: [tx.REFCLKA, source.clk]}
  - {from: mid_clock.out, to: reclocker.REFCLKA}
  - {from: rx_clock.out, to: rx.REFCLKA}
  - {from: source.data, to: tx.TXWORDA}
  - {from: tx.OUTA1, to: reclocker.INA1}
  - {from: reclocker.OUTA1, to: rx.INA1}
  - {from: rx.RXWORDA, to: sink.data}
  - {from: rx.RXCLKA, to: sink.clk}
script:
  - tx.reset: {}
  - reclocker.reset: {}
  - rx.reset: {}
  - tx.start: {channel: A}
  - reclocker.start: {channel: A}
  - rx.start: {channel: A}
  - until: {cond: sink.locked == 1, timeout: 10ms}
  - play: [source]
  - always: {cond: rx.LFIA == 1, for: 20ms}
  - expect: sink.packets >= 500
  - expect: sink.mismatches == 0
  - expect: sink.code_errors == 0
  - expect: sink.sync_errors == 0
