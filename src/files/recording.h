/* Streams the changes of recorded signals, from a VCD, a CSV or a sigrok session, in flat memory.
 */
#ifndef BL_FILES_RECORDING_H
#define BL_FILES_RECORDING_H

#include "base/array.h"
#include "base/units.h"

/* One signal may have several names: a simulator gives one for each scope that a net enters. */
struct bl_recorded_name {
    char *path;       /* with its scopes: "bench.dut.clk" */
    const char *leaf; /* the end of `path` */
    uint32_t depth;
    uint32_t signal;
    uint32_t lowest_bit;
};

enum { BL_WIDEST_CHANGE = 32, BL_WIDEST_RECORDED = 32768 };

/* One that is wider than a change gives none itself. Slices of it are further signals. */
struct bl_recorded_signal {
    uint32_t width;
    bool skipped;        /* the caller sets this to be spared its changes */
    uint32_t whole;      /* for a slice: the wide signal, */
    uint32_t shift;      /* and where in that it begins */
    uint32_t next_slice; /* a list that starts at the wide signal, and ends with 0 */
};

/* A bit that is in neither `value`, `unknown` nor `released` is low. */
struct bl_recorded_change {
    bl_time time;
    uint32_t signal;
    uint32_t value;
    uint32_t unknown;  /* x */
    uint32_t released; /* z */
};

enum { BL_RECORDING_SIGNAL_LIMIT = 100000 };

/* The rate for a file that counts samples, or has no times. Its `num` may be 0. */
struct bl_sampling {
    struct bl_ratio rate;
    bool is_stated; /* by the user; otherwise it serves only where the file has no unit at all */
};

struct bl_recording_format;

struct bl_recording {
    BL_ARRAY(struct bl_recorded_name) names;
    BL_ARRAY(struct bl_recorded_signal) signals;
    size_t name_bytes;
    size_t wide_names;
    size_t slice_count;   /* they are the last of the signals */
    bool names_repeat;    /* the same name twice is the same signal */
    const char *remark;   /* what a user should know of how the file is read, or NULL */
    bool gives_every_row; /* the caller sets this to get a CSV's unchanged values too */

    /* These hold for what has been read so far. */
    bl_time resolution;
    bool has_begun;
    bl_time first_time; /* never negative: a recording that starts before zero is moved up to it */
    bl_time last_time;
    uint64_t truncated_at; /* the line at which the file breaks off, or 0 */

    const struct bl_recording_format *format;
    void *reader;
};

/* The content decides the format. */
bool bl_recording_open(struct bl_recording *recording, const char *path,
                       struct bl_sampling sampling, struct bl_error *error);

/* Before any reading. Some bits of a wide signal become the last signal. */
bool bl_recording_add_slice(struct bl_recording *recording, uint32_t whole, uint32_t shift,
                            uint32_t width, struct bl_error *error);

/* Closes the file, and keeps the names and signals. */
void bl_recording_close_file(struct bl_recording *recording);

/* A zeroed one may be closed too. */
void bl_recording_close(struct bl_recording *recording);

/* Up to *count changes in order of time; a count of 0 is the end. A value may be repeated. */
bool bl_recording_read(struct bl_recording *recording, struct bl_recorded_change *changes,
                       size_t *count, struct bl_error *error);

/*
 * Cuts "[9:0]" or "[9..0]" off a name and gives its width and lowest bit; turns "data[3]" into
 * "data3". Gives 0 for a name with no range.
 */
uint32_t bl_cut_bit_range(char *name, uint32_t *lowest_bit);

/*
 * Whether the first `length` letters of `written` name this signal: by its whole path or by an end
 * of it, in any letter case and with any tool's separators. Quartus writes a level as
 * "entity:instance", and the entity may be left out.
 */
bool bl_recorded_name_matches(const struct bl_recorded_name *name, const char *written,
                              size_t length);

/* How many levels lie above it, counting those that a tool has written into the leaf. */
uint32_t bl_recorded_name_levels(const struct bl_recorded_name *name);

#endif
