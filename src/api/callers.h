/* From a finding to the program's line: who is calling, and telling the program what it caused. */
#ifndef BL_API_CALLERS_H
#define BL_API_CALLERS_H

#include "board/acts.h"

struct bl_bench;

/* What bl_called_from() last said on this thread. */
struct bl_caller_mark {
    struct bl_caller caller;
    bool is_used; /* by a call that may have made it itself, so a driver's calls cannot claim it */
};

extern _Thread_local struct bl_caller_mark bl_thread_mark __attribute__((visibility("hidden")));

struct bl_caller_mark *bl_caller_mark(void);

/* For a call that the header's macros mark. */
static inline struct bl_caller bl_take_caller(void)
{
    bl_thread_mark.is_used = true;
    return bl_thread_mark.caller;
}

/* As bl_called_from() and then bl_take_caller(). */
static inline void bl_mark_used_caller(struct bl_caller caller)
{
    bl_thread_mark.caller.file = caller.file;
    bl_thread_mark.caller.line = caller.line;
    bl_thread_mark.is_used = true;
}

/* For a shipped driver's call. */
static inline struct bl_caller bl_driver_caller(void)
{
    return bl_thread_mark.is_used ? (struct bl_caller){NULL} : bl_thread_mark.caller;
}

struct bl_told_finding {
    const char *id;
    const char *part;
};

struct bl_review {
    bool is_wanted; /* for `on_finding` or BITLANE_BREAK */
    bool is_under_way;
    const char *break_on; /* BITLANE_BREAK, or NULL */
    bl_time due;          /* for calls that only wait or read, which are too many to look at each */
    size_t seen;          /* how many findings there were at the last look */
    BL_ARRAY(struct bl_told_finding) told;
};

bool bl_review_start(struct bl_bench *bench, struct bl_error *error);

/* Tells the program of findings that are new, and stops in its debugger. */
void bl_review_findings(struct bl_bench *bench);

#endif
