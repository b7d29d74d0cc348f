#include "codes/video_crc.h"

#include "base/bits.h"
#include "base/cpu.h"
#include "codes/arm/twins.h"
#include "codes/pack.h"
#include "codes/x86/video_crc.h"

/* Ten steps of a right-shifting register with the feedback mask 23000. */
static uint32_t crc18_word(uint32_t crc, uint32_t word)
{
    const uint32_t out = (crc ^ word) & BL_WORD_MASK;
    return crc >> BL_WORD_BITS ^ out << 8 ^ out << 4 ^ out << 3;
}

/* With the mask 8408, bits that are fed back come out again four steps later. */
static uint32_t crc16_word(uint32_t crc, uint32_t word)
{
    const uint32_t in = crc ^ word;
    const uint32_t out = (in ^ in << 4 ^ in << 8) & BL_WORD_MASK;
    return crc >> BL_WORD_BITS ^ out << 6 ^ out << 1 ^ out >> 6;
}

#if BL_X86
/* Four words at once. Two products stand for the division, as the next would reach back 52 bits. */
static inline uint32_t crc18_four_words(uint32_t crc, uint64_t packed)
{
    const uint64_t mask = bl_low_mask(4 * BL_WORD_BITS);
    uint64_t out = crc ^ packed;
    out ^= out << 13 ^ out << 14 ^ out << 18;
    out = (out ^ out << 26 ^ out << 28 ^ out << 36) & mask;
    return (uint32_t)(out >> 27 ^ out >> 26 ^ out >> 22);
}

static inline uint32_t crc18_of_folded(bl_u128 folded)
{
    const uint32_t crc = crc18_four_words(0, (uint64_t)folded);
    return crc18_four_words(crc, (uint64_t)(folded >> 40)) ^ (uint32_t)(folded >> 80);
}

static inline uint32_t crc16_of_folded(bl_u128 folded)
{
    uint32_t crc = 0;
    for (int32_t i = 0; i < BL_FOLDED_WORDS; i++, folded >>= BL_WORD_BITS)
        crc = crc16_word(crc, (uint32_t)folded);
    return crc ^ (uint32_t)folded;
}

static size_t fold_pairs(bl_u128 folded[2], const uint32_t crc[2], const uint16_t *words,
                         size_t count)
{
    const bool widest = count >= BL_FOLD_BLOCK_AVX512 && bl_cpu_level() >= BL_CPU_AVX512;
    size_t (*const fold)(bl_u128 *, const uint16_t *, size_t) =
        widest ? bl_crc18_fold_avx512 : bl_crc18_fold;
    if (count < 2 * BL_SHORTENED_WORDS) {
        folded[0] = crc[0];
        folded[1] = crc[1];
        return fold(folded, words, count);
    }
    _Alignas(64) uint16_t shortened[BL_SHORTENED_WORDS];
    const size_t vector_words = widest ? 32 : 16, vectors = count / vector_words;
    folded[0] = folded[1] = 0;
    fold(folded, shortened, BL_WIDEST(bl_crc18_shorten)(shortened, crc, words, vectors));
    return vectors * vector_words;
}
#endif

void bl_crc18_pairs(uint32_t crc[2], const uint16_t *words, size_t pairs)
{
    uint32_t first = crc[0], second = crc[1];
    size_t i = 0;
#if BL_X86
    if (2 * pairs >= BL_FOLD_BLOCK && bl_cpu_level() >= BL_CPU_AVX2) {
        bl_u128 folded[2];
        i = fold_pairs(folded, crc, words, 2 * pairs);
        first = crc18_of_folded(folded[0]);
        second = crc18_of_folded(folded[1]);
    }
#elif BL_ARM
    if (pairs >= BL_FEWEST_PAIRS_TO_SHORTEN && bl_cpu_level() >= BL_CPU_NEON) {
        uint16_t shortened[2 * BL_SHORT_PAIRS];
        i = 2 * bl_crc18_shorten_neon(shortened, crc, words, pairs);
        first = second = 0;
        for (size_t j = 0; j < 2 * BL_SHORT_PAIRS; j += 2) {
            first = crc18_word(first, shortened[j]);
            second = crc18_word(second, shortened[j + 1]);
        }
    }
#endif
    for (; i < 2 * pairs; i += 2) {
        first = crc18_word(first, words[i]);
        second = crc18_word(second, words[i + 1]);
        __asm__("" : "+r"(first)); /* or the compiler pairs them in a vector, which is slower */
    }
    crc[0] = first;
    crc[1] = second;
}

uint16_t bl_crc16_edh(uint16_t crc, const uint16_t *words, size_t count)
{
    uint32_t sum = crc;
    size_t i = 0;
#if BL_X86
    if (count >= BL_FOLD_BLOCK && bl_cpu_level() >= BL_CPU_AVX2) {
        bl_u128 folded = sum;
        i = bl_crc16_fold(&folded, words, count);
        sum = crc16_of_folded(folded);
    }
#endif
    for (; i < count; i++)
        sum = crc16_word(sum, words[i] >= 0x3FC ? 0x3FF : words[i]);
    return (uint16_t)sum;
}
