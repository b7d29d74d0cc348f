-- Bitlane's model of the as1160. 'bitlane hdl' wrote this file: do not edit it.
library ieee;
use ieee.std_logic_1164.all;

entity as1160_of_1_0 is
  generic (
    OPTIONS : string := ""; -- as in a board file: ambient: 70C, pins: {...}
    ALLOW : string := ""; -- findings that do not fail: ID, ID
    LATENCY : string := "100ns"; -- added to serial outputs
    REPORTS : string := "" -- gains .json and .xml; by default the instance's name
  );
  port (
    DIN : in std_logic_vector(9 downto 0) := (others => 'Z');
    TCLK : in std_logic := 'Z';
    TCKRFN : in std_logic := 'Z';
    SYNC1 : in std_logic := 'Z';
    SYNC2 : in std_logic := 'Z';
    DEN : in std_logic := 'Z';
    PWDNN : in std_logic := 'Z';
    DO : out std_logic := 'Z';
    TCK : in std_logic := 'Z';
    TMS : in std_logic := 'Z';
    TDI : in std_logic := 'Z';
    TDO : out std_logic := 'Z';
    TRSTN : in std_logic := 'Z'
  );
end entity;

architecture bitlane of as1160_of_1_0 is
  subtype bl_word is std_ulogic_vector(31 downto 0);
  subtype bl_pair is integer_vector(0 to 1);

  impure function bl_open(texts : string) return integer;
  attribute foreign of bl_open : function is "VHPIDIRECT libbitlane_hdl.so bl_vhpi_open";
  impure function bl_open(texts : string) return integer is begin return 0; end;

  procedure bl_drive(bridge : integer; moment : time; pin : integer; word : bl_word);
  attribute foreign of bl_drive : procedure is "VHPIDIRECT libbitlane_hdl.so bl_vhpi_drive";
  procedure bl_drive(bridge : integer; moment : time; pin : integer; word : bl_word) is
  begin end;

  procedure bl_next(bridge : integer; moment : time; event : out bl_pair; word : out bl_word);
  attribute foreign of bl_next : procedure is "VHPIDIRECT libbitlane_hdl.so bl_vhpi_next";
  procedure bl_next(bridge : integer; moment : time; event : out bl_pair; word : out bl_word)
  is begin end;
begin
  process
    variable bl_bridge : integer;
    variable bl_event : bl_pair; -- the pause, and the pin
    variable bl_value : bl_word;
    variable bl_first : boolean := true;
  begin
    bl_bridge := bl_open(as1160_of_1_0'path_name & NUL & "as1160" & NUL &
      NUL & OPTIONS & NUL & ALLOW & NUL & LATENCY & NUL & REPORTS & NUL &
      "DIN:i10 TCLK:i1 TCKRFN:i1 SYNC1:i1 SYNC2:i1 DEN:i1 PWDNN:i1 DO:o1 TCK:i1 TMS:i1 TDI:i1 TDO:o1 TRSTN:i1" & NUL);
    loop
      if bl_first or DIN'event then
        bl_value(9 downto 0) := DIN;
        bl_drive(bl_bridge, now, 0, bl_value);
      end if;
      if bl_first or TCLK'event then
        bl_value(0) := TCLK;
        bl_drive(bl_bridge, now, 1, bl_value);
      end if;
      if bl_first or TCKRFN'event then
        bl_value(0) := TCKRFN;
        bl_drive(bl_bridge, now, 2, bl_value);
      end if;
      if bl_first or SYNC1'event then
        bl_value(0) := SYNC1;
        bl_drive(bl_bridge, now, 3, bl_value);
      end if;
      if bl_first or SYNC2'event then
        bl_value(0) := SYNC2;
        bl_drive(bl_bridge, now, 4, bl_value);
      end if;
      if bl_first or DEN'event then
        bl_value(0) := DEN;
        bl_drive(bl_bridge, now, 5, bl_value);
      end if;
      if bl_first or PWDNN'event then
        bl_value(0) := PWDNN;
        bl_drive(bl_bridge, now, 6, bl_value);
      end if;
      if bl_first or TCK'event then
        bl_value(0) := TCK;
        bl_drive(bl_bridge, now, 8, bl_value);
      end if;
      if bl_first or TMS'event then
        bl_value(0) := TMS;
        bl_drive(bl_bridge, now, 9, bl_value);
      end if;
      if bl_first or TDI'event then
        bl_value(0) := TDI;
        bl_drive(bl_bridge, now, 10, bl_value);
      end if;
      if bl_first or TRSTN'event then
        bl_value(0) := TRSTN;
        bl_drive(bl_bridge, now, 12, bl_value);
      end if;
      bl_first := false;
      loop
        bl_next(bl_bridge, now, bl_event, bl_value);
        case bl_event(1) is
          when 7 => DO <= bl_value(0);
          when 11 => TDO <= bl_value(0);
          when others => null;
        end case;
        exit when bl_event(0) /= 0;
      end loop;
      exit when bl_event(0) < 0;
      wait on DIN, TCLK, TCKRFN, SYNC1, SYNC2, DEN, PWDNN, TCK, TMS, TDI, TRSTN
        for bl_event(0) * 1 ps - now mod 1 ps;
    end loop;
    assert bl_event(0) = -1 report "Bitlane has stopped the simulation" severity failure;
    std.env.finish;
    wait;
  end process;
end architecture;
