/* What the AS1160 and AS1161 share, as they share a datasheet. */
#ifndef BL_PARTS_CHIPS_LVDS_AS116X_H
#define BL_PARTS_CHIPS_LVDS_AS116X_H

#include "bl_as116x.h"
#include "kit/levels.h"
#include "parts/chips/jtag/tap.h"
#include "parts/chips/lvds/lvds.h"

/* The rows of both chips' rule tables. */
enum bl_as116x_rule {
    BL_AS116X_FLOATING,
    BL_AS116X_CONTENTION,
    BL_AS116X_NOT_CONFIGURED,
    BL_AS116X_CLOCK_RANGE,
    BL_AS116X_CLOCK_MISSING,
    BL_AS116X_CLOCK_GAP,
    BL_AS116X_CLOCK_GLITCH,
    BL_AS116X_CLOCK_JITTER,
    BL_AS116X_RATE_MISMATCH,
    BL_AS116X_CLOCK_DUTY,
    BL_AS116X_RESET_SHORT,
    BL_AS116X_RESET_MISSING,
    BL_AS116X_SYNC_SHORT,
    BL_AS116X_SYNC_FEEDBACK,
    BL_AS116X_REPETITIVE,
    BL_AS116X_FAILSAFE,
    BL_AS116X_DATA_TIMING,
    BL_AS116X_AMPLITUDE,
    BL_AS116X_JITTER,
    BL_AS116X_JTAG_TIMING,
    BL_AS116X_SUPPLY,
    BL_AS116X_TEMPERATURE,
    BL_AS116X_LOGIC_LEVEL,
    BL_AS116X_RATING,
    BL_AS116X_INPUT_RANGE,
    BL_AS116X_TERMINATION,
    BL_AS116X_RULE_COUNT
};

#define BL_AS116X_SHEET(place) "AS1160/AS1161, " place

/* clang-format off */
#define BL_AS116X_CONDITION_RULES                                                            \
    [BL_AS116X_SUPPLY] = {BL_SUPPLY_OUT_OF_RANGE, BL_DOCUMENTED,                             \
                          "AVDD and DVDD are 3.0 to 3.6 V, and within 0.3 V of each other",  \
                          BL_AS116X_SHEET("Tables 1 and 2")},                                \
    [BL_AS116X_TEMPERATURE] = {BL_TEMPERATURE_OUT_OF_RANGE, BL_DOCUMENTED,                   \
                               "The ambient temperature is -40 to 85 °C",                    \
                               BL_AS116X_SHEET("Table 3")}

/* `table` is the chip's DC table. */
#define BL_AS116X_LEVEL_RULES(table)                                                           \
    [BL_AS116X_LOGIC_LEVEL] = {BL_LOGIC_LEVEL, BL_DOCUMENTED,                                  \
                               "A logic input is driven to 0.8 V or less, and 2.0 V or more",  \
                               BL_AS116X_SHEET(table)},                                        \
    [BL_AS116X_RATING] = {BL_ABSOLUTE_MAXIMUM, BL_DOCUMENTED,                                  \
                          "The supplies are at most 4 V, and the pair is at -0.3 to 3.9 V. "   \
                          "Logic pins stay under DVDD + 0.3 V, also while the chip has no "    \
                          "power", BL_AS116X_SHEET("Table 3")}

/* Tables 3, 4 and 7. Only the JTAG inputs that have a pull draw more than 1 uA. */
#define BL_AS116X_LVTTL \
    .input_low = {0.8}, .input_high = {2.0}, .rating_low = {-0.3}, .rating_high = {0.3, 1}
#define BL_AS116X_PAIR_RATINGS .rating_low = {-0.3}, .rating_high = {3.9}
#define BL_AS116X_LEVELS                                                                       \
    {"TMS TDI TRSTN", "DVDD", BL_AS116X_LVTTL, .input_amps = 60e-6},                           \
    {"*", "DVDD", BL_AS116X_LVTTL, .input_amps = 1e-6, .output_low = {0.5},                    \
     .output_high = {2.2}, .output_amps = 4e-3}

#define BL_AS116X_OHMS "termination_ohms"
#define BL_AS116X_TERMINATION_OPTION                                                           \
    {BL_AS116X_OHMS, BL_OPTION_REAL, NULL,                                                     \
     "The resistor across the pair at this chip, or 0 for none. A line on which no chip "      \
     "gives one is taken to be rightly terminated", .most = 1e6}

#define BL_AS116X_JTAG_PINS                                                      \
    {"TCK", 1, BL_IN, .help = "JTAG clock"},                                     \
    {"TMS", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG mode select"},           \
    {"TDI", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG data in"},               \
    {"TDO", 1, BL_TRISTATE, .help = "JTAG data out", .leeway = BL_TAP_TDO_DELAY},                            \
    {"TRSTN", 1, BL_IN, .pull = BL_PULL_UP, .help = "JTAG reset, active low"}

#define BL_AS116X_JTAG_RULE                                                                    \
    [BL_AS116X_JTAG_TIMING] = {BL_JTAG_TIMING, BL_DOCUMENTED,                                  \
                               "TCK is at most 25 MHz, and high and low for 10 ns; setup is "  \
                               "2 ns and hold 3; TRSTN is low for 2.5 ns, and recovers in 2",  \
                               BL_AS116X_SHEET("Table 10")}

#define BL_AS116X_TAP                                                                           \
    .clock = "TCK", .reset = "TRSTN", .has_runbist = true, .timing_rule = BL_AS116X_JTAG_TIMING, \
    .unknown_rule = BL_AS116X_FLOATING,                                                         \
    .limits = {.period = 40 * BL_NS, .high_or_low = 10 * BL_NS, .setup = 2 * BL_NS,             \
               .hold = 3 * BL_NS, .reset_low = 2500, .recovery = 2 * BL_NS}

#define BL_AS116X_UNMODELLED                                                                      \
    {"Logic pins", BL_INFERRED,                                                                   \
     "The levels of Tables 4 and 7, from DVDD, for the JTAG pins too. An unloaded output is "     \
     "taken to reach the rails, and an input to work up to its rating. Edges take no time"},                                            \
    {"Spread of delays", BL_ASSUMED,                                                              \
     "Not modelled: the corner alone picks a delay, whatever the supply and temperature"},             \
    {"Supplies", BL_ASSUMED,                                                                      \
     "Not modelled: ramps, noise and decoupling. Power is on or off, and a supply that is out "   \
     "of range is only a finding"},                                                               \
    {"Damage and heat", BL_ASSUMED,                                                               \
     "Not modelled: Table 3's limits on ESD, dissipation and junction temperature"}

#define BL_AS116X_EDGE_ARGUMENT                                                           \
    {"edge", BL_OPTION_CHOICE, "rising", "The clock edge that strobes the data",          \
     .choices = bl_as116x_edges}
/* clang-format on */

extern const struct bl_supply bl_as116x_supplies[];
extern const struct bl_lvds_range bl_as116x_clock_range;
extern const char *const bl_as116x_edges[];
extern const struct bl_option bl_as116x_output_arguments[];

/* The sheet gives figures at 20 and 66 MHz. Times between them are linear in the period. */
double bl_as116x_time_at(double hertz, double at_20mhz, double at_66mhz);

/* What AVDD and DVDD draw together, in milliamperes. */
struct bl_as116x_draw {
    double asleep, at_20mhz, at_66mhz;
};

/* From the typical draw and the worst. `hertz` is 0 while the clock is stopped. */
double bl_as116x_gauge(const struct bl_part *part, enum bl_lvds_gauge gauge,
                       const struct bl_as116x_draw draws[2], bool awake, double hertz);

/* During `build`. */
void bl_as116x_check_conditions(struct bl_part *part);

/* During `build`, for TCLK or REFCLK. */
struct bl_reference bl_as116x_add_reference(struct bl_part *part, const char *pin);

struct bl_as116x_clock_checks {
    struct bl_episode missing;
    bl_time lag;     /* of the input, when the clock stops */
    bool ended_lock; /* the PLL was locked when the clock went missing */
    struct bl_episode range;
    struct bl_episode duty;
    struct bl_wave sound; /* a wave that has passed these checks, and need not take them again */
};

/*
 * `locked` is the PLL's state just before `from`. The duty cycle may be from `least_duty` to
 * 1 - `least_duty`.
 */
void bl_as116x_check_clock(struct bl_node *node, struct bl_as116x_clock_checks *checks,
                           const struct bl_input *clock, bool in_use, bool locked,
                           double least_duty, bl_time from, bl_time until);

/* An AS1160's driver, attached if it was not. */
struct bl_as1160 *bl_as1160_driver(struct bl_part *part);

/* Whether a SYNC pin that no LOCKN drives has been high since this AS1160 last got power. */
bool bl_as1160_was_asked_to_sync(const struct bl_part *part);
bool bl_as1161_was_enabled(const struct bl_part *part);

/* The topic of a label on an AS1160's line. It holds a double: the ohms that load the line. */
#define BL_AS116X_LOAD "load on a bus LVDS line"

/* Table 4 gives the swing into this load. */
#define BL_AS116X_RATED_OHMS 28.0

/* The topic of the label on an AS1161's LOCKN. */
#define BL_AS116X_LOCKN "AS1161 LOCKN"

/* The `serial_ends` hooks, and the rates that both give. */
void bl_as1160_serial_ends(double bit_rate, struct bl_serial_ends *ends);
void bl_as1161_serial_ends(double bit_rate, struct bl_serial_ends *ends);
void bl_as116x_describe_rates(struct bl_serial_ends *ends);

void bl_as1160_explain(const struct bl_part *part, const struct bl_port *output,
                       struct bl_why *why);
void bl_as1161_explain(const struct bl_part *part, const struct bl_port *output,
                       struct bl_why *why);

#endif
