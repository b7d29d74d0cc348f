/* The FIN24A's serializer and deserializer, counted in serial bits. */
#ifndef BL_PARTS_CHIPS_FIN24A_CORE_H
#define BL_PARTS_CHIPS_FIN24A_CORE_H

#include "base/macros.h"
#include "parts/chips/lvds/frames.h"

/* Bits are numbered so that the clock falls in the even ones, where a word may begin. */
struct bl_fin24a_sender {
    int64_t next; /* the first bit that is not yet decided */
};

/* Decides that no word begins before bit `until`. */
static inline void bl_fin24a_idle(struct bl_fin24a_sender *sender, int64_t until)
{
    sender->next = BL_MAX(sender->next, until + (until & 1));
}

/*
 * Finds the first bit of a word that was strobed just before bit `earliest`. False if the word
 * before it is still waiting in the input register, so that this one is lost.
 */
static inline bool bl_fin24a_place(struct bl_fin24a_sender *sender, int64_t earliest,
                                   int64_t *first)
{
    if (sender->next - BL_FIN24A_FRAME_BITS >= earliest)
        return false;
    bl_fin24a_idle(sender, earliest);
    *first = sender->next;
    sender->next += BL_FIN24A_FRAME_BITS;
    return true;
}

/* What goes between words: zeros, under a clock that runs freely. */
void bl_fin24a_fill(uint8_t *data, uint8_t *clock, size_t count);

/*
 * Writes one word over that, from bit `at`, which is even and after any earlier word. The clock
 * differs from a free one only in missing a fall.
 */
static inline void bl_fin24a_put(uint8_t *data, uint8_t *clock, size_t at, uint32_t word)
{
    const size_t boundary = at + BL_FIN24A_FRAME_BITS - 2;
    bl_store64(data + at / 8, data[at / 8] | (uint64_t)bl_fin24a_frame(word) << at % 8);
    clock[boundary / 8] |= (uint8_t)(1U << boundary % 8);
}

/* Starts zeroed. */
struct bl_fin24a_receiver {
    uint32_t shift; /* the last 24 bits that a clock edge took, the oldest in bit 0 */
    bool clock;
    bool data;
    uint32_t toggles; /* of the data since the clock rose, up to the two that make a boundary */
    uint64_t since_word;
};

struct bl_fin24a_received {
    size_t bits;      /* taken */
    size_t words;     /* the last of which, if any, was closed by the last bit taken */
    uint64_t spacing; /* the bits from each word's predecessor to it */
};

/* `clock` is CKSI's level after each bit time, and `data` is DS at the same moments. */
struct bl_fin24a_received bl_fin24a_deserialize(struct bl_fin24a_receiver *receiver,
                                                struct bl_bits data, struct bl_bits clock,
                                                uint32_t *words);

/* How many words in a row, up to the last, have come at one spacing. */
struct bl_fin24a_rhythm {
    uint64_t spacing;
    uint32_t repeats;
    uint32_t steady; /* a word that follows so many at their spacing is not an uneven one */
    uint32_t widest; /* nor is one at a wider spacing */
};

/*
 * Goes on from a word that the first of these bits closed, for as long as uneven words follow, up
 * to `most`. Gives their number, and the bit that closed each. The rhythm is
 * left as it was before the last of them.
 */
size_t bl_fin24a_take_uneven(struct bl_fin24a_receiver *receiver, struct bl_fin24a_rhythm *rhythm,
                             struct bl_bits data, struct bl_bits clock, size_t most,
                             uint32_t *words, uint32_t *closes);

#endif
