/* What the embedder and the de-embedder share: SMPTE ST 299 in HD and 3G, and ST 272 in SD. */
#ifndef BL_PROTOCOLS_SDI_AUDIO_H
#define BL_PROTOCOLS_SDI_AUDIO_H

#include "codes/ancillary_words.h"
#include "protocols/sdi/format.h"
#include "protocols/sound.h"

enum {
    BL_SDI_GROUPS = BL_SOUND_CHANNELS / BL_AUDIO_GROUP_CHANNELS,
    BL_SDI_LAST_BLOCK = 255,    /* block numbers run from 1 to this; 0 is a sender that has none */
    BL_AES_BLOCK_SAMPLES = 192, /* from one Z to the next */
    BL_SDI_SD_SAMPLE_WORDS = 3
};

/* A control packet's length, and the places of its words. SD has two frame numbers, HD one. */
struct bl_sdi_control_layout {
    uint8_t count, rate, active;
};

static inline struct bl_sdi_control_layout bl_sdi_control_layout(size_t streams)
{
    return streams == 2 ? (struct bl_sdi_control_layout){11, 1, 2}
                        : (struct bl_sdi_control_layout){18, 2, 3};
}

/*
 * SD has a sample in the low nine bits of three words. From bit 0 of the first: Z, two bits of the
 * channel, the top 20 bits of the sample, V, U, C, and even parity.
 */
enum {
    BL_SDI_SD_CHANNEL_AT = 1,
    BL_SDI_SD_SAMPLE_AT = 3,
    BL_SDI_SD_C_AT = 25,
    BL_SDI_SD_P_AT = 26
};

static inline double bl_sdi_samples_in_frame(const struct bl_sdi_format *format)
{
    return BL_SOUND_RATE / bl_ratio_value(format->frame_rate);
}

#endif
