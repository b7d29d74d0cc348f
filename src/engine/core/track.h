/* A track is what a pin does over time: spans in order, each lasting until the next one starts. */
#ifndef BL_ENGINE_CORE_TRACK_H
#define BL_ENGINE_CORE_TRACK_H

#include "base/array.h"
#include "base/jittered.h"
#include "kit/kit.h"

enum bl_span_kind {
    BL_SPAN_LEVEL,
    BL_SPAN_WAVE,
    BL_SPAN_JITTERED,
    BL_SPAN_LAYERS,
    BL_SPAN_WORDS,
    BL_SPAN_BITS
};

struct bl_layer;

/*
 * Words and bits are a span's items. It has at least one, the first begins no later than the span,
 * and the last one stays. Items that would begin after the span's end mean nothing.
 *
 * Layers stand for a long run of levels that have no one clock (layers.h).
 *
 * A jittered span is a wave whose edges are moved by draws. Whatever has no case for it gets its
 * real edges one by one. A PLL knows it from levels, so no slice may turn it into those.
 */
struct bl_span {
    bl_time start;
    enum bl_span_kind kind;
    /*
     * Every kind of span says here which bits it drives. Only a level span also keeps their values
     * here; the others have them in their wave or items. See bl_mid_bits() and bl_held_bits().
     */
    struct bl_level level;
    struct bl_electrical electrical;
    union { /* last, and left unset in a level, which then touches one cache line */
        struct {
            struct bl_wave wave;
            struct bl_draws draws; /* only if it is jittered */
        };
        struct {
            struct bl_edges edges;
            union {
                const void *data;
                void *own_data; /* the same, where `room` lets its signal add to them */
            };
            size_t offset;   /* in items */
            bool inverted;   /* bits only */
            bool are_pulses; /* bits that stand for a clock's single edges (kit/uneven.h) */
            bool wide;       /* words of 32 bits */
            bool joined;     /* words that the resolver made from several parts' outputs */
            uint32_t room;   /* how many items `data` can hold, if it was made by a join */
        };
        struct {
            const struct bl_layer *layers;
            size_t layer_count;
            bl_time needed_until; /* set by bl_span_narrow() */
            bl_time changed_at;   /* the last change up to `start`, for the first span of a track */
            /* Only on its way from the resolver to a port's faults: where `ber` and `flip` act. */
            const struct bl_edges *word_edges;
            uint32_t moving;        /* the bits that the layers give; `level.value` inverts them */
            bool exclusive;         /* the layers are combined by XOR, not by AND */
            bool is_gated;          /* they stand for bursts of a wave, not for levels (gated.h) */
            bool is_jittered_words; /* it was made by bl_words_at_jittered() */
        };
    };
};

/* It is never empty once it is in use. */
struct bl_track {
    BL_ARRAY(struct bl_span) spans;
};

/* Sets what every kind of span has. Zeroing the whole would cost more than writing it does. */
static inline void bl_span_begin(struct bl_span *span, bl_time start, enum bl_span_kind kind,
                                 struct bl_level level)
{
    span->start = start;
    span->kind = kind;
    span->level = level;
    span->electrical = (struct bl_electrical){0};
}

static inline void bl_span_set_items(struct bl_span *span, const struct bl_edges *edges,
                                     const void *data, size_t offset)
{
    span->edges = *edges;
    span->data = data;
    span->offset = offset;
    span->inverted = span->are_pulses = span->wide = span->joined = false;
    span->room = 0;
}

/* The bits that are driven to neither low nor high. */
static inline uint32_t bl_mid_bits(struct bl_level level)
{
    return level.mid & level.driven;
}

/*
 * The bits that nothing drives, but a bus hold keeps at `value`. An undriven bit has no other use
 * for its place in `mid`, so the resolver marks it there, and a span stays one cache line.
 */
static inline uint32_t bl_held_bits(struct bl_level level)
{
    return level.mid & ~level.driven;
}

static inline bool bl_span_has_items(const struct bl_span *span)
{
    return span->kind >= BL_SPAN_WORDS;
}

/* What moves its edges, which is nothing unless it is jittered. */
static inline struct bl_draws bl_span_draws(const struct bl_span *span)
{
    return span->kind == BL_SPAN_JITTERED ? span->draws : (struct bl_draws){0};
}

/* Steady or jittered. */
static inline bool bl_span_has_wave(const struct bl_span *span)
{
    return span->kind == BL_SPAN_WAVE || span->kind == BL_SPAN_JITTERED;
}

static inline bool bl_span_has_clock(const struct bl_span *span)
{
    return bl_span_has_wave(span) || bl_span_has_items(span);
}

/* Whether a serial receiver gets bits from it, and not single edges. */
static inline bool bl_span_is_line(const struct bl_span *span)
{
    return span->kind == BL_SPAN_WAVE || bl_span_has_items(span);
}

/* Whether it changes, but at the edges of no steady clock. */
static inline bool bl_span_is_many_levels(const struct bl_span *span)
{
    return span->kind == BL_SPAN_JITTERED || span->kind == BL_SPAN_LAYERS;
}

/* Whether it points to memory, which must be moved if the span is to outlive its slice. */
static inline bool bl_span_has_data(const struct bl_span *span)
{
    return span->kind >= BL_SPAN_LAYERS;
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

/* Times a word, this repeats it throughout 64 bits. */
static inline uint64_t bl_in_each_word(bool wide)
{
    return wide ? UINT64_C(0x100000001) : UINT64_C(0x1000100010001);
}

static inline const void *bl_span_words(const struct bl_span *span, size_t index)
{
    return (const uint8_t *)span->data + (span->offset + index) * bl_span_word_size(span);
}

/* When the last item would give way to another, if there were one. */
static inline bl_time bl_span_runs_out(const struct bl_span *span)
{
    return bl_edges_time(&span->edges, span->edges.count);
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

/*
 * When the span that holds `time` began. Where there are layers, it is the start that the span
 * would have had if they had been written as plain levels.
 */
bl_time bl_track_began(const struct bl_track *track, bl_time time);

/* The item that shows at `time`. */
size_t bl_span_item_at(const struct bl_span *span, bl_time time);

struct bl_level bl_span_level_at(const struct bl_span *span, bl_time time);

/* The first edge of the span's wave or items at or after `time`, or BL_NEVER. */
bl_time bl_span_next_edge(const struct bl_span *span, bl_time time);

/* The first change after `time` that the span makes by itself, or a time at or past `end`. */
bl_time bl_span_next_change(const struct bl_span *span, bl_time time, bl_time end);

/* The period of its fastest wave or items. That of a level is longer than any run. */
bl_time bl_span_period(const struct bl_span *span);

/* For a span that has a wave. */
void bl_span_invert_wave(struct bl_span *span);

/* Drops the items that do not show in [from, until). */
void bl_span_narrow(struct bl_span *span, bl_time from, bl_time until);

/* How many bytes hold the items, and the span with its items moved into that many at `to`. */
size_t bl_span_bytes(const struct bl_span *span);
void bl_span_move(struct bl_span *span, void *to);

bool bl_electricals_equal(const struct bl_electrical *a, const struct bl_electrical *b);

/* Whether `next` only says again what `span` does. */
bool bl_span_repeats(const struct bl_span *span, const struct bl_span *next);

#endif
