/* Flips bits of a span's items, in a copy that is made only when one is hit. */
#include <math.h>

#include "base/random.h"
#include "engine/core/engine.h"

struct editor {
    struct bl_span *span;
    struct bl_group *group;
    void *copy;
};

static void flip(struct editor *editor, size_t index, uint32_t bits)
{
    struct bl_span *span = editor->span;
    if (!editor->copy) {
        editor->copy = bl_group_take(editor->group, bl_span_bytes(span));
        bl_span_move(span, editor->copy);
    }
    if (span->kind == BL_SPAN_BITS)
        bl_bit_flip(editor->copy, span->offset + index);
    else if (span->wide)
        ((uint32_t *)editor->copy)[index] ^= bits;
    else
        ((uint16_t *)editor->copy)[index] ^= (uint16_t)bits;
}

void bl_span_flip(struct bl_span *span, struct bl_group *group, uint32_t mask, size_t first,
                  size_t end)
{
    struct editor editor = {span, group, NULL};
    for (size_t i = first; i < end; i++)
        flip(&editor, i, mask);
}

/* Cells hold a few errors each, so that a short stretch does not pay for a long one. */
static uint64_t cell_size(double ratio)
{
    uint64_t size = 64;
    while (size < (UINT64_C(1) << 24) && (double)size * ratio < 2)
        size *= 2;
    return size;
}

/*
 * Bits are numbered from time zero, and each fixed cell of numbers draws its own gaps between
 * errors. So the errors are the same however the run is cut.
 */
void bl_span_add_errors(struct bl_span *span, struct bl_group *group, uint32_t mask, uint64_t key,
                        double ratio, bl_time from)
{
    const size_t skipped = bl_edges_before(&span->edges, from);
    if (ratio <= 0 || skipped == span->edges.count)
        return;
    const uint64_t width = (uint64_t)__builtin_popcount(mask);
    const uint32_t lowest = mask & -mask;
    const uint64_t base = (uint64_t)bl_clock_ordinal(&span->edges.clock, span->edges.first) * width;
    const uint64_t first = base + skipped * width;
    const uint64_t end = base + span->edges.count * width;
    const uint64_t size = cell_size(ratio);
    const double mean_gap = ratio >= 1 ? 0 : -1 / log1p(-ratio);

    struct editor editor = {span, group, NULL};
    for (uint64_t cell = first / size; cell * size < end; cell++) {
        struct bl_random random = {bl_random_at(key, cell), 0};
        const uint64_t cell_end = BL_MIN((cell + 1) * size, end);
        for (uint64_t bit = cell * size; bit < cell_end; bit++) {
            const double gap = -log(bl_random_unit(&random)) * mean_gap;
            bit += gap < (double)size ? (uint64_t)gap : size;
            if (bit >= first && bit < cell_end)
                flip(&editor, (size_t)((bit - base) / width), lowest << ((bit - base) % width));
        }
    }
}
