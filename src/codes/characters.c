#include "codes/characters.h"

#include "base/macros.h"
#include "codes/8b10b_blocks.h"
#include "codes/arm/twins.h"
#include "codes/word_search.h"
#include "codes/x86/8b10b_kernels.h"

void bl_characters_from_bytes(const uint8_t *bytes, uint16_t *characters, size_t count)
{
    for (size_t i = BL_IF_VECTOR(BL_TWIN(bl_characters_from_bytes)(bytes, characters, count));
         i < count; i++)
        characters[i] = bytes[i];
}

size_t bl_characters_to_bytes(const uint16_t *characters, uint8_t *bytes, size_t count)
{
    size_t i = BL_IF_VECTOR(BL_WIDEST(bl_characters_to_bytes)(characters, bytes, count));
    for (; i < count && characters[i] < BL_8B10B_K; i++)
        bytes[i] = (uint8_t)characters[i];
    return i;
}

size_t bl_characters_count_data(const uint16_t *characters, size_t count)
{
    static const struct bl_word_range data = {UINT16_MAX, 0, UINT8_MAX};
    return bl_words_in_range(characters, sizeof *characters, count, &data);
}

bool bl_bytes_flip_disparity(const uint8_t *bytes, size_t count)
{
    const uint32_t sixes = BL_SIXES_THAT_FLIP, fours = BL_FOURS_THAT_FLIP;
    uint32_t flips = 0;
    size_t i = 0;
    if (count >= BL_CHARACTER_STEP)
        i = BL_IF_VECTOR(BL_TWIN(bl_bytes_flip_disparity)(bytes, count, &flips));
    for (; i < count; i++)
        flips ^= sixes >> (bytes[i] & 31) ^ fours >> (bytes[i] >> 5);
    return flips & 1;
}

bool bl_characters_from_bytes_flip(const uint8_t *bytes, uint16_t *characters, size_t count)
{
    if (BL_X86 && bl_cpu_level() >= BL_CPU_AVX512)
        return BL_IF_AVX512(bl_characters_from_bytes_avx512(bytes, characters, count));
    if (BL_X86 && count >= BL_CHARACTER_STEP && bl_cpu_level() >= BL_CPU_AVX2)
        return BL_IF_AVX2(bl_characters_from_bytes_flip_avx2(bytes, characters, count));
    bl_characters_from_bytes(bytes, characters, count);
    return bl_bytes_flip_disparity(bytes, count);
}

void bl_characters_fill(uint16_t *characters, size_t count, uint64_t set)
{
    for (size_t i = 0; i < count; i += 16) {
        bl_store64(characters + i, set);
        bl_store64(characters + i + 4, set);
        bl_store64(characters + i + 8, set);
        bl_store64(characters + i + 12, set);
    }
}

size_t bl_characters_matching(const uint16_t *characters, size_t count, uint64_t set)
{
    for (size_t i = 0; i < count; i += 4) {
        const uint64_t difference = bl_load64(characters + i) ^ set;
        if (difference)
            return BL_MIN(count, i + (size_t)__builtin_ctzll(difference) / 16);
    }
    return count;
}
