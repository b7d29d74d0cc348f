/* Conditions such as "monitor.frames >= 2" and "rx.LOCKN == low". Errors have no place. */
#ifndef BL_BOARD_CONDITION_H
#define BL_BOARD_CONDITION_H

#include "engine/sim.h"

struct bl_board;

/* A counter, a pin, or both for a figure of the pin's channel. */
struct bl_subject {
    struct bl_part *part;
    const char *name; /* within the text that it was found by */
    const struct bl_counter_def *counter;
    struct bl_pin pin;
};

enum bl_comparison { BL_EQUAL, BL_UNEQUAL, BL_AT_MOST, BL_AT_LEAST, BL_BELOW, BL_ABOVE };
enum bl_target { BL_TARGET_NUMBER, BL_TARGET_MID, BL_TARGET_Z };

struct bl_condition {
    struct bl_subject subject;
    enum bl_comparison comparison;
    enum bl_target target;
    double number;
};

struct bl_observation {
    bool holds;
    double actual;            /* NAN for a pin with no logic level, or a gauge with no value */
    const char *void_because; /* says which of those it was */
};

bool bl_subject_find(const struct bl_board *board, const char *name, struct bl_subject *subject,
                     struct bl_error *error);

static inline size_t bl_subject_index(const struct bl_subject *subject)
{
    return (size_t)(subject->counter - subject->part->type->counters);
}

/* The value now of a counter or figure. */
double bl_subject_count(const struct bl_subject *subject);

bool bl_condition_parse(struct bl_board *board, const char *text, struct bl_condition *condition,
                        struct bl_error *error);

/* The handle that shows every change of the subject; NULL for a counter that has none. */
struct bl_handle *bl_condition_handle(const struct bl_condition *condition);

struct bl_observation bl_condition_judge(const struct bl_condition *condition,
                                         struct bl_reading reading);
struct bl_observation bl_condition_observe(const struct bl_condition *condition);

/*
 * Fills `range` with the values of a driven pin that meet the condition, or with those that break
 * it if `holds` is false. Gives `range`, or NULL if the condition is about a counter.
 */
const struct bl_word_range *bl_condition_range(const struct bl_condition *condition, bool holds,
                                               struct bl_word_range *range);

/* For a count of errors: the counter that shows that nothing has been checked, or NULL. */
const char *bl_condition_missing_evidence(const struct bl_condition *condition);

/*
 * Whether it says that a link was clean, which a dead link would also be: an upper bound on errors,
 * or a check on a wire's figures other than a lower bound on its errors.
 */
bool bl_condition_needs_live_link(const struct bl_condition *condition);

/* "low", "mid", "high", "z" or a number that fits the pin. */
bool bl_parse_level(const char *text, struct bl_pin pin, struct bl_level *level,
                    struct bl_error *error);

#endif
