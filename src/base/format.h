/*
 * What a board's `bitlane:` number chooses. There is one loader and one set of models: a format
 * only picks defaults and severities, and every such choice is a field here.
 */
#ifndef BL_BASE_FORMAT_H
#define BL_BASE_FORMAT_H

#include <stdbool.h>
#include <stdint.h>

enum { BL_OLDEST_FORMAT = 1, BL_NEWEST_FORMAT = 2 };

struct bl_format {
    uint32_t number;               /* checks that came with a later format are only warnings */
    bool outage_fails_bounds;      /* an upper bound on errors fails if the link was down */
    uint32_t clock_margin_ppm;     /* a clock may be this far beyond the end of its range */
    uint32_t most_sender_ppm;      /* a ppm fault on a line moves its sender's clocks, up to this */
    bool refused_step_fails_run;   /* an error of bl_bench_step() is also the close's */
    bool channels_take_time;       /* a wire's channel has its flight time */
    bool crosspoint_delay_by_path; /* otherwise every path of a GX3190 takes the longest time */
    bool dense_errors_by_word;     /* they are drawn a faster way, which hits other bits */
    bool sdi_reframes_at_switch;   /* a sink keeps lock if a switch moves the words a few bits */
    bool sdi_drops_row_for_field_order; /* a 625i or 1080i film that is bottom field first */
    bool
        jtag_as_sibling; /* a HOTLink has the CYP15G0402's opcodes, and its order of paired cells */
};

/* `number` is from BL_OLDEST_FORMAT to BL_NEWEST_FORMAT. */
const struct bl_format *bl_format(uint32_t number);

#endif
