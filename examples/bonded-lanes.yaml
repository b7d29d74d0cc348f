# One 32-bit word on each clock, striped over four HOTLink lanes whose cables differ in length.
#
# Coax takes 4.07 ns a metre and a character 8 ns, so each lane arrives one character after the
# one before it. The chip does not bond its channels: registers, as in an FPGA, hold the early
# lanes back. With `--set cableD=9.5m` they no longer match, and the words are torn. Each elasticity
# buffer may also settle a character early or late, so a product measures its skew at start-up.
bitlane: 2
params: {cableA: 1.5m, cableB: 3.5m, cableC: 5.5m, cableD: 7.5m}
parts:
  ref:    {type: clock, rate: 125MHz}
  source: {type: word-source, width: 32, pattern: random}
  near:   {type: cyv15g0404dxb}
  far:    {type: cyv15g0404dxb, pins: {INSELA: high, INSELB: high, INSELC: high, INSELD: high}}
  # A bus is only guaranteed against its own RXCLK, so each lane is first captured by that.
  take$(x): {each: {x: [A, B, C, D]}, type: register, width: 8, delay: 2ns}
  holdA$(n): {each: {n: 1..3}, type: register, width: 8, delay: 2ns}
  holdB$(n): {each: {n: 1..2}, type: register, width: 8, delay: 2ns}
  holdC1: {type: register, width: 8, delay: 2ns}
  sink:   {type: word-sink, width: 32, compare: source}
wires:
  - {from: ref.out, to: source.clk}
  - {each: {x: [A, B, C, D]}, from: ref.out, to: [near.REFCLK$(x), far.REFCLK$(x)]}
  - {from: source.data7..0, to: near.TXDA}
  - {from: source.data15..8, to: near.TXDB}
  - {from: source.data23..16, to: near.TXDC}
  - {from: source.data31..24, to: near.TXDD}
  - {net: [near.TXCTA, near.TXCTB, near.TXCTC, near.TXCTD]}

  - {from: near.OUTA1, to: far.INA1, channel: {coax: $(cableA)}}
  - {from: near.OUTB1, to: far.INB1, channel: {coax: $(cableB)}}
  - {from: near.OUTC1, to: far.INC1, channel: {coax: $(cableC)}}
  - {from: near.OUTD1, to: far.IND1, channel: {coax: $(cableD)}}

  - {each: {x: [A, B, C, D]}, from: far.RXD$(x), to: take$(x).d}
  - {each: {x: [A, B, C, D]}, from: far.RXCLK$(x), to: take$(x).clk}
  - from: far.RXCLKD
    to: [holdA1.clk, holdA2.clk, holdA3.clk, holdB1.clk, holdB2.clk, holdC1.clk, sink.clk]
  - {from: takeA.q, to: holdA1.d}
  - {from: holdA1.q, to: holdA2.d}
  - {from: holdA2.q, to: holdA3.d}
  - {from: holdA3.q, to: sink.data7..0}
  - {from: takeB.q, to: holdB1.d}
  - {from: holdB1.q, to: holdB2.d}
  - {from: holdB2.q, to: sink.data15..8}
  - {from: takeC.q, to: holdC1.d}
  - {from: holdC1.q, to: sink.data23..16}
  - {from: takeD.q, to: sink.data31..24}
script:
  - set: {near.TXCTA: 1} # K28.5 on every lane, for the receivers to frame on
  - each: {chip: [near, far]}
    do:
      - $(chip).reset: {}
      - each: {x: [A, B, C, D]}
        $(chip).start: {channel: $(x), rate: 1250Mb/s, rxclock: refclk}
  - far.wait_link: {channel: all}
  - wait: 10us
  - until: {cond: ref.out == 0, timeout: 10ns, every: 1ns}
  - set: {near.TXCTA: 0}
  - wait: 1ms
  - expect: far.INA1.delay_s < 7ns
  - expect: far.IND1.delay_s > 30ns
  - expect: sink.compared > 120000
  - expect: sink.mismatches == 0
  - expect: far.decode_errors == 0
