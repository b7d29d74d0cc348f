/* Each kernel is written once, and made for both sizes of word by inlining. */
#include "codes/x86/word_search.h"

#include "base/bits.h"
#include "base/macros.h"
#include "codes/x86/vector.h"

#define FOR_SIZE(kernel, size, ...) \
    ((size) == sizeof(uint16_t) ? kernel(2, __VA_ARGS__) : kernel(4, __VA_ARGS__))

INLINE __m256i each(size_t size, uint32_t word)
{
    return size == 2 ? _mm256_set1_epi16((int16_t)word) : _mm256_set1_epi32((int32_t)word);
}

INLINE __m256i equal(size_t size, __m256i a, __m256i b)
{
    return size == 2 ? _mm256_cmpeq_epi16(a, b) : _mm256_cmpeq_epi32(a, b);
}

/* A bit for each byte of two vectors of flags. */
INLINE uint64_t byte_flags(__m256i low, __m256i high)
{
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)(uint32_t)_mm256_movemask_epi8(high)
                                                     << VECTOR_BYTES;
}

/* A bit for each of their words. */
INLINE uint64_t word_flags(size_t size, __m256i low, __m256i high)
{
    if (size == 2)
        return (uint32_t)_mm256_movemask_epi8(
            _mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), 0xD8));
    return (uint32_t)(_mm256_movemask_ps(_mm256_castsi256_ps(low)) |
                      _mm256_movemask_ps(_mm256_castsi256_ps(high)) << 8);
}

enum { STEP = 2 * VECTOR_BYTES };
_Static_assert((int)STEP <= (int)BL_SLACK, "a step may begin at a block's last word");

INLINE uint64_t equal_to(size_t size, const uint8_t *words, size_t count, uint32_t value)
{
    const __m256i wanted = each(size, value);
    uint64_t mask = 0;
    for (size_t at = 0; at < count * size; at += STEP)
        mask |= word_flags(size, equal(size, load(words + at), wanted),
                           equal(size, load(words + at + VECTOR_BYTES), wanted))
                << at / size;
    return mask & bl_low_mask((uint32_t)count);
}

uint64_t bl_words_equal_to_avx2(const void *words, size_t size, size_t count, uint32_t value)
{
    return FOR_SIZE(equal_to, size, words, count, value);
}

INLINE __m256i same(size_t size, const uint8_t *a, const uint8_t *b, size_t at)
{
    return equal(size, load(a + at), load(b + at));
}

INLINE uint64_t agreeing(size_t size, const uint8_t *a, const uint8_t *b, size_t count)
{
    uint64_t mask = 0;
    for (size_t at = 0; at < count * size; at += STEP)
        mask |= word_flags(size, same(size, a, b, at), same(size, a, b, at + VECTOR_BYTES))
                << at / size;
    return mask & bl_low_mask((uint32_t)count);
}

uint64_t bl_words_agreeing_avx2(const void *a, const void *b, size_t size, size_t count)
{
    return FOR_SIZE(agreeing, size, a, b, count);
}

INLINE size_t count_differing(size_t size, const uint8_t *a, const uint8_t *b, size_t count,
                              uint32_t bits)
{
    const __m256i mask = each(size, bits), zero = _mm256_setzero_si256();
    const size_t end = count * size;
    size_t bytes = 0;
    for (size_t at = 0; at < end; at += STEP) {
        const size_t high = at + VECTOR_BYTES;
        uint64_t differ = ~byte_flags(equal(size, (load(a + at) ^ load(b + at)) & mask, zero),
                                      equal(size, (load(a + high) ^ load(b + high)) & mask, zero));
        if (at + STEP > end)
            differ &= bl_low_mask((uint32_t)(end - at));
        bytes += (size_t)__builtin_popcountll(differ);
    }
    return bytes / size;
}

size_t bl_words_count_differing_avx2(const void *a, const void *b, size_t size, size_t count,
                                     uint32_t bits)
{
    return FOR_SIZE(count_differing, size, a, b, count, bits);
}

size_t bl_first_difference_avx2(const uint8_t *a, const uint8_t *b, size_t count)
{
    for (size_t at = 0; at < count; at += STEP) {
        const __m256i low = _mm256_cmpeq_epi8(load(a + at), load(b + at));
        const __m256i high =
            _mm256_cmpeq_epi8(load(a + at + VECTOR_BYTES), load(b + at + VECTOR_BYTES));
        if (_mm256_movemask_epi8(low & high) != -1)
            return BL_MIN(count, at + _tzcnt_u64(~byte_flags(low, high)));
    }
    return count;
}

struct pair {
    __m256i word, after[2], after_any;
};

INLINE __m256i pairs_at(size_t size, const uint8_t *words, const struct pair *pair)
{
    const __m256i before = load(words - size);
    return equal(size, load(words), pair->word) &
           (equal(size, before, pair->after[0]) | equal(size, before, pair->after[1]) |
            pair->after_any);
}

INLINE size_t to_last_pair(size_t size, const uint8_t *words, size_t count,
                           const struct bl_word_pair *wanted)
{
    const struct pair pair = {each(size, wanted->word),
                              {each(size, wanted->after[0]), each(size, wanted->after[1])},
                              each(size, wanted->after_any ? UINT32_MAX : 0)};
    size_t end = count * size;
    for (; end > STEP; end -= STEP) {
        const __m256i low = pairs_at(size, words + end - STEP, &pair);
        const __m256i high = pairs_at(size, words + end - VECTOR_BYTES, &pair);
        if (_mm256_movemask_epi8(low | high))
            return (end - _lzcnt_u64(byte_flags(low, high))) / size;
    }
    const uint64_t found =
        byte_flags(pairs_at(size, words, &pair), pairs_at(size, words + VECTOR_BYTES, &pair));
    return (STEP - _lzcnt_u64(found & bl_low_mask((uint32_t)end))) / size;
}

size_t bl_words_to_last_pair_avx2(const void *words, size_t size, size_t count,
                                  const struct bl_word_pair *pair)
{
    return FOR_SIZE(to_last_pair, size, words, count, pair);
}

/* Zero at each of a vector's words that has word `index` of the phrase so far after it. */
INLINE __m256i unlike(size_t size, const uint8_t *words, const uint32_t *phrase, size_t index)
{
    return load(words + index * size) ^ each(size, phrase[index]);
}

INLINE uint64_t zero_bytes(size_t size, __m256i low, __m256i high)
{
    const __m256i zero = _mm256_setzero_si256();
    return byte_flags(equal(size, low, zero), equal(size, high, zero));
}

/* The phrase's first word and its last two rule out most steps. */
INLINE size_t to_last_phrase(size_t size, const uint8_t *words, size_t count,
                             const uint32_t *phrase, size_t length)
{
    const size_t last = length - 1, other = last ? last - 1 : 0;
    for (size_t end = count * size, first; end; end = first) {
        first = end > STEP ? end - STEP : 0;
        const uint8_t *lower = words + first, *upper = lower + VECTOR_BYTES;
        __m256i low = unlike(size, lower, phrase, 0) | unlike(size, lower, phrase, last) |
                      unlike(size, lower, phrase, other);
        __m256i high = unlike(size, upper, phrase, 0) | unlike(size, upper, phrase, last) |
                       unlike(size, upper, phrase, other);
        if (!zero_bytes(size, low, high))
            continue;
        for (size_t i = 1; i < other; i++) {
            low |= unlike(size, lower, phrase, i);
            high |= unlike(size, upper, phrase, i);
        }
        const uint64_t found = _bzhi_u64(zero_bytes(size, low, high), (uint32_t)(end - first));
        if (found)
            return (first + STEP - _lzcnt_u64(found)) / size;
    }
    return 0;
}

size_t bl_words_to_last_phrase_avx2(const void *words, size_t size, size_t count,
                                    const uint32_t *phrase, size_t length)
{
    return FOR_SIZE(to_last_phrase, size, words, count, phrase, length);
}

/* A bit for each of the 512 places from `bytes` on at which the pattern begins. */
INLINE void match_bits(const uint8_t *bytes, uint32_t pattern, uint32_t length, __m256i fits[2])
{
    __m256i low[2], high[2];
    for (size_t v = 0; v < 2; v++) {
        low[v] = load(bytes + v * VECTOR_BYTES);
        high[v] = load(bytes + v * VECTOR_BYTES + sizeof(uint32_t));
    }
    /* Each 64 bits give 32 places, so `low` has the first of each two such sets, `high` the other.
     */
    __m256i wrong[2][2] = {0}, rest = _mm256_set1_epi32((int32_t)pattern);
    for (uint32_t i = 0; i < length; i++) {
        const __m256i wanted = _mm256_srai_epi32(_mm256_slli_epi32(rest, 31), 31);
        rest = _mm256_srli_epi32(rest, 1);
        for (size_t v = 0; v < 2; v++) {
            wrong[v][0] |= low[v] ^ wanted;
            wrong[v][1] |= high[v] ^ wanted;
            low[v] = _mm256_srli_epi64(low[v], 1);
            high[v] = _mm256_srli_epi64(high[v], 1);
        }
    }
    for (size_t v = 0; v < 2; v++)
        fits[v] = ~_mm256_blend_epi32(wrong[v][0], _mm256_slli_epi64(wrong[v][1], 32), 0xAA);
}

/* So long a pattern holds two whole bytes, wherever it begins. */
enum { LONG_PATTERN = 16 + 7 };

/* False if it begins at none of those places. `parts` is the pattern from each of its first bits.
 */
INLINE bool has_part(const uint8_t *bytes, const __m256i parts[8])
{
    __m256i found = _mm256_setzero_si256();
    for (size_t at = 0; at < STEP; at += VECTOR_BYTES) {
        const __m256i odd = load(bytes + at + 1), later = load(bytes + at + 2);
        found |= equal(2, load(bytes + at), parts[0]) | equal(2, odd, parts[0]);
#pragma GCC unroll 7
        for (size_t skipped = 1; skipped < 8; skipped++)
            found |= equal(2, odd, parts[skipped]) | equal(2, later, parts[skipped]);
    }
    return _mm256_movemask_epi8(found);
}

size_t bl_bits_to_last_match_avx2(struct bl_bits bits, uint32_t pattern, uint32_t length)
{
    __m256i parts[8];
    for (size_t skipped = 0; skipped < 8; skipped++)
        parts[skipped] = each(2, pattern >> skipped);
    for (size_t end = bits.offset + bits.count, first; end > bits.offset; end = first) {
        first = BL_MAX((end + 7) / 8, bits.offset / 8 + STEP) * 8 - 8 * STEP;
        if (length >= LONG_PATTERN && !has_part(bits.data + first / 8, parts))
            continue;
        __m256i fits[2];
        match_bits(bits.data + first / 8, pattern, length, fits);
        if (_mm256_testz_si256(fits[0] | fits[1], fits[0] | fits[1]))
            continue;
        uint64_t places[STEP / sizeof(uint64_t)];
        memcpy(places, fits, sizeof places);
        for (size_t i = (end - first + 63) / 64; i-- > 0;) {
            const uint64_t found = places[i] & bl_low_mask((uint32_t)(end - first - 64 * i));
            if (found)
                return BL_MAX(first + 64 * i + 64 - _lzcnt_u64(found), bits.offset) - bits.offset;
        }
    }
    return 0;
}

/* A word is within the limits if clamping it to them changes nothing. */
INLINE __m256i within(size_t size, __m256i words, __m256i least, __m256i most)
{
    return equal(size, words,
                 size == 2 ? _mm256_min_epu16(_mm256_max_epu16(words, least), most)
                           : _mm256_min_epu32(_mm256_max_epu32(words, least), most));
}

INLINE size_t in_range(size_t size, const uint8_t *words, size_t count,
                       const struct bl_word_range *range)
{
    const __m256i mask = each(size, range->mask);
    const __m256i least = each(size, range->least), most = each(size, range->most);
    const uint64_t expected = range->outside ? 0 : UINT64_MAX;
    for (size_t at = 0; at < count * size; at += STEP) {
        const uint64_t others =
            expected ^
            byte_flags(within(size, load(words + at) & mask, least, most),
                       within(size, load(words + at + VECTOR_BYTES) & mask, least, most));
        if (others)
            return BL_MIN(count, (at + _tzcnt_u64(others)) / size);
    }
    return count;
}

size_t bl_words_in_range_avx2(const void *words, size_t size, size_t count,
                              const struct bl_word_range *range)
{
    return FOR_SIZE(in_range, size, words, count, range);
}

INLINE uint64_t mark_range(size_t size, const uint8_t *words, size_t count,
                           const struct bl_word_range *range)
{
    const __m256i mask = each(size, range->mask);
    const __m256i least = each(size, range->least), most = each(size, range->most);
    uint64_t marks = 0;
    for (size_t at = 0; at < count * size; at += STEP)
        marks |= word_flags(size, within(size, load(words + at) & mask, least, most),
                            within(size, load(words + at + VECTOR_BYTES) & mask, least, most))
                 << at / size;
    return (range->outside ? ~marks : marks) & bl_low_mask((uint32_t)count);
}

uint64_t bl_words_mark_range_avx2(const void *words, size_t size, size_t count,
                                  const struct bl_word_range *range)
{
    return FOR_SIZE(mark_range, size, words, count, range);
}

INLINE size_t count_range(size_t size, const uint8_t *words, size_t count,
                          const struct bl_word_range *range)
{
    size_t found = 0, at = 0;
    for (; at + BL_MASK_WORDS <= count; at += BL_MASK_WORDS)
        found +=
            (size_t)__builtin_popcountll(mark_range(size, words + at * size, BL_MASK_WORDS, range));
    return found +
           (size_t)__builtin_popcountll(mark_range(size, words + at * size, count - at, range));
}

size_t bl_words_count_range_avx2(const void *words, size_t size, size_t count,
                                 const struct bl_word_range *range)
{
    return FOR_SIZE(count_range, size, words, count, range);
}

/* It writes more than it finds, which saves a branch that would often be mispredicted. */
size_t bl_list_ones_avx2(const uint64_t *masks, size_t count, uint32_t shift, uint32_t *places)
{
    enum { FEW = 3, EIGHT = 8 };
    uint32_t *next = places;
    for (size_t i = 0; i < count; i++) {
        uint64_t mask = masks[i];
        const uint32_t first = (uint32_t)(64 * i);
        const size_t found = (size_t)_mm_popcnt_u64(mask);
        if (found <= FEW) {
#pragma GCC unroll 3
            for (size_t k = 0; k < FEW; k++, mask = _blsr_u64(mask))
                next[k] = (first + (uint32_t)_tzcnt_u64(mask)) >> shift;
            next += found;
            continue;
        }
#pragma GCC unroll 8
        for (uint32_t at = 0; at < 64; at += EIGHT) {
            /* Each bit of the byte becomes a byte, and picks its own number. */
            const uint64_t eight = mask >> at & UINT8_MAX;
            const uint64_t chosen = _pdep_u64(eight, UINT64_C(0x0101010101010101)) * UINT8_MAX;
            const uint64_t numbers = _pext_u64(UINT64_C(0x0706050403020100), chosen);
            const __m256i found_at =
                _mm256_add_epi32(_mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)numbers)),
                                 _mm256_set1_epi32((int32_t)(first + at)));
            _mm256_storeu_si256((__m256i *)next,
                                _mm256_srlv_epi32(found_at, _mm256_set1_epi32((int32_t)shift)));
            next += _mm_popcnt_u64(eight);
        }
    }
    return (size_t)(next - places);
}
