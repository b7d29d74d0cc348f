/* How much of a signal a channel sends back, and whether that is within a limit. */
#ifndef BL_SI_RETURN_LOSS_H
#define BL_SI_RETURN_LOSS_H

#include "si/channel.h"

/* Given for a channel that reflects nothing. */
#define BL_PERFECT_RETURN_DB 100.0

/* "sdi", or a figure such as "12dB". The error has no place. */
bool bl_parse_return_limit(const char *text, struct bl_return_limit *limit, struct bl_error *error);

/* Looking in at that end, from its own impedance, or from 75 ohm under SMPTE's limit. */
double bl_return_loss_db(const struct bl_channel *channel, enum bl_end end, double hertz);

/* Whether the channel's limit applies at that end. Without a limit, only the driver's is of note.
 */
bool bl_return_limit_is_for(const struct bl_channel *channel, enum bl_end end);

/* The channel's limit at that frequency, for a signal of `bit_rate`; NAN where it has none. */
double bl_return_limit_db(const struct bl_channel *channel, double bit_rate, double hertz);

/* The place where a channel is nearest to its limit, or furthest under it. */
struct bl_return_verdict {
    bool is_known; /* false if the files have no data in the limit's band */
    bool holds;
    enum bl_end end;
    double hertz;
    double loss_db; /* to a hundredth */
    double limit_db;
    double low, high; /* the band that was checked */
};

/* For a channel that has a limit. */
struct bl_return_verdict bl_return_loss_judge(const struct bl_channel *channel, double bit_rate);

/* "9.1 dB at 1.2 GHz from the driver's end, against SMPTE's 15 dB". */
struct bl_note bl_show_return_verdict(const struct bl_channel *channel,
                                      const struct bl_return_verdict *verdict);

#endif
