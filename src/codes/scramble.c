#include "codes/scramble.h"

#include <pthread.h>

#include "base/cpu.h"
#include "base/macros.h"
#include "codes/arm/twins.h"
#include "codes/pack.h"
#include "codes/x86/scramble.h"

/*
 * With D a delay of one bit, data = wire * (1 + D)(1 + D^5 + D^9). Over ten bits, the inverse of
 * that product is 1 + D + D^2 + D^3 + D^4 + D^9.
 */
static uint32_t times_polynomial(uint32_t wire)
{
    const uint32_t scrambled = wire ^ wire << 1;
    return scrambled ^ scrambled << 5 ^ scrambled << 9;
}

/* Returns the last word. The scrambler and NRZI are kept apart, so that neither waits for both. */
static uint16_t scramble_scalar(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count)
{
    uint32_t scrambled = (last ^ (uint32_t)last << 1) & BL_WORD_MASK;
    for (size_t i = 0; i < count; i++) {
        const uint32_t x = data[i] ^ scrambled >> 5 ^ scrambled >> 1;
        scrambled = (x ^ x << 5 ^ x << 9) & BL_WORD_MASK;
        const uint32_t two = x ^ x << 1;
        const uint32_t from_low = (two ^ two << 2 ^ x << 4 ^ x << 9) & BL_WORD_MASK;
        wire[i] = last = (uint16_t)(from_low ^ (uint32_t)(last >> 9) * (uint32_t)BL_WORD_MASK);
    }
    return last;
}

#if BL_X86
struct bl_ringing bl_ringing;

static void fill_jumps(void)
{
    for (size_t i = 0; i < 8; i++) {
        bl_ringing.first_chunk_by_top[0][i] = bl_ringing.first_chunk[i << 4];
        bl_ringing.first_chunk_by_top[1][i] = bl_ringing.first_chunk[i << 7];
    }
    for (size_t i = 0; i < 64; i++) {
        uint64_t state = i % 32 << 5 * (i / 32);
        for (size_t chunks = 1, level = 0; level < BL_RINGING_JUMPS; chunks++) {
            state = bl_ringing.first_chunk[state] >> (64 - BL_WORD_BITS);
            if (chunks >> level)
                bl_ringing.jumps[level++][i / 32][i % 32] = (uint16_t)state;
        }
    }
}

/* With zero data, every state lies on the cycle of 0, 3FF, 1 or its complement. */
static void fill_ringing(void)
{
    static const struct {
        uint16_t state, period;
    } cycles[] = {{0x000, 1}, {0x3FF, 1}, {0x001, BL_RINGING_PERIOD}, {0x3FE, BL_RINGING_PERIOD}};
    uint16_t at = 0;
    for (size_t c = 0; c < BL_COUNT(cycles); c++) {
        uint16_t state = cycles[c].state;
        for (int32_t i = 0; i < cycles[c].period + BL_RINGING_RUN; i++, at++) {
            if (i < cycles[c].period)
                bl_ringing.place[state] = at;
            uint16_t next;
            scramble_scalar(state, &next, &(uint16_t){0}, 1);
            bl_ringing.bytes[at] = (uint8_t)next;
            state = (state >> 8 | next << 2) & BL_WORD_MASK;
        }
    }
    for (size_t state = 0; state < BL_COUNT(bl_ringing.place); state++)
        bl_ringing.first_chunk[state] = bl_load64(bl_ringing.bytes + bl_ringing.place[state]);
    fill_jumps();
}
#elif BL_ARM
static uint16_t after_zero_data(uint16_t last)
{
    uint16_t next;
    return scramble_scalar(last, &next, &(uint16_t){0}, 1);
}

static void fill_ringing(void)
{
    bl_scramble_neon_prepare(after_zero_data);
}
#endif

void bl_scrambler_init(struct bl_scrambler *scrambler)
{
#if BL_VECTORS
    static pthread_once_t filled = PTHREAD_ONCE_INIT;
    pthread_once(&filled, fill_ringing);
#endif
    scrambler->last = 0;
}

void bl_scramble(struct bl_scrambler *scrambler, uint16_t *wire, const uint16_t *data, size_t count)
{
#if BL_VECTORS
    if (count >= 40 && bl_cpu_level() >= BL_CPU_VECTOR) {
        scrambler->last = BL_WIDEST(bl_scramble)(scrambler->last, wire, data, count);
        return;
    }
#endif
    scrambler->last = scramble_scalar(scrambler->last, wire, data, count);
}

static void descramble_scalar(uint32_t history, uint16_t *data, const uint16_t *wire, size_t count,
                              uint32_t delay)
{
    for (size_t i = 0; i < count; i++) {
        const uint32_t window = history | (uint32_t)wire[i] << 20;
        data[i] = times_polynomial(window) >> (20 - delay) & BL_WORD_MASK;
        history = window >> BL_WORD_BITS;
    }
}

void bl_descramble(struct bl_descrambler *descrambler, uint16_t *data, const uint16_t *wire,
                   size_t count, uint32_t delay)
{
    size_t head = count;
#if BL_VECTORS
    if (count >= 16 && bl_cpu_level() >= BL_CPU_VECTOR) {
        head = 2;
        BL_WIDEST(bl_descramble)(data, wire, count, delay);
    }
#endif
    descramble_scalar(descrambler->history, data, wire, head, delay);
    bl_descrambler_skip(descrambler, wire, count);
}

void bl_descramble_more(struct bl_descrambler *descrambler, uint16_t *data, const uint16_t *wire,
                        size_t count, uint32_t delay)
{
#if BL_X86
    if (count >= 16 && bl_cpu_level() >= BL_CPU_AVX2) {
        descrambler->history = wire[count - 2] | (uint32_t)wire[count - 1] << BL_WORD_BITS;
        BL_WIDEST(bl_descramble)(data, wire, count, delay);
        return;
    }
#endif
    bl_descramble(descrambler, data, wire, count, delay);
}

void bl_descrambler_skip(struct bl_descrambler *descrambler, const uint16_t *wire, size_t count)
{
    for (size_t i = count > 2 ? count - 2 : 0; i < count; i++)
        descrambler->history = (descrambler->history >> BL_WORD_BITS) | (uint32_t)wire[i] << 10;
}
