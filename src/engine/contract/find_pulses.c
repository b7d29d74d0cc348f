/*
 * Finds a block of an uneven clock's edges. The clock's span is made of waves, words and bits, and
 * each of its edges is at a change of one of those. So this lists their changes, keeps those at
 * which the whole span changes in the wanted way, and merges what is left in order of time.
 */
#include "codes/word_search.h"
#include "engine/contract/pulses.h"
#include "engine/wiring/gated.h"
#include "engine/wiring/mix.h"

enum {
    FEWEST_STEPS = 16,
    MOST_STEPS = 1 << 14,
    CAUSE_BITS = 3,
    MOST_CAUSES = 1 << CAUSE_BITS,
    KEYS_AT_ONCE = 8,
    /* A gate that stays open for so many cycles gives even edges, which cost less. */
    LONG_BURST = 64
};

/* So that a time and a cause fit 31 bits. */
#define LONGEST_BLOCK (250 * BL_US)

/* One clock, and those of its edges at which the span may change, or in the end does. */
struct cause {
    struct bl_edges edges;
    uint64_t *marks; /* a bit for each edge */
    uint32_t *places;
    size_t count;
    bool is_fine; /* a grid of bits, which needs two for each pulse */
};

struct finder {
    const struct bl_span *span;
    struct bl_group *group;
    bool rising;
    bl_time from;
    bl_time until;
    size_t count;
    struct cause causes[MOST_CAUSES];
};

static size_t mark_words(const struct cause *cause)
{
    return (cause->edges.count + 63) / 64;
}

/* With every edge marked. NULL if there is none. */
static struct cause *add_cause(struct finder *finder, struct bl_edges edges)
{
    if (!edges.count)
        return NULL;
    struct cause *cause = &finder->causes[finder->count++];
    *cause = (struct cause){edges};
    const size_t words = mark_words(cause);
    cause->marks = memset(bl_group_take(finder->group, words * 8), UINT8_MAX, words * 8);
    cause->marks[words - 1] = bl_low_mask((uint32_t)(edges.count - 64 * (words - 1)));
    return cause;
}

/* A bit for each of up to 64 levels, from number `first` of `count`, that is the wanted one. */
static uint64_t levels_equal_to(const uint16_t *levels, size_t first, size_t count, bool wanted)
{
    return bl_words_equal_to((const uint8_t *)(levels + first), sizeof *levels,
                             BL_MIN(count - first, 64), wanted);
}

static void add_items(struct finder *finder, const struct bl_span *span, uint32_t bit,
                      enum bl_edge edge)
{
    const size_t begun = bl_edges_before(&span->edges, finder->from), first = BL_MAX(begun, 1);
    const size_t end = bl_edges_before(&span->edges, finder->until);
    const size_t count = end > first && bit & span->level.driven ? end - first : 0;
    struct cause *cause = add_cause(finder, bl_edges_slice(&span->edges, first, count));
    if (!cause)
        return;
    cause->is_fine = span->kind == BL_SPAN_BITS;
    uint16_t *levels = NULL;
    if (span->kind == BL_SPAN_WORDS) {
        levels = bl_group_take(finder->group, count * sizeof *levels);
        bl_mix_field(&(struct bl_mix){levels, false, bl_span_words(span, first), span->wide, count,
                                      1, true, 1},
                     -__builtin_ctz(bit), 0);
    }
    const uint64_t inverts = span->kind == BL_SPAN_BITS && span->inverted ? UINT64_MAX : 0;
    uint64_t carried = (bl_span_item(span, first - 1) & bit) != 0;
    for (size_t at = 0; at < count; at += 64) {
        const uint64_t now = levels
                                 ? levels_equal_to(levels, at, count, true)
                                 : bl_bits_get64(span->data, span->offset + first + at) ^ inverts;
        const uint64_t changes = now ^ (now << 1 | carried);
        cause->marks[at / 64] &= edge == BL_BOTH_EDGES ? changes
                                 : edge == BL_RISING   ? changes & now
                                                       : changes & ~now;
        carried = now >> 63;
    }
}

static enum bl_edge opposite(enum bl_edge edge)
{
    return edge == BL_RISING ? BL_FALLING : edge == BL_FALLING ? BL_RISING : edge;
}

/* The most causes that the span can have. A jittered wave has too many. */
static size_t count_causes(const struct bl_span *span)
{
    if (span->kind != BL_SPAN_LAYERS)
        return span->kind == BL_SPAN_JITTERED ? MOST_CAUSES + 1
               : span->kind == BL_SPAN_WAVE   ? 2
                                              : 1;
    size_t count = 0;
    for (size_t i = 0; i < span->layer_count; i++)
        count += count_causes(&span->layers[i].span);
    return count;
}

/* Lists what could give one bit of the span such an edge. */
static void add_causes(struct finder *finder, const struct bl_span *span, uint32_t bit,
                       enum bl_edge edge)
{
    if (bl_span_has_items(span)) {
        add_items(finder, span, bit, edge);
    } else if (span->kind == BL_SPAN_WAVE) {
        if (edge != BL_FALLING)
            add_cause(finder, bl_clock_between(&span->wave.rises, finder->from, finder->until));
        if (edge != BL_RISING)
            add_cause(finder, bl_clock_between(&span->wave.falls, finder->from, finder->until));
    }
    for (size_t i = 0; span->kind == BL_SPAN_LAYERS && i < span->layer_count; i++) {
        const struct bl_layer *layer = &span->layers[i];
        const uint32_t own_bit = layer->spreads ? 1 : bl_shift_left(bit, -layer->shift);
        const bool inverts = (span->level.value ^ layer->inverts) & bit;
        if (layer->bits & span->moving & bit && own_bit)
            add_causes(finder, &layer->span, own_bit,
                       span->exclusive && span->layer_count > 1 ? BL_BOTH_EDGES
                       : inverts                                ? opposite(edge)
                                                                : edge);
    }
}

/* Whether under one edge in BL_SPARSE_GRID is marked. Some of them tell that well enough. */
static bool is_sparse(const struct cause *cause)
{
    const size_t words = mark_words(cause), stride = words / 8 + 1;
    size_t count = 0, seen = 0;
    for (size_t i = 0; i < words; i += stride, seen += 64)
        count += bl_count_ones(cause->marks[i]);
    return count * BL_SPARSE_GRID < BL_MIN(seen, cause->edges.count);
}

/* The marks of all the words together. */
static uint64_t any_marks(const struct cause *cause)
{
    uint64_t any = 0;
    for (size_t i = 0, words = mark_words(cause); i < words; i++)
        any |= cause->marks[i];
    return any;
}

/* A grid that may be halved is, if its marks are all even or all odd. It then suits its words. */
static void list_places(const struct finder *finder, struct cause *cause, bool may_halve)
{
    const uint64_t any = any_marks(cause), evens = UINT64_C(0x5555555555555555);
    const uint32_t halves = may_halve && (!(any & evens) || !(any & ~evens));
    uint32_t found[MOST_STEPS + BL_SLACK];
    const size_t count = any ? bl_list_ones(cause->marks, mark_words(cause), halves, found) : 0;
    cause->count = count;
    cause->places =
        memcpy(bl_group_take(finder->group, count * sizeof *found), found, count * sizeof *found);
    if (halves)
        cause->edges = (struct bl_edges){
            bl_clock_derive(&cause->edges.clock, cause->edges.first + !(any & evens), 1, 2), 0,
            (cause->edges.count + 1) / 2};
}

/* Keeps the marks at which the span has that level: just before each, or with a `delay`, after. */
static void keep_marks(const struct finder *finder, struct cause *cause, const struct bl_span *span,
                       bl_time delay, bool level)
{
    const struct bl_edges edges = bl_edges_delay(&cause->edges, delay);
    const uint16_t *levels = bl_gather_words(span, &edges, false, finder->group);
    for (size_t at = 0; at < edges.count; at += 64)
        cause->marks[at / 64] &= levels_equal_to(levels, at, edges.count, level);
}

/* The same for a list of places, where those are few. */
static void keep_places(const struct finder *finder, struct cause *cause, bl_time delay, bool level)
{
    struct bl_pulses pulses = {bl_edges_delay(&cause->edges, delay), cause->places};
    if (!(pulses.edges.count = cause->count))
        return;
    const uint16_t *levels = bl_gather_at(finder->span, &pulses, false, finder->group);
    size_t kept = 0;
    for (size_t i = 0; i < pulses.edges.count; i++) {
        cause->places[kept] = cause->places[i];
        kept += levels[i] == level;
    }
    cause->count = kept;
}

static void keep_real_edges(const struct finder *finder, struct cause *cause)
{
    if (is_sparse(cause)) {
        list_places(finder, cause, false);
        keep_places(finder, cause, 1, finder->rising);
        keep_places(finder, cause, 0, !finder->rising);
        return;
    }
    keep_marks(finder, cause, finder->span, 1, finder->rising);
    if (any_marks(cause))
        keep_marks(finder, cause, finder->span, 0, !finder->rising);
    list_places(finder, cause, false);
}

/* An edge of a gated wave passes if the gate is open then, and did not hold that level before. */
static void keep_passed_edges(const struct finder *finder, struct cause *cause)
{
    const struct bl_span *open = &finder->span->layers[BL_GATED_OPEN].span;
    keep_marks(finder, cause, open, 1, true);
    if (finder->rising == bl_gated_level(finder->span))
        keep_marks(finder, cause, open, 0, true);
    list_places(finder, cause, false);
}

/* Ends a list with keys that are later than any other, in the slack of its memory. */
static void end_keys(uint32_t *end)
{
    for (size_t i = 0; i < KEYS_AT_ONCE; i++)
        end[i] = INT32_MAX;
}

/* Makes each place a time from the block's start, with the cause's number below it. */
static void make_keys(struct cause *cause, bl_time from, uint32_t number)
{
    enum { FRACTION_BITS = 40 };
    const struct bl_clock clock = bl_clock_derive(&cause->edges.clock, cause->edges.first, 1, 1);
    const uint64_t whole = clock.num / clock.den, start = (uint64_t)(clock.origin - from);
    /* Both are rounded up, so a sum can only be wrong just after it has carried. */
    const uint64_t step =
        (uint64_t)(((bl_u128)(clock.num % clock.den) << FRACTION_BITS) / clock.den) + 1;
    const uint64_t first = (uint64_t)(((bl_u128)clock.rem << FRACTION_BITS) / clock.den) + 1;
    const uint64_t doubt = clock.den >> 20 ? cause->edges.count + 1 : 0;
    uint32_t *places = cause->places;
    for (size_t i = 0, count = cause->count; i < count; i++) {
        const uint64_t fraction = first + step * places[i];
        const uint64_t time = (fraction & bl_low_mask(FRACTION_BITS)) < doubt
                                  ? (uint64_t)(bl_clock_edge(&clock, places[i]) - from)
                                  : start + whole * places[i] + (fraction >> FRACTION_BITS);
        places[i] = (uint32_t)time << CAUSE_BITS | number;
    }
    end_keys(places + cause->count);
}

/* Takes each key of the shorter list in turn, and with no branch those of the other before it. */
static void merge_keys(struct bl_group *group, struct cause *into, const struct cause *other)
{
    const size_t count = into->count + other->count;
    const struct cause *few = other->count < into->count ? other : into;
    const uint32_t *many = few == other ? into->places : other->places;
    uint32_t *keys = bl_group_take(group, count * sizeof *keys), *next = keys;
    for (size_t i = 0, end = few->count; i < end;) {
        const uint32_t key = few->places[i];
        uint32_t earlier = 0;
        for (size_t k = 0; k < KEYS_AT_ONCE; k++)
            earlier += (int32_t)many[k] < (int32_t)key;
        memcpy(next, many, KEYS_AT_ONCE * sizeof *keys);
        many += earlier;
        next += earlier;
        if (earlier < KEYS_AT_ONCE) {
            *next++ = key;
            i++;
        }
    }
    memcpy(next, many, (size_t)(keys + count - next) * sizeof *keys);
    end_keys(keys + count);
    into->places = keys;
    into->count = count;
}

/* An edge that several causes make at once goes to the first of them. */
static void merge_causes(struct finder *finder, struct bl_pulses *pulses)
{
    struct bl_clock *clocks = bl_group_take(finder->group, finder->count * sizeof *clocks);
    struct cause *all = finder->causes;
    for (uint32_t i = 0; i < finder->count; i++) {
        clocks[i] = finder->causes[i].edges.clock;
        make_keys(&finder->causes[i], finder->from, i);
        if (i)
            merge_keys(finder->group, all, &finder->causes[i]);
    }
    uint8_t *causes = bl_group_take(finder->group, all->count);
    uint32_t *places = all->places, last = UINT32_MAX;
    size_t kept = 0;
    for (size_t i = 0, count = all->count; i < count; i++) {
        const uint32_t key = places[i], time = key >> CAUSE_BITS;
        causes[kept] = key % MOST_CAUSES;
        places[kept] = time;
        kept += time != last;
        last = time;
    }
    *pulses = (struct bl_pulses){
        {{finder->from, 1, 1, 0}, 0, kept}, places, causes, clocks, finder->count};
}

static void find_pulses(struct finder *finder, struct bl_pulses *pulses)
{
    const struct bl_span *span = finder->span;
    const enum bl_edge edge = finder->rising ? BL_RISING : BL_FALLING;
    add_causes(finder, span, 1, edge);
    const bool is_alone = finder->count == 1 &&
                          (span->kind != BL_SPAN_LAYERS ||
                           (span->layer_count == 1 && span->layers->span.kind != BL_SPAN_LAYERS));
    bool has_rate = false;
    size_t kept = 0;
    for (size_t i = 0; i < finder->count; i++) {
        struct cause *cause = &finder->causes[i];
        /* A block is many cycles long, so a gated wave is always the first cause. */
        const bool is_gated_wave = i == 0 && bl_span_is_gated(span);
        if (is_gated_wave)
            keep_passed_edges(finder, cause);
        else if (is_alone)
            list_places(finder, cause, cause->is_fine);
        else
            keep_real_edges(finder, cause);
        has_rate |= is_gated_wave && cause->count;
        if (cause->count)
            finder->causes[kept++] = *cause;
    }
    finder->count = kept;
    *pulses = (struct bl_pulses){0};
    if (kept > 1)
        merge_causes(finder, pulses);
    else if (kept)
        *pulses =
            (struct bl_pulses){bl_edges_slice(&finder->causes->edges, 0, finder->causes->count),
                               finder->causes->places};
    pulses->has_rate = has_rate;
}

/* The fastest wave in the span or its layers, or `wave` if that is faster. */
static const struct bl_span *fastest_wave(const struct bl_span *span, const struct bl_span *wave)
{
    if (span->kind == BL_SPAN_WAVE && (!wave || bl_span_period(span) < bl_span_period(wave)))
        return span;
    for (size_t i = 0; span->kind == BL_SPAN_LAYERS && i < span->layer_count; i++)
        wave = fastest_wave(&span->layers[i].span, wave);
    return wave;
}

/* The first change after `time` in anything but the wave, or `until`. */
static bl_time others_hold_until(const struct bl_span *span, const struct bl_span *wave,
                                 bl_time time, bl_time until)
{
    if (span->kind != BL_SPAN_LAYERS) {
        const bl_time change = span == wave ? until : bl_span_next_change(span, time, until);
        return BL_MIN(change, until);
    }
    for (size_t i = 0; i < span->layer_count; i++)
        until = others_hold_until(&span->layers[i].span, wave, time, until);
    return until;
}

static bool others_are_slow(const struct bl_span *span, const struct bl_span *wave)
{
    if (span->kind != BL_SPAN_LAYERS)
        return span == wave || bl_span_period(span) / LONG_BURST >= bl_span_period(wave);
    for (size_t i = 0; i < span->layer_count; i++) {
        if (!others_are_slow(&span->layers[i].span, wave))
            return false;
    }
    return true;
}

/* Where layers follow one of their waves for a while, as behind an open gate or from a counter. */
static bool find_even_pulses(const struct bl_span *span, const struct bl_span *wave,
                             enum bl_edge edge, bl_time *cursor, bl_time until,
                             struct bl_pulses *pulses)
{
    until = others_hold_until(span, wave, *cursor - 1, until);
    const bl_time rise = bl_clock_edge_from(&wave->wave.rises, *cursor);
    if (rise >= until || bl_layers_value_at(span, rise) == bl_layers_value_at(span, rise - 1))
        return false;
    const bool follows_rises = (bl_layers_value_at(span, rise) & 1) == (edge == BL_RISING);
    *pulses = (struct bl_pulses){
        bl_clock_between(follows_rises ? &wave->wave.rises : &wave->wave.falls, *cursor, until)};
    if (pulses->edges.count)
        *cursor = until;
    return pulses->edges.count > 0;
}

/* The clock's span, if that can give pulses from `from` on. It lowers *until to the span's end. */
static const struct bl_span *uneven_span(struct bl_input *clock, bl_time from, bl_time *until)
{
    if (from >= *until)
        return NULL;
    bl_time end;
    const struct bl_span *span = bl_input_span(clock, from, &end);
    *until = BL_MIN(*until, end);
    /* Where a span begins, an edge depends on the one before, as it does on power-up. */
    const bool is_inside = span->start < from && from != clock->node->base.powered_at;
    return bl_span_has_data(span) && is_inside && span->level.driven && !span->level.mid ? span
                                                                                         : NULL;
}

static const struct bl_span *followed_wave(const struct bl_span *span)
{
    const struct bl_span *wave = !span || bl_span_is_gated(span) ? NULL : fastest_wave(span, NULL);
    return wave && others_are_slow(span, wave) ? wave : NULL;
}

bool bl_next_even_pulses(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                         struct bl_pulses *pulses)
{
    const struct bl_span *span = uneven_span(clock, *cursor, &until), *wave = followed_wave(span);
    return wave && edge != BL_BOTH_EDGES &&
           find_even_pulses(span, wave, edge, cursor, until, pulses);
}

bool bl_next_pulses(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                    struct bl_pulses *pulses)
{
    bl_time end = until;
    const struct bl_span *span = uneven_span(clock, *cursor, &end);
    if (!span)
        return false;
    if (followed_wave(span))
        return bl_next_even_pulses(clock, edge, cursor, until, pulses);
    const bl_time step = bl_span_period(span);
    const bl_time cycle =
        bl_span_is_gated(span) ? bl_span_period(&span->layers[BL_GATED_WAVE].span) : step;
    if (cycle / (MOST_STEPS / 2) >= step || count_causes(span) > MOST_CAUSES)
        return false;
    while (BL_MIN(end - *cursor, LONGEST_BLOCK) / FEWEST_STEPS > cycle) {
        const bl_time longest = BL_MIN(MOST_STEPS * step, LONGEST_BLOCK);
        struct finder finder; /* its list is long, and is not zeroed */
        finder.span = span;
        finder.group = clock->group;
        finder.rising = edge == BL_RISING;
        finder.from = *cursor;
        finder.until = BL_MIN(end, *cursor + longest);
        finder.count = 0;
        find_pulses(&finder, pulses);
        *cursor = finder.until;
        if (pulses->edges.count)
            return true;
    }
    return false;
}
