/* An oscilloscope's trace of a serial line, held whole so that its eye can be measured. */
#ifndef BL_FILES_SCOPE_CAPTURE_H
#define BL_FILES_SCOPE_CAPTURE_H

#include "base/array.h"
#include "base/error.h"
#include "base/ratio.h"

enum { BL_CAPTURE_SAMPLE_LIMIT = 1 << 24, BL_CAPTURE_BIT_LIMIT = 1 << 22 };

struct bl_scope_sample {
    double seconds;
    double volts;
};

struct bl_scope_edge {
    int64_t bit;   /* that it begins, counted from the start of the trace */
    size_t sample; /* the first that is clearly at the new level */
    bool rises;
};

struct bl_scope_capture {
    BL_ARRAY(struct bl_scope_sample) samples;
    BL_ARRAY(struct bl_scope_edge) edges; /* at least 32 */
    double middle;                        /* volts, between the mean high and the mean low */
};

/*
 * Fills in a zeroed capture, which needs bl_scope_capture_free() even after a failure. The file is
 * read as by bl_scope_trace_open().
 */
bool bl_scope_capture_read(struct bl_scope_capture *capture, const char *path, const char *column,
                           struct bl_ratio rate, struct bl_error *error);
void bl_scope_capture_free(struct bl_scope_capture *capture);

#endif
