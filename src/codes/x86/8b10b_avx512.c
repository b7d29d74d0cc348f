/* The method of 8b10b.c, 64 characters at a time, with the disparities kept in mask registers. */
#include <immintrin.h>

#include "codes/x86/8b10b_kernels.h"
#include "codes/x86/8b10b_tables.h"

enum { STEP = 64 };

static inline __m512i each(uint8_t byte)
{
    return _mm512_set1_epi8((char)byte);
}

static inline __m512i counting(void)
{
    const int64_t first = 0x0706050403020100, more = 0x0808080808080808;
    return _mm512_setr_epi64(first, first + more, first + 2 * more, first + 3 * more,
                             first + 4 * more, first + 5 * more, first + 6 * more,
                             first + 7 * more);
}

static inline __m512i look_up(const uint8_t table[16], __m512i index)
{
    return _mm512_shuffle_epi8(_mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table)),
                               index);
}

/* Bits `shift` to `shift` + 7 of each of 64 words. */
static inline __m512i load_plane(const uint16_t *words, int32_t shift)
{
    return _mm512_permutex2var_epi8(_mm512_srli_epi16(_mm512_loadu_si512(words), shift),
                                    _mm512_add_epi8(counting(), counting()),
                                    _mm512_srli_epi16(_mm512_loadu_si512(words + 32), shift));
}

static inline void store_planes(uint16_t *words, __m512i low, __m512i high)
{
    const __m512i first = _mm512_cvtepu8_epi16(_mm512_castsi512_si256(counting()));
    const __m512i pairs = first | _mm512_slli_epi16(first, 8) | _mm512_set1_epi16(STEP << 8);
    _mm512_storeu_si512(words, _mm512_permutex2var_epi8(low, pairs, high));
    _mm512_storeu_si512(words + 32, _mm512_permutex2var_epi8(low, pairs | each(32), high));
}

/* The characters that start at RD+, given a top bit in each that flips. Moves `plus` on. */
static inline uint64_t disparities(__m512i flips, uint64_t *plus)
{
    const uint64_t mask = _mm512_movepi8_mask(flips);
    const __m128i prefix =
        _mm_clmulepi64_si128(_mm_cvtsi64_si128((int64_t)(mask * 2 + *plus)), _mm_set1_epi8(-1), 0);
    *plus ^= (uint64_t)__builtin_popcountll(mask) & 1;
    return (uint64_t)_mm_cvtsi128_si64(prefix);
}

static inline __m512i inverted_at(__m512i bytes, uint64_t chosen)
{
    return _mm512_mask_sub_epi8(bytes, chosen, each(0xFF), bytes);
}

static inline __m512i at_disparity(__m512i entry, uint64_t plus)
{
    return inverted_at(entry, _mm512_mask_test_epi8_mask(plus, entry, each(INVERTS)));
}

/* As in 8b10b.c, the loop finds the disparities a step ahead of their use. */
struct encoding {
    __m512i six, four, y;
    uint64_t plus;
};

static inline struct encoding begin_encoding(const uint16_t *characters, uint64_t *carried)
{
    const __m512i x = load_plane(characters, 0) & each(31), y = load_plane(characters, 5);
    const __m512i table = _mm512_broadcast_i64x4(_mm256_loadu_si256((const __m256i *)sixes));
    const uint64_t k28 =
        _mm512_mask_cmpeq_epi8_mask(_mm512_test_epi8_mask(y, each(8)), x, each(28));
    const __m512i six = _mm512_mask_mov_epi8(_mm512_permutexvar_epi8(x, table), k28,
                                             each(BL_WIRE6(001111) | FLIPS | INVERTS));
    const __m512i four = look_up(fours, y);
    return (struct encoding){six, four, y, disparities(six ^ four, carried)};
}

static inline void finish_encoding(struct encoding step, uint16_t *codes)
{
    const uint64_t middle = step.plus ^ _mm512_movepi8_mask(step.six);
    const __m512i six = at_disparity(step.six, step.plus);
    const uint64_t alternate = _mm512_mask_cmpeq_epi8_mask(
        _mm512_cmpeq_epi8_mask(step.y, each(7)), inverted_at(six, middle) & each(0x30), each(0x30));
    const __m512i four =
        at_disparity(step.four, middle) ^ _mm512_maskz_mov_epi8(alternate, each(BL_WIRE4(1001)));
    store_planes(codes, (six & each(0x3F)) | (_mm512_slli_epi16(four, 6) & each(0xC0)),
                 _mm512_srli_epi16(four, 2) & each(3));
}

size_t bl_8b10b_encode_avx512(const uint16_t *characters, uint16_t *codes, size_t count,
                              enum bl_disparity *disparity)
{
    size_t at = 0;
    if (count >= STEP) {
        uint64_t carried = *disparity;
        struct encoding step = begin_encoding(characters, &carried);
        for (at = STEP; at + STEP <= count; at += STEP) {
            const struct encoding next = begin_encoding(characters + at, &carried);
            finish_encoding(step, codes + at - STEP);
            step = next;
        }
        finish_encoding(step, codes + at - STEP);
        *disparity = (enum bl_disparity)carried;
    }
    return at + bl_8b10b_encode_avx2(characters + at, codes + at, count - at, disparity);
}

struct decoding {
    __m512i six, four;
    uint64_t plus, after;
};

/* For each six bits, as a table. */
static inline __m512i ei_bits(void)
{
    return _mm512_srli_epi16(counting(), 4) & each(3);
}

static inline struct decoding begin_decoding(const uint16_t *codes, uint64_t carried)
{
    const __m512i six = load_plane(codes, 0), four = load_plane(codes, 6);
    const __m512i folded = _mm512_permutexvar_epi8(six, counting() ^ ei_bits());
    const uint64_t plus = disparities(look_up(even_parity, folded ^ four), &carried);
    return (struct decoding){six, four, plus, carried};
}

static inline bool finish_decoding(struct decoding step, uint16_t *characters)
{
    const __m512i kinds = look_up(six_kinds, look_up(abcd_shapes, counting()) | ei_bits());
    const __m512i kind = _mm512_permutexvar_epi8(inverted_at(step.six, step.plus), kinds) &
                         look_up(four_follows, inverted_at(step.four, step.plus) & each(15));
    if (_mm512_testn_epi8_mask(kind, kind))
        return false;
    const uint64_t k28_at_plus =
        _mm512_cmpeq_epi8_mask(step.six & each(63), each(BL_WIRE6(110000)));
    const __m512i x = _mm512_permutexvar_epi8(step.six, _mm512_loadu_si512(x_of_six));
    const __m512i y = look_up(y_of_four, inverted_at(step.four, k28_at_plus) & each(15));
    store_planes(characters, x | y, _mm512_min_epu8(kind & each(K_X_7 | K_28), each(1)));
    return true;
}

size_t bl_8b10b_decode_avx512(const uint16_t *codes, uint16_t *characters, size_t count,
                              enum bl_disparity *disparity)
{
    size_t at = 0;
    for (; at + STEP <= count; at += STEP) {
        const struct decoding step = begin_decoding(codes + at, *disparity);
        if (!finish_decoding(step, characters + at))
            break;
        *disparity = (enum bl_disparity)step.after;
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
