/* What a program did to the board, and from which line, so that results can name that line. */
#ifndef BL_BOARD_ACTS_H
#define BL_BOARD_ACTS_H

#include "base/array.h"
#include "base/copier.h"
#include "base/macros.h"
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
    const char *file;
    uint32_t line;
};

/* One that explains a finding or an event, and has outlived those around it. */
struct bl_old_act {
    struct bl_act act;
    bl_time last_blamed; /* it explains nothing later */
};

/*
 * Firmware may toggle pins for hours. So when `latest` is full it takes the place of `earlier`, of
 * which only the acts that explain something stay. In order of time: `old`, `earlier`, `latest`.
 */
struct bl_acts {
    struct bl_act *next; /* in `latest`, whose own count is not kept up; NULL before the first */
    struct bl_act *end;  /* of the room there */
    bool are_kept;       /* only while a program is in charge */
    size_t most;         /* that `latest` holds */
    BL_ARRAY(struct bl_old_act) old;
    BL_ARRAY(struct bl_act) earlier, latest;
};

/* A line that acts on a part again within this time makes no new act. */
#define BL_SAME_ACT BL_US

/* Makes `last` cover `act` too, if they are the same act. */
static inline bool bl_acts_join(struct bl_act *last, struct bl_act act)
{
    if (BL_LIKELY(last->line != act.line) || last->file != act.file || last->part != act.part ||
        act.from > last->until + BL_SAME_ACT)
        return false;
    last->until = act.until;
    return true;
}

static inline bool bl_acts_have_room(const struct bl_acts *acts)
{
    return acts->next != acts->end;
}

/* As bl_acts_note(), for acts that are kept and have room. */
static inline void bl_acts_add(struct bl_acts *acts, struct bl_act act)
{
    struct bl_act *next = acts->next;
    if (!bl_acts_join(next - 1, act)) {
        *next = act;
        acts->next = next + 1;
    }
}

/* Until a first act has a line, those that have none are not listed. */
static inline bool bl_acts_leave_out(const struct bl_acts *acts, struct bl_caller caller)
{
    return !caller.file && !acts->next;
}

/* It begins now. When memory runs out it is not kept. */
void bl_acts_note(struct bl_acts *acts, const struct bl_part *part, bl_time duration,
                  struct bl_caller caller);

/* The act that was under way at that time, or else the last one on that part. */
struct bl_caller bl_acts_blame(const struct bl_acts *acts, const struct bl_part *part,
                               bl_time time);

/* The same, but a lost link is blamed only on an act just before it, on whichever part. */
struct bl_caller bl_acts_blame_finding(const struct bl_acts *acts, const struct bl_tally *finding);

struct bl_caller bl_acts_last_caller(const struct bl_acts *acts);

void bl_acts_copy_state(struct bl_acts *acts, struct bl_copier *copier);
void bl_acts_free(struct bl_acts *acts);

#endif
