/* What the verbs of the devices and of the masters share. */
#ifndef BL_PARTS_NEIGHBOURS_REGISTERS_VERBS_H
#define BL_PARTS_NEIGHBOURS_REGISTERS_VERBS_H

#include "parts/neighbours/registers/device.h"

/* Refuses a list, if it is given, that is empty or longer than an access may be. */
bool bl_check_word_list(const struct bl_call *call, const char *name, struct bl_error *error);

/* How many words the call reads: as many as its `expect` has, or else its `count`. */
size_t bl_words_to_read(const struct bl_call *call);

/* Refuses an `expect` and a `count` that disagree. */
bool bl_check_words_to_read(const struct bl_call *call, struct bl_error *error);

/* Compares the words with the call's `expect`, or with none notes them in the report. */
void bl_report_words_read(struct bl_call *call, const uint32_t *words, size_t count);

static inline uint32_t bl_whole_hertz(const struct bl_value *rate)
{
    return (uint32_t)(rate->rate.num / rate->rate.den);
}

#endif
