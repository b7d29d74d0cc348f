/* Why a run was slower than the hardware would be, and what to change. */
#ifndef BL_REPORT_SLOWNESS_H
#define BL_REPORT_SLOWNESS_H

#include "report/report.h"

/* Whole sentences; blank if the run was fast, or too short to tell. */
void bl_explain_slowness(const struct bl_report *report, char *text, size_t size);

#endif
