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

/* A line that acts on a part again within this time makes no new act. */
#define BL_SAME_ACT BL_US

/* As bl_acts_note(), for acts that are kept. False, with nothing done, if the list is full. */
static inline bool bl_acts_note_quickly(struct bl_acts *acts, const struct bl_part *part,
                                        bl_time from, bl_time until, struct bl_caller caller)
{
    const size_t count = acts->list.count;
    if (!count)
        return !caller.file;
    struct bl_act *last = &acts->list.items[count - 1];
    if (last->caller.line == caller.line && last->caller.file == caller.file &&
        last->part == part && from <= last->until + BL_SAME_ACT) {
        last->until = until;
        return true;
    }
    if (count >= acts->most || count == acts->list.room)
        return false;
    last[1] = (struct bl_act){from, until, part, caller, BL_NEVER};
    acts->list.count = count + 1;
    return true;
}

/* It begins now. When memory runs out it is not kept. */
void bl_acts_note(struct bl_acts *acts, const struct bl_part *part, bl_time duration,
                  struct bl_caller caller);

/* The act that was under way at that time, or else the last one on that part. */
struct bl_caller bl_acts_blame(const struct bl_acts *acts, const struct bl_part *part,
                               bl_time time);

/* The same, but a lost link is blamed only on an act just before it, on whichever part. */
struct bl_caller bl_acts_blame_finding(const struct bl_acts *acts, const struct bl_tally *finding);

#endif
