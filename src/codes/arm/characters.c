#include "base/macros.h"
#include "codes/arm/twins.h"
#include "codes/arm/vector.h"

enum { STEP = 2 * VECTOR_BYTES };

INLINE void widen(const uint8_t *bytes, uint16_t *characters)
{
    const uint8x16_t in[2] = {vld1q_u8(bytes), vld1q_u8(bytes + VECTOR_BYTES)};
    for (size_t i = 0; i < 2; i++) {
        vst1q_u16(characters + i * VECTOR_BYTES, vmovl_u8(vget_low_u8(in[i])));
        vst1q_u16(characters + i * VECTOR_BYTES + VECTOR_WORDS, vmovl_high_u8(in[i]));
    }
}

/* The bytes have no slack, so the last step overlaps the one before. */
size_t bl_characters_from_bytes_neon(const uint8_t *bytes, uint16_t *characters, size_t count)
{
    if (count < STEP)
        return 0;
    for (size_t at = 0; at < count - STEP; at += STEP)
        widen(bytes + at, characters + at);
    widen(bytes + count - STEP, characters + count - STEP);
    return count;
}

size_t bl_characters_to_bytes_neon(const uint16_t *characters, uint8_t *bytes, size_t count)
{
    for (size_t at = 0; at < count; at += STEP) {
        const uint8x16x2_t first = vld2q_u8((const uint8_t *)(characters + at));
        const uint8x16x2_t second = vld2q_u8((const uint8_t *)(characters + at + VECTOR_BYTES));
        vst1q_u8(bytes + at, first.val[0]);
        vst1q_u8(bytes + at + VECTOR_BYTES, second.val[0]);
        if (!any_set(first.val[1] | second.val[1]))
            continue;
        const uint64_t early = ~nibbles_of(vceqzq_u8(first.val[1]));
        const uint64_t late = ~nibbles_of(vceqzq_u8(second.val[1]));
        const int bit = early ? __builtin_ctzll(early) : 64 + __builtin_ctzll(late);
        return BL_MIN(count, at + (size_t)bit / 4);
    }
    return count;
}
