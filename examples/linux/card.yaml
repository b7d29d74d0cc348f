# A router card with a Linux processor: two video feeds, a crosspoint and a memory for its settings.
# It has no script. A program drives it under `bitlane exec`; see docs/linux.md.
bitlane: 2
parts:
  cpu:     {type: linux-host}
  xtal:    {type: clock, rate: 27MHz}
  main:    {type: sdi-source, format: 1080i60, pattern: bars}
  backup:  {type: sdi-source, format: 1080i60, pattern: noise}
  xpt:     {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
  eeprom:  {type: i2c-device, address: 0x50, size: 256}
  monitor: {type: sdi-sink}
wires:
  - {from: cpu.SCLK, to: xpt.SCLK}
  - {from: cpu.MOSI, to: xpt.SDIN}
  - {from: xpt.SDOUT, to: cpu.MISO}
  - {from: cpu.CS0, to: xpt.S_CS}
  - {from: cpu.GPIO0, to: xpt.RESET}
  - {from: cpu.GPIO1, to: xpt.UPDATE_EN0}
  - {net: [cpu.SCL, eeprom.SCL]}
  - {net: [cpu.SDA, eeprom.SDA]}
  - {from: xtal.out, to: xpt.REF_CLK_IN}
  - {from: main.out, to: xpt.SDI5}
  - {from: backup.out, to: xpt.SDI6}
  - {from: xpt.SDO200, to: monitor.in}
