/*
 * Works out where in its frame an SDI stream was when listening began. That takes up to three lines
 * in HD, and in SD, which has no line numbers, until F or V next changes. It keeps no words, so it
 * is far smaller than a receiver.
 */
#ifndef BL_PROTOCOLS_SDI_LOCATOR_H
#define BL_PROTOCOLS_SDI_LOCATOR_H

#include "protocols/sdi/format.h"
#include "protocols/sdi/hunter.h"

enum bl_sdi_search { BL_SDI_SEARCHING, BL_SDI_LOCATED, BL_SDI_NOT_FOUND };

/* It starts zeroed, and may be copied byte for byte. */
struct bl_sdi_locator {
    enum bl_sdi_search search;
    /* A format that fits the lines so far, or NULL, and then a bit counted from line 1. */
    const struct bl_sdi_format *format;
    uint32_t first_bit;
    /* Once located. 1080i and 1080p begin a frame alike, so there the search goes on to line 21. */
    const struct bl_sdi_raster *raster;

    struct bl_sdi_hunter hunter;
    struct bl_descrambler descrambler;
    uint32_t taken;       /* words */
    uint32_t sound_until; /* the word that ended the last line of a known length */
    int32_t last_eav;     /* its first bit */
    uint16_t last_flags;  /* 0 before the first EAV */
    uint16_t number[4];   /* the words after an HD EAV */
    uint32_t number_words;
    uint32_t spare_bits, spare_count;
};

/* Scrambled bits, in any split. It does nothing once the search is over. */
void bl_sdi_locate(struct bl_sdi_locator *locator, struct bl_bits bits);

#endif
