#include "codes/pack.h"

#include "base/bits.h"
#include "base/cpu.h"
#include "codes/arm/twins.h"
#include "codes/x86/pack.h"

enum { ALIGNING_WORTHWHILE = 512 };

static void pack_scalar(uint8_t *to, size_t at, const uint16_t *words, size_t count)
{
    to += at / 8;
    uint32_t held = at % 8;
    uint32_t bits = *to & (uint32_t)bl_low_mask(held);
    for (size_t i = 0; i < count; i++) {
        bits |= (uint32_t)(words[i] & BL_WORD_MASK) << held;
        memcpy(to, &bits, sizeof bits);
        held += BL_WORD_BITS;
        to += held / 8;
        bits >>= held & ~7U;
        held %= 8;
    }
}

void bl_pack10(uint8_t *to, size_t at, const uint16_t *words, size_t count)
{
#if BL_VECTORS
    if (count >= BL_FEWEST_PACKED_AT_ONCE && bl_cpu_level() >= BL_CPU_VECTOR) {
        /* Up to four words bring the position to bit 0 or 1 of a byte. */
        const size_t head = at % 8 ? 4 - at % 8 / 2 : 0;
        pack_scalar(to, at, words, head);
        at += head * BL_WORD_BITS;
        BL_WIDEST(bl_pack10)(to + at / 8, at % 8, words + head, count - head);
        return;
    }
#endif
    pack_scalar(to, at, words, count);
}

void bl_unpack10(uint16_t *words, const uint8_t *from, size_t at, size_t count)
{
#if BL_VECTORS
    if (count >= BL_FEWEST_PACKED_AT_ONCE && bl_cpu_level() >= BL_CPU_VECTOR) {
        /* A store that spans two cache lines takes twice as long. */
        const size_t head =
            count < ALIGNING_WORTHWHILE ? 0 : -(uintptr_t)words % 64 / sizeof *words;
        if (head)
            BL_WIDEST(bl_unpack10)(words, from + at / 8, at % 8, head);
        at += head * BL_WORD_BITS;
        BL_WIDEST(bl_unpack10)(words + head, from + at / 8, at % 8, count - head);
        return;
    }
#endif
    for (size_t i = 0; i < count; i++)
        words[i] = (uint16_t)bl_bits_get(from, at + i * BL_WORD_BITS, BL_WORD_BITS);
}
