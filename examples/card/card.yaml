# Written by `bitlane import` from card.csv. The next import replaces it, so put
# your tests in files that include it.
bitlane: 2

parts:
  U100: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U101: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U102: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U103: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U104: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U105: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U106: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U107: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U108: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U109: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U110: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U111: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U112: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U113: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U114: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U115: {type: cable-equaliser, reach_3g: 120m,
    pins: {bypass: low}}  # LMH0344SQ
  U200: {type: reclocker}  # LMH0346SQ
  U300: {type: cable-driver}  # LMH0302SQ
  U201: {type: reclocker}  # LMH0346SQ
  U301: {type: cable-driver}  # LMH0302SQ
  U202: {type: reclocker}  # LMH0346SQ
  U302: {type: cable-driver}  # LMH0302SQ
  U203: {type: reclocker}  # LMH0346SQ
  U303: {type: cable-driver}  # LMH0302SQ
  U204: {type: reclocker}  # LMH0346SQ
  U304: {type: cable-driver}  # LMH0302SQ
  U205: {type: reclocker}  # LMH0346SQ
  U305: {type: cable-driver}  # LMH0302SQ
  U206: {type: reclocker}  # LMH0346SQ
  U306: {type: cable-driver}  # LMH0302SQ
  U207: {type: reclocker}  # LMH0346SQ
  U307: {type: cable-driver}  # LMH0302SQ
  U208: {type: reclocker}  # LMH0346SQ
  U308: {type: cable-driver}  # LMH0302SQ
  U209: {type: reclocker}  # LMH0346SQ
  U309: {type: cable-driver}  # LMH0302SQ
  U210: {type: reclocker}  # LMH0346SQ
  U310: {type: cable-driver}  # LMH0302SQ
  U211: {type: reclocker}  # LMH0346SQ
  U311: {type: cable-driver}  # LMH0302SQ
  U212: {type: reclocker}  # LMH0346SQ
  U312: {type: cable-driver}  # LMH0302SQ
  U213: {type: reclocker}  # LMH0346SQ
  U313: {type: cable-driver}  # LMH0302SQ
  U214: {type: reclocker}  # LMH0346SQ
  U314: {type: cable-driver}  # LMH0302SQ
  U215: {type: reclocker}  # LMH0346SQ
  U315: {type: cable-driver}  # LMH0302SQ
  U1: {type: gx3190,
    supplies: {VCC_IN1: 2.5V, VCC_IN2: 2.5V, VCC_OUT1: 2.5V, VCC_OUT2: 2.5V,
      VCC_25_A: 2.5V, VCC_25_REF_CLK: 2.5V, VCC_25_VCO0: 2.5V, VCC_25_VCO1: 2.5V,
      VCC_25_VCO2: 2.5V, VCC_VCO_DIGITAL: 2.5V, VDD_18: 1.8V, VDD_25: 2.5V,
      VDDIO_D: 2.5V},
    pins: {HOST_SP: high, P_CS: low}}  # GX3190-CBE3
  Y1: {type: clock, rate: 27MHz}
  U6: {type: gate, op: and}  # SN74LVC1G08
  U2: {type: cyv15g0404dxb,
    supplies: {VCC: 3.3V},
    pins: {INSELA: high, LPENA: low, RCLKENA: high, ULCA: high,
      LDTDEN: high, SPDSELA: high}}  # CYV15G0404DXB-BGC
  X1: {type: clock, rate: 74.25MHz, supply: 3.3V}
  U316: {type: cable-driver,
    pins: {sd: low}}  # LMH0302SQ
  U4: {type: i2c-device, address: 0x20, speed: fast,
    registers: [{name: INPUT0, addr: 0, access: read-only},
      {name: INPUT1, addr: 1, access: read-only},
      {name: OUTPUT0, addr: 2, reset: 0xFF},
      {name: OUTPUT1, addr: 3, reset: 0xFF},
      {name: CONFIG0, addr: 6, reset: 0xFF},
      {name: CONFIG1, addr: 7, reset: 0xFF}],
    ports: [{name: PA, width: 8, driven_by: OUTPUT0, released_by: CONFIG0, read_in: INPUT0, pull: up, interrupts: true},
      {name: PB, width: 8, driven_by: OUTPUT1, released_by: CONFIG1, read_in: INPUT1, pull: up, interrupts: true}],
    pins: {ADDR: low}}  # PCA9555PW
  U5: {type: i2c-device, address: 0x20, speed: fast,
    registers: [{name: INPUT0, addr: 0, access: read-only},
      {name: INPUT1, addr: 1, access: read-only},
      {name: OUTPUT0, addr: 2, reset: 0xFF},
      {name: OUTPUT1, addr: 3, reset: 0xFF},
      {name: CONFIG0, addr: 6, reset: 0xFF},
      {name: CONFIG1, addr: 7, reset: 0xFF}],
    ports: [{name: PA, width: 8, driven_by: OUTPUT0, released_by: CONFIG0, read_in: INPUT0, pull: up, interrupts: true},
      {name: PB, width: 8, driven_by: OUTPUT1, released_by: CONFIG1, read_in: INPUT1, pull: up, interrupts: true}],
    pins: {ADDR0: high, ADDR2..1: low}}  # PCA9555PW
  U3: {type: linux-host, i2c_rate: 400kHz}  # AM3352

wires:
  - {from: U100.out, to: U1.SDI0, coupling: 4.7uF}
  - {from: U100.carrier, to: U4.PA0, invert: true}
  - {from: U101.out, to: U1.SDI1, coupling: 4.7uF}
  - {from: U101.carrier, to: U4.PA1, invert: true}
  - {from: U102.out, to: U1.SDI2, coupling: 4.7uF}
  - {from: U102.carrier, to: U4.PA2, invert: true}
  - {from: U103.out, to: U1.SDI3, coupling: 4.7uF}
  - {from: U103.carrier, to: U4.PA3, invert: true}
  - {from: U104.out, to: U1.SDI4, coupling: 4.7uF}
  - {from: U104.carrier, to: U4.PA4, invert: true}
  - {from: U105.out, to: U1.SDI5, coupling: 4.7uF}
  - {from: U105.carrier, to: U4.PA5, invert: true}
  - {from: U106.out, to: U1.SDI6, coupling: 4.7uF}
  - {from: U106.carrier, to: U4.PA6, invert: true}
  - {from: U107.out, to: U1.SDI7, coupling: 4.7uF}
  - {from: U107.carrier, to: U4.PA7, invert: true}
  - {from: U108.out, to: U1.SDI8, coupling: 4.7uF}
  - {from: U108.carrier, to: U4.PB0, invert: true}
  - {from: U109.out, to: U1.SDI9, coupling: 4.7uF}
  - {from: U109.carrier, to: U4.PB1, invert: true}
  - {from: U110.out, to: U1.SDI10, coupling: 4.7uF}
  - {from: U110.carrier, to: U4.PB2, invert: true}
  - {from: U111.out, to: U1.SDI11, coupling: 4.7uF}
  - {from: U111.carrier, to: U4.PB3, invert: true}
  - {from: U112.out, to: U1.SDI12, coupling: 4.7uF}
  - {from: U112.carrier, to: U4.PB4, invert: true}
  - {from: U113.out, to: U1.SDI13, coupling: 4.7uF}
  - {from: U113.carrier, to: U4.PB5, invert: true}
  - {from: U114.out, to: U1.SDI14, coupling: 4.7uF}
  - {from: U114.carrier, to: U4.PB6, invert: true}
  - {from: U115.out, to: U1.SDI15, coupling: 4.7uF}
  - {from: U115.carrier, to: U4.PB7, invert: true}
  - {from: U200.out, to: U300.in, coupling: dc}
  - {from: U200.locked, to: U5.PA0}
  - {from: U200.sd, to: U300.sd}
  - {from: U201.out, to: U301.in, coupling: dc}
  - {from: U201.locked, to: U5.PA1}
  - {from: U201.sd, to: U301.sd}
  - {from: U202.out, to: U302.in, coupling: dc}
  - {from: U202.locked, to: U5.PA2}
  - {from: U202.sd, to: U302.sd}
  - {from: U203.out, to: U303.in, coupling: dc}
  - {from: U203.locked, to: U5.PA3}
  - {from: U203.sd, to: U303.sd}
  - {from: U204.out, to: U304.in, coupling: dc}
  - {from: U204.locked, to: U5.PA4}
  - {from: U204.sd, to: U304.sd}
  - {from: U205.out, to: U305.in, coupling: dc}
  - {from: U205.locked, to: U5.PA5}
  - {from: U205.sd, to: U305.sd}
  - {from: U206.out, to: U306.in, coupling: dc}
  - {from: U206.locked, to: U5.PA6}
  - {from: U206.sd, to: U306.sd}
  - {from: U207.out, to: U307.in, coupling: dc}
  - {from: U207.locked, to: U5.PA7}
  - {from: U207.sd, to: U307.sd}
  - {from: U208.out, to: U308.in, coupling: dc}
  - {from: U208.locked, to: U5.PB0}
  - {from: U208.sd, to: U308.sd}
  - {from: U209.out, to: U309.in, coupling: dc}
  - {from: U209.locked, to: U5.PB1}
  - {from: U209.sd, to: U309.sd}
  - {from: U210.out, to: U310.in, coupling: dc}
  - {from: U210.locked, to: U5.PB2}
  - {from: U210.sd, to: U310.sd}
  - {from: U211.out, to: U311.in, coupling: dc}
  - {from: U211.locked, to: U5.PB3}
  - {from: U211.sd, to: U311.sd}
  - {from: U212.out, to: U312.in, coupling: dc}
  - {from: U212.locked, to: U5.PB4}
  - {from: U212.sd, to: U312.sd}
  - {from: U213.out, to: U313.in, coupling: dc}
  - {from: U213.locked, to: U5.PB5}
  - {from: U213.sd, to: U313.sd}
  - {from: U214.out, to: U314.in, coupling: dc}
  - {from: U214.locked, to: U5.PB6}
  - {from: U214.sd, to: U314.sd}
  - {from: U215.out, to: U315.in, coupling: dc}
  - {from: U215.locked, to: U5.PB7}
  - {from: U215.sd, to: U315.sd}
  - {from: U1.SDO0, to: U200.in, coupling: 4.7uF}
  - {from: U1.SDO1, to: U201.in, coupling: 4.7uF}
  - {from: U1.SDO2, to: U202.in, coupling: 4.7uF}
  - {from: U1.SDO3, to: U203.in, coupling: 4.7uF}
  - {from: U1.SDO4, to: U204.in, coupling: 4.7uF}
  - {from: U1.SDO5, to: U205.in, coupling: 4.7uF}
  - {from: U1.SDO6, to: U206.in, coupling: 4.7uF}
  - {from: U1.SDO7, to: U207.in, coupling: 4.7uF}
  - {from: U1.SDO8, to: U208.in, coupling: 4.7uF}
  - {from: U1.SDO9, to: U209.in, coupling: 4.7uF}
  - {from: U1.SDO10, to: U210.in, coupling: 4.7uF}
  - {from: U1.SDO11, to: U211.in, coupling: 4.7uF}
  - {from: U1.SDO12, to: U212.in, coupling: 4.7uF}
  - {from: U1.SDO13, to: U213.in, coupling: 4.7uF}
  - {from: U1.SDO14, to: U214.in, coupling: 4.7uF}
  - {from: U1.SDO15, to: U215.in, coupling: 4.7uF}
  - {from: U1.SDO16, to: U2.INA1, coupling: 4.7uF}
  - {from: U1.SDOUT, to: U3.MISO}
  - {from: Y1.out, to: U1.REF_CLK_IN}
  - {net: [U6.a], pull: down}
  - {from: U6.out, to: [U1.UPDATE_EN0, U3.GPIO1]}
  - {from: U2.LFIA, to: U3.GPIO5}
  - {from: U2.OUTA1, to: U316.in, coupling: 4.7uF}
  - {from: X1.out, to: U2.REFCLKA}
  - {net: [U4.SCL, U5.SCL, U3.SCL], pull: up}
  - {net: [U4.SDA, U5.SDA, U3.SDA], pull: up}
  - {net: [U4.INT, U3.GPIO2], pull: up}
  - {from: U3.SCLK, to: U1.SCLK}
  - {from: U3.MOSI, to: U1.SDIN}
  - {from: U3.CS0, to: U1.S_CS}
  - {from: U3.GPIO0, to: U1.RESET}
  - {from: U3.GPIO3, to: U2.RESET}
  - {from: U3.GPIO4, to: U2.WREN}
  - {from: U3.GPIO6, to: U6.b, pull: down}
  - {from: U3.GPIO11..8, to: U2.ADDR}
  - {from: U3.GPIO23..16, to: U2.DATA}

nets:
  MON_ADDR: U3.GPIO11..8
  MON_DATA: U3.GPIO23..16
  SDI_IN0: {pin: U100.in, coupling: 4.7uF, outside: [J100.1]}
  RX0: {pin: U100.in, coupling: 4.7uF, outside: [J100.1]}
  EQ0: {pin: U100.out, legs: [EQ0_P, EQ0_N]}
  XI0: {pin: U100.out, legs: [XI0_P, XI0_N]}
  NO_CARRIER0: {pin: U100.carrier, invert: true}
  SDI_IN1: {pin: U101.in, coupling: 4.7uF, outside: [J101.1]}
  RX1: {pin: U101.in, coupling: 4.7uF, outside: [J101.1]}
  EQ1: {pin: U101.out, legs: [EQ1_P, EQ1_N]}
  XI1: {pin: U101.out, legs: [XI1_P, XI1_N]}
  NO_CARRIER1: {pin: U101.carrier, invert: true}
  SDI_IN2: {pin: U102.in, coupling: 4.7uF, outside: [J102.1]}
  RX2: {pin: U102.in, coupling: 4.7uF, outside: [J102.1]}
  EQ2: {pin: U102.out, legs: [EQ2_P, EQ2_N]}
  XI2: {pin: U102.out, legs: [XI2_P, XI2_N]}
  NO_CARRIER2: {pin: U102.carrier, invert: true}
  SDI_IN3: {pin: U103.in, coupling: 4.7uF, outside: [J103.1]}
  RX3: {pin: U103.in, coupling: 4.7uF, outside: [J103.1]}
  EQ3: {pin: U103.out, legs: [EQ3_P, EQ3_N]}
  XI3: {pin: U103.out, legs: [XI3_P, XI3_N]}
  NO_CARRIER3: {pin: U103.carrier, invert: true}
  SDI_IN4: {pin: U104.in, coupling: 4.7uF, outside: [J104.1]}
  RX4: {pin: U104.in, coupling: 4.7uF, outside: [J104.1]}
  EQ4: {pin: U104.out, legs: [EQ4_P, EQ4_N]}
  XI4: {pin: U104.out, legs: [XI4_P, XI4_N]}
  NO_CARRIER4: {pin: U104.carrier, invert: true}
  SDI_IN5: {pin: U105.in, coupling: 4.7uF, outside: [J105.1]}
  RX5: {pin: U105.in, coupling: 4.7uF, outside: [J105.1]}
  EQ5: {pin: U105.out, legs: [EQ5_P, EQ5_N]}
  XI5: {pin: U105.out, legs: [XI5_P, XI5_N]}
  NO_CARRIER5: {pin: U105.carrier, invert: true}
  SDI_IN6: {pin: U106.in, coupling: 4.7uF, outside: [J106.1]}
  RX6: {pin: U106.in, coupling: 4.7uF, outside: [J106.1]}
  EQ6: {pin: U106.out, legs: [EQ6_P, EQ6_N]}
  XI6: {pin: U106.out, legs: [XI6_P, XI6_N]}
  NO_CARRIER6: {pin: U106.carrier, invert: true}
  SDI_IN7: {pin: U107.in, coupling: 4.7uF, outside: [J107.1]}
  RX7: {pin: U107.in, coupling: 4.7uF, outside: [J107.1]}
  EQ7: {pin: U107.out, legs: [EQ7_P, EQ7_N]}
  XI7: {pin: U107.out, legs: [XI7_P, XI7_N]}
  NO_CARRIER7: {pin: U107.carrier, invert: true}
  SDI_IN8: {pin: U108.in, coupling: 4.7uF, outside: [J108.1]}
  RX8: {pin: U108.in, coupling: 4.7uF, outside: [J108.1]}
  EQ8: {pin: U108.out, legs: [EQ8_P, EQ8_N]}
  XI8: {pin: U108.out, legs: [XI8_P, XI8_N]}
  NO_CARRIER8: {pin: U108.carrier, invert: true}
  SDI_IN9: {pin: U109.in, coupling: 4.7uF, outside: [J109.1]}
  RX9: {pin: U109.in, coupling: 4.7uF, outside: [J109.1]}
  EQ9: {pin: U109.out, legs: [EQ9_P, EQ9_N]}
  XI9: {pin: U109.out, legs: [XI9_P, XI9_N]}
  NO_CARRIER9: {pin: U109.carrier, invert: true}
  SDI_IN10: {pin: U110.in, coupling: 4.7uF, outside: [J110.1]}
  RX10: {pin: U110.in, coupling: 4.7uF, outside: [J110.1]}
  EQ10: {pin: U110.out, legs: [EQ10_P, EQ10_N]}
  XI10: {pin: U110.out, legs: [XI10_P, XI10_N]}
  NO_CARRIER10: {pin: U110.carrier, invert: true}
  SDI_IN11: {pin: U111.in, coupling: 4.7uF, outside: [J111.1]}
  RX11: {pin: U111.in, coupling: 4.7uF, outside: [J111.1]}
  EQ11: {pin: U111.out, legs: [EQ11_P, EQ11_N]}
  XI11: {pin: U111.out, legs: [XI11_P, XI11_N]}
  NO_CARRIER11: {pin: U111.carrier, invert: true}
  SDI_IN12: {pin: U112.in, coupling: 4.7uF, outside: [J112.1]}
  RX12: {pin: U112.in, coupling: 4.7uF, outside: [J112.1]}
  EQ12: {pin: U112.out, legs: [EQ12_P, EQ12_N]}
  XI12: {pin: U112.out, legs: [XI12_P, XI12_N]}
  NO_CARRIER12: {pin: U112.carrier, invert: true}
  SDI_IN13: {pin: U113.in, coupling: 4.7uF, outside: [J113.1]}
  RX13: {pin: U113.in, coupling: 4.7uF, outside: [J113.1]}
  EQ13: {pin: U113.out, legs: [EQ13_P, EQ13_N]}
  XI13: {pin: U113.out, legs: [XI13_P, XI13_N]}
  NO_CARRIER13: {pin: U113.carrier, invert: true}
  SDI_IN14: {pin: U114.in, coupling: 4.7uF, outside: [J114.1]}
  RX14: {pin: U114.in, coupling: 4.7uF, outside: [J114.1]}
  EQ14: {pin: U114.out, legs: [EQ14_P, EQ14_N]}
  XI14: {pin: U114.out, legs: [XI14_P, XI14_N]}
  NO_CARRIER14: {pin: U114.carrier, invert: true}
  SDI_IN15: {pin: U115.in, coupling: 4.7uF, outside: [J115.1]}
  RX15: {pin: U115.in, coupling: 4.7uF, outside: [J115.1]}
  EQ15: {pin: U115.out, legs: [EQ15_P, EQ15_N]}
  XI15: {pin: U115.out, legs: [XI15_P, XI15_N]}
  NO_CARRIER15: {pin: U115.carrier, invert: true}
  RO0: {pin: U200.out, legs: [RO0_P, RO0_N]}
  LOCK0: U200.locked
  SD0: U200.sd
  DRV0: {pin: U300.out, coupling: 4.7uF, outside: [J200.1]}
  SDI_OUT0: {pin: U300.out, coupling: 4.7uF, outside: [J200.1]}
  RO1: {pin: U201.out, legs: [RO1_P, RO1_N]}
  LOCK1: U201.locked
  SD1: U201.sd
  DRV1: {pin: U301.out, coupling: 4.7uF, outside: [J201.1]}
  SDI_OUT1: {pin: U301.out, coupling: 4.7uF, outside: [J201.1]}
  RO2: {pin: U202.out, legs: [RO2_P, RO2_N]}
  LOCK2: U202.locked
  SD2: U202.sd
  DRV2: {pin: U302.out, coupling: 4.7uF, outside: [J202.1]}
  SDI_OUT2: {pin: U302.out, coupling: 4.7uF, outside: [J202.1]}
  RO3: {pin: U203.out, legs: [RO3_P, RO3_N]}
  LOCK3: U203.locked
  SD3: U203.sd
  DRV3: {pin: U303.out, coupling: 4.7uF, outside: [J203.1]}
  SDI_OUT3: {pin: U303.out, coupling: 4.7uF, outside: [J203.1]}
  RO4: {pin: U204.out, legs: [RO4_P, RO4_N]}
  LOCK4: U204.locked
  SD4: U204.sd
  DRV4: {pin: U304.out, coupling: 4.7uF, outside: [J204.1]}
  SDI_OUT4: {pin: U304.out, coupling: 4.7uF, outside: [J204.1]}
  RO5: {pin: U205.out, legs: [RO5_P, RO5_N]}
  LOCK5: U205.locked
  SD5: U205.sd
  DRV5: {pin: U305.out, coupling: 4.7uF, outside: [J205.1]}
  SDI_OUT5: {pin: U305.out, coupling: 4.7uF, outside: [J205.1]}
  RO6: {pin: U206.out, legs: [RO6_P, RO6_N]}
  LOCK6: U206.locked
  SD6: U206.sd
  DRV6: {pin: U306.out, coupling: 4.7uF, outside: [J206.1]}
  SDI_OUT6: {pin: U306.out, coupling: 4.7uF, outside: [J206.1]}
  RO7: {pin: U207.out, legs: [RO7_P, RO7_N]}
  LOCK7: U207.locked
  SD7: U207.sd
  DRV7: {pin: U307.out, coupling: 4.7uF, outside: [J207.1]}
  SDI_OUT7: {pin: U307.out, coupling: 4.7uF, outside: [J207.1]}
  RO8: {pin: U208.out, legs: [RO8_P, RO8_N]}
  LOCK8: U208.locked
  SD8: U208.sd
  DRV8: {pin: U308.out, coupling: 4.7uF, outside: [J208.1]}
  SDI_OUT8: {pin: U308.out, coupling: 4.7uF, outside: [J208.1]}
  RO9: {pin: U209.out, legs: [RO9_P, RO9_N]}
  LOCK9: U209.locked
  SD9: U209.sd
  DRV9: {pin: U309.out, coupling: 4.7uF, outside: [J209.1]}
  SDI_OUT9: {pin: U309.out, coupling: 4.7uF, outside: [J209.1]}
  RO10: {pin: U210.out, legs: [RO10_P, RO10_N]}
  LOCK10: U210.locked
  SD10: U210.sd
  DRV10: {pin: U310.out, coupling: 4.7uF, outside: [J210.1]}
  SDI_OUT10: {pin: U310.out, coupling: 4.7uF, outside: [J210.1]}
  RO11: {pin: U211.out, legs: [RO11_P, RO11_N]}
  LOCK11: U211.locked
  SD11: U211.sd
  DRV11: {pin: U311.out, coupling: 4.7uF, outside: [J211.1]}
  SDI_OUT11: {pin: U311.out, coupling: 4.7uF, outside: [J211.1]}
  RO12: {pin: U212.out, legs: [RO12_P, RO12_N]}
  LOCK12: U212.locked
  SD12: U212.sd
  DRV12: {pin: U312.out, coupling: 4.7uF, outside: [J212.1]}
  SDI_OUT12: {pin: U312.out, coupling: 4.7uF, outside: [J212.1]}
  RO13: {pin: U213.out, legs: [RO13_P, RO13_N]}
  LOCK13: U213.locked
  SD13: U213.sd
  DRV13: {pin: U313.out, coupling: 4.7uF, outside: [J213.1]}
  SDI_OUT13: {pin: U313.out, coupling: 4.7uF, outside: [J213.1]}
  RO14: {pin: U214.out, legs: [RO14_P, RO14_N]}
  LOCK14: U214.locked
  SD14: U214.sd
  DRV14: {pin: U314.out, coupling: 4.7uF, outside: [J214.1]}
  SDI_OUT14: {pin: U314.out, coupling: 4.7uF, outside: [J214.1]}
  RO15: {pin: U215.out, legs: [RO15_P, RO15_N]}
  LOCK15: U215.locked
  SD15: U215.sd
  DRV15: {pin: U315.out, coupling: 4.7uF, outside: [J215.1]}
  SDI_OUT15: {pin: U315.out, coupling: 4.7uF, outside: [J215.1]}
  XO0: {pin: U1.SDO0, legs: [XO0_P, XO0_N]}
  RI0: {pin: U1.SDO0, legs: [RI0_P, RI0_N]}
  XO1: {pin: U1.SDO1, legs: [XO1_P, XO1_N]}
  RI1: {pin: U1.SDO1, legs: [RI1_P, RI1_N]}
  XO2: {pin: U1.SDO2, legs: [XO2_P, XO2_N]}
  RI2: {pin: U1.SDO2, legs: [RI2_P, RI2_N]}
  XO3: {pin: U1.SDO3, legs: [XO3_P, XO3_N]}
  RI3: {pin: U1.SDO3, legs: [RI3_P, RI3_N]}
  XO4: {pin: U1.SDO4, legs: [XO4_P, XO4_N]}
  RI4: {pin: U1.SDO4, legs: [RI4_P, RI4_N]}
  XO5: {pin: U1.SDO5, legs: [XO5_P, XO5_N]}
  RI5: {pin: U1.SDO5, legs: [RI5_P, RI5_N]}
  XO6: {pin: U1.SDO6, legs: [XO6_P, XO6_N]}
  RI6: {pin: U1.SDO6, legs: [RI6_P, RI6_N]}
  XO7: {pin: U1.SDO7, legs: [XO7_P, XO7_N]}
  RI7: {pin: U1.SDO7, legs: [RI7_P, RI7_N]}
  XO8: {pin: U1.SDO8, legs: [XO8_P, XO8_N]}
  RI8: {pin: U1.SDO8, legs: [RI8_P, RI8_N]}
  XO9: {pin: U1.SDO9, legs: [XO9_P, XO9_N]}
  RI9: {pin: U1.SDO9, legs: [RI9_P, RI9_N]}
  XO10: {pin: U1.SDO10, legs: [XO10_P, XO10_N]}
  RI10: {pin: U1.SDO10, legs: [RI10_P, RI10_N]}
  XO11: {pin: U1.SDO11, legs: [XO11_P, XO11_N]}
  RI11: {pin: U1.SDO11, legs: [RI11_P, RI11_N]}
  XO12: {pin: U1.SDO12, legs: [XO12_P, XO12_N]}
  RI12: {pin: U1.SDO12, legs: [RI12_P, RI12_N]}
  XO13: {pin: U1.SDO13, legs: [XO13_P, XO13_N]}
  RI13: {pin: U1.SDO13, legs: [RI13_P, RI13_N]}
  XO14: {pin: U1.SDO14, legs: [XO14_P, XO14_N]}
  RI14: {pin: U1.SDO14, legs: [RI14_P, RI14_N]}
  XO15: {pin: U1.SDO15, legs: [XO15_P, XO15_N]}
  RI15: {pin: U1.SDO15, legs: [RI15_P, RI15_N]}
  XO16: {pin: U1.SDO16, legs: [XO16_P, XO16_N]}
  MI: {pin: U1.SDO16, legs: [MI_P, MI_N]}
  SPI_MISO: U1.SDOUT
  XOUT: U1.REF_CLK_OUT
  XIN: Y1.out
  SWITCH_PULSE: {pin: U6.a, outside: [J1.1]}
  TAKE: U6.out
  MON_LINK: U2.LFIA
  MO: {pin: U2.OUTA1, legs: [MO_P, MO_N]}
  MD: {pin: U2.OUTA1, legs: [MD_P, MD_N]}
  MON_REF: X1.out
  DRV16: {pin: U316.out, coupling: 4.7uF, outside: [J216.1]}
  MON_OUT: {pin: U316.out, coupling: 4.7uF, outside: [J216.1]}
  SCL: {pin: U4.SCL, voltage: 3.3V}
  SDA: {pin: U4.SDA, voltage: 3.3V}
  CARRIER_IRQ: {pin: U4.INT, voltage: 3.3V}
  SPI_CLK: U3.SCLK
  SPI_MOSI: U3.MOSI
  XPT_CS: U3.CS0
  XPT_RESET: U3.GPIO0
  MON_RESET: U3.GPIO3
  MON_WREN: U3.GPIO4
  TAKE_ENABLE: U3.GPIO6
  MON_ADDR0: U3.GPIO8
  MON_ADDR1: U3.GPIO9
  MON_ADDR2: U3.GPIO10
  MON_ADDR3: U3.GPIO11
  MON_DATA0: U3.GPIO16
  MON_DATA1: U3.GPIO17
  MON_DATA2: U3.GPIO18
  MON_DATA3: U3.GPIO19
  MON_DATA4: U3.GPIO20
  MON_DATA5: U3.GPIO21
  MON_DATA6: U3.GPIO22
  MON_DATA7: U3.GPIO23
  GND: {tied: [U100.bypass, U101.bypass, U102.bypass, U103.bypass, U104.bypass, U105.bypass,
    U106.bypass, U107.bypass, U108.bypass, U109.bypass, U110.bypass, U111.bypass,
    U112.bypass, U113.bypass, U114.bypass, U115.bypass, U1.P_CS, U2.LPENA,
    U316.sd, U4.ADDR0, U4.ADDR1, U4.ADDR2, U5.ADDR1, U5.ADDR2]}
  +3V3: {tied: [U2.INSELA, U2.RCLKENA, U2.ULCA, U2.LDTDEN, U2.SPDSELA, U5.ADDR0], voltage: 3.3V}
  +2V5: {tied: [U1.HOST_SP], voltage: 2.5V}

# With no model:
#   J100  BNC
#   J101  BNC
#   J102  BNC
#   J103  BNC
#   J104  BNC
#   J105  BNC
#   J106  BNC
#   J107  BNC
#   J108  BNC
#   J109  BNC
#   J110  BNC
#   J111  BNC
#   J112  BNC
#   J113  BNC
#   J114  BNC
#   J115  BNC
#   J200  BNC
#   J201  BNC
#   J202  BNC
#   J203  BNC
#   J204  BNC
#   J205  BNC
#   J206  BNC
#   J207  BNC
#   J208  BNC
#   J209  BNC
#   J210  BNC
#   J211  BNC
#   J212  BNC
#   J213  BNC
#   J214  BNC
#   J215  BNC
#   J1  Frame connector
#   J216  BNC
