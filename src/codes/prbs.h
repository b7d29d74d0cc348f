/*
 * PRBS7, 15, 23 and 31 of ITU-T O.150. Both structs are pointer-free, and any split of a stream
 * gives the same result. Buffers need slack (base/bits.h).
 */
#ifndef BL_CODES_PRBS_H
#define BL_CODES_PRBS_H

#include "base/bits.h"

enum {
    BL_PRBS_LOCK_BITS = 64,    /* this many in a row that fit the pattern give lock */
    BL_PRBS_LOSS_ERRORS = 128, /* this many errors in one window lose it */
    BL_PRBS_LOSS_WINDOW = 512
};

struct bl_prbs {
    uint64_t history; /* the last 64 bits on the line, the newest at the top */
    uint8_t order;    /* n of x^n + x^k + 1 */
    uint8_t tap;      /* k */
    uint8_t near;     /* k and n, doubled while they fit `history`: the same sequence obeys them */
    uint8_t far;
    bool inverted; /* the line carries the complement of the register; init sets it as O.150 does */
};

/* Starts from an all-ones register. `order` is 7, 15, 23 or 31; any other gives false. */
bool bl_prbs_init(struct bl_prbs *prbs, uint32_t order);

/* For chips that differ from O.150: the same sequence from here on, in the other polarity. */
void bl_prbs_invert(struct bl_prbs *prbs);

/* Writes `count` bits from bit `at` of `to`. Keeps the bits before, not those after. */
void bl_prbs_generate(struct bl_prbs *prbs, uint8_t *to, size_t at, size_t count);

/*
 * Locks by itself in either polarity, but never to a stuck line. Once locked it runs free, so one
 * wrong bit is one error. The caller may zero the three counters at any time.
 */
struct bl_prbs_checker {
    uint64_t bits; /* compared while locked */
    uint64_t errors;
    uint64_t lock_losses;
    bool locked;
    struct bl_prbs expected; /* while locked, its `inverted` is the polarity seen */
    uint32_t run;            /* hunting: bits in a row that fit; locked: place in the window */
    uint32_t window_errors;
};

enum bl_prbs_event {
    BL_PRBS_NOTHING,
    BL_PRBS_LOCKED,
    BL_PRBS_ERROR,
    BL_PRBS_LOST /* an error that also lost lock */
};

bool bl_prbs_checker_init(struct bl_prbs_checker *checker, uint32_t order);

/* Drops lock, as when the line falls silent. */
void bl_prbs_checker_unlock(struct bl_prbs_checker *checker);

/* Takes bits up to and including the first that causes an event, and returns how many it took. */
size_t bl_prbs_check_until(struct bl_prbs_checker *checker, struct bl_bits bits,
                           enum bl_prbs_event *event);

/* The same, but counts errors without stopping, unless one loses lock. */
size_t bl_prbs_check_until_lock_changes(struct bl_prbs_checker *checker, struct bl_bits bits);

/* Takes all the bits. */
void bl_prbs_check(struct bl_prbs_checker *checker, struct bl_bits bits);

#endif
