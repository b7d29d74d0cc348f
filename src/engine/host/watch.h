/* The engine's side of engine/inspect.h. */
#ifndef BL_ENGINE_HOST_WATCH_H
#define BL_ENGINE_HOST_WATCH_H

#include "engine/core/engine.h"
#include "engine/survey.h"

struct bl_watch {
    struct bl_port *port;
    bl_watch_callback *changed;
    void *context;
    struct bl_input *line;    /* reads the port, if that is an input */
    struct bl_input *lens;    /* is pointed at whichever port a moment looks at */
    struct bl_watch *next;    /* in its group */
    bl_slice_callback *ended; /* in place of `changed` */
    bool is_with_node;        /* it is also in the list of a node that drives the port */
    struct bl_watch *next_of_node;
};

struct bl_moment {
    bl_time time;
    bool is_present;
    struct bl_group *group;
    struct bl_input *lens;
};

#endif
