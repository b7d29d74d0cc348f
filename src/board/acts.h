/* What a program did to the board, and from which line, so that results can name that line. */
#ifndef BL_BOARD_ACTS_H
#define BL_BOARD_ACTS_H

#include "base/array.h"
#include "engine/sim.h"

struct bl_caller {
    const char *file; /* NULL if it is not known */
    uint32_t line;
};

/* A call or step that drove a pin, injected a fault or the like. */
struct bl_act {
    bl_time from;
    bl_time until;
    const struct bl_part *part;
    struct bl_caller caller;
    bl_time last_blamed; /* once the acts around it are dropped: it explains nothing later */
};

struct bl_acts {
    bool are_kept; /* only while a program is in charge */
    size_t most;   /* at this count, those that explain nothing are dropped */
    BL_ARRAY(struct bl_act) list;
};

/* It begins now. When memory runs out it is not kept. */
void bl_acts_note(struct bl_acts *acts, const struct bl_part *part, bl_time duration,
                  struct bl_caller caller);

/* The act that was under way at that time, or else the last one on that part. */
struct bl_caller bl_acts_blame(const struct bl_acts *acts, const struct bl_part *part,
                               bl_time time);

/* The same, but a lost link is blamed only on an act just before it, on whichever part. */
struct bl_caller bl_acts_blame_finding(const struct bl_acts *acts, const struct bl_tally *finding);

#endif
