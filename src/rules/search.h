/* Follows the wires upstream from a dead receiver or wire, to the first cause. */
#ifndef BL_RULES_SEARCH_H
#define BL_RULES_SEARCH_H

#include "rules/lead.h"

/* What is at the far end. Where several paths meet, the one that comes later here counts. */
enum bl_flow {
    BL_FLOW_NONE,
    BL_FLOW_RESTING, /* a source that has finished or is paused */
    BL_FLOW_SENDING,
    BL_FLOW_TURNED /* a two-way link that points the other way */
};

struct bl_diagnosis {
    struct bl_lead lead;
    enum bl_flow flow;
    bool is_off;                  /* the receiver itself is not in use */
    bool is_switched_off;         /* the lead ends at something that was turned off */
    const struct bl_port *sender; /* the output at the far end, or NULL */
    bl_time played_at;            /* when its source was last told to play, or 0 */
    bl_time changed_at;           /* the last setting, fault or change of power on the way */
    bl_time disturbed_at;         /* the same, but counting faults and power cuts that still last */
    bl_time own_lock_time;        /* how long the receiver itself may take to lock */
    bl_time lock_time;            /* how long all the parts on the way may take to lock */
};

/* `port` is a receiver's lock or a serial input. The link was sound at `locked_at`, or 0. */
struct bl_diagnosis bl_diagnose(struct bl_moment *moment, const struct bl_deeds *deeds,
                                const struct bl_port *port, bl_time locked_at);

#endif
