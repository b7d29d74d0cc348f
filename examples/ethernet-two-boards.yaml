# Gigabit Ethernet at full load, both ways, between two boards whose crystals are 200 ppm apart.
# Each board reads frames on its own clock, so its elasticity buffer must add or drop a K28.5
# every 5000 characters, and can do so only between frames. To send your own traffic, give a
# source `file: traffic.pcap`; to keep what arrives, give a sink `file: out.pcap`.
bitlane: 2
params: {fast_ppm: 100, slow_ppm: -100}
parts:
  fast_clock:  {type: clock, rate: 125MHz, ppm: $fast_ppm}
  fast:        {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
  fast_source: {type: ethernet-source, paused: true}
  fast_sink:   {type: ethernet-sink, compare: slow_source}
  slow_clock:  {type: clock, rate: 125MHz, ppm: $slow_ppm}
  slow:        {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
  slow_source: {type: ethernet-source, paused: true}
  slow_sink:   {type: ethernet-sink, compare: fast_source}
wires:
  - {from: fast_clock.out, to: [fast.REFCLKA, fast_source.clk]}
  - {from: fast_source.data, to: fast.TXWORDA}
  - {from: fast.RXWORDA, to: fast_sink.data}
  - {from: fast.RXCLKA, to: fast_sink.clk}
  - {from: slow_clock.out, to: [slow.REFCLKA, slow_source.clk]}
  - {from: slow_source.data, to: slow.TXWORDA}
  - {from: slow.RXWORDA, to: slow_sink.data}
  - {from: slow.RXCLKA, to: slow_sink.clk}
  - {from: fast.OUTA1, to: slow.INA1}
  - {from: slow.OUTA1, to: fast.INA1}
script:
  - fast.reset: {}
  - slow.reset: {}
  - fast.start: {channel: A, rxclock: refclk}
  - slow.start: {channel: A, rxclock: refclk}
  - until: {cond: fast_sink.locked == 1, timeout: 5ms}
  - until: {cond: slow_sink.locked == 1, timeout: 5ms}
  - play: [fast_source, slow_source]
  - wait: 10ms
  - expect: fast.inserted >= 240
  - expect: slow.deleted >= 240
  - expect: fast_sink.frames >= 1400
  - expect: slow_sink.frames >= 1400
  - expect: fast_sink.fcs_errors == 0
  - expect: slow_sink.fcs_errors == 0
  - expect: fast_sink.mismatches == 0
  - expect: slow_sink.mismatches == 0
