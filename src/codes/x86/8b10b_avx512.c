/* 8B/10B between characters and codes, in the batches of 8b10b_batch.h. */
#include "base/macros.h"
#include "codes/x86/8b10b_batch.h"
#include "codes/x86/8b10b_kernels.h"

static inline void encode_batch(const uint16_t *characters, uint16_t *codes, size_t steps,
                                enum bl_disparity *disparity)
{
    struct batch batch;
    const __m512i sixes_by_x = six_table();
    for (size_t s = 0; s < steps; s++, characters += STEP) {
        const __m512i a = _mm512_loadu_si512(characters), b = _mm512_loadu_si512(characters + 32);
        const __m512i y = batch.four[s] = high_plane(a, b, 5);
        const __m512i x = low_plane(a, b, 5) | (_mm512_slli_epi16(y, 2) & each(32));
        batch.six[s] = _mm512_permutexvar_epi8(x, sixes_by_x);
        batch.masks[s] = _mm512_movepi8_mask(batch.six[s] ^ look_up(fours, y));
    }
    find_disparities(batch.masks, steps, *disparity);
    *disparity = batch.masks[steps] & 1;
    const __m512i at_minus = four_table(false), at_plus = four_table(true);
    for (size_t s = 0; s < steps; s++, codes += STEP) {
        const struct codes step = codes_of_step(&batch, s, at_minus, at_plus);
        store_wide(codes, step.first);
        store_wide(codes + WIDE_WORDS, step.second);
    }
}

size_t bl_8b10b_encode_avx512(const uint16_t *characters, uint16_t *codes, size_t count,
                              enum bl_disparity *disparity)
{
    size_t at = 0;
    for (size_t steps; (steps = BL_MIN((count - at) / STEP, MOST_STEPS)) > 1; at += steps * STEP)
        encode_batch(characters + at, codes + at, steps, disparity);
    return at + bl_8b10b_encode_avx2(characters + at, codes + at, count - at, disparity);
}

/* Gives the number of steps before the first that has a wrong code. */
static inline size_t decode_batch(const uint16_t *codes, uint16_t *characters, size_t steps,
                                  enum bl_disparity *disparity)
{
    struct batch batch;
    const __m512i ei_bits = _mm512_srli_epi16(counting(), 4) & each(3);
    const __m512i six_parities =
        look_up(even_parity, (counting() ^ ei_bits) & each(15)) ^ each(FLIPS);
    for (size_t s = 0; s < steps; s++, codes += STEP) {
        const __m512i a = _mm512_loadu_si512(codes), b = _mm512_loadu_si512(codes + 32);
        batch.six[s] = low_plane(a, b, 6);
        batch.four[s] = high_plane(a, b, 6);
        batch.masks[s] = _mm512_movepi8_mask(_mm512_permutexvar_epi8(batch.six[s], six_parities) ^
                                             look_up(even_parity, batch.four[s]));
    }
    find_disparities(batch.masks, steps, *disparity);
    const __m512i kinds = look_up(six_kinds, look_up(abcd_shapes, counting()) | ei_bits);
    size_t s = 0;
    for (; s < steps; s++, characters += STEP) {
        const __m512i six = batch.six[s], four = batch.four[s];
        const __m512i kind = _mm512_permutexvar_epi8(inverted_at(six, batch.masks[s], 63), kinds) &
                             look_up(four_follows, inverted_at(four, batch.masks[s], 15));
        if (_mm512_testn_epi8_mask(kind, kind))
            break;
        const uint64_t k28_at_plus = _mm512_cmpeq_epi8_mask(six, each(BL_WIRE6(110000)));
        const __m512i bytes = _mm512_permutexvar_epi8(six, _mm512_loadu_si512(x_of_six)) |
                              look_up(y_of_four, inverted_at(four, k28_at_plus, 15));
        const __m512i k = _mm512_min_epu8(kind & each(K_X_7 | K_28), each(1));
        store_planes(characters, bytes, k);
    }
    *disparity = batch.masks[s] & 1;
    return s;
}

size_t bl_8b10b_decode_avx512(const uint16_t *codes, uint16_t *characters, size_t count,
                              enum bl_disparity *disparity)
{
    /* What follows an error is wasted, so a line must first show that it has few. */
    enum { TRIAL = 4 * BL_CHARACTER_STEP };
    size_t at = bl_8b10b_decode_avx2(codes, characters, BL_MIN(count, TRIAL), disparity);
    if (at < TRIAL)
        return at;
    for (size_t most = MOST_STEPS / 4, steps; (steps = BL_MIN((count - at) / STEP, most)) > 1;
         most = MOST_STEPS) {
        const size_t valid = decode_batch(codes + at, characters + at, steps, disparity);
        at += valid * STEP;
        if (valid < steps)
            break;
    }
    return at + bl_8b10b_decode_avx2(codes + at, characters + at, count - at, disparity);
}

size_t bl_8b10b_skip_to_comma_avx512(struct bl_bits bits, enum bl_comma comma, uint64_t places)
{
    /* Each 64-bit lane starts five bytes after the one before. */
    const __m512i lanes = _mm512_srli_epi16(counting(), 3) & each(7);
    const __m512i spread =
        _mm512_sub_epi8(counting(), _mm512_mullo_epi16(lanes, _mm512_set1_epi16(3)));
    const __m512i wanted = _mm512_set1_epi64((int64_t)(places << bits.offset % 8));
    const __m512i any_8th = _mm512_set1_epi64(comma < BL_COMMA_WIDE ? -1 : 0);
    const __m512i any_10th = _mm512_set1_epi64(comma < BL_COMMA_K28_5 ? -1 : 0);
    const uint8_t *from = bits.data + bits.offset / 8;
    size_t at = 0;
    for (; at + 320 <= bits.count; at += 320, from += 40) {
        const __m512i window = _mm512_permutexvar_epi8(spread, _mm512_loadu_si512(from));
        const __m512i edge = window ^ _mm512_srli_epi64(window, 1);
        const __m512i next = _mm512_srli_epi64(edge, 1), either = edge | next;
        const __m512i broken = edge | _mm512_srli_epi64(either, 2) | _mm512_srli_epi64(either, 4);
        /* Valid characters get no further than the first seven bits. */
        if (!_mm512_test_epi64_mask(~broken & wanted, next))
            continue;
        const __m512i ending =
            (_mm512_srli_epi64(edge, 6) | any_8th) & (_mm512_srli_epi64(edge & next, 7) | any_10th);
        const uint32_t found = _mm512_test_epi64_mask(~broken & wanted, next & ending);
        if (found)
            return at + 40 * (size_t)_tzcnt_u32(found);
    }
    return at;
}
