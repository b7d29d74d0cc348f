/*
 * Layers describe a long run of levels without listing them. A bus whose bits come from two clocks
 * is one example, and the output of a gate whose inputs both move is another. Each layer is a span
 * with a clock of its own, and the level at any time is the AND, or the XOR, of what they show.
 * A reader samples each layer in blocks, and combines the words.
 *
 * Layers only save time: whatever reads them must give the same result for the plain levels. Under
 * `--slice edge` no stretch is long enough for layers to be made, so tests compare the two.
 */
#ifndef BL_ENGINE_WIRING_LAYERS_H
#define BL_ENGINE_WIRING_LAYERS_H

#include "engine/core/track.h"

struct bl_group;

struct bl_layer {
    struct bl_span span; /* which may have layers itself */
    uint32_t bits;       /* of the result, that this layer takes part in */
    int32_t shift;       /* to the left, from the span's bits to the result's */
    uint32_t inverts;    /* after the shift */
    bool spreads;        /* the span's bit 0 goes to all of `bits` */
    void *own_words;     /* only while stacking: words that may be changed in place */
};

static inline uint32_t bl_shift_left(uint32_t bits, int32_t shift)
{
    return shift >= 0 ? bits << shift : bits >> -shift;
}

/* From the bits of the layer's span to those of the result. */
static inline uint32_t bl_layer_map(const struct bl_layer *layer, uint32_t bits)
{
    return layer->spreads ? -(bits & 1) : bl_shift_left(bits, layer->shift);
}

/* Whether [from, until) holds enough of the span's edges for layers to cost less than levels. */
static inline bool bl_span_is_busy(const struct bl_span *span, bl_time from, bl_time until)
{
    return (until - from) / 4 > bl_span_period(span);
}

/* layers.c: the cases for layers of the functions in track.h. */
uint32_t bl_layers_value_at(const struct bl_span *span, bl_time time);
bl_time bl_layers_next_edge(const struct bl_span *span, bl_time time);
bl_time bl_layers_next_change(const struct bl_span *span, bl_time time, bl_time end);
/* The last change up to `time`, or the span's start if it has none. */
bl_time bl_layers_last_change(const struct bl_span *span, bl_time time);
/* Whether the span is layers whose levels are just those of one wave. */
bool bl_layers_make_a_wave(const struct bl_span *span, struct bl_wave *wave);
bl_time bl_layers_period(const struct bl_span *span);
size_t bl_layers_bytes(const struct bl_span *span);
void bl_layers_move(struct bl_span *span, void *to);

/* stack.c: builds a span that is right for [from, until) out of at most `room` moving layers. */
struct bl_stack {
    struct bl_group *group;
    bl_time from;
    bl_time until;
    bool exclusive;
    struct bl_layer *layers;
    size_t count;
    size_t room;
    uint32_t driven;
    uint32_t steady; /* what the layers that do not move come to */
};

struct bl_stack bl_stack_begin(struct bl_group *group, size_t room, bool exclusive, bl_time from,
                               bl_time until);
void bl_stack_add(struct bl_stack *stack, struct bl_layer layer);

/* The result with the bits of `inverts` inverted. It is a plain level if nothing in it moves. */
struct bl_span bl_stack_end(const struct bl_stack *stack, uint32_t inverts);

#endif
