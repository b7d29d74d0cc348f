/* A run's events and findings as one list, with causes before their effects. */
#ifndef BL_REPORT_HTML_ENTRIES_H
#define BL_REPORT_HTML_ENTRIES_H

#include "report/html/page.h"

/* What happens at one time is listed in this order. */
enum bl_entry_kind {
    BL_ENTRY_FAULT,
    BL_ENTRY_HOST,
    BL_ENTRY_SWITCH,
    BL_ENTRY_LOCK,
    BL_ENTRY_NOTE,
    BL_ENTRY_FINDING,
    BL_ENTRY_KINDS
};

struct bl_entry {
    bl_time time;
    enum bl_entry_kind kind;
    const char *part;
    const char *text;
    const struct bl_block *block;
    const struct bl_finding *finding; /* or NULL */
    size_t order;                     /* in which it was added */
    bool is_loss;                     /* of lock */
    bool is_idle;                     /* a host access that changed nothing */
    /*
     * How long before it its cause came, or -1. A part names a cause by ending its text with
     * ", 1.8 us after WHAT" or ", by WHAT". The end of a fault names its start in the same way.
     */
    bl_time delay;
    const struct bl_entry *cause; /* of a switch, or NULL */
    size_t effects;               /* switches that this caused */
};

struct bl_entries {
    struct bl_entry *items; /* free() ends them */
    size_t count;
};

bool bl_list_entries(const struct bl_page *page, struct bl_entries *entries);

/* Whether `later` says that what `loss` lost, such as one receiver of a chip, is locked again. */
bool bl_entry_regains(const struct bl_entry *loss, const struct bl_entry *later);

#endif
