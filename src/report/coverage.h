/* What runs have checked, as the JSON of docs/coverage.md. Every other form is made from that. */
#ifndef BL_REPORT_COVERAGE_H
#define BL_REPORT_COVERAGE_H

#include <jansson.h>

#include "board/board.h"

/* Of no run. NULL when memory runs out. */
json_t *bl_coverage_new(void);

/* Of one run, whose parts have been brought up to date. NULL likewise. */
json_t *bl_coverage_of(const struct bl_board *board);

/* Adds `more`, which may come from a file. The error has no place. */
bool bl_coverage_merge(json_t *total, const json_t *more, struct bl_error *error);

void bl_coverage_print(const json_t *coverage, FILE *to);

/* For the rows of the lists "rules", "limits", "ranges" and "fields". */
const char *bl_coverage_text(const json_t *row, const char *key);
size_t bl_coverage_count(const json_t *coverage, const char *type, const char *status);

struct bl_coverage_phrase {
    char text[160];
};
struct bl_coverage_phrase bl_coverage_limit(const json_t *row);  /* "at least 10 ns" */
struct bl_coverage_phrase bl_coverage_margin(const json_t *row); /* "-6 ns" */
struct bl_coverage_phrase bl_coverage_values(const json_t *row); /* "0-3, 7" */

#endif
