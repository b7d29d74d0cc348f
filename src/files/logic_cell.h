/* The value in one cell of a logic analyser's table. */
#ifndef BL_FILES_LOGIC_CELL_H
#define BL_FILES_LOGIC_CELL_H

#include "files/recording.h"

/* A whole number of up to 64 bits. The prefix 0x overrides the radix. */
bool bl_logic_cell_number(const char *text, int32_t radix, uint64_t *value);

/* Which bits of a column are wanted, and how its cells are written. */
struct bl_logic_bits {
    int32_t radix;
    uint32_t column_width;
    uint32_t shift;
    uint32_t width; /* up to 32 */
};

/*
 * Sets the value, unknown and released bits of a zeroed change. Unless the radix is ten, any digit
 * may be x or z. False if the text is no value, or is too large for the column.
 */
bool bl_logic_cell_read(const char *text, const struct bl_logic_bits *bits,
                        struct bl_recorded_change *change);

#endif
