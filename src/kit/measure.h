/* Timing checks that also keep what they measured, so that a report can draw it. */
#ifndef BL_KIT_MEASURE_H
#define BL_KIT_MEASURE_H

#include "kit/kit.h"

struct bl_interval {
    bl_time end;
    bl_time length;
    bl_time limit;
};

/* What one node has seen of one limit. */
struct bl_measure {
    size_t rule;
    const char *name;
    bool is_maximum;
    bool is_breached;
    struct bl_interval first_breach;
};

/*
 * Whether the interval is shorter than its limit beyond doubt, as in bl_too_short(). If so, the
 * caller raises `rule` at its end. The name, such as "WREN low", must last.
 */
bool bl_is_under(struct bl_node *node, size_t rule, const char *name, struct bl_interval interval);

/* The same for a limit that is a maximum. */
bool bl_is_over(struct bl_node *node, size_t rule, const char *name, struct bl_interval interval);

static inline struct bl_interval bl_interval(bl_time start, bl_time end, bl_time limit)
{
    return (struct bl_interval){end, end - start, limit};
}

#endif
