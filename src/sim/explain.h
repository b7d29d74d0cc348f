/*
 * How a part helps `link-down` to say why. The search starts at a receiver that has no lock, and
 * asks each part on the way upstream what one of its outputs depends on:
 *
 *     static void explain(const struct bl_part *part, const struct bl_port *output,
 *                         struct bl_why *why)
 *     {
 *         const struct bl_port *enable = bl_port(part, "EN", 0);
 *         if (!bl_look(why, enable).reading.value)
 *             bl_blame(why, BL_CAUSE_OFF, enable, "%s is disabled", part->name);
 *         bl_needs(why, (struct bl_need){BL_NEED_DATA, bl_port(part, "in", 0)});
 *     }
 *
 * The search itself finds faults, open wires, closed eyes and lost power. The moment in question
 * may be a little in the past, so a hook learns what it needs from pins and links, and not from its
 * nodes' state. A part with no hook is taken to need every wired input of the node behind the
 * output.
 */
#ifndef BL_SIM_EXPLAIN_H
#define BL_SIM_EXPLAIN_H

#include "sim/input.h"
#include "sim/part.h"

struct bl_link_receiver;

/* What a pin or link was doing at the moment in question. */
struct bl_sight {
    struct bl_reading reading;
    bool is_moving;  /* it carries a clock, words or bits */
    bool is_toggled; /* or a level that has just changed, as a clock made edge by edge is */
    bool is_present; /* the moment is now, so the part may also look at its nodes' state */
    double hertz;    /* of those cycles, words or bits; 0 if they have no steady rate */
    double swing_v;  /* of a line, after its channel; 0 if that is not known */
};

struct bl_sight bl_look(struct bl_why *why, const struct bl_port *port);

enum bl_need_kind {
    BL_NEED_DATA,   /* the output carries what comes in at the port */
    BL_NEED_CHOSEN, /* the same, for an input that the part has chosen among several */
    BL_NEED_UNUSED, /* an input that it could have chosen */
    BL_NEED_CLOCK,
    BL_NEED_TIME,   /* no port: the output may take this long to start, as when a PLL locks */
    BL_NEED_NOTHING /* no port: the part sends something even if it is given no data */
};

struct bl_need {
    enum bl_need_kind kind;
    const struct bl_port *port;
    bl_time time;
    uint32_t bits; /* of the port; 0 for all */
    /* Behind a serial input, if that changes with a setting. */
    const struct bl_link_receiver *receiver;
};

void bl_needs(struct bl_why *why, struct bl_need need);

enum bl_cause {
    BL_CAUSE_OFF,      /* the output is switched off, so a receiver is not in use */
    BL_CAUSE_STOPS,    /* it is in use, but cannot work */
    BL_CAUSE_REPLACES, /* it works, but sends something else in place of the data */
    BL_CAUSE_UNLOCKED, /* its receiver has no lock, for a reason that lies on the line */
    BL_CAUSE_HINT,     /* a setting that some links cannot bear; told if nothing better is found */
    BL_CAUSE_RESTS,    /* it has nothing to send, which is no fault */
    BL_CAUSE_TURNED    /* a two-way link points the other way, which is no fault either */
};

/*
 * The text is a clause, such as "des has channel A powered down". Advice may follow it after ". ".
 * If `pin` is not NULL, its level is the reason, and the search goes on from there.
 */
void bl_blame(struct bl_why *why, enum bl_cause cause, const struct bl_port *pin,
              const char *format, ...) BL_PRINTF(4, 5);

#endif
