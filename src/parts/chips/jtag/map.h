/* What a BSDL file says of a TAP: its instructions and its boundary register. */
#ifndef BL_PARTS_CHIPS_JTAG_MAP_H
#define BL_PARTS_CHIPS_JTAG_MAP_H

#include "base/format.h"
#include "parts/chips/jtag/tap.h"

enum { BL_TAP_MOST_CELLS = 2048, BL_TAP_MOST_OPCODES = 256, BL_TAP_LONGEST_IR = 32 };
enum { BL_TAP_LONGEST_PRIVATE = 1 << 20 };

enum bl_tap_action {
    BL_TAP_BYPASS,
    BL_TAP_EXTEST,
    BL_TAP_SAMPLE,
    BL_TAP_PRELOAD,
    BL_TAP_IDCODE,
    BL_TAP_RUNBIST,
    BL_TAP_USERCODE,
    BL_TAP_CLAMP,
    BL_TAP_HIGHZ,
    BL_TAP_PRIVATE /* any other: its register captures zeros, and it does nothing */
};

/* The standard's names for the actions before BL_TAP_PRIVATE. */
extern const char *const bl_tap_action_names[BL_TAP_PRIVATE];

struct bl_tap_opcode {
    uint32_t code;
    uint32_t mask; /* the bits that matter */
    enum bl_tap_action action;
    uint32_t length; /* of its data register */
};

enum bl_cell_function {
    BL_CELL_INTERNAL,
    BL_CELL_CONTROL,
    BL_CELL_INPUT,
    BL_CELL_ABOVE_LOW, /* with an input cell, it shows three levels as 00, 10 and 11 */
    BL_CELL_OUTPUT2,
    BL_CELL_OUTPUT3,
    BL_CELL_BIDIR
};

/* One bit of a pin, by the type's pin table. */
struct bl_cell_pin {
    uint16_t row;
    uint16_t member;
    uint8_t bit;
    bool is_complement; /* the negative leg of a pair, which the model has as one pin */
};

struct bl_cell {
    enum bl_cell_function function;
    struct bl_cell_pin pin;
    bool safe; /* its value at power-up */
    bool has_control;
    bool disabled_by; /* this value in */
    uint16_t control; /* this cell */
};

struct bl_tap_map {
    uint32_t ir_length;
    uint32_t ir_capture;
    uint32_t idcode;
    uint32_t usercode;
    size_t opcode_count;
    struct bl_tap_opcode opcodes[BL_TAP_MOST_OPCODES];
    size_t cell_count;
    struct bl_cell cells[BL_TAP_MOST_CELLS]; /* cell 0 is next to TDO */
};

static inline bool bl_cell_has_pin(const struct bl_cell *cell)
{
    return cell->function >= BL_CELL_INPUT;
}

static inline bool bl_cell_drives(const struct bl_cell *cell)
{
    return cell->function >= BL_CELL_OUTPUT2;
}

/* Both fill in a zeroed map. */
void bl_tap_map_assume(struct bl_tap_map *map, const struct bl_tap_def *def,
                       const struct bl_format *format);
bool bl_tap_map_read(struct bl_tap_map *map, const struct bl_tap_def *def, const char *path,
                     const struct bl_format *format, struct bl_error *error);

/* The length of a standard instruction's register. */
uint32_t bl_tap_map_length(const struct bl_tap_map *map, enum bl_tap_action action);

/* An unlisted code is BYPASS. */
struct bl_tap_opcode bl_tap_map_decode(const struct bl_tap_map *map, uint32_t code);

/* IDCODE, or BYPASS where there is none. */
struct bl_tap_opcode bl_tap_map_after_reset(const struct bl_tap_map *map);

/* By a maker's name for it, such as TXDA(3), TXDA3 or RESET_N. The error has no place. */
bool bl_cell_pin_find(const struct bl_part_type *type, const char *port, const char *index,
                      struct bl_cell_pin *pin, struct bl_error *error);

#endif
