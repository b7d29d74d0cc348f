#include "parts/chips/cyv15g0404dxb/density.h"

#include "base/macros.h"
#include "parts/chips/hotlink/scan.h"

enum { WINDOW = 56 };

static uint64_t differing(struct bl_bits bits, size_t at, bool level)
{
    return bl_bits_get(bits.data, bits.offset + at, WINDOW) ^ (level ? bl_low_mask(WINDOW) : 0);
}

static size_t run_length(struct bl_bits bits, size_t from, bool level)
{
    for (size_t at = from; at < bits.count; at += WINDOW) {
        const uint64_t others = differing(bits, at, level);
        if (others)
            return BL_MIN(at + (size_t)__builtin_ctzll(others), bits.count) - from;
    }
    return bits.count - from;
}

/* For a run that begins at `at`. No run that ends within one window of that can be too long. */
static size_t last_run_in_window(struct bl_bits bits, size_t at)
{
    const uint32_t count = (uint32_t)BL_MIN(bits.count - at, WINDOW);
    const bool last = bl_bit_get(bits.data, bits.offset + at + count - 1);
    const uint64_t others = differing(bits, at, last) & bl_low_mask(count);
    return others ? at + 64 - (size_t)__builtin_clzll(others) : at;
}

/* A run that is too long holds four flat bytes within 16 bits of its start: where are the next? */
static size_t next_suspect(struct bl_bits bits, size_t at)
{
    const size_t first = bl_bytes_for_bits(bits.offset + at), end = (bits.offset + bits.count) / 8;
    const size_t found = first + bl_hotlink_find_flat(bits.data + first, end - first);
    return found == end ? bits.count : found * 8 - bits.offset;
}

size_t bl_density_scan(struct bl_density *density, struct bl_bits bits)
{
    size_t suspect = 0;
    for (size_t at = 0;;) {
        const bool starved = bl_density_starved(density);
        const size_t length = run_length(bits, at, density->level);
        if (!starved && density->run + length > BL_LONGEST_RUN) {
            at += BL_LONGEST_RUN - density->run;
            density->run = BL_LONGEST_RUN + 1;
            return at;
        }
        at += length;
        if (at == bits.count) {
            density->run += starved ? 0 : (uint32_t)length;
            return at;
        }
        *density = (struct bl_density){.run = starved, .level = !density->level};
        if (starved)
            return at;
        if (at < suspect || at + 2 * WINDOW > bits.count) {
            at = last_run_in_window(bits, at);
            density->level = bl_bit_get(bits.data, bits.offset + at);
            continue;
        }

        suspect = next_suspect(bits, at);
        if (suspect == bits.count) {
            density->level = bl_bit_get(bits.data, bits.offset + bits.count - 1);
            const uint64_t others = differing(bits, bits.count - WINDOW, density->level);
            density->run = (uint32_t)__builtin_clzll(others << (64 - WINDOW) | 1);
            return bits.count;
        }
        if (suspect > at + 16) {
            at = suspect - 16;
            density->level = bl_bit_get(bits.data, bits.offset + at);
        }
    }
}
