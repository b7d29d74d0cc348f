/* The CYV15G0404DXB's encoder: {TXCT, TXD} words to ten-bit codes. It starts zeroed. */
#ifndef BL_PARTS_CHIPS_HOTLINK_ENCODER_H
#define BL_PARTS_CHIPS_HOTLINK_ENCODER_H

#include "codes/hotlink_words.h"

enum { BL_WORD_SYNC_LENGTH = 16 };

struct bl_hotlink_encoder {
    enum bl_disparity disparity;
    uint32_t sync_sent; /* of a Word Sync Sequence that has begun */
    bool ending_frame;  /* the last word was C2.1 */
};

/* Gives the number of reserved special codes, which are sent as C0.7. The two buffers are apart. */
size_t bl_hotlink_encode(struct bl_hotlink_encoder *encoder, const uint16_t *txwords,
                         uint16_t *codes, size_t count);

/* The same, to packed bits that have slack. */
size_t bl_hotlink_encode_to_line(struct bl_hotlink_encoder *encoder, const uint16_t *txwords,
                                 uint8_t *bits, size_t count);

/* The index of the first such code that an encoder in this state would meet, or `count`. */
size_t bl_hotlink_find_reserved(struct bl_hotlink_encoder encoder, const uint16_t *txwords,
                                size_t count);

/* Whether Table 16 leaves a special code out. */
bool bl_hotlink_is_reserved(uint8_t special);

/* Character `index` of a Word Sync Sequence. */
uint16_t bl_hotlink_word_sync(uint32_t index, enum bl_disparity *disparity);

#endif
