/* What the sections of the page share. */
#ifndef BL_REPORT_HTML_PAGE_H
#define BL_REPORT_HTML_PAGE_H

#include "report/html/outline.h"

struct bl_page {
    const struct bl_report *report;
    struct bl_outline *outline;
    FILE *to;
    struct bl_error *error;
};

/*
 * The format is markup. Every %s is escaped, so that no user's text can become markup; the only
 * other conversions are %d, %zu and %%.
 */
void bl_page_print(const struct bl_page *page, const char *format, ...) BL_PRINTF(2, 3);

/* Our own sentences, in which `this` is code. They are escaped too. */
void bl_page_print_prose(const struct bl_page *page, const char *text);

/* A finding's message, with the `--set` that follows its advice, if there is one. */
void bl_page_print_advice(const struct bl_page *page, const struct bl_finding *finding);

struct bl_address {
    char text[200];
};

/* The id of a finding's card, the same from run to run; or of the section, if it has no card. */
struct bl_address bl_page_finding_address(const struct bl_page *page,
                                          const struct bl_finding *finding);

/* The frame of any page. The two words make its title; the end closes `main`. */
void bl_page_begin(const struct bl_page *page, const char *state, const char *name);
void bl_page_end(const struct bl_page *page);

/* Stands under the verdict. */
void bl_page_failures(const struct bl_page *page);

/* Under the diagram: the wires that each of its bundles stands for. */
void bl_page_bundles(const struct bl_page *page);

/* Says how many rows a long list leaves out, if any. */
void bl_page_print_rest(const struct bl_page *page, size_t rest, const char *what);

/* Each writes the inside of a section. False is an error. */
bool bl_page_diagram(const struct bl_page *page);
bool bl_page_pictures(const struct bl_page *page);
bool bl_page_eyes(const struct bl_page *page);
bool bl_page_findings(const struct bl_page *page);
bool bl_page_errors(const struct bl_page *page);
bool bl_page_switches(const struct bl_page *page);
bool bl_page_expectations(const struct bl_page *page);
bool bl_page_timeline(const struct bl_page *page);
bool bl_page_counters(const struct bl_page *page);
bool bl_page_coverage(const struct bl_page *page);

bool bl_page_has_coverage(const struct bl_page *page);
bool bl_page_has_errors(const struct bl_page *page);
bool bl_page_has_switches(const struct bl_page *page);

/* The waveforms in a card, if it has any. */
bool bl_page_finding_waves(const struct bl_page *page, const struct bl_finding *finding);
bool bl_page_error_waves(const struct bl_page *page, const struct bl_part *sink);

#endif
