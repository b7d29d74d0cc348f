/* From the board to the RTL: when to run the board, and the changes that are then to be shown. */
#ifndef BL_HDL_BRIDGE_LISTENERS_H
#define BL_HDL_BRIDGE_LISTENERS_H

#include "engine/pace.h"
#include "parts/instruments/rtl/rtl.h"

/* The longest that the simulator goes on without running the board. */
#define BL_LONGEST_STRIDE (20 * BL_US)

enum bl_listening {
    BL_LISTEN_AHEAD,   /* the RTL cannot affect the pin, so its drivers run ahead */
    BL_LISTEN_DELAYED, /* the pin's past is shown again after its latency */
    BL_LISTEN_PROMPT   /* the board follows closely, and shows what drivers have written ahead */
};

struct bl_listener {
    int32_t number;
    struct bl_handle *handle;
    enum bl_listening way;
    bl_time latency;
    bl_time looked_until; /* in the board's time */
    bl_time due;
    struct bl_level_trace trace;
    size_t next; /* in the trace */
    struct bl_reading shown;
    bool has_shown;
};

struct bl_listeners {
    struct bl_sim *sim;
    struct bl_listener *items;
    bl_time *next_times; /* when each has something to show */
    size_t count;
    bl_time due;       /* the earliest of theirs */
    bl_time active_at; /* when the RTL last changed a pin that is no clock */
    bool doze;         /* some look seldom, as nothing has driven their pins for a while */
};

/* Once the board has started. False if that fails. */
bool bl_listeners_add(struct bl_listeners *listeners, const struct bl_rtl_pin *pin, int32_t number);

/* Inside bl_sim_guard(). The script does nothing before `undisturbed_until`. */
void bl_listeners_look(struct bl_listeners *listeners, bl_time now, bl_time undisturbed_until);
void bl_listeners_keep_the_past(struct bl_listeners *listeners);

/* The RTL did something. True if that ends a doze. */
bool bl_listeners_rouse(struct bl_listeners *listeners, bl_time now);

/* The one whose `shown` changes now, or NULL. Lowers *next to when any other does. */
const struct bl_listener *bl_listeners_take(struct bl_listeners *listeners, bl_time now,
                                            bl_time *next);

#endif
