/* Sets what arrives on a DC-coupled pair against its pin's ratings and common-mode range. */
#include <math.h>

#include "kit/measure.h"
#include "rules/level_checks.h"

enum breach { NONE, OVER_RATING, UNDER_RATING, COMMON_MODE, OVER_RANGE };

struct pair {
    const struct bl_stated_pin *pin;
    bool is_powered;
    enum breach breach; /* at the end of the last slice */
};

/* Each leg moves a quarter of the differential swing each way. */
static double leg_volts(const struct bl_electrical *sent, double direction)
{
    return sent->common_mode_v + direction * sent->swing_v / 4;
}

static double highest_rating(const struct pair *pair)
{
    return pair->is_powered ? pair->pin->limits.rating_high : pair->pin->limits.unpowered_high;
}

static enum breach breach_of(const struct pair *pair, const struct bl_electrical *sent)
{
    const struct bl_pin_limits *limits = &pair->pin->limits;
    if (sent->common_mode_v == 0)
        return NONE;
    if (bl_volts_exceed(leg_volts(sent, 1), highest_rating(pair)))
        return OVER_RATING;
    if (bl_volts_exceed(limits->rating_low, leg_volts(sent, -1)))
        return UNDER_RATING;
    if (!pair->is_powered)
        return NONE;
    if (bl_volts_exceed(limits->input_low, sent->common_mode_v) ||
        bl_volts_exceed(sent->common_mode_v, limits->input_high))
        return COMMON_MODE;
    return bl_volts_exceed(leg_volts(sent, 1), limits->input_most) ? OVER_RANGE : NONE;
}

static bool is_sound(const void *pair, const struct bl_electrical *sent)
{
    return breach_of(pair, sent) == NONE;
}

static void raise_breach(const struct pair *pair, const struct bl_line *line)
{
    const struct bl_port *port = pair->pin->port;
    const struct bl_pin_limits *limits = &pair->pin->limits;
    const struct bl_electrical *sent = &line->electrical;
    switch (pair->breach) {
    case OVER_RATING:
        bl_raise_at_pin(port, BL_ABSOLUTE_MAXIMUM, line->from,
                        "%s is DC-coupled and reaches %s, but more than %s can damage it%s. Use "
                        "`coupling: ac`%s.",
                        bl_port_name(port), bl_show_volts(leg_volts(sent, 1)).text,
                        bl_show_volts(highest_rating(pair)).text,
                        pair->is_powered ? ", in use or not" : " while its chip has no power",
                        pair->is_powered ? "" : ", or turn its driver off first");
        break;
    case UNDER_RATING:
        bl_raise_at_pin(port, BL_ABSOLUTE_MAXIMUM, line->from,
                        "%s is DC-coupled and falls to %s, but less than %s can damage it, in use "
                        "or not. Use `coupling: ac`.",
                        bl_port_name(port), bl_show_volts(leg_volts(sent, -1)).text,
                        bl_show_volts(limits->rating_low).text);
        break;
    case COMMON_MODE:
        bl_raise_at_pin(port, BL_WRONG_COUPLING, line->from,
                        "%s is DC-coupled to a common mode of %s, but takes %s to %s. Use "
                        "`coupling: ac`, with a bias in that range.",
                        bl_port_name(port), bl_show_volts(sent->common_mode_v).text,
                        bl_show_volts(fmax(limits->input_low, 0)).text,
                        bl_show_volts(fmin(limits->input_high, limits->input_most)).text);
        break;
    case OVER_RANGE:
        bl_raise_at_pin(port, BL_WRONG_COUPLING, line->from,
                        "%s is DC-coupled and reaches %s, but works only up to %s. Use `coupling: "
                        "ac`, with a bias in its range.",
                        bl_port_name(port), bl_show_volts(leg_volts(sent, 1)).text,
                        bl_show_volts(limits->input_most).text);
        break;
    case NONE:
        break;
    }
}

static void check_slice(void *context, struct bl_moment *moment, bl_time until)
{
    struct pair *pair = context;
    const struct bl_port *port = pair->pin->port;
    pair->is_powered = bl_part_is_powered(bl_port_part(port));
    /* A sound pair need not be read at all. */
    if (pair->breach == NONE && bl_pair_always(port, is_sound, pair))
        return;
    struct bl_input *in = bl_moment_open(moment, port, until);
    struct bl_line line;
    for (bl_time at = bl_moment_time(moment); bl_next_line(in, &at, until, &line);) {
        const enum breach before = pair->breach;
        pair->breach = line.state == BL_LINE_SILENT ? NONE : breach_of(pair, &line.electrical);
        if (pair->breach != before)
            raise_breach(pair, &line);
    }
}

void bl_watch_pair(struct bl_levels *levels, const struct bl_stated_pin *pin)
{
    static const struct bl_level_check_type type = {check_slice};
    if (bl_port_shifted_bits(pin->port))
        return;
    struct pair *pair = bl_levels_add_check(levels, pin->port, &type, sizeof *pair);
    if (bl_port_wiring(pin->port)->coupling == BL_COUPLING_DC &&
        (pin->limits.input_most > 0 || pin->limits.input_high > 0))
        bl_cover_id(bl_port_part(pin->port), BL_WRONG_COUPLING);
    pair->pin = pin;
}
