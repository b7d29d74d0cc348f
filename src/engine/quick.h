/*
 * A bit-banged port is millions of writes and waits a second, so the usual ones are a few inline
 * instructions. They check next to nothing, because an ordinary call has checked for them and given
 * them leave. The engine takes that leave back whenever it does anything else.
 */
#ifndef BL_ENGINE_QUICK_H
#define BL_ENGINE_QUICK_H

#include "engine/sim.h"

struct bl_quick_time {
    bl_time now;
    bl_time until; /* a wait that ends before this only has to move `now`; 0 without leave */
};

/* A simulation begins with it. */
static inline struct bl_quick_time *bl_quick_time_of(struct bl_sim *sim)
{
    return (struct bl_quick_time *)sim;
}

/* Gives leave for the rest of the slice. Call it only after bl_sim_wait_within_slice() succeeds. */
void bl_sim_allow_quick_waits(struct bl_sim *sim);
void bl_sim_end_quick_calls(struct bl_sim *sim);

/* False if the wait needs an ordinary call, and nothing was done. */
static inline bool bl_quick_wait(struct bl_sim *sim, bl_time duration)
{
    struct bl_quick_time *time = bl_quick_time_of(sim);
    if (duration >= time->until - time->now)
        return false;
    time->now += duration;
    return true;
}

/* Where the times of a pin's changes go. bl_handle_write() gives leave, if the pin has a log. */
struct bl_quick_pin {
    bl_time *next;      /* just after the time of the last change */
    bl_time *end;       /* of the room; `next` itself without leave */
    bl_time written_at; /* a second write at that moment may have to undo the first */
    uint32_t level;
};

/* It lasts as long as the simulation. NULL for a NULL handle. */
struct bl_quick_pin *bl_handle_quick_pin(struct bl_handle *handle);

static inline bool bl_quick_has_room(const struct bl_quick_pin *pin)
{
    return pin->next != pin->end;
}

/*
 * For a host whose every write takes time, so that no two are at one moment. Data is random, so a
 * branch on whether the level changes would often be guessed wrong.
 */
static inline void bl_quick_timed_write(struct bl_quick_pin *pin, bl_time now, uint32_t value)
{
    bl_time *next = pin->next;
    *next = now;
    pin->next = next + ((value ^ pin->level) & 1);
    pin->level = value;
}

/* For any host. False if the write needs an ordinary call, and nothing was done. */
static inline bool bl_quick_write(struct bl_quick_pin *pin, bl_time now, uint32_t value)
{
    if (!bl_quick_has_room(pin) || pin->written_at >= now)
        return false;
    pin->written_at = now;
    bl_quick_timed_write(pin, now, value);
    return true;
}

/* That of a pin of bl_part_bus(). NULL if there is no such pin, or the board drives it. */
struct bl_quick_pin *bl_bus_quick_pin(const struct bl_bus *bus, uint32_t pin);

#endif
