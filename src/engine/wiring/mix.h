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
    bool exclusive; /* the words invert the `driven` bits where they are high, and pull none low */
    bool spreads;   /* bit 0 of each word stands for all of its bits, which are then not shifted */
};

void bl_mix_words(const struct bl_mix *mix, const struct bl_source *source);
void bl_mix_words_avx2(const struct bl_mix *mix, const struct bl_source *source);
void bl_mix_words_avx512(const struct bl_mix *mix, const struct bl_source *source);
void bl_mix_words_neon(const struct bl_mix *mix, const struct bl_source *source);

/* The same for one field: each word is shifted to the left, and then `inverts` are inverted. */
void bl_mix_field(const struct bl_mix *mix, int32_t shift, uint32_t inverts);

/* Each word becomes (word & kept) ^ inverts. `to` may be `from`. */
void bl_mask_words(void *to, const void *from, bool wide, size_t count, uint32_t kept,
                   uint32_t inverts);

#endif
