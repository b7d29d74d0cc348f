/* The FIN24A's serializer and deserializer, counted in serial bits. */
#ifndef BL_PARTS_CHIPS_FIN24A_CORE_H
#define BL_PARTS_CHIPS_FIN24A_CORE_H

#include "parts/chips/lvds/frames.h"

/* Bits are numbered so that the clock falls in the even ones, where a word may begin. */
struct bl_fin24a_sender {
    int64_t next; /* the first bit that is not yet decided */
};

/*
 * Finds the first bit of a word that was strobed just before bit `earliest`. False if the word
 * before it is still waiting in the input register, so that this one is lost.
 */
bool bl_fin24a_place(struct bl_fin24a_sender *sender, int64_t earliest, int64_t *first);

/* Decides that no word begins before bit `until`. */
void bl_fin24a_idle(struct bl_fin24a_sender *sender, int64_t until);

/* What goes between words: zeros, under a clock that runs freely. */
void bl_fin24a_fill(uint8_t *data, uint8_t *clock, size_t count);

/* Writes one word over that, from bit `at`. */
void bl_fin24a_put(uint8_t *data, uint8_t *clock, size_t at, uint32_t word);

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

#endif
