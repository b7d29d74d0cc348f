# Tests the part in expander.c, with the script as its SPI master. Build the part, and then:
#   bitlane run board.yaml --plugin build/expander.so
bitlane: 2
parts:
  io: {type: spi-expander, pins: {IN: 0x80}}
script:
  - set: {io.SCK: low, io.CS: low}
  - wait: 50ns
  - expect: io.MISO == 1    # the high bit of IN
  - each: {bit: [1, 0, 1, 0, 0, 1, 1, 0]}
    do:
      - set: {io.MOSI: $bit}
      - wait: 50ns
      - set: {io.SCK: high}
      - wait: 50ns
      - set: {io.SCK: low}
  - set: {io.CS: high}
  - wait: 50ns
  - expect: io.OUT == 0xA6
  - expect: io.MISO == z
