#include "parts/chips/hotlink/scan.h"

#include "base/cpu.h"
#include "codes/word_search.h"

size_t bl_hotlink_find_word(const uint16_t *words, size_t count, struct bl_word_pattern pattern)
{
    if (bl_cpu_level() >= BL_CPU_VECTOR)
        return BL_IF_VECTOR(BL_WIDEST(bl_hotlink_find_word)(words, count, pattern));
    size_t i = 0;
    while (i < count && !bl_word_matches(words[i], pattern))
        i++;
    return i;
}

uint64_t bl_hotlink_mark_words(const uint16_t *words, size_t count, struct bl_word_pattern pattern)
{
    uint64_t marks = 0;
    for (size_t i = 0; i < 2; i++) {
        const struct bl_word_range one = {pattern.mask, pattern.either[i], pattern.either[i]};
        marks |= bl_words_mark_range(words, sizeof *words, count, &one);
    }
    return marks;
}

size_t bl_hotlink_find_pair(const uint16_t *words, size_t count, struct bl_word_pattern first,
                            struct bl_word_pattern second)
{
    for (size_t at = 0; at + 1 < count; at++) {
        at += bl_hotlink_find_word(words + at, count - at - 1, first);
        at += BL_IF_AVX2(bl_hotlink_skip_to_pair_avx2(words + at, count - at - 1, first, second));
        if (at + 1 < count && bl_word_matches(words[at + 1], second))
            return at;
    }
    return count;
}

size_t bl_hotlink_find_flat(const uint8_t *bytes, size_t size)
{
    for (size_t i = BL_IF_VECTOR(BL_WIDEST(bl_hotlink_skip_busy_bytes)(bytes, size)); i + 4 <= size;
         i += 2) {
        uint32_t four;
        memcpy(&four, bytes + i, sizeof four);
        if (four == 0 || four == UINT32_MAX)
            return i;
    }
    return size;
}

void bl_hotlink_raw_to_pins(const uint16_t *codes, uint16_t *rxwords, size_t count,
                            enum bl_comma comma)
{
    const struct bl_word_pattern pattern = bl_comma_pattern(comma);
    for (size_t i = BL_IF_AVX2(bl_hotlink_raw_to_pins_avx2(codes, rxwords, count, pattern));
         i < count; i++) {
        const uint16_t code = codes[i];
        rxwords[i] = (uint16_t)(code >> 2 | (code & 2) << 7 | (code & 1) << 9 |
                                bl_word_matches(code, pattern) << 10);
    }
}

void bl_hotlink_pins_to_codes(const uint16_t *restrict rxwords, uint16_t *restrict codes,
                              size_t count)
{
    enum { AT_ONCE = 32 };
    for (size_t at = 0; at < count; at += AT_ONCE)
        for (size_t i = 0; i < AT_ONCE; i++)
            codes[at + i] = bl_hotlink_pins_to_raw(rxwords[at + i]);
}
