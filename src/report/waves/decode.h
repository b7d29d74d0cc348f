/* Reads 8B/10B characters or SDI timing references from a recorded pin, whichever it carries. */
#ifndef BL_REPORT_WAVES_DECODE_H
#define BL_REPORT_WAVES_DECODE_H

#include "report/waves/recording.h"

struct bl_wave_label {
    bl_time from;
    bl_time until;
    bool is_wrong;
    char text[31];
};

/* In order of time. Zero it, and free `list.items`. */
struct bl_wave_labels {
    BL_ARRAY(struct bl_wave_label) list;
};

/* It finds none on a pin that carries neither. False when memory runs out. */
bool bl_wave_decode(const struct bl_wave_trace *trace, struct bl_wave_labels *labels);

#endif
