/*
 * Puts 48 kHz audio into horizontal blanking. It is locked to the video, so a frame carries exactly
 * its own samples: 1,920 at 25 Hz, or 1,602, 1,601, 1,602, 1,601 and 1,602 at 29.97 Hz.
 */
#ifndef BL_PROTOCOLS_SDI_EMBEDDER_H
#define BL_PROTOCOLS_SDI_EMBEDDER_H

#include "protocols/sdi/audio.h"

/* Zeroed, it has no channels and does nothing. It may be copied byte for byte. */
struct bl_sdi_embedder {
    uint32_t channels;
    /* Gives the next rows, with the unused channels silent. */
    void (*fetch)(void *context, struct bl_sound_row *rows, size_t count);
    void *context;

    uint32_t most_in_line;
    uint32_t sequence_frames; /* after which the samples fall on the same lines again */
    uint32_t frame;           /* within that sequence */
    uint32_t sample;          /* likewise */
    uint32_t in_block;        /* samples since Z */
    uint8_t block;            /* the last block number */
    uint8_t status[BL_AES_BLOCK_SAMPLES / 8];
};

/* Once the first three fields are set. */
void bl_sdi_embedder_start(struct bl_sdi_embedder *embedder, const struct bl_sdi_format *format);

/* Between frames: makes the next the first of its sequence, so that a film gets the usual counts.
 */
static inline void bl_sdi_embedder_restart(struct bl_sdi_embedder *embedder)
{
    embedder->frame = embedder->sample = 0;
}

/* How many channels keep all 24 bits. 525i has room for only 20 bits of the fourth group. */
uint32_t bl_sdi_24_bit_channels(const struct bl_sdi_format *format);

/*
 * Call it for every line in turn, from line 1, with blanking in `words`. next[] has the first free
 * place of each stream, and is moved on. In HD, this overwrites the Y words beside its samples.
 */
void bl_sdi_embed(struct bl_sdi_embedder *embedder, const struct bl_sdi_format *format,
                  uint32_t line, uint16_t *words, size_t next[2]);

#endif
