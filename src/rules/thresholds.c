/* Sets each logic output's levels against the thresholds and ratings of the pins that it drives. */
#include <math.h>
#include <string.h>

#include "base/append.h"
#include "kit/measure.h"
#include "rules/level_checks.h"

/* No more are counted, so that a very wide net does not slow the loading of a board. */
enum { MOST_LOADS = 64 };

struct mismatch {
    const struct bl_port *input;
    const struct bl_port *output;
    uint32_t output_bits;
    double amps;
    const char *id; /* NULL if there is none, or once it has been raised */
    char message[400];
};

static bool is_shifted(struct bl_pin bit)
{
    return bl_port_shifted_bits(bit.port) >> bit.shift & 1;
}

/* What the other pins on an output's net draw from it. */
static double load_amps(struct bl_pin output)
{
    double amps = 0;
    struct bl_pin bit = bl_net_next(output);
    for (uint32_t i = 0; i < MOST_LOADS && bit.port != output.port; i++, bit = bl_net_next(bit))
        amps += is_shifted(bit) ? 0 : bl_pin_limits(bit.port).input_amps;
    return amps;
}

static void describe(struct mismatch *found, const char *id, const struct bl_pin_limits *driver,
                     const char *level, double volts, const char *demand, double limit)
{
    /* The load is worth a word only if it has moved the level. */
    const bool is_loaded = fabs(volts - (strcmp(level, "high") == 0 ? driver->supply : 0)) > 0.1;
    char *text = found->message;
    const size_t size = sizeof found->message;
    found->id = id;
    bl_append(text, size, "%s drives %s at %s", bl_port_name(found->output), level,
              bl_show_volts(fmin(fmax(volts, 0), driver->supply)).text);
    if (is_loaded)
        bl_append(text, size, " under the %s that its net draws", bl_show(found->amps, "A").text);
    bl_append(text, size,
              ", but %s %s %s. %s %s of %s, which is %s, or fit a level shifter (`shifter: true` "
              "on the wire).",
              bl_port_name(found->input), demand, bl_show_volts(limit).text,
              is_loaded ? "Give it fewer inputs, change" : "Change", driver->supply_name,
              bl_port_part(found->output)->name, bl_show_volts(driver->supply).text);
}

static struct mismatch compare(const struct bl_stated_pin *input, struct bl_pin output)
{
    struct mismatch found = {input->port, output.port, UINT32_C(1) << output.shift};
    const struct bl_pin_def *def = bl_port_def(output.port);
    if (output.port == input->port || bl_is_lane(output.port) || is_shifted(output))
        return found;
    const struct bl_pin_limits driver = bl_pin_limits(output.port), *limits = &input->limits;
    if (!driver.supply_name)
        return found;
    /* An open drain's high level comes from a pull, which is taken to suit. */
    const double peak = def->open_drain ? NAN : driver.supply;
    found.amps = driver.high_ohms + driver.low_ohms > 0 ? load_amps(output) : 0;
    const double high = peak - found.amps * driver.high_ohms, low = found.amps * driver.low_ohms;
    const bool has_thresholds =
        !bl_is_lane(input->port) && bl_port_def(input->port)->direction != BL_TRISTATE;
    if (has_thresholds)
        bl_cover_id(bl_port_part(input->port), BL_LOGIC_LEVEL);
    if (bl_volts_exceed(peak, limits->rating_high))
        describe(&found, BL_ABSOLUTE_MAXIMUM, &driver, "high", peak, "can be damaged above",
                 limits->rating_high);
    else if (has_thresholds && bl_volts_exceed(peak, limits->input_most))
        describe(&found, BL_LOGIC_LEVEL, &driver, "high", peak, "takes at most",
                 limits->input_most);
    else if (has_thresholds && bl_volts_exceed(limits->input_high, high))
        describe(&found, BL_LOGIC_LEVEL, &driver, "high", high, "needs at least",
                 limits->input_high);
    else if (has_thresholds && bl_volts_exceed(low, limits->input_low))
        describe(&found, BL_LOGIC_LEVEL, &driver, "low", low, "needs at most", limits->input_low);
    return found;
}

static void raise_once_driven(void *context, struct bl_moment *moment, bl_time until)
{
    struct mismatch *found = context;
    const bl_time time = found->id ? bl_output_first_drives(found->output, found->output_bits,
                                                            bl_moment_time(moment), until)
                                   : BL_NEVER;
    if (time == BL_NEVER)
        return;
    bl_raise_at_pin(found->input, found->id, time, "%s", found->message);
    found->id = NULL;
}

/* The input's bits share nets with these bits of the output. */
static uint32_t bits_reaching(struct bl_port *input, const struct bl_port *output,
                              uint32_t *reached)
{
    uint32_t bits = 0;
    for (uint32_t i = 0; i < bl_port_width(input); i++) {
        const struct bl_pin own = {input, i, 1};
        for (struct bl_pin bit = bl_net_first_driver(own); bit.port;
             bit = bl_net_next_driver(bit)) {
            if (bit.port != output || is_shifted(bit) || is_shifted(own))
                continue;
            bits |= UINT32_C(1) << bit.shift;
            *reached |= UINT32_C(1) << i;
        }
    }
    return bits;
}

/*
 * A pin gets one finding for its outputs. A two-way pin may only ever listen, so it is judged as a
 * driver when it first drives.
 */
void bl_check_thresholds(struct bl_levels *levels, const struct bl_stated_pin *pin)
{
    static const struct bl_level_check_type when_driven = {raise_once_driven};
    uint32_t done = 0;
    for (uint32_t i = 0; i < bl_port_width(pin->port); i++) {
        const struct bl_pin own = {pin->port, i, 1};
        if (is_shifted(own) || done >> i & 1)
            continue;
        for (struct bl_pin bit = bl_net_first_driver(own); bit.port;
             bit = bl_net_next_driver(bit)) {
            struct mismatch found = compare(pin, bit);
            if (!found.id)
                continue;
            if (bl_port_def(bit.port)->direction != BL_INOUT) {
                bl_raise_at_pin(pin->port, found.id, 0, "%s", found.message);
                return;
            }
            found.output_bits = bits_reaching(pin->port, bit.port, &done);
            *(struct mismatch *)bl_levels_add_check(levels, pin->port, &when_driven, sizeof found) =
                found;
        }
    }
}
