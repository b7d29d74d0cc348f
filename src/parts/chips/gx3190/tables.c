/* The rules that the model checks, and how far each behaviour rests on the datasheet. */
#include "kit/sdi_cuts.h"
#include "parts/chips/gx3190/gx3190.h"
#include "parts/chips/jtag/tap.h"

const struct bl_rule bl_gx_rules[] = {
    [BL_GX_FLOATING] =
        {BL_INPUT_FLOATING, BL_DOCUMENTED,
         "HOST_SP, and the host inputs in use, are driven or strapped; no input in use is X",
         "GX3190, Table 1-1"},
    [BL_GX_SDIN_FLOATING] = {BL_INPUT_FLOATING, BL_DOCUMENTED,
                             "SDIN is driven for every bit of a command or a written word",
                             "GX3190, Table 1-1", .since = 2},
    [BL_GX_CONTENTION] = {BL_BUS_CONTENTION, BL_DOCUMENTED,
                          "Nothing else drives P_DAT until 45 ns after a read",
                          "GX3190, Table 4-15"},
    [BL_GX_SDOUT_WINDOW] = {BL_DATA_TIMING, BL_DOCUMENTED,
                            "SDOUT is not sampled from 5 to 16 ns after SCLK falls",
                            "GX3190, Table 4-18", .since = 2},
    [BL_GX_NOT_CONFIGURED] = {BL_NOT_CONFIGURED, BL_DOCUMENTED,
                              "A chip that traffic reaches has some output powered up",
                              "GX3190, section 4.11"},
    [BL_GX_CLOCK_MISSING] = {BL_CLOCK_MISSING, BL_DOCUMENTED,
                             "REF_CLK_IN runs, and so does a selected external clock",
                             "GX3190, section 4.9 and Table 1-1"},
    [BL_GX_CLOCK_GAP] = {BL_CLOCK_MISSING, BL_INFERRED,
                         "REF_CLK_IN and the external clocks miss no pulse", "GX3190, section 4.9",
                         .since = 2},
    [BL_GX_CLOCK_GLITCH] = BL_GLITCH_RULE("REF_CLK_IN or an external clock", "GX3190, section 4.9"),
    [BL_GX_CLOCK_JITTER] = BL_USUAL_JITTER_RULE("REF_CLK_IN", "GX3190, section 4.9"),
    [BL_GX_LINE_JITTER] = BL_USUAL_LINE_JITTER_RULE("a checker's input"),
    [BL_GX_REFERENCE_RANGE] = {BL_REFCLK_OUT_OF_RANGE, BL_ASSUMED,
                               "REF_CLK_IN is within 1% of 27 MHz", "GX3190, section 4.9"},
    [BL_GX_EXTERNAL_RANGE] = {BL_REFCLK_OUT_OF_RANGE, BL_DOCUMENTED,
                              "An external clock is at most 6 GHz", "GX3190, section 4.6"},
    [BL_GX_REFERENCE_ACCURACY] = {BL_REFCLK_ACCURACY, BL_DOCUMENTED,
                                  "REF_CLK_IN is within 100 ppm while a generator or checker is on",
                                  "GX3190, section 4.9"},
    [BL_GX_RESET_SHORT] = {BL_RESET_TOO_SHORT, BL_DOCUMENTED, "RESET stays low for 10 ms",
                           "GX3190, section 4.11"},
    [BL_GX_RESET_AFTER_PORT] = {BL_RESET_MISSING, BL_DOCUMENTED,
                                "A reset follows a change of HOST_SP", "GX3190, Table 1-1"},
    [BL_GX_RESET_AFTER_POWER] = {BL_RESET_MISSING, BL_ASSUMED,
                                 "A reset follows power-up with POR_DFT high", "GX3190, Table 1-1"},
    [BL_GX_NOT_READY] = {BL_NOT_READY, BL_DOCUMENTED,
                         "The host port is idle and UPDATE_EN is low during reset, and for 50 us "
                         "after reset or power-up",
                         "GX3190, sections 4.10 and 4.11"},
    [BL_GX_WRONG_STRAP] = {BL_WRONG_STRAP, BL_DOCUMENTED, "The unused port's chip select is low",
                           "GX3190, section 4.12"},
    [BL_GX_GSPI_TIMING] = {BL_HOST_TIMING, BL_DOCUMENTED,
                           "SCLK is 0.1 to 25 MHz, with a duty of 40 to 60%. S_CS leads it by 7 "
                           "ns, lags it by 9 and is high for 18.5. SDIN has 7 ns of setup and 5 of "
                           "hold. Words are 40 ns apart in a write, and 70 in a read",
                           "GX3190, Table 4-18"},
    [BL_GX_APPI_TIMING] =
        {BL_HOST_TIMING, BL_DOCUMENTED,
         "The host meets every setup time, hold time and pulse width of the parallel port",
         "GX3190, Tables 4-13 to 4-16"},
    [BL_GX_APPI_READ_RATE] = {BL_HOST_TIMING, BL_DOCUMENTED,
                              "With APPI_AUTO_INCREMENT set, reads begin at no more than 8.54 MHz",
                              "GX3190, Table 4-16", .since = 2},
    [BL_GX_PROTOCOL] =
        {BL_HOST_PROTOCOL, BL_DOCUMENTED,
         "The host sends whole words, and only one to a command without auto-increment",
         "GX3190, section 4.12"},
    [BL_GX_UNKNOWN_REGISTER] = {BL_UNKNOWN_REGISTER, BL_ASSUMED,
                                "The address is in the register map, which is partial",
                                "GX3190, section 4"},
    [BL_GX_READ_ONLY] = {BL_READ_ONLY_REGISTER, BL_DOCUMENTED,
                         "Nothing writes the checkers' results (0x81E to 0x821) or the "
                         "temperatures (0xA08 to 0xA0B)",
                         "GX3190, sections 4.6.2 and 4.8"},
    [BL_GX_RESERVED] = {BL_RESERVED_SETTING, BL_DOCUMENTED, "OUTPUT_SWING_SET is never 111",
                        "GX3190, Table 4-3"},
    [BL_GX_UNLISTED] = {BL_RESERVED_SETTING, BL_INFERRED,
                        "Swing, de-emphasis, polynomial and test length are listed codes, and a "
                        "selected input exists",
                        "GX3190, Tables 4-3, 4-8 and 4-9"},
    [BL_GX_NOT_INITIALISED] =
        {BL_MATRIX_NOT_INITIALISED, BL_DOCUMENTED,
         "After a reset, a strobe pulses before ACTIVE or MON is first written",
         "GX3190, section 4.3"},
    [BL_GX_INPUT_OFF] = {BL_INPUT_POWERED_DOWN, BL_DOCUMENTED,
                         "No live output is left on an input that is off", "GX3190, section 4.1"},
    [BL_GX_SWING] = {BL_SWING_INVALID, BL_DOCUMENTED,
                     "A 1200 mV swing has a 2.5 V supply and HIGH_OP_V=1; an 800 mV swing from 1.2 "
                     "or 1.8 V has HIGH_OP_V=0",
                     "GX3190, Table 4-2"},
    [BL_GX_OUTPUT_COUPLING] =
        {BL_WRONG_COUPLING, BL_DOCUMENTED,
         "An output that swings 800 mV from 1.2 V is DC-coupled to a 1.2 V load",
         "GX3190, Table 4-2"},
    [BL_GX_INPUT_COUPLING] =
        {BL_WRONG_COUPLING, BL_DOCUMENTED,
         "A DC-coupled input, on or off, stays under min(VCC_IN, VCC_25_A) + 0.3 V",
         "GX3190, Table 2-1"},
    [BL_GX_COMMON_MODE] = {BL_WRONG_COUPLING, BL_DOCUMENTED,
                           "A DC-coupled input with EQ_TERMINATION=1 has a common mode 25 to 300 "
                           "mV under VCC_IN, and its peak is within 5% of VCC_IN or below",
                           "GX3190, Table 2-3 and its notes 8 and 9", .since = 2},
    [BL_GX_LOGIC_LEVEL] =
        {BL_LOGIC_LEVEL, BL_DOCUMENTED,
         "A digital input is driven to 30% of VDDIO_D or less, and to 70% or more",
         "GX3190, Table 2-3"},
    [BL_GX_RATING] = {BL_ABSOLUTE_MAXIMUM, BL_INFERRED,
                      "VDD_18 is at most 2.1 V, and other supplies 2.8 V. Each input stays within "
                      "0.3 V of its rails, on or off, and also while the chip has no power",
                      "GX3190, Tables 2-1 and 2-3"},
    [BL_GX_TERMINATION] = {BL_INPUT_TERMINATION, BL_DOCUMENTED,
                           "A 1200 mV input from a 1.2 V source has EQ_TERMINATION=1",
                           "GX3190, section 4.1"},
    [BL_GX_AMPLITUDE] = {BL_INPUT_AMPLITUDE, BL_DOCUMENTED, "An input swings 100 to 1200 mVppd",
                         "GX3190, Table 2-4"},
    [BL_GX_TRACE] = {BL_TRACE_MISMATCH, BL_DOCUMENTED,
                     "Near 3 Gb/s without de-emphasis, EQ_BOOST 0 to 3 suits 0 to 6, 6 to 16, 16 "
                     "to 35 and 35 to 47 inches. At lower rates, too little boost is reported once "
                     "it closes the eye",
                     "GX3190, Table 4-1"},
    [BL_GX_RATE] = {BL_RATE_OUT_OF_RANGE, BL_DOCUMENTED, "An input carries at most 3.5 Gb/s",
                    "GX3190, Table 2-4"},
    [BL_GX_SWITCH_POINT] = BL_SWITCH_POINT_RULE,
    [BL_GX_PRBS_SETUP] =
        {BL_PRBS_SETUP, BL_DOCUMENTED,
         "A checker's input runs at 270, 1485 or 2970 Mb/s, or in mode 01 at up to 3 Gb/s with a "
         "synchronous clock of 2, 4 or 22 times the rate. Measuring an eye needs 1485 or 2970 Mb/s",
         "GX3190, sections 4.6.2 and 4.7"},
    [BL_GX_PRBS_MISLEADING] =
        {BL_PRBS_MISLEADING, BL_DOCUMENTED,
         "No checker is fed constant zeros or compares its samplers on a "
         "line that has stopped, and a disabled generator's polynomial is rewritten",
         "GX3190, section 4.6"},
    [BL_GX_SUPPLY] = {BL_SUPPLY_OUT_OF_RANGE, BL_DOCUMENTED,
                      "Each supply is within 5% of a voltage that it allows. VCC_25_VCO0 to "
                      "VCC_25_VCO2 may be open",
                      "GX3190, Table 2-2 and Figure 3-3"},
    [BL_GX_TEMPERATURE] = {BL_TEMPERATURE_OUT_OF_RANGE, BL_DOCUMENTED, "The case is at 0 to 85 °C",
                           "GX3190, Table 2-2"},
};

const struct bl_fidelity bl_gx_fidelity[] = {
    {"Switching", BL_DOCUMENTED,
     "Any input to any outputs, by ACTIVE at once or by DYNAMIC and eight strobes; polarity and "
     "power for each output; MON0 and MON1 by ACTIVE only"},
    {"Delays", BL_DOCUMENTED,
     "Each is the datasheet's maximum: 1.8 us from a strobe to the output pin of the longest path "
     "(option `switch_time`), and on a format 1 board 6 ns on every path"},
    {"Delay by path", BL_ASSUMED,
     "On a format 2 board, from 0.5 ns (SDI0 to SDO0) to 6 ns: 8.5 ps for each number of the input "
     "and of the output, and 300 ps for each that is odd. The datasheet gives only the bounds"},
    {"Corners", BL_INFERRED,
     "Every path takes 0.5 ns (min) or 6 ns (max). Min also switches in 0.9 us, and has SDOUT "
     "follow SCLK by 5 ns and P_DAT let go after 12 ns. P_DAT's access times stay at their most"},
    {"Port numbers", BL_INFERRED,
     "Inputs 288 and 289 are the generators or EXT_PG, and outputs 288 and 289 are MON and the "
     "checkers, as in the GX3290"},
    {"Which inputs exist", BL_ASSUMED, "SDI0 to SDI143 (option `inputs`)"},
    {"JTAG", BL_ASSUMED, "IDCODE 03190001; only the digital pins are scanned; TCK has no limit"},
    BL_TAP_FIDELITY,
    {"Supply banks", BL_ASSUMED, "Even outputs use VCC_OUT1 and odd ones VCC_OUT2"},
    {"Open supplies", BL_DOCUMENTED,
     "0 V stands for open. Without VCC_25_VCO0, checker 0 and ADC 0 do nothing; without "
     "VCC_25_VCO1, checker 1 and ADC 2; without VCC_25_VCO2, generator 1 and ADC 3"},
    {"Blocks without a supply", BL_ASSUMED,
     "Their settings read back, their results stay 0, and they draw no power. Any other supply "
     "that is out of range is reported, and the chip works on"},
    {"Register map", BL_ASSUMED,
     "Whatever the register file marks as guessed (option `registers`). Spare bits read back; an "
     "unknown address reads 0. RX1's mode and polynomial are where the datasheet prints them"},
    {"GSPI framing", BL_INFERRED,
     "As in the GX3146: mode 0, high bit first; command bit 15 reads and bit 12 increments. A word "
     "gap runs from SCLK's last fall to its next rise. The clock may rest between bytes"},
    {"SDOUT", BL_ASSUMED, "High impedance except while it sends a word"},
    {"APPI timing", BL_INFERRED,
     "Tables 4-13 to 4-16 overrule the text's 100 and 50 MHz. Until read data is valid, P_DAT "
     "shows its complement. The 16.17, 10.29 and 56.25 MHz are rounded sums of the tables' minimum "
     "times, so a host that meets those times passes. The 8.54 MHz is not, and is measured between "
     "the "
     "moments when P_CS and P_ADS are first both low"},
    {"APPI strobe and select", BL_ASSUMED,
     "A word is lost if P_CS rises before P_ADS. In a burst read, P_DAT is let go once P_ADS has "
     "been high for 45 ns, and is driven again as soon as P_ADS falls"},
    {"External core clock", BL_INFERRED,
     "With DIGITAL_CL_SEL low, the switching time, read access times and limits that are given in "
     "cycles scale by 5.94 GHz over EXT_CLK_DIGITAL"},
    {"Power-up", BL_ASSUMED,
     "It counts as a reset while POR_DFT is low. With POR_DFT high, or after a short reset, the "
     "registers still take their reset values"},
    {"Ignored accesses", BL_ASSUMED,
     "One before the chip is ready or without a core clock, and a write to ACTIVE before the "
     "matrix is initialised"},
    {"Strobe source", BL_ASSUMED,
     "Changing SOFTWARE_UPDATE_ENABLE is not itself an edge, and a pin's pulse that comes while it "
     "is 1 is lost"},
    {"States that are left", BL_ASSUMED,
     "An input that is off, or a generator that still runs, is reported once the host port has "
     "rested for 50 us, or at the end of the run"},
    {"Output without a signal", BL_ASSUMED, "Silent, like one that is powered down"},
    {"Output swing", BL_ASSUMED,
     "The nominal 200 to 1200 mV, not Table 2-4's typical figures, which are an eighth higher. It "
     "is "
     "400 mV after reset, which every supply allows. An "
     "invalid or unlisted swing falls to the next valid one below"},
    {"De-emphasis", BL_INFERRED, "2.8 dB a step, to Table 2-4's 11.2 dB"},
    {"Added jitter and edges", BL_ASSUMED,
     "Table 2-4 gives only maxima. The model adds 14 ps of deterministic and 1.1 ps RMS of random "
     "jitter, which is half the limit, and has 130 ps edges"},
    {"Equaliser", BL_ASSUMED,
     "Table 4-1's boosts, as one zero and two poles. The slicer may be 35 mV off, and sees 1.5 mV "
     "RMS of noise. EQ_TERMINATION moves only the common mode, so it leaves the eye alone"},
    {"Trace lengths", BL_ASSUMED,
     "Table 4-1 is applied from 2.5 Gb/s up to a wire with a channel, by the FR4 of equal loss, "
     "after 50 us, and not while a checker measures an eye. A setting chosen then has 3 inches of "
     "leeway"},
    {"HIZ_ACCM and ADC_IN", BL_ASSUMED,
     "Stored, with no effect: input bias is ideal and the die has one temperature"},
    {"PRBS polarity", BL_INFERRED,
     "Zeros satisfy the checkers, so no pattern is inverted: PRBS15 and PRBS23 are the complement "
     "of O.150's"},
    {"Generators", BL_ASSUMED,
     "2.97 Gb/s after reset, with no lock time. A disabled one sends its full pattern until its "
     "polynomial is rewritten. On a change of clock, the bit in progress is finished first"},
    {"Checker input", BL_ASSUMED,
     "Its MON output, once CHECK_KEY_D2A is 288 (or 289 for RX1); otherwise zeros. Its CDR finds "
     "any of the three rates at once, within 2000 ppm"},
    {"Checker lock", BL_ASSUMED,
     "64 bits that fit give lock; an attempt lasts 16 words, and 0 attempts means no limit. It "
     "then runs free, so a wrong bit is one error. PRBS_LOL_TIME is in words"},
    {"A gap in a checked line", BL_ASSUMED,
     "The checker's clock runs on. Once locked, it counts each bit of the gap that differs from "
     "the pattern; modes 10 and 11 count none"},
    {"Checker verdict", BL_ASSUMED,
     "Given after the last word. An endless test fails at PRBS_BER_THRESH and goes on counting"},
    {"Offset sampling", BL_ASSUMED,
     "The phase field spans one bit, with the eye's best phase in its middle. Mode 01 checks the "
     "pattern there; modes 10 and 11 count where that sample and the CDR's differ"},
    {"Temperature ADCs", BL_DOCUMENTED,
     "Table 4-11, every 8192 cycles of 211 or 844 kHz, plus option `sensor_error`"},
    {"Thermal diodes", BL_ASSUMED, "0.7 V at 25 °C, falling by 2 mV a degree"},
    {"Power", BL_ASSUMED,
     "Table 2-3's typical totals, shared evenly among the inputs, outputs and test blocks that "
     "are on"},
    {"Junction temperature", BL_INFERRED, "The case's, plus 0.31 C/W, at once"},
    {"Logic levels", BL_INFERRED,
     "Table 2-3's, for every digital pin. Its highest VIH is taken as the damage rating, which "
     "Table 2-1 gives only for serial inputs. VOH and VOL are straight lines through the figures "
     "at 1.8 and 2.5 V, and an unloaded output reaches the rails"},
    {"Clock levels", BL_ASSUMED,
     "REF_CLK_IN and REF_CLK_OUT have the digital pins' levels, from VCC_25_REF_CLK. The EXT_CLK "
     "inputs take any"},
    {"Terminations and common mode", BL_INFERRED,
     "Table 2-3's range holds only with EQ_TERMINATION=1: an open input takes any common mode "
     "within its rating, as section 4.1 implies. Every lane is an ideal 100 ohms, and note 7's "
     "14 mA is not checked"},
    {"Duty-cycle distortion", BL_ASSUMED,
     "Not modelled: Table 2-4 allows 50 ps, and the model has none"},
    {"Slowest parallel rate", BL_ASSUMED,
     "Not modelled: Table 2-4's 0.1 Mop/s. The port is asynchronous, so a host may rest for any "
     "time"},
    {"Crystal oscillator and PLL filters", BL_ASSUMED,
     "Not modelled: the crystal and its load (Figure 3-5), and the LF and LDO pins (Figure 3-3). "
     "REF_CLK_IN takes a clock, and a VCO that has its supply is taken to "
     "have its filters"},
    BL_REFERENCE_FIDELITY,
    BL_LINE_TRACKER_FIDELITY,
    {"Supply ramps", BL_ASSUMED,
     "Not modelled: section 4.10's notes on rising supplies and the filter on VCC_VCO_DIGITAL. All "
     "supplies come at once"},
    {"Supply currents", BL_INFERRED,
     "Table 2-3's, shared evenly among the lanes that are on, and for VCC_25_A as section 5.2.1 "
     "splits it. A missing maximum has the ratio of the nearest swing's. The small supplies draw "
     "their whole figure, even in reset, so the sum is not `power_w`"},
    {"Currents and coupling", BL_ASSUMED,
     "An output draws twice as much from VCC_OUT, the limit of note 4, unless it is DC-coupled. "
     "Only a terminated input draws from VCC_IN: by its swing if it is DC-coupled, and otherwise "
     "typically half of the -0.2 A that a bank may return. Test blocks draw from VCC_25_A"},
    {"Load steps", BL_INFERRED,
     "The change in the lanes' worst-case current within 30 ns, the matrix's switching time in "
     "section 5.2.1. The ripple that a step causes, and section 5.1's filtering, are not modelled"},
    {"Thermal diode pins", BL_ASSUMED,
     "Not modelled: DTHERMA, DTHERMK and their test current. The diodes' voltages are counters"},
    {"Handling and package", BL_ASSUMED,
     "Not modelled: the ball-out and reserved balls, ESD, storage, start-up and reflow "
     "temperatures, and section 6's package, heat sink and path to the board"},
    {NULL},
};
