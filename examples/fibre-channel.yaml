# Fibre Channel at 1.0625 GBd between two CYV15G0404DXBs, first clean and then with one bit flipped.
# To send your own frames, give the source `file: frames.pcap`; to keep what arrives, give the sink
# `file: out.pcap`.
bitlane: 2
params: {length: 5ms}
parts:
  tx_clock: {type: clock, rate: 106.25MHz, ppm: 50}   # a tenth of the baud rate
  source:   {type: fc-source, paused: true}           # idles until the link is up
  tx:       {type: cyv15g0404dxb, pins: {SPDSELA: high}}
  rx_clock: {type: clock, rate: 106.25MHz, ppm: -50}
  rx:       {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
  sink:     {type: fc-sink, compare: source}
wires:
  - {from: tx_clock.out, to: [tx.REFCLKA, source.clk]}
  - {from: source.data, to: tx.TXWORDA}
  - {from: tx.OUTA1, to: rx.INA1}
  - {from: rx_clock.out, to: rx.REFCLKA}
  - {from: rx.RXWORDA, to: sink.data}
  - {from: rx.RXCLKA, to: sink.clk}
script:
  - tx.reset: {}
  - rx.reset: {}
  - tx.start: {channel: A}
  - rx.start: {channel: A}
  - until: {cond: sink.locked == 1, timeout: 10ms}
  - play: [source]
  - wait: $length
  - expect: sink.frames >= 100
  - expect: sink.fcs_errors == 0
  - expect: sink.mismatches == 0

  # One wrong bit spoils a character, and the link stays up.
  - fault: {at: rx.INA1, flip: 1}
  - wait: 100us
  - expect: sink.mismatches >= 1
  - expect: sink.lock_losses == 0
