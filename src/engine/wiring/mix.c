#include "engine/wiring/mix.h"

#include "base/cpu.h"

static uint32_t word_at(const void *words, bool wide, size_t index)
{
    return wide ? ((const uint32_t *)words)[index] : ((const uint16_t *)words)[index];
}

void bl_mix_words(const struct bl_mix *mix, const struct bl_source *source)
{
#if BL_X86
    if (bl_cpu_level() >= BL_CPU_AVX2) {
        bl_mix_words_avx2(mix, source);
        return;
    }
#endif
    const struct bl_mix own = *mix;
    for (size_t i = 0; i < own.count; i++) {
        const uint32_t mapped = bl_source_map(source, word_at(own.from, own.from_wide, i));
        const uint32_t before = own.fresh ? own.start : word_at(own.to, own.to_wide, i);
        const uint32_t after = before & ((mapped ^ source->inverts) | ~own.driven);
        if (own.to_wide)
            ((uint32_t *)own.to)[i] = after;
        else
            ((uint16_t *)own.to)[i] = (uint16_t)after;
    }
}
