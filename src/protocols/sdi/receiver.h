/*
 * Receives SDI in any split and either polarity, finding the word boundary and the format by
 * itself. It locks at the second of two EAVs that are one line apart, and then accounts for the
 * line between them too. Of ancillary data it reads only the payload identifier and EDH; the rest
 * is for inspector.h.
 */
#ifndef BL_PROTOCOLS_SDI_RECEIVER_H
#define BL_PROTOCOLS_SDI_RECEIVER_H

#include "base/copier.h"
#include "protocols/sdi/edh.h"
#include "protocols/sdi/hunter.h"

enum { BL_SDI_MISSES_TO_UNLOCK = 4 }; /* lines in a row whose EAV or number is wrong */

enum bl_sdi_count {
    BL_SDI_FRAMES, /* followed from their first active line to their last */
    BL_SDI_LINES,
    BL_SDI_CRC_ERRORS, /* HD lines or SD fields */
    BL_SDI_TRS_ERRORS,
    BL_SDI_CRC_CHECKS,
    BL_SDI_DAMAGED_FRAMES, /* with a CRC error or missing lines in the active picture */
    BL_SDI_COUNTS
};

enum bl_sdi_fault_kind { BL_SDI_FAULT_CRC, BL_SDI_FAULT_TRS, BL_SDI_FAULT_LOCK };

struct bl_sdi_fault {
    enum bl_sdi_fault_kind kind;
    uint64_t bit;   /* where the wrong words, or those that a CRC covers, begin in the stream */
    uint64_t frame; /* from 1, which is the frame of the first lock */
    uint32_t line;  /* 0 while it is not known, as in SD until F or V changes */
    char text[160]; /* all of the above but the bit */
};

struct bl_sdi_receiver;

/* Any may be NULL. During a call, receiver->taken includes the word that caused it. */
struct bl_sdi_listener {
    void (*lock_changed)(struct bl_sdi_receiver *receiver);
    void (*fault)(struct bl_sdi_receiver *receiver, const struct bl_sdi_fault *fault);
    /* `words` is a whole line from its EAV, descrambled, and `line` is its number. */
    void (*line_ended)(struct bl_sdi_receiver *receiver, const uint16_t *words);
    /*
     * A picture is about to arrive, in a frame that began at word `start` of the stream. Returns
     * where to put it, with bl_sdi_shape(receiver->format), or NULL.
     */
    struct bl_picture *(*picture_begins)(struct bl_sdi_receiver *receiver, int64_t start);
    void (*picture_ended)(struct bl_sdi_receiver *receiver);
};

struct bl_sdi_receiver {
    /* The caller may set these. */
    const struct bl_sdi_listener *listener;
    void *context;
    const struct bl_sdi_format *only; /* locks to nothing with other words on the wire */
    double bit_rate;                  /* if known, it tells apart formats that have no payload id */
    bool reframes_at_switch;          /* see reframe.h */
    uint64_t counts[BL_SDI_COUNTS];

    /* It may read these. */
    bool locked;
    const struct bl_sdi_format *format; /* the best guess so far; NULL before the first lock */
    bool has_payload_id;
    uint8_t payload_id[4];
    uint64_t taken; /* words */
    uint64_t frame;
    uint32_t line;
    bool had_crc_error; /* in HD, the line before this one had */
    struct bl_sdi_hunter hunter;

    struct bl_descrambler descrambler;
    uint16_t *words; /* the line so far */
    size_t held;
    size_t wanted;       /* the next step comes when it holds this many */
    uint64_t line_start; /* the word of the stream that ended its first word */
    uint32_t candidates; /* a bit for each format that fits all that has been seen */
    uint32_t misses;
    int32_t flags; /* F and V of the last EAV, or -1 */
    bool has_active_crc;
    uint32_t active_crc[2];
    struct bl_edh edh;
    const struct bl_sdi_raster *open_raster; /* of the picture that is arriving, or NULL */
    struct bl_picture *picture;
    uint32_t active_lines; /* of it, so far */
    bool damaged;          /* it has been counted as such */
};

/* NULL when memory runs out. */
struct bl_sdi_receiver *bl_sdi_receiver_new(const struct bl_sdi_listener *listener, void *context);
void bl_sdi_receiver_free(struct bl_sdi_receiver *receiver);
void bl_sdi_receiver_copy_state(struct bl_sdi_receiver *receiver, struct bl_copier *copier);

/* Scrambled ten-bit words, framed anyhow, with slack. */
void bl_sdi_receive(struct bl_sdi_receiver *receiver, const uint16_t *wire, size_t count);

/*
 * Ends the stream with `count` bits (under ten) that make no whole word. They are used if they
 * finish one of the receiver's own words.
 */
void bl_sdi_receive_last_bits(struct bl_sdi_receiver *receiver, uint16_t bits, uint32_t count);

/* The stream broke off: hunts anew, without calling the listener. */
void bl_sdi_receiver_interrupt(struct bl_sdi_receiver *receiver);

#endif
