/*
 * The words that a register device stores. A bus that a device answers on is a loop, which saves
 * the device at every bit, so only the words that have changed are copied for that.
 */
#ifndef BL_PARTS_NEIGHBOURS_REGISTERS_CELLS_H
#define BL_PARTS_NEIGHBOURS_REGISTERS_CELLS_H

#include "kit/kit.h"

struct bl_cells {
    size_t count;
    uint32_t *words; /* change them only through bl_cells_write() */
    uint32_t *saved; /* as they were at a loop's last save */
    size_t changed_from;
    size_t changed_until;
};

struct bl_cells *bl_cells_new(struct bl_part *part, size_t count);
void bl_cells_write(struct bl_cells *cells, size_t first, const uint32_t *words, size_t count);
void bl_cells_copy(struct bl_cells *cells, struct bl_copier *copier);

#endif
