/*
 * Phase against a reference, whose rise marks the start of a frame. A source follows it, and a sink
 * measures itself against it. Places and phases are in words, and a positive phase is late.
 */
#ifndef BL_PARTS_INSTRUMENTS_SDI_GENLOCK_H
#define BL_PARTS_INSTRUMENTS_SDI_GENLOCK_H

#include "kit/kit.h"
#include "protocols/sdi/receiver.h"
#include "protocols/sdi/sender.h"

static inline int64_t bl_sdi_frame_words(const struct bl_sdi_format *format)
{
    return (int64_t)format->words * format->raster->lines;
}

/* A source's. It starts zeroed, but for `phase`. */
struct bl_genlock {
    int64_t phase;
    int64_t to_skip; /* words that are to be made at once, and never sent */
    int64_t to_wait; /* words of blanking that are to be sent before it goes on */
    bool has_reference;
};

/* Reads the options `phase_lines` and `phase_words`, and plans the start. */
bool bl_genlock_start(struct bl_genlock *genlock, const struct bl_part *part,
                      const struct bl_sdi_format *format, struct bl_error *error);

/* The reference has risen, and the next word is the first after that. True if it has to jump. */
bool bl_genlock_follow(struct bl_genlock *genlock, const struct bl_sdi_sender *sender);

/* A sink's. It starts zeroed, and `lines` is zeroed again when lock changes. */
struct bl_phase_meter {
    uint32_t lines;            /* in a row that were in place, up to 2 */
    uint32_t line;             /* the last of them, */
    uint32_t delay;            /* the receiver's, */
    bl_time ended_at;          /* and when the receiver had it whole */
    struct bl_node *reference; /* NULL if nothing can drive `ref` */
};

/* During `build`. */
void bl_phase_meter_build(struct bl_phase_meter *meter, struct bl_part *part);

/* At the end of each line. */
static inline void bl_phase_meter_take_line(struct bl_phase_meter *meter,
                                            const struct bl_sdi_receiver *receiver, bl_time time)
{
    /* The line that gave lock is handed over late, so it does not count. */
    meter->lines = receiver->misses ? 1 : BL_MIN(meter->lines + 1, 2);
    meter->line = receiver->line;
    meter->delay = receiver->hunter.delay;
    meter->ended_at = time;
}

/* False while it is not known. `serial` says whether those times were of bits or of words. */
bool bl_phase_meter_read(const struct bl_phase_meter *meter, const struct bl_sdi_format *format,
                         bool serial, int64_t *phase);

#endif
