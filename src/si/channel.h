/*
 * What lies between a driver and a receiver: traces, cables and measured networks in series, and
 * the crosstalk that joins them. A channel never changes once built, so threads may share it.
 * Wherever one is read, NULL is an ideal wire.
 */
#ifndef BL_SI_CHANNEL_H
#define BL_SI_CHANNEL_H

#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { BL_SEGMENT_LIMIT = 32 };

#define BL_INCH 0.0254

enum bl_segment_kind {
    BL_SEGMENT_FR4,
    BL_SEGMENT_COAX,
    BL_SEGMENT_TWISTED_PAIR,
    BL_SEGMENT_TOUCHSTONE,
    BL_SEGMENT_AGGRESSOR /* a crosstalk path, which joins the victim at its place in the list */
};

/* Ports from 1, true then complement. Second ports of 0 are single-ended; all 0 is "work it out".
 */
struct bl_ports {
    uint32_t in[2];
    uint32_t out[2];
};

struct bl_segment {
    enum bl_segment_kind kind;
    double metres;    /* of a trace or cable */
    const char *path; /* of a Touchstone or aggressor file; the channel keeps a copy */
    struct bl_ports ports;
    double ohms; /* of a trace or cable, for each leg of a pair; 0 is what is usual for its kind */
};

/* The least return loss that a channel must have: see si/return_loss.h. Zeroed, there is none. */
struct bl_return_limit {
    enum { BL_LIMIT_NONE, BL_LIMIT_FLAT, BL_LIMIT_SDI } kind;
    double db; /* of a flat one */
};

enum bl_end { BL_END_DRIVER, BL_END_RECEIVER };

/*
 * What a channel lies between. While this is zeroed and no segment has `ohms`, every joint is taken
 * to match. Otherwise each segment has its real impedance, and the joints reflect.
 */
struct bl_channel_ends {
    double ohms[2]; /* by enum bl_end, for each leg; 0 matches the segment at that end */
    struct bl_return_limit limit;
};

struct bl_channel;

struct bl_channel *bl_channel_new(const struct bl_segment *segments, size_t count,
                                  struct bl_error *error);
struct bl_channel *bl_channel_between(const struct bl_channel_ends *ends,
                                      const struct bl_segment *segments, size_t count,
                                      struct bl_error *error);
void bl_channel_free(struct bl_channel *channel);

/* "20 in of FR4, then bp.s4p (ports 1,3 to 2,4)": it names each pairing that was taken. */
const char *bl_channel_description(const struct bl_channel *channel);

/* Both impedances are filled in. Where every joint is taken to match, they are 50 ohm. */
const struct bl_channel_ends *bl_channel_ends(const struct bl_channel *channel);

bool bl_channel_has_files(const struct bl_channel *channel);

/* Warning number `index` about the files, as "FILE: ...", or NULL after the last. */
const char *bl_channel_warning(const struct bl_channel *channel, size_t index);

struct bl_note {
    char text[512];
};

/* False, with a warning, if a file starts above `low` hertz or stops below `high`. */
bool bl_channel_covers(const struct bl_channel *channel, double low, double high,
                       struct bl_note *warning);

/* The same for the band that a signal of `bit_rate` needs. */
bool bl_channel_covers_rate(const struct bl_channel *channel, double bit_rate,
                            struct bl_note *warning);

/* Narrows a band, in hertz, to the part that every file on the through path has data for. */
void bl_channel_narrow_band(const struct bl_channel *channel, double *low, double *high);

/* Insertion loss between its ends; negative for gain. */
double bl_channel_loss_db(const struct bl_channel *channel, double hertz);

/* The length of FR4 that has the same loss at `hertz`, to a thousandth of an inch. */
double bl_channel_fr4_inches(const struct bl_channel *channel, double hertz);

/*
 * Seconds from one end to the other, never negative. A trace or cable has its length over its
 * velocity, and a file the mean slope of its phase. It does not depend on the bit rate.
 */
double bl_channel_flight_time(const struct bl_channel *channel);

/* What a metre of coax takes from a wave, in loss and in phase, apart from its flight time. */
double complex bl_coax_nepers(double hertz);

size_t bl_channel_aggressors(const struct bl_channel *channel);

/*
 * Volts at a load that reflects `mismatch`, for each volt that a matched driver launches.
 * Source 0 is the victim's own driver, and the aggressors count from 1.
 */
double complex bl_channel_transfer(const struct bl_channel *channel, size_t source, double hertz,
                                   double mismatch);

/*
 * What comes back of a wave that is sent in at `end`, by an instrument of `ohms`, while the other
 * end is in place. With 0 ohms the instrument has that end's own impedance.
 */
double complex bl_channel_reflection(const struct bl_channel *channel, enum bl_end end, double ohms,
                                     double hertz);

#endif
