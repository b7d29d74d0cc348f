/*
 * The method of 8b10b.c, 64 characters at a time. Finding the disparities is a long chain, so a
 * batch of steps has three passes: which characters flip it, what it is before each, and the
 * coding.
 */
#include <immintrin.h>

#include "base/macros.h"
#include "codes/8b10b_tables.h"
#include "codes/x86/8b10b_kernels.h"

enum { STEP = 64, MOST_STEPS = 32 };

/* Not _mm512_set1_epi8, for the reason in byte_planes.h. */
static inline __m512i each(uint8_t byte)
{
    return _mm512_broadcastb_epi8(_mm_cvtsi32_si128(byte));
}

static inline __m512i counting(void)
{
    const int64_t first = 0x0706050403020100, more = 0x0808080808080808;
    return _mm512_setr_epi64(first, first + more, first + 2 * more, first + 3 * more,
                             first + 4 * more, first + 5 * more, first + 6 * more,
                             first + 7 * more);
}

static inline __m512i repeated(const uint8_t table[16])
{
    return _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table));
}

static inline __m512i look_up(const uint8_t table[16], __m512i index)
{
    return _mm512_shuffle_epi8(repeated(table), index);
}

/*
 * A step's words are split into two vectors of bytes. Packing is quickest within 128-bit parts, so
 * these hold eight of the first 32 words, then eight of the second, and so on.
 */
struct batch {
    __m512i six[MOST_STEPS], four[MOST_STEPS];
    uint64_t masks[MOST_STEPS + 8]; /* the characters that flip, and then those that start at RD+ */
};

static inline __m512i each_word(int32_t word)
{
    return _mm512_broadcastw_epi16(_mm_cvtsi32_si128(word));
}

static inline __m512i low_plane(__m512i a, __m512i b, int32_t bits)
{
    return _mm512_packus_epi16(a & each_word((1 << bits) - 1), b & each_word((1 << bits) - 1));
}

static inline __m512i high_plane(__m512i a, __m512i b, uint8_t bits)
{
    return _mm512_packus_epi16(_mm512_srli_epi16(a, bits), _mm512_srli_epi16(b, bits));
}

/* The second pass. After the last step, bit 0 of one more mask has the disparity that is left. */
static inline void find_disparities(uint64_t *masks, size_t steps, uint32_t plus)
{
    static const uint8_t in_order[16] = {0, 2, 4, 6, 1, 3, 5, 7, 8, 10, 12, 14, 9, 11, 13, 15};
    static const uint8_t as_packed[16] = {0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15};
    for (size_t at = 0; at <= steps; at += 8) {
        const uint8_t present = (uint8_t)_bzhi_u32(0xFF, (uint32_t)(steps - at));
        __m512i sums =
            _mm512_shuffle_epi8(_mm512_maskz_loadu_epi64(present, masks + at), repeated(in_order));
        for (uint32_t shift = 1; shift < 64; shift *= 2)
            sums ^= _mm512_slli_epi64(sums, shift);
        uint32_t starts = (uint32_t)_mm512_movepi64_mask(sums) << 1 | plus;
        for (uint32_t shift = 1; shift <= 8; shift *= 2)
            starts ^= starts << shift;
        plus = starts >> 8 & 1;
        const __m512i before = _mm512_slli_epi64(sums, 1) ^ _mm512_movm_epi64((uint8_t)starts);
        _mm512_storeu_si512(masks + at, _mm512_shuffle_epi8(before, repeated(as_packed)));
    }
}

static inline __m512i inverted_at(__m512i bytes, uint64_t chosen, uint8_t ones)
{
    return _mm512_mask_sub_epi8(bytes, chosen, each(ones), bytes);
}

/* By x, and above it whether the character is a K. */
static inline __m512i six_table(void)
{
    const __m512i data = _mm512_broadcast_i64x4(_mm256_loadu_si256((const __m256i *)sixes));
    return _mm512_mask_mov_epi8(data, UINT64_C(1) << (32 + 28),
                                each(BL_WIRE6(001111) | FLIPS | INVERTS));
}

/* By y and K, and above those the e and i that were sent. `plus` is the disparity after them. */
static inline __m512i four_table(bool plus)
{
    const __m512i entries = repeated(fours);
    const uint64_t inverts = plus ? _mm512_test_epi8_mask(entries, each(INVERTS)) : 0;
    const __m512i four = inverted_at(entries & each(15), inverts, 15);
    /* D.x.7 takes its alternate form where the usual one would make a run of five. */
    return _mm512_mask_mov_epi8(four, UINT64_C(1) << (plus ? 7 : 0x37),
                                each(plus ? BL_WIRE4(1000) : BL_WIRE4(0111)));
}

/* GFNI matrices. The highest byte names the bits that are XORed to make the lowest bit. */
#define INVERT_IF_MARKED INT64_C(0x4142444850600080) /* bits 5-0 by INVERTS; keeps FLIPS */
#define E_I_AND_FLIPS INT64_C(0x0000000010208000)    /* to bits 4, 5 and 6 */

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
    const __m512i weights = each_word(64 << 8 | 1);
    for (size_t s = 0; s < steps; s++, codes += STEP) {
        /* FLIPS now stands for the disparity between the two sub-blocks. */
        const __m512i six = _mm512_mask_gf2p8affine_epi64_epi8(
            batch.six[s], batch.masks[s], batch.six[s], _mm512_set1_epi64(INVERT_IF_MARKED), FLIPS);
        const __m512i index =
            batch.four[s] | _mm512_gf2p8affine_epi64_epi8(six, _mm512_set1_epi64(E_I_AND_FLIPS), 0);
        const __m512i low = six & each(63),
                      high = _mm512_permutex2var_epi8(at_minus, index, at_plus);
        _mm512_storeu_si512(codes, _mm512_maddubs_epi16(_mm512_unpacklo_epi8(low, high), weights));
        _mm512_storeu_si512(codes + 32,
                            _mm512_maddubs_epi16(_mm512_unpackhi_epi8(low, high), weights));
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
        _mm512_storeu_si512(characters, _mm512_unpacklo_epi8(bytes, k));
        _mm512_storeu_si512(characters + 32, _mm512_unpackhi_epi8(bytes, k));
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
