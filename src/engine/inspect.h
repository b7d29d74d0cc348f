/* For rules that span parts: following a pin through a run, and looking at the board around it. */
#ifndef BL_ENGINE_INSPECT_H
#define BL_ENGINE_INSPECT_H

#include "engine/channel.h"
#include "engine/sim.h"
#include "kit/kit.h"

/* The board at one instant. It, and all memory that comes from it, lasts for one callback. */
struct bl_moment;

struct bl_watch;
typedef void bl_watch_callback(void *context, struct bl_moment *moment, bool is_up);

/*
 * Once started. An output is up while its part drives it high, and a serial input while bits reach
 * it. `changed` is told of each change before the engine forgets that time, perhaps on a worker's
 * thread. NULL after a failure.
 */
struct bl_watch *bl_sim_watch(struct bl_port *port, bl_watch_callback *changed, void *context);

/* Brings every part and watch up to now, and calls `look` with the present. */
void bl_watch_now(struct bl_watch *watch, bl_watch_callback *look);

bl_time bl_moment_time(const struct bl_moment *moment);

/*
 * To when a signal set out along a wire; a negative delay undoes that. It gives how far it moved.
 * The present stays where it is, as only there can parts tell of their state.
 */
bl_time bl_moment_go_back(struct bl_moment *moment, bl_time delay);

void *bl_moment_allocate(struct bl_moment *moment, size_t size); /* zeroed */
const char *bl_moment_print(struct bl_moment *moment, const char *format, ...) BL_PRINTF(2, 3);

struct bl_sight bl_moment_look(struct bl_moment *moment, const struct bl_port *port);

/* When a level on the port's nets last changed; BL_LONG_AGO if none has. */
bl_time bl_moment_last_change(const struct bl_moment *moment, const struct bl_port *port);

/* The eye at a serial input, or NULL if it has no bits or is plainly open. See struct bl_need. */
const struct bl_reception *bl_moment_reception(struct bl_moment *moment, const struct bl_port *port,
                                               const struct bl_link_receiver *receiver);

/* One way by which a port's bits can be driven. */
struct bl_feed {
    const struct bl_port *output; /* NULL for a strap, the script or firmware */
    bl_time delay;
    uint32_t reaches;     /* the port's bits */
    uint32_t drives;      /* those that it drives at this moment, before any fault */
    uint32_t output_bits; /* the output's bits that lead to the bits that were asked for */
    bool inverts;
    bool shuffles; /* its bits arrive out of order */
};

size_t bl_port_feed_count(const struct bl_port *port);
struct bl_feed bl_moment_feed(const struct bl_moment *moment, const struct bl_port *port,
                              size_t index, uint32_t bits);

/* All that a part says of one output. Both lists are in the order that it gave them. */
struct bl_account {
    struct bl_stated_need {
        struct bl_need need;
        struct bl_stated_need *next;
    } * needs;
    struct bl_stated_blame {
        enum bl_cause cause;
        const struct bl_port *pin;
        const char *text;
        struct bl_stated_blame *next;
    } * blames;
    bool is_guessed;               /* the part has no hook */
    const struct bl_port *setting; /* of those that it looked at, the one that changed last */
    bl_time set_at;
};

struct bl_account bl_moment_ask(struct bl_moment *moment, const struct bl_port *output);

bool bl_part_is_powered(const struct bl_part *part);

/* "des.RXRAWA3..0". */
struct bl_shown_pin {
    char text[160];
};
struct bl_shown_pin bl_show_bits(const struct bl_port *port, uint32_t shift, uint32_t width);

static inline struct bl_shown_pin bl_show_pin(struct bl_pin pin)
{
    return bl_show_bits(pin.port, pin.shift, pin.width);
}

/* The part's own first rule with the general one's id, or else the general one. */
const struct bl_rule *bl_rule_for(const struct bl_part *part, const struct bl_rule *general);

/* As bl_part_raise(), for a rule that is not in the part's table. */
void bl_part_raise_rule(struct bl_part *part, const struct bl_rule *rule, bl_time time,
                        const char *message);

#endif
