#include "parts/chips/lvds/frames.h"

#include "base/cpu.h"
#include "parts/chips/lvds/arm/frames.h"
#include "parts/chips/lvds/x86/frames.h"

/* Appends to a stream that began on a byte boundary. */
struct writer {
    uint8_t *to;
    uint64_t waiting;
    uint32_t count;
};

static inline void append(struct writer *writer, uint32_t frame, uint32_t width)
{
    writer->waiting |= (uint64_t)frame << writer->count;
    writer->count += width;
    bl_store64(writer->to, writer->waiting);
    writer->to += writer->count / 8;
    writer->waiting >>= writer->count & ~7U;
    writer->count %= 8;
}

void bl_as116x_pack(const uint16_t *words, size_t count, uint8_t *line)
{
    size_t done = BL_IF_VECTOR(BL_TWIN(bl_as116x_pack)(words, count, line));
    struct writer writer = {line + done * BL_AS116X_FRAME_BITS / 8};
    for (; done < count; done++)
        append(&writer, bl_as116x_frame(words[done]), BL_AS116X_FRAME_BITS);
}

size_t bl_as116x_unpack(struct bl_bits line, uint16_t *words)
{
    const size_t count = line.count / BL_AS116X_FRAME_BITS;
    size_t done = BL_IF_VECTOR(BL_TWIN(bl_as116x_unpack)(line, count, words));
    for (; done < count; done++) {
        const size_t at = line.offset + done * BL_AS116X_FRAME_BITS;
        const uint32_t frame = (uint32_t)bl_bits_get(line.data, at, BL_AS116X_FRAME_BITS);
        if (!bl_as116x_is_framed(frame))
            break;
        words[done] = bl_as116x_word(frame);
    }
    return done;
}

void bl_fin24a_pack(const uint32_t *words, size_t count, uint8_t *data, uint8_t *clock)
{
    size_t done = BL_IF_VECTOR(BL_TWIN(bl_fin24a_pack)(words, count, data, clock));
    struct writer data_writer = {data + done * BL_FIN24A_FRAME_BITS / 8};
    struct writer clock_writer = {clock + done * BL_FIN24A_FRAME_BITS / 8};
    for (; done < count; done++) {
        append(&data_writer, bl_fin24a_frame(words[done]), BL_FIN24A_FRAME_BITS);
        append(&clock_writer, BL_FIN24A_FRAME_CLOCK, BL_FIN24A_FRAME_BITS);
    }
}

size_t bl_fin24a_unpack(struct bl_bits data, struct bl_bits clock, uint32_t *words)
{
    const size_t count = data.count ? (data.count - 1) / BL_FIN24A_FRAME_BITS : 0;
    size_t done = BL_IF_VECTOR(BL_TWIN(bl_fin24a_unpack)(data, clock, count, words));
    while (done < count && bl_fin24a_take(data, clock, done * BL_FIN24A_FRAME_BITS, words + done))
        done++;
    return done;
}

uint64_t bl_fin24a_clocked_bits(uint64_t data, uint64_t edges)
{
    if (BL_X86 && bl_cpu_level() >= BL_CPU_AVX2)
        return BL_IF_AVX2(bl_fin24a_clocked_bits_avx2(data, edges));
    uint64_t taken = 0;
    for (uint32_t count = 0; edges; edges &= edges - 1)
        taken |= (uint64_t)((data & edges & -edges) != 0) << count++;
    return taken;
}
