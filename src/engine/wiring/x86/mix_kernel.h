/* bl_mix_words() for the widest vector that the including file is compiled for. */
#ifndef BL_ENGINE_WIRING_X86_MIX_KERNEL_H
#define BL_ENGINE_WIRING_X86_MIX_KERNEL_H

#include "engine/wiring/mix.h"

/* After that, where `wide` names arguments. */
#include "codes/x86/wide.h"

/* A batch runs into the buffers' slack. */
enum { VECTORS = BL_SLACK / sizeof(wide) };

/* Lanes have 16 bits if they are `narrow`, and otherwise 32. */
INLINE wide in_each_lane(uint32_t value, bool narrow)
{
    return narrow ? WIDE(set1_epi16)((int16_t)value) : WIDE(set1_epi32)((int32_t)value);
}

/* Words as they lie, or `widened` from 16 bits to 32. */
INLINE wide load_lanes(const uint8_t *from, bool widened)
{
    if (!widened)
        return load_wide(from);
#ifdef __AVX512BW__
    return _mm512_cvtepu16_epi32(load(from));
#else
    return _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)from));
#endif
}

INLINE void store_lanes(uint8_t *to, wide lanes, bool widened)
{
    if (!widened) {
        store_wide(to, lanes);
        return;
    }
#ifdef __AVX512BW__
    store(to, _mm512_cvtepi32_epi16(lanes));
#else
    lanes &= _mm256_set1_epi32(UINT16_MAX);
    _mm_storeu_si128((void *)to, _mm_packus_epi32(_mm256_castsi256_si128(lanes),
                                                  _mm256_extracti128_si256(lanes, 1)));
#endif
}

/* One of the two shifts is by nothing, so that no loop has to ask which way the bits go. */
struct step {
    __m128i left, right;
    wide mask;
};

INLINE struct step step_of(const struct bl_source *source, uint32_t index, bool narrow)
{
    const int32_t shift = source->steps[index].shift;
    return (struct step){_mm_cvtsi32_si128(BL_MAX(shift, 0)), _mm_cvtsi32_si128(BL_MAX(-shift, 0)),
                         in_each_lane(source->steps[index].mask, narrow)};
}

INLINE wide take_step(wide words, struct step step, bool narrow)
{
    return step.mask & (narrow ? WIDE(srl_epi16)(WIDE(sll_epi16)(words, step.left), step.right)
                               : WIDE(srl_epi32)(WIDE(sll_epi32)(words, step.left), step.right));
}

INLINE wide spread(wide words, bool narrow)
{
    return narrow ? WIDE(srai_epi16)(WIDE(slli_epi16)(words, 15), 15)
                  : WIDE(srai_epi32)(WIDE(slli_epi32)(words, 31), 31);
}

/* The callers give the last three as constants. A `plain` mix has one step, and does not spread. */
INLINE void mix_batches(struct bl_mix mix, const struct bl_source *source, bool from_wide,
                        bool to_wide, bool plain)
{
    const bool narrow = !from_wide && !to_wide;
    const size_t lanes = narrow ? WIDE_WORDS : WIDE_WORDS / 2;
    const size_t from_bytes = lanes * (from_wide ? 4 : 2), to_bytes = lanes * (to_wide ? 4 : 2);
    const wide start = in_each_lane(mix.start, narrow), driven = in_each_lane(mix.driven, narrow);
    /* To pull a bit low is to invert it where it is high. */
    const wide inverts = in_each_lane(mix.exclusive ? source->inverts : ~source->inverts, narrow);
    const wide even_if_low = in_each_lane(mix.exclusive ? UINT32_MAX : 0, narrow);
    const struct step first = step_of(source, 0, narrow);
    const uint8_t *from = mix.from;
    uint8_t *to = mix.to;
    for (size_t at = 0; at < mix.count; at += VECTORS * lanes) {
        wide words[VECTORS], mapped[VECTORS];
        for (size_t v = 0; v < VECTORS; v++, from += from_bytes) {
            words[v] = load_lanes(from, to_wide && !from_wide);
            if (!plain && mix.spreads)
                words[v] = spread(words[v], narrow);
            mapped[v] = take_step(words[v], first, narrow);
        }
        for (uint32_t s = 1; !plain && s < source->step_count; s++) {
            const struct step step = step_of(source, s, narrow);
            for (size_t v = 0; v < VECTORS; v++)
                mapped[v] |= take_step(words[v], step, narrow);
        }
        for (size_t v = 0; v < VECTORS; v++, to += to_bytes) {
            const wide before = mix.fresh ? start : load_lanes(to, from_wide && !to_wide);
            const wide inverted = (mapped[v] ^ inverts) & driven & (before | even_if_low);
            store_lanes(to, before ^ inverted, from_wide && !to_wide);
        }
    }
}

INLINE void mix_sizes(const struct bl_mix *mix, const struct bl_source *source, bool plain)
{
    if (mix->from_wide && mix->to_wide)
        mix_batches(*mix, source, true, true, plain);
    else if (mix->from_wide)
        mix_batches(*mix, source, true, false, plain);
    else if (mix->to_wide)
        mix_batches(*mix, source, false, true, plain);
    else
        mix_batches(*mix, source, false, false, plain);
}

void WIDE_NAME(bl_mix_words)(const struct bl_mix *mix, const struct bl_source *source)
{
    if (source->step_count == 1 && !mix->spreads)
        mix_sizes(mix, source, true);
    else
        mix_sizes(mix, source, false);
}

#endif
