/*
 * What a part's checks have seen, for the page's waveforms and for --coverage. None of it is kept
 * unless a report wants it, and it goes back with the node that it was given.
 */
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
    const struct bl_input *pin;   /* for setup and hold: the data, whose name goes before `name` */
    const struct bl_port *output; /* for a valid window: what is sampled, whose part has the rule */
    bool is_breached;
    struct bl_interval first_breach;
    /* For coverage. */
    bool has_margin;
    bl_time least_margin; /* negative for a breach */
    bl_time limit;        /* that went with it */
    struct bl_timing timing;
    const char *unit; /* NULL for a time. Else the margin and limit are in millionths of it. */
};

/* What a rate, voltage or jitter may be. An end that is 0 is open. Both texts must last. */
struct bl_allowed_range {
    const char *name;
    const char *unit;
    double least;
    double most;
};

/* A value of a register field or mode. -1 only says that there is such a field. */
struct bl_use {
    const char *name;
    int64_t value;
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

bool bl_wants_coverage(const struct bl_node *node);

/* Says that these rules were checked, if `applies`: there was something for them to judge. */
#define BL_COVER(node, applies, ...)                                                            \
    ((applies) ? bl_cover_rules(                                                                \
                     node, bl_rule_set((const size_t[]){__VA_ARGS__},                           \
                                       sizeof((const size_t[]){__VA_ARGS__}) / sizeof(size_t))) \
               : (void)0)

/* A set has a bit for each of a type's first 64 rules. */
static inline uint64_t bl_rule_set(const size_t *rules, size_t count)
{
    uint64_t set = 0;
    for (size_t i = 0; i < count; i++)
        set |= rules[i] < 64 ? UINT64_C(1) << rules[i] : 0;
    return set;
}

void bl_cover_rules(struct bl_node *node, uint64_t set);

/* For checks that serve every type: the part's first rule with this id, if it has one. */
void bl_cover_id(struct bl_part *part, const char *id);

/* For a limit whose breaches are found in another way. */
void bl_cover_minimum(struct bl_node *node, size_t rule, const char *name, bl_time length,
                      bl_time limit);

/* The same for a duty cycle: the shorter pulse must last `least_duty` of the period. */
void bl_cover_duty(struct bl_node *node, size_t rule, const char *name, const struct bl_wave *wave,
                   double least_duty);

/* Keeps the margins of a figure that is no time, or a jitter's, whose unit is "s". */
void bl_cover_range(struct bl_node *node, size_t rule, struct bl_allowed_range range, double seen);

/* During `build`: names a register field or mode, so that one that is never set is listed too. */
void bl_declare_field(struct bl_part *part, const char *name);

/* The name must last. */
void bl_cover_value(struct bl_node *node, const char *name, uint32_t value);

#endif
