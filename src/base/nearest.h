/* "Did you mean": offer every right name, then take the one nearest to what the user wrote. */
#ifndef BL_BASE_NEAREST_H
#define BL_BASE_NEAREST_H

#include <stdbool.h>
#include <stddef.h>

enum { BL_NEAREST_LENGTH = 64, BL_NEAREST_LIST = 200 };

/* Start with `struct bl_nearest nearest = {.written = text};`. `best` is empty until an offer. */
struct bl_nearest {
    const char *written;
    char best[BL_NEAREST_LENGTH];
    size_t distance;
    char all[BL_NEAREST_LIST]; /* the names offered, with commas */
    bool are_too_many;         /* for `all` */
};

struct bl_advice {
    char text[BL_NEAREST_LIST + 32];
};

void bl_nearest_offer(struct bl_nearest *nearest, const char *name);

/* Ends a message. It asks "did you mean" only of a likely slip, and otherwise lists the names. */
struct bl_advice bl_nearest_advice(const struct bl_nearest *nearest);

#endif
