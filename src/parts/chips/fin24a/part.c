/* The FIN24A's table and verbs. */
#include <math.h>

#include "kit/measure.h"
#include "kit/window.h"
#include "parts/chips/fin24a/fin24a.h"

#define POWER_DOWN_AMPERES 5e-6

enum { VDDA, VDDS, VDDP };

static const struct bl_pin_def pins[] = {
    {"DP", 24, BL_INOUT, .lowest_bit = 1,
     .help = "Parallel data. DP1 to DP20 go both ways; DP21 and DP22 are inputs that come out on "
             "the far end's DP23 and DP24"},
    {"CKREF", 1, BL_IN, .help = "PLL reference, 2 to 30 MHz; low to serialize with CKSI"},
    {"STROBE", 1, BL_IN, .help = "Its rising edge takes a word from DP"},
    {"CKP", 1, BL_TRISTATE, .help = "Word clock out: low for 13 bits after each word"},
    {"DS", 1, BL_INOUT, BL_PIN_LVDS, .help = "Serial data, both ways"},
    {"CKSO", 1, BL_TRISTATE, BL_PIN_LVDS, .help = "Bit clock out, with the word boundary"},
    {"CKSI", 1, BL_IN, BL_PIN_LVDS, .help = "Bit clock in"},
    {"S1", 1, BL_IN, .help = "The mode's low bit"},
    {"S2", 1, BL_IN,
     .help = "The mode's high bit. Mode 0 powers down; 1 is for 2 to 5 MHz, 2 for 5 to 15 and 3 "
             "for 10 to 30"},
    {"DIRI", 1, BL_IN, .help = "High makes a serializer, low a deserializer"},
    {"DIRO", 1, BL_TRISTATE, .help = "DIRI inverted, for the far end's DIRI", .status = true},
    {NULL},
};

static const char *const bus_pins[] = {
    [BL_FIN24A_S1] = "S1", [BL_FIN24A_S2] = "S2", [BL_FIN24A_DIRI] = "DIRI", NULL};

static const struct bl_option options[] = {
    {"relock_cycles", BL_OPTION_INTEGER, "500", "CKREF cycles to lock again after it has stopped",
     .least = 1, .most = 1000},
    {"current_ma", BL_OPTION_REAL, "5", "Supply current outside mode 0, in milliamperes",
     .most = 1000},
    BL_AMBIENT_OPTION,
    BL_CORNER_OPTION,
    BL_X_WINDOW_OPTION,
    {NULL},
};

static const struct bl_supply supplies[] = {
    [VDDA] = {"VDDA", 2.775, {{2.63625, 2.91375}}, .rating = 4.6},
    [VDDS] = {"VDDS", 2.775, {{2.63625, 2.91375}}, .rating = 4.6},
    [VDDP] = {"VDDP", 2.775, {{1.65, 3.6}}, .rating = 4.6},
    {NULL},
};

/* clang-format off */
#define RATINGS .rating_low = {-0.5}, .rating_high = {4.6}
#define LVCMOS \
    .input_low = {0, 0.35}, .input_high = {0, 0.65}, .output_low = {0, 0.25}, \
    .output_high = {0, 0.75}, .output_amps = 2e-3, RATINGS
/* clang-format on */

/* DP draws the most that it takes to overcome the bus hold. */
static const struct bl_pin_levels levels[] = {
    {"DS CKSI", "VDDS", .input_low = {0.3}, .input_high = {1.55}, RATINGS},
    {"CKSO", "VDDS", RATINGS},
    {"DP", "VDDP", LVCMOS, .input_most = {0.3, 1}, .input_amps = 200e-6},
    {"*", "VDDP", LVCMOS, .input_most = {3.6}, .input_amps = 5e-6},
    {NULL},
};

static const struct bl_counter_def counters[] = {
    [BL_FIN24A_TX_WORDS] = {"tx_words", BL_COUNTER_SUM, "Words serialized"},
    [BL_FIN24A_LOST_WORDS] = {"lost_words", BL_COUNTER_SUM,
                              "Words strobed while the one before was still waiting", "tx_words"},
    [BL_FIN24A_RX_WORDS] = {"rx_words", BL_COUNTER_SUM, "Words deserialized"},
    [BL_FIN24A_LOCKED] = {"locked", BL_COUNTER_STATE, "1 while the PLL is locked to CKREF"},
    [BL_FIN24A_POWER] = BL_LVDS_POWER_COUNTERS,
    {NULL},
};

#define AC_TABLE "FIN24A, AC Electrical Characteristics"
#define DC_TABLE "FIN24A, DC Electrical Characteristics"
#define CONDITIONS "FIN24A, Recommended Operating Conditions"

static const struct bl_rule rules[] = {
    [BL_FIN24A_FLOATING] = {BL_INPUT_FLOATING, BL_DOCUMENTED,
                            "S1, S2 and DIRI are driven, and no input in use is X",
                            "FIN24A, Control Logic Circuitry"},
    [BL_FIN24A_VALID_WINDOW] = {BL_DATA_TIMING, BL_DOCUMENTED,
                                "A deserializer's DP is not sampled while it may be changing: 6 "
                                "bits before CKP falls, give or take 3 ns",
                                "FIN24A, AC Electrical Characteristics", .since = 2},
    [BL_FIN24A_CONTENTION] = {BL_BUS_CONTENTION, BL_DOCUMENTED,
                              "Nothing else drives DP while DIRI is low, and one end drives DS",
                              "FIN24A, Turn-Around Functionality"},
    [BL_FIN24A_NOT_CONFIGURED] = {BL_NOT_CONFIGURED, BL_DOCUMENTED,
                                  "A chip that is given data leaves mode 0 at some time",
                                  "FIN24A, Power-Down Mode"},
    [BL_FIN24A_CKREF_RANGE] = {BL_REFCLK_OUT_OF_RANGE, BL_DOCUMENTED,
                               "A serializer's CKREF is 2 to 5, 5 to 15 or 10 to 30 MHz in modes "
                               "1, 2 and 3",
                               "FIN24A, Table 1"},
    [BL_FIN24A_CLOCK_MISSING] = {BL_CLOCK_MISSING, BL_DOCUMENTED,
                                 "A strobed serializer has CKREF, or CKSI if CKREF has stayed low; "
                                 "bits on DS come with CKSI",
                                 "FIN24A, Serializer Operation"},
    [BL_FIN24A_CKREF_GAP] =
        {BL_CLOCK_MISSING, BL_INFERRED,
         "CKREF misses no pulse: it runs, or it stops for the 3 us or more that turn the PLL off",
         AC_TABLE, .since = 2},
    [BL_FIN24A_CKREF_GLITCH] = BL_GLITCH_RULE("CKREF", AC_TABLE),
    [BL_FIN24A_CKREF_JITTER] =
        {BL_INPUT_JITTER, BL_INFERRED,
         "CKREF's period changes by less than 2 ns from one cycle to the next", "FIN24A, Note 6",
         .since = 2},
    [BL_FIN24A_CKSI_JITTER] = BL_USUAL_LINE_JITTER_RULE("a serializer's CKSI"),
    [BL_FIN24A_STROBE_FAST] = {BL_STROBE_TOO_FAST, BL_DOCUMENTED,
                               "CKREF equals STROBE or is at least 1.1 times it", AC_TABLE},
    [BL_FIN24A_BIT_CLOCK_SLOW] = {BL_STROBE_TOO_FAST, BL_INFERRED,
                                  "With no CKREF, CKSI is at least 13 times STROBE",
                                  "FIN24A, Serializer Operation"},
    [BL_FIN24A_RATE] = {BL_RATE_OUT_OF_RANGE, BL_DOCUMENTED, "The line runs at up to 780 Mb/s",
                        AC_TABLE},
    [BL_FIN24A_STROBE_WIDTH] = {BL_CLOCK_DUTY, BL_DOCUMENTED,
                                "STROBE is high for 5 ns and low for 5 ns", AC_TABLE},
    [BL_FIN24A_STROBE_CUT] = {BL_CLOCK_DUTY, BL_DOCUMENTED,
                              "A STROBE that is gated or switched keeps those 5 ns in its first "
                              "and last pulses",
                              AC_TABLE, .since = 2},
    [BL_FIN24A_DATA_TIMING] = {BL_DATA_TIMING, BL_DOCUMENTED,
                               "DP is set up 2.5 ns before STROBE; DS has 500 ps of setup and hold "
                               "at CKSI",
                               AC_TABLE},
    [BL_FIN24A_AMPLITUDE] = {BL_INPUT_AMPLITUDE, BL_DOCUMENTED,
                             "DS and CKSI swing at least 200 mVppd", DC_TABLE},
    [BL_FIN24A_LOGIC_LEVEL] = {BL_LOGIC_LEVEL, BL_DOCUMENTED,
                               "A logic input is driven to 35% of VDDP or less, and to 65% or "
                               "more. DP takes up to VDDP + 0.3 V, and the others 3.6 V",
                               DC_TABLE},
    [BL_FIN24A_COMMON_MODE] = {BL_WRONG_COUPLING, BL_DOCUMENTED,
                               "The common mode of a DC-coupled DS or CKSI is 0.3 to 1.55 V",
                               DC_TABLE, .since = 2},
    [BL_FIN24A_RATING] = {BL_ABSOLUTE_MAXIMUM, BL_DOCUMENTED,
                          "Every supply and pin is at -0.5 to 4.6 V, with or without power",
                          "FIN24A, Absolute Maximum Ratings"},
    [BL_FIN24A_SUPPLY] = {BL_SUPPLY_OUT_OF_RANGE, BL_DOCUMENTED,
                          "VDDA and VDDS are 2.775 V ±5%, and VDDP is 1.65 to 3.6 V", CONDITIONS},
    [BL_FIN24A_TEMPERATURE] = {BL_TEMPERATURE_OUT_OF_RANGE, BL_DOCUMENTED,
                               "The ambient temperature is -10 to 70 °C", CONDITIONS},
};

static const struct bl_fidelity fidelity[] = {
    {"Word", BL_DOCUMENTED,
     "22 bits, two zeros and the boundary bits 1 and 0; DP21 and DP22 come out on DP23 and DP24"},
    {"Bit order", BL_INFERRED,
     "DP1 goes first, and outputs are low until the first word, as in the FIN24AC"},
    {"Bit clock", BL_INFERRED,
     "Data moves on both edges. CKSO stays high from the middle of bit 24 to the middle of the bit "
     "after 26"},
    {"Finding words", BL_DOCUMENTED,
     "A word is the last 24 bits before the data changes twice under a high clock"},
    {"Between words", BL_INFERRED,
     "Zeros under a free-running clock; a word may begin at any falling edge"},
    {"Receiver's eye", BL_ASSUMED,
     "DS and CKSI each have an eye of their own, with a slicer up to 70 mV off and 1.5 mV RMS of "
     "noise. The datasheet gives no jitter. In format 2, unequal channels skew the two"},
    {"Overrun", BL_ASSUMED, "One word may wait, and a further strobe is lost"},
    {"External bit clock", BL_ASSUMED,
     "The serializer takes CKSI's rate and phase, but not its levels. Mode 0 restores this "
     "clocking"},
    {"CKREF held high", BL_INFERRED,
     "Any high level on CKREF outside mode 0 ends clocking from CKSI. If no clock follows, DS and "
     "CKSO are released after 10 us"},
    {"Change of bit clock", BL_ASSUMED,
     "The bit that is going out is finished, so no pulse of CKSO is cut short, except by a "
     "release"},
    {"CKP", BL_DOCUMENTED, "It falls 6 bits after the data changes, and rises 13 later"},
    {"CKP on a broken line", BL_ASSUMED,
     "A word that would leave CKP high for less than the AC table allows gets no pulse"},
    {"CKP at a turn", BL_ASSUMED,
     "It goes high 1 ns before DP is released, even in mid-pulse, so that it never strobes a "
     "released bus"},
    {"Data delay", BL_ASSUMED,
     "1 ns from a bit's edge to a pin, or 7 ns with `x_window`; the datasheet leaves it open"},
    {"PLL", BL_DOCUMENTED,
     "CKSO runs within the 1000th cycle, and until 10 us after CKREF's last edge, the maxima"},
    {"PLL tracking", BL_ASSUMED,
     "It follows steps of phase, and of rate up to 1%, and locks again in `relock_cycles`. Until "
     "lock, CKSO is high and DS low"},
    {"Turn-around", BL_DOCUMENTED, "DIRO follows in 7 ns; DP is released in 7 and driven in 10"},
    {"Mode changes", BL_DOCUMENTED,
     "DP, DS and CKSO are released 7 ns after S1 and S2 go low, and driven 10 ns after one rises"},
    {"Turning DS", BL_ASSUMED,
     "Released in 7 ns and driven in 20, so a slave lets go in time. An undriven DIRI selects "
     "neither direction"},
    {"Bus hold", BL_DOCUMENTED, "An undriven net on DP1 to DP22 keeps its last level"},
    {"Limits of the hold", BL_ASSUMED, "Any pull overcomes it, and it lets go in mode 0"},
    {"DS polarity", BL_ASSUMED, "A wire joins DSO and DSI the right way round"},
    {"Output", BL_DOCUMENTED, "Typical figures: 450 mVppd about 0.925 V, with 600 ps edges"},
    {"Power", BL_ASSUMED,
     "Only 5 uA in mode 0 is given. Otherwise `current_ma` from VDDS, by default the FIN24AC's, "
     "and `vdd_max_ma` has no value"},
    {"Logic pins", BL_INFERRED,
     "The DC table's levels. Inputs other than DP are the over-voltage tolerant ones, and DP may "
     "go 0.3 V over VDDP. Edges take no time"},
    {"Terminations", BL_ASSUMED,
     "Not modelled: their spread of 80 to 120 ohms, and short circuits"},
    {"Quality of CKREF", BL_ASSUMED,
     "Any spread spectrum passes, as long as CKREF keeps its range and its ratio to STROBE at "
     "every moment. Its duty cycle is not checked, as the datasheet leaves the limits open"},
    BL_REFERENCE_FIDELITY,
    {"Real edges on CKSI", BL_ASSUMED,
     "A deserializer takes each as it comes, if it is within 0.3 bits of its time. A serializer "
     "smooths them as a CDR would, after 128 edges"},
    {"Corners", BL_DOCUMENTED,
     "CKP falls 3 ns sooner (min) or later (max) after the data. Min also stops CKSO 3 us after "
     "CKREF"},
    {"Corner min", BL_ASSUMED,
     "The first lock and the delays from S1, S2 and DIRI have no least figures, so they take half "
     "their most. The supply and the temperature change no delay"},
    {"Supplies", BL_ASSUMED,
     "Not modelled: ramps, the 100 mV limit on VDDA's noise, and each rail's share of the current. "
     "A supply that is out of range is only a finding"},
    {"Damage and heat", BL_ASSUMED, "Not modelled: the ratings for ESD and junction temperature"},
    {NULL},
};

static bool build(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    struct bl_fin24a_data *data = part->data;
    data->mode = bl_part_add_link(part, 2);
    data->sending = bl_part_add_link(part, 1);
    data->receiving = bl_part_add_link(part, 1);
    data->pll = bl_part_add_link(part, 3);
    data->pll_clock = bl_part_add_link(part, 1);
    bl_port_hold(bl_port(part, "DP", 0), BL_FIN24A_INPUTS, data->mode);
    bl_fin24a_add_control(part);
    bl_fin24a_add_pll(part);
    bl_fin24a_add_serializer(part);
    bl_fin24a_add_deserializer(part);
    bl_declare_field(part, "mode");
    bl_declare_field(part, "DIRI");
    bl_check_temperature(part, BL_FIN24A_TEMPERATURE, "ambient", -10, 70);
    return true;
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    (void)now;
    const struct bl_fin24a_data *data = part->data;
    if (!data->control->powered)
        return 0;
    const double running = bl_option(part, "current_ma")->real / 1000;
    const bool awake = bl_fin24a_is_awake(data->control);
    const double amperes = awake ? running : POWER_DOWN_AMPERES;
    if (counter == BL_FIN24A_POWER)
        return part->supplies[VDDS] * amperes;
    const bool is_unknown = awake && counter == BL_FIN24A_POWER + BL_LVDS_WORST_CURRENT;
    return is_unknown ? NAN : round(amperes * 1e6) / 1e3;
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)now, (void)error;
    const struct bl_fin24a_data *data = part->data;
    const struct bl_lvds_use *strobed = bl_fin24a_serializer_use(data->serializer);
    const struct bl_lvds_use *use =
        strobed->offered ? strobed : bl_fin24a_deserializer_use(data->deserializer);
    if (bl_lvds_was_never_enabled(data->control, use))
        bl_part_raise(part, BL_FIN24A_NOT_CONFIGURED, use->offered_at,
                      "Traffic reached %s, but S1 and S2 stayed low, which is power-down. Raise "
                      "one or both, or use the start verb.",
                      use == strobed ? "STROBE" : "DS");
    return true;
}

static struct bl_fin24a *driver_of(const struct bl_part *part)
{
    return &((struct bl_fin24a_data *)part->data)->driver;
}

static void attach(struct bl_part *part, const struct bl_bus *bus)
{
    bl_fin24a_init(driver_of(part), bus);
}

static enum bl_fin24a_direction direction_of(const struct bl_call *call)
{
    return (enum bl_fin24a_direction)bl_value(call->arguments, "as")->integer;
}

static bool check_start(const struct bl_call *call, struct bl_error *error)
{
    return bl_lvds_check_rate_argument(call, "ckref", (struct bl_lvds_range){2, 30}, error);
}

static bool start(struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *ckref = bl_value(call->arguments, "ckref");
    const uint32_t hertz = ckref->given ? (uint32_t)bl_ratio_value(ckref->rate) : 0;
    if (bl_fin24a_start(driver_of(call->part), hertz, direction_of(call)) != BL_DONE)
        return bl_value_refuse(ckref, error, "the FIN24A needs a CKREF of 2 to 30 MHz");
    return true;
}

static bool stop(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_fin24a_stop(driver_of(call->part));
    return true;
}

static bool turn(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_fin24a_turn(driver_of(call->part), direction_of(call));
    return true;
}

static const char *const directions[] = {
    [BL_FIN24A_DESERIALIZER] = "deserializer", [BL_FIN24A_SERIALIZER] = "serializer", NULL};

static const struct bl_option start_arguments[] = {
    {"ckref", BL_OPTION_RATE, NULL,
     "CKREF's rate, 2 to 30 MHz, which picks the mode; leave out if it is grounded"},
    {"as", BL_OPTION_CHOICE, "serializer", "The direction, unless the board wires DIRI",
     .choices = directions},
    {NULL},
};

static const struct bl_option turn_arguments[] = {
    {"as", BL_OPTION_CHOICE, NULL, "The new direction", .required = true, .choices = directions},
    {NULL},
};

static const struct bl_verb verbs[] = {
    {"start", "Resets the chip, sets its mode and waits for its PLL", start_arguments, check_start,
     start},
    {"stop", "Enters mode 0", NULL, NULL, stop},
    {"turn", "Sets DIRI, and waits until both ends have turned", turn_arguments, NULL, turn},
    {NULL},
};

const struct bl_part_type bl_fin24a_type = {
    .name = "fin24a",
    .summary = "22-bit two-way serializer and deserializer, 2 to 30 MHz",
    .is_chip = true,
    .pins = pins,
    .options = options,
    .supplies = supplies,
    .levels = levels,
    .counters = counters,
    .verbs = verbs,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .bus_pins = bus_pins,
    .data_size = sizeof(struct bl_fin24a_data),
    .build = build,
    .explain = bl_fin24a_explain,
    .serial_ends = bl_fin24a_serial_ends,
    .attach = attach,
    .gauge = gauge,
    .finish = finish,
};
