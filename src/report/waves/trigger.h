/* The moment that --vcd-trigger names. */
#ifndef BL_REPORT_WAVES_TRIGGER_H
#define BL_REPORT_WAVES_TRIGGER_H

#include "board/board.h"
#include "engine/look_back.h"

/* It may be copied byte for byte. */
struct bl_trigger {
    enum { BL_AT_TIME, BL_AT_ERROR, BL_AT_FINDING, BL_AT_CONDITION } kind;
    const struct bl_board *board;
    const char *text;
    const struct bl_part *part; /* or NULL for any */
    const char *id;             /* likewise */
    struct bl_condition condition;
    struct bl_pin pin;
    bool is_armed; /* the condition has been false */
    bl_time time;  /* or BL_NEVER. A `clear` takes a first error's back. */
    char cause[320];
};

/* The error has no place. */
bool bl_trigger_parse(struct bl_trigger *trigger, struct bl_board *board, const char *text,
                      struct bl_error *error);

/* After each slice, with every part in one group. */
void bl_trigger_update(struct bl_trigger *trigger, struct bl_moment *slice, bl_time until);

/*
 * `link-down` is raised at a check or at the end, long after the loss of lock that it tells of.
 * This lists the earliest losses that may yet become the trigger, and fills up with BL_NEVER.
 */
void bl_trigger_list_outages(const struct bl_trigger *trigger, bl_time *times, size_t room);

#endif
