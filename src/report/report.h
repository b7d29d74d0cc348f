/* What a run came to, and the forms that it is written in. */
#ifndef BL_REPORT_REPORT_H
#define BL_REPORT_REPORT_H

#include <jansson.h>

#include "bitlane/bitlane.h"
#include "board/board.h"
#include "engine/channel.h"

/* An input whose wire has a channel. */
struct bl_lossy_wire {
    const struct bl_port *port;
    const char *pin;
    const char *description;
    const struct bl_reception *reception; /* its link and eye; NULL if it has received no bits */
};

struct bl_scope;

struct bl_report {
    struct bl_board *board;
    const struct bl_scope *scope; /* NULL unless there is to be a page */
    bool check_only;              /* nothing ran, so only findings count */
    bool interrupted;
    bool lists_transactions;
    size_t first_step; /* past the script, when firmware took its place */
    double wall_s;
    double processor_s;
    BL_ARRAY(const char *) settings; /* what would repeat the run: "--seed 3" */
    /* bl_report_judge() sets the rest. */
    bool ok;
    bl_time simulated;
    BL_ARRAY(struct bl_finding) findings;
    BL_ARRAY(const struct bl_step *) expectations;
    BL_ARRAY(const struct bl_event *) notes;
    BL_ARRAY(const struct bl_event *) transactions;
    BL_ARRAY(struct bl_lossy_wire) wires; /* the worst first */
    const struct bl_event *events;        /* of every kind */
    size_t event_count;
    size_t failed_expectations;
    size_t failed_findings;
    json_t *coverage; /* if it is wanted */
};

/* As things stand now. It may be called again, and needs bl_report_free() once. */
bool bl_report_judge(struct bl_report *report, struct bl_error *error);
void bl_report_free(struct bl_report *report);

static inline bool bl_finding_fails(const struct bl_finding *finding)
{
    return finding->is_error && !finding->is_allowed;
}

/* NULL unless firmware has taken the place of the board's script. */
const char *bl_left_out_script_note(const struct bl_report *report);

struct bl_shown_place {
    char text[256];
};

/* "card.c:14", or nothing for a caller that is not known. */
struct bl_shown_place bl_show_caller(struct bl_caller caller);

/* The same for a program's step, and "line 14" for any other. */
struct bl_shown_place bl_show_step_place(const struct bl_step *step);

/* The time of the part's last `clear`, or -1. */
bl_time bl_cleared_at(const struct bl_board *board, const struct bl_part *part);

/* "actual 3", "never reached" and the like. */
void bl_describe_outcome(const struct bl_step *step, char *text, size_t size);

/* A whole number with its thousands marked, or a real one; "none" for NAN. */
struct bl_shown bl_show_count(double count);

/* The same, or with the unit that the counter's name ends in. */
struct bl_shown bl_show_counter(const char *name, double value);

/* NULL when memory runs out. */
json_t *bl_report_as_json(const struct bl_report *report);

/* Write errors are left on the stream. */
void bl_report_summary(const struct bl_report *report, FILE *to);
void bl_report_junit(const struct bl_report *report, FILE *to);
bool bl_report_json(const struct bl_report *report, FILE *to, struct bl_error *error);

#endif
