#include "parts/chips/as1160/core.h"

#include "base/macros.h"

/* Six ones and six zeros, four times. */
#define SYNC_PATTERNS UINT64_C(0x03F03F03F03F)

static void put_sync_patterns(uint8_t *line, size_t first, size_t count)
{
    size_t frame = first;
    if (frame % 2 && count)
        bl_bits_put(line, frame++ * BL_AS116X_FRAME_BITS, BL_AS116X_FRAME_BITS, SYNC_PATTERNS);
    /* Sixteen patterns fill three stores, and the last may run on into the line's slack. */
    for (uint8_t *to = line + frame * BL_AS116X_FRAME_BITS / 8; frame < first + count;
         frame += 16, to += 24) {
        bl_store64(to, SYNC_PATTERNS | SYNC_PATTERNS << 48);
        bl_store64(to + 8, SYNC_PATTERNS >> 16 | SYNC_PATTERNS << 32);
        bl_store64(to + 16, SYNC_PATTERNS >> 32 | SYNC_PATTERNS << 16);
    }
}

size_t bl_as1160_advance(struct bl_as1160_core *core, bool sync, size_t count)
{
    size_t data = count;
    if (sync) {
        data = BL_MIN(count, BL_AS1160_SYNC_CYCLES - 1 - core->sync_cycles);
        core->sync_cycles += (uint32_t)data;
    } else if (count) {
        core->sync_cycles = 0;
    }
    return data;
}

size_t bl_as1160_serialize(struct bl_as1160_core *core, bool sync, const uint16_t *words,
                           size_t count, uint8_t *line)
{
    const size_t data = bl_as1160_advance(core, sync, count);
    bl_as116x_pack(words, data, line);
    put_sync_patterns(line, data, count - data);
    return data;
}
