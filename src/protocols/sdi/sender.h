/* Makes an endless SDI stream from line 1's EAV, a line at a time, in any split. */
#ifndef BL_PROTOCOLS_SDI_SENDER_H
#define BL_PROTOCOLS_SDI_SENDER_H

#include "base/copier.h"
#include "codes/scramble.h"
#include "protocols/sdi/edh.h"
#include "protocols/sdi/inserter.h"
#include "protocols/sdi/patterns.h"

struct bl_sdi_sender {
    /* The caller may change these between frames. */
    enum bl_sdi_pattern pattern;
    const struct bl_picture *picture; /* takes the pattern's place; it must fit the format */
    uint64_t noise_key;
    bool sends_payload_id;
    bool ignores_field_order;         /* no picture is moved up, so its fields may swap in time */
    struct bl_sdi_inserter *inserter; /* or NULL. Its state is for the caller to copy. */

    /* It may read these. */
    const struct bl_sdi_format *format;
    uint64_t frame;   /* the place of the next word: from 0, */
    uint32_t line;    /* from 1 */
    size_t at;        /* and from 0 */
    uint64_t clipped; /* reserved values in the pictures' lines so far; the caller may zero it */

    uint16_t *words;
    uint32_t active_crc[2];
    struct bl_edh edh;
    struct bl_scrambler scrambler;
};

/* It starts with black and a payload identifier. NULL when memory runs out. */
struct bl_sdi_sender *bl_sdi_sender_new(const struct bl_sdi_format *format);
void bl_sdi_sender_free(struct bl_sdi_sender *sender);
void bl_sdi_sender_copy_state(struct bl_sdi_sender *sender, struct bl_copier *copier);

static inline bool bl_sdi_sender_between_frames(const struct bl_sdi_sender *sender)
{
    return sender->line == 1 && sender->at == 0;
}

/*
 * Gives up to `count` words, stopping at the end of a line, and returns how many. `wire` gets them
 * scrambled and needs slack; `plain` gets them as they were before. Either may be NULL.
 */
size_t bl_sdi_send(struct bl_sdi_sender *sender, uint16_t *wire, uint16_t *plain, size_t count);

/* The same, but with blanking in place of the stream, which waits where it is. */
size_t bl_sdi_send_blanking(struct bl_sdi_sender *sender, uint16_t *wire, uint16_t *plain,
                            size_t count);

#endif
