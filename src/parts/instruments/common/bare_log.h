/*
 * The characters that a source has lately sent, without their fill. Fill may come and go on the
 * way, so only here do the characters that arrive lie side by side, for a vector to find them.
 */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_BARE_LOG_H
#define BL_PARTS_INSTRUMENTS_COMMON_BARE_LOG_H

#include "parts/instruments/common/sent_log.h"

/* It starts zeroed, and only saves time, so it is reset rather than restored. */
struct bl_bare_log {
    int64_t from, end; /* the items of the sent log that it covers */
    size_t room;
    uint16_t *characters;
    uint32_t *offsets; /* of each of those from item `from` */
    uint32_t *counts;  /* by such an offset: how many characters come before it */
};

void bl_bare_log_free(struct bl_bare_log *bare);
void bl_bare_log_reset(struct bl_bare_log *bare);

/* Makes it cover [from, end) of a log of characters. False when memory runs out. */
bool bl_bare_log_cover(struct bl_bare_log *bare, const struct bl_sent_log *log, int64_t from,
                       int64_t end);

/*
 * The last item in [from, end) at which the phrase begins, or less than `from`. The whole of the
 * phrase must be among what is covered.
 */
int64_t bl_bare_log_find_last(const struct bl_bare_log *bare, int64_t from, int64_t end,
                              const uint32_t *phrase, size_t length);

#endif
