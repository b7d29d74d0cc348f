/*
 * Which bits of a stream are wrong. Bits are numbered from time zero and cut into cells, and each
 * cell draws its own errors. So they are the same however the run is cut.
 */
#ifndef BL_ENGINE_WIRING_ERROR_CELLS_H
#define BL_ENGINE_WIRING_ERROR_CELLS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "base/random.h"

enum { BL_LARGEST_MARKED_CELL = 2048, BL_ERROR_ODDS_DIGITS = 16 };

struct bl_error_cells {
    uint64_t key;
    uint64_t size; /* in bits: a power of two, from 64 */
    /* A cell draws the gaps between its errors, unless there are odds: then it draws every bit. */
    double mean_gap;
    uint32_t odds; /* in 2^BL_ERROR_ODDS_DIGITS */
};

/* `ratio` is above zero. `by_word` allows a faster draw of dense errors, which hits other bits. */
struct bl_error_cells bl_error_cells_of(uint64_t key, double ratio, bool by_word);

static inline struct bl_random bl_error_cell_random(const struct bl_error_cells *cells,
                                                    uint64_t cell)
{
    return (struct bl_random){bl_random_at(cells->key, cell), 0};
}

/* How many right bits come before the next wrong one; at most a cell's. */
static inline uint64_t bl_error_gap(const struct bl_error_cells *cells, struct bl_random *random)
{
    const double gap = -log(bl_random_unit(random)) * cells->mean_gap;
    return gap < (double)cells->size ? (uint64_t)gap : cells->size;
}

/*
 * Writes a bit for each bit of `count` cells, which is set if that is wrong. The cells are no
 * larger than BL_LARGEST_MARKED_CELL.
 */
void bl_error_cells_mark(const struct bl_error_cells *cells, uint64_t first, size_t count,
                         uint64_t *marks);

/* Its vector twins take zeroed marks, and give the number of cells that they have done. */
size_t bl_error_cells_mark_avx2(const struct bl_error_cells *cells, uint64_t first, size_t count,
                                uint64_t *marks);
size_t bl_error_cells_mark_avx512(const struct bl_error_cells *cells, uint64_t first, size_t count,
                                  uint64_t *marks);

#endif
