#include "base/macros.h"
#include "codes/arm/twins.h"
#include "codes/arm/vector.h"

/* Taps this many bytes back no longer wait for a recent store. */
enum { FAR_ENOUGH = 256, MOST_VECTORS = 8, GROUP = MOST_VECTORS * VECTOR_BYTES };

/* Goes on to `end` or a little beyond, and gives where it stopped. */
INLINE uint8_t *extend(uint8_t *to, const uint8_t *end, size_t near, size_t far, size_t vectors,
                       bool inverted)
{
    const uint8_t *from_near = to - near, *from_far = to - far;
    const size_t step = vectors * VECTOR_BYTES;
    for (; to < end; to += step, from_near += step, from_far += step) {
        /* Hiding how the pointers are related lets the compiler load two vectors at once. */
        __asm__("" : "+r"(to), "+r"(from_near), "+r"(from_far));
        uint8x16_t sums[MOST_VECTORS];
        for (size_t i = 0; i < vectors; i++)
            sums[i] =
                vld1q_u8(from_near + i * VECTOR_BYTES) ^ vld1q_u8(from_far + i * VECTOR_BYTES);
        for (size_t i = 0; i < vectors; i++)
            vst1q_u8(to + i * VECTOR_BYTES, inverted ? ~sums[i] : sums[i]);
    }
    return to;
}

/* The sequence also obeys its taps at twice the distance, once that much of it is known. */
INLINE void extend_all(const struct bl_prbs *prbs, uint8_t *bytes, size_t known, size_t count,
                       bool inverted)
{
    uint8_t *to = bytes + known;
    size_t near = prbs->near, far = prbs->far;
    for (; near < FAR_ENOUGH; near *= 2, far *= 2)
        to = extend(to, bytes + BL_MIN(2 * far, count), near, far, 2, inverted);
    extend(to, bytes + count, near, far, MOST_VECTORS, inverted);
}

void bl_prbs_extend_neon(const struct bl_prbs *prbs, uint8_t *bytes, size_t known, size_t count)
{
    if (prbs->inverted)
        extend_all(prbs, bytes, known, count, true);
    else
        extend_all(prbs, bytes, known, count, false);
}

/* Each byte summed with its two taps gives all zeros, or all ones in an inverted sequence. */
INLINE size_t skip_right_groups(const struct bl_prbs *prbs, const uint8_t *bytes, size_t count,
                                bool inverted)
{
    const uint8_t *at = bytes, *near = bytes - prbs->tap, *far = bytes - prbs->order;
    for (const uint8_t *const end = bytes + count / GROUP * GROUP; at < end;
         at += GROUP, near += GROUP, far += GROUP) {
        __asm__("" : "+r"(at), "+r"(near), "+r"(far));
        uint8x16_t all = each(inverted ? 0xFF : 0);
        for (size_t i = 0; i < GROUP; i += VECTOR_BYTES) {
            const uint8x16_t sum = vld1q_u8(at + i) ^ vld1q_u8(near + i) ^ vld1q_u8(far + i);
            all = inverted ? all & sum : all | sum;
        }
        if (any_set(inverted ? ~all : all))
            break;
    }
    return (size_t)(at - bytes);
}

size_t bl_prbs_match_neon(const struct bl_prbs *prbs, const uint8_t *bytes, size_t count)
{
    const uint8x16_t polarity = each(prbs->inverted ? 0xFF : 0);
    size_t at = prbs->inverted ? skip_right_groups(prbs, bytes, count, true)
                               : skip_right_groups(prbs, bytes, count, false);
    for (; at < count; at += VECTOR_BYTES) {
        const uint8x16_t sum = vld1q_u8(bytes + at) ^ vld1q_u8(bytes + at - prbs->tap) ^
                               vld1q_u8(bytes + at - prbs->order);
        const uint64_t wrong = ~nibbles_of(vceqq_u8(sum, polarity));
        if (wrong)
            return BL_MIN(at + (size_t)__builtin_ctzll(wrong) / 4, count);
    }
    return count;
}
