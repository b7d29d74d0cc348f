# A GPIO expander on I2C holds two chips in reset, lets them go, and reports the receiver's lock.
bitlane: 2
parts:
  ref:     {type: clock, rate: 74.25MHz}
  camera:  {type: sdi-source, format: 1080i60}
  ser:     {type: cyv15g0403tb, pins: {SPDSELA: high}}
  des:     {type: cyv15g0404dxb, pins: {SPDSELA: high, INSELA: high}}
  monitor: {type: sdi-sink}
  gpio:
    type: i2c-device
    address: 0x20
    registers:
      - {name: INPUT,  addr: 0, access: read-only}
      - {name: OUTPUT, addr: 1, reset: 0xFF}
      - {name: CONFIG, addr: 3, reset: 0xFF}   # a 1 makes its pin an input, as all are at first
    ports:
      - {name: P, width: 8, driven_by: OUTPUT, released_by: CONFIG, read_in: INPUT, interrupts: true}
wires:
  - {net: [gpio.SCL], pull: up}
  - {net: [gpio.SDA], pull: up}
  - {net: [gpio.INT], pull: up}
  - {from: gpio.P0, to: ser.RESET, pull: down}   # in reset until the expander is set up
  - {from: gpio.P1, to: des.RESET, pull: down}
  - {from: des.LFIA, to: gpio.P7}
  - {from: ref.out, to: [ser.REFCLKA, des.REFCLKA]}
  - {from: ser.TXCLKOA, to: [camera.clk, ser.TXCLKA]}
  - {from: camera.data, to: ser.TXDA}
  - {from: ser.OUTA1, to: des.INA1}
  - {from: des.RXRAWA, to: monitor.data}
  - {from: des.RXCLKA, to: monitor.clk}
script:
  - gpio.write: {register: OUTPUT, value: 0b00}   # the levels first, so that nothing glitches
  - gpio.write: {register: CONFIG, value: 0b11111100}
  - gpio.write: {register: OUTPUT, value: 0b11}
  - ser.start: {channel: A, txrate: 1, clock: txclk}
  - des.start: {channel: A, txrate: 1, raw: true}
  - until: {cond: monitor.locked == 1, timeout: 50ms}
  - expect: gpio.INT == low                       # LFIA has risen
  - gpio.read: {register: INPUT, expect: 0b10000011}
  - expect: gpio.INT == high
  - wait: 40ms
  - expect: monitor.crc_errors == 0
