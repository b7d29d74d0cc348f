#include "engine/wiring/mix.h"

#include "base/cpu.h"

static uint32_t word_at(const void *words, bool wide, size_t index)
{
    return wide ? ((const uint32_t *)words)[index] : ((const uint16_t *)words)[index];
}

void bl_mix_words(const struct bl_mix *mix, const struct bl_source *source)
{
#if BL_VECTORS
    if (bl_cpu_level() >= BL_CPU_VECTOR) {
        BL_WIDEST(bl_mix_words)(mix, source);
        return;
    }
#endif
    const struct bl_mix own = *mix;
    for (size_t i = 0; i < own.count; i++) {
        const uint32_t word = word_at(own.from, own.from_wide, i);
        const uint32_t mapped =
            bl_source_map(source, own.spreads ? -(word & 1) : word) ^ source->inverts;
        const uint32_t before = own.fresh ? own.start : word_at(own.to, own.to_wide, i);
        const uint32_t after =
            own.exclusive ? before ^ (mapped & own.driven) : before & (mapped | ~own.driven);
        if (own.to_wide)
            ((uint32_t *)own.to)[i] = after;
        else
            ((uint16_t *)own.to)[i] = (uint16_t)after;
    }
}

static void mix_one_step(const struct bl_mix *mix, int32_t shift, uint32_t kept, uint32_t inverts)
{
    struct bl_source source; /* not zeroed, as most of its steps are unused */
    source.inverts = inverts;
    source.step_count = 1;
    source.steps[0].shift = shift;
    source.steps[0].mask = kept;
    bl_mix_words(mix, &source);
}

void bl_mix_field(const struct bl_mix *mix, int32_t shift, uint32_t inverts)
{
    mix_one_step(mix, shift, UINT32_MAX, inverts);
}

void bl_mask_words(void *to, const void *from, bool wide, size_t count, uint32_t kept,
                   uint32_t inverts)
{
    const uint32_t all = wide ? UINT32_MAX : UINT16_MAX;
    mix_one_step(&(struct bl_mix){to, wide, from, wide, count, all, true, all}, 0, kept, inverts);
}
