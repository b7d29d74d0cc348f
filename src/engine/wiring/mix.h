/* Moves one driver's words onto the bits of a port, for slices and joins of buses. */
#ifndef BL_ENGINE_WIRING_MIX_H
#define BL_ENGINE_WIRING_MIX_H

#include "engine/core/engine.h"

/* Words are uint32_t where they are wide, and uint16_t otherwise. */
struct bl_mix {
    void *to;
    bool to_wide;
    const void *from;
    bool from_wide;
    size_t count;
    uint32_t driven; /* the port's bits that these words pull low; the rest are left alone */
    bool fresh;      /* `to` holds nothing yet, and each of its words begins as `start` */
    uint32_t start;
};

void bl_mix_words(const struct bl_mix *mix, const struct bl_source *source);
void bl_mix_words_avx2(const struct bl_mix *mix, const struct bl_source *source);

#endif
