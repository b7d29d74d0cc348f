#!/bin/sh
# Brings card.yaml up with Debian's gpiod, spi-tools and i2c-tools alone.
set -eu
PATH=$PATH:/usr/sbin

byte() {
    printf '%b' "\\0$(printf %o $(($1 & 255)))"
}

# A GSPI write is the address and then the word, each with its high byte first.
write() {
    { byte $(($1 >> 8)); byte "$1"; byte $(($2 >> 8)); byte "$2"; } |
        spi-pipe --device /dev/spidev0.0 --blocksize 4 --number 1 >/dev/null
}

gpioset gpiochip0 0=0 1=0 # RESET and UPDATE_EN0
sleep 0.01
gpioset gpiochip0 0=1
sleep 0.001
gpioset gpiochip0 1=1 # the first strobe initialises the matrix
sleep 0.001
gpioset gpiochip0 1=0

i2cset -y 0 0x50 0 5 # the card keeps its choice of feed in the EEPROM
input=$(($(i2cget -y 0 0x50 0)))
write $((0x401 + input)) 0      # the input is on
write $((0x601 + 200)) 3        # the output swings 800 mV
write $((0x200 + 200)) "$input" # the route
echo "Output 200 carries input $input."
sleep 0.04
