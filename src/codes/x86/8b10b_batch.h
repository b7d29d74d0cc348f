/*
 * 8B/10B on a vector of bytes at a time. Whether a character flips the disparity does not depend on
 * the disparity, but finding the disparities is a long chain. So a batch of steps has three passes:
 * which characters flip it, what it is before each, and the coding.
 */
#ifndef BL_CODES_X86_8B10B_BATCH_H
#define BL_CODES_X86_8B10B_BATCH_H

#include "codes/8b10b_tables.h"
#include "codes/x86/wide_bytes.h"

enum {
    STEP = sizeof(wide),
    MOST_STEPS = 64, /* a set of steps is a 64-bit mask */
    MASKS_IN_A_VECTOR = sizeof(wide) / sizeof(byte_flags)
};

/* The characters are in the order of low_plane(). */
struct batch {
    wide six[MOST_STEPS], four[MOST_STEPS];
    /* The characters that flip, and then those that start at RD+. */
    byte_flags masks[MOST_STEPS + MASKS_IN_A_VECTOR];
};

#ifdef __AVX512BW__

static const uint8_t in_order[16] = {0, 2, 4, 6, 1, 3, 5, 7, 8, 10, 12, 14, 9, 11, 13, 15};
static const uint8_t as_packed[16] = {0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15};

INLINE uint32_t lane_signs(wide lanes)
{
    return _mm512_movepi64_mask(lanes);
}

INLINE wide lanes_of(uint32_t flags)
{
    return _mm512_movm_epi64((uint8_t)flags);
}

/* By x, and above it whether the character is a K. */
INLINE wide six_table(void)
{
    return _mm512_mask_mov_epi8(_mm512_broadcast_i64x4(load(sixes)), UINT64_C(1) << (32 + 28),
                                each(BL_WIRE6(001111) | FLIPS | INVERTS));
}

/* By y and K, and above those the e and i that were sent. `plus` is the disparity after them. */
INLINE wide four_table(bool plus)
{
    const wide entries = repeated(fours);
    const uint64_t inverts = plus ? _mm512_test_epi8_mask(entries, each(INVERTS)) : 0;
    const wide four = inverted_at(entries & each(15), inverts, 15);
    /* D.x.7 takes its alternate form where the usual one would make a run of five. */
    return _mm512_mask_mov_epi8(four, UINT64_C(1) << (plus ? 7 : 0x37),
                                each(plus ? BL_WIRE4(1000) : BL_WIRE4(0111)));
}

#else

static const uint8_t in_order[16] = {0, 2, 1, 3, 4, 6, 5, 7, 8, 10, 9, 11, 12, 14, 13, 15};
static const uint8_t *const as_packed = in_order;

INLINE uint32_t lane_signs(wide lanes)
{
    return (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(lanes));
}

INLINE wide lanes_of(uint32_t flags)
{
    const wide bit = _mm256_setr_epi64x(1, 2, 4, 8);
    return _mm256_cmpeq_epi64(_mm256_set1_epi32((int32_t)flags) & bit, bit);
}

/* By y and K. `plus` is the disparity after the six bits. */
INLINE wide four_table(bool plus)
{
    const wide entries = repeated(fours), inverts = equal(entries & each(INVERTS), each(INVERTS));
    return (entries ^ (inverts & each(plus ? 15 : 0))) & each(15);
}

#endif

/* The second pass. After the last step, bit 0 of one more mask has the disparity that is left. */
INLINE void find_disparities(byte_flags *masks, size_t steps, uint32_t plus)
{
    enum { LANES = sizeof(wide) / sizeof(uint64_t) };
    store_wide(masks + steps, (wide){0});
    for (size_t at = 0; at <= steps; at += MASKS_IN_A_VECTOR) {
        wide sums = WIDE(shuffle_epi8)(load_wide(masks + at), repeated(in_order));
        for (uint8_t shift = 1; shift < 64; shift *= 2)
            sums ^= WIDE(slli_epi64)(sums, shift);
        uint32_t starts = lane_signs(sums) << 1;
        for (uint32_t shift = 1; shift < LANES; shift *= 2)
            starts ^= starts << shift;
        starts ^= -plus;
        plus = starts >> LANES & 1;
        const wide before = WIDE(slli_epi64)(sums, 1) ^ lanes_of(starts);
        store_wide(masks + at, WIDE(shuffle_epi8)(before, repeated(as_packed)));
    }
}

struct codes {
    wide first, second;
};

/* The third pass of encoding, for a step whose `six` is from `sixes`, and whose `four` is y and K.
 */
INLINE struct codes codes_of_step(const struct batch *batch, size_t step, wide at_minus,
                                  wide at_plus)
{
    const wide entry = batch->six[step], y = batch->four[step];
#ifdef __AVX512BW__
    /* GFNI matrices. The highest byte names the bits that are XORed to make the lowest bit. */
    const wide invert_if_marked = _mm512_set1_epi64(0x4142444850600080); /* keeps FLIPS */
    const wide e_i_and_flips = _mm512_set1_epi64(0x0000000010208000);    /* to bits 4, 5 and 6 */
    /* FLIPS now stands for the disparity between the two sub-blocks. */
    const wide six = _mm512_mask_gf2p8affine_epi64_epi8(entry, batch->masks[step], entry,
                                                        invert_if_marked, FLIPS);
    const wide index = y | _mm512_gf2p8affine_epi64_epi8(six, e_i_and_flips, 0);
    const wide four = _mm512_permutex2var_epi8(at_minus, index, at_plus);
#else
    const wide plus = flags_as_bytes(&batch->masks[step]), inverted = entry ^ plus;
    const wide six = either(_mm256_add_epi8(entry, entry), inverted, entry);
    /* D.x.7 takes its alternate form after a balanced block that ends as the usual form starts. */
    const wide alternate = equal((entry & each(0xF0)) | y, (~plus & each(0x30)) | each(7));
    const wide four =
        either(inverted, _mm256_shuffle_epi8(at_plus, y), _mm256_shuffle_epi8(at_minus, y)) ^
        (alternate & each(BL_WIRE4(1001)));
#endif
    const wide low = six & each(63), weights = each_word(64 << 8 | 1);
    return (struct codes){WIDE(maddubs_epi16)(WIDE(unpacklo_epi8)(low, four), weights),
                          WIDE(maddubs_epi16)(WIDE(unpackhi_epi8)(low, four), weights)};
}

#endif
