/* What the rows above a logic analyser's table say about it. */
#ifndef BL_FILES_LOGIC_TITLES_H
#define BL_FILES_LOGIC_TITLES_H

#include "base/units.h"
#include "files/csv.h"

/* Each is 0 where the titles do not say. */
struct bl_stated_column {
    int32_t radix;
    uint32_t width;
};

struct bl_stated_column bl_logic_titles_column(const struct bl_csv *csv, size_t field);

/* False, with `rate` untouched, if they give none. */
bool bl_logic_titles_rate(const struct bl_csv *csv, struct bl_ratio *rate);

bool bl_logic_titles_are_signaltap(const struct bl_csv *csv);

#endif
