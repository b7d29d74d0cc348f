#include "files/logic_titles.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

static int32_t radix_named(const char *name)
{
    return strcasestr(name, "HEX")   ? 16
           : strcasestr(name, "BIN") ? 2
           : strcasestr(name, "OCT") ? 8
                                     : 10;
}

/* SignalTap lists a bus as "d[1..0] =, d[1], d[0], hex". */
static bool is_group_of(const struct bl_csv_row *row, const char *heading)
{
    const size_t length = strlen(heading);
    if (row->fields.count < 3 || strncasecmp(row->fields.items[0], heading, length) != 0)
        return false;
    const char *rest = row->fields.items[0] + length;
    return strcmp(rest + strspn(rest, " "), "=") == 0;
}

/* The radix follows the members. It is last, unless somebody has added a column of remarks. */
static struct bl_stated_column read_group(const struct bl_csv_row *row)
{
    size_t at = row->fields.count - 1;
    for (size_t i = 2; i < row->fields.count; i++) {
        const char *field = row->fields.items[i];
        if (!strpbrk(field, "[|") && (radix_named(field) != 10 || strcasestr(field, "dec")))
            at = i;
    }
    return (struct bl_stated_column){radix_named(row->fields.items[at]), (uint32_t)at - 1};
}

struct bl_stated_column bl_logic_titles_column(const struct bl_csv *csv, size_t field)
{
    const struct bl_csv_row *radices = bl_csv_title(csv, "Radix");
    if (radices && field < radices->fields.count)
        return (struct bl_stated_column){radix_named(radices->fields.items[field])};
    for (const struct bl_csv_row *row = csv->titles.items; row < csv->names; row++)
        if (is_group_of(row, csv->names->fields.items[field]))
            return read_group(row);
    return (struct bl_stated_column){0};
}

bool bl_logic_titles_rate(const struct bl_csv *csv, struct bl_ratio *rate)
{
    /* The first two are sigrok's. Others write the third, and beside true times it adds nothing. */
    static const struct {
        const char *start;
        const char *unit;
    } forms[] = {{"Samplerate: ", ""}, {"META samplerate: ", "Hz"}, {"Sample rate: ", ""}};
    for (size_t i = 0; i < BL_COUNT(forms) - (csv->time_unit != 0); i++) {
        const struct bl_csv_row *row = bl_csv_title(csv, forms[i].start);
        if (!row)
            continue;
        char text[64];
        snprintf(text, sizeof text, "%s%s", strchr(row->fields.items[0], ':') + 2, forms[i].unit);
        struct bl_ratio stated;
        struct bl_error ignored;
        if (!bl_parse_rate(text, &stated, &ignored))
            return false;
        *rate = stated;
        return true;
    }
    return false;
}

bool bl_logic_titles_are_signaltap(const struct bl_csv *csv)
{
    return strncasecmp(csv->names->fields.items[0], "time unit", strlen("time unit")) == 0;
}
