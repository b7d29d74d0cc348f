#include "codes/video_crc.h"

#include "base/bits.h"
#include "base/cpu.h"
#include "codes/arm/twins.h"
#include "codes/pack.h"
#include "codes/x86/video_crc.h"

/*
 * Ten steps of a right-shifting register with the feedback mask 23000. Each half of `crcs` is such
 * a register, for one word of the pair.
 */
static inline uint64_t crc18_pair(uint64_t crcs, const uint16_t pair[2])
{
    const uint64_t each_half = UINT64_C(0x100000001);
    const uint64_t out = (crcs ^ (pair[0] | (uint64_t)pair[1] << 32)) & BL_WORD_MASK * each_half;
    return (crcs >> BL_WORD_BITS & 0xFF * each_half) ^ out << 8 ^ out << 4 ^ out << 3;
}

static inline void crc18_of_few(uint32_t crc[2], const uint16_t *words, size_t count)
{
    if (!count)
        return;
    uint64_t crcs = crc[0] | (uint64_t)crc[1] << 32;
    for (size_t i = 0; i < count; i += 2)
        crcs = crc18_pair(crcs, words + i);
    crc[0] = (uint32_t)crcs;
    crc[1] = (uint32_t)(crcs >> 32);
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

/* Takes as many of the words as vectors can, and gives their number. */
__attribute__((noinline)) static size_t crc18_of_many(uint32_t crc[2], const uint16_t *words,
                                                      size_t pairs)
{
    size_t done = 0;
#if BL_X86
    if (2 * pairs >= BL_FOLD_BLOCK && bl_cpu_level() >= BL_CPU_AVX2) {
        bl_u128 folded[2];
        done = fold_pairs(folded, crc, words, 2 * pairs);
        crc[0] = crc18_of_folded(folded[0]);
        crc[1] = crc18_of_folded(folded[1]);
    }
#elif BL_ARM
    if (pairs >= BL_FEWEST_PAIRS_TO_SHORTEN && bl_cpu_level() >= BL_CPU_NEON) {
        uint16_t shortened[2 * BL_SHORT_PAIRS];
        done = 2 * bl_crc18_shorten_neon(shortened, crc, words, pairs);
        crc[0] = crc[1] = 0;
        crc18_of_few(crc, shortened, 2 * BL_SHORT_PAIRS);
    }
#else
    (void)crc, (void)words, (void)pairs;
#endif
    return done;
}

void bl_crc18_pairs(uint32_t crc[2], const uint16_t *words, size_t pairs)
{
    enum { FEW_PAIRS = 16 };
    const size_t done = pairs > FEW_PAIRS ? crc18_of_many(crc, words, pairs) : 0;
    crc18_of_few(crc, words + done, 2 * pairs - done);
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
