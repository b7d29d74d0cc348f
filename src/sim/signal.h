/* Shorthand for levels. */
#ifndef BL_SIM_SIGNAL_H
#define BL_SIM_SIGNAL_H

#include "base/bits.h"
#include "base/words.h"
#include "bitlane/part.h"
#include "sim/clock.h"

static inline bool bl_levels_equal(struct bl_level a, struct bl_level b)
{
    return a.value == b.value && a.driven == b.driven && a.mid == b.mid;
}

#endif
