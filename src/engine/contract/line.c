/* Reading a lane. */
#include "engine/core/engine.h"
#include "kit/line_tracker.h"

static struct bl_bits bits_of_wave(struct bl_group *group, const struct bl_edges *edges)
{
    const size_t bytes = bl_bytes_for_bits(edges->count + 1);
    uint8_t *data = memset(bl_group_take(group, bytes), 0x55, bytes);
    return (struct bl_bits){data, (size_t)(edges->first & 1), edges->count};
}

static struct bl_bits bits_of_words(struct bl_group *group, const struct bl_span *span,
                                    size_t first, size_t count)
{
    const size_t bytes = bl_bytes_for_bits(count);
    uint8_t *data = memset(bl_group_take(group, bytes), 0, bytes);
    for (size_t i = 0; i < count; i++)
        data[i / 8] |= (uint8_t)((bl_span_item(span, first + i) & 1) << (i % 8));
    return (struct bl_bits){data, 0, count};
}

static struct bl_bits inverse_of(struct bl_group *group, struct bl_bits bits)
{
    const size_t bytes = bl_bytes_for_bits(bits.offset % 8 + bits.count);
    const uint8_t *restrict from = bits.data + bits.offset / 8;
    uint8_t *restrict to = bl_group_take(group, bytes);
    for (size_t at = 0; at < bytes; at += 2 * sizeof(uint64_t)) {
        const uint64_t low = bl_load64(from + at), high = bl_load64(from + at + sizeof low);
        bl_store64(to + at, ~low);
        bl_store64(to + at + sizeof low, ~high);
    }
    return (struct bl_bits){to, bits.offset % 8, bits.count};
}

static void take_items(struct bl_group *group, const struct bl_span *span, struct bl_line *line)
{
    const size_t first = bl_edges_before(&span->edges, line->from);
    const size_t count = bl_edges_before(&span->edges, line->until) - first;
    line->edges = bl_edges_slice(&span->edges, first, count);
    if (span->kind == BL_SPAN_WORDS) {
        line->bits = bits_of_words(group, span, first, count);
        return;
    }
    line->bits = (struct bl_bits){span->data, span->offset + first, count};
    if (span->inverted)
        line->bits = inverse_of(group, line->bits);
}

/* Two streams that fight also leave a line neither low nor high, but that is bus-contention. */
static bool is_sent_unknown(const struct bl_port *port, bl_time time)
{
    for (size_t i = 0; i < port->sources.count; i++) {
        const struct bl_source *source = &port->sources.items[i];
        const struct bl_track *track = &source->signal->track;
        const struct bl_level level =
            track->spans.items[bl_track_search(track, time - source->delay)].level;
        if (bl_source_map(source, bl_mid_bits(level)))
            return true;
    }
    return false;
}

void bl_line_arrives(struct bl_input *in, struct bl_line *line)
{
    if (!in->receives || !bl_line_receive(in, line))
        return;
    line->high = line->state == BL_LINE_STEADY && !line->high;
    if (line->bits.count)
        line->bits = inverse_of(in->group, line->bits);
}

bool bl_next_line(struct bl_input *in, bl_time *cursor, bl_time until, struct bl_line *line)
{
    if (*cursor >= until)
        return false;
    bl_time end;
    const struct bl_span *span = bl_input_span(in, *cursor, &end);
    const bool is_wave = span->kind == BL_SPAN_WAVE || (bl_span_has_wave(span) && in->takes_jitter);
    if (!is_wave && bl_span_is_many_levels(span)) {
        const bl_time change = bl_span_next_change(span, *cursor, BL_MIN(end, until));
        end = BL_MIN(end, change);
    }
    line->state = BL_LINE_BITS;
    line->from = *cursor;
    line->until = BL_MIN(end, until);
    line->high = line->is_unknown = false;
    line->electrical = span->electrical;
    line->reception = NULL;
    *cursor = line->until;

    if (!(is_wave || bl_span_is_line(span)) || !span->level.driven) {
        line->state = span->level.driven ? BL_LINE_STEADY : BL_LINE_SILENT;
        line->high = bl_span_level_at(span, line->from).value & 1;
        line->is_unknown = bl_mid_bits(span->level) && is_sent_unknown(in->port, line->from);
        line->edges = (struct bl_edges){bl_clock_lone(line->from)};
        line->bits = (struct bl_bits){0};
    } else if (is_wave) {
        const struct bl_clock doubled = bl_clock_derive(&span->wave.rises, 0, 2, 1);
        line->edges = bl_clock_between(&doubled, line->from, line->until);
        line->bits = bits_of_wave(in->group, &line->edges);
        line->electrical.rj_s = (float)span->wave.jitter_s;
    } else {
        take_items(in->group, span, line);
    }
    bl_line_arrives(in, line);
    return true;
}
