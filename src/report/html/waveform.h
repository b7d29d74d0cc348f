/* Draws a recording of pins, as a logic analyser shows it. */
#ifndef BL_REPORT_HTML_WAVEFORM_H
#define BL_REPORT_HTML_WAVEFORM_H

#include "kit/measure.h"
#include "report/html/page.h"
#include "report/waves/recording.h"

struct bl_waveform {
    const struct bl_part *part;
    const struct bl_wave_recording *recording;
    const struct bl_measure *breach; /* of a timing limit, or NULL */
    bl_time from;
    bl_time until;
};

/* One SVG element. False is an error. */
bool bl_page_waveform(const struct bl_page *page, const struct bl_waveform *waveform);

#endif
