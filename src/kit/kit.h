/*
 * What a built-in part starts from: the contract, and shorthand that is built on it. Some of the
 * kit's other headers declare calls into the engine that are not public, and so may still change.
 */
#ifndef BL_KIT_KIT_H
#define BL_KIT_KIT_H

#include "base/bits.h"
#include "base/clock.h"
#include "base/copier.h"
#include "base/finding.h"
#include "base/format.h"
#include "base/units.h"
#include "base/words.h"
#include "bitlane/part.h"
#include "bl_bus.h"
#include "kit/corner.h"
#include "kit/options.h"
#include "kit/ports.h"
#include "kit/signals.h"

/* For `declare`, `build`, verbs and `finish`; a running node uses bl_raise() and bl_log(). */
#define bl_part_raise(part, rule, time, ...) bl_raise((part)->hooks, rule, time, 1, __VA_ARGS__)
#define bl_part_note(part, time, ...) bl_log((part)->hooks, BL_EVENT_NOTE, time, __VA_ARGS__)

static inline const char *bl_basis_name(enum bl_basis basis)
{
    return basis == BL_DOCUMENTED ? "documented" : basis == BL_INFERRED ? "inferred" : "assumed";
}

#endif
