#include "engine/core/engine.h"
#include "kit/replay.h"

void bl_signal_init(struct bl_signal *signal, struct bl_port *port)
{
    struct bl_sim *sim = port->part->sim;
    *signal = (struct bl_signal){
        .port = port, .group = &sim->common, .mask = (uint32_t)bl_low_mask(port->width)};
    BL_MUST_PUSH(&sim->trap, signal->track.spans, (struct bl_span){.start = BL_LONG_AGO});
}

/* Readers may already have seen what the output did before its driver's present run. */
void bl_signal_refuse_the_past(const struct bl_signal *signal, bl_time time)
{
    bl_misuse(
        signal->port->part,
        "drives %s for %s, which is %s in the past; a run may drive nothing before its `from`",
        signal->port->name, bl_show_time(time).text,
        bl_show_time(signal->driver->done - time).text);
}

void bl_signal_write(struct bl_signal *signal, const struct bl_span *span)
{
    const bool is_in_loop = signal->driver && signal->driver->loop;
    if (is_in_loop && !bl_loop_admits_write(signal))
        return;
    struct bl_span *spans = signal->track.spans.items;
    const size_t count = signal->track.spans.count;
    size_t kept = count;
    while (kept > 1 && spans[kept - 1].start >= span->start)
        kept--;

    /*
     * Loops use the time since the last change to spot an oscillation. A span of words or bits is
     * trimmed at the end of each slice, so its start is not the time of a real change.
     */
    const bl_time last_start =
        bl_span_has_data(&spans[kept - 1]) ? BL_LONG_AGO : spans[kept - 1].start;
    bl_time changed_at = span->start;
    if (bl_span_repeats(&spans[kept - 1], span)) {
        if (kept == count)
            return;
        changed_at = spans[kept].start;
        signal->track.spans.count = kept;
    } else if (kept + 1 == count && spans[kept].start == span->start &&
               bl_span_repeats(&spans[kept], span)) {
        return;
    } else if (signal->driver && bl_span_has_items(span) &&
               bl_signal_joins_items(signal, &spans[kept - 1], span)) {
        signal->track.spans.count = kept;
    } else {
        signal->track.spans.count = kept;
        BL_MUST_PUSH(bl_trap_of(signal->group), signal->track.spans, *span);
        /* Items that are only passed on still belong to the signal that they came from. */
        if (bl_span_has_items(span))
            signal->track.spans.items[kept].room = 0;
    }
    signal->version++;
    if (signal->driver && changed_at < signal->driver->done && signal->driver->running)
        bl_signal_refuse_the_past(signal, changed_at);
    if (is_in_loop)
        bl_loop_notice_write(signal, changed_at, span->start - last_start);
}

bool bl_is_heard(const struct bl_signal *out)
{
    return out->heard || out->port->wired;
}

/* The host toggles pins millions of times a second, and like most parts it only ever appends. */
static bool can_append_level(const struct bl_signal *out, bl_time time)
{
    const struct bl_track *track = &out->track;
    return track->spans.items[track->spans.count - 1].start < time &&
           track->spans.count < track->spans.room && (!out->driver || time >= out->driver->done);
}

void bl_drive_level(struct bl_signal *out, bl_time time, struct bl_level level)
{
    level.driven &= out->mask;
    level.mid &= level.driven;
    level.value &= level.driven & ~level.mid;

    /* Most calls only repeat the level, and need no span to find that out. */
    struct bl_span *last = &out->track.spans.items[out->track.spans.count - 1];
    if (last->kind == BL_SPAN_LEVEL && last->start <= time && bl_levels_equal(last->level, level))
        return;
    if (!can_append_level(out, time)) {
        struct bl_span span;
        bl_span_begin(&span, time, BL_SPAN_LEVEL, level);
        bl_signal_write(out, &span);
        return;
    }
    const bool is_in_loop = out->driver && out->driver->loop;
    if (is_in_loop && !bl_loop_admits_write(out))
        return;
    bl_span_begin(last + 1, time, BL_SPAN_LEVEL, level);
    out->track.spans.count++;
    out->version++;
    if (is_in_loop)
        bl_loop_notice_write(out, time,
                             time - (bl_span_has_data(last) ? BL_LONG_AGO : last->start));
}

void bl_drive_wave(struct bl_signal *out, bl_time time, const struct bl_wave *wave)
{
    bl_signal_write(
        out,
        &(struct bl_span){.start = time, .kind = BL_SPAN_WAVE, .level.driven = 1, .wave = *wave});
}

void bl_drive_some_bits_of_words(struct bl_signal *out, const struct bl_edges *edges,
                                 const void *words, uint32_t driven)
{
    if (edges->count == 0)
        return;
    struct bl_span span;
    bl_span_begin(&span, bl_edges_time(edges, 0), BL_SPAN_WORDS,
                  (struct bl_level){.driven = driven & out->mask});
    bl_span_set_items(&span, edges, words, 0);
    span.wide = out->port->width > 16;
    bl_signal_write(out, &span);
}

static void write_bits(struct bl_signal *out, const struct bl_edges *edges, struct bl_bits bits,
                       bool inverted, const struct bl_electrical *electrical)
{
    if (edges->count == 0)
        return;
    struct bl_span span;
    bl_span_begin(&span, bl_edges_time(edges, 0), BL_SPAN_BITS, (struct bl_level){.driven = 1});
    bl_span_set_items(&span, edges, bits.data, bits.offset);
    span.inverted = inverted;
    if (electrical)
        span.electrical = *electrical;
    bl_signal_write(out, &span);
}

void bl_drive_bits(struct bl_signal *out, const struct bl_edges *edges, const uint8_t *data,
                   size_t offset, const struct bl_electrical *electrical)
{
    write_bits(out, edges, (struct bl_bits){data, offset, edges->count}, false, electrical);
}

void bl_drive_steady(struct bl_signal *out, bl_time time, bool high,
                     const struct bl_electrical *electrical)
{
    bl_signal_write(
        out, &(struct bl_span){.start = time,
                               .level = {high, 1, 0},
                               .electrical = electrical ? *electrical : (struct bl_electrical){0}});
}

void bl_forward_line(struct bl_signal *out, const struct bl_line *line, bl_time delay, bool invert,
                     const struct bl_electrical *electrical)
{
    if (line->state == BL_LINE_SILENT) {
        bl_release(out, line->from + delay);
    } else if (line->state == BL_LINE_STEADY) {
        bl_drive_steady(out, line->from + delay, line->high != invert, electrical);
    } else {
        const struct bl_edges later = bl_edges_delay(&line->edges, delay);
        write_bits(out, &later, line->bits, invert, electrical);
    }
}

double bl_signal_ppm(const struct bl_signal *out, bl_time time, bl_time *until)
{
    double ppm = 0;
    for (size_t i = 0; (i = bl_unfolded_fault(out->port, i)) < out->port->faults.count; i++) {
        const struct bl_injected *injected = &out->port->faults.items[i];
        if (injected->fault.kind != BL_FAULT_PPM || injected->until <= time)
            continue;
        const bool begun = injected->from <= time;
        ppm += begun ? injected->fault.amount : 0;
        *until = BL_MIN(*until, begun ? injected->until : injected->from);
    }
    return ppm;
}

void bl_signal_set_resolution(struct bl_signal *out, bl_time resolution)
{
    out->resolution = resolution;
}
