/* What the AS1160's table and node share. */
#ifndef BL_PARTS_CHIPS_AS1160_AS1160_H
#define BL_PARTS_CHIPS_AS1160_AS1160_H

#include "parts/chips/lvds/as116x.h"

enum { BL_AS1160_WORDS, BL_AS1160_SYNC_PATTERNS, BL_AS1160_LOCKED, BL_AS1160_POWER };

struct bl_as1160_data {
    struct bl_node *node;
    struct bl_tap_bist bist;
    struct bl_as1160 driver;
};

bool bl_as1160_build(struct bl_part *part, struct bl_error *error);
double bl_as1160_gauge(const struct bl_part *part, size_t counter, bl_time now);
bool bl_as1160_finish(struct bl_part *part, bl_time now, struct bl_error *error);

#endif
