/*
 * TXWORDs straight to the line's packed bits. Every step is first taken as data. The few that are
 * mixed with other words are then done again, as no CPU could predict a branch on which they are.
 */
#ifndef BL_CODES_X86_HOTLINK_ENCODE_KERNEL_H
#define BL_CODES_X86_HOTLINK_ENCODE_KERNEL_H

#include "base/macros.h"
#include "codes/x86/8b10b_batch.h"
#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/packing.h"

/* Where a step has C1.7 and C2.7. They are taken as K28.5, and checked once the disparity is known.
 */
struct named_commas {
    size_t step;
    byte_flags minus, plus;
};

INLINE wide six_of_data(wide bytes)
{
#ifdef __AVX512BW__
    return _mm512_permutexvar_epi8(bytes, _mm512_broadcast_i64x4(load(sixes)));
#else
    const wide low = bytes & each(15);
    return either(_mm256_slli_epi16(bytes, 3), look_up(sixes + 16, low), look_up(sixes, low));
#endif
}

INLINE wide y_of(wide bytes)
{
    return WIDE(srli_epi16)(bytes, 5) & each(7);
}

INLINE void begin_encoding(struct batch *batch, size_t step, wide six, wide y)
{
    batch->six[step] = six;
    batch->four[step] = y;
    batch->masks[step] = top_bits(six ^ look_up(fours, y));
}

/* The first pass, for a step that is not all data. False if it has a word that is no character. */
INLINE bool begin_mixed_step(const uint16_t *txwords, struct batch *batch,
                             struct named_commas *named)
{
    static const uint8_t from_cypress[16] = {0x1C ^ 0, 0x3C ^ 1, 0x5C ^ 2,  0x7C ^ 3,
                                             0x9C ^ 4, 0xBC ^ 5, 0xDC ^ 6,  0xFC ^ 7,
                                             0xF7 ^ 8, 0xFB ^ 9, 0xFD ^ 10, 0xFE ^ 11};
    static const uint8_t is_k_x_7[16] = {[0x7] = 0xFF, [0xB] = 0xFF, [0xD] = 0xFF, [0xE] = 0xFF};
    const wide a = load_wide(txwords), b = load_wide(txwords + WIDE_WORDS);
    const wide txd = low_plane(a, b, 8), txct = high_plane(a, b, 8);
    const wide data = equal(txct, each(0)), fill = equal(txct, each(BL_TXCT_FILL >> 8));
    const wide special = equal(txct, each(BL_TXCT_SPECIAL >> 8));
    const wide minus = special & equal(txd, each(BL_HOTLINK_MINUS_K28_5));
    const wide plus = special & equal(txd, each(BL_HOTLINK_PLUS_K28_5));
    const wide bytes = either(fill | minus | plus, each((uint8_t)BL_K28_5),
                              txd ^ (special & look_up_small(from_cypress, txd)));
    const wide k28 = (special | fill) & equal(bytes & each(31), each(28));
    if (~top_bits(data | k28 | (special & look_up_small(is_k_x_7, bytes ^ each(0xF0)))))
        return false;
    begin_encoding(batch, named->step, six_of_data(bytes) | (k28 & each(FLIPS | INVERTS | 0x20)),
                   y_of(bytes) | (~data & each(8)));
    named->minus = top_bits(minus);
    named->plus = top_bits(plus);
    return true;
}

/* Gives the number of steps before the first that is irregular. */
INLINE size_t encode_to_line(const uint16_t *txwords, uint8_t *bits, size_t steps,
                             enum bl_disparity *disparity)
{
    struct batch batch;
    struct named_commas named[MOST_STEPS];
    uint64_t mixed_steps = 0;
#pragma GCC unroll 2
    for (size_t step = steps; step--;) {
        const uint16_t *words = txwords + step * STEP;
        const wide a = load_wide(words), b = load_wide(words + WIDE_WORDS);
        const wide bytes = WIDE(packus_epi16)(a, b);
        mixed_steps = 2 * mixed_steps + share_a_bit(a | b, each_word(0xFF00));
        begin_encoding(&batch, step, six_of_data(bytes), y_of(bytes));
    }
    size_t mixed = 0, done = steps;
    for (; mixed_steps; mixed_steps &= mixed_steps - 1, mixed++) {
        const size_t step = named[mixed].step = _tzcnt_u64(mixed_steps);
        if (!begin_mixed_step(txwords + step * STEP, &batch, &named[mixed])) {
            done = step;
            break;
        }
    }
    find_disparities(batch.masks, done, *disparity);
    for (const struct named_commas *commas = named; commas < named + mixed; commas++) {
        const byte_flags plus = batch.masks[commas->step];
        if ((commas->minus & plus) | (commas->plus & ~plus)) {
            done = commas->step;
            break;
        }
    }
    *disparity = batch.masks[done] & 1;
    const wide at_minus = four_table(false), at_plus = four_table(true);
    size_t step = 0;
#ifdef __AVX512BW__
    for (; step + 4 <= done; step += 4, bits += 8 * PACKED_BYTES) {
        wide eight[8];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            const struct codes codes = codes_of_step(&batch, step + i, at_minus, at_plus);
            eight[2 * i] = codes.first;
            eight[2 * i + 1] = codes.second;
        }
        store_packed_eight(bits, eight);
    }
#endif
    for (; step < done; step++, bits += 2 * PACKED_BYTES) {
        const struct codes codes = codes_of_step(&batch, step, at_minus, at_plus);
        store_packed(bits, codes.first);
        store_packed(bits + PACKED_BYTES, codes.second);
    }
    return done;
}

size_t WIDE_NAME(bl_hotlink_words_to_line)(const uint16_t *txwords, uint8_t *bits, size_t count,
                                           enum bl_disparity *disparity)
{
    size_t at = 0;
    for (size_t steps; (steps = BL_MIN((count - at) / STEP, MOST_STEPS));) {
        const size_t done =
            encode_to_line(txwords + at, bits + at * BL_WORD_BITS / 8, steps, disparity);
        at += done * STEP;
        if (done < steps)
            break;
    }
    return at;
}

#endif
