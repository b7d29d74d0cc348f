/* Eight 12-bit frames fill 12 bytes and four 26-bit frames 13, so each half of a vector is whole.
 */
#include "parts/chips/lvds/x86/frames.h"

#include "codes/x86/vector.h"
#include "parts/chips/lvds/frames.h"

/* The two halves that begin `byte` bytes into the bits, moved to a byte boundary. */
static inline __m256i load_aligned(struct bl_bits bits, size_t byte, size_t stride)
{
    const uint8_t *from = bits.data + bits.offset / 8 + byte;
    const int64_t phase = (int64_t)(bits.offset % 8);
    return _mm256_or_si256(
        _mm256_srlv_epi64(load_halves(from, from + stride), _mm256_set1_epi64x(phase)),
        _mm256_sllv_epi64(load_halves(from + 1, from + 1 + stride), _mm256_set1_epi64x(8 - phase)));
}

size_t bl_as116x_pack_avx2(const uint16_t *words, size_t count, uint8_t *line)
{
    const __m256i squeeze = BOTH_HALVES(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, -1, -1, -1, -1);
    size_t done = 0;
    for (; done + 16 <= count; done += 16, line += 24) {
        const __m256i in = load(words + done);
        const __m256i pairs = _mm256_madd_epi16(in, _mm256_set1_epi32(0x20000002));
        const __m256i framed = _mm256_or_si256(pairs, _mm256_set1_epi32(0x001001));
        store_halves(line, line + 12, _mm256_shuffle_epi8(framed, squeeze));
    }
    return done;
}

size_t bl_as116x_unpack_avx2(struct bl_bits line, size_t count, uint16_t *words)
{
    const __m256i spread = BOTH_HALVES(0, 1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10, 10, 11);
    size_t done = 0;
    for (size_t byte = 0; done + 16 <= count; done += 16, byte += 24) {
        const __m256i pairs = _mm256_shuffle_epi8(load_aligned(line, byte, 12), spread);
        const __m256i at_top = _mm256_mullo_epi16(pairs, _mm256_set1_epi32(0x00010010));
        const __m256i wrong = _mm256_xor_si256(at_top, _mm256_set1_epi16(0x0010));
        if (!_mm256_testz_si256(wrong, _mm256_set1_epi16((int16_t)0x8010)))
            break;
        store(words + done, _mm256_srli_epi16(at_top, 5));
    }
    return done;
}

/* Joins four 26-bit frames in each half. */
static inline __m256i squeeze_26(__m256i frames)
{
    const __m256i even = _mm256_blend_epi32(frames, _mm256_setzero_si256(), 0xAA);
    const __m256i odd = _mm256_slli_epi64(_mm256_srli_epi64(frames, 32), 26);
    const __m256i pairs =
        _mm256_sllv_epi64(_mm256_or_si256(even, odd), _mm256_setr_epi64x(0, 4, 0, 4));
    const __m256i second =
        BOTH_HALVES(-1, -1, -1, -1, -1, -1, 8, 9, 10, 11, 12, 13, 14, -1, -1, -1);
    return _mm256_or_si256(_mm256_blend_epi32(pairs, _mm256_setzero_si256(), 0xCC),
                           _mm256_shuffle_epi8(pairs, second));
}

size_t bl_fin24a_pack_avx2(const uint32_t *words, size_t count, uint8_t *data, uint8_t *clock)
{
    const __m256i clocks = squeeze_26(_mm256_set1_epi32(BL_FIN24A_FRAME_CLOCK));
    size_t done = 0;
    for (size_t byte = 0; done + 8 <= count; done += 8, byte += 26) {
        const __m256i in = load(words + done);
        const __m256i used = _mm256_and_si256(in, _mm256_set1_epi32(BL_FIN24A_INPUTS));
        const __m256i frames = _mm256_or_si256(used, _mm256_set1_epi32(1 << 24));
        store_halves(data + byte, data + byte + 13, squeeze_26(frames));
        store_halves(clock + byte, clock + byte + 13, clocks);
    }
    return done;
}

size_t bl_fin24a_unpack_avx2(struct bl_bits data, struct bl_bits clock, size_t count,
                             uint32_t *words)
{
    const __m256i spread = BOTH_HALVES(0, 1, 2, 3, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 11, 12);
    const __m256i shifts = _mm256_setr_epi32(0, 2, 4, 6, 0, 2, 4, 6);
    const __m256i clocks = squeeze_26(_mm256_set1_epi32(BL_FIN24A_FRAME_CLOCK));
    /* Four frames and the falling edge that closes the last. */
    const __m256i clock_bits =
        BOTH_HALVES(-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 1, 0, 0);
    size_t done = 0;
    for (size_t byte = 0; done + 8 <= count; done += 8, byte += 26) {
        const __m256i frames =
            _mm256_srlv_epi32(_mm256_shuffle_epi8(load_aligned(data, byte, 13), spread), shifts);
        const __m256i wrong_data = _mm256_xor_si256(frames, _mm256_set1_epi32(1 << 24));
        const __m256i wrong_clock = _mm256_xor_si256(load_aligned(clock, byte, 13), clocks);
        if (!_mm256_testz_si256(wrong_data, _mm256_set1_epi32(7 << 23)) ||
            !_mm256_testz_si256(wrong_clock, clock_bits))
            break;
        const __m256i low = _mm256_and_si256(frames, _mm256_set1_epi32(BL_FIN24A_TWO_WAY));
        const __m256i high =
            _mm256_and_si256(_mm256_slli_epi32(frames, 2), _mm256_set1_epi32(BL_FIN24A_DEDICATED));
        store(words + done, _mm256_or_si256(low, high));
    }
    return done;
}

uint64_t bl_fin24a_clocked_bits_avx2(uint64_t data, uint64_t edges)
{
    return _pext_u64(data, edges);
}
