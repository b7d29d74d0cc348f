/*
 * Finds logic pins that are driven high while their part has no power.
 *
 * A driver that states its levels has a rail of its own, so it is reported at once. One that does
 * not may be on the chip's own card. If the power is only cycled, that driver is taken to be cycled
 * with it, and gets a note. It is reported if the chip has had no power yet, or is left with none.
 */
#include "rules/level_checks.h"

/* No logic family's high level is this low, so a rating under it is passed by any driver. */
#define LOWEST_HIGH_V 0.8

struct exposed_pin {
    const struct bl_stated_pin *pin;
    uint32_t tied;                /* bits that have been high ever since the power went */
    bl_time driven_at;            /* BL_NEVER until it is, in this outage */
    const struct bl_port *driver; /* NULL for the host */
    bool is_reported;
};

struct watched_part {
    struct bl_part *part;
    bl_time off_since; /* BL_NEVER while it has power */
    size_t count;
    struct exposed_pin pins[];
};

static const char *driver_name(const struct exposed_pin *exposed)
{
    return exposed->driver ? bl_port_name(exposed->driver) : "The host";
}

static void report(struct exposed_pin *exposed)
{
    const struct bl_port *port = exposed->pin->port;
    char fix[120] = "Keep it low until the chip has power";
    if (exposed->driver)
        snprintf(fix, sizeof fix, "Cut the power of %s too, stop it first",
                 bl_port_part(exposed->driver)->name);
    bl_raise_at_pin(port, BL_ABSOLUTE_MAXIMUM, exposed->driven_at,
                    "%s drives %s high while %s has no power, when more than %s can damage the "
                    "pin. %s, or fit a buffer (`shifter: true` on the wire).",
                    driver_name(exposed), bl_port_name(port), bl_port_part(port)->name,
                    bl_show_volts(exposed->pin->limits.unpowered_high).text, fix);
    exposed->is_reported = true;
}

/* Whether it is known to have a rail of its own. */
static bool states_levels(const struct bl_port *driver)
{
    return driver && bl_pin_limits(driver).supply_name;
}

/* Straps, and the levels that the host was holding, are taken to fall with the chip's rail. */
static bool find_driver(struct exposed_pin *exposed, const struct bl_moment *moment, uint32_t high)
{
    const struct bl_port *port = exposed->pin->port;
    bool found = false;
    for (size_t i = 0; i < bl_port_feed_count(port); i++) {
        const struct bl_feed feed = bl_moment_feed(moment, port, i, high);
        const bool counts =
            feed.output ? feed.drives && feed.output_bits & ~bl_port_shifted_bits(feed.output)
                        : feed.drives & ~exposed->tied;
        if (counts && (!found || states_levels(feed.output)))
            exposed->driver = feed.output;
        found |= counts;
    }
    return found;
}

static void follow_pin(struct exposed_pin *exposed, struct bl_moment *moment, bl_time from,
                       bl_time until)
{
    const struct bl_port *port = exposed->pin->port;
    bl_moment_move(moment, from);
    struct bl_input *in = bl_moment_open(moment, port, until);
    for (bl_time time = from; time < until; time = bl_next_change(in, time + 1, until)) {
        const struct bl_reading level = bl_read_at(in, time);
        const uint32_t high = level.value & level.driven & ~level.mid & ~bl_port_shifted_bits(port);
        exposed->tied &= high;
        bl_moment_move(moment, time);
        if (high && find_driver(exposed, moment, high)) {
            exposed->driven_at = time;
            return;
        }
    }
}

static bool is_pending(const struct exposed_pin *exposed)
{
    return exposed->driven_at != BL_NEVER && !exposed->is_reported;
}

static void end_outage(struct watched_part *watched)
{
    const struct exposed_pin *first = NULL;
    for (const struct exposed_pin *pin = watched->pins; pin < watched->pins + watched->count;
         pin++) {
        if (is_pending(pin) && (!first || pin->driven_at < first->driven_at))
            first = pin;
    }
    if (first)
        bl_part_note(watched->part, first->driven_at,
                     "%s drove %s while the chip had no power, which is safe only if the two are "
                     "on one rail",
                     driver_name(first), bl_port_name(first->pin->port));
    watched->off_since = BL_NEVER;
}

static void check_slice(void *context, struct bl_moment *moment, bl_time until)
{
    struct watched_part *watched = context;
    if (bl_part_is_powered(watched->part)) {
        if (watched->off_since != BL_NEVER)
            end_outage(watched);
        return;
    }
    const bl_time from = bl_moment_time(moment);
    const bool begins = watched->off_since == BL_NEVER;
    watched->off_since = BL_MIN(watched->off_since, from);
    for (struct exposed_pin *pin = watched->pins; pin < watched->pins + watched->count; pin++) {
        if (begins)
            *pin = (struct exposed_pin){pin->pin, .tied = UINT32_MAX, .driven_at = BL_NEVER};
        if (pin->driven_at != BL_NEVER || !bl_port_feed_count(pin->pin->port))
            continue;
        follow_pin(pin, moment, from, until);
        if (is_pending(pin) && (watched->off_since == 0 || states_levels(pin->driver)))
            report(pin);
    }
}

static void finish(void *state)
{
    struct watched_part *watched = state;
    if (watched->off_since == BL_NEVER)
        return;
    if (bl_part_is_powered(watched->part)) {
        end_outage(watched);
        return;
    }
    for (struct exposed_pin *pin = watched->pins; pin < watched->pins + watched->count; pin++) {
        if (is_pending(pin))
            report(pin);
    }
}

static bool is_exposed(const struct bl_stated_pin *pin)
{
    return !bl_is_lane(pin->port) && pin->limits.unpowered_high < LOWEST_HIGH_V;
}

void bl_watch_unpowered(struct bl_levels *levels, const struct bl_stated_pins *pins)
{
    static const struct bl_level_check_type type = {check_slice, finish};
    size_t count = 0;
    for (size_t i = 0; i < pins->count; i++)
        count += is_exposed(&pins->items[i]);
    if (!count)
        return;
    struct bl_port *any = pins->items[0].port;
    struct watched_part *watched =
        bl_levels_add_check(levels, any, &type, sizeof *watched + count * sizeof *watched->pins);
    watched->part = bl_port_part(any);
    watched->off_since = BL_NEVER;
    for (size_t i = 0; i < pins->count; i++) {
        if (is_exposed(&pins->items[i]))
            watched->pins[watched->count++].pin = &pins->items[i];
    }
}
