/* A run as one web page, which loads nothing and runs no script. */
#ifndef BL_REPORT_HTML_HTML_H
#define BL_REPORT_HTML_HTML_H

#include "report/report.h"

/* The `timeline` of a simulation that is to have a page. */
enum { BL_HTML_TIMELINE = 10000 };

/* Between bl_board_load() and bl_board_start(): asks instruments to keep pictures. */
void bl_html_prepare(struct bl_board *board);

/* Write errors are left on the stream. */
bool bl_report_html(const struct bl_report *report, FILE *to, struct bl_error *error);

/* A page of merged coverage alone. Likewise. */
void bl_coverage_html(json_t *coverage, FILE *to);

#endif
