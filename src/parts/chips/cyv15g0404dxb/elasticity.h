/* The ten-character buffer between the recovered clock and REFCLK. It starts zeroed. */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_ELASTICITY_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_ELASTICITY_H

#include "parts/chips/cyv15g0404dxb/ticks.h"
#include "parts/chips/hotlink/scan.h"
#include "parts/chips/hotlink/slots.h"

struct bl_elasticity {
    struct bl_slots slots; /* the caller makes these follow REFCLK */
    bl_time delay;         /* from a slot to the pins, which the caller sets */
    bool centred;
    /* Set by the caller: even writes belong in even slots, so corrections come two at a time. */
    bool in_pairs;
};

enum bl_elastic_action {
    BL_ELASTIC_PASS,
    BL_ELASTIC_DELETE,
    BL_ELASTIC_INSERT, /* a K28.5 comes out */
    BL_ELASTIC_OVERFLOW,
    BL_ELASTIC_UNDERFLOW
};

struct bl_elastic_step {
    enum bl_elastic_action action;
    size_t taken;
    struct bl_edges reads; /* of the words taken, the K28.5 or the error status */
};

/* Deals with the first of one or more words. Call it until it has taken them all. */
struct bl_elastic_step bl_elasticity_step(struct bl_elasticity *buffer,
                                          const struct bl_edges *writes, const uint16_t *words,
                                          struct bl_word_pattern framing);

/*
 * After a step, and quicker for the short runs of a stretched clock: passes on whole ones from *run
 * on, and moves that on, for as long as the buffer cannot fail. `words` are those of all the ticks.
 */
struct bl_elastic_step bl_elasticity_pass_runs(struct bl_elasticity *buffer,
                                               const struct bl_ticks *ticks, size_t *run,
                                               const uint16_t *words,
                                               struct bl_word_pattern framing);

#endif
