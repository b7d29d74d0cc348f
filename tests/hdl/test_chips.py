"""Each chip's module gives the same line bits or words as `bitlane run`."""

import random
import re

from harness import main
from installed import SimulatorCase
from line_code import unpack

COUNT = 200

HOTLINK_BOARD = """
    bitlane: 1
    parts:
      ref:    {type: clock, rate: 148.5MHz}
      xtal:   {type: clock, rate: 27MHz}
      source: {type: word-source, file: words.hex, repeat: true}
      ser:    {type: cyv15g0403tb, lock_scale: 0.01, pins: {SPDSELA: high}}
      xpt:    {type: gx3190, pins: {HOST_SP: high, P_CS: low}}
      des:    {type: cyv15g0404dxb, lock_scale: 0.01, pins: {SPDSELA: high, INSELA: high}}
      sent:   {type: bit-sink, file: sent.bits}
      routed: {type: bit-sink, file: routed.bits}
      sink:   {type: word-sink, width: 11, file: received.hex}
    wires:
      - {from: ref.out, to: [source.clk, ser.REFCLKA, des.REFCLKA]}
      - {from: xtal.out, to: xpt.REF_CLK_IN}
      - {from: source.data, to: ser.TXDA}
      - {from: ser.OUTA1, to: [xpt.SDI5, sent.in]}
      - {from: xpt.SDO200, to: [des.INA1, routed.in]}
      - {from: des.RXWORDA, to: sink.data}
      - {from: des.RXCLKA, to: sink.clk}
    script:
      - ser.reset: {}
      - des.reset: {}
      - xpt.start: {}
      - xpt.route: {input: 5, output: 200}
      - ser.start: {channel: A, txrate: 0, clock: refclk}
      - des.start: {channel: A, txrate: 0}
      - wait: 50us
    """

# The host's transactions with the GX3190 go in at TRANSFERS. 6.734 ns gives bits of 673.4 ps.
HOTLINK_BENCH = """
module tb;
  reg clock = 0, xtal = 0, running = 0, reset_n = 0, ser_wren = 1, des_wren = 1;
  reg select_n = 1, sclk = 0, sdin = 0;
  always #3.367 clock = !clock;
  always #18.518 xtal = !xtal;
  reg [9:0] words[0:199], txd = 0;
  reg [3:0] address = 0;
  reg [7:0] data = 0, at = 0;
  always @(negedge clock) if (running) begin txd <= words[at]; at <= (at + 1) % 200; end

  wire sent, sdout, rxclk;
  wire [287:0] sdo;
  wire [7:0] rxd;
  wire [2:0] rxst;
  cyv15g0403tb #(.OPTIONS("lock_scale: 0.01")) ser (
    .REFCLKA(clock), .SPDSELA(1'b1), .TXDA(txd), .RESET(reset_n), .WREN(ser_wren), .ADDR(address),
    .DATA(data[4:0]), .OUTA1(sent));
  gx3190 #(.OPTIONS("pins: {RESET: high, DIGITAL_CL_SEL: high}")) xpt (
    .REF_CLK_IN(xtal), .HOST_SP(1'b1), .P_CS(1'b0), .P_ADS(1'b0), .P_RW(1'b0), .P_ADD(12'b0),
    .S_CS(select_n), .SCLK(sclk), .SDIN(sdin), .SDOUT(sdout), .SDI({282'b0, sent, 5'b0}),
    .SDO(sdo));
  cyv15g0404dxb #(.OPTIONS("lock_scale: 0.01, pins: {ULCA: high, LDTDEN: high}")) des (
    .REFCLKA(clock), .SPDSELA(1'b1), .INSELA(1'b1), .RESET(reset_n), .WREN(des_wren),
    .ADDR(address), .DATA(data), .INA1(sdo[200]), .RXDA(rxd), .RXSTA(rxst), .RXCLKA(rxclk));

  task write(input to_des, input [3:0] latch, input [7:0] value);
    #20 {address, data} = {latch, value};
    #20 {ser_wren, des_wren} = {to_des, !to_des};
    #20 {ser_wren, des_wren} = 2'b11;
  endtask

  reg [15:0] answer;
  task transfer(input [31:0] bits);
    #100 select_n = 0;
    for (int i = 31; i >= 0; i--) begin
      if (i == 15) #60;
      sdin = bits[i];
      #20 answer = {answer[14:0], sdout};
      sclk = 1;
      #20 sclk = 0;
    end
    #20 select_n = 1;
    if (bits[31]) $display("answer %0d", answer);
  endtask

  reg recording = 0;
  wire routed = sdo[200];
  always @(sent) if (recording) $display("sent %0t %b", $realtime, sent);
  always @(routed) if (recording) $display("routed %0t %b", $realtime, routed);
  always @(posedge rxclk) if (recording) $display("received %0d", {rxst, rxd});

  initial begin
    $readmemh("words.hex", words);
    #100 reset_n = 1;
    #51000 TRANSFERS
    write(1, 0, 8'hB8);
    write(1, 2, 8'hF2);
    #17000 write(0, 0, 0);
    write(0, 1, 8'h04);
    write(0, 2, 8'h16);
    running = 1;
    #10000 recording = 1;
    #3000 $finish;
  end
endmodule
"""

AS116X_BOARD = """
    bitlane: 1
    parts:
      ref:    {type: clock, rate: 66MHz}
      source: {type: word-source, file: words.hex, repeat: true}
      tx:     {type: as1160, pins: {DEN: high, TCKRFN: high, SYNC2: low}}
      rx:     {type: as1161, failsafe: true, pins: {PWDNN: high, REN: high, RCKRFN: high}}
      sent:   {type: bit-sink, file: sent.bits}
      sink:   {type: word-sink, file: received.hex}
    wires:
      - {from: ref.out, to: [source.clk, tx.TCLK, rx.REFCLK]}
      - {from: source.data, to: tx.DIN}
      - {from: tx.DO, to: [rx.RI, sent.in]}
      - {from: rx.LOCKN, to: tx.SYNC1}
      - {from: rx.ROUT, to: sink.data}
      - {from: rx.RCLK, to: sink.clk}
    script: [set: {tx.PWDNN: low}, wait: 50us, set: {tx.PWDNN: high}, wait: 40us]
    """

AS116X_BENCH = """
library ieee;
use ieee.std_logic_1164.all, ieee.numeric_std.all, std.textio.all;
entity tb is end;
architecture bench of tb is
  signal clock, awake : std_logic := '0';
  signal sent, lock_n, rclk : std_logic;
  signal din, rout : std_logic_vector(9 downto 0) := (others => '0');
  constant words : integer_vector := (WORDS);
  procedure say(text : string) is
  begin
    if now > 80 us then write(output, text & LF); end if;
  end;
begin
  clock <= not clock after 7576 ps;
  awake <= '1' after 51 us;
  tx : entity work.as1160 port map (TCLK => clock, TCKRFN => '1', DIN => din, SYNC1 => lock_n,
    SYNC2 => '0', DEN => '1', PWDNN => awake, DO => sent);
  rx : entity work.as1161 generic map (OPTIONS => "failsafe: true") port map (RI => sent,
    REFCLK => clock, RCKRFN => '1', REN => '1', PWDNN => '1', ROUT => rout, RCLK => rclk,
    LOCKN => lock_n);
  process begin
    for i in words'range loop
      wait until falling_edge(clock);
      din <= std_logic_vector(to_unsigned(words(i), 10));
    end loop;
    if now > 90 us then std.env.finish; end if;
  end process;
  say("sent " & to_string(now / 1 ps) & " " & to_string(sent));
  process (rclk) begin
    if rising_edge(rclk) then say("received " & to_string(to_integer(unsigned(rout)))); end if;
  end process;
end;
"""

FIN24A_BOARD = """
    bitlane: 1
    parts:
      ref:    {type: clock, rate: 25MHz}
      source: {type: word-source, width: 20, file: words.hex, repeat: true}
      tx:     {type: fin24a, pins: {DP22..21: 0}}
      rx:     {type: fin24a, pins: {CKREF: low, STROBE: low}}
      sent:   {type: bit-sink, file: sent.bits}
      sink:   {type: word-sink, width: 20, file: received.hex}
    wires:
      - {from: ref.out, to: [source.clk, tx.CKREF, tx.STROBE]}
      - {from: source.data, to: tx.DP20..1}
      - {net: [tx.DS, rx.DS, sent.in]}
      - {from: tx.CKSO, to: rx.CKSI}
      - {from: tx.DIRO, to: rx.DIRI}
      - {from: rx.DP20..1, to: sink.data}
      - {from: rx.CKP, to: sink.clk}
    script: [tx.stop: {}, rx.start: {}, tx.start: {ckref: 25MHz}, wait: 40us]
    """

FIN24A_BENCH = """
module tb;
  reg clock = 0, awake = 0, recording = 0;
  always #HALF clock = !clock;
  reg [19:0] words[0:199], word = 0;
  reg [7:0] at = 0;
  always @(negedge clock) begin word <= words[at]; at <= (at + 1) % 200; end
  wire [24:1] from, to;
  assign from[22:1] = word;
  wire sent, bit_clock, ckp;
  fin24a tx (.DP(from), .CKREF(clock), .STROBE(clock), .DS(sent), .CKSO(bit_clock), .S1(awake),
             .S2(awake), .DIRI(1'b1));
  fin24a rx (.DP(to), .CKREF(1'b0), .STROBE(1'b0), .DS(sent), .CKSI(bit_clock), .CKP(ckp),
             .S1(awake), .S2(awake), .DIRI(1'b0));
  always @(sent) if (recording) $display("sent %0t %b", $realtime, sent);
  always @(posedge ckp) if (recording) $display("received %0d", to[20:1]);
  initial begin
    $readmemh("words.hex", words);
    #1000 awake = 1;
    #60000 recording = 1;
    #10000 $finish;
  end
endmodule
"""


class Chips(SimulatorCase):
    def write_words(self, words):
        self.write("words.hex", "".join(f"{word:X}\n" for word in words))
        return words

    def random_words(self, width):
        return self.write_words(random.Random(width).choices(range(1 << width), k=COUNT))

    def assert_same_bits(self, log, name, bit_ps):
        changes = re.findall(rf"^{name} +(\d+) (\w)$", log, re.M)
        bits = "".join(level * round((int(end) - int(start)) / bit_ps)
                       for (start, level), (end, _) in zip(changes, changes[1:]))
        expected = unpack((self.dir / f"{name}.bits").read_bytes())
        self.assertGreater(len(bits), 10 * COUNT)
        self.assertTrue(bits in expected, f"{name}: {bits[:200]}")

    def assert_same_words(self, log):
        words = re.findall(r"^received (.*)$", log, re.M)
        expected = [str(int(word, 16)) for word in (self.dir / "received.hex").read_text().split()]
        self.assertGreater(len(words), COUNT)
        self.assertGreater(len(set(words)), COUNT // 2)
        self.assertTrue(" ".join(words) in " ".join(expected), words[:40])

    def assert_clean(self, *instances):
        for name in instances:
            self.assertEqual(self.report(f"tb.{name}")["findings"], [], name)

    def hotlink_and_crosspoint(self, simulate):
        # Characters that end at the disparity that they start with, so that they can repeat.
        payload = [0x1BC] * 4 + random.Random(1).choices(range(256), k=COUNT - 5)
        for last in (0x00, 0x03):
            self.write("payload.hex", "".join(f"{word:X}\n" for word in payload + [last]))
            self.bitlane("encode", "8b10b", "payload.hex", "-o", "words.hex")
            codes = (self.dir / "words.hex").read_text().split()
            if sum(bin(int(code, 16)).count("1") for code in codes) == 5 * COUNT:
                break
        report = self.run_board(HOTLINK_BOARD, "--transactions")
        transfers = [re.match(r"(\w+) (0x\w+) = (0x\w+)", row["text"]).groups()
                     for row in report["transactions"] if row["part"] == "xpt"]
        calls = " ".join(f"transfer({(kind == 'read') << 15 | int(address, 16)} << 16 | "
                         f"{int(value, 16) if kind == 'write' else 0});"
                         for kind, address, value in transfers)
        log = simulate(HOTLINK_BENCH.replace("TRANSFERS", calls), "cyv15g0403tb", "gx3190",
                       "cyv15g0404dxb")
        self.assertEqual(re.findall(r"^answer (.*)$", log, re.M),
                         [str(int(value, 16)) for kind, _, value in transfers if kind == "read"])
        self.assert_same_bits(log, "sent", 673.4)
        self.assert_same_bits(log, "routed", 673.4)
        self.assert_same_words(log)
        self.assertTrue(all(self.report(f"tb.{name}")["ok"] for name in ("ser", "xpt", "des")), log)

    def test_hotlink_and_crosspoint_in_icarus(self):
        self.hotlink_and_crosspoint(self.icarus)

    def test_hotlink_and_crosspoint_in_verilator(self):
        self.hotlink_and_crosspoint(self.verilator)

    def test_as1160_and_as1161_in_ghdl(self):
        words = self.random_words(10)
        self.run_board(AS116X_BOARD)
        log = self.ghdl(AS116X_BENCH.replace("WORDS", ", ".join(map(str, words))), "as1160",
                        "as1161", "cyv15g0403tb", "cyv15g0404dxb", "gx3190", "fin24a")
        self.assert_same_bits(log, "sent", 15152 / 12)
        self.assert_same_words(log)
        self.assert_clean("tx", "rx")

    def test_fin24a(self):
        self.random_words(20)
        self.run_board(FIN24A_BOARD)
        for simulate, half_ns in ((self.icarus, 20), (self.icarus, 16.667), (self.icarus, 18.519),
                                  (self.verilator, 16.667)):
            with self.subTest(simulate=simulate.__name__, half_ns=half_ns):
                log = simulate(FIN24A_BENCH.replace("HALF", str(half_ns)), "fin24a")
                self.assert_same_bits(log, "sent", 2000 * half_ns / 26)
                self.assert_same_words(log)
                self.assert_clean("tx", "rx")


if __name__ == "__main__":
    main()
