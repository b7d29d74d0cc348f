/* The rows that the two parts' tables share, and the verbs behind them. */
#ifndef BL_PARTS_CHIPS_HOTLINK_TABLES_H
#define BL_PARTS_CHIPS_HOTLINK_TABLES_H

#include "kit/levels.h"
#include "parts/chips/hotlink/chip.h"
#include "parts/chips/jtag/tap.h"

extern const char *const bl_hotlink_channel_names[], *const bl_hotlink_clock_names[],
                                                         *const bl_hotlink_output_names[];

/* Each is a verb's `run`, or its `check` if it takes a const call. */
bool bl_hotlink_verb_reset(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_write(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_check_start(const struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_start(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_stop(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_outputs(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_bist(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_align(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_reframe(struct bl_call *call, struct bl_error *error);
bool bl_hotlink_verb_wait_link(struct bl_call *call, struct bl_error *error);

extern const struct bl_supply bl_hotlink_supplies[];
extern const struct bl_option bl_hotlink_channel_arguments[], bl_hotlink_output_arguments[];
extern const struct bl_option bl_hotlink_write_arguments[];

/* clang-format off */
#define BL_HL_EACH .letters = "ABCD"

#define BL_HL_PINS(data_width) \
    {"REFCLK#", 1, BL_IN, .help = "Reference for the channel's PLLs", BL_HL_EACH}, \
    {"SPDSEL#", 1, BL_IN, BL_PIN_THREE_LEVEL, BL_PULL_MID, \
     "Line rate: low 195-400, mid 400-800, high 800-1500 MBd", BL_HL_EACH}, \
    {"TXCLK#", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "Clocks the transmit bus when TXCKSEL=0", \
     BL_HL_EACH}, \
    {"TXCLKO#", 1, BL_OUT, .help = "Character clock, while the transmit PLL is locked", BL_HL_EACH}, \
    {"TXERR#", 1, BL_OUT, .status = true, BL_HL_EACH, \
     .help = "High for a phase-align error or a stopped PLL; pulses once a BIST pass"}, \
    {"OUT#1", 1, BL_OUT, BL_PIN_SERIAL, .help = "Primary serial output", BL_HL_EACH}, \
    {"OUT#2", 1, BL_OUT, BL_PIN_SERIAL, .help = "Secondary serial output", BL_HL_EACH}, \
    {"RESET", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low resets the latches"}, \
    {"WREN", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low passes DATA to the latch at ADDR"}, \
    {"ADDR", 4, BL_IN, .pull = BL_PULL_UP, .help = "Latch address"}, \
    {"DATA", data_width, BL_IN, .pull = BL_PULL_UP, .help = "Latch data"}, \
    {"SCANEN2", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "Factory test: keep low"}, \
    {"TMEN3", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "Factory test: keep low"}, \
    {"TCLK", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "JTAG clock"}, \
    {"TMS", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG mode select"}, \
    {"TDI", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG data in"}, \
    {"TDO", 1, BL_TRISTATE, .help = "JTAG data out", .leeway = BL_TAP_TDO_DELAY}, \
    {"TRST", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low resets the JTAG port"}

/* Maximum Ratings, and DC Electrical Characteristics. The two sheets agree. REFCLK is biased
 * to 1.4 V, so at VIL it draws 0.6 / 1.4 of the 1.5 mA that it does at 0 V. */
#define BL_HL_RATINGS .rating_low = {-0.5}, .rating_high = {0.5, 1}
#define BL_HL_LVTTL .input_low = {0.8}, .input_high = {2.0}, .input_most = {0.3, 1}, BL_HL_RATINGS
#define BL_HL_LEVELS \
    {"REFCLK#", "VCC", BL_HL_LVTTL, .input_amps = 0.65e-3}, \
    {"SPDSEL#", "VCC", .input_low = {0, 0.13}, .input_high = {0, 0.87}, .input_most = {0.3, 1}, \
     .input_amps = 200e-6, BL_HL_RATINGS}, \
    {"*", "VCC", BL_HL_LVTTL, .input_amps = 200e-6, .output_low = {0.4}, .output_high = {2.4}, \
     .output_amps = 4e-3}

#define BL_HL_BUS_PINS "RESET", "WREN", "ADDR", "DATA", "SPDSELA", "SPDSELB", "SPDSELC", "SPDSELD"

#define BL_HL_SCANNED \
    "REFCLK#", "SPDSEL#", "TXCLK#", "TXCLKO#", "TXERR#", "RESET", "WREN", "ADDR", "DATA"

#define BL_HL_TAP \
    .clock = "TCLK", .reset = "TRST", .idcode_is_documented = true, .has_sibling = true, \
    .unknown_rule = BL_HL_INPUT_FLOATING, \
    .timing_rule = BL_HL_JTAG_TIMING, .limits.period = 50 * BL_NS

#define BL_HL_OPTIONS \
    BL_TAP_OPTION, \
    BL_AMBIENT_OPTION, \
    BL_CORNER_OPTION, \
    {"swing", BL_OPTION_VOLTAGE, "1100mV", "Serial output swing, peak to peak", \
     .least = 0.9, .most = 1.8}, \
    {"lock_scale", BL_OPTION_REAL, "1", \
     "Share of the datasheet's longest lock and wake-up times that this part takes", \
     .least = 0, .most = 1}, \
    {"bist_file", BL_OPTION_INPUT_FILE, NULL, \
     "The BIST sequence as 511 hexadecimal words, D0.0 first; bit 8 marks a special code"}

/* A sum over the chip, then name_a to name_d. `evidence` is a macro: see the two below. */
#define BL_HL_CHANNEL_SUM(name, suffix, letter, evidence) \
    {name suffix, BL_COUNTER_SUM, "The same on channel " letter, evidence(suffix), .is_detail = true}
#define BL_HL_SUMS(index, name, help, evidence) \
    [index] = {name, BL_COUNTER_SUM, help, evidence("")}, \
    BL_HL_CHANNEL_SUM(name, "_a", "A", evidence), BL_HL_CHANNEL_SUM(name, "_b", "B", evidence), \
    BL_HL_CHANNEL_SUM(name, "_c", "C", evidence), BL_HL_CHANNEL_SUM(name, "_d", "D", evidence)
#define BL_HL_NO_EVIDENCE(suffix) NULL
#define BL_HL_IF_RECEIVED(suffix) "rx_characters" suffix

#define BL_HL_COUNTERS \
    [BL_HL_POWER] = {"power_w", BL_COUNTER_GAUGE, "Typical power drawn now"}, \
    [BL_HL_CURRENT] = BL_CURRENT_COUNTERS("vcc", "VCC"), \
    BL_HL_SUMS(BL_HL_TX_CHARACTERS, "tx_characters", "Characters sent, on all channels", \
               BL_HL_NO_EVIDENCE)

#define BL_HL_CHANNEL_ARGUMENT \
    {"channel", BL_OPTION_CHOICE, NULL, "The channel", true, .choices = bl_hotlink_channel_names}

#define BL_HL_START_ARGUMENTS \
    BL_HL_CHANNEL_ARGUMENT, \
    {"txrate", BL_OPTION_INTEGER, "0", "TXRATE: the line runs at 10 times REFCLK, or with 1 at 20", \
     .most = 1}, \
    {"rate", BL_OPTION_RATE, NULL, "Line rate: sets SPDSEL, unless the board straps or wires it"}, \
    {"refclk", BL_OPTION_RATE, NULL, "REFCLK's frequency: with `rate`, it decides `txrate`"}, \
    {"clock", BL_OPTION_CHOICE, "refclk", "TXCKSEL: what clocks the transmit bus", \
     .choices = bl_hotlink_clock_names}, \
    {"outputs", BL_OPTION_CHOICE, NULL, "OE1 and OE2; by default, those that the board wires", \
     .choices = bl_hotlink_output_names}, \
    {"bist", BL_OPTION_BOOL, "false", "Run the self-test in place of data"}

#define BL_HL_VERBS \
    {"reset", "Pulses RESET, which turns every channel off", .run = bl_hotlink_verb_reset}, \
    {"write", "Writes any value to a latch, with legal timing", bl_hotlink_write_arguments, \
     .run = bl_hotlink_verb_write}, \
    {"start", "Configures and enables a channel in the datasheet's order", start_arguments, \
     bl_hotlink_check_start, bl_hotlink_verb_start}, \
    {"stop", "Powers a channel down", bl_hotlink_channel_arguments, .run = bl_hotlink_verb_stop}, \
    {"outputs", "Turns a channel's serial outputs on or off", bl_hotlink_output_arguments, \
     .run = bl_hotlink_verb_outputs}, \
    {"bist", "Starts or stops the self-test", bist_arguments, .run = bl_hotlink_verb_bist}, \
    {"align", "Centres the phase-align buffer with PABRST", bl_hotlink_channel_arguments, \
     .run = bl_hotlink_verb_align}

#define BL_HL_RULE_ROWS(sheet, speed_table) \
    [BL_HL_INPUT_FLOATING] = {BL_INPUT_FLOATING, BL_DOCUMENTED, \
        "An input in use is not X, and is driven or strapped if it has no internal pull", \
        sheet ", Pin Definitions"}, \
    [BL_HL_WORD_FLOATING] = {BL_INPUT_FLOATING, BL_INFERRED, \
        "Not even one word that is sent floats, once its source has had eight words to start", \
        sheet ", Pin Definitions", .since = 2}, \
    [BL_HL_NOT_CONFIGURED] = {BL_NOT_CONFIGURED, BL_DOCUMENTED, \
        "A part that is given data has a channel enabled at some time", \
        sheet ", Device Configuration Strategy"}, \
    [BL_HL_REFCLK_RANGE] = {BL_REFCLK_OUT_OF_RANGE, BL_DOCUMENTED, \
        "REFCLK is 19.5-40, 40-80 or 80-150 MHz for SPDSEL low, mid or high; with TXRATE=1, 20-40 " \
        "MHz for mid and 40-75 MHz for high", sheet ", " speed_table}, \
    [BL_HL_CLOCK_MISSING] = {BL_CLOCK_MISSING, BL_DOCUMENTED, \
        "An enabled channel has REFCLK, and TXCLK if TXCKSEL=0", sheet ", Pin Definitions"}, \
    [BL_HL_CLOCK_GAP] = {BL_CLOCK_MISSING, BL_INFERRED, \
        "REFCLK does not pause while its channel is enabled, however briefly", \
        sheet ", AC Electrical Characteristics", .since = 2}, \
    [BL_HL_CLOCK_GLITCH] = BL_GLITCH_RULE("REFCLK", sheet ", AC Electrical Characteristics"), \
    [BL_HL_CLOCK_JITTER] = BL_USUAL_JITTER_RULE("REFCLK", sheet ", AC Electrical Characteristics"), \
    [BL_HL_CLOCK_DUTY] = {BL_CLOCK_DUTY, BL_DOCUMENTED, \
        "REFCLK's duty is 30-70%, with 2.9 ns high and low (5.9 ns at half rate); TXCLK is high " \
        "and low for 2.2 ns", sheet ", AC Electrical Characteristics"}, \
    [BL_HL_RESET_SHORT] = {BL_RESET_TOO_SHORT, BL_DOCUMENTED, "RESET is low for 30 ns", \
        "CYV15G0403TB, AC Electrical Characteristics"}, \
    [BL_HL_HOST_TIMING] = {BL_HOST_TIMING, BL_DOCUMENTED, \
        "WREN is low for 10 ns, and ADDR and DATA are steady for 10 ns before it rises", \
        sheet ", AC Electrical Characteristics"}, \
    [BL_HL_WRITE_IN_RESET] = {BL_HOST_TIMING, BL_INFERRED, \
        "A WREN that is low when RESET ends stays low for another 10 ns", \
        sheet ", AC Electrical Characteristics", .since = 2}, \
    [BL_HL_DATA_TIMING] = {BL_DATA_TIMING, BL_DOCUMENTED, \
        "Setup and hold are 2.2 and 1.0 ns to TXCLK; 2.4 and 1.0 ns to REFCLK, or 2.3 and 1.6 ns " \
        "at half rate", "CYV15G0403TB, AC Electrical Characteristics"}, \
    [BL_HL_PHASE_NOT_RESET] = {BL_PHASE_ALIGN_NOT_RESET, BL_DOCUMENTED, \
        "With TXCKSEL=0, PABRST=0 is written after a channel is enabled", \
        sheet ", Device Configuration Strategy"}, \
    [BL_HL_PHASE_ERROR] = {BL_PHASE_ALIGN_ERROR, BL_DOCUMENTED, \
        "TXCLK has TXCLKO's frequency and drifts by 180 degrees at most", \
        sheet ", Phase-Align Buffer"}, \
    [BL_HL_JTAG_TIMING] = {BL_JTAG_TIMING, BL_DOCUMENTED, "TCLK is at most 20 MHz", \
        sheet ", JTAG Test Clock Characteristics"}, \
    [BL_HL_LOGIC_LEVEL] = {BL_LOGIC_LEVEL, BL_DOCUMENTED, \
        "A logic input is driven to 0.8 V or less, and to between 2.0 V and VCC + 0.3 V; SPDSEL " \
        "to 13% and 87% of VCC", sheet ", DC Electrical Characteristics"}, \
    [BL_HL_RATING] = {BL_ABSOLUTE_MAXIMUM, BL_DOCUMENTED, \
        "VCC is at most 3.8 V. Each pin stays within 0.5 V of the rails, in use or not, and also " \
        "while the chip has no power", sheet ", Maximum Ratings"}, \
    [BL_HL_SUPPLY] = {BL_SUPPLY_OUT_OF_RANGE, BL_DOCUMENTED, "VCC is within 5% of 3.3 V", \
        sheet ", Operating Range"}

#define BL_HL_FIDELITY \
    {"Latches", BL_DOCUMENTED, "Reset values, global writes, GLEN, FGLEN and the mask; a latch " \
     "follows DATA for as long as WREN is low"}, \
    {"Mask", BL_INFERRED, "It applies to every write to latches 0 to 14"}, \
    {"Write timing", BL_INFERRED, "Setup is measured to the rise of WREN, which closes the latch"}, \
    {"Power-up state", BL_ASSUMED, "The same as after a reset"}, \
    {"Transmit lock", BL_INFERRED, "TXCLKO and the outputs start just within 250 us of the " \
     "channel being enabled, and 200 us of REFCLK returning or jumping by 1%; `lock_scale` " \
     "shortens both"}, \
    {"Corner min", BL_ASSUMED, "The datasheet gives no least lock or wake-up times, so they are " \
     "half the most, unless `lock_scale` is given. So is TDO's delay"}, \
    {"Gap in REFCLK", BL_ASSUMED, "One missing pulse is enough to unlock the channel's PLLs"}, \
    {"TXCLKO's duty", BL_INFERRED, "With TXRATE=1 it is high for 60% of the period, less half of " \
     "tTXCLKOD's range. With TXRATE=0 it has REFCLK's duty, as the TXRATE latch's description " \
     "says, though a note to the waveforms says otherwise"}, \
    {"TXCLKO's phase", BL_ASSUMED, "It rises with REFCLK; silicon has no fixed phase. It starts " \
     "and stops with whole pulses, and follows a jump in REFCLK's phase by stretching one"}, \
    {"REFCLK out of range", BL_ASSUMED, "The PLL still follows it, from 97.5 to 3000 MBd"}, \
    {"Phase-align buffer", BL_INFERRED, "In use whenever TXCKSEL=0, at either TXRATE; it fails " \
     "at a drift of 180 degrees"}, \
    {"Phase-align buffer without PABRST", BL_ASSUMED, "Unless it has failed, it centres on the " \
     "first TXCLK edge after lock, BIST, reclocking or TXCKSEL=0"}, \
    {"TXERR", BL_INFERRED, "A phase-align error lasts until PABRST, Word Sync or RESET. BIST and " \
     "TXCKSEL=1 hide it, and it shows again after them and after a loss of lock or a power-down " \
     "of the channel"}, \
    {"Transmit latency", BL_ASSUMED, "Two characters on REFCLK; two to three on TXCLK"}, \
    {"BIST sequence", BL_ASSUMED, "A stand-in of 511 characters with every data, special and " \
     "violation code and an aliased K28.5. It does not match silicon; `bist_file` replaces it"}, \
    {"Output swing", BL_ASSUMED, "1100 mV peak to peak, of the 900 to 1800 mV that silicon may " \
     "give; see `swing`. Rise times are the datasheet's longest"}, \
    {"JTAG", BL_DOCUMENTED, "The IDCODE; a chain of the LVTTL pins and REFCLK, with no serial " \
     "pins; SPDSEL scans as 00, 10 or 11"}, \
    {"JTAG opcodes", BL_INFERRED, \
     "In format 2, the 3-bit instructions and the order of a three-level pin's two cells are " \
     "those of the CYP15G0402's BSDL file. Format 1 has Bitlane's own, of 4 bits"}, \
    {"JTAG cells", BL_ASSUMED, \
     "The order of the pins is Bitlane's own, until the `bsdl` option gives the maker's"}, \
    BL_TAP_PIN_FIDELITY, \
    {"Power", BL_ASSUMED, "The typical and worst totals are documented; their split among " \
     "channels and drivers is not, and rate is ignored"}, \
    {"Logic levels", BL_INFERRED, "The DC table's, with each LVTTL input drawing the 200 uA of " \
     "one that has a pull. An unloaded output is taken to reach the rails. SPDSEL may go 0.3 V " \
     "over VCC, as other inputs may, and its mid level is not checked"}, \
    {"Differential clocks", BL_ASSUMED, "Not modelled: a pair is one logic pin, so REFCLK's " \
     "swing and common mode are not checked. A driver that states levels is taken as single-ended"}, \
    {"Edge rates", BL_ASSUMED, "Not modelled: logic edges take no time, so the rise and fall " \
     "limits of the clocks are not checked"}, \
    {"Output load", BL_ASSUMED, "Not modelled: the serial outputs always see 100 ohms, not 150"}, \
    BL_REFERENCE_FIDELITY, \
    {"PLL dynamics", BL_ASSUMED, "Not modelled: its own phase noise, and what the pins do while " \
     "it settles. It is either stopped or locked"}, \
    {"Maximum ratings", BL_ASSUMED, "Not modelled: the pins' currents and capacitances, storage " \
     "temperature, static discharge, latch-up and the ramp of VCC"}, \
    {"Factory test modes", BL_ASSUMED, "Not modelled: SCANEN2 or TMEN3 high is a finding, and " \
     "changes nothing"}, \
    {"Package", BL_ASSUMED, "Not modelled: ball positions, separate supply balls and heat"}
/* clang-format on */

#endif
