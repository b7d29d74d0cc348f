#include "codes/ancillary_words.h"

#include <string.h>

#include "base/cpu.h"
#include "codes/arm/twins.h"
#include "codes/x86/ancillary_words.h"

enum { FLAG_WORDS = 3, COVERED_BYTES = 24, ECC_BYTES = 6, CODED_BYTES = 30 };

/* x^6 + x^5 + x^3 + x^2 + x + 1, with a byte for each term, so that all eight codes run at once. */
#define ECC_FEEDBACK UINT64_C(0x010101010001)
#define BIT_0_OF_EACH_BYTE UINT64_C(0x010101010101)

size_t bl_find_reserved_word(const uint16_t *words, size_t count, size_t stride)
{
    size_t i = BL_IF_VECTOR(BL_TWIN(bl_skip_to_reserved_word)(words, count, stride));
    while (i < count && (words[i] + 4) & 0x3F8)
        i += stride;
    return i < count ? i : count;
}

static uint64_t ecc_step(uint64_t ecc, uint8_t byte)
{
    return ecc >> 8 ^ ((ecc ^ byte) & 0xFF) * ECC_FEEDBACK;
}

/* Over a packet with its own ECC bytes it gives 0, if nothing is wrong. */
static uint64_t ecc_of(const uint8_t *bytes, size_t count)
{
    uint64_t ecc = 0;
    for (size_t i = 0; i < count; i++)
        ecc = ecc_step(ecc, bytes[i]);
    return ecc;
}

/* The parity of a subframe leaves out its first four bits. */
static uint32_t parity_of(uint32_t subframe)
{
    return (uint32_t)__builtin_parity(subframe >> 4);
}

static void words_of(const uint8_t bytes[CODED_BYTES], uint16_t words[BL_AUDIO_PACKET_WORDS])
{
    words[0] = 0x000;
    words[1] = words[2] = 0x3FF;
    uint32_t sum = 0;
    for (size_t i = FLAG_WORDS; i < CODED_BYTES; i++)
        sum += words[i] = bl_byte_word(bytes[i]);
    words[CODED_BYTES] = bl_nine_bit_word(sum);
}

static void put_scalar(uint16_t *pairs, uint64_t head, const int32_t *samples, uint32_t flags)
{
    uint8_t bytes[CODED_BYTES];
    memcpy(bytes, &head, sizeof head);
    for (size_t i = 0; i < BL_AUDIO_GROUP_CHANNELS; i++) {
        /* Only the first channel of a pair has Z. */
        uint32_t subframe = (uint32_t)samples[i] >> 8 << 4 | (i % 2 ? flags & BL_AES_C : flags);
        subframe |= parity_of(subframe) << 31;
        memcpy(bytes + sizeof head + i * sizeof subframe, &subframe, sizeof subframe);
    }
    const uint64_t ecc = ecc_of(bytes, COVERED_BYTES);
    memcpy(bytes + COVERED_BYTES, &ecc, ECC_BYTES);
    uint16_t words[BL_AUDIO_PACKET_WORDS + 1] = {[BL_AUDIO_PACKET_WORDS] = 0x200};
    words_of(bytes, words);
    for (size_t i = 0; i <= BL_AUDIO_PACKET_WORDS; i++) {
        pairs[2 * i] = words[i];
        pairs[2 * i + 1] = 0x040;
    }
}

void bl_put_audio_packets(uint16_t *pairs, const struct bl_audio_samples *samples, size_t count,
                          size_t groups)
{
    void (*put)(uint16_t *, uint64_t, const int32_t *, uint32_t) = put_scalar;
#if BL_X86
    const enum bl_cpu_level level = bl_cpu_level();
    if (level >= BL_CPU_AVX512) {
        bl_put_audio_packets_avx512(pairs, samples, count, groups);
        return;
    }
    put = level >= BL_CPU_AVX2 ? bl_put_audio_packet_avx2 : put;
#endif
    for (size_t group = 0; group < groups; group++) {
        /* Each group's DID is one less than the last. */
        for (size_t i = 0; i < count; i++, pairs += 2 * BL_AUDIO_PACKET_WORDS)
            put(pairs, samples->heads[i] - (group << 24),
                samples->rows + i * BL_AUDIO_ROW_SAMPLES + group * BL_AUDIO_GROUP_CHANNELS,
                samples->flags[i]);
    }
}

static void gather_bytes(const uint16_t *pairs, uint8_t bytes[CODED_BYTES])
{
    for (size_t i = 0; i < CODED_BYTES; i++)
        bytes[i] = (uint8_t)pairs[2 * i];
}

static bool get_scalar(const uint16_t *pairs, int32_t *samples)
{
    uint8_t bytes[CODED_BYTES];
    gather_bytes(pairs, bytes);
    uint16_t words[BL_AUDIO_PACKET_WORDS];
    words_of(bytes, words);
    struct bl_audio_packet packet;
    memcpy(&packet, bytes, CODED_BYTES);
    bool flawless = packet.count == BL_AUDIO_PACKET_DATA_WORDS && !ecc_of(bytes, CODED_BYTES);
    for (size_t i = 0; i < BL_AUDIO_PACKET_WORDS; i++)
        flawless &= pairs[2 * i] == words[i];
    for (size_t i = 0; i < BL_AUDIO_GROUP_CHANNELS; i++)
        flawless &= !parity_of(packet.subframes[i]);
    for (size_t i = 0; flawless && i < BL_AUDIO_GROUP_CHANNELS; i++)
        samples[i] = bl_subframe_sample(packet.subframes[i]);
    return flawless;
}

size_t bl_get_audio_packets(const uint16_t *pairs, size_t most,
                            int32_t samples[BL_AUDIO_MOST_PACKETS * BL_AUDIO_GROUP_CHANNELS])
{
    bool (*get)(const uint16_t *, int32_t *) = get_scalar;
#if BL_X86
    const enum bl_cpu_level level = bl_cpu_level();
    if (level >= BL_CPU_AVX512 && most == BL_AUDIO_MOST_PACKETS)
        return bl_get_four_audio_packets_avx512(pairs, samples);
    get = level >= BL_CPU_AVX2 ? bl_get_audio_packet_avx2 : get;
#endif
    size_t count = 0;
    for (; count < most && !*pairs && get(pairs, samples + count * BL_AUDIO_GROUP_CHANNELS);
         count++)
        pairs += 2 * BL_AUDIO_PACKET_WORDS;
    return count;
}

bool bl_mend_audio_packet(const uint16_t *pairs, struct bl_audio_packet *packet)
{
    uint8_t bytes[CODED_BYTES];
    gather_bytes(pairs, bytes);
    uint64_t syndrome = ecc_of(bytes, CODED_BYTES);
    /* From the last byte back: what a wrong bit there leaves in the register. */
    uint64_t sign = ecc_step(0, 1);
    for (size_t i = CODED_BYTES; syndrome && i-- > 0; sign = ecc_step(sign, 0)) {
        for (uint32_t bit = 0; bit < 8; bit++) {
            if ((syndrome >> bit & BIT_0_OF_EACH_BYTE) == sign) {
                syndrome ^= sign << bit;
                bytes[i] ^= (uint8_t)(1U << bit);
            }
        }
    }
    memcpy(packet, bytes, CODED_BYTES);
    return !syndrome;
}
