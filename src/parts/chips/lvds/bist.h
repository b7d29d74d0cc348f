/* RUNBIST on the AS1160 and AS1161. The datasheet only names it, so all of this is assumed. */
#ifndef BL_PARTS_CHIPS_LVDS_BIST_H
#define BL_PARTS_CHIPS_LVDS_BIST_H

#include "base/clock.h"

/* Zeroed, it is not running. */
struct bl_as116x_bist {
    enum { BL_RUNBIST_OFF, BL_RUNBIST_LOCKING, BL_RUNBIST_CHECKING, BL_RUNBIST_OVER } phase;
    bl_time deadline; /* of the phase */
    bl_time end;
    uint16_t last_word;
    bool failed;
    uint64_t words;
};

/* The next words of the 1023 that x^10 + x^7 + 1 steps through. *last may start at 0. */
void bl_as116x_bist_fill(uint16_t *last, uint16_t *words, size_t count);

void bl_as116x_bist_start(struct bl_as116x_bist *bist, const struct bl_clock *refclk, bl_time now);

/* `sound` is false for a bad frame or a loss of lock among these words. */
void bl_as116x_bist_check(struct bl_as116x_bist *bist, const uint16_t *words, size_t count,
                          bool sound);

/* At the deadline: starts the next phase. Gives what RUNBIST's register holds from then on. */
uint32_t bl_as116x_bist_advance(struct bl_as116x_bist *bist);

static inline bl_time bl_as116x_bist_deadline(const struct bl_as116x_bist *bist)
{
    return bist->phase == BL_RUNBIST_OFF ? BL_NEVER : bist->deadline;
}

#endif
