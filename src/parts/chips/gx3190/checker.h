/* One pattern checker: section 4.6.2. It is pointer-free, and any split of its input is alike. */
#ifndef BL_PARTS_CHIPS_GX3190_CHECKER_H
#define BL_PARTS_CHIPS_GX3190_CHECKER_H

#include "codes/prbs.h"
#include "parts/chips/gx3190/settings.h"

struct bl_gx_checker {
    struct bl_gx_test test;
    union bl_gx_status status;
    bool running;
    struct bl_prbs expected; /* while hunting, its history is the bits seen */
    uint64_t seen;           /* bits since the start, or since lock */
    uint32_t fitted;         /* bits in a row that obeyed the polynomial */
    uint32_t misfitted;      /* and that obeyed its complement */
    bool saw_complement;
    uint64_t window; /* the loss-of-lock window of the last error */
    uint32_t window_errors;
};

/* Modes 10 and 11 take any data. Once locked, they are given a 1 where two samplers differ. */
static inline bool bl_gx_checker_compares_samplers(const struct bl_gx_checker *checker)
{
    return checker->test.setup.mode >= 2;
}

void bl_gx_checker_start(struct bl_gx_checker *checker, const struct bl_gx_test *test);

/*
 * Takes bits up to and including the first that changes `status`, and returns how many it took.
 * They are noise to it unless `clocked`.
 */
size_t bl_gx_checker_take(struct bl_gx_checker *checker, struct bl_bits bits, bool clocked);

/* The chip's registers shift out uninverted, whereas O.150 inverts PRBS15 and PRBS23. */
void bl_gx_prbs_init(struct bl_prbs *prbs, uint32_t pattern);

#endif
