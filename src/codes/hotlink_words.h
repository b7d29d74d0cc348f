/*
 * 8B/10B characters as the CYV15G0404DXB's parallel buses carry them: a TXWORD is {TXCT, TXD}
 * (Table 3), an RXWORD {RXST, RXD} (Table 11), and K characters have the codes of Table 16.
 * Block functions write no more than `count` words, and may work in place.
 */
#ifndef BL_CODES_HOTLINK_WORDS_H
#define BL_CODES_HOTLINK_WORDS_H

#include "base/cpu.h"
#include "codes/8b10b.h"

enum {
    BL_TXCT_DATA = 0x000,
    BL_TXCT_FILL = 0x100,
    BL_TXCT_SPECIAL = 0x200,
    BL_TXCT_WORD_SYNC = 0x300,
    BL_TXCT = 0x300
};

enum {
    BL_RXST_DATA = 0x000,
    BL_RXST_SPECIAL = 0x100,
    BL_RXST_BUFFER_ERROR = 0x200,
    BL_RXST_FRAMING = 0x300,
    BL_RXST_VIOLATION = 0x400,
    BL_RXST_LOSS_OF_SYNC = 0x500,
    BL_RXST_DISPARITY_ERROR = 0x600,
    BL_RXST = 0x700
};

/* The special codes that are not K characters. Both sets share them. */
enum {
    BL_HOTLINK_END_OF_FRAME = 0x22, /* C2.1 */
    BL_HOTLINK_VIOLATION = 0xE0,    /* C0.7 */
    BL_HOTLINK_MINUS_K28_5 = 0xE1,  /* C1.7 */
    BL_HOTLINK_PLUS_K28_5 = 0xE2,   /* C2.7 */
    BL_HOTLINK_WRONG_RD = 0xE4      /* C4.7 */
};

enum {
    BL_TXWORD_MINUS_K28_5 = BL_TXCT_SPECIAL | BL_HOTLINK_MINUS_K28_5,
    BL_TXWORD_PLUS_K28_5 = BL_TXCT_SPECIAL | BL_HOTLINK_PLUS_K28_5
};

/* Comes with BL_8B10B_CODE_ERROR from an RXWORD whose status is loss of sync. */
enum { BL_HOTLINK_NO_SYNC = 0x1000 };

/* The K character for a special code of either set, or 0 if it stands for none. */
uint16_t bl_hotlink_special_character(uint8_t special);

/* The ten bits for C0.7, C1.7, C2.7 or C4.7; any other code gives those of C0.7. */
uint16_t bl_hotlink_encode_violation(uint8_t special, enum bl_disparity *disparity);

/* K characters become special codes of the alternate set, but K28.5 becomes the code `k28_5`. */
void bl_hotlink_to_txwords(const uint16_t *characters, uint16_t *txwords, size_t count,
                           uint8_t k28_5);

/*
 * Translates data, fill and K characters, and gives their number: it stops before Word Sync,
 * end-of-frame, C0.7, C4.7 or a reserved code, which is for the caller to deal with. C1.7 and C2.7
 * become plain K28.5.
 */
size_t bl_hotlink_from_txwords(const uint16_t *txwords, uint16_t *characters, size_t count);

/* The first C1.7 or C2.7 whose code is the other form of K28.5, or `count`. */
size_t bl_hotlink_find_overruled(const uint16_t *txwords, const uint16_t *codes, size_t count);

struct bl_hotlink_decoding {
    bool cypress;    /* DECMODE=1; otherwise the alternate set */
    bool k28_5_only; /* FRAMCHAR=1; otherwise K28.1 and K28.7 are framing characters too */
};

/* From what bl_8b10b_decode gives, errors included. Its blocks have slack too. */
void bl_hotlink_to_rxwords(const uint16_t *characters, uint16_t *rxwords, size_t count,
                           struct bl_hotlink_decoding decoding);

/*
 * Back again, from either set; gives the number of errors. A disparity error keeps its character
 * only if that was K28.5. Every other status that carries no character is a code error.
 */
size_t bl_hotlink_from_rxwords(const uint16_t *rxwords, uint16_t *characters, size_t count);

/*
 * Shortcuts between a bus and the line's packed bits, which start on a byte and have slack. Each
 * does in one pass what the functions above, 8B/10B and packing do in several, and gives the number
 * of words done, a multiple of four. That may be fewer than it could do, and is 0 on a CPU with no
 * kernel for it, so the caller goes on the long way.
 */
static inline bool bl_hotlink_has_shortcuts(void)
{
    return bl_cpu_level() >= BL_CPU_VECTOR;
}

/* Stops before a word that bl_hotlink_from_txwords() refuses, or that is overruled. */
size_t bl_hotlink_words_to_line(const uint16_t *txwords, uint8_t *bits, size_t count,
                                enum bl_disparity *disparity);

/* Stops before a wrong code or K28.7. So no comma lies across two of the characters. */
size_t bl_hotlink_line_to_words(const uint8_t *bits, uint16_t *rxwords, size_t count,
                                enum bl_disparity *disparity, struct bl_hotlink_decoding decoding);

#endif
