/* A board as the page shows it: repeated parts folded into blocks, and their wires into links. */
#ifndef BL_REPORT_HTML_OUTLINE_H
#define BL_REPORT_HTML_OUTLINE_H

#include "report/report.h"

enum { BL_MOST_BLOCKS = 64, BL_MOST_LINKS = 300 };

struct bl_block {
    const char *name; /* "ser", or "sink0…287" */
    const struct bl_part_type *type;
    BL_ARRAY(struct bl_part *) parts;
    size_t errors;   /* findings that fail the run */
    size_t warnings; /* all other findings */
    size_t failures; /* of expectations */
    size_t faults;
    size_t first_finding;
    const struct bl_finding *first_error, *first_warning;
    const struct bl_step *first_failure;
    /* The layout sets these. */
    int32_t x, y, width, height;
};

/* A pin, or a run of them, on one side of a block. */
struct bl_terminal {
    size_t block;
    bool is_output;
    const char *label;
    int32_t offset; /* from the layout: below the block's top */
};

enum bl_link_kind { BL_LINK_LOGIC, BL_LINK_BUS, BL_LINK_SERIAL };

struct bl_outline_link {
    size_t from, to; /* terminals */
    enum bl_link_kind kind;
    size_t count;
    const struct bl_board_wire *first;
    const struct bl_step *fault; /* the first that was injected, or NULL */
    bool is_lossy;
    bool is_closed; /* an eye, at BL_USUAL_BER */
};

struct bl_outline {
    struct bl_block blocks[BL_MOST_BLOCKS];
    size_t block_count;
    struct bl_terminal terminals[2 * BL_MOST_LINKS];
    size_t terminal_count;
    struct bl_outline_link links[BL_MOST_LINKS];
    size_t link_count;
    const struct bl_outline_link **links_by_wire; /* NULL for a wire that is not drawn */
    size_t wires_left_out;
    struct bl_store store;
    struct bl_names blocks_by_part;
};

struct bl_outline *bl_outline_new(const struct bl_report *report, struct bl_error *error);
void bl_outline_free(struct bl_outline *outline);

/* The driver's end or the receiver's, in whichever order they were written. */
const struct bl_named_pin *bl_wire_end(const struct bl_board_wire *wire, bool is_output);

/* NULL for a part that the user did not write, such as the waveform dump. */
struct bl_block *bl_block_of(const struct bl_outline *outline, const char *part);

#endif
