/* The AS1161's table and verbs. */
#include "kit/kit.h"
#include "kit/window.h"
#include "parts/chips/as1161/as1161.h"

static const struct bl_pin_def pins[] = {
    {"RI", 1, BL_IN, BL_PIN_LVDS, .help = "Serial input"},
    {"REFCLK", 1, BL_IN, .help = "PLL reference, within 5% of the serializer's TCLK"},
    {"RCKRFN", 1, BL_IN, .help = "High strobes ROUT with RCLK's rising edge, low with its falling"},
    {"REN", 1, BL_IN, .help = "Low releases ROUT and RCLK"},
    {"PWDNN", 1, BL_IN, .help = "Low stops the PLL and releases every output"},
    {"ROUT", 10, BL_TRISTATE, .help = "Parallel data, driven while locked"},
    {"RCLK", 1, BL_TRISTATE, .help = "Recovered word clock, driven while locked"},
    {"LOCKN", 1, BL_TRISTATE, .help = "Low while locked", .status = true},
    BL_AS116X_JTAG_PINS,
    {NULL},
};

/* RI's range heads Table 7. "Powering up the Deserializer" lets REFCLK run first. */
static const struct bl_pin_levels levels[] = {
    {"RI", "AVDD", .input_most = {2.4}, BL_AS116X_PAIR_RATINGS},
    {"REFCLK", "DVDD", BL_AS116X_LVTTL, .input_amps = 1e-6, .may_lead_supply = true},
    BL_AS116X_LEVELS,
    {NULL},
};

static const char *const bus_pins[] = {
    [BL_AS1161_PWDNN] = "PWDNN",
    [BL_AS1161_REN] = "REN",
    [BL_AS1161_RCKRFN] = "RCKRFN",
    [BL_AS1161_LOCKN] = "LOCKN",
    NULL,
};

static const struct bl_option options[] = {
    {"failsafe", BL_OPTION_BOOL, "false", "RI has resistors that hold it high while undriven"},
    BL_AS116X_TERMINATION_OPTION,
    BL_AMBIENT_OPTION,
    BL_CORNER_OPTION,
    BL_X_WINDOW_OPTION,
    BL_TAP_OPTION,
    {NULL},
};

static const struct bl_counter_def counters[] = {
    [BL_AS1161_WORDS] = {"words", BL_COUNTER_SUM, "Words received while locked"},
    [BL_AS1161_FRAME_ERRORS] =
        {"frame_errors", BL_COUNTER_SUM,
         "Frames that were missing or had a wrong start or stop bit, while locked", "words"},
    [BL_AS1161_IS_LOCKED] = {"locked", BL_COUNTER_STATE, "1 while locked"},
    [BL_AS1161_LOCK_LOSSES] = {"lock_losses", BL_COUNTER_SUM, "Times that lock ended", "words"},
    [BL_AS1161_POWER] = BL_LVDS_POWER_COUNTERS,
    {NULL},
};

static const struct bl_rule rules[BL_AS116X_RULE_COUNT] = {
    [BL_AS116X_FLOATING] =
        {BL_INPUT_FLOATING, BL_DOCUMENTED,
         "PWDNN, REN and RCKRFN are driven, as none has a pull; no input in use is X",
         BL_AS116X_SHEET("Tables 2 and 7")},
    [BL_AS116X_CONTENTION] = {BL_BUS_CONTENTION, BL_DOCUMENTED,
                              "Nothing else drives ROUT, RCLK or LOCKN while the chip does",
                              BL_AS116X_SHEET("Table 11")},
    [BL_AS116X_NOT_CONFIGURED] = {BL_NOT_CONFIGURED, BL_DOCUMENTED,
                                  "A chip that is sent bits has PWDNN and REN high at some time",
                                  BL_AS116X_SHEET("Table 11")},
    [BL_AS116X_CLOCK_RANGE] = {BL_REFCLK_OUT_OF_RANGE, BL_DOCUMENTED, "REFCLK is 20 to 66 MHz",
                               BL_AS116X_SHEET("Table 8")},
    [BL_AS116X_DATA_TIMING] = {BL_DATA_TIMING, BL_DOCUMENTED,
                               "ROUT is sampled within 0.4 periods of RCLK's edge at 20 MHz, or "
                               "0.38 at 66 MHz. Any other "
                               "clock must also allow for the whole range of tDD",
                               BL_AS116X_SHEET("Table 9"), .since = 2},
    [BL_AS116X_CLOCK_MISSING] = {BL_CLOCK_MISSING, BL_DOCUMENTED, "REFCLK runs while PWDNN is high",
                                 BL_AS116X_SHEET("Initialization")},
    [BL_AS116X_CLOCK_GAP] = {BL_CLOCK_MISSING, BL_INFERRED,
                             "REFCLK has no gap, however short, once the chip is locked",
                             BL_AS116X_SHEET("Powering up the Deserializer"), .since = 2},
    [BL_AS116X_CLOCK_GLITCH] = BL_GLITCH_RULE("REFCLK", BL_AS116X_SHEET("Table 8")),
    [BL_AS116X_CLOCK_JITTER] = BL_USUAL_JITTER_RULE("REFCLK", BL_AS116X_SHEET("Table 8")),
    [BL_AS116X_RATE_MISMATCH] = {BL_RATE_MISMATCH, BL_INFERRED,
                                 "REFCLK's period is 0.95 to 1.05 of TCLK's",
                                 BL_AS116X_SHEET("Table 8")},
    [BL_AS116X_CLOCK_DUTY] = {BL_CLOCK_DUTY, BL_DOCUMENTED, "REFCLK's duty cycle is 30 to 70%",
                              BL_AS116X_SHEET("Table 8")},
    [BL_AS116X_SYNC_FEEDBACK] = {BL_SYNC_FEEDBACK_MISSING, BL_DOCUMENTED,
                                 "LOCKN controls a SYNC pin, by wire or firmware",
                                 BL_AS116X_SHEET("Resynchronization")},
    [BL_AS116X_REPETITIVE] = {BL_REPETITIVE_PATTERN, BL_DOCUMENTED,
                              "The data does not repeat while the chip looks for lock",
                              BL_AS116X_SHEET("Initialization")},
    [BL_AS116X_FAILSAFE] = {BL_FAILSAFE_MISSING, BL_DOCUMENTED, "An undriven RI has failsafe bias",
                            BL_AS116X_SHEET("Failsafe Biasing")},
    [BL_AS116X_AMPLITUDE] = {BL_INPUT_AMPLITUDE, BL_DOCUMENTED, "RI swings at least 150 mVppd",
                             BL_AS116X_SHEET("Table 7")},
    [BL_AS116X_JITTER] = {BL_INPUT_JITTER, BL_DOCUMENTED,
                          "Edges on RI move by at most 800 ps at 20 MHz, or 200 ps at 66 MHz",
                          BL_AS116X_SHEET("Table 9")},
    [BL_AS116X_INPUT_RANGE] = {BL_WRONG_COUPLING, BL_DOCUMENTED,
                               "A DC-coupled RI stays under 2.4 V", BL_AS116X_SHEET("Table 7"),
                               .since = 2},
    [BL_AS116X_TERMINATION] = {BL_INPUT_TERMINATION, BL_DOCUMENTED,
                               "The line is terminated at a receiver",
                               BL_AS116X_SHEET("Transmission Media"), .since = 2},
    BL_AS116X_LEVEL_RULES("Table 7"),
    BL_AS116X_JTAG_RULE,
    BL_AS116X_CONDITION_RULES,
};

static const struct bl_fidelity fidelity[] = {
    {"Finding the frame", BL_INFERRED,
     "It locks to the one rising edge that repeats every 12 bits, and withholds lock while there "
     "are more, as the SN65LV1212 does"},
    {"Lock time", BL_ASSUMED,
     "Just under the maxima of 7.5 us at 20 MHz and 3 us at 66 MHz, linear in the period between, "
     "for SYNC patterns and random data alike"},
    {"Repetition while locked", BL_ASSUMED, "It does not break a lock"},
    {"Loss of lock", BL_DOCUMENTED,
     "Four bad frames in a row end lock; the first three still reach ROUT"},
    {"Gap in the line", BL_INFERRED,
     "RCLK runs on, and each frame's time with no bits is a bad frame"},
    {"LOCKN", BL_INFERRED, "Low means locked, although one cell of Table 11 says otherwise"},
    {"RCLK before lock", BL_INFERRED,
     "It is released, as in Table 11, without Table 9's 32 cycles of low"},
    {"RCLK at a change", BL_ASSUMED,
     "At a step in the line's phase or a change of RCKRFN, a pulse is stretched, and never cut "
     "below the 45% of Table 9. A word may then miss its strobe"},
    {"Enable times", BL_INFERRED,
     "Outputs are released or driven 6 ns after REN or PWDNN, the largest figure given, even in "
     "mid-pulse. LOCKN is driven 12 ns after PWDNN rises, the maximum"},
    {"Power-down", BL_INFERRED, "PWDNN alone powers the chip down"},
    {"Delay", BL_INFERRED,
     "From the start bit to RCLK's edge: 6 ns and 1.6 periods at 20 MHz, or 1.75 at 66 MHz, the "
     "maxima at room temperature and 3.3 V"},
    {"Corners", BL_INFERRED,
     "The delay is 1.6 periods and 1 ns (min) or 1.75 and 7 ns (max), and ROUT changes as early or "
     "as late as tROH and tROS allow. Min releases in 3 ns and enables in 4 ns"},
    {"Corner min", BL_ASSUMED,
     "Lock and LOCKN have no least figures, so they take the typical ones. TDO takes half its "
     "most"},
    {"Undriven input", BL_ASSUMED, "It reads high with `failsafe`, and seeded noise without"},
    {"Reference", BL_ASSUMED,
     "A line more than 5% from REFCLK reads as noise, and a stopped REFCLK ends lock at once"},
    {"Jitter margin", BL_ASSUMED,
     "It is linear in the period, and is set against half the total jitter at 1e-12"},
    BL_REFERENCE_FIDELITY,
    BL_LINE_TRACKER_FIDELITY,
    {"Receiver's eye", BL_ASSUMED,
     "It needs three quarters of what the jitter margin leaves of a bit, with a slicer up to 53 mV "
     "off and 1.5 mV RMS of noise"},
    {"Hot insertion", BL_ASSUMED,
     "It is power-up into a running stream, and disturbs no other chip. The order in which pins "
     "make contact is not modelled"},
    {"JTAG", BL_ASSUMED, "IDCODE 01161001; the serial pin has a cell, for a DC test of the pair"},
    BL_TAP_FIDELITY,
    {"RUNBIST", BL_ASSUMED,
     "It takes 32768 REFCLK cycles and checks all words after the first 2048. Bit 0 of its "
     "register means done and bit 1 passed. Power-down or a stopped REFCLK fails it"},
    {"Power", BL_INFERRED,
     "The currents with the worst-case pattern, linear in rate through 20 and 66 MHz. Their split "
     "between AVDD and DVDD is not given"},
    {"REFCLK with no power", BL_INFERRED,
     "It may run, as Powering up the Deserializer says, although Table 3 makes no exception"},
    {"Common mode", BL_ASSUMED,
     "Below ground, only RI's rating is checked. Offsets between grounds and stubs are not "
     "modelled"},
    BL_AS116X_UNMODELLED,
    {NULL},
};

static struct bl_as1161 *driver_of(const struct bl_part *part)
{
    return &((struct bl_as1161_data *)part->data)->driver;
}

static void attach(struct bl_part *part, const struct bl_bus *bus)
{
    bl_as1161_init(driver_of(part), bus);
}

static bool start(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_as1161_start(driver_of(call->part),
                    (enum bl_as116x_edge)bl_value(call->arguments, "edge")->integer);
    return true;
}

static bool stop(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_as1161_stop(driver_of(call->part));
    return true;
}

static bool output(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    bl_as1161_output(driver_of(call->part), bl_value(call->arguments, "enable")->integer);
    return true;
}

static bool check_wait_link(const struct bl_call *call, struct bl_error *error)
{
    const struct bl_value *from = bl_value(call->arguments, "from");
    if (from->part && from->part->type != &bl_as1160_type)
        return bl_value_refuse(from, error, "'%s' is of type %s, but 'from' must name an as1160",
                               from->part->name, from->part->type->name);
    return true;
}

static bool wait_link(struct bl_call *call, struct bl_error *error)
{
    (void)error;
    struct bl_part *from = bl_value(call->arguments, "from")->part;
    const bl_time timeout = bl_value(call->arguments, "timeout")->integer;
    struct bl_as1161 *driver = driver_of(call->part);
    const enum bl_result result = from ? bl_as116x_synchronize(bl_as1160_driver(from), driver)
                                       : bl_as1161_wait_link(driver, (uint32_t)(timeout / BL_US));
    call->tested = true;
    /* The driver cannot tell a floating LOCKN from a low one. */
    call->held = result == BL_DONE && bl_part_counter(call->part, BL_AS1161_IS_LOCKED) == 1;
    call->actual = call->held;
    return true;
}

static const struct bl_option start_arguments[] = {BL_AS116X_EDGE_ARGUMENT, {NULL}};

static const struct bl_option wait_link_arguments[] = {
    {"from", BL_OPTION_PART, NULL, "An AS1160 whose SYNC1 the host holds high until lock"},
    {"timeout", BL_OPTION_TIME, "100us", "How long to wait without `from`", .most = BL_SECOND},
    {NULL},
};

static const struct bl_verb verbs[] = {
    {"start", "Powers the chip up and enables its outputs", start_arguments, NULL, start},
    {"stop", "Powers the chip down", NULL, NULL, stop},
    {"output", "Sets REN", bl_as116x_output_arguments, NULL, output},
    {"wait_link", "Waits for LOCKN to fall, and fails if it does not", wait_link_arguments,
     check_wait_link, wait_link},
    {NULL},
};

static const char *const scanned[] = {"ROUT", "RCLK",  "LOCKN", "REFCLK", "RCKRFN",
                                      "REN",  "PWDNN", "RI",    NULL};

static const struct bl_tap_def tap = {
    .type = &bl_as1161_type,
    .number = "1161",
    .rows = scanned,
    .idcode = 0x01161001,
    BL_AS116X_TAP,
};

static const struct bl_part_file files[] = {BL_TAP_FILES(&tap), {NULL}};

static bool declare(struct bl_part *part, struct bl_error *error)
{
    (void)error;
    bl_port_label(bl_port(part, "LOCKN", 0), BL_AS116X_LOCKN, part);
    return true;
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    const struct bl_as1161_data *data = part->data;
    return bl_as1161_build(part, error) && bl_tap_build(part, &tap, data->bist, error);
}

const struct bl_part_type bl_as1161_type = {
    .name = "as1161",
    .summary = "10-bit bus LVDS deserializer, 20 to 66 MHz",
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
    .lock = "locked",
    .data_size = sizeof(struct bl_as1161_data),
    .declare = declare,
    .build = build,
    .explain = bl_as1161_explain,
    .serial_ends = bl_as1161_serial_ends,
    .attach = attach,
    .gauge = bl_as1161_gauge,
    .finish = bl_as1161_finish,
};
