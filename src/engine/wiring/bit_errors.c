/* Flips bits of a span's items, in a copy that is made only when one is hit. */
#include "codes/pack.h"
#include "engine/wiring/mix.h"

enum { MARKED_BITS = 32 * BL_LARGEST_MARKED_CELL };

struct editor {
    struct bl_span *span;
    struct bl_group *group;
    void *copy;
};

static inline void *copy_of(struct editor *editor)
{
    if (!editor->copy) {
        editor->copy = bl_group_take(editor->group, bl_span_bytes(editor->span));
        bl_span_move(editor->span, editor->copy);
    }
    return editor->copy;
}

static inline void flip(struct editor *editor, size_t index, uint32_t bits)
{
    const struct bl_span *span = editor->span;
    void *copy = copy_of(editor);
    if (span->kind == BL_SPAN_BITS)
        bl_bit_flip(copy, span->offset + index);
    else if (span->wide)
        ((uint32_t *)copy)[index] ^= bits;
    else
        ((uint16_t *)copy)[index] ^= (uint16_t)bits;
}

void bl_span_flip(struct bl_span *span, struct bl_group *group, uint32_t mask, size_t first,
                  size_t end)
{
    struct editor editor = {span, group, NULL};
    for (size_t i = first; i < end; i++)
        flip(&editor, i, mask);
}

/* The bits that may be hit: `width` of them in each item, from its bit `lowest` up. */
struct target {
    struct editor editor;
    uint64_t width;
    uint32_t lowest;
    uint64_t base; /* the number, counted from time zero, of the span's first */
};

static void flip_number(struct target *target, uint64_t bit)
{
    const uint64_t place = bit - target->base;
    flip(&target->editor, (size_t)(place / target->width), target->lowest << place % target->width);
}

static void flip_sparse(struct target *target, const struct bl_error_cells *cells, uint64_t first,
                        uint64_t end)
{
    for (uint64_t cell = first / cells->size; cell * cells->size < end; cell++) {
        struct bl_random random = bl_error_cell_random(cells, cell);
        const uint64_t cell_end = BL_MIN((cell + 1) * cells->size, end);
        for (uint64_t bit = cell * cells->size; (bit += bl_error_gap(cells, &random)) < cell_end;
             bit++) {
            if (bit >= first)
                flip_number(target, bit);
        }
    }
}

static void flip_line(uint8_t *line, size_t at, struct bl_bits marks)
{
    size_t done = 0;
    for (; done < marks.count && (at + done) % 8; done++)
        line[at / 8] ^= (uint8_t)(bl_bit_get(marks.data, marks.offset + done) << (at + done) % 8);
    const uint8_t *from = marks.data + (marks.offset + done) / 8;
    const size_t shift = (marks.offset + done) % 8;
    uint8_t *to = line + (at + done) / 8;
    for (; done + 64 <= marks.count; done += 64, from += 8, to += 8)
        bl_store64(to, bl_load64(to) ^ bl_bits_get64(from, shift));
    const uint64_t rest = bl_bits_get64(from, shift) & bl_low_mask((uint32_t)(marks.count - done));
    bl_store64(to, bl_load64(to) ^ rest);
}

/* `marks` begin at bit number `first`, which may be in the middle of a word. */
static void flip_words(struct target *target, uint64_t first, struct bl_bits marks, bool is_dense)
{
    const uint64_t width = target->width;
    if (!is_dense) {
        for (size_t done = 0; done < marks.count; done += 64) {
            uint64_t hits = bl_bits_get64(marks.data, marks.offset + done) &
                            bl_low_mask((uint32_t)(marks.count - done));
            for (; hits; hits &= hits - 1)
                flip_number(target, first + done + (uint64_t)__builtin_ctzll(hits));
        }
        return;
    }
    size_t index = (size_t)((first - target->base) / width);
    uint64_t skipped = (first - target->base) % width;
    for (size_t done = 0; done < marks.count; done += width - skipped, skipped = 0) {
        const uint64_t hits = bl_bits_get(marks.data, marks.offset + done,
                                          (uint32_t)BL_MIN(width - skipped, marks.count - done));
        flip(&target->editor, index++, (uint32_t)(hits << skipped) * target->lowest);
    }
}

/* The same for a bus of ten bits, whose marks a kernel can unpack. */
static void flip_ten_bit_words(struct target *target, uint64_t first, struct bl_bits marks)
{
    enum { WORD = BL_WORD_BITS };
    const size_t head = BL_MIN((WORD - (first - target->base) % WORD) % WORD, marks.count);
    const size_t count = (marks.count - head) / WORD;
    const size_t tail = head + count * WORD;
    flip_words(target, first, bl_bits_slice(marks, 0, head), true);
    flip_words(target, first + tail, bl_bits_slice(marks, tail, marks.count - tail), true);

    uint16_t hits[MARKED_BITS / WORD + BL_SLACK];
    bl_unpack10(hits, marks.data, marks.offset + head, count);
    uint16_t *words = (uint16_t *)copy_of(&target->editor) + (first + head - target->base) / WORD;
    /* The kernel runs on past the end, where it must change nothing. */
    memset(hits + count, 0, BL_SLACK);
    bl_mix_field(&(struct bl_mix){words, false, hits, false, count, UINT16_MAX, .exclusive = true},
                 __builtin_ctz(target->lowest), 0);
}

static void flip_marked(struct target *target, const struct bl_error_cells *cells, uint64_t first,
                        uint64_t end)
{
    uint64_t room[(MARKED_BITS / 8 + 2 * BL_SLACK) / sizeof(uint64_t)];
    uint64_t *marks = room + BL_SLACK / sizeof *room;
    const struct bl_span *span = target->editor.span;
    while (first < end) {
        const uint64_t cell = first / cells->size, start = cell * cells->size;
        const uint64_t stop = BL_MIN(start + MARKED_BITS, end);
        const size_t count = (size_t)((stop - start + cells->size - 1) / cells->size);
        bl_error_cells_mark(cells, cell, count, marks);
        marks[count * cells->size / 64] = marks[count * cells->size / 64 + 1] = 0;
        const struct bl_bits hits = {(const uint8_t *)marks, first - start, stop - first};
        if (span->kind == BL_SPAN_BITS) {
            uint8_t *line = copy_of(&target->editor);
            flip_line(line, span->offset + (first - target->base), hits);
        } else if (target->width == BL_WORD_BITS && !span->wide) {
            flip_ten_bit_words(target, first, hits);
        } else {
            flip_words(target, first, hits, cells->size == 64);
        }
        first = stop;
    }
}

/* Lone items have no rate to number them by. Each takes its time, and so has errors of its own. */
static uint64_t first_number(const struct bl_edges *items)
{
    return (uint64_t)(bl_clock_is_lone(&items->clock)
                          ? bl_edges_time(items, 0)
                          : bl_clock_ordinal(&items->clock, items->first));
}

void bl_span_add_errors(struct bl_span *span, struct bl_group *group, uint32_t mask,
                        const struct bl_error_cells *cells, bl_time from)
{
    const size_t skipped = bl_edges_before(&span->edges, from);
    if (skipped == span->edges.count)
        return;
    const uint64_t width = bl_count_ones(mask);
    struct target target = {
        {span, group, NULL}, width, mask & -mask, first_number(&span->edges) * width};
    const uint64_t first = target.base + skipped * width;
    const uint64_t end = target.base + span->edges.count * width;
    if (cells->size > BL_LARGEST_MARKED_CELL)
        flip_sparse(&target, cells, first, end);
    else
        flip_marked(&target, cells, first, end);
}
