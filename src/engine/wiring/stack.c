/* Builds a span of layers, with as few of them as it can. */
#include "engine/wiring/layers.h"
#include "engine/wiring/mix.h"

struct bl_stack bl_stack_begin(struct bl_group *group, size_t room, bool exclusive, bl_time from,
                               bl_time until)
{
    return (struct bl_stack){group,     from,         until,
                             exclusive, .room = room, .steady = exclusive ? 0 : UINT32_MAX};
}

/* A layer that only wraps one other is replaced by that one. */
static void unwrap(struct bl_layer *outer)
{
    const struct bl_span *span = &outer->span;
    if (span->kind != BL_SPAN_LAYERS || span->layer_count > 1)
        return;
    struct bl_layer inner = span->layers[0];
    if (outer->bits & ~bl_layer_map(outer, span->moving & inner.bits) ||
        (outer->spreads && inner.shift))
        return;
    inner.bits = outer->bits;
    inner.inverts = outer->inverts ^ bl_layer_map(outer, span->level.value ^ inner.inverts);
    inner.spreads |= outer->spreads;
    inner.shift = inner.spreads ? 0 : inner.shift + outer->shift;
    inner.own_words = NULL;
    *outer = inner;
}

static bool are_words_in_step(const struct bl_span *a, const struct bl_span *b)
{
    return a->kind == BL_SPAN_WORDS && b->kind == BL_SPAN_WORDS &&
           a->edges.count == b->edges.count && bl_clock_same(&a->edges.clock, &b->edges.clock) &&
           bl_edges_time(&a->edges, 0) == bl_edges_time(&b->edges, 0);
}

static void mix_in(const struct bl_stack *stack, void *words, bool wide, bool fresh,
                   const struct bl_layer *layer)
{
    const struct bl_span *span = &layer->span;
    const struct bl_mix mix = {.to = words,
                               .to_wide = wide,
                               .from = bl_span_words(span, 0),
                               .from_wide = span->wide,
                               .count = span->edges.count,
                               .driven = layer->bits,
                               .fresh = fresh,
                               .start = stack->exclusive ? 0 : UINT32_MAX >> (wide ? 0 : 16),
                               .exclusive = stack->exclusive,
                               .spreads = layer->spreads};
    bl_mix_field(&mix, layer->shift, layer->inverts);
}

/* Words on one clock make one layer, so that a reader samples and times them once. */
static void join(const struct bl_stack *stack, struct bl_layer *kept, const struct bl_layer *added)
{
    const uint32_t bits = kept->bits | added->bits;
    const bool wide = bits > UINT16_MAX;
    if (!kept->own_words || kept->span.wide != wide) {
        void *words =
            bl_group_take(stack->group, kept->span.edges.count * bl_word_size(wide ? 32 : 16));
        mix_in(stack, words, wide, true, kept);
        *kept = (struct bl_layer){.span = {.start = stack->from,
                                           .kind = BL_SPAN_WORDS,
                                           .edges = kept->span.edges,
                                           .data = words,
                                           .wide = wide},
                                  .own_words = words};
    }
    mix_in(stack, kept->own_words, wide, false, added);
    kept->bits = kept->span.level.driven = bits;
}

static void add_steady(struct bl_stack *stack, const struct bl_layer *layer)
{
    const uint32_t value =
        bl_layer_map(layer, bl_span_level_at(&layer->span, stack->from).value) ^ layer->inverts;
    if (stack->exclusive)
        stack->steady ^= value & layer->bits;
    else
        stack->steady &= value | ~layer->bits;
}

void bl_stack_add(struct bl_stack *stack, struct bl_layer layer)
{
    stack->driven |= layer.bits;
    if (!layer.bits || bl_span_next_edge(&layer.span, stack->from + 1) >= stack->until) {
        add_steady(stack, &layer);
        return;
    }
    unwrap(&layer);
    if (bl_span_has_items(&layer.span))
        bl_span_narrow(&layer.span, stack->from, stack->until);
    for (size_t i = 0; i < stack->count; i++) {
        if (are_words_in_step(&stack->layers[i].span, &layer.span)) {
            join(stack, &stack->layers[i], &layer);
            return;
        }
    }
    if (!stack->layers)
        stack->layers = bl_group_take(stack->group, stack->room * sizeof layer);
    stack->layers[stack->count++] = layer;
}

struct bl_span bl_stack_end(const struct bl_stack *stack, uint32_t inverts)
{
    uint32_t layered = 0;
    for (size_t i = 0; i < stack->count; i++)
        layered |= stack->layers[i].bits;
    /* In an AND, a steady low hides the layers, and a steady high leaves the bit to them. */
    const uint32_t moving = stack->exclusive ? layered : layered & stack->steady;
    const uint32_t steady = stack->exclusive ? stack->steady : stack->steady & ~layered;
    const struct bl_level level = {(steady ^ inverts) & stack->driven, stack->driven, 0};
    if (!moving)
        return (struct bl_span){.start = stack->from, .level = level};
    return (struct bl_span){.start = stack->from,
                            .kind = BL_SPAN_LAYERS,
                            .level = level,
                            .layers = stack->layers,
                            .layer_count = stack->count,
                            .needed_until = BL_NEVER,
                            .moving = moving,
                            .exclusive = stack->exclusive};
}
