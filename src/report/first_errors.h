/* Each sink's first error, for the summary, the JSON and the page. */
#ifndef BL_REPORT_FIRST_ERRORS_H
#define BL_REPORT_FIRST_ERRORS_H

#include "parts/instruments/common/sink.h"
#include "report/report.h"

/* NULL for a part that is no sink, or has seen no error. */
const struct bl_first_error *bl_part_first_error(const struct bl_part *part);

/* Fills in the parts with the earliest ones, up to `room`, and gives how many parts have one. */
size_t bl_earliest_errors(const struct bl_board *board, const struct bl_part **parts, size_t room);

/* What went wrong and where, as a clause. */
struct bl_error_text {
    char text[256];
};
struct bl_error_text bl_show_first_error(const struct bl_part *part);

/* The expected and received items, a row each. */
void bl_print_excerpts(const struct bl_part *part, FILE *to);

/* A list, in the order of the board's parts. NULL when memory runs out. */
json_t *bl_first_errors_as_json(const struct bl_board *board);

#endif
