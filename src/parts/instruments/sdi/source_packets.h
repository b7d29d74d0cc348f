/* The audio, timecode and packets of a user's own that an sdi-source's options ask for. */
#ifndef BL_PARTS_INSTRUMENTS_SDI_SOURCE_PACKETS_H
#define BL_PARTS_INSTRUMENTS_SDI_SOURCE_PACKETS_H

#include "files/sdi_player.h"
#include "kit/kit.h"
#include "protocols/sdi/inserter.h"

extern const struct bl_option bl_sdi_packet_fields[];

/* clang-format off */
#define BL_SDI_PACKET_OPTIONS \
    {"audio", BL_OPTION_INPUT_FILE, NULL, \
     "Sound in place of the film's own: a WAV, or anything that ffmpeg reads"}, \
    {"tone", BL_OPTION_RATE, NULL, "Sound in place of the film's own: a sine at -20 dBFS", \
     .least = 1, .most = 20e3}, \
    {"audio_channels", BL_OPTION_INTEGER, NULL, \
     "How many to send; by default the sound's own, or 2 of a tone. 0 sends no audio", \
     .least = 0, .most = BL_SOUND_CHANNELS}, \
    {"timecode", BL_OPTION_TEXT, NULL, \
     "That of the first frame, such as 10:00:00:00, or 10:00:00;00 for drop-frame"}, \
    {"packets", BL_OPTION_RECORDS, NULL, "Ancillary packets to send in every frame", \
     .fields = bl_sdi_packet_fields}
/* clang-format on */

struct bl_source_packets {
    struct bl_sdi_inserter inserter;
    struct bl_sdi_player player;
};

/* During `declare`, on a zeroed one. `film` may be NULL. */
bool bl_source_packets_open(struct bl_source_packets *packets, struct bl_part *part,
                            const struct bl_sdi_format *format, const struct bl_video_reader *film,
                            struct bl_error *error);

static inline bool bl_source_has_packets(const struct bl_source_packets *packets)
{
    const struct bl_sdi_inserter *inserter = &packets->inserter;
    return inserter->embedder.channels || inserter->has_timecode || inserter->packet_count;
}

#endif
