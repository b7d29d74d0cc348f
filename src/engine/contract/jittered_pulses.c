/* A jittered clock's edges as a block of pulses, and the words that change at them. */
#include "base/stepper.h"
#include "engine/contract/jittered.h"
#include "engine/contract/pulses.h"
#include "engine/wiring/layers.h"

enum { FEWEST_CYCLES = 16, MOST_CYCLES = 1 << 12 };

/* So that a place, which is a time in picoseconds, fits 31 bits. */
#define LONGEST_BLOCK BL_MS

static size_t count_for_a_block(const struct bl_edges *steady)
{
    const size_t most = (size_t)(LONGEST_BLOCK / bl_clock_period(&steady->clock)) + 1;
    return BL_MIN(steady->count, BL_MIN(most, MOST_CYCLES));
}

struct bl_pulses bl_pulses_of_jittered(struct bl_group *group,
                                       const struct bl_jittered_edges *edges)
{
    const struct bl_jittered_edges own = *edges; /* a copy, which can stay in registers */
    const bl_time first = bl_jittered_time(&own, 0);
    const size_t count = count_for_a_block(&own.steady);
    uint32_t *places = bl_group_take(group, count * sizeof *places);
    struct bl_stepper steady = bl_stepper_at(&own.steady.clock, own.steady.first);
    for (size_t i = 0; i < count; i++, bl_stepper_step(&steady))
        places[i] = (uint32_t)(steady.time - first +
                               bl_draw(own.draws, (own.steady.first + (int64_t)i) * own.stride));
    return (struct bl_pulses){{{first, 1, 1, 0}, 0, count}, places};
}

struct bl_pulses bl_pulses_placed(struct bl_node *node, const struct bl_pulses *pulses)
{
    if (!pulses->draws.rms)
        return *pulses;
    const struct bl_jittered_edges edges = bl_pulses_as_jittered(pulses);
    return bl_pulses_of_jittered(bl_engine_node_of(node)->group, &edges);
}

bool bl_next_any_pulses(struct bl_input *clock, enum bl_edge edge, bl_time *cursor, bl_time until,
                        struct bl_pulses *pulses)
{
    if (*cursor >= until)
        return false;
    bl_time end;
    const struct bl_span *span = bl_input_span(clock, *cursor, &end);
    if (span->kind != BL_SPAN_JITTERED)
        return bl_next_pulses(clock, edge, cursor, until, pulses);
    end = BL_MIN(end, until);
    /* Where a span begins, an edge depends on the one before, as it does on power-up. */
    const bool is_inside = span->start < *cursor && *cursor != clock->node->base.powered_at;
    struct bl_jittered_edges edges;
    if (!is_inside || edge == BL_BOTH_EDGES ||
        (end - *cursor) / FEWEST_CYCLES <= bl_span_period(span) ||
        !bl_draws_can_thin(span->draws, 2) ||
        !bl_jittered_between(&span->wave, span->draws, edge, *cursor, end, &edges))
        return false;
    edges.steady.count = count_for_a_block(&edges.steady);
    *pulses = (struct bl_pulses){edges.steady, .draws = edges.draws};
    *cursor = bl_pulse_time(pulses, pulses->edges.count - 1) + 1;
    return true;
}

/*
 * Takes 64 bits at a time, in the slack of the buffers. Nothing changes at the first edge, as no
 * word comes before that.
 */
static void split_words(const uint8_t *words, bool wide, size_t count, uint8_t *while_low,
                        uint8_t *changes)
{
    const size_t size = bl_word_size(wide ? 32 : 16);
    const uint64_t rises = wide ? UINT64_C(0xFFFFFFFF00000000) : UINT64_C(0xFFFF0000FFFF0000);
    memcpy(while_low, words, size);
    memset(changes, 0, size);
    for (size_t at = size; at < count * size; at += sizeof rises) {
        const uint64_t now = bl_load64(words + at), change = now ^ bl_load64(words + at - size);
        bl_store64(while_low + at, now ^ (change & rises));
        bl_store64(changes + at, change);
    }
}

/*
 * Words cannot jitter, but a wave can. So take a jittered wave that turns over at each edge. Around
 * one edge the bus shows one word while that wave is low, and with some bits changed while it is
 * high. Those two are steady words, which move on once the edge has surely passed.
 */
struct bl_span bl_words_at_jittered(struct bl_group *group, const struct bl_jittered_edges *edges,
                                    const void *words, uint32_t driven)
{
    const struct bl_edges *steady = &edges->steady;
    const size_t count = steady->count;
    const bool wide = driven > UINT16_MAX;
    const size_t size = bl_word_size(wide ? 32 : 16);
    const bl_time from = bl_jittered_time(edges, 0), until = bl_jittered_time(edges, count - 1) + 1;
    if (!memcmp(words, (const uint8_t *)words + size, (count - 1) * size))
        return (struct bl_span){from, .level = {bl_word_at(words, wide ? 32 : 16, 0), driven, 0}};

    void *while_low = bl_group_take(group, count * size);
    void *changes = bl_group_take(group, count * size);
    split_words(words, wide, count, while_low, changes);
    struct bl_span part = {from, BL_SPAN_WORDS, .level.driven = driven, .wide = wide};
    part.edges = bl_edges_delay(steady, bl_draws_bound(edges->draws) + 1);
    part.edges.first--;
    const struct bl_span turns = {
        from, BL_SPAN_JITTERED, .level.driven = 1,
        .wave = {bl_clock_derive(&steady->clock, steady->first, 1, 2),
                 bl_clock_derive(&steady->clock, steady->first + 1, 1, 2)},
        .draws = bl_draws_thin(bl_draws_from(edges->draws, steady->first * edges->stride),
                               (uint32_t)edges->stride)};

    struct bl_stack changed = bl_stack_begin(group, 2, false, from, until);
    part.data = changes;
    bl_stack_add(&changed, (struct bl_layer){part, driven});
    bl_stack_add(&changed, (struct bl_layer){turns, driven, .spreads = true});
    struct bl_stack sum = bl_stack_begin(group, 2, true, from, until);
    part.data = while_low;
    bl_stack_add(&sum, (struct bl_layer){part, driven});
    bl_stack_add(&sum, (struct bl_layer){bl_stack_end(&changed, 0), driven});
    struct bl_span span = bl_stack_end(&sum, 0);
    span.is_jittered_words = true;
    return span;
}

bool bl_as_jittered_changes(const struct bl_span *span, struct bl_jittered_changes *changes)
{
    uint32_t bits = UINT32_MAX;
    for (; span->kind == BL_SPAN_LAYERS && span->layer_count == 1; span = &span->layers->span) {
        if (span->layers->spreads)
            return false;
        bits = bl_shift_left(bits & span->moving & span->layers->bits, -span->layers->shift);
    }
    if (span->kind != BL_SPAN_LAYERS || !span->is_jittered_words)
        return false;
    const struct bl_span *changed = &span->layers[1].span;
    if (changed->kind != BL_SPAN_LAYERS || changed->layer_count != 2)
        return false;
    const struct bl_span *turns = &changed->layers[1].span;
    changes->words = &changed->layers[0].span;
    changes->bits = bits & span->moving;

    struct bl_edges steady =
        bl_edges_delay(&changes->words->edges, -bl_draws_bound(turns->draws) - 1);
    steady.first++;
    const bl_time first = bl_edges_time(&steady, 0);
    const int64_t rise = bl_clock_first_from(&turns->wave.rises, first);
    const int64_t draw = 2 * rise - (bl_clock_edge(&turns->wave.rises, rise) != first);
    changes->edges =
        (struct bl_jittered_edges){steady, bl_draws_from(turns->draws, draw - steady.first), 1};
    return changes->bits != 0;
}
