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

INLINE __m512i kinds_of_six(void)
{
    const __m512i ei_bits = _mm512_srli_epi16(counting(), 4) & each(3);
    return look_up(six_kinds, look_up(abcd_shapes, counting()) | ei_bits);
}

/* Zero for a code that is not valid at the disparity `plus`. */
INLINE __m512i kind_at(__m512i kinds, __m512i six, __m512i four, uint64_t plus)
{
    return _mm512_permutexvar_epi8(inverted_at(six, plus, 63), kinds) &
           look_up(four_follows, inverted_at(four, plus, 15));
}

INLINE __m512i byte_of(__m512i six, __m512i four)
{
    const uint64_t k28_at_plus = _mm512_cmpeq_epi8_mask(six, each(BL_WIRE6(110000)));
    return _mm512_permutexvar_epi8(six, _mm512_loadu_si512(x_of_six)) |
           look_up(y_of_four, inverted_at(four, k28_at_plus, 15));
}

INLINE __m512i k_bit(__m512i kind)
{
    return _mm512_min_epu8(kind & each(K_X_7 | K_28), each(1));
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
    const __m512i kinds = kinds_of_six();
    size_t s = 0;
    for (; s < steps; s++, characters += STEP) {
        const __m512i six = batch.six[s], four = batch.four[s];
        const __m512i kind = kind_at(kinds, six, four, batch.masks[s]);
        if (_mm512_testn_epi8_mask(kind, kind))
            break;
        store_planes(characters, byte_of(six, four), k_bit(kind));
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

/* A bit for each sub-block that is in the set. */
INLINE uint64_t members(uint64_t set, __m512i blocks)
{
    return _mm512_movepi8_mask(_mm512_permutexvar_epi8(blocks, _mm512_movm_epi8(set)));
}

/* As disparities_of_any() in 8b10b.c. */
INLINE uint64_t disparities_of_any(__m512i six, __m512i four, uint64_t *plus)
{
    const uint64_t six_sets = members(BL_SIXES_TO_PLUS, six);
    const uint64_t six_clears = members(BL_SIXES_TO_MINUS, six);
    const uint64_t four_sets = members(BL_FOURS_TO_PLUS, four);
    const uint64_t four_clears = members(BL_FOURS_TO_MINUS, four);
    const uint64_t sets = four_sets | (six_sets & ~four_clears);
    const uint64_t passes = ~(six_sets | six_clears | four_sets | four_clears);
    const uint64_t carries = ((sets | passes) + sets + *plus) ^ passes;
    *plus = (sets | (passes & carries)) >> 63;
    return carries;
}

size_t bl_8b10b_decode_any_avx512(const uint16_t *codes, uint16_t *characters, size_t count,
                                  enum bl_disparity *disparity, size_t *errors)
{
    /* The sum needs the characters in order, which low_plane() does not keep. */
    const __m512i to_order = _mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7);
    const __m512i from_order = _mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7);
    const __m512i kinds = kinds_of_six();
    uint64_t carried = *disparity;
    size_t at = 0, wrong_codes = 0;
    for (; at + STEP <= count; at += STEP) {
        const __m512i a = load_wide(codes + at), b = load_wide(codes + at + WIDE_WORDS);
        const __m512i six = _mm512_permutexvar_epi64(to_order, low_plane(a, b, 6));
        const __m512i four = _mm512_permutexvar_epi64(to_order, high_plane(a, b, 6));
        const uint64_t plus = disparities_of_any(six, four, &carried);
        const __m512i at_minus = kind_at(kinds, six, four, 0);
        const __m512i at_plus = kind_at(kinds, six, four, UINT64_MAX);
        const __m512i kind = _mm512_mask_mov_epi8(at_minus, plus, at_plus),
                      any = at_minus | at_plus;
        const uint64_t wrong = _mm512_testn_epi8_mask(kind, kind);
        const uint64_t known = _mm512_test_epi8_mask(any, any);
        const __m512i form =
            _mm512_mask_mov_epi8(each((BL_8B10B_DISPARITY_ERROR | BL_8B10B_PLUS_FORM) >> 8), plus,
                                 each(BL_8B10B_DISPARITY_ERROR >> 8));
        const __m512i low = _mm512_maskz_mov_epi8(known, byte_of(six, four));
        const __m512i high = _mm512_mask_add_epi8(each(BL_8B10B_CODE_ERROR >> 8), known, k_bit(any),
                                                  _mm512_maskz_mov_epi8(wrong, form));
        store_planes(characters + at, _mm512_permutexvar_epi64(from_order, low),
                     _mm512_permutexvar_epi64(from_order, high));
        wrong_codes += (size_t)__builtin_popcountll(wrong);
    }
    *disparity = (enum bl_disparity)carried;
    *errors += wrong_codes;
    return at +
           bl_8b10b_decode_any_avx2(codes + at, characters + at, count - at, disparity, errors);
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
