/*
 * libbitlane: open a board file as a bench, run it, read the results, and close it for the verdict.
 *
 * Benches share nothing, so a process may have many, each used by one thread at a time. A function
 * that takes an error fills it in when it fails; the error may not be NULL. Times are picoseconds.
 *
 * A NULL that the library gave in place of a bench or a handle may be passed to any function. That
 * call does nothing, and bl_bench_close() gives the error that first caused a NULL.
 */
#ifndef BITLANE_BITLANE_H
#define BITLANE_BITLANE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "bitlane/error.h"

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define BL_API __attribute__((visibility("default")))
#else
#define BL_API
#endif

struct bl_bench;
struct bl_finding;
struct bl_plugin;
struct bl_snapshot;

/* For `slice_ps`: the slow reference mode, which takes one edge at a time. */
#define BL_SLICE_EDGE (-1)

#define BL_MOST_THREADS 256

/*
 * Start from bl_bench_defaults(). Zero or NULL is every field's default, and later releases only
 * add fields at the end. Texts are copied; streams and the context must last until the close.
 */
struct bl_bench_options {
    size_t size;               /* of this struct, as the caller was compiled */
    const char *const *params; /* "NAME=VALUE", ending with NULL */
    const char *script;        /* a file whose script replaces the board's */
    int64_t duration_ps;       /* when the run ends, in place of the end of the script */
    uint64_t seed;
    int64_t slice_ps; /* no result depends on this or on `threads` */
    uint32_t threads;
    bool check_only; /* judge the board as loaded: run nothing and write no file */

    /* Reports, written by bl_bench_close(). */
    FILE *summary;
    FILE *json;
    const char *junit;

    const char *vcd;
    const char *const *vcd_signals; /* "PART.PIN" or a pattern such as "ser.*", ending with NULL */
    int64_t vcd_from_ps;
    int64_t vcd_to_ps;
    bool vcd_sigrok; /* single bits in steps of 1 ns, as sigrok and PulseView need */

    /* Called many times a second; `end_ps` is an estimate. Returning false interrupts the run. */
    bool (*progress)(void *context, int64_t now_ps, int64_t end_ps);
    void *context;

    bool transactions; /* list every host-port transaction in the summary and the JSON */

    /* For firmware; see bitlane/firmware.h. */
    int64_t call_ps;      /* that each call takes: 20 ns */
    int64_t interrupt_ps; /* the latency from an edge to its handler: 1 us */
    int64_t limit_ps;     /* at which it has hung: 2 s, or none with `duration_ps` */

    const char *html; /* a report as one web page, written by bl_bench_close() */

    /* Files of part types (bitlane/part.h), ending with NULL. BITLANE_PLUGINS names more. */
    const char *const *plugins;
    /* Types in this program: `&bl_plugin`, from its BL_PLUGIN(). It must last until the close. */
    const struct bl_plugin *own_parts;

    const char *corner; /* "min", "typ" or "max", for chips that do not have the option */

    /* In place of a window: "error", "finding", a finding's id, a time or a condition. */
    const char *vcd_trigger;
    int64_t vcd_before_ps; /* 2 us */
    int64_t vcd_after_ps;  /* likewise */

    const char *text; /* the board itself, which the path then only names */
    /* Called with `context` once for each new finding, as an edge handler is. */
    void (*on_finding)(void *context, const struct bl_finding *finding);
    int32_t progress_ms; /* the least wall time between two calls of `progress` */
    /* Wall time with no call after which firmware has hung: 5 s. Negative for never. */
    int32_t stall_ms;
    bool script_beside;  /* the board's script runs while firmware does */
    bool forgives_steps; /* a step that is refused fails only its own call, in any board format */
    bool coverage;       /* say in the summary, the JSON and the page what the run checked */
};

static inline struct bl_bench_options bl_bench_defaults(void)
{
    struct bl_bench_options options;
    memset(&options, 0, sizeof options);
    options.size = sizeof options;
    return options;
}

/* All that one part raised under one id. Later releases only add fields at the end. */
struct bl_finding {
    const char *id;
    const char *part;
    const char *message;   /* of the earliest case */
    const char *reference; /* the datasheet and the place in it */
    const char *basis;     /* "documented", "inferred" or "assumed" */
    int64_t time_ps;
    uint64_t count;
    bool is_error; /* otherwise a warning */
    bool is_allowed;
    const char *file; /* of the program's call that led to the earliest case, or NULL */
    uint32_t line;
};

/* Such as "1.2.0". */
BL_API const char *bl_version(void);

/* Loads and checks the whole board. `options` may be NULL. Gives NULL on failure. */
BL_API struct bl_bench *bl_bench_open(const char *path, const struct bl_bench_options *options,
                                      struct bl_error *error);

/*
 * Runs the script, ends the simulation and commits the board's output files. Gives the verdict,
 * BL_OK or BL_FAILED, or the status of an error. A second call only gives the same again.
 */
BL_API enum bl_status bl_bench_run(struct bl_bench *bench, struct bl_error *error);

/* A counter by its name in a script, such as "monitor.frames". One with no value yet is NAN. */
BL_API enum bl_status bl_bench_counter(struct bl_bench *bench, const char *name, double *value,
                                       struct bl_error *error);

/*
 * Finding number `index` so far, in order of time, or NULL past the last. It lasts until time
 * moves or the bench closes.
 */
BL_API const struct bl_finding *bl_bench_finding(struct bl_bench *bench, size_t index);

/*
 * Reads a register without touching the bus or moving time. With no `name`, `index` is its address.
 * Otherwise that names a register or a field, and `index` is the port or channel, if it has them.
 */
BL_API enum bl_status bl_bench_peek(struct bl_bench *bench, const char *part, const char *name,
                                    uint32_t index, uint32_t *value, struct bl_error *error);

/* The JSON report as things stand, which lasts until the next such call. NULL on failure. */
BL_API const char *bl_bench_report(struct bl_bench *bench, struct bl_error *error);

/*
 * Saves the whole bench in memory, and takes no simulated time. Gives NULL if something on the
 * board cannot go back, such as a pipe; the error names it, and the bench goes on unharmed.
 */
BL_API struct bl_snapshot *bl_bench_save(struct bl_bench *bench, struct bl_error *error);

/*
 * Takes the bench, and its output files, to where they were at the save. Its snapshots may be
 * restored any number of times and in any order, until it has ended.
 */
BL_API enum bl_status bl_bench_restore(struct bl_bench *bench, struct bl_snapshot *snapshot,
                                       struct bl_error *error);

/* Before or after the bench's close. It takes NULL too. */
BL_API void bl_snapshot_free(struct bl_snapshot *snapshot);

/* The first half of the close: ends the run and gives the verdict. Results can still be read. */
BL_API enum bl_status bl_bench_end(struct bl_bench *bench, struct bl_error *error);

/*
 * The same verdict, but it writes no output file, so that bl_bench_restore() can undo it. Call it
 * where a snapshot could be saved.
 */
BL_API enum bl_status bl_bench_try_end(struct bl_bench *bench, struct bl_error *error);

/*
 * Adds up the coverage in JSON reports, which are texts in a list that ends with NULL. It prints
 * the sum to each stream that is not NULL, as `bitlane coverage` does.
 */
BL_API enum bl_status bl_merge_coverage(const char *const *reports, FILE *summary, FILE *json,
                                        struct bl_error *error);

/*
 * Writes the reports, frees the bench, and gives what bl_bench_run() gives. A bench that never ran
 * leaves the board's output files alone, and its expectations fail as unreached. Called from an
 * edge handler, it does all but free the bench, which a later call outside the handler does.
 */
BL_API enum bl_status bl_bench_close(struct bl_bench *bench, struct bl_error *error);

#ifdef __cplusplus
}
#endif

#endif
