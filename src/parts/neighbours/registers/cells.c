#include "parts/neighbours/registers/cells.h"

struct bl_cells *bl_cells_new(struct bl_part *part, size_t count)
{
    struct bl_cells *cells = bl_part_allocate(part, sizeof *cells);
    *cells = (struct bl_cells){count, bl_part_allocate(part, count * sizeof *cells->words),
                               bl_part_allocate(part, count * sizeof *cells->saved)};
    return cells;
}

static void note_change(struct bl_cells *cells, size_t from, size_t until)
{
    cells->changed_from = cells->changed_until ? BL_MIN(cells->changed_from, from) : from;
    cells->changed_until = BL_MAX(cells->changed_until, until);
}

void bl_cells_write(struct bl_cells *cells, size_t first, const uint32_t *words, size_t count)
{
    memcpy(cells->words + first, words, count * sizeof *words);
    note_change(cells, first, first + count);
}

void bl_cells_copy(struct bl_cells *cells, struct bl_copier *copier)
{
    if (copier->for_snapshot) {
        bl_copy(copier, cells->words, cells->count * sizeof *cells->words);
        if (!copier->saving)
            note_change(cells, 0, cells->count);
        return;
    }
    uint32_t *words = cells->words + cells->changed_from;
    uint32_t *saved = cells->saved + cells->changed_from;
    memcpy(copier->saving ? saved : words, copier->saving ? words : saved,
           (cells->changed_until - cells->changed_from) * sizeof *words);
    cells->changed_from = cells->changed_until = 0;
}
