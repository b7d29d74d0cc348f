/* One bit as it arrives, on a true axis of time and with all its echoes: for people to look at. */
#ifndef BL_SI_RESPONSE_H
#define BL_SI_RESPONSE_H

#include "si/pulse.h"

/* Volts that one high bit adds to a line at rest, BL_SAMPLES_PER_BIT to a bit. */
struct bl_response {
    double start_ui; /* of the first sample, after the bit begins at the driver */
    size_t count;
    float *at_pins;
    float *equalised;
    /* The channel's largest echo, as a signed share of the bit's peak; 0 if it has none of note. */
    double echo;
    double echo_seconds; /* after that peak */
};

static inline double bl_response_ui(const struct bl_response *response, size_t sample)
{
    return response->start_ui + (double)sample / BL_SAMPLES_PER_BIT;
}

/* On failure there is nothing to free. */
bool bl_response_init(struct bl_response *response, const struct bl_link *link,
                      struct bl_error *error);
void bl_response_free(struct bl_response *response);

#endif
