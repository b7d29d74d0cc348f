#include "codes/x86/crc32_fold.h"

#include "codes/x86/crc32_remainder.h"

/* x^(d + 32) and x^(d - 32) modulo the polynomial, reflected, move a block on by d bits. */
#define BY_128 _mm_set_epi64x(0x0CCAA009E, 0x1751997D0)
#define BY_256 _mm_set_epi64x(0x15A546366, 0x0F1DA05AA)
#define BY_512 _mm_set_epi64x(0x1C6E41596, 0x154442BD4)
#define BY_1024 _mm_set_epi64x(0x14A7FE880, 0x1E88EF372)

#define WIDE __attribute__((target("vpclmulqdq")))

static inline __m128i load(const uint8_t *from)
{
    return _mm_loadu_si128((const __m128i *)from);
}

static inline __m128i fold(__m128i block, __m128i by)
{
    return _mm_clmulepi64_si128(block, by, 0x00) ^ _mm_clmulepi64_si128(block, by, 0x11);
}

WIDE static inline __m256i fold_wide(__m256i blocks, __m128i by)
{
    const __m256i both = _mm256_broadcastsi128_si256(by);
    return _mm256_clmulepi64_epi128(blocks, both, 0x00) ^
           _mm256_clmulepi64_epi128(blocks, both, 0x11);
}

/* Each folds `size` bytes, a multiple of 64 from 128 up, whose first block is `first`. */
static __m128i fold_long(const uint8_t *data, size_t size, __m128i first)
{
    __m128i a = first, b = load(data + 16), c = load(data + 32), d = load(data + 48);
    for (size_t at = 64; at < size; at += 64) {
        a = fold(a, BY_512) ^ load(data + at);
        b = fold(b, BY_512) ^ load(data + at + 16);
        c = fold(c, BY_512) ^ load(data + at + 32);
        d = fold(d, BY_512) ^ load(data + at + 48);
    }
    return fold(fold(a, BY_256) ^ c, BY_128) ^ fold(b, BY_256) ^ d;
}

WIDE static __m128i fold_long_wide(const uint8_t *data, size_t size, __m128i first)
{
    const __m256i_u *from = (const __m256i_u *)data, *end = from + size / sizeof *from;
    __m256i a = _mm256_set_m128i(load(data + 16), first), b = from[1], c = from[2], d = from[3];
    for (from += 4; end - from >= 4; from += 4) {
        a = fold_wide(a, BY_1024) ^ from[0];
        b = fold_wide(b, BY_1024) ^ from[1];
        c = fold_wide(c, BY_1024) ^ from[2];
        d = fold_wide(d, BY_1024) ^ from[3];
    }
    a = fold_wide(a, BY_512) ^ c;
    b = fold_wide(b, BY_512) ^ d;
    if (from < end) {
        a = fold_wide(a, BY_512) ^ from[0];
        b = fold_wide(b, BY_512) ^ from[1];
    }
    a = fold_wide(a, BY_256) ^ b;
    return fold(_mm256_castsi256_si128(a), BY_128) ^ _mm256_extracti128_si256(a, 1);
}

uint32_t bl_crc32_fold(const uint8_t *data, size_t size, bool wide)
{
    const uint8_t *const end = data + size;
    const size_t bulk = size >= 128 ? size / 64 * 64 : 16;
    __m128i a = load(data) ^ _mm_cvtsi32_si128(-1);
    if (size >= 128)
        a = wide ? fold_long_wide(data, bulk, a) : fold_long(data, bulk, a);
    for (data += bulk; end - data >= 32; data += 32)
        a = fold(a, BY_256) ^ fold(load(data), BY_128) ^ load(data + 16);
    if (end - data >= 16) {
        a = fold(a, BY_128) ^ load(data);
        data += 16;
    }

    /* The last few bytes push as many out of the block, and those are folded back in. */
    if (data < end) {
        const __m128i places = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
        const __m128i pushed = _mm_add_epi8(places, _mm_set1_epi8((char)(end - data - 16)));
        const __m128i kept = _mm_shuffle_epi8(a, pushed ^ _mm_set1_epi8(-128));
        a = fold(_mm_shuffle_epi8(a, pushed), BY_128) ^
            _mm_blendv_epi8(load(end - 16), kept, pushed);
    }
    return ~remainder_of(a);
}
