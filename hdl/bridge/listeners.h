/* From the board to the RTL: when to run the board, and the changes that are then to be shown. */
#ifndef BL_HDL_BRIDGE_LISTENERS_H
#define BL_HDL_BRIDGE_LISTENERS_H

#include "drivers.h"

/* The longest that the simulator goes on without running the board. */
#define BL_LONGEST_STRIDE (20 * BL_US)

/* Chips' data outputs follow their causes by at least this. A FIN24A's DP may be shown late. */
#define BL_PROMPT_STEP (4 * BL_NS)

enum bl_listening {
    BL_LISTEN_AHEAD,   /* the RTL cannot affect the pin, so its drivers run ahead */
    BL_LISTEN_DELAYED, /* the pin's past is shown again after its latency */
    BL_LISTEN_PROMPT   /* a forecast is shown, and made again when the RTL does something new */
};

struct bl_listener {
    int32_t number;
    struct bl_handle *handle;
    enum bl_listening way;
    bl_time latency;
    bl_time looked_until; /* in the board's time */
    bl_time due;          /* unless it is prompt */
    struct bl_level_trace trace;
    size_t next; /* in the trace */
    struct bl_reading shown;
    bool has_shown;
};

/* What some pins will do if the RTL's levels hold and its clocks go on. */
struct bl_bridge_forecast {
    bl_time from;
    bl_time until;
    bl_time length;     /* that it was asked for */
    bool was_overtaken; /* by something that the RTL did */
    uint64_t versions;  /* of the RTL's signals that it rests on, added up */
};

struct bl_listeners {
    struct bl_sim *sim;
    struct bl_drivers *drivers;
    struct bl_listener *items;
    bl_time *next_times; /* when each has something to show */
    size_t count;
    bl_time due; /* the earliest of theirs, or the end of `prompt` */

    bool is_two_state; /* the simulator has no X */
    bool has_prompt_pins;
    struct bl_bridge_forecast prompt;
    bl_time check_due;      /* when to see whether the RTL has kept to that */
    bool words_act_slowly;  /* on these pins: see carries_words() */
    bl_time comparison_due; /* while they flow */

    /* Pins with a short latency need no looks until this ends, as they will not change. */
    struct bl_bridge_forecast quiet;
    struct bl_level_trace spare_trace;
};

/* Once the board has started. False if that fails. */
bool bl_listeners_add(struct bl_listeners *listeners, const struct bl_rtl_pin *pin, int32_t number);

/* The driver's queue has a new change. True if that has brought `due` or `check_due` forward. */
bool bl_listeners_hear(struct bl_listeners *listeners, struct bl_pin_driver *driver);

/* The one whose `shown` changes now, or NULL. Lowers *next to when any other does. */
const struct bl_listener *bl_listeners_take(struct bl_listeners *listeners, bl_time now,
                                            bl_time *next);

/* The rest run inside bl_sim_guard(). */

/* At `check_due`. It runs no part, and brings `due` forward if the forecast no longer holds. */
void bl_listeners_check(struct bl_listeners *listeners, bl_time now);

/* At `due`. The script does nothing before `undisturbed_until`. */
void bl_listeners_look(struct bl_listeners *listeners, bl_time now, bl_time undisturbed_until);
void bl_listeners_keep_the_past(struct bl_listeners *listeners);

#endif
