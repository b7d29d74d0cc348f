/* A board's script: its steps, and what came of those that check something. */
#ifndef BL_BOARD_SCRIPT_H
#define BL_BOARD_SCRIPT_H

#include "board/condition.h"
#include "board/tree.h"

enum bl_step_kind {
    BL_STEP_SET,
    BL_STEP_WAIT,
    BL_STEP_UNTIL,
    BL_STEP_ALWAYS,
    BL_STEP_EXPECT,
    BL_STEP_EXPECT_FINDING,
    BL_STEP_CLEAR,
    BL_STEP_PLAY,
    BL_STEP_FAULT,
    BL_STEP_POWER,
    BL_STEP_VERB
};

struct bl_finding_match {
    const char *id;
    const struct bl_part *part; /* NULL for any */
};

struct bl_outcome {
    bool reached;
    bool held;
    bl_time time;
    double actual;      /* NAN if there was nothing to read */
    const char *reason; /* for a failure that `actual` does not explain, or NULL */
};

/* A written step that names several pins or parts becomes one of these for each. */
struct bl_step {
    enum bl_step_kind kind;
    const struct bl_tree *written;
    const char *text;    /* as reports show it */
    bool is_expectation; /* a verb may turn out to be one when it runs */
    bool is_from_firmware;
    bool has_caller; /* `written` has the file and line of the program's call */
    struct bl_outcome outcome;
    struct bl_part *part;
    struct bl_pin pin;
    bl_time duration;
    bl_time every;
    union {
        struct bl_level level;
        struct bl_condition condition;
        struct bl_finding_match finding;
        struct bl_fault fault;
        bool power;
        struct {
            const struct bl_verb *verb;
            struct bl_values arguments;
        } call;
    };
};

/*
 * Gives the chips of the steps' verbs to the built-in host, and runs the steps until they end, an
 * `until` times out or the simulation stops. False is an error.
 */
bool bl_script_run(struct bl_board *board, struct bl_step *steps, size_t count,
                   struct bl_error *error);

/* The time that the script's waits add up to, which is the least that it takes. */
bl_time bl_script_least_time(const struct bl_board *board);

#endif
