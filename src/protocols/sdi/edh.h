/* Error detection and handling for SD (SMPTE RP 165): two CRCs a field, in a packet after it. */
#ifndef BL_PROTOCOLS_SDI_EDH_H
#define BL_PROTOCOLS_SDI_EDH_H

#include "protocols/sdi/words.h"

enum { BL_EDH_PICTURE, BL_EDH_FULL_FIELD, BL_EDH_CRCS };

/* Starts zeroed. */
struct bl_edh {
    uint16_t crc[BL_EDH_CRCS];
    bool valid[BL_EDH_CRCS]; /* it has run from the first line that it covers */
};

/* Each takes a whole line. */
void bl_edh_add_line(struct bl_edh *edh, const struct bl_sdi_format *format, uint32_t number,
                     const uint16_t *line);
void bl_edh_put_packet(const struct bl_edh *edh, const struct bl_sdi_format *format,
                       uint16_t *line);
enum bl_sdi_packet_state bl_edh_read_packet(struct bl_edh *edh, const struct bl_sdi_format *format,
                                            const uint16_t *line);

/* Where in its line the packet begins. */
size_t bl_edh_packet_at(const struct bl_sdi_format *format);

/* The field whose packet this line carries, or NULL. */
const struct bl_sdi_field *bl_edh_reported_field(const struct bl_sdi_raster *raster,
                                                 uint32_t number);

#endif
