/* The contract's easy level: one node that turns its part's pin changes into callbacks. */
#ifndef BL_ENGINE_EASY_EASY_H
#define BL_ENGINE_EASY_EASY_H

#include "bitlane/part.h"

/* A `build` hook, for a type whose `easy` is set. */
bool bl_easy_build(struct bl_part *part, struct bl_error *error);

bool bl_is_easy(const struct bl_node_type *type);

#endif
