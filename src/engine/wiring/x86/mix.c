#include "engine/wiring/mix.h"

#include "codes/x86/vector.h"

/* A batch runs into the buffers' slack. */
enum { VECTORS = 4, LANES = 8 };
_Static_assert(sizeof(__m256i[VECTORS]) <= BL_SLACK, "a batch must fit in the slack");

static inline __m256i load_words(const void *words, bool wide, size_t at)
{
    if (wide)
        return load((const uint32_t *)words + at);
    return _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)((const uint16_t *)words + at)));
}

static inline void store_words(void *words, bool wide, size_t at, __m256i value)
{
    if (wide) {
        store((uint32_t *)words + at, value);
        return;
    }
    const __m128i narrow =
        _mm_packus_epi32(_mm256_castsi256_si128(value), _mm256_extracti128_si256(value, 1));
    _mm_storeu_si128((void *)((uint16_t *)words + at), narrow);
}

INLINE __m256i combine(bool exclusive, __m256i before, __m256i mapped, __m256i loose)
{
    return exclusive ? before ^ (mapped & ~loose) : before & (mapped | loose);
}

/* Most buses have no more than 16 bits, and twice as many of those fit in a vector. */
static void mix_narrow_words(const struct bl_mix *mix, const struct bl_source *source)
{
    const struct bl_mix own = *mix;
    const __m256i start = _mm256_set1_epi16((int16_t)own.start);
    const __m256i inverts = _mm256_set1_epi16((int16_t)source->inverts);
    const __m256i loose = _mm256_set1_epi16((int16_t)~own.driven);
    for (size_t at = 0; at < own.count; at += VECTORS * VECTOR_WORDS) {
        __m256i words[VECTORS];
        __m256i mapped[VECTORS] = {0};
        for (size_t v = 0; v < VECTORS; v++)
            words[v] = load((const uint16_t *)own.from + at + v * VECTOR_WORDS);
        for (uint32_t s = 0; s < source->step_count; s++) {
            const int32_t shift = source->steps[s].shift;
            const __m128i distance = _mm_cvtsi32_si128(shift < 0 ? -shift : shift);
            const __m256i mask = _mm256_set1_epi16((int16_t)source->steps[s].mask);
            for (size_t v = 0; v < VECTORS; v++)
                mapped[v] |= mask & (shift < 0 ? _mm256_srl_epi16(words[v], distance)
                                               : _mm256_sll_epi16(words[v], distance));
        }
        for (size_t v = 0; v < VECTORS; v++) {
            uint16_t *to = (uint16_t *)own.to + at + v * VECTOR_WORDS;
            store(to,
                  combine(own.exclusive, own.fresh ? start : load(to), mapped[v] ^ inverts, loose));
        }
    }
}

/* A few adjacent bits of a wide bus, such as one sync, with no other driver. */
static void cut_from_wide_words(const struct bl_mix *mix, const struct bl_source *source)
{
    const uint32_t *from = mix->from;
    uint16_t *to = mix->to;
    const __m256i distance = _mm256_set1_epi32(-source->steps[0].shift);
    const __m256i mask = _mm256_set1_epi32((int32_t)source->steps[0].mask);
    const __m256i start = _mm256_set1_epi16((int16_t)mix->start);
    const __m256i inverts = _mm256_set1_epi16((int16_t)source->inverts);
    const __m256i loose = _mm256_set1_epi16((int16_t)~mix->driven);
    for (size_t at = 0, count = mix->count; at < count; at += 2 * LANES) {
        const __m256i low = _mm256_srlv_epi32(load(from + at), distance) & mask;
        const __m256i high = _mm256_srlv_epi32(load(from + at + LANES), distance) & mask;
        const __m256i cut = _mm256_permute4x64_epi64(_mm256_packus_epi32(low, high), 0xD8);
        store(to + at, combine(false, start, cut ^ inverts, loose));
    }
}

void bl_mix_words_avx2(const struct bl_mix *mix, const struct bl_source *source)
{
    if (!mix->from_wide && !mix->to_wide && !mix->spreads) {
        mix_narrow_words(mix, source);
        return;
    }
    if (mix->from_wide && !mix->to_wide && mix->fresh && !mix->spreads && !mix->exclusive &&
        source->step_count == 1 && source->steps[0].shift <= 0) {
        cut_from_wide_words(mix, source);
        return;
    }
    const struct bl_mix own = *mix;
    const __m256i start = _mm256_set1_epi32((int32_t)own.start);
    const __m256i inverts = _mm256_set1_epi32((int32_t)source->inverts);
    const __m256i loose =
        _mm256_set1_epi32((int32_t) ~(own.to_wide ? own.driven : own.driven & UINT16_MAX));
    for (size_t at = 0; at < own.count; at += VECTORS * LANES) {
        __m256i words[VECTORS];
        __m256i mapped[VECTORS] = {0};
        for (size_t v = 0; v < VECTORS; v++)
            words[v] = load_words(own.from, own.from_wide, at + v * LANES);
        for (size_t v = 0; v < VECTORS && own.spreads; v++)
            words[v] = _mm256_srai_epi32(_mm256_slli_epi32(words[v], 31), 31);
        for (uint32_t s = 0; s < source->step_count; s++) {
            const int32_t shift = source->steps[s].shift;
            const __m256i distance = _mm256_set1_epi32(shift < 0 ? -shift : shift);
            const __m256i mask = _mm256_set1_epi32((int32_t)source->steps[s].mask);
            for (size_t v = 0; v < VECTORS; v++)
                mapped[v] |= mask & (shift < 0 ? _mm256_srlv_epi32(words[v], distance)
                                               : _mm256_sllv_epi32(words[v], distance));
        }
        for (size_t v = 0; v < VECTORS; v++) {
            const size_t place = at + v * LANES;
            const __m256i before = own.fresh ? start : load_words(own.to, own.to_wide, place);
            store_words(own.to, own.to_wide, place,
                        combine(own.exclusive, before, mapped[v] ^ inverts, loose));
        }
    }
}
