/* Lets a watch on a bus pass over the words that it has no use for. */
#ifndef BL_ENGINE_HOST_SKIP_H
#define BL_ENGINE_HOST_SKIP_H

#include "engine/core/engine.h"

/*
 * A time in [from, until] before which the pin stays in the range. If it changes in between, then
 * the last change that keeps it there is not passed. `input` is the pin's, and is open.
 */
bl_time bl_skip_words_in_range(struct bl_input *input, struct bl_pin pin,
                               const struct bl_word_range *range, bl_time from, bl_time until);

#endif
