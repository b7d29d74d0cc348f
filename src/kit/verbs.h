/* Shorthand for a part's verbs. */
#ifndef BL_KIT_VERBS_H
#define BL_KIT_VERBS_H

#include "kit/kit.h"

/*
 * For a verb that reads words: gives them to a program, and compares them with its argument
 * `expect`. If that is given, it has `count` words too.
 */
void bl_call_gives_words(struct bl_call *call, const uint32_t *words, size_t count);

#endif
