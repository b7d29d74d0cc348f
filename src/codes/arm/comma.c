#include "codes/arm/twins.h"
#include "codes/arm/vector.h"

enum { VECTORS = 4, VECTOR_PLACES = 80 };

/* Whether a comma starts at a wanted place. Each half of a vector has forty places. */
INLINE bool has_comma(const uint8_t *from, enum bl_comma comma, uint64x2_t wanted)
{
    const uint8x16_t spread = {0, 1, 2, 3, 4, 5, 6, 7, 5, 6, 7, 8, 9, 10, 11, 12};
    uint64x2_t any = vdupq_n_u64(0);
    for (size_t i = 0; i < VECTORS; i++) {
        const uint64x2_t bits =
            (uint64x2_t)vqtbl1q_u8(vld1q_u8(from + i * VECTOR_PLACES / 8), spread);
        const uint64x2_t edge = bits ^ bits >> 1, next = edge >> 1, either = edge | next;
        uint64x2_t found = next & ~(edge | (either | either >> 2) >> 2);
        if (comma >= BL_COMMA_WIDE)
            found &= edge >> 6;
        if (comma == BL_COMMA_K28_5)
            found &= (edge & next) >> 7;
        any |= found;
    }
    return any_set((uint8x16_t)(any & wanted));
}

size_t bl_8b10b_skip_to_comma_neon(struct bl_bits bits, enum bl_comma comma, uint64_t places)
{
    enum { STEP = VECTORS * VECTOR_PLACES };
    const uint64x2_t wanted = vdupq_n_u64(places << bits.offset % 8);
    const uint8_t *from = bits.data + bits.offset / 8;
    size_t at = 0;
    /* Every comma begins with the shortest, which is quicker to look for. */
    for (; at + STEP <= bits.count; at += STEP, from += STEP / 8)
        if (has_comma(from, BL_COMMA, wanted) && has_comma(from, comma, wanted))
            break;
    return at;
}
