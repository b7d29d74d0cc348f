/* The packets that a sender carries beside its payload identifier and EDH. */
#ifndef BL_PROTOCOLS_SDI_INSERTER_H
#define BL_PROTOCOLS_SDI_INSERTER_H

#include "protocols/sdi/embedder.h"
#include "protocols/sdi/timecode.h"

/* It is sent in every frame, where a line of vertical blanking has no picture: in HD, in Y. */
struct bl_sdi_user_packet {
    uint32_t line;
    uint8_t did, sdid, count;
    uint8_t data[UINT8_MAX];
};

/* Zeroed, it adds nothing. It may be copied byte for byte. */
struct bl_sdi_inserter {
    struct bl_sdi_embedder embedder;
    bool has_timecode;
    struct bl_timecode timecode; /* of this frame; the caller moves it on */
    const struct bl_sdi_user_packet *packets;
    size_t packet_count;
};

/* The first line that a switch cannot upset, which is the usual place for a packet. */
static inline uint32_t bl_sdi_first_packet_line(const struct bl_sdi_raster *raster)
{
    return raster->field[0].switching_line + 2U;
}

/* Refuses packet number `index` if its line has a picture, or no room left for it. */
bool bl_sdi_check_user_packet(const struct bl_sdi_inserter *inserter, size_t index,
                              const struct bl_sdi_format *format, struct bl_error *error);

/*
 * Both take a whole line, with blanking in the part that they fill. The first leaves room for the
 * payload identifier if there is to be one, which is written afterwards.
 */
void bl_sdi_insert_horizontal(struct bl_sdi_inserter *inserter, const struct bl_sdi_format *format,
                              uint32_t line, bool has_payload_id, uint16_t *words);
void bl_sdi_insert_vertical(const struct bl_sdi_inserter *inserter,
                            const struct bl_sdi_format *format, uint32_t line, uint16_t *words);

#endif
