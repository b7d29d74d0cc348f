/* The IEEE 1149.1 port that the chips share: a chip describes its own, and makes one call. */
#ifndef BL_PARTS_CHIPS_JTAG_TAP_H
#define BL_PARTS_CHIPS_JTAG_TAP_H

#include "kit/kit.h"

/* Minima. Zero is no limit. */
struct bl_tap_limits {
    bl_time period;
    bl_time high_or_low;
    bl_time setup;
    bl_time hold;
    bl_time reset_low;
    bl_time recovery;
};

/* Two rows of the pin table that are the same balls in different orders. */
struct bl_tap_twins {
    const char *scanned;
    const char *other;
    uint16_t (*reorder)(uint16_t scanned_bits);
};

struct bl_tap_def {
    const struct bl_part_type *type;
    const char *number;      /* what the entity's name in a BSDL file for this chip contains */
    const char *clock;       /* the pin's name; TMS, TDI and TDO always have those */
    const char *reset;       /* or NULL */
    const char *const *rows; /* of the pin table, in the boundary register's order from TDO */
    struct bl_tap_twins twins;
    uint32_t idcode;
    bool idcode_is_documented;
    bool has_runbist;
    bool has_sibling;    /* the CYP15G0402, whose BSDL file is published */
    size_t unknown_rule; /* the chip's input-floating row */
    size_t timing_rule;  /* the chip's jtag-timing row, if it has limits */
    struct bl_tap_limits limits;
};

/* The chip's links for RUNBIST. */
struct bl_tap_bist {
    struct bl_port *running; /* no node drives it; it reads 1 while RUNBIST is the instruction */
    struct bl_port *result;  /* what RUNBIST's register captures, or NULL for zeros */
};

enum { BL_TAP_BIST_DONE = 1, BL_TAP_BIST_PASSED = 2, BL_TAP_BIST_BITS = 2 };

/* Last in the chip's `build`. It makes no node until the port is wired or the host drives it. */
bool bl_tap_build(struct bl_part *part, const struct bl_tap_def *def, struct bl_tap_bist bist,
                  struct bl_error *error);

/* The TAP in use whose TDO is wired to the port, or to this one's TDI; or NULL. */
const struct bl_tap *bl_tap_driving(const struct bl_port *port);
const struct bl_tap *bl_tap_before(const struct bl_tap *tap);

/* Of the register that it last captured. */
size_t bl_tap_scan_length(const struct bl_tap *tap);

/* What a bit of it stands for, counted from TDO: "ser.TXDA4", or "ser's IDCODE bit 3". */
void bl_tap_name_bit(const struct bl_tap *tap, size_t bit, char *name, size_t size);

/* For a board of format 1, and of format 2. */
void bl_tap_print_bsdl(const void *tap_def, FILE *to);
void bl_tap_print_bsdl2(const void *tap_def, FILE *to);

/* The AS116x's tD and tZ; the other sheets give none. */
#define BL_TAP_TDO_DELAY (10 * BL_NS)

/* Rows for the chip's tables. */
/* clang-format off */
#define BL_TAP_OPTION                                                                       \
    {"bsdl", BL_OPTION_INPUT_FILE, NULL,                                                    \
     "A BSDL file whose JTAG opcodes, lengths and cell order replace the assumed ones"}

#define BL_TAP_FILES(def)                                                                   \
    {"bsdl2", "the BSDL file of its JTAG port", bl_tap_print_bsdl2, def},                   \
    {"bsdl", "that file for a format 1 board", bl_tap_print_bsdl, def}

#define BL_TAP_FIDELITY                                                                     \
    {"JTAG registers", BL_ASSUMED,                                                          \
     "The instruction length, opcodes and cell order are Bitlane's own, until the `bsdl` "  \
     "option gives the maker's"},                                                           \
    BL_TAP_PIN_FIDELITY

#define BL_TAP_PIN_FIDELITY                                                                 \
    {"JTAG pins", BL_ASSUMED,                                                               \
     "TDO and scanned outputs change 10 ns after the clock falls. An output's cell "        \
     "captures its net. The core keeps running, and sees its inputs, during EXTEST"}
/* clang-format on */

#endif
