# An FPGA takes HD video from a camera, configures a CYV15G0403TB and sends the video through it.
bitlane: 2
params: {length: 2ms}
parts:
  ref:     {type: clock, rate: 148.5MHz}
  camera:  {type: sdi-source, format: 1080i60, pattern: bars}
  ser:     {type: cyv15g0403tb, pins: {SPDSELA: high}}
  monitor: {type: sdi-sink}
  fpga:
    type: rtl
    inputs: [{name: clock}, {name: video, width: 10}]
    outputs:
      - {name: txd, width: 10, delay: 2ns}
      - {name: reset_n, delay: 2ns}
      - {name: wren_n, delay: 2ns}
      - {name: address, width: 4, delay: 2ns}
      - {name: data, width: 5, delay: 2ns}
wires:
  - {from: ref.out, to: [camera.clk, fpga.clock, ser.REFCLKA]}
  - {from: camera.data, to: fpga.video}
  - {from: fpga.txd, to: ser.TXDA}
  - {from: fpga.reset_n, to: ser.RESET}
  - {from: fpga.wren_n, to: ser.WREN}
  - {from: fpga.address, to: ser.ADDR}
  - {from: fpga.data, to: ser.DATA}
  - {from: ser.OUTA1, to: monitor.in}
script:
  - until: {cond: monitor.locked == 1, timeout: 1ms}
  - wait: $length
  - expect: monitor.lines >= 3
  - expect: monitor.crc_errors == 0
  - expect: monitor.trs_errors == 0
