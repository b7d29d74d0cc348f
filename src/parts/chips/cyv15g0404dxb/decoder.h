/* The 10B/8B decoder, and a watch for streams that mislead the framer. Both start zeroed. */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_DECODER_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_DECODER_H

#include "codes/hotlink_words.h"
#include "parts/chips/cyv15g0404dxb/framer.h"

struct bl_hotlink_decoder {
    enum bl_disparity disparity;
    bool in_step; /* a framing character has set the disparity since the boundary last moved */
};

/* A batch's codes to {RXST, RXD}. Gives the number of errors among those that came while in step.
 */
size_t bl_hotlink_decode(struct bl_hotlink_decoder *decoder, struct bl_hotlink_decoding decoding,
                         const uint16_t *codes, uint16_t *rxwords, const struct bl_framing *batch);

struct bl_alias_watch {
    bool after_alias_code;
    bool foreign;        /* the last trial showed that the stream is not 8B/10B */
    uint32_t trial;      /* characters still to try */
    uint32_t violations; /* in this trial */
};

struct bl_aliases {
    struct bl_alias_tally {
        uint64_t count;
        size_t first; /* character */
    } sequences, foreign;
};

/* After a reframing on undecoded data: tries whether what follows is 8B/10B. */
void bl_alias_start_trial(struct bl_alias_watch *watch);

/* With `tries`, each of the batch's reframings starts a trial. */
struct bl_aliases bl_alias_find(struct bl_alias_watch *watch, const uint16_t *codes,
                                const struct bl_framing *batch, bool tries);

#endif
