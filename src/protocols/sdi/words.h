/* The words of a line that are not picture: timing references, line numbers, CRCs and packets. */
#ifndef BL_PROTOCOLS_SDI_WORDS_H
#define BL_PROTOCOLS_SDI_WORDS_H

#include "protocols/sdi/format.h"

/* Places from a line's EAV and lengths, in words of one stream. HD has twice as many in all. */
enum {
    BL_SDI_TRS_WORDS = 4,
    BL_SDI_LINE_NUMBER_AT = 4,
    BL_SDI_CRC_AT = 6,
    BL_SDI_HD_HEADER_WORDS = 8,
    BL_SDI_PACKET_HEAD_WORDS = 6, /* flag, DID, SDID and count */
    BL_SDI_PACKET_OVERHEAD = 7    /* with the checksum */
};

enum { BL_SDI_BLANK_C = 0x200, BL_SDI_BLANK_Y = 0x040 };
enum { BL_SDI_XYZ_F = 0x100, BL_SDI_XYZ_V = 0x080, BL_SDI_XYZ_H = 0x040 };

/* The EAV, and in HD the line numbers and CRCs after it. */
static inline size_t bl_sdi_header_words(const struct bl_sdi_raster *raster)
{
    return raster->streams == 2 ? 2 * BL_SDI_HD_HEADER_WORDS : BL_SDI_TRS_WORDS;
}

static inline size_t bl_sdi_sav_at(const struct bl_sdi_format *format)
{
    return bl_sdi_active_at(format) - (size_t)BL_SDI_TRS_WORDS * format->raster->streams;
}

/* The F and V bits of a line, where XYZ has them. */
uint16_t bl_sdi_flags(const struct bl_sdi_raster *raster, uint32_t line);

/* SD has no line numbers, but F and V change in a different way at each of a few lines. Else 0. */
uint32_t bl_sdi_line_at_change(const struct bl_sdi_raster *raster, int32_t before, int32_t after);

/* `flags` is F, V and H; this adds the protection bits. */
void bl_sdi_put_trs(uint16_t *words, size_t streams, uint16_t flags);

/* The F, V and H of a flawless timing reference, or -1. */
int32_t bl_sdi_read_trs(const uint16_t *words, size_t streams);

/* These take a whole HD line. A damaged line number reads as 0. */
void bl_sdi_put_line_number(uint16_t *line, uint32_t number);
uint32_t bl_sdi_read_line_number(const uint16_t *line);

/* Carries the CRCs of the previous line's active words over this header, and gives CR0 and CR1. */
void bl_sdi_crc_words(uint16_t words[4], const uint32_t active_crc[2], const uint16_t *line);

/* A packet in the stream that has every `stride`th word. Gives the place for the next. */
uint16_t *bl_sdi_put_packet(uint16_t *words, size_t stride, uint8_t did, uint8_t sdid,
                            const uint8_t *data, uint8_t count);

/* The same, round data words that are already in place. */
uint16_t *bl_sdi_seal_packet(uint16_t *words, size_t stride, uint8_t did, uint8_t sdid,
                             uint8_t count);

/* What the last word of such a packet should be. */
uint16_t bl_sdi_checksum(const uint16_t *words, size_t stride, uint8_t count);

enum bl_sdi_packet_state { BL_SDI_PACKET_ABSENT, BL_SDI_PACKET_DAMAGED, BL_SDI_PACKET_GOOD };

enum bl_sdi_packet_state bl_sdi_read_packet(const uint16_t *words, size_t stride, uint8_t did,
                                            uint8_t sdid, uint8_t *data, uint8_t count);

bool bl_sdi_stream_has_payload_id(const struct bl_sdi_format *format, size_t stream);

/* Both take a whole line. */
void bl_sdi_put_payload_id(uint16_t *line, const struct bl_sdi_format *format);
bool bl_sdi_find_payload_id(const uint16_t *line, const struct bl_sdi_format *format,
                            uint8_t id[4]);

/* Fills pairs of words with one C and one Y. They must be aligned as pairs. */
void bl_sdi_fill(uint16_t *words, size_t count, uint16_t c, uint16_t y);

#endif
