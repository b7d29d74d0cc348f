#include "codes/x86/crc32_fold.h"

#include "codes/x86/crc32_remainder.h"

/* x^(d + 32) and x^(d - 32) modulo the polynomial, reflected, move a block on by d bits. */
#define BY_128 _mm_set_epi64x(0x0CCAA009E, 0x1751997D0)
#define BY_256 _mm_set_epi64x(0x15A546366, 0x0F1DA05AA)
#define BY_512 _mm_set_epi64x(0x1C6E41596, 0x154442BD4)

#define WIDE __attribute__((target("vpclmulqdq")))

static inline __m128i load(const uint8_t *from)
{
    return _mm_loadu_si128((const __m128i *)from);
}

static inline __m128i fold(__m128i block, __m128i by)
{
    return _mm_clmulepi64_si128(block, by, 0x00) ^ _mm_clmulepi64_si128(block, by, 0x11);
}

WIDE static inline __m256i fold_onto(__m256i blocks, __m256i by, __m256i next)
{
    next ^= _mm256_clmulepi64_epi128(blocks, by, 0x00);
    __asm__("" : "+x"(next)); /* or the compiler adds `next` last, which makes the chain longer */
    return next ^ _mm256_clmulepi64_epi128(blocks, by, 0x11);
}

static inline __m256i twice(__m128i by)
{
    return _mm256_broadcastsi128_si256(by);
}

static inline __m256i load_two(const uint8_t *from)
{
    return _mm256_loadu_si256((const __m256i *)from);
}

/* Its only branch is the loop's, since the sizes of frames cannot be predicted. */
WIDE uint32_t bl_crc32_fold_wide(const uint8_t *data, size_t size)
{
    /* Entry n is x^(8n - 32), in the form of BY_128. */
    static const int64_t powers[64 + 8] = {
        0x0B66B1FA6, 0x03F036DC2, 0x1AE24A6B0, 0x0CACF972A, 0x100000000, 0x001000000, 0x000010000,
        0x000000100, 0x1DB710640, 0x077073096, 0x1C26A3700, 0x1DAB36C76, 0x163CD6124, 0x03D6029B0,
        0x1102DD5E4, 0x0A6770BB4, 0x0CCAA009E, 0x1CC0A1202, 0x0EFC26B3E, 0x0C18EDFC0, 0x140D44A2E,
        0x106E7DFC4, 0x09D0FE176, 0x0B9FBDBE8, 0x1751997D0, 0x15CD7CD02, 0x13423B0A0, 0x0D7E28058,
        0x065673B46, 0x09FDA839E, 0x0172864C0, 0x09B73EAD4, 0x15A546366, 0x0A58B900E, 0x13C6CA0D6,
        0x1B5FD1D00, 0x1DAC4FB5C, 0x06307D924, 0x03C60E308, 0x1D596EE90, 0x0F1DA05AA, 0x1ED8396B2,
        0x024825136, 0x0CF9E17C8, 0x14E01D2D4, 0x15B81115E, 0x08D88FDE2, 0x195F80DE8, 0x174359406,
        0x1336696E0, 0x0A13984EE, 0x19C62F0BA, 0x02A283862, 0x0A396284C, 0x1A4B89DD2, 0x1B2080D24,
        0x03DB1ECDC, 0x154292952, 0x15F401FB0, 0x1114FF5D2, 0x1B2BDFA4C, 0x1A5A9B600, 0x001A5A9B6,
        0x02203B310, 0x1C6E41596, 0x018AAD264, 0x191B609D2, 0x1B23D03B0, 0x111A288CE, 0x1A6BC4B7E,
        0x0B61BE070, 0x050B36ADC};
    static const int64_t zeros_then_ones[16] = {[8] = -1, -1, -1, -1, -1, -1, -1, -1};
    const size_t rest = size % 64;
    const uint8_t *const last = data + size - 64, *const kept =
                                                      (const uint8_t *)zeros_then_ones + rest;
    __m256i a = load_two(data) ^ _mm256_setr_epi64x(UINT32_MAX, 0, 0, 0), b = load_two(data + 32);
    for (data += 64; data <= last; data += 64) {
        a = fold_onto(a, twice(BY_512), load_two(data));
        b = fold_onto(b, twice(BY_512), load_two(data + 32));
    }
    /* The last 64 bytes overlap those before, and only the `rest` that are new are kept. */
    const __m256i by_rest = twice(_mm_set_epi64x(powers[rest], powers[rest + 8]));
    a = fold_onto(a, by_rest, load_two(last) & load_two(kept));
    b = fold_onto(b, by_rest, load_two(last + 32) & load_two(kept + 32));
    a = fold_onto(a, twice(BY_256), b);
    return ~remainder_of(fold(_mm256_castsi256_si128(a), BY_128) ^ _mm256_extracti128_si256(a, 1));
}

/* Folds `size` bytes, a multiple of 64 from 128 up, whose first block is `first`. */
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

uint32_t bl_crc32_fold(const uint8_t *data, size_t size)
{
    const uint8_t *const end = data + size;
    const size_t bulk = size >= 128 ? size / 64 * 64 : 16;
    __m128i a = load(data) ^ _mm_cvtsi32_si128(-1);
    if (size >= 128)
        a = fold_long(data, bulk, a);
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
