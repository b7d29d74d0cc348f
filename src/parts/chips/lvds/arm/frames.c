/* Eight 12-bit frames fill 12 bytes and four 26-bit frames 13, so each vector is whole bytes. */
#include "parts/chips/lvds/arm/frames.h"

#include "codes/arm/vector.h"
#include "parts/chips/lvds/frames.h"

enum { VECTORS = 4, AS116X_STEP = VECTORS * 8, FIN24A_STEP = VECTORS * 4 };

size_t bl_as116x_pack_neon(const uint16_t *words, size_t count, uint8_t *line)
{
    size_t done = 0;
    for (; done + AS116X_STEP <= count; done += AS116X_STEP, line += VECTORS * 12) {
        /* The low and high bytes of the even words, then those of the odd words. */
        const uint8x16x4_t in = vld4q_u8((const uint8_t *)(words + done));
        uint8x16x3_t out;
        out.val[0] = in.val[0] << 1 | 1;
        out.val[1] = vsliq_n_u8(vsliq_n_u8(in.val[0] >> 7, in.val[1], 1) | 0x10, in.val[2], 5);
        out.val[2] = vsliq_n_u8(in.val[2] >> 3, in.val[3], 5);
        vst3q_u8(line, out);
    }
    return done;
}

size_t bl_as116x_unpack_neon(struct bl_bits line, size_t count, uint16_t *words)
{
    const uint8_t *from = line.data + line.offset / 8;
    const int8x16_t phase = vdupq_n_s8((int8_t)(line.offset % 8));
    size_t done = 0;
    for (; done + AS116X_STEP <= count; done += AS116X_STEP, from += VECTORS * 12) {
        /* The three bytes of each pair of frames, once they are moved to a byte boundary. */
        const uint8x16x3_t in = vld3q_u8(from);
        const uint8x16_t fourth = vextq_u8(in.val[0], vld1q_u8(from + VECTORS * 12), 1);
        const uint8x16_t a = vshlq_u8(in.val[0], -phase) | vshlq_u8(in.val[1], 8 - phase);
        const uint8x16_t b = vshlq_u8(in.val[1], -phase) | vshlq_u8(in.val[2], 8 - phase);
        const uint8x16_t c = vshlq_u8(in.val[2], -phase) | vshlq_u8(fourth, 8 - phase);
        const uint8x16_t starts_and_stops = vbslq_u8(each(0x01), a, vbslq_u8(each(0x18), b, c));
        if (any_set((starts_and_stops & 0x99) ^ 0x11))
            break;
        uint8x16x4_t out;
        out.val[0] = vsliq_n_u8(a >> 1, b, 7);
        out.val[1] = b >> 1 & 3;
        out.val[2] = vsliq_n_u8(b >> 5, c, 3);
        out.val[3] = c >> 5;
        vst4q_u8((uint8_t *)(words + done), out);
    }
    return done;
}

/* Each of four frames is lifted to its place in four bytes, and shares the last with the next. */
INLINE uint8x16_t squeeze_26(uint32x4_t frames)
{
    const uint8x16_t lifted = (uint8x16_t)vshlq_u32(frames, (int32x4_t){0, 2, 4, 6});
    const uint8x16_t even = {0, 1, 2, 3, 16, 16, 8, 9, 10, 11, 16, 16, 16, 16, 16, 16};
    const uint8x16_t odd = {16, 16, 16, 4, 5, 6, 7, 16, 16, 12, 13, 14, 15, 16, 16, 16};
    return vqtbl1q_u8(lifted, even) | vqtbl1q_u8(lifted, odd);
}

size_t bl_fin24a_pack_neon(const uint32_t *words, size_t count, uint8_t *data, uint8_t *clock)
{
    const uint8x16_t clocks = squeeze_26(vdupq_n_u32(BL_FIN24A_FRAME_CLOCK));
    size_t done = 0;
    for (; done + FIN24A_STEP <= count;
         done += FIN24A_STEP, data += VECTORS * 13, clock += VECTORS * 13) {
        for (size_t i = 0; i < VECTORS; i++) {
            const uint32x4_t in = vld1q_u32(words + done + 4 * i);
            vst1q_u8(data + 13 * i, squeeze_26((in & (uint32_t)BL_FIN24A_INPUTS) | 1U << 24));
            vst1q_u8(clock + 13 * i, clocks);
        }
    }
    return done;
}

/* A pattern as it lies in bytes when it begins at the first of `bits`. */
INLINE uint8x16_t in_phase(uint8x16_t pattern, struct bl_bits bits)
{
    const int8x16_t phase = vdupq_n_s8((int8_t)(bits.offset % 8));
    return vshlq_u8(pattern, phase) | vshlq_u8(vextq_u8(each(0), pattern, 15), phase - 8);
}

size_t bl_fin24a_unpack_neon(struct bl_bits data, struct bl_bits clock, size_t count,
                             uint32_t *words)
{
    const uint8x16_t boundaries = in_phase(squeeze_26(vdupq_n_u32(1U << 24)), data);
    const uint8x16_t boundary_bits = in_phase(squeeze_26(vdupq_n_u32(7U << 23)), data);
    const uint8x16_t clocks = in_phase(squeeze_26(vdupq_n_u32(BL_FIN24A_FRAME_CLOCK)), clock);
    /* Four frames and the falling edge that closes the last. */
    const uint8x16_t clock_bits = in_phase(vextq_u8(each(0xFF), (uint8x16_t){1}, 3), clock);
    /* The 22 bits of each word lie in four bytes. */
    const uint32x4_t starts = (uint32x4_t){0, 26, 52, 78} + (uint32_t)(data.offset % 8);
    const uint8x16_t spread = (uint8x16_t)((starts >> 3) * 0x01010101 + 0x03020100);
    const int32x4_t down = -(int32x4_t)(starts & 7);
    const uint8_t *data_at = data.data + data.offset / 8, *clock_at = clock.data + clock.offset / 8;
    size_t done = 0;
    for (; done + FIN24A_STEP <= count;
         done += FIN24A_STEP, data_at += VECTORS * 13, clock_at += VECTORS * 13) {
        uint8x16_t bytes[VECTORS], wrong_data = each(0), wrong_clock = each(0);
        for (size_t i = 0; i < VECTORS; i++) {
            bytes[i] = vld1q_u8(data_at + 13 * i);
            wrong_data |= bytes[i] ^ boundaries;
            wrong_clock |= vld1q_u8(clock_at + 13 * i) ^ clocks;
        }
        if (any_set((wrong_data & boundary_bits) | (wrong_clock & clock_bits)))
            break;
        for (size_t i = 0; i < VECTORS; i++) {
            const uint32x4_t frames = vshlq_u32((uint32x4_t)vqtbl1q_u8(bytes[i], spread), down);
            vst1q_u32(words + done + 4 * i, (frames & (uint32_t)BL_FIN24A_TWO_WAY) |
                                                (frames << 2 & (uint32_t)BL_FIN24A_DEDICATED));
        }
    }
    return done;
}
