/*
 * The shifter and its three framers. It starts zeroed.
 *
 * The character clock *ticks* every ten bits and takes a character out. The multi-byte framers
 * move the character under the tick; the low-latency one stretches the clock to the character.
 */
#ifndef BL_PARTS_CHIPS_CYV15G0404DXB_FRAMER_H
#define BL_PARTS_CHIPS_CYV15G0404DXB_FRAMER_H

#include "base/macros.h"
#include "codes/8b10b.h"
#include "codes/pack.h"

enum bl_framer_kind {
    BL_FRAMER_OFF,
    BL_FRAMER_LOW_LATENCY,
    BL_FRAMER_ALTERNATE,
    BL_FRAMER_CYPRESS
};

struct bl_framer_mode {
    enum bl_framer_kind kind;
    enum bl_comma comma;
    bool half_rate;    /* the character that moves the boundary comes out on an even tick */
    bool keeps_parity; /* and so must each later one that does not follow another */
};

struct bl_framer {
    uint64_t history;  /* the newest bit is the highest */
    uint64_t position; /* bits taken */
    int32_t phase;     /* bits since the last tick, less any stretch */
    uint32_t offset;   /* bits between a character's end and its tick */
    uint32_t stretch;  /* bits that the clock has still to lose */
    bool odd;          /* the next tick is a falling edge of a half-rate clock */
    bool framed;
    bool has_seen; /* `seen` is not all zero */
    struct {
        uint64_t position;
        uint32_t streak;
    } seen[BL_WORD_BITS]; /* framing characters at each of the ten boundaries */
};

/* Characters whose ticks are ten bits apart, once the clock has lost `stretch` bits. */
struct bl_framed {
    size_t end;   /* the index of the first bit that is not yet taken */
    size_t first; /* character, among those of the batch */
    size_t count;
    size_t first_tick; /* the index of its bit */
    uint32_t stretch;
    bool first_odd;
    bool reframed; /* by bit `end` */
};

enum { BL_MOST_PIECES = 128 };

/* A batch of characters, in pieces that each end at a reframing, but for the last. */
struct bl_framing {
    size_t end; /* as in the last piece */
    size_t count;
    size_t piece_count;
    struct bl_framed pieces[BL_MOST_PIECES];
};

/* How many times the boundary moved in it. */
static inline size_t bl_framing_moves(const struct bl_framing *batch)
{
    return batch->piece_count - !batch->pieces[batch->piece_count - 1].reframed;
}

enum { BL_FRAMER_LONGEST_STRETCH = 2 }; /* bits in one cycle */

/* The index of the bit at which a character ticks. */
static inline size_t bl_framed_tick(const struct bl_framed *framed, size_t character)
{
    return framed->first_tick + character * BL_WORD_BITS +
           BL_MIN(character * BL_FRAMER_LONGEST_STRETCH, framed->stretch);
}

/* Before the first bit: the same characters come out up to nine bits later, the first on `odd`. */
static inline void bl_framer_delay_ticks(struct bl_framer *framer, uint32_t bits, bool odd)
{
    framer->phase = -(int32_t)bits;
    framer->offset = bits;
    framer->odd = odd;
}

/*
 * Takes the bits from index batch->end on, and has taken those before it. Stops early at its first
 * framing, or with no room for more pieces. `codes` has room for a tenth of those bits, and one
 * more, and slack.
 */
void bl_framer_run(struct bl_framer *framer, struct bl_framer_mode mode, const struct bl_bits *bits,
                   uint16_t *codes, struct bl_framing *batch);

/* The bits from the start of the character that ticks next to the next bit that will be taken. */
static inline int64_t bl_framer_lead(const struct bl_framer *framer)
{
    return framer->phase + (int64_t)framer->offset;
}

/* Whether characters now follow each other, the next one wholly in the bits that `batch` is of. */
bool bl_framer_is_steady(const struct bl_framer *framer, struct bl_framer_mode mode,
                         const struct bl_framing *batch);

/*
 * For a steady framer: takes `count` characters, at least BL_FRAMER_FEWEST_TO_PASS, that the caller
 * has read for itself, and found to have no comma across two. Their ticks must lie in `bits`. It
 * takes none, and is false, if a comma across either end of them needs bl_framer_run().
 */
enum { BL_FRAMER_FEWEST_TO_PASS = 8 };
bool bl_framer_pass(struct bl_framer *framer, struct bl_framer_mode mode,
                    const struct bl_bits *bits, size_t count, struct bl_framing *batch);

#endif
