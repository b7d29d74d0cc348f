/* A track is what a pin does over time: spans in order, each lasting until the next one starts. */
#ifndef BL_ENGINE_CORE_TRACK_H
#define BL_ENGINE_CORE_TRACK_H

#include "base/array.h"
#include "kit/kit.h"

enum bl_span_kind { BL_SPAN_LEVEL, BL_SPAN_WAVE, BL_SPAN_WORDS, BL_SPAN_BITS };

/*
 * Words and bits are a span's items. It has at least one, the first begins no later than the span,
 * and the last one stays. Items that would begin after the span's end mean nothing.
 */
struct bl_span {
    bl_time start;
    enum bl_span_kind kind;
    /* Of driven bits, only a level gives more than `driven`. An undriven one in `mid` is kept at
     * `value` by a bus hold. */
    struct bl_level level;
    struct bl_electrical electrical;
    union { /* last, and left unset in a level, which then touches one cache line */
        struct bl_wave wave;
        struct {
            struct bl_edges edges;
            const void *data;
            size_t offset; /* in items */
            bool inverted; /* bits only */
            bool wide;     /* words of 32 bits */
        };
    };
};

/* It is never empty once it is in use. */
struct bl_track {
    BL_ARRAY(struct bl_span) spans;
};

static inline bool bl_span_has_items(const struct bl_span *span)
{
    return span->kind >= BL_SPAN_WORDS;
}

static inline uint32_t bl_span_item(const struct bl_span *span, size_t index)
{
    const size_t at = span->offset + index;
    if (span->kind == BL_SPAN_BITS)
        return bl_bit_get(span->data, at) != span->inverted;
    const uint32_t word =
        span->wide ? ((const uint32_t *)span->data)[at] : ((const uint16_t *)span->data)[at];
    return word & span->level.driven;
}

static inline size_t bl_span_word_size(const struct bl_span *span)
{
    return span->wide ? sizeof(uint32_t) : sizeof(uint16_t);
}

static inline bl_time bl_track_end(const struct bl_track *track, size_t index)
{
    return index + 1 < track->spans.count ? track->spans.items[index + 1].start : BL_NEVER;
}

/* The index of the span that holds `time`, looked for from `hint`. */
static inline size_t bl_track_find(const struct bl_track *track, size_t hint, bl_time time)
{
    size_t index = hint < track->spans.count ? hint : 0;
    while (index > 0 && track->spans.items[index].start > time)
        index--;
    while (bl_track_end(track, index) <= time)
        index++;
    return index;
}

/* The same by bisection, for a caller with no hint. */
size_t bl_track_search(const struct bl_track *track, bl_time time);

/* The item that shows at `time`. */
size_t bl_span_item_at(const struct bl_span *span, bl_time time);

struct bl_level bl_span_level_at(const struct bl_span *span, bl_time time);

/* The first edge of the span's wave or items at or after `time`, or BL_NEVER. */
bl_time bl_span_next_edge(const struct bl_span *span, bl_time time);

/* Drops the items that do not show in [from, until). */
void bl_span_narrow(struct bl_span *span, bl_time from, bl_time until);

/* How many bytes hold the items, and the span with its items moved into that many at `to`. */
size_t bl_span_bytes(const struct bl_span *span);
void bl_span_move(struct bl_span *span, void *to);

bool bl_electricals_equal(const struct bl_electrical *a, const struct bl_electrical *b);

/* Whether `next` only says again what `span` does. */
bool bl_span_repeats(const struct bl_span *span, const struct bl_span *next);

#endif
