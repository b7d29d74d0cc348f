#include "protocols/sdi/edh.h"

#include "codes/video_crc.h"
#include "protocols/sdi/packet.h"

enum { EDH_BYTES = 16, CRC_BYTES = 3, VALID_BIT = 0x80 };

static void add_words(struct bl_edh *edh, size_t which, bool restart, const uint16_t *words,
                      size_t count)
{
    edh->valid[which] |= restart;
    edh->crc[which] = bl_crc16_edh(restart ? 0 : edh->crc[which], words, count);
}

void bl_edh_add_line(struct bl_edh *edh, const struct bl_sdi_format *format, uint32_t number,
                     const uint16_t *line)
{
    const size_t active = bl_sdi_active_at(format);
    for (const struct bl_sdi_field *field = format->raster->field;
         field < format->raster->field + 2; field++) {
        if (bl_sdi_within(field->edh_picture, number))
            add_words(edh, BL_EDH_PICTURE, number == field->edh_picture.first, line + active,
                      format->words - active);
        if (bl_sdi_within(field->edh_full, number)) {
            const bool first = number == field->edh_full.first;
            const size_t skip = first ? BL_SDI_TRS_WORDS : 0;
            add_words(edh, BL_EDH_FULL_FIELD, first, line + skip, format->words - skip);
        }
    }
}

const struct bl_sdi_field *bl_edh_reported_field(const struct bl_sdi_raster *raster,
                                                 uint32_t number)
{
    for (size_t f = 0; f < raster->fields; f++) {
        if (raster->field[f].edh_line == number)
            return &raster->field[f];
    }
    return NULL;
}

size_t bl_edh_packet_at(const struct bl_sdi_format *format)
{
    return bl_sdi_sav_at(format) - BL_SDI_PACKET_OVERHEAD - EDH_BYTES;
}

/* A CRC's three bytes hold six, six and four of its bits, from bit 2 up. */
void bl_edh_put_packet(const struct bl_edh *edh, const struct bl_sdi_format *format, uint16_t *line)
{
    uint8_t data[EDH_BYTES] = {0};
    for (size_t which = 0; which < BL_EDH_CRCS; which++) {
        uint8_t *bytes = data + which * CRC_BYTES;
        for (size_t i = 0; i < CRC_BYTES; i++)
            bytes[i] = (uint8_t)((edh->crc[which] >> 6 * i) << 2);
        bytes[CRC_BYTES - 1] |= edh->valid[which] ? VALID_BIT : 0;
    }
    bl_sdi_put_packet(line + bl_edh_packet_at(format), 1, BL_SDI_DID_EDH, 0, data, EDH_BYTES);
}

enum bl_sdi_packet_state bl_edh_read_packet(struct bl_edh *edh, const struct bl_sdi_format *format,
                                            const uint16_t *line)
{
    uint8_t data[EDH_BYTES] = {0};
    const enum bl_sdi_packet_state state =
        bl_sdi_read_packet(line + bl_edh_packet_at(format), 1, BL_SDI_DID_EDH, 0, data, EDH_BYTES);
    for (size_t which = 0; which < BL_EDH_CRCS; which++) {
        const uint8_t *bytes = data + which * CRC_BYTES;
        edh->crc[which] = (uint16_t)(bytes[0] >> 2 | (bytes[1] >> 2) << 6 | (bytes[2] >> 2) << 12);
        edh->valid[which] = state == BL_SDI_PACKET_GOOD && bytes[2] & VALID_BIT;
    }
    return state;
}
