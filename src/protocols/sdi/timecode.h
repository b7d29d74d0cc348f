/* Timecode (SMPTE ST 12-1), and the data of the packet that carries it (ST 12-2). */
#ifndef BL_PROTOCOLS_SDI_TIMECODE_H
#define BL_PROTOCOLS_SDI_TIMECODE_H

#include "protocols/sdi/format.h"

enum { BL_TIMECODE_BYTES = 16 };

/* `frames` counts every frame, also above 30 Hz, where the packet counts pairs. */
struct bl_timecode {
    uint8_t hours, minutes, seconds, frames;
    bool drops_frames;
};

/* "10:00:00:00", or with ';' before the frames for drop-frame. */
bool bl_timecode_parse(const char *text, const struct bl_sdi_format *format,
                       struct bl_timecode *timecode, struct bl_error *error);
struct bl_shown bl_timecode_show(struct bl_timecode timecode);

struct bl_timecode bl_timecode_next(struct bl_timecode timecode,
                                    const struct bl_sdi_format *format);

/* It is sent as LTC. Any kind is read. */
void bl_timecode_to_bytes(struct bl_timecode timecode, const struct bl_sdi_format *format,
                          uint8_t bytes[BL_TIMECODE_BYTES]);
struct bl_timecode bl_timecode_from_bytes(const uint8_t bytes[BL_TIMECODE_BYTES],
                                          const struct bl_sdi_format *format);

#endif
