#include "engine/wiring/mix.h"

#include "codes/arm/vector.h"

/* A batch runs into the buffers' slack. */
enum { VECTORS = 8, LANES = 4 };
_Static_assert(sizeof(uint32x4_t[VECTORS]) <= BL_SLACK, "a batch must fit in the slack");

#define EACH_VECTOR(v) _Pragma("GCC unroll 8") for (size_t v = 0; (v) < VECTORS; (v)++)

/* A batch of words as they lie, or `widened` from 16 bits to 32. */
INLINE void load_batch(uint32x4_t batch[VECTORS], const uint8_t *from, bool widened)
{
    if (widened) {
        EACH_VECTOR (v)
            batch[v] = vmovl_u16((uint16x4_t)vld1_u8(from + v * VECTOR_BYTES / 2));
    } else {
        EACH_VECTOR (v)
            batch[v] = (uint32x4_t)vld1q_u8(from + v * VECTOR_BYTES);
    }
}

INLINE void store_batch(uint8_t *to, const uint32x4_t batch[VECTORS], bool widened)
{
    if (widened) {
        EACH_VECTOR (v)
            vst1_u8(to + v * VECTOR_BYTES / 2, (uint8x8_t)vmovn_u32(batch[v]));
    } else {
        EACH_VECTOR (v)
            vst1q_u8(to + v * VECTOR_BYTES, (uint8x16_t)batch[v]);
    }
}

INLINE uint32x4_t in_each_lane(uint32_t value, bool narrow)
{
    return narrow ? (uint32x4_t)each_word((uint16_t)value) : vdupq_n_u32(value);
}

/* To the left, or to the right if the shift is negative. */
INLINE uint32x4_t shifted(uint32x4_t words, int32_t shift, bool narrow)
{
    return narrow ? (uint32x4_t)vshlq_u16((uint16x8_t)words, vdupq_n_s16((int16_t)shift))
                  : vshlq_u32(words, vdupq_n_s32(shift));
}

/* Lanes have 16 bits if they are `narrow`, and otherwise 32. */
INLINE void mix_batches(struct bl_mix mix, const struct bl_source *source, bool narrow)
{
    const size_t batch_words = narrow ? VECTORS * VECTOR_WORDS : VECTORS * LANES;
    const uint32x4_t start = in_each_lane(mix.start, narrow);
    const uint32x4_t inverts = in_each_lane(source->inverts, narrow);
    const uint32x4_t driven = in_each_lane(mix.driven, narrow);
    const uint8_t *from = mix.from;
    uint8_t *to = mix.to;
    for (size_t at = 0; at < mix.count; at += batch_words) {
        uint32x4_t words[VECTORS], mapped[VECTORS];
        load_batch(words, from, !narrow && !mix.from_wide);
        if (mix.spreads) {
            EACH_VECTOR (v)
                words[v] = vtstq_u32(words[v], vdupq_n_u32(1));
        }
        EACH_VECTOR (v)
            mapped[v] = vdupq_n_u32(0);
        for (uint32_t s = 0; s < source->step_count; s++) {
            const uint32x4_t mask = in_each_lane(source->steps[s].mask, narrow);
            EACH_VECTOR (v)
                mapped[v] |= shifted(words[v], source->steps[s].shift, narrow) & mask;
        }
        if (mix.fresh) {
            EACH_VECTOR (v)
                words[v] = start;
        } else {
            load_batch(words, to, !narrow && !mix.to_wide);
        }
        if (mix.exclusive) {
            EACH_VECTOR (v)
                words[v] ^= (mapped[v] ^ inverts) & driven;
        } else {
            EACH_VECTOR (v)
                words[v] &= (mapped[v] ^ inverts) | ~driven;
        }
        store_batch(to, words, !narrow && !mix.to_wide);
        from += batch_words * (mix.from_wide ? sizeof(uint32_t) : sizeof(uint16_t));
        to += batch_words * (mix.to_wide ? sizeof(uint32_t) : sizeof(uint16_t));
    }
}

void bl_mix_words_neon(const struct bl_mix *mix, const struct bl_source *source)
{
    /* Most buses have no more than 16 bits, and twice as many of those fit in a vector. */
    if (!mix->from_wide && !mix->to_wide && !mix->spreads)
        mix_batches(*mix, source, true);
    else
        mix_batches(*mix, source, false);
}
