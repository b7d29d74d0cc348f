#include "base/bits.h"
#include "base/macros.h"
#include "codes/x86/vector.h"
#include "codes/x86/word_search.h"

enum { STEP = 64, STRIDE = 4 * STEP };

struct pair {
    __m512i word, after[2], minds_before;
    bool has_one_before; /* a constant once it is inlined, which halves the work */
};

INLINE __m512i each(size_t size, uint32_t word)
{
    return size == 2 ? _mm512_set1_epi16((int16_t)word) : _mm512_set1_epi32((int32_t)word);
}

INLINE __m512i lesser(size_t size, __m512i a, __m512i b)
{
    return size == 2 ? _mm512_min_epu16(a, b) : _mm512_min_epu32(a, b);
}

INLINE uint32_t zeros(size_t size, __m512i words)
{
    return size == 2 ? _mm512_testn_epi16_mask(words, words)
                     : _mm512_testn_epi32_mask(words, words);
}

/* A bit for each of up to 64 words that is the same in `b`, or if that is NULL is `value`. */
INLINE uint64_t mark_equal(size_t size, const uint8_t *a, const uint8_t *b, uint32_t value,
                           size_t count)
{
    _Static_assert(2 * STEP <= BL_SLACK, "two steps may begin at a block's last word");
    uint64_t marks = 0;
    for (size_t at = 0; at < BL_MASK_WORDS * size && (at < 2 * STEP || at < count * size);
         at += STEP) {
        const __m512i other = b ? _mm512_loadu_si512(b + at) : each(size, value);
        marks |= (uint64_t)zeros(size, _mm512_loadu_si512(a + at) ^ other) << at / size;
    }
    return _bzhi_u64(marks, (uint32_t)count);
}

uint64_t bl_words_equal_to_avx512(const void *words, size_t size, size_t count, uint32_t value)
{
    return size == sizeof(uint16_t) ? mark_equal(2, words, NULL, value, count)
                                    : mark_equal(4, words, NULL, value, count);
}

__attribute__((nonnull)) uint64_t bl_words_agreeing_avx512(const void *a, const void *b,
                                                           size_t size, size_t count)
{
    return size == sizeof(uint16_t) ? mark_equal(2, a, b, 0, count) : mark_equal(4, a, b, 0, count);
}

/* Zero at each pair. Unlike flags, several of these can be merged before they are tested. */
INLINE __m512i misfits(size_t size, __m512i words, __m512i before, const struct pair *pair)
{
    if (pair->has_one_before)
        return (words ^ pair->word) | (before ^ pair->after[0]);
    return (words ^ pair->word) |
           (lesser(size, before ^ pair->after[0], before ^ pair->after[1]) & pair->minds_before);
}

INLINE uint32_t pairs_at(size_t size, const uint8_t *words, const struct pair *pair)
{
    return zeros(size,
                 misfits(size, _mm512_loadu_si512(words), _mm512_loadu_si512(words - size), pair));
}

/* For aligned words. Loads that straddle cache lines would take twice as long as this shuffle. */
INLINE __m512i aligned_misfits(size_t size, const uint8_t *words, const struct pair *pair)
{
    const __m512i own = _mm512_load_si512(words), earlier = _mm512_load_si512(words - STEP);
    const __m512i places =
        _mm512_set_epi16(62, 61, 60, 59, 58, 57, 56, 55, 54, 53, 52, 51, 50, 49, 48, 47, 46, 45, 44,
                         43, 42, 41, 40, 39, 38, 37, 36, 35, 34, 33, 32, 31);
    return misfits(size, own,
                   size == 2 ? _mm512_permutex2var_epi16(earlier, places, own)
                             : _mm512_alignr_epi32(own, earlier, 15),
                   pair);
}

INLINE bool has_pair_in_stride(size_t size, const uint8_t *words, const struct pair *pair)
{
    const __m512i low =
        lesser(size, aligned_misfits(size, words, pair), aligned_misfits(size, words + STEP, pair));
    const __m512i high = lesser(size, aligned_misfits(size, words + 2 * STEP, pair),
                                aligned_misfits(size, words + 3 * STEP, pair));
    return zeros(size, lesser(size, low, high));
}

INLINE size_t to_last_pair(size_t size, const uint8_t *words, size_t count,
                           const struct bl_word_pair *wanted, bool has_one_before)
{
    const struct pair pair = {each(size, wanted->word),
                              {each(size, wanted->after[0]), each(size, wanted->after[1])},
                              each(size, wanted->after_any ? 0 : UINT32_MAX),
                              has_one_before};
    size_t end = count * size;
    if (end > STRIDE && !pairs_at(size, words + end - STEP, &pair)) {
        end -= (uintptr_t)(words + end - 1) % STEP + 1;
        while (end >= STRIDE && !has_pair_in_stride(size, words + end - STRIDE, &pair))
            end -= STRIDE;
        /* What is left mostly has no pair either, which one stride that overlaps can show. */
        if (end < STRIDE &&
            !(pairs_at(size, words, &pair) | pairs_at(size, words + STEP, &pair) |
              pairs_at(size, words + 2 * STEP, &pair) | pairs_at(size, words + 3 * STEP, &pair)))
            return 0;
    }
    for (; end > STEP; end -= STEP) {
        const uint32_t found = pairs_at(size, words + end - STEP, &pair);
        if (found)
            return (end - STEP) / size + 32 - _lzcnt_u32(found);
    }
    const uint32_t found = pairs_at(size, words, &pair);
    return 32 - _lzcnt_u32(found & (uint32_t)bl_low_mask((uint32_t)(end / size)));
}

size_t bl_words_to_last_pair_avx512(const void *words, size_t size, size_t count,
                                    const struct bl_word_pair *pair)
{
    if (!pair->after_any && pair->after[0] == pair->after[1])
        return size == sizeof(uint16_t) ? to_last_pair(2, words, count, pair, true)
                                        : to_last_pair(4, words, count, pair, true);
    return size == sizeof(uint16_t) ? to_last_pair(2, words, count, pair, false)
                                    : to_last_pair(4, words, count, pair, false);
}

/* As in word_search.c, with steps of two vectors. */
INLINE __m512i unlike(size_t size, const uint8_t *words, const uint32_t *phrase, size_t index)
{
    return _mm512_loadu_si512(words + index * size) ^ each(size, phrase[index]);
}

INLINE size_t to_last_phrase(size_t size, const uint8_t *words, size_t count,
                             const uint32_t *phrase, size_t length)
{
    const size_t last = length - 1, other = last ? last - 1 : 0, lanes = STEP / size;
    for (size_t end = count, first; end; end = first) {
        first = end > 2 * lanes ? end - 2 * lanes : 0;
        const uint8_t *lower = words + first * size, *upper = lower + STEP;
        __m512i low = unlike(size, lower, phrase, 0) | unlike(size, lower, phrase, last) |
                      unlike(size, lower, phrase, other);
        __m512i high = unlike(size, upper, phrase, 0) | unlike(size, upper, phrase, last) |
                       unlike(size, upper, phrase, other);
        if (!zeros(size, lesser(size, low, high)))
            continue;
        for (size_t i = 1; i < other; i++) {
            low |= unlike(size, lower, phrase, i);
            high |= unlike(size, upper, phrase, i);
        }
        const uint64_t found = _bzhi_u64(zeros(size, low) | (uint64_t)zeros(size, high) << lanes,
                                         (uint32_t)(end - first));
        if (found)
            return first + 64 - _lzcnt_u64(found);
    }
    return 0;
}

size_t bl_words_to_last_phrase_avx512(const void *words, size_t size, size_t count,
                                      const uint32_t *phrase, size_t length)
{
    return size == sizeof(uint16_t) ? to_last_phrase(2, words, count, phrase, length)
                                    : to_last_phrase(4, words, count, phrase, length);
}

INLINE uint32_t differing(size_t size, const uint8_t *a, const uint8_t *b, __m512i bits)
{
    const __m512i changes = _mm512_loadu_si512(a) ^ _mm512_loadu_si512(b);
    return size == 2 ? _mm512_test_epi16_mask(changes, bits)
                     : _mm512_test_epi32_mask(changes, bits);
}

INLINE size_t count_differing(size_t size, const uint8_t *a, const uint8_t *b, size_t count,
                              uint32_t bits)
{
    const __m512i mask = each(size, bits);
    size_t found = 0;
    for (; count > STEP / size; count -= STEP / size, a += STEP, b += STEP)
        found += (size_t)__builtin_popcount(differing(size, a, b, mask));
    return found +
           (size_t)__builtin_popcount(_bzhi_u32(differing(size, a, b, mask), (uint32_t)count));
}

size_t bl_words_count_differing_avx512(const void *a, const void *b, size_t size, size_t count,
                                       uint32_t bits)
{
    return size == sizeof(uint16_t) ? count_differing(2, a, b, count, bits)
                                    : count_differing(4, a, b, count, bits);
}
