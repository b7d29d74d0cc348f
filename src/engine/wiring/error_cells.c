#include "engine/wiring/error_cells.h"

#include <string.h>

#include "base/cpu.h"

/* From this ratio up, drawing every bit costs less than drawing the gaps. */
#define DENSE_RATIO (1.0 / 128)

enum { CERTAIN = 1 << BL_ERROR_ODDS_DIGITS };

struct bl_error_cells bl_error_cells_of(uint64_t key, double ratio, bool by_word)
{
    struct bl_error_cells cells = {key, 64};
    if (ratio >= 1 || (by_word && ratio >= DENSE_RATIO)) {
        cells.odds = (uint32_t)lround(fmin(ratio, 1) * CERTAIN);
        return cells;
    }
    /* Cells hold a few errors each, so that a short stretch does not pay for a long one. */
    while (cells.size < (UINT64_C(1) << 24) && (double)cells.size * ratio < 2)
        cells.size *= 2;
    cells.mean_gap = -1 / log1p(-ratio);
    return cells;
}

static uint64_t rotate(uint64_t word, uint32_t by)
{
    return word << by | word >> (64 - by);
}

/*
 * ANDing with a random word halves each bit's chance of being set, and ORing adds a half to that.
 * So the binary digits of the odds, lowest first, say which to do. The words are those of the
 * xoroshiro128+ generator, which needs no multiplication.
 */
static uint64_t draw_every_bit(const struct bl_error_cells *cells, uint64_t cell)
{
    uint64_t a = bl_random_at(cells->key, 2 * cell), b = bl_random_at(cells->key, 2 * cell + 1);
    uint64_t marks = 0;
    for (int32_t digit = __builtin_ctz(cells->odds); digit < BL_ERROR_ODDS_DIGITS; digit++) {
        marks = cells->odds >> digit & 1 ? marks | (a + b) : marks & (a + b);
        b ^= a;
        a = rotate(a, 24) ^ b ^ b << 16;
        b = rotate(b, 37);
    }
    return marks;
}

static void draw_gaps(const struct bl_error_cells *cells, uint64_t cell, uint64_t *marks)
{
    struct bl_random random = bl_error_cell_random(cells, cell);
    for (uint64_t bit = 0; (bit += bl_error_gap(cells, &random)) < cells->size; bit++)
        marks[bit / 64] |= UINT64_C(1) << bit % 64;
}

void bl_error_cells_mark(const struct bl_error_cells *cells, uint64_t first, size_t count,
                         uint64_t *marks)
{
    memset(marks, cells->odds == CERTAIN ? 0xFF : 0, count * cells->size / 8);
    if (cells->odds == CERTAIN)
        return;
    for (size_t i = BL_IF_AVX2(BL_WIDEST(bl_error_cells_mark)(cells, first, count, marks));
         i < count; i++) {
        if (cells->odds)
            marks[i] = draw_every_bit(cells, first + i);
        else
            draw_gaps(cells, first + i, marks + i * cells->size / 64);
    }
}
