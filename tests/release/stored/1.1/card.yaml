# Written by `bitlane import` from card.csv. The next import replaces it, so put
# your tests in files that include it.
bitlane: 2

parts:
  U100: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U200: {type: reclocker}  # LMH0346SQ
  U300: {type: cable-driver}  # LMH0302SQ
  U101: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U201: {type: reclocker}  # LMH0346SQ
  U301: {type: cable-driver}  # LMH0302SQ
  U1: {type: gx3190,
    supplies: {VCC_IN1: 2.5V, VCC_IN2: 2.5V, VCC_OUT1: 2.5V, VCC_OUT2: 2.5V,
      VCC_25_A: 2.5V, VCC_25_REF_CLK: 2.5V, VCC_25_VCO0: 2.5V, VCC_25_VCO1: 2.5V,
      VCC_25_VCO2: 2.5V, VCC_VCO_DIGITAL: 2.5V, VDD_18: 1.8V, VDD_25: 2.5V,
      VDDIO_D: 2.5V},
    pins: {HOST_SP: high, P_CS: low}}  # GX3190-CBE3
  Y1: {type: clock, rate: 27MHz}
  U2: {type: i2c-device, address: 0x38,
    registers: [{name: INPUT, addr: 0, access: read-only},
      {name: OUTPUT, addr: 1, reset: 0xFF},
      {name: CONFIG, addr: 3, reset: 0xFF}],
    ports: [{name: P, width: 8, driven_by: OUTPUT, released_by: CONFIG, read_in: INPUT, pull: up}],
    pins: {ADDR0: high, ADDR2..1: low}}  # PCA9554APW

wires:
  - {from: U100.out, to: U1.SDI0, coupling: 4.7uF}
  - {from: U200.out, to: U300.in, coupling: dc}
  - {from: U200.locked, to: U2.P0}
  - {from: U200.sd, to: U300.sd}
  - {from: U101.out, to: U1.SDI1, coupling: 4.7uF}
  - {from: U201.out, to: U301.in, coupling: dc}
  - {from: U201.locked, to: U2.P1}
  - {from: U201.sd, to: U301.sd}
  - {from: U1.SDO0, to: U200.in, coupling: 4.7uF}
  - {from: U1.SDO1, to: U201.in, coupling: 4.7uF}
  - {net: [U1.RESET], pull: up}
  - {from: Y1.out, to: U1.REF_CLK_IN}
  - {net: [U2.SCL], pull: up}
  - {net: [U2.SDA], pull: up}

nets:
  SDI_IN0: {pin: U100.in, coupling: 4.7uF, outside: [J100.1]}
  EQ0: {pin: U100.out, legs: [EQ0_P, EQ0_N]}
  XI0: {pin: U100.out, legs: [XI0_P, XI0_N]}
  CD0: {pin: U100.carrier, invert: true}
  RO0: {pin: U200.out, legs: [RO0_P, RO0_N]}
  LOCK0: U200.locked
  SD0: U200.sd
  SDI_OUT0: {pin: U300.out, coupling: 4.7uF, outside: [J200.1]}
  SDI_IN1: {pin: U101.in, coupling: 4.7uF, outside: [J101.1]}
  EQ1: {pin: U101.out, legs: [EQ1_P, EQ1_N]}
  XI1: {pin: U101.out, legs: [XI1_P, XI1_N]}
  CD1: {pin: U101.carrier, invert: true}
  RO1: {pin: U201.out, legs: [RO1_P, RO1_N]}
  LOCK1: U201.locked
  SD1: U201.sd
  SDI_OUT1: {pin: U301.out, coupling: 4.7uF, outside: [J201.1]}
  XO0: {pin: U1.SDO0, legs: [XO0_P, XO0_N]}
  RI0: {pin: U1.SDO0, legs: [RI0_P, RI0_N]}
  XO1: {pin: U1.SDO1, legs: [XO1_P, XO1_N]}
  RI1: {pin: U1.SDO1, legs: [RI1_P, RI1_N]}
  XPT_CS: {pin: U1.S_CS, outside: [U3.SPI0_CS0]}
  SPI_CLK: {pin: U1.SCLK, outside: [U3.SPI0_SCLK]}
  SPI_MOSI: {pin: U1.SDIN, outside: [U3.SPI0_D1]}
  SPI_MISO: {pin: U1.SDOUT, outside: [U3.SPI0_D0]}
  TAKE: {pin: U1.UPDATE_EN0, outside: [U3.GPIO1_1]}
  XPT_RESET: {pin: U1.RESET, voltage: 2.5V, outside: [U3.GPIO1_0]}
  XOUT: U1.REF_CLK_OUT
  XIN: Y1.out
  SCL: {pin: U2.SCL, voltage: 3.3V, outside: [U3.I2C0_SCL]}
  SDA: {pin: U2.SDA, voltage: 3.3V, outside: [U3.I2C0_SDA]}
  GND: {tied: [U100.bypass, U101.bypass, U1.P_CS, U2.ADDR1, U2.ADDR2]}
  +3V3: {tied: [U2.ADDR0], voltage: 3.3V}
  +2V5: {tied: [U1.HOST_SP], voltage: 2.5V}

# With no model:
#   J100  BNC
#   J200  BNC
#   J101  BNC
#   J201  BNC
#   U3  AM3352
