#include "codes/word_search.h"

#include <string.h>

#include "base/bits.h"
#include "base/cpu.h"
#include "codes/arm/twins.h"
#include "codes/x86/word_search.h"

static bool has_avx2(void)
{
    return BL_X86 && bl_cpu_level() >= BL_CPU_AVX2;
}

static uint32_t word_at(const void *words, size_t size, ptrdiff_t index)
{
    return size == sizeof(uint16_t) ? ((const uint16_t *)words)[index]
                                    : ((const uint32_t *)words)[index];
}

uint64_t bl_words_equal_to(const void *words, size_t size, size_t count, uint32_t value)
{
    if (bl_cpu_level() >= BL_CPU_VECTOR)
        return BL_IF_VECTOR(BL_WIDEST(bl_words_equal_to)(words, size, count, value));
    uint64_t mask = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
        mask |= (uint64_t)(word_at(words, size, i) == value) << i;
    return mask;
}

uint64_t bl_words_agreeing(const void *a, const void *b, size_t size, size_t count)
{
    if (bl_cpu_level() >= BL_CPU_VECTOR)
        return BL_IF_VECTOR(BL_WIDEST(bl_words_agreeing)(a, b, size, count));
    uint64_t mask = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
        mask |= (uint64_t)(word_at(a, size, i) == word_at(b, size, i)) << i;
    return mask;
}

size_t bl_words_count_differing(const void *a, const void *b, size_t size, size_t count,
                                uint32_t bits)
{
    if (bl_cpu_level() >= BL_CPU_VECTOR)
        return BL_IF_VECTOR(BL_WIDEST(bl_words_count_differing)(a, b, size, count, bits));
    size_t found = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
        found += ((word_at(a, size, i) ^ word_at(b, size, i)) & bits) != 0;
    return found;
}

size_t bl_first_difference(const uint8_t *a, const uint8_t *b, size_t count)
{
    enum { STEP = 32 };
    if (bl_cpu_level() >= BL_CPU_VECTOR)
        return BL_IF_VECTOR(BL_TWIN(bl_first_difference)(a, b, count));
    size_t i = 0;
    while (i + STEP <= count && memcmp(a + i, b + i, STEP) == 0)
        i += STEP;
    while (i < count && a[i] == b[i])
        i++;
    return i;
}

size_t bl_words_to_last_pair(const void *words, size_t size, size_t count,
                             const struct bl_word_pair *pair)
{
    if (has_avx2())
        return BL_IF_AVX2(BL_WIDEST(bl_words_to_last_pair)(words, size, count, pair));
    for (ptrdiff_t i = (ptrdiff_t)count - 1; i >= 0; i--) {
        if (word_at(words, size, i) != pair->word)
            continue;
        const uint32_t before = word_at(words, size, i - 1);
        if (pair->after_any || before == pair->after[0] || before == pair->after[1])
            return (size_t)i + 1;
    }
    return 0;
}

size_t bl_words_to_last_phrase(const void *words, size_t size, size_t count, const uint32_t *phrase,
                               size_t length)
{
    if (has_avx2())
        return BL_IF_AVX2(BL_WIDEST(bl_words_to_last_phrase)(words, size, count, phrase, length));
    for (; count; count--) {
        size_t left = length;
        while (left && word_at(words, size, (ptrdiff_t)(count + left - 2)) == phrase[left - 1])
            left--;
        if (!left)
            break;
    }
    return count;
}

size_t bl_bits_to_last_match(struct bl_bits bits, uint32_t pattern, uint32_t length)
{
    if (has_avx2())
        return BL_IF_AVX2(bl_bits_to_last_match_avx2(bits, pattern, length));
    for (size_t end = bits.count, first; end; end = first) {
        first = end > 64 ? end - 64 : 0;
        uint64_t fits = bl_low_mask((uint32_t)(end - first));
        for (uint32_t i = 0; i < length && fits; i++)
            fits &= bl_bits_get64(bits.data, bits.offset + first + i) ^ ((pattern >> i & 1) - 1ULL);
        if (fits)
            return first + 64 - (size_t)__builtin_clzll(fits);
    }
    return 0;
}

size_t bl_words_in_range(const void *words, size_t size, size_t count,
                         const struct bl_word_range *range)
{
    if (has_avx2())
        return BL_IF_AVX2(bl_words_in_range_avx2(words, size, count, range));
    size_t i = 0;
    while (i < count && bl_word_is_in_range(word_at(words, size, (ptrdiff_t)i), range))
        i++;
    return i;
}

uint64_t bl_words_mark_range(const void *words, size_t size, size_t count,
                             const struct bl_word_range *range)
{
    if (has_avx2())
        return BL_IF_AVX2(bl_words_mark_range_avx2(words, size, count, range));
    uint64_t mask = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
        mask |= (uint64_t)bl_word_is_in_range(word_at(words, size, i), range) << i;
    return mask;
}

size_t bl_words_count_range(const void *words, size_t size, size_t count,
                            const struct bl_word_range *range)
{
    if (has_avx2())
        return BL_IF_AVX2(bl_words_count_range_avx2(words, size, count, range));
    size_t found = 0;
    for (ptrdiff_t i = 0; i < (ptrdiff_t)count; i++)
        found += bl_word_is_in_range(word_at(words, size, i), range);
    return found;
}

size_t bl_list_ones(const uint64_t *masks, size_t count, uint32_t shift, uint32_t *places)
{
#if BL_X86
    if (bl_cpu_level() >= BL_CPU_AVX2)
        return bl_list_ones_avx2(masks, count, shift, places);
#endif
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        for (uint64_t mask = masks[i]; mask; mask &= mask - 1)
            places[found++] = ((uint32_t)(64 * i) + (uint32_t)__builtin_ctzll(mask)) >> shift;
    }
    return found;
}
