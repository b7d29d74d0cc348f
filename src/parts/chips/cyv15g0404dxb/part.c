/* CYV15G0404DXB: four transceivers with 8B/10B coding and reclockers. */
#include "kit/line_tracker.h"
#include "kit/window.h"
#include "parts/chips/cyv15g0404dxb/receiver.h"
#include "parts/chips/hotlink/parts.h"
#include "parts/chips/hotlink/scan.h"
#include "parts/chips/hotlink/tables.h"

#define SHEET "CYV15G0404DXB"

static const struct bl_pin_def pins[] = {
    {"TXWORD#", 10, BL_IN, .help = "{TXCT, TXD}; with the encoder bypassed, ten bits to send",
     BL_HL_EACH},
    {"TXD#", 8, BL_IN, .help = "Data byte or special code", BL_HL_EACH, .within = "TXWORD#"},
    {"TXCT#", 2, BL_IN, .help = "00 data, 01 K28.5, 10 special code, 11 Word Sync", BL_HL_EACH,
     .within = "TXWORD#", .shift = 8},
    {"RXWORD#", 11, BL_OUT, .help = "{RXST, RXD}", BL_HL_EACH},
    {"RXD#", 8, BL_OUT, .help = "Data byte or special code", BL_HL_EACH, .within = "RXWORD#"},
    {"RXST#", 3, BL_OUT, .help = "Status; with the decoder bypassed, COMDET and bits a and b",
     BL_HL_EACH, .within = "RXWORD#", .shift = 8},
    {"RXRAW#", 10, BL_OUT, .help = "With the decoder bypassed, the ten bits in wire order",
     BL_HL_EACH},
    {"RXCLK#", 1, BL_OUT, .help = "Clock of the receive bus", BL_HL_EACH},
    {"LFI#", 1, BL_OUT, .help = "Low for a link fault", BL_HL_EACH, .status = true},
    {"IN#1", 1, BL_IN, BL_PIN_SERIAL, .help = "Primary serial input", BL_HL_EACH},
    {"IN#2", 1, BL_IN, BL_PIN_SERIAL, .help = "Secondary serial input", BL_HL_EACH},
    {"INSEL#", 1, BL_IN, .help = "High selects the primary input", BL_HL_EACH},
    {"LPEN#", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High loops the transmitter back",
     BL_HL_EACH},
    {"RCLKEN#", 1, BL_IN, .pull = BL_PULL_DOWN, .help = "High retransmits what is received",
     BL_HL_EACH},
    {"ULC#", 1, BL_IN, .pull = BL_PULL_UP, .help = "Low locks the receiver to REFCLK", BL_HL_EACH},
    {"LDTDEN", 1, BL_IN, .pull = BL_PULL_UP,
     .help = "High lets a weak signal or a long run unlock the receivers"},
    BL_HL_PINS(8),
    {NULL}};

static const struct bl_pin_levels levels[] = {
    {"IN#1 IN#2", "VCC", BL_HL_RATINGS}, BL_HL_LEVELS, {NULL}};

static const char *const grades[] = {"commercial", "industrial", NULL};

static const struct bl_option options[] = {
    BL_HL_OPTIONS,
    BL_X_WINDOW_OPTION,
    {"grade", BL_OPTION_CHOICE, "commercial", "Temperature grade", .choices = grades},
    {NULL}};

/* The chip's BIST errors need a compared character as evidence, and a channel's a whole pass. */
#define IF_BIST_RAN(suffix) (sizeof(suffix) > 1 ? "bist_passes" suffix : "bist_characters")

static const struct bl_counter_def counters[] = {
    BL_HL_COUNTERS,
    BL_HL_SUMS(BL_HL_RX_CHARACTERS, "rx_characters", "Characters received while locked",
               BL_HL_NO_EVIDENCE),
    BL_HL_SUMS(BL_HL_CODE_ERRORS, "decode_errors",
               "Code violations and disparity errors, once framed and outside BIST",
               BL_HL_IF_RECEIVED),
    BL_HL_SUMS(BL_HL_LOCK_LOSSES, "lock_losses", "Times that a receiver lost lock",
               BL_HL_IF_RECEIVED),
    BL_HL_SUMS(BL_HL_REFRAMES, "reframes", "Moves of a character boundary once found",
               BL_HL_NO_EVIDENCE),
    BL_HL_SUMS(BL_HL_INSERTED, "inserted", "K28.5 added by the elasticity buffers",
               BL_HL_NO_EVIDENCE),
    BL_HL_SUMS(BL_HL_DELETED, "deleted", "Framing characters that the buffers dropped",
               BL_HL_NO_EVIDENCE),
    BL_HL_SUMS(BL_HL_BIST_CHARACTERS, "bist_characters", "Characters that BIST compared",
               BL_HL_NO_EVIDENCE),
    BL_HL_SUMS(BL_HL_BIST_PASSES, "bist_passes", "BIST passes followed to their end",
               BL_HL_NO_EVIDENCE),
    BL_HL_SUMS(BL_HL_BIST_ERRORS, "bist_errors", "Characters that BIST found wrong", IF_BIST_RAN),
    {NULL}};

static const char *const receive_clocks[] = {"recovered", "refclk", NULL};
static const char *const framers[] = {"cypress", "alternate", "low-latency", "off", NULL};
static const char *const framing_characters[] = {"k28.5", "comma", NULL};
static const char *const code_sets[] = {"cypress", "alternate", NULL};
static const char *const thresholds[] = {"280mV", "140mV", "420mV", "off", NULL};

static const struct bl_option start_arguments[] = {
    BL_HL_START_ARGUMENTS,
    {"receive", BL_OPTION_BOOL, NULL, "RXPLLPD; by default, on unless the board only transmits"},
    {"raw", BL_OPTION_BOOL, "false", "Bypass the encoder and decoder, as video needs"},
    {"encoder", BL_OPTION_BOOL, NULL, "ENCBYP alone, overruling `raw`"},
    {"decoder", BL_OPTION_BOOL, NULL, "DECBYP alone, overruling `raw`"},
    {"rxclock", BL_OPTION_CHOICE, "recovered",
     "RXCKSEL: what clocks the receive bus; refclk uses the elasticity buffer",
     .choices = receive_clocks},
    {"rxrate", BL_OPTION_INTEGER, "0", "RXRATE: with 1, RXCLK runs at half the character rate",
     .most = 1},
    {"framer", BL_OPTION_CHOICE, NULL, "RFMODE and RFEN; by default cypress, or off for raw data",
     .choices = framers},
    {"frame_on", BL_OPTION_CHOICE, "k28.5", "FRAMCHAR: what the framer looks for",
     .choices = framing_characters},
    {"codes", BL_OPTION_CHOICE, "cypress", "DECMODE: the codes of received special characters",
     .choices = code_sets},
    {"detect1", BL_OPTION_CHOICE, "280mV", "SDASEL1: the least swing on the primary input",
     .choices = thresholds},
    {"detect2", BL_OPTION_CHOICE, "280mV", "SDASEL2: the same on the secondary",
     .choices = thresholds},
    {NULL}};

static const struct bl_option bist_arguments[] = {
    BL_HL_CHANNEL_ARGUMENT,
    {"transmit", BL_OPTION_BOOL, "true", "Send the sequence"},
    {"receive", BL_OPTION_BOOL, "true", "Check for it"},
    {NULL}};

static const struct bl_option reframe_arguments[] = {
    BL_HL_CHANNEL_ARGUMENT,
    {"enable", BL_OPTION_BOOL, NULL, "RFEN: true lets it move", true},
    {NULL}};

static const struct bl_option wait_arguments[] = {
    BL_HL_CHANNEL_ARGUMENT,
    {"timeout", BL_OPTION_TIME, "5ms", "How long to poll", .most = 60 * (double)BL_SECOND},
    {NULL}};

static const struct bl_verb verbs[] = {
    BL_HL_VERBS,
    {"reframe", "Lets the framer move the character boundary, or freezes it", reframe_arguments,
     .run = bl_hotlink_verb_reframe},
    {"wait_link", "Polls LFI until it is high; a timeout fails the run", wait_arguments,
     .run = bl_hotlink_verb_wait_link},
    {NULL}};

static const struct bl_rule rules[] = {
    BL_HL_RULE_ROWS(SHEET, "Table 4"),
    [BL_HL_RESET_MISSING] = {BL_RESET_MISSING, BL_DOCUMENTED,
                             "RESET is pulsed after power-up, and between raw data on the "
                             "recovered clock and decoded data on REFCLK",
                             SHEET ", Device Configuration Strategy"},
    [BL_HL_RESERVED_SETTING] = {BL_RESERVED_SETTING, BL_DOCUMENTED,
                                "No TXRATE=1 with SPDSEL low, no RFMODE=11, and SCANEN2 and TMEN3 "
                                "stay low",
                                SHEET ", Pin Definitions and Table 9"},
    [BL_HL_RESERVED_DECODER] = {BL_RESERVED_SETTING, BL_INFERRED, "DECBYP=0 comes with DECMODE=1",
                                SHEET ", Table 9"},
    [BL_HL_TEMPERATURE] = {BL_TEMPERATURE_OUT_OF_RANGE, BL_DOCUMENTED,
                           "The ambient temperature is 0 to 70 °C, or -40 to 85 °C if industrial",
                           SHEET ", Operating Range"},
    [BL_HL_RATE_MISMATCH] = {BL_RATE_MISMATCH, BL_DOCUMENTED,
                             "The line rate is within 1500 ppm of 10 or 20 times REFCLK",
                             SHEET ", Clock/Data Recovery"},
    [BL_HL_VALID_WINDOW] =
        {BL_DATA_TIMING, BL_DOCUMENTED,
         "The receive bus is sampled only while it is valid: from 5 UI less 1.5 ns before RXCLK to "
         "5 UI less 1.8 ns after (1.0 and 2.3 ns at half rate). With RXCKSEL=1, from 10 UI less "
         "5.2 ns before RXCLK to 1.5 ns after, or from 9.7 ns after REFCLK for 10 UI less 5.8 ns",
         "CYV15G0404DXB, AC Electrical Characteristics and note 26", .since = 2},
    [BL_HL_ELASTICITY] = {BL_ELASTICITY_ERROR, BL_DOCUMENTED,
                          "With RXCKSEL=1, framing characters come often enough for the "
                          "10-character buffer",
                          SHEET ", Receive Modes"},
    [BL_HL_RESERVED_CHARACTER] = {BL_RESERVED_CHARACTER, BL_DOCUMENTED,
                                  "A special code is one that the table lists", SHEET ", Table 16"},
    [BL_HL_ALIAS] = {BL_FRAMING_ALIAS, BL_DOCUMENTED,
                     "With RFEN=1, no K28.7 or C0.7 comes before D11.x or D20.x",
                     SHEET ", notes to Table 16"},
    [BL_HL_RAW_REFRAMED] = {BL_FRAMING_ALIAS, BL_INFERRED,
                            "The framer does not act on raw data that is not 8B/10B",
                            SHEET ", Framer"},
    [BL_HL_BIST_SETUP] = {BL_BIST_SETUP, BL_DOCUMENTED,
                          "Receive BIST has no low-latency framer, and both ends have the same "
                          "RXCKSEL",
                          SHEET ", Receive BIST Operation"},
    [BL_HL_FRAMER_NOT_READY] = {BL_FRAMER_NOT_READY, BL_DOCUMENTED,
                                "With RFMODE=01 and RXCKSEL=0, the receiver frames before BIST",
                                SHEET ", Receive BIST Operation"},
    [BL_HL_DENSITY] = {BL_TRANSITION_DENSITY, BL_DOCUMENTED,
                       "A live input has a transition in every 60 bits",
                       SHEET ", Transition Density"},
    [BL_HL_AMPLITUDE] = {BL_INPUT_AMPLITUDE, BL_DOCUMENTED,
                         "An input swings 200 to 2400 mV peak to peak, and SDASEL's 140, 280 or "
                         "420 mV at least",
                         SHEET ", DC Electrical Characteristics and Table 5"},
    [BL_HL_JITTER] = {BL_INPUT_JITTER, BL_INFERRED,
                      "Jitter is at most 600 ps, 370 ps of it deterministic, at 1.25 GBd, and the "
                      "same share of a bit at other rates",
                      SHEET ", AC Electrical Characteristics"},
    [BL_HL_COUPLING] = {BL_WRONG_COUPLING, BL_DOCUMENTED,
                        "A DC-coupled input's common mode is 1.25 to 3.1 V",
                        SHEET ", DC Electrical Characteristics"},
    [BL_HL_INPUT_PEAK] = {BL_WRONG_COUPLING, BL_DOCUMENTED, "A DC-coupled input stays under VCC",
                          SHEET ", DC Electrical Characteristics", .since = 2}};

static const struct bl_fidelity fidelity[] = {
    BL_HL_FIDELITY,
    {"AC limits", BL_DOCUMENTED,
     "RESET's width and the transmit bus's setup and hold follow revision *B of the datasheet"},
    {"Encoder and decoder", BL_DOCUMENTED,
     "Both sets of special codes, the violation codes, Word Sync, both bypasses and COMDET"},
    {"End of frame", BL_INFERRED, "C2.1 changes bit 5 of the next data byte"},
    {"Reserved special code", BL_ASSUMED, "It sends C0.7"},
    {"K28.5 at the wrong disparity", BL_ASSUMED,
     "Status 011, by Table 11's priorities, with C1.7 or C2.7 as data"},
    {"Output jitter", BL_DOCUMENTED,
     "25 ps deterministic and 11 ps random; REFCLK's own is added, except when reclocking"},
    {"Receiver's eye", BL_ASSUMED,
     "No equaliser, 0.15 UI of jitter of its own, a slicer up to 70 mV off and 1.5 mV RMS of "
     "noise. The amplitude detector sees the swing after the channel"},
    {"Jitter transfer", BL_ASSUMED,
     "The recovered clock follows the input's wander, and passes on none of its jitter; bits "
     "that were sampled wrongly stay wrong"},
    BL_LINE_TRACKER_FIDELITY,
    {"Receive lock", BL_INFERRED,
     "Range Controls promises LFI within 4,096 characters of a good signal, and tRXLOCK gives "
     "376,000 bits. Both are maxima, so the shorter holds while the PLL runs on REFCLK, and "
     "tRXLOCK counts from when REFCLK starts or jumps by 1%. After RXPLLPD=1, LFI stays low for "
     "the 2 ms in which the datasheet leaves it undefined. Lock comes 16 characters within each "
     "limit. `lock_scale` shortens the 2 ms and tRXLOCK, which holds after any signal once it is "
     "the shorter"},
    {"Loss of lock", BL_INFERRED,
     "Just within tRXUNLOCK, 46 bits, of silence, a wrong rate or a weak signal; or at the 61st "
     "bit with no transition. Until then the receiver reads the line's last level, which decodes "
     "as code violations"},
    {"Phase steps", BL_ASSUMED,
     "A step does not unlock the receiver; RXCLK makes it up by 1/16 of a bit a character. Bits "
     "that a `slip` fault takes are not replaced, and RXCLK stretches"},
    {"LFI and LDTDEN", BL_INFERRED,
     "LFI has six causes. With LDTDEN low, a weak signal or a long run lowers it but data still "
     "flows. The range control then unlocks the receiver after 4,096 characters of a stopped "
     "line, and an undriven one unlocks it either way"},
    {"LFI's timing", BL_INFERRED,
     "Asynchronous, as Pin Definitions says, though Signal Detect/Link Fault ties it to RXCLK"},
    {"Outputs while unlocked", BL_ASSUMED,
     "RXCLK has REFCLK's rate; the bus shows status 101 with C0.7, or zeros when raw; the "
     "reclocker is silent. RXCLK stops without REFCLK, and in a powered-down receiver"},
    {"RXCLK on the recovered clock", BL_INFERRED,
     "Its edge is in the middle of the word, and it keeps its phase as lock comes and goes. It "
     "starts and stops with whole pulses, and a change of RXCKSEL or RXRATE stretches one"},
    {"RXCLK on REFCLK", BL_INFERRED,
     "The bus changes 9.7 ns after REFCLK and at most 5 ns after RXCLK, which meets tRREFDA and "
     "tREFxDV. The duty is 50%, whatever REFCLK's is"},
    {"Corners", BL_INFERRED,
     "On the recovered clock, the bus changes as early (min) or as late (max) against RXCLK as "
     "tRXDv allows. With RXCKSEL=1, min has both follow REFCLK by 3.9 ns, which is tRREFDA less "
     "what tRREFDW lacks of a character"},
    {"Framers", BL_DOCUMENTED,
     "All three, with both framing characters; the low-latency one stretches RXCLK by up to two "
     "bits a cycle"},
    {"Half-rate RXCLK", BL_ASSUMED,
     "On the recovered clock, the character that moves the boundary comes out on the rising edge. "
     "With the decoder bypassed, so does any later framing character that does not follow "
     "another, on either clock: a character is dropped or repeated to put it there"},
    {"Disparity after framing", BL_ASSUMED, "The first framing character sets it"},
    {"Elasticity buffer", BL_ASSUMED,
     "It starts half full, and adds or drops one character at a time when it is 0.6 of one off "
     "centre. While COMDET is kept on the rising edge, it waits for 1.1 and corrects by two. An "
     "overflow or underflow shows status 010 and centres it"},
    {"Receive latency", BL_ASSUMED,
     "9.7 ns from a character's last bit, plus the framer's offset and the elasticity buffer"},
    {"BIST checker", BL_INFERRED,
     "A pass is 511 characters, after Word Sync when RXCKSEL=1. The checker waits for D0.0 "
     "between passes, and aborts when errors lead matches by more than 16"},
    {"BIST state machine", BL_INFERRED,
     "It follows the text, as we lack Figure 2. An overflow or underflow of the elasticity buffer "
     "shows BIST_START for nine characters, and the comparison goes on behind it"},
    {"Range control", BL_ASSUMED,
     "Not modelled: its periodic sampling, and RXCLK's brief excursions with no signal. The rate "
     "is judged all the time, against exactly 1500 ppm in every board format"},
    {"Receiver's SPDSEL", BL_ASSUMED,
     "Not modelled: the wrong range is a finding, but the receiver still locks"},
    {"Serial inputs", BL_ASSUMED,
     "Not modelled: input currents, DC restoration and baseline wander, noise on an open input, "
     "and the 100 mV more that the amplitude detector needs of a 0101 pattern"},
    {"RXCLK's complement", BL_ASSUMED, "Not modelled as a pin: wire RXCLK with `invert: true`"},
    {"Changing from raw to decoded data", BL_ASSUMED,
     "Not modelled: how the channel fails without the RESET that this needs. It is a finding, at "
     "either RXRATE, and the channel works"},
    {NULL}};

static const char *const bus_pins[] = {BL_HL_BUS_PINS, "LFIA", "LFIB", "LFIC", "LFID", NULL};

static void add_receiver(struct bl_part *part, struct bl_hotlink_path *path)
{
    bl_hotlink_add_recovery(part, path);
    bl_hotlink_add_deserializer(part, path);
}

static const char *const scanned[] = {"TXD#",   "TXCT#",       "RXD#",  "RXST#",   "RXCLK#",
                                      "LFI#",   "INSEL#",      "LPEN#", "RCLKEN#", "ULC#",
                                      "LDTDEN", BL_HL_SCANNED, NULL};

static const struct bl_tap_def tap = {
    .type = &bl_cyv15g0404dxb_type,
    .number = "0404",
    .rows = scanned,
    .twins = {"RXWORD#", "RXRAW#", bl_hotlink_pins_to_raw},
    .idcode = 0x0C811069,
    BL_HL_TAP,
};

static const struct bl_part_file files[] = {BL_TAP_FILES(&tap), {NULL}};

/* The model stretches RXCLK by a whole `slip` at once, where a real CDR would glide. */
static bool declare(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    for (uint32_t i = 0; i < BL_HOTLINK_CHANNELS; i++)
        bl_port_label(bl_port(part, "RXCLK#", i), BL_NEVER_HOPS, part);
    return true;
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    return bl_hotlink_build(part, add_receiver, error) &&
           bl_tap_build(part, &tap, (struct bl_tap_bist){0}, error);
}

const struct bl_part_type bl_cyv15g0404dxb_type = {
    .name = "cyv15g0404dxb",
    .summary = "Quad HOTLink II transceiver with 8B/10B coding and reclocker, 195 to 1500 MBd",
    .is_chip = true,
    .pins = pins,
    .options = options,
    .supplies = bl_hotlink_supplies,
    .levels = levels,
    .counters = counters,
    .verbs = verbs,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .files = files,
    .bus_pins = bus_pins,
    .lock = "LFI#",
    .data_size = sizeof(struct bl_hotlink_part),
    .declare = declare,
    .build = build,
    .explain = bl_hotlink_explain,
    .peek = bl_hotlink_peek,
    .serial_ends = bl_hotlink_transceiver_ends,
    .attach = bl_hotlink_attach,
    .gauge = bl_hotlink_gauge,
    .finish = bl_hotlink_finish};
