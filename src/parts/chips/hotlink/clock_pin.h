/*
 * A clock output that can start, stop and change its source without cutting a pulse short. The pin
 * keeps its level until the new wave can take over with a whole pulse. The state starts zeroed,
 * with the pin low.
 */
#ifndef BL_PARTS_CHIPS_HOTLINK_CLOCK_PIN_H
#define BL_PARTS_CHIPS_HOTLINK_CLOCK_PIN_H

#include "kit/kit.h"

/* A step of phase this small passes at once. It is half of what tRXCLKD allows a pulse. */
enum { BL_CLOCK_PIN_SLACK = 500 };

struct bl_clock_pin {
    bool running;
    struct bl_wave wave;
    /* The pulse that is held across the last change: */
    bool high;
    bl_time began;     /* at this edge of the old wave */
    bl_time held_from; /* the change; what the pin does before this is settled */
    bl_time ends;      /* at this edge, the new wave's first */
};

/* Changes to `wave` at `time` or as soon after as it can. Repeating a wave changes nothing. */
void bl_clock_pin_follow(struct bl_clock_pin *pin, struct bl_signal *out, bl_time time,
                         const struct bl_wave *wave);

/* Finishes a pulse that is high at `time`, and then stays low. */
void bl_clock_pin_stop(struct bl_clock_pin *pin, struct bl_signal *out, bl_time time);

#endif
