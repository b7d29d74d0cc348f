/*
 * Keeps a forecast for a pin that the host looks at again and again. A forecast runs the pin's
 * drivers a second time, so this also judges when one is worth making, and for how long. No result
 * depends on that judgement.
 */
#ifndef BL_ENGINE_HOST_POLL_H
#define BL_ENGINE_HOST_POLL_H

#include "engine/schedule/forecast.h"

/* Zeroed but for the first two fields, it is ready. */
struct bl_poll {
    struct bl_pin pin;
    struct bl_input *input;
    struct bl_forecast *forecast;
    size_t index; /* of the level that was last looked at */

    bool is_unjudged;
    bl_time length;       /* of the latest forecast */
    uint64_t looks_saved; /* by it */
    uint32_t calm_looks;  /* since the host last disturbed it */
    uint32_t patience;    /* how many plain looks to take before the next, */
    uint32_t plain_looks; /* and how many have been taken */
    bl_time last_plain_look;
};

/* The pin's own bits of its port's reading. */
static inline struct bl_reading bl_pin_reading(struct bl_pin pin, struct bl_reading whole)
{
    const uint32_t mask = bl_pin_mask(pin);
    return (struct bl_reading){
        (whole.value & mask) >> pin.shift, (whole.driven & mask) >> pin.shift,
        (whole.floating & mask) >> pin.shift, (whole.mid & mask) >> pin.shift};
}

/* The rest are for use inside bl_sim_guard(). */

/* Whether there is a forecast, and it has been right up to and at the present moment. */
bool bl_poll_knows(struct bl_poll *poll);

/* After a look that ran the pin's drivers to now. True if it has made a new forecast. */
bool bl_poll_renew(struct bl_poll *poll);

/* If it knows: the level at `time`. *until is when that next changes, or the forecast ends. */
struct bl_reading bl_poll_level_at(struct bl_poll *poll, bl_time time, bl_time *until);

#endif
