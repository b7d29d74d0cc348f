/* Small conveniences that C11 lacks. */
#ifndef BL_BASE_MACROS_H
#define BL_BASE_MACROS_H

#include "bitlane/values.h"

#define BL_MIN(a, b) ((a) < (b) ? (a) : (b))
#define BL_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Lays the code out so that the usual case takes no jump. */
#define BL_LIKELY(condition) __builtin_expect((condition), 1)
#define BL_UNLIKELY(condition) __builtin_expect((condition), 0)

__extension__ typedef __int128 bl_i128;
__extension__ typedef unsigned __int128 bl_u128;

#endif
