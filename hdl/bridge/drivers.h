/*
 * From the RTL to the board. Changes are queued, and then written in the form that the chips take
 * in blocks: a regular pin as a wave, a bus as words on a clock, and a serial pin as bits.
 */
#ifndef BL_HDL_BRIDGE_DRIVERS_H
#define BL_HDL_BRIDGE_DRIVERS_H

#include "base/stepper.h"
#include "engine/pace.h"
#include "parts/instruments/capture/framed_edges.h"
#include "parts/instruments/capture/regular_edges.h"
#include "parts/instruments/rtl/rtl.h"

struct bl_queued {
    bl_time time;
    struct bl_level level;
    bool is_clash; /* an X on an inout that the board drives too */
};

struct bl_pin_driver {
    const struct bl_rtl_pin *pin;
    bool is_serial;
    BL_ARRAY(struct bl_queued) queue;
    struct bl_level level; /* as far as the queue has been played */
    bl_time changed_at;
    bool unknown_reported;
    bl_time heard_at;       /* a bus's latest change, */
    uint32_t quick_changes; /* and how many in a row have come soon after the one before */
    uint8_t marks;          /* of the forecasts that rest on it: see bl_sim_look_ahead() */

    /* One bit wide. */
    struct bl_edge_finder finder;
    bool is_regular;
    struct bl_wave wave;
    struct bl_stepper due[2]; /* a clock's next fall and rise */

    /* A serial pin. */
    const struct bl_pin_driver *reference; /* a clock that tells its rate, or NULL */
    uint32_t bits_per_cycle;
    struct bl_framed_edges frames; /* for a line that has frames: they overrule the reference */
    double framed_bit_time;
    bl_time shortest_gap[2]; /* among the latest changes, and those before them */
    uint32_t gaps;
    int64_t next_bit;
    BL_ARRAY(uint8_t) bits; /* `count` is in bits: those before `next_bit` that are unwritten */
};

struct bl_drivers {
    struct bl_node *node;
    struct bl_pin_driver *items;
    size_t count;
    BL_ARRAY(const struct bl_wave *) clocks; /* on which the RTL may launch words */
    struct bl_ratio line_rate;               /* that a serial pin was last found to have */
};

/* Of a pin that is one bit wide: neither X nor Z. */
static inline bool bl_level_is_clean(struct bl_level level)
{
    return level.driven && !level.mid;
}

/* A serial line that has a bit clock. Its changes are too many to look at each. */
static inline bool bl_driver_streams(const struct bl_pin_driver *driver)
{
    return driver->is_serial && driver->is_regular;
}

/* When it next has a change to play, or its clock should. BL_NEVER if nothing is known to come. */
bl_time bl_driver_next_change(const struct bl_pin_driver *driver);

/* Whether the latest change in a stream's queue is one that a receiver's status may follow. */
bool bl_serial_change_is_notable(const struct bl_pin_driver *driver);

/* False when memory runs out. A later change at the same instant replaces an earlier one. */
bool bl_driver_queue(struct bl_pin_driver *driver, bl_time now, struct bl_level level,
                     bool is_clash);

/* The rest run inside bl_sim_guard(). */

/* Plays the changes before `now`. Gives the time to which the board may then run. */
bl_time bl_drivers_play(struct bl_drivers *drivers, bl_time now);

/* The same for one pin. */
bl_time bl_driver_play(struct bl_drivers *drivers, struct bl_pin_driver *driver, bl_time now);

/* While looking ahead: a stream that has been played keeps its level, in bits, until that time. */
void bl_guess_serial_until(const struct bl_drivers *drivers, const struct bl_pin_driver *driver,
                           bl_time until);

/* Gives a change to the finder: true if it is in step with those before it. */
bool bl_driver_keeps_step(struct bl_pin_driver *driver, const struct bl_queued *change);

void bl_play_serial_change(struct bl_drivers *drivers, struct bl_pin_driver *driver,
                           const struct bl_queued *change);
void bl_play_serial_until(struct bl_drivers *drivers, struct bl_pin_driver *driver, bl_time now);
void bl_play_bus(const struct bl_drivers *drivers, const struct bl_pin_driver *driver,
                 size_t count);

#endif
