# Two traces that a 3G link cannot cross in one go, with the part in repeater.c between them:
#   cc -O2 -shared -fPIC repeater.c -o repeater.so $(pkg-config --cflags bitlane)
#   bitlane run board.yaml --plugin repeater.so
bitlane: 2
params: {length: 10ms}
parts:
  source: {type: bit-source, rate: 2.97Gb/s, pattern: prbs23}
  middle: {type: repeater}
  sink:   {type: bit-sink, pattern: prbs23}
wires:
  - {from: source.out, to: middle.in, channel: {fr4: 25in}}
  - {from: middle.out, to: sink.in, channel: {fr4: 25in}}
script:
  - wait: $length
  - expect: sink.locked == 1
  - expect: sink.errors == 0
