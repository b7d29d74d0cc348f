/*
 * The line's packed bits straight to RXWORDs. As in hotlink_encode_kernel.h, every step is first
 * taken as data, and those that are mixed are done again.
 */
#ifndef BL_CODES_X86_HOTLINK_DECODE_KERNEL_H
#define BL_CODES_X86_HOTLINK_DECODE_KERNEL_H

#include "base/macros.h"
#include "codes/x86/8b10b_batch.h"
#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/packing.h"

enum { DATA_KINDS = BALANCED | ENDS_IN_11 | HEAVY };

/* What a step's codes would be if all were data. */
struct decoded {
    wide six_kind, four_kind; /* a code is valid if these share a bit */
    wide x, y;
};

#ifdef __AVX512BW__

/* Each 64 bits get the sixes of four codes, and then their fours. Other bits lie above each. */
INLINE __m512 sub_blocks(const uint8_t *bits)
{
    const wide starts = _mm512_set1_epi64(0x241A10061E140A00); /* 0, 10, 20, 30; 6, 16, 26, 36 */
    return _mm512_castsi512_ps(
        _mm512_multishift_epi64_epi8(starts, spread_fours(load_packed(bits))));
}

INLINE wide by_six(wide table, wide six)
{
    return _mm512_permutexvar_epi8(six, table);
}

INLINE wide by_four(const uint8_t table[16], wide four)
{
    return _mm512_permutexvar_epi8(four, repeated(table));
}

INLINE wide all_ei(void)
{
    return _mm512_srli_epi16(counting(), 4) & each(3);
}

INLINE void begin_step(const uint8_t *bits, struct batch *batch, size_t step)
{
    const __m512 a = sub_blocks(bits), b = sub_blocks(bits + PACKED_BYTES);
    const wide six = batch->six[step] = _mm512_castps_si512(_mm512_shuffle_ps(a, b, 0x88));
    const wide four = batch->four[step] = _mm512_castps_si512(_mm512_shuffle_ps(a, b, 0xDD));
    const wide parities = look_up(even_parity, counting() ^ all_ei()) ^ each(FLIPS);
    batch->masks[step] = top_bits(by_six(parities, six) ^ by_four(even_parity, four));
}

INLINE struct decoded decode_step(const struct batch *batch, size_t step, uint8_t allowed)
{
    const wide six = batch->six[step], four = batch->four[step];
    const wide kinds =
        look_up(six_kinds, look_up(abcd_shapes, counting()) | all_ei()) & each(allowed);
    return (struct decoded){by_six(kinds, inverted_at(six, batch->masks[step], 0xFF)),
                            by_four(four_follows, inverted_at(four, batch->masks[step], 0xFF)),
                            by_six(load_wide(x_of_six), six), by_four(y_of_four, four)};
}

#else

INLINE wide lifted_codes(const uint8_t *bits)
{
    return _mm256_mullo_epi16(byte_pairs(load_packed(bits)), _mm256_set1_epi64x(LIFT_TO_TOP));
}

INLINE wide ei_of(wide six)
{
    return _mm256_srli_epi16(six, 4) & each(3);
}

INLINE void begin_step(const uint8_t *bits, struct batch *batch, size_t step)
{
    const wide a = lifted_codes(bits), b = lifted_codes(bits + PACKED_BYTES);
    const wide six = batch->six[step] =
        low_plane(_mm256_srli_epi16(a, 6), _mm256_srli_epi16(b, 6), 6);
    const wide four = batch->four[step] = high_plane(a, b, 12);
    batch->masks[step] = top_bits(look_up(even_parity, six ^ four ^ ei_of(six)));
}

INLINE struct decoded decode_step(const struct batch *batch, size_t step, uint8_t allowed)
{
    const wide six = batch->six[step], four = batch->four[step];
    const wide invert = flags_as_bytes(&batch->masks[step]) & each(63), at_minus = six ^ invert;
    const wide i = _mm256_slli_epi16(six, 2), e = _mm256_add_epi8(i, i);
    return (struct decoded){
        look_up(six_kinds, look_up(abcd_shapes, at_minus) | ei_of(at_minus)),
        _mm256_shuffle_epi8(repeated(four_follows) & each(allowed), four ^ invert),
        either(i, either(e, look_up(x_of_six + 48, six), look_up(x_of_six + 32, six)),
               either(e, look_up(x_of_six + 16, six), look_up(x_of_six, six))),
        look_up(y_of_four, four)};
}

#endif

/* By Cypress code: the RXD and RXST of each K character. K28.7 has no RXST here. */
struct specials {
    wide rxd, rxst;
};

INLINE struct specials specials_of(struct bl_hotlink_decoding decoding)
{
    enum { SPECIAL = BL_RXST_SPECIAL >> 8, FRAMING = BL_RXST_FRAMING >> 8 };
    static const uint8_t cypress[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
    static const uint8_t alternate[16] = {0x1C, 0x3C, 0x5C, 0x7C, 0x9C, 0xBC,
                                          0xDC, 0xFC, 0xF7, 0xFB, 0xFD, 0xFE};
    const uint8_t k28_1 = decoding.k28_5_only ? SPECIAL : FRAMING;
    const uint8_t statuses[16] = {SPECIAL, k28_1, SPECIAL, SPECIAL, SPECIAL, FRAMING,
                                  SPECIAL, 0,     SPECIAL, SPECIAL, SPECIAL, SPECIAL};
    return (struct specials){repeated(decoding.cypress ? cypress : alternate), repeated(statuses)};
}

/* For a step that is not all data. False if it has a wrong code or K28.7. */
INLINE bool finish_mixed_step(const struct batch *batch, size_t step,
                              const struct specials *specials, uint16_t *rxwords)
{
    static const uint8_t cypress_of_x[16] = {
        [23 - 16] = 8, [27 - 16] = 9, [29 - 16] = 10, [30 - 16] = 11};
    const wide six = batch->six[step], four = batch->four[step];
    const struct decoded decoded = decode_step(batch, step, 0xFF);
    const wide kind = decoded.six_kind & decoded.four_kind;
    const wide not_data = equal(kind & each(DATA_KINDS), each(0));
    /* At RD+, all ten bits of K28.y are inverted. */
    const wide k28_at_plus = equal(six & each(63), each(BL_WIRE6(110000)));
    const wide y = WIDE(srli_epi16)(look_up(y_of_four, (four ^ k28_at_plus) & each(15)), 5);
    const wide cypress = either(equal(kind, each(K_28)), y, look_up(cypress_of_x, decoded.x));
    const wide rxst = not_data & WIDE(shuffle_epi8)(specials->rxst, cypress);
    if (equal_flags(kind, each(0)) | equal_flags(rxst, ~not_data))
        return false;
    store_planes(
        rxwords,
        either(not_data, WIDE(shuffle_epi8)(specials->rxd, cypress), decoded.x | decoded.y), rxst);
    return true;
}

/* Gives the number of steps before the first that is irregular. */
INLINE size_t decode_from_line(const uint8_t *bits, uint16_t *restrict rxwords, size_t steps,
                               enum bl_disparity *disparity, const struct specials *specials)
{
    struct batch batch;
    for (size_t step = 0; step < steps; step++, bits += 2 * PACKED_BYTES)
        begin_step(bits, &batch, step);
    find_disparities(batch.masks, steps, *disparity);
    uint64_t mixed_steps = 0;
    for (size_t step = 0; step < steps; step++) {
        const struct decoded decoded = decode_step(&batch, step, DATA_KINDS);
        mixed_steps =
            2 * mixed_steps + !!equal_flags(decoded.six_kind & decoded.four_kind, each(0));
        store_planes(rxwords + step * STEP, decoded.x | decoded.y, each(0));
    }
    size_t done = steps;
    for (; mixed_steps; mixed_steps &= mixed_steps - 1) {
        const size_t step = steps - 1 - _tzcnt_u64(mixed_steps);
        if (!finish_mixed_step(&batch, step, specials, rxwords + step * STEP))
            done = step;
    }
    *disparity = batch.masks[done] & 1;
    return done;
}

size_t WIDE_NAME(bl_hotlink_line_to_words)(const uint8_t *bits, uint16_t *rxwords, size_t count,
                                           enum bl_disparity *disparity,
                                           struct bl_hotlink_decoding decoding)
{
    const struct specials specials = specials_of(decoding);
    size_t at = 0;
    /* What follows an error is wasted, so the first batch is short. */
    for (size_t most = MOST_STEPS / 8, steps; (steps = BL_MIN((count - at) / STEP, most));
         most = MOST_STEPS) {
        const size_t done = decode_from_line(bits + at * BL_WORD_BITS / 8, rxwords + at, steps,
                                             disparity, &specials);
        at += done * STEP;
        if (done < steps)
            break;
    }
    return at;
}

#endif
