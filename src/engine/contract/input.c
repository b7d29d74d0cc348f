/* Opening inputs, and reading their levels and edges. */
#include "base/stepper.h"
#include "engine/core/engine.h"
#include "engine/host/pin_log.h"
#include "engine/wiring/ahead.h"
#include "engine/wiring/gated.h"
#include "kit/checks.h"

struct bl_input *bl_input_new(struct bl_port *port, struct bl_engine_node *node, enum bl_role role)
{
    struct bl_sim *sim = port->part->sim;
    struct bl_input *in = bl_sim_allocate(sim, sizeof *in);
    *in = (struct bl_input){.port = port, .node = node, .role = role, .group = &sim->common};
    BL_MUST_PUSH(&sim->trap, sim->inputs, in);
    port->signal.heard = true;
    port->node_readers += node != NULL;
    if (port->host)
        bl_spell_out(port->host);
    bl_input_join_wire(in);
    return in;
}

/* Runs the drivers to `needed`, and makes [from - 1, until) readable. */
void bl_input_open(struct bl_input *in, bl_time from, bl_time needed, bl_time until)
{
    const struct bl_port *port = in->port;
    if (port->direct && bl_override_is_idle(port->direct_override, from - 1)) {
        bl_input_need(in, port->direct, needed);
        bl_spell_out(port->direct);
        in->track = &port->direct->track;
        if (!port->direct->gated_until || port->direct->gated_until < from ||
            (in->node && port->takes_pulses))
            return;
    }
    bl_input_resolve(in, from, needed, until);
    in->track = &in->resolved;
}

static inline struct bl_reading read_span(const struct bl_input *in, const struct bl_span *span,
                                          bl_time time)
{
    return bl_pulled(in->port,
                     span->kind == BL_SPAN_LEVEL ? span->level : bl_span_level_at(span, time));
}

struct bl_reading bl_read_at(struct bl_input *in, bl_time time)
{
    bl_time end;
    return read_span(in, bl_input_span(in, time, &end), time);
}

bool bl_is_one_level(struct bl_input *in, bl_time from, bl_time until, bool *is_high)
{
    bl_time end;
    const struct bl_span *span = bl_input_span(in, from, &end);
    *is_high = bl_pulled(in->port, span->level).value;
    return span->kind == BL_SPAN_LEVEL && end >= until && !in->windows;
}

bool bl_is_one_wave(struct bl_input *in, bl_time from, bl_time until, const struct bl_wave *wave)
{
    bl_time end;
    const struct bl_span *span = bl_input_span(in, from - 1, &end);
    return span->kind == BL_SPAN_WAVE && end >= until && bl_wave_is_copy(&span->wave, wave);
}

bl_time bl_next_change(struct bl_input *in, bl_time from, bl_time until)
{
    for (bl_time time = from - 1; time + 1 < until;) {
        bl_time end;
        const struct bl_span *span = bl_input_span(in, time, &end);
        const bl_time change = bl_span_next_change(span, time, BL_MIN(end, until));
        if (change < end || end >= until)
            return BL_MIN(change, until);
        if (!bl_levels_equal(bl_span_level_at(span, end - 1), bl_span_level_at(span + 1, end)))
            return end;
        time = end;
    }
    return until;
}

/* Lists the changes that follow the one in changes[-1], if the clock's span is an even run of them.
 */
static size_t list_even_changes(const struct bl_input *in, bl_time until,
                                struct bl_new_level *changes, size_t room)
{
    const struct bl_span *span = &in->track->spans.items[in->hint];
    struct bl_wave wave;
    if (span->kind == BL_SPAN_WAVE)
        wave = span->wave;
    if (!room || (span->kind != BL_SPAN_WAVE && !bl_layers_make_a_wave(span, &wave)))
        return 0;
    until = BL_MIN(until, bl_track_end(in->track, in->hint));
    const struct bl_new_level last = changes[-1];
    const bool is_high = last.reading.value;
    const struct bl_reading other = bl_pulled(in->port, (struct bl_level){!is_high, 1, 0});
    struct bl_stepper next = bl_stepper_after(is_high ? &wave.falls : &wave.rises, last.time);
    struct bl_stepper back = bl_stepper_after(is_high ? &wave.rises : &wave.falls, last.time);
    size_t count = 0;
    for (; count + 2 <= room && back.time < until; count += 2) {
        changes[count] = (struct bl_new_level){next.time, other};
        changes[count + 1] = (struct bl_new_level){back.time, last.reading};
        bl_stepper_step(&next);
        bl_stepper_step(&back);
    }
    return count;
}

size_t bl_next_changes(struct bl_input *in, bl_time *cursor, bl_time until,
                       struct bl_new_level *changes, size_t room)
{
    size_t count = 0;
    while (count < room && (*cursor = bl_next_change(in, *cursor, until)) < until) {
        changes[count++] = (struct bl_new_level){*cursor, bl_read_at(in, *cursor)};
        count += list_even_changes(in, until, changes + count, room - count);
        /* A pin that is toggled by hand is one level after another. */
        const struct bl_span *span = &in->track->spans.items[in->hint];
        const struct bl_span *last = &in->track->spans.items[in->track->spans.count - 1];
        for (; count < room && span < last && span[0].kind == BL_SPAN_LEVEL &&
               span[1].kind == BL_SPAN_LEVEL && span[1].start < until &&
               !bl_levels_equal(span[0].level, span[1].level);
             span++)
            changes[count++] =
                (struct bl_new_level){span[1].start, bl_pulled(in->port, span[1].level)};
        in->hint = (size_t)(span - in->track->spans.items);
        *cursor = changes[count - 1].time + 1;
    }
    return count;
}

static bool takes_jittered_wave(const struct bl_input *in, const struct bl_span *span)
{
    return span->kind == BL_SPAN_JITTERED && in->takes_jitter &&
           (!in->least_pulse || bl_wave_shortest_pulse(&span->wave) >
                                    in->least_pulse + 2 * bl_draws_bound(span->draws));
}

/* Takes the input's state at `time`, and finds the next moment at which a run must be cut. */
static void settle(struct bl_input *in, bl_time time, bl_time until)
{
    bl_time end;
    const struct bl_span *span = bl_input_span(in, time, &end);
    struct bl_span part;
    if (bl_span_is_gated(span) && (!in->finds_edges || bl_gated_is_open(span, time))) {
        part = bl_gated_part(span, time, &end);
        span = &part;
    }
    const bool is_direct = in->track != &in->resolved && !in->port->direct_override;
    in->steady = end == BL_NEVER && is_direct ? in->port->direct : NULL;
    in->steady_version = in->steady ? in->steady->version : 0;
    in->steady_since = span->start;
    in->has_wave =
        in->role == BL_REFERENCE && (span->kind == BL_SPAN_WAVE || takes_jittered_wave(in, span));
    if (in->has_wave) {
        in->draws = bl_span_draws(span);
        in->wave = span->wave;
        in->reading = (struct bl_reading){.driven = 1};
        in->next_cut = end;
    } else if (span->kind == BL_SPAN_LEVEL) {
        in->reading = bl_pulled(in->port, span->level);
        in->next_cut = end;
    } else {
        in->reading = bl_pulled(in->port, bl_span_level_at(span, time));
        const bl_time change =
            in->finds_edges ? end : bl_span_next_change(span, time, BL_MIN(end, until));
        in->next_cut = BL_MIN(change, end);
        in->steady = NULL;
        in->steady_since = time;
    }
}

void bl_control_begin(struct bl_input *in, bl_time from, bl_time until)
{
    /* Most controls are straps and settings, which do nothing from one run to the next. */
    if (in->steady && in->steady->version == in->steady_version && in->steady_since < from) {
        in->before = in->reading;
        if (!in->steady->driver || in->steady->driver->done >= until)
            return;
        bl_input_need(in, in->steady, until);
        if (in->steady->version == in->steady_version)
            return;
    }
    bl_input_open(in, from, until, until);
    const bool first_run = from == in->node->base.powered_at;
    settle(in, first_run ? from : from - 1, until);
    in->before = in->reading;
    if (in->next_cut == from || bl_span_has_data(&in->track->spans.items[in->hint]))
        settle(in, from, until);
}

void bl_control_advance(struct bl_input *in, bl_time until)
{
    settle(in, in->next_cut, until);
}

__attribute__((cold, noinline)) static const struct bl_reading *
refuse_steady_level(const struct bl_input *in)
{
    bl_misuse(in->node->base.part,
              "asks for the steady level of %s, which it reads as BL_DATA; read it as "
              "BL_CONTROL, or use bl_read_at()",
              in->port->name);
    return &in->reading;
}

const struct bl_reading *bl_reading(const struct bl_input *in)
{
    return in->role == BL_DATA ? refuse_steady_level(in) : &in->reading;
}

const struct bl_reading *bl_reading_before(const struct bl_input *in)
{
    return in->role == BL_DATA ? refuse_steady_level(in) : &in->before;
}

uint32_t bl_changed_controls(const struct bl_node *node)
{
    const struct bl_engine_node *inner = bl_const_engine_node_of(node);
    uint32_t changed = 0;
    for (size_t i = inner->controls.count; i-- > 0;) {
        const struct bl_input *in = inner->controls.items[i];
        changed = changed << 1 | (in->steady_since >= inner->done);
    }
    return changed;
}

const struct bl_wave *bl_wave(const struct bl_input *in)
{
    if (in->has_wave)
        return &in->wave;
    if (in->role != BL_REFERENCE)
        bl_misuse(in->node->base.part,
                  "asks for the wave on %s, which it does not read as BL_REFERENCE",
                  in->port->name);
    return NULL;
}

const struct bl_port *bl_input_port(const struct bl_input *in)
{
    return in->port;
}

/* The clock's present span must be the one that holds `time`. */
static bool is_wanted_edge(const struct bl_input *in, enum bl_edge edge, bl_time time)
{
    /* Power-up into a high level is not an edge. */
    if (in->node && time == in->node->base.powered_at)
        return false;
    const struct bl_span *span = &in->track->spans.items[in->hint];
    const uint32_t after = read_span(in, span, time).value & 1;
    if (edge != BL_BOTH_EDGES && after != (edge == BL_RISING))
        return false;
    return after != (read_span(in, span - (in->hint && span->start == time), time - 1).value & 1);
}

static bool give_lone_edge(bl_time time, bl_time *cursor, struct bl_edges *edges)
{
    *edges = (struct bl_edges){bl_clock_lone(time), 0, 1};
    *cursor = time + 1;
    return true;
}

bool bl_next_edges(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                   struct bl_edges *edges)
{
    clock->is_clock = true;
    while (*cursor < until) {
        const bl_time time = *cursor;
        bl_time end;
        const struct bl_span *span = bl_input_span(clock, time, &end);
        end = BL_MIN(end, until);
        struct bl_span part;
        if (bl_span_is_gated(span)) {
            part = bl_gated_part(span, time, &end);
            span = &part;
        }
        struct bl_clock even;
        const bool in_blocks =
            span->kind == BL_SPAN_WAVE && bl_wave_edges(&span->wave, edge, &even);

        /* Where a span begins, the levels on its two sides decide whether there is an edge. */
        bl_time from = time;
        if (span->start == time) {
            if (!is_wanted_edge(clock, edge, time))
                from++;
            else if (!in_blocks || bl_clock_edge_from(&even, time) != time)
                return give_lone_edge(time, cursor, edges);
        }
        if (in_blocks) {
            *edges = bl_clock_between(&even, from, end);
            *cursor = end;
            if (edges->count)
                return true;
            continue;
        }
        const bl_time change =
            span->kind == BL_SPAN_LEVEL ? end : bl_span_next_change(span, from - 1, end);
        if (change < end && is_wanted_edge(clock, edge, change))
            return give_lone_edge(change, cursor, edges);
        *cursor = change < end ? change + 1 : end;
    }
    return false;
}
