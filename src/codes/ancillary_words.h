/*
 * What SDI's ancillary data needs on every line: the search for packets, and the audio data packet
 * of SMPTE ST 299. Buffers need slack (base/bits.h).
 */
#ifndef BL_CODES_ANCILLARY_WORDS_H
#define BL_CODES_ANCILLARY_WORDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Bit 9 is the inverse of bit 8, which keeps a word clear of the reserved values. */
static inline uint16_t bl_nine_bit_word(uint32_t value)
{
    return (uint16_t)((value & 0x1FF) | (~value & 0x100) << 1);
}

/* With even parity in bit 8. */
static inline uint16_t bl_byte_word(uint8_t byte)
{
    return bl_nine_bit_word(byte | (uint32_t)__builtin_parity(byte) << 8);
}

/*
 * The place of the first reserved value (000 to 003, or 3FC to 3FF) among every `stride`th word,
 * or `count`. The stride is 1 or 2.
 */
size_t bl_find_reserved_word(const uint16_t *words, size_t count, size_t stride);

enum {
    BL_AUDIO_PACKET_WORDS = 31,
    BL_AUDIO_PACKET_DATA_WORDS = 24,
    BL_AUDIO_GROUP_CHANNELS = 4,
    BL_AUDIO_ROW_SAMPLES = 16,
    BL_AUDIO_MOST_PACKETS = 4, /* that are read in one call */
    /* Where an AES3 subframe has the start of a status block, and a bit of that block. */
    BL_AES_Z = 1 << 3,
    BL_AES_C = 1 << 30
};

/* A packet without its checksum, as the low eight bits of each word. */
struct bl_audio_packet {
    uint8_t flag[3];
    uint8_t did;
    uint8_t block;
    uint8_t count;
    uint8_t clock[2];
    uint32_t subframes[BL_AUDIO_GROUP_CHANNELS];
    uint8_t ecc[6];
};

/* The first eight bytes of a packet, as one number. */
static inline uint64_t bl_audio_packet_head(uint8_t did, uint8_t block, uint16_t clock)
{
    return 0xFFFF00 | (uint64_t)did << 24 | (uint64_t)block << 32 |
           (uint64_t)BL_AUDIO_PACKET_DATA_WORDS << 40 | (uint64_t)clock << 48;
}

/* A sample is the top 24 bits of an int32_t. */
static inline int32_t bl_subframe_sample(uint32_t subframe)
{
    return (int32_t)(subframe >> 4 << 8);
}

/* A few samples of every channel, each with its own head for group 1, and its own flags. */
struct bl_audio_samples {
    const int32_t *rows; /* BL_AUDIO_ROW_SAMPLES for each */
    const uint64_t *heads;
    const uint32_t *flags; /* BL_AES_Z and BL_AES_C */
};

/*
 * These take pairs of words, C first, and the packets are in C. This one writes `count` packets of
 * each group in turn, with blanking in Y. It may put blanking in the pair after them too.
 */
void bl_put_audio_packets(uint16_t *pairs, const struct bl_audio_samples *samples, size_t count,
                          size_t groups);

/*
 * Of `most` packets in a row, gives how many from the first have every word as it should be, but
 * for the DID, which may be any. Each of those has four of the samples.
 */
size_t bl_get_audio_packets(const uint16_t *pairs, size_t most,
                            int32_t samples[BL_AUDIO_MOST_PACKETS * BL_AUDIO_GROUP_CHANNELS]);

/* The ECC mends one wrong bit in each of the eight places of a byte. False if there were more. */
bool bl_mend_audio_packet(const uint16_t *pairs, struct bl_audio_packet *packet);

#endif
