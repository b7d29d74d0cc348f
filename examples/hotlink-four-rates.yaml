# Four channels of one pair of transceivers, each at its own rate. The driver sets each SPDSEL pin.
#   A  200 MBd     an ESCON character stream: K28.5 idles, and K28.1, K28.6 and K28.4 as delimiters
#   B  622.08 MBd  8B/10B data from a half-rate reference
#   C  1062.5 MBd  Fibre Channel idles
#   D  1250 MBd    1000BASE-X idles
bitlane: 2
parts:
  refA: {type: clock, rate: 20MHz}
  refB: {type: clock, rate: 31.104MHz}
  refC: {type: clock, rate: 106.25MHz}
  refD: {type: clock, rate: 125MHz}
  sourceA:
    type: word-source
    coding: k8
    repeat: true
    words: [0x1BC, 0x1BC, 0x1BC, 0x1BC, 0x13C, 0x45, 0x53, 0x43, 0x4F, 0x4E, 0x1DC, 0x19C, 0x13C]
  sourceB: {type: word-source, coding: k8, repeat: true, words: [0x1BC, 0x1BC, 0, 1, 2, 3, 0xFF]}
  sourceC: {type: word-source, coding: k8, repeat: true, words: [0x1BC, 0x95, 0xB5, 0xB5]}
  sourceD: {type: word-source, coding: k8, repeat: true, words: [0x1BC, 0x50]}
  near: {type: cyv15g0404dxb}
  far:  {type: cyv15g0404dxb, pins: {INSELA: high, INSELB: high, INSELC: high, INSELD: high}}
  sink$(x): {each: {x: [A, B, C, D]}, type: word-sink, width: 11, coding: k8, compare: source$(x)}
wires:
  - {each: {x: [A, B, C, D]}, from: ref$(x).out, to: [near.REFCLK$(x), far.REFCLK$(x)]}
  - {each: {x: [A, B, C, D]}, from: near.TXCLKO$(x), to: [source$(x).clk, near.TXCLK$(x)]}
  - {each: {x: [A, B, C, D]}, from: source$(x).data, to: near.TXWORD$(x)}
  - {each: {x: [A, B, C, D]}, from: near.OUT$(x)1, to: far.IN$(x)1}
  - {each: {x: [A, B, C, D]}, from: far.RXWORD$(x), to: sink$(x).data}
  - {each: {x: [A, B, C, D]}, from: far.RXCLK$(x), to: sink$(x).clk}
script:
  - each: {chip: [near, far]}
    do:
      - $(chip).reset: {}
      - $(chip).start: {channel: A, clock: txclk, rate: 200Mb/s}
      - $(chip).start: {channel: B, clock: txclk, rate: 622.08Mb/s, refclk: 31.104MHz}
      - $(chip).start: {channel: C, clock: txclk, rate: 1062.5Mb/s}
      - $(chip).start: {channel: D, clock: txclk, rate: 1250Mb/s}
  - far.wait_link: {channel: all}
  - wait: 20us
  - {each: {x: [A, B, C, D]}, clear: sink$(x)}
  - wait: 1ms
  - expect: sinkA.words == 20000
  - expect: sinkB.words == 62208
  - expect: sinkC.words == 106250
  - expect: sinkD.words == 125000
  - {each: {x: [A, B, C, D]}, expect: sink$(x).mismatches == 0}
  - expect: far.decode_errors == 0
