/* The flags of `bitlane eye`, read and checked. */
#ifndef CLI_EYE_REQUEST_H
#define CLI_EYE_REQUEST_H

#include "../command.h"
#include "base/ratio.h"
#include "si/waveform.h"

/* The part at one end of the link. */
struct eye_part {
    char name[128];
    double least_rate, most_rate; /* as in struct bl_serial_ends */
    bool is_adjustable;           /* a driver has de-emphasis, or a receiver an equaliser */
    bool is_unknown;              /* it is no instrument, yet does not describe its ends */
};

struct eye_request {
    struct bl_ratio rate;
    double target_ber;
    double least_width;
    double most_ber;
    const char *plot; /* or NULL */
    bool plot_is_svg;

    /* A measured trace, or else NULL. */
    const char *trace;
    const char *column;

    /* A modelled link. */
    struct bl_segment segments[BL_SEGMENT_LIMIT];
    size_t segment_count;
    struct bl_channel_ends ends;
    struct eye_part driver, receiver;
    struct bl_link link; /* without its channel */
    bool choose_eq;
    double loss_hertz;
    const char *pulse;     /* or NULL */
    struct bl_trial trial; /* of no bits without --simulate */
    const char *pattern;
    double farads; /* if not 0, this gives the trial's coupling */
};

bool read_eye_request(const struct arguments *arguments, struct eye_request *request,
                      struct bl_error *error);

/* --driver, --receiver and --plugin, once the rate is known. */
bool read_eye_parts(const struct arguments *arguments, struct eye_request *request,
                    struct bl_error *error);

#endif
