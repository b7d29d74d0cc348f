/*
 * Cuts line bits into 8B/10B characters, from the first comma. While it is out of sync it goes on
 * decoding, and moves the boundary to any comma that it sees.
 */
#ifndef BL_PROTOCOLS_ALIGNER_H
#define BL_PROTOCOLS_ALIGNER_H

#include "protocols/character_sync.h"

enum { BL_ALIGNER_BLOCK = 2048, BL_ALIGNER_MOST_PIECES = 96 };

/* Characters that follow each other on the line. Both count from the start of their run. */
struct bl_character_piece {
    uint16_t first;
    uint16_t place;
};

/* Starts zeroed. Places count bits from the start of the stream. */
struct bl_aligner {
    bool trusting; /* is in sync from the first comma, without waiting for more */
    bool joins;    /* the caller takes runs of several pieces, which is quicker out of sync */
    bool aligned;
    bool disparity_known;
    enum bl_disparity disparity;
    struct bl_character_sync sync;
    uint64_t next;     /* of the next character; before the first, of the search */
    uint64_t searched; /* no comma that starts before this is still to be acted on */
    uint64_t base;     /* of bits[0] */
    uint64_t taken;
    size_t steady; /* bits decoded since it last gained or lost sync, or was about to */
    struct bl_character_piece pieces[BL_ALIGNER_MOST_PIECES + 1];
    uint8_t bits[BL_ALIGNER_BLOCK * 10 / 8 + BL_SLACK];
    uint16_t words[BL_ALIGNER_BLOCK + BL_SLACK];
};

struct bl_character_run {
    const uint16_t *words; /* as bl_8b10b_decode gives them, with slack after */
    size_t count;
    bool clean;     /* none has an error */
    uint64_t place; /* of the first one's first bit */
    bool cut_short; /* the last is wrong only by zeros among the last seven bits taken */
    /* Each piece begins at a comma, but for the first. One more marks their end. */
    const struct bl_character_piece *pieces;
    size_t piece_count; /* 0 if the characters all follow each other */
};

/* Of a character's first bit. */
uint64_t bl_character_place(const struct bl_character_run *run, size_t index);

/* Puts the first character at `place`, comma or not. Its disparity is taken from the stream. */
void bl_aligner_start_at(struct bl_aligner *aligner, uint64_t place);

/* Takes from the front of *bits. False when they are used up and no character is left. */
bool bl_aligner_next(struct bl_aligner *aligner, struct bl_bits *bits,
                     struct bl_character_run *run);

#endif
