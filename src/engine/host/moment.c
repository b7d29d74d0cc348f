/* Looks at any pin at one instant of the slice that is ending. Nothing here runs a node. */
#include <stdio.h>

#include "engine/host/pin_log.h"
#include "engine/host/watch.h"

/* A clock that is toggled edge by edge counts as running for this long after an edge. */
#define SLOWEST_HALF_CYCLE (2 * BL_US)

enum { LONGEST_TEXT = 400 };

bl_time bl_moment_time(const struct bl_moment *moment)
{
    return moment->time;
}

bl_time bl_moment_go_back(struct bl_moment *moment, bl_time delay)
{
    const bl_time moved = moment->is_present ? 0 : BL_MIN(delay, moment->time);
    moment->time -= moved;
    return moved;
}

void *bl_moment_allocate(struct bl_moment *moment, size_t size)
{
    return memset(bl_group_take(moment->group, size), 0, size);
}

static BL_PRINTF(2, 0) const
    char *print(struct bl_moment *moment, const char *format, va_list arguments)
{
    char text[LONGEST_TEXT];
    vsnprintf(text, sizeof text, format, arguments);
    return memcpy(bl_moment_allocate(moment, strlen(text) + 1), text, strlen(text) + 1);
}

const char *bl_moment_print(struct bl_moment *moment, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = print(moment, format, arguments);
    va_end(arguments);
    return text;
}

/* Parts have run up to the present but not through it, so the present shows its last picosecond. */
static bl_time shown_time(const struct bl_moment *moment)
{
    return moment->time - moment->is_present;
}

static const struct bl_span *focus(struct bl_moment *moment, const struct bl_port *port)
{
    struct bl_input *lens = moment->lens;
    const bl_time time = shown_time(moment);
    lens->port = port->signal.port;
    lens->hint = 0;
    bl_input_open(lens, time + 1, BL_LONG_AGO, time + 1);
    bl_time end;
    return bl_input_span(lens, time, &end);
}

/* The receiver that the part's own node last stated for the input. */
static const struct bl_link_receiver *stated_receiver(const struct bl_port *port)
{
    const struct bl_engine_part *part = bl_const_engine_part_of(port->part);
    for (size_t t = 0; t < part->nodes.count; t++) {
        const struct bl_engine_node *node = part->nodes.items[t];
        for (size_t i = 0; i < node->inputs.count; i++) {
            if (node->inputs.items[i]->port == port)
                return &node->inputs.items[i]->receiver;
        }
    }
    return NULL;
}

static struct bl_line line_at(struct bl_moment *moment, const struct bl_port *port,
                              const struct bl_link_receiver *receiver)
{
    struct bl_line line;
    bl_time at = shown_time(moment);
    focus(moment, port);
    bl_input_receives(moment->lens, receiver ? receiver : stated_receiver(port));
    bl_next_line(moment->lens, &at, at + 1, &line);
    return line;
}

const struct bl_reception *bl_moment_reception(struct bl_moment *moment, const struct bl_port *port,
                                               const struct bl_link_receiver *receiver)
{
    return bl_is_lane_input(port) ? line_at(moment, port, receiver).reception : NULL;
}

struct bl_sight bl_moment_look(struct bl_moment *moment, const struct bl_port *port)
{
    const struct bl_span *span = focus(moment, port);
    struct bl_sight sight = {bl_pulled(port, bl_span_level_at(span, shown_time(moment))),
                             bl_span_has_clock(span) && span->level.driven,
                             .is_present = moment->is_present};
    if (span->kind == BL_SPAN_BITS && span->are_pulses)
        return (struct bl_sight){sight.reading, .is_toggled = true, .is_present = sight.is_present};
    if (!sight.is_moving) {
        sight.is_toggled = sight.reading.driven &&
                           moment->time - bl_moment_last_change(moment, port) < SLOWEST_HALF_CYCLE;
        return sight;
    }
    const struct bl_clock *clock = bl_span_has_wave(span) ? &span->wave.rises : &span->edges.clock;
    if (bl_clock_is_lone(clock))
        return sight;
    sight.hertz = bl_clock_hertz(clock);
    if (bl_is_lane_input(port)) {
        const struct bl_line line = line_at(moment, port, NULL);
        sight.hertz = bl_line_hertz(&line);
        sight.swing_v = line.electrical.swing_v;
    }
    return sight;
}

static const struct bl_span *source_span(const struct bl_moment *moment,
                                         const struct bl_source *source)
{
    bl_spell_out(source->signal);
    const struct bl_track *track = &source->signal->track;
    return &track->spans.items[bl_track_search(track, shown_time(moment) - source->delay)];
}

bl_time bl_moment_last_change(const struct bl_moment *moment, const struct bl_port *port)
{
    bl_time latest = BL_LONG_AGO;
    for (size_t i = 0; i < port->sources.count; i++) {
        const struct bl_source *source = &port->sources.items[i];
        if (!source->covers || bl_span_has_items(source_span(moment, source)))
            continue;
        const bl_time began =
            bl_track_began(&source->signal->track, shown_time(moment) - source->delay);
        latest = BL_MAX(latest, began == BL_LONG_AGO ? began : began + source->delay);
    }
    return latest;
}

size_t bl_port_feed_count(const struct bl_port *port)
{
    return port->sources.count;
}

struct bl_feed bl_moment_feed(const struct bl_moment *moment, const struct bl_port *port,
                              size_t index, uint32_t bits)
{
    const struct bl_source *source = &port->sources.items[index];
    struct bl_feed feed = {
        .output = source->signal->driver ? source->signal->port : NULL,
        .delay = source->delay,
        .reaches = source->covers & bits,
        .drives = bl_source_map(source, source_span(moment, source)->level.driven) & bits,
        .inverts = (source->inverts & bits) != 0};
    uint32_t previous = 0;
    for (uint32_t bit = 0; bit < source->signal->port->width; bit++) {
        const uint32_t arrives = bl_source_map(source, UINT32_C(1) << bit) & bits;
        if (!arrives)
            continue;
        feed.output_bits |= UINT32_C(1) << bit;
        feed.shuffles |= arrives < previous;
        previous = arrives;
    }
    return feed;
}

bool bl_part_is_powered(const struct bl_part *part)
{
    const struct bl_engine_part *inner = bl_const_engine_part_of(part);
    return inner->nodes.count == 0 || inner->nodes.items[0]->base.powered;
}

struct bl_why {
    struct bl_moment *moment;
    struct bl_account account;
    struct bl_stated_need **next_need;
    struct bl_stated_blame **next_blame;
    const struct bl_part *part; /* that is being asked */
};

/*
 * A pin that feedback or glue moves may never stop changing, and would then pass for a setting
 * that is always new. So only the host's pins count, and those of parts that have no inputs.
 */
static bool is_a_setting(const struct bl_port *port)
{
    if (port->def->direction == BL_OUT)
        return port->def->kind == BL_PIN_INTERNAL && !port->def->status && !port->is_counter;
    for (size_t i = 0; i < port->sources.count; i++) {
        const struct bl_engine_node *driver = port->sources.items[i].signal->driver;
        if (driver && driver->inputs.count)
            return false;
    }
    return !bl_is_lane(port);
}

const struct bl_part *bl_why_part(const struct bl_why *why)
{
    return why->part;
}

struct bl_sight bl_look(struct bl_why *why, const struct bl_port *port)
{
    const bl_time changed = bl_moment_last_change(why->moment, port);
    if (changed > why->account.set_at && is_a_setting(port)) {
        why->account.setting = port;
        why->account.set_at = changed;
    }
    return bl_moment_look(why->moment, port);
}

void bl_needs(struct bl_why *why, struct bl_need need)
{
    struct bl_stated_need *stated = bl_moment_allocate(why->moment, sizeof *stated);
    if (need.receiver)
        need.receiver = memcpy(bl_moment_allocate(why->moment, sizeof *need.receiver),
                               need.receiver, sizeof *need.receiver);
    stated->need = need;
    *why->next_need = stated;
    why->next_need = &stated->next;
}

void bl_blame(struct bl_why *why, enum bl_cause cause, const struct bl_port *pin,
              const char *format, ...)
{
    struct bl_stated_blame *stated = bl_moment_allocate(why->moment, sizeof *stated);
    va_list arguments;
    va_start(arguments, format);
    *stated = (struct bl_stated_blame){cause, pin, print(why->moment, format, arguments)};
    va_end(arguments);
    *why->next_blame = stated;
    why->next_blame = &stated->next;
}

/* For a part that has no hook. One that is given nothing, such as a clock, is a sender. */
static void guess_needs(struct bl_why *why, const struct bl_engine_node *driver)
{
    why->account.is_guessed = true;
    for (size_t i = 0; i < driver->inputs.count; i++) {
        const struct bl_port *port = driver->inputs.items[i]->port;
        if (port->sources.count)
            bl_needs(why, (struct bl_need){BL_NEED_DATA, port});
    }
    if (!why->account.needs)
        bl_needs(why, (struct bl_need){BL_NEED_NOTHING});
}

struct bl_account bl_moment_ask(struct bl_moment *moment, const struct bl_port *output)
{
    struct bl_why why = {
        moment, {.set_at = BL_LONG_AGO}, &why.account.needs, &why.account.blames, output->part};
    if (output->part->type->explain)
        output->part->type->explain(output->part, output, &why);
    if (!why.account.needs && !why.account.blames && output->signal.driver)
        guess_needs(&why, output->signal.driver);
    return why.account;
}
