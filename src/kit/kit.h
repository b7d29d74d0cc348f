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

/* For a verb that reads words: gives them to a program, and compares them with any `expect`. */
static inline void bl_call_gives_words(struct bl_call *call, const uint32_t *words, size_t count)
{
    const struct bl_value *expect = bl_value(call->arguments, "expect");
    call->word_count = BL_MIN(count, call->word_room);
    for (size_t i = 0; i < call->word_count; i++)
        call->words[i] = words[i];
    call->tested = expect->given;
    call->held = true;
    /* The word reported is the first that is wrong, or else the last. */
    for (size_t i = 0; i < expect->count && call->held; i++) {
        call->actual = words[i];
        call->held = words[i] == expect->integers[i];
    }
}

static inline const char *bl_basis_name(enum bl_basis basis)
{
    return basis == BL_DOCUMENTED ? "documented" : basis == BL_INFERRED ? "inferred" : "assumed";
}

#endif
