/*
 * A span for each change of a bit-banged pin costs more than the part that reads it does. So where
 * the pin's one reader takes toggles (kit/toggles.h), the host only lists the times of its changes.
 * They follow the last span of the signal's track, and anything else that looks at that track first
 * has them spelt out as spans. The reference mode keeps no logs.
 */
#ifndef BL_ENGINE_HOST_PIN_LOG_H
#define BL_ENGINE_HOST_PIN_LOG_H

#include "engine/core/structures.h"

struct bl_pin_log {
    struct bl_quick_pin quick;
    struct bl_signal *signal;
    /* The first is the start of the track's last span, and the changes go on to `quick.next`. */
    bl_time *times;
    size_t room; /* the track has room for as many more spans, so spelling out cannot fail */
    struct bl_pin_log *next;
};

static inline size_t bl_pin_log_count(const struct bl_pin_log *log)
{
    return log ? (size_t)(log->quick.next - log->times) - 1 : 0;
}

/* For a signal that the host drives whole. `log` is zeroed, and is used if the pin suits one. */
void bl_pin_log_attach(struct bl_pin_log *log, struct bl_signal *signal);

/* Makes ready for a write now, and gives leave for more. False if the write must be a span. */
bool bl_pin_log_open(struct bl_pin_log *log, struct bl_sim *sim);

/* Moves the changes to the track, all but the first `skipped`, which no reader may need. */
void bl_pin_log_empty(struct bl_pin_log *log, size_t skipped);

/* Before the track of a signal that may be the host's is read or written. */
static inline void bl_spell_out(const struct bl_signal *signal)
{
    if (bl_pin_log_count(signal->log))
        bl_pin_log_empty(signal->log, 0);
}

/* How many changes are before `time`. */
size_t bl_pin_log_before(const struct bl_pin_log *log, bl_time time);

/* Before the host's signals are trimmed at the end of a slice. */
void bl_pin_logs_end_slice(struct bl_sim *sim);

void bl_pin_logs_free(struct bl_sim *sim);

#endif
