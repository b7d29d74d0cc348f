/* What a source says that it sent, and a sink that it received. Only like kinds are compared. */
#ifndef BL_PARTS_INSTRUMENTS_COMMON_STREAM_H
#define BL_PARTS_INSTRUMENTS_COMMON_STREAM_H

#include "kit/kit.h"

enum bl_stream_kind {
    BL_STREAM_WORDS,      /* as they are on the bus */
    BL_STREAM_BITS,       /* packed */
    BL_STREAM_CHARACTERS, /* 8B/10B, with the decoder's error bits; K28.5 may be added or dropped */
    BL_STREAM_SDI         /* aligned and descrambled */
};

struct bl_stream {
    enum bl_stream_kind kind;
    uint32_t width; /* of a word; see bl_word_size() */
    /* A source that knows these sets them, so that a sink can lock to very little. */
    bool constant;   /* every word but fill is the same */
    uint32_t length; /* it ends after so many words, fill aside; 0 if long or endless */
    bool is_rxword;  /* a sink's: a character of the wrong disparity has lost its value */
};

/* Whether the board wires the pin to one of another part. */
bool bl_is_connected(const struct bl_part *part, const char *pin);

/* Sets *serial by which side the board wires. `serial_pin` is NULL if the part has none. */
bool bl_choose_side(const struct bl_part *part, bool has_parallel, const char *serial_pin,
                    bool *serial, struct bl_error *error);

#endif
