/* Sound in memory, as SDI carries it. */
#ifndef BL_PROTOCOLS_SOUND_H
#define BL_PROTOCOLS_SOUND_H

#include <stdint.h>

enum { BL_SOUND_RATE = 48000, BL_SOUND_CHANNELS = 16 };

/* One sample of every channel, each in the top 24 bits. */
struct bl_sound_row {
    int32_t samples[BL_SOUND_CHANNELS];
};

#endif
