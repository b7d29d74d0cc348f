/*
 * The AS1161's RCLK. It follows one wave after another, as the line's phase or RCKRFN changes. The
 * pulse in which a change falls is stretched, and never cut short.
 */
#ifndef BL_PARTS_CHIPS_AS1161_RCLK_H
#define BL_PARTS_CHIPS_AS1161_RCLK_H

#include "kit/kit.h"

/* From `changed_at` the pin is `held`, and from `joins_at` it follows the wave. */
struct bl_as1161_rclk {
    struct bl_wave wave;
    bl_time changed_at;
    bl_time joins_at;
    bool held;
    bl_time held_since; /* the edge that began the stretched pulse */
    bl_time held_until; /* the wave's edge that ends it */
};

/* The pin was released before `time`, so there is no pulse to finish. */
void bl_as1161_rclk_start(struct bl_as1161_rclk *rclk, const struct bl_wave *wave, bl_time time);

void bl_as1161_rclk_change(struct bl_as1161_rclk *rclk, const struct bl_wave *wave, bl_time time);

/* Writes the pin from `time` on, or from the last start or change if that comes later. */
void bl_as1161_rclk_drive(const struct bl_as1161_rclk *rclk, struct bl_signal *out, bl_time time);

#endif
