/* A jittered clock's edges as a block of pulses, and the words that change at them. */
#include "base/stepper.h"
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

/* A change is nothing at the first edge, as no word comes before that. */
static inline void split_words(const void *words, uint32_t width, size_t count, void *while_low,
                               void *changes)
{
    bl_word_put(while_low, width, 0, bl_word_at(words, width, 0));
    bl_word_put(changes, width, 0, 0);
    for (size_t i = 1; i < count; i++) {
        const uint32_t before = bl_word_at(words, width, i - 1), word = bl_word_at(words, width, i);
        bl_word_put(while_low, width, i, i % 2 ? word : before);
        bl_word_put(changes, width, i, word ^ before);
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
    if (wide)
        split_words(words, 32, count, while_low, changes);
    else
        split_words(words, 16, count, while_low, changes);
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
    return bl_stack_end(&sum, 0);
}
