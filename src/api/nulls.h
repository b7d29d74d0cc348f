/*
 * A call that fails gives NULL. A program that checks for it has done nothing wrong: it may only
 * have asked whether the board has a pin. One that passes the NULL back must not crash, or pass.
 */
#ifndef BL_API_NULLS_H
#define BL_API_NULLS_H

#include "base/units.h"
#include "bitlane/firmware.h"

/* What a bench keeps. */
struct bl_nulls {
    size_t given;
    struct bl_error first_cause;
    struct bl_error last_cause;
    /* The process's counts, as they were before any NULL could be this bench's concern. */
    unsigned long handles_before;
    unsigned long strays_before;
};

void bl_nulls_start(struct bl_nulls *nulls);

/* Notes why a call gives NULL in place of a handle, or with no `bench` in place of a bench. */
void bl_null_given(struct bl_bench *bench, const struct bl_error *cause);

/* For a call that was passed a NULL bench: gives the cause again, and its status. */
enum bl_status bl_null_bench_used(struct bl_error *error);

/* For a call that was passed a NULL pin, SPI master or bus. */
void bl_null_handle_used(void);

/* Fails the bench if a NULL that may be its own has been passed back. */
void bl_nulls_check(struct bl_bench *bench);

#endif
