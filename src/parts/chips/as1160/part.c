/* The AS1160's table and verbs. */
#include "kit/kit.h"
#include "parts/chips/as1160/as1160.h"

static const struct bl_pin_def pins[] = {
    {"DIN", 10, BL_IN, .help = "Parallel data"},
    {"TCLK", 1, BL_IN, .help = "Word clock and PLL reference, 20 to 66 MHz"},
    {"TCKRFN", 1, BL_IN, .help = "High takes DIN on TCLK's rising edge, low on its falling edge"},
    {"SYNC1", 1, BL_IN, .help = "High sends SYNC patterns in place of data"},
    {"SYNC2", 1, BL_IN, .help = "The same, for a second receiver; the two are ORed"},
    {"DEN", 1, BL_IN, .help = "Low releases DO"},
    {"PWDNN", 1, BL_IN, .help = "Low stops the PLL and releases DO"},
    {"DO", 1, BL_TRISTATE, BL_PIN_LVDS, .help = "Serial output, at 12 times TCLK"},
    BL_AS116X_JTAG_PINS,
    {NULL},
};

static const struct bl_pin_levels levels[] = {
    {"DO", "AVDD", BL_AS116X_PAIR_RATINGS},
    BL_AS116X_LEVELS,
    {NULL},
};

static const char *const bus_pins[] = {
    [BL_AS1160_PWDNN] = "PWDNN", [BL_AS1160_DEN] = "DEN",     [BL_AS1160_TCKRFN] = "TCKRFN",
    [BL_AS1160_SYNC1] = "SYNC1", [BL_AS1160_SYNC2] = "SYNC2", NULL,
};

static const struct bl_option options[] = {
    BL_AS116X_TERMINATION_OPTION, BL_AMBIENT_OPTION, BL_CORNER_OPTION, BL_TAP_OPTION, {NULL}};

static const struct bl_counter_def counters[] = {
    [BL_AS1160_WORDS] = {"words", BL_COUNTER_SUM, "Data words sent"},
    [BL_AS1160_SYNC_PATTERNS] = {"sync_patterns", BL_COUNTER_SUM, "SYNC patterns sent"},
    [BL_AS1160_LOCKED] = {"locked", BL_COUNTER_STATE, "1 while the PLL is locked to TCLK"},
    [BL_AS1160_POWER] = BL_LVDS_POWER_COUNTERS,
    {NULL},
};

static const struct bl_rule rules[BL_AS116X_RULE_COUNT] = {
    [BL_AS116X_FLOATING] =
        {BL_INPUT_FLOATING, BL_DOCUMENTED,
         "DIN and every control pin are driven, as none has a pull; no input in use is X",
         BL_AS116X_SHEET("Tables 1 and 4")},
    [BL_AS116X_CONTENTION] = {BL_BUS_CONTENTION, BL_DOCUMENTED,
                              "One serializer drives a line at a time",
                              BL_AS116X_SHEET("Tri-State")},
    [BL_AS116X_NOT_CONFIGURED] = {BL_NOT_CONFIGURED, BL_DOCUMENTED,
                                  "A chip that is given data has PWDNN and DEN high at some time",
                                  BL_AS116X_SHEET("Data Transfer")},
    [BL_AS116X_CLOCK_RANGE] = {BL_REFCLK_OUT_OF_RANGE, BL_DOCUMENTED, "TCLK is 20 to 66 MHz",
                               BL_AS116X_SHEET("Table 5")},
    [BL_AS116X_CLOCK_MISSING] = {BL_CLOCK_MISSING, BL_DOCUMENTED, "TCLK runs while PWDNN is high",
                                 BL_AS116X_SHEET("Initialization")},
    [BL_AS116X_CLOCK_GAP] = {BL_CLOCK_MISSING, BL_INFERRED,
                             "TCLK has no gap, however short, once the PLL is locked",
                             BL_AS116X_SHEET("Initialization"), .since = 2},
    [BL_AS116X_CLOCK_GLITCH] = BL_GLITCH_RULE("TCLK", BL_AS116X_SHEET("Table 5")),
    [BL_AS116X_CLOCK_DUTY] = {BL_CLOCK_DUTY, BL_DOCUMENTED, "TCLK's duty cycle is 40 to 60%",
                              BL_AS116X_SHEET("Table 5")},
    [BL_AS116X_RESET_SHORT] = {BL_RESET_TOO_SHORT, BL_DOCUMENTED,
                               "PWDNN stays low for 50 us after power-up",
                               BL_AS116X_SHEET("Table 6")},
    [BL_AS116X_RESET_MISSING] = {BL_RESET_MISSING, BL_DOCUMENTED, "PWDNN is low at power-up",
                                 BL_AS116X_SHEET("Initialization")},
    [BL_AS116X_SYNC_SHORT] = {BL_SYNC_TOO_SHORT, BL_DOCUMENTED,
                              "A SYNC pulse lasts five TCLK cycles", BL_AS116X_SHEET("Table 6")},
    [BL_AS116X_DATA_TIMING] = {BL_DATA_TIMING, BL_DOCUMENTED,
                               "DIN holds for 4 ns after TCLK's active edge",
                               BL_AS116X_SHEET("Table 6")},
    [BL_AS116X_CLOCK_JITTER] = {BL_INPUT_JITTER, BL_DOCUMENTED,
                                "TCLK's jitter is at most 150 ps RMS", BL_AS116X_SHEET("Table 5")},
    [BL_AS116X_TERMINATION] = {BL_INPUT_TERMINATION, BL_INFERRED,
                               "The line has at most two terminations, of 28 ohms or more together",
                               BL_AS116X_SHEET("Table 4 and Transmission Media"), .since = 2},
    BL_AS116X_LEVEL_RULES("Table 4"),
    BL_AS116X_JTAG_RULE,
    BL_AS116X_CONDITION_RULES,
};

static const struct bl_fidelity fidelity[] = {
    {"Frame", BL_DOCUMENTED, "A start bit of 1, ten data bits and a stop bit of 0"},
    {"Bit order", BL_ASSUMED, "DIN0 goes first, so a SYNC pattern reads as 01Fh"},
    {"SYNC patterns", BL_DOCUMENTED, "Six ones and six zeros, while SYNC1 or SYNC2 is high"},
    {"Start of SYNC", BL_INFERRED,
     "Patterns begin at the fifth active edge that sees SYNC high, and end at the first that does "
     "not"},
    {"PLL lock", BL_DOCUMENTED,
     "DO is driven 400 TCLK periods after PWDNN rises or TCLK starts, the maximum"},
    {"Before the first frame", BL_ASSUMED,
     "DO is low from lock until the first word that is latched after it comes out"},
    {"PLL tracking", BL_ASSUMED,
     "It follows steps of phase, and of rate up to 1%. A larger step or a stopped TCLK restarts "
     "it"},
    {"Delay", BL_DOCUMENTED, "Half a period and 5 ns from TCLK to the start bit, the maximum"},
    {"Corner min", BL_ASSUMED,
     "tSD is its least, half a period. The datasheet has no other least figures: DEN takes the "
     "typical 1.5 ns, and lock and TDO half their most"},
    {"DEN", BL_DOCUMENTED,
     "DO is released or driven after 5 ns, the maximum, wherever the frame has got to"},
    {"Output", BL_DOCUMENTED,
     "Typical figures: 720 mVppd into 28 ohms about 1.2 V, 250 ps edges, and jitter"},
    {"Jitter transfer", BL_ASSUMED,
     "A tenth of a clock's `jitter` reaches the receiver as line jitter"},
    BL_REFERENCE_FIDELITY,
    {"JTAG", BL_ASSUMED, "IDCODE 01160001; the serial pin has a cell, for a DC test of the pair"},
    BL_TAP_FIDELITY,
    {"RUNBIST", BL_ASSUMED,
     "While it is the instruction, a sequence of 1023 words replaces DIN and SYNC. The chip must "
     "be running"},
    {"Power", BL_INFERRED,
     "The currents with the worst-case pattern, linear in rate through 20 and 66 MHz. Their split "
     "between AVDD and DVDD is not given"},
    {"Bus loading", BL_ASSUMED,
     "DO is a current source, so its swing follows the terminations, up to 2400 mVppd. Another "
     "type of chip on the line counts as 100 ohms. Stubs, reflections and a short circuit are not "
     "modelled"},
    BL_AS116X_UNMODELLED,
    {NULL},
};

static struct bl_as1160 *driver_of(const struct bl_part *part)
{
    return &((struct bl_as1160_data *)part->data)->driver;
}

static void attach(struct bl_part *part, const struct bl_bus *bus)
{
    bl_as1160_init(driver_of(part), bus);
}

struct bl_as1160 *bl_as1160_driver(struct bl_part *part)
{
    return driver_of(part);
}

static bool check_start(const struct bl_call *call, struct bl_error *error)
{
    return bl_lvds_check_rate_argument(call, "tclk", bl_as116x_clock_range, error);
}

static bool start(struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *tclk = bl_value(call->arguments, "tclk");
    if (bl_as1160_start(driver_of(call->part), (uint32_t)bl_ratio_value(tclk->rate),
                        (enum bl_as116x_edge)bl_value(call->arguments, "edge")->integer) != BL_DONE)
        return bl_value_refuse(tclk, error, "the AS1160 needs a TCLK of 20 to 66 MHz");
    return true;
}

static bool stop(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_as1160_stop(driver_of(call->part));
    return true;
}

static bool output(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_as1160_output(driver_of(call->part), bl_value(call->arguments, "enable")->integer);
    return true;
}

static bool send_sync(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    const bl_time duration = bl_value(call->arguments, "for")->integer;
    bl_as1160_sync(driver_of(call->part), (uint32_t)((duration + BL_NS - 1) / BL_NS));
    return true;
}

static const struct bl_option start_arguments[] = {
    {"tclk", BL_OPTION_RATE, "20MHz",
     "TCLK's rate, 20 to 66 MHz, which sets the wait; the default suits any"},
    BL_AS116X_EDGE_ARGUMENT,
    {NULL},
};

static const struct bl_option sync_arguments[] = {
    {"for", BL_OPTION_TIME, "8us", "How long; the default locks a receiver at any rate",
     .most = BL_SECOND},
    {NULL},
};

static const struct bl_verb verbs[] = {
    {"start", "Holds PWDNN low for 50 us, enables the chip and waits for its PLL", start_arguments,
     check_start, start},
    {"stop", "Powers the chip down", NULL, NULL, stop},
    {"output", "Sets DEN", bl_as116x_output_arguments, NULL, output},
    {"sync", "Pulses SYNC1", sync_arguments, NULL, send_sync},
    {NULL},
};

static const char *const scanned[] = {"DIN", "TCLK",  "TCKRFN", "SYNC1", "SYNC2",
                                      "DEN", "PWDNN", "DO",     NULL};

static const struct bl_tap_def tap = {
    .type = &bl_as1160_type,
    .number = "1160",
    .rows = scanned,
    .idcode = 0x01160001,
    BL_AS116X_TAP,
};

static const struct bl_part_file files[] = {BL_TAP_FILES(&tap), {NULL}};

static bool build(struct bl_part *part, struct bl_error *error)
{
    const struct bl_as1160_data *data = part->data;
    return bl_as1160_build(part, error) && bl_tap_build(part, &tap, data->bist, error);
}

const struct bl_part_type bl_as1160_type = {
    .name = "as1160",
    .summary = "10-bit bus LVDS serializer, 20 to 66 MHz",
    .is_chip = true,
    .pins = pins,
    .options = options,
    .supplies = bl_as116x_supplies,
    .levels = levels,
    .counters = counters,
    .verbs = verbs,
    .rules = rules,
    .rule_count = BL_COUNT(rules),
    .fidelity = fidelity,
    .files = files,
    .bus_pins = bus_pins,
    .data_size = sizeof(struct bl_as1160_data),
    .build = build,
    .explain = bl_as1160_explain,
    .serial_ends = bl_as1160_serial_ends,
    .attach = attach,
    .gauge = bl_as1160_gauge,
    .finish = bl_as1160_finish,
};
