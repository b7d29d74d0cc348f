/* The inside of a bench, for the files that implement the public API. */
#ifndef BL_API_BENCH_H
#define BL_API_BENCH_H

#include "api/callers.h"
#include "api/firmware.h"
#include "api/nulls.h"
#include "api/program.h"
#include "engine/quick.h"
#include "files/output.h"
#include "report/report.h"

struct bl_bench {
    struct bl_bench_options options; /* its texts are the caller's, and last only for the open */
    struct bl_board board;
    struct bl_report report;
    struct bl_firmware firmware;
    struct bl_program *program; /* of bl_bench_start_program(), or NULL */
    struct bl_nulls nulls;
    struct bl_review review;
    char *json; /* that bl_bench_report() last gave */
    struct bl_output junit;
    struct bl_output html;
    struct bl_error failure; /* the first, which every later call gives again */
    double opened_s;
    double opened_processor_s;
    double progress_due_s;
    bl_time expected_end;
    bl_time judged_at; /* the time that the report's lists stand for, or -1 */
    bool has_ended;
    bool end_is_a_trial; /* so a restore may undo it */
    bool has_reported;   /* a handler has closed it, which could not free it */
};

/* Makes this the error that the close gives, unless there is an earlier one. */
void bl_bench_fail(struct bl_bench *bench, const struct bl_error *cause);

/* True while the close has no error to give; otherwise it hands that error on. */
bool bl_bench_is_sound(struct bl_bench *bench, struct bl_error *error);

/* Brings the report up to date, with its coverage. */
bool bl_bench_judge(struct bl_bench *bench, struct bl_error *error);

/* All of bl_bench_close() but freeing the bench. */
enum bl_status bl_bench_end_and_report(struct bl_bench *bench, struct bl_error *error);

/* Runs the script and leaves the simulation going. False after an error, which the close gives. */
bool bl_bench_run_script(struct bl_bench *bench);

/* For the bridges and sweeps that build on a bench. */
struct bl_bench_origin {
    const char *path;
    const char *text; /* see struct bl_board_request */
    /* Once the board is loaded, and before it starts. It may be NULL. */
    bool (*prepare)(void *context, struct bl_board *board, struct bl_error *error);
    void *context;
    struct bl_file_hook files;
    bool is_for_program; /* which may drive pins that the board does not name */
};

struct bl_bench *bl_bench_open_from(const struct bl_bench_origin *origin,
                                    const struct bl_bench_options *options, struct bl_error *error);

/* Writes no report. */
void bl_bench_free(struct bl_bench *bench);

/* Most of firmware's calls need no more than this. False if this one does, and nothing was done. */
static inline bool bl_firmware_only_moves_time(struct bl_bench *bench, bl_time duration)
{
    struct bl_sim *sim = bench->board.sim;
    if (!bench->firmware.in_charge || bench->has_ended || bench->firmware.interrupts.on ||
        !bl_sim_wait_within_slice(sim, duration))
        return false;
    if (!bench->review.is_wanted)
        bl_sim_allow_quick_waits(sim);
    return true;
}

/* Passes time, running handlers on the way. When time stops it may not return. */
static inline void bl_firmware_wait(struct bl_bench *bench, bl_time duration)
{
    if (!bl_quick_wait(bench->board.sim, duration) && !bl_firmware_only_moves_time(bench, duration))
        bl_firmware_wait_in_full(bench, duration);
}

/* The same at the end of a call that has acted on the board, and so may have caused a finding. */
static inline void bl_firmware_finish_act(struct bl_bench *bench, bl_time duration)
{
    if (!bench->review.is_wanted) {
        bl_firmware_wait(bench, duration);
        return;
    }
    bench->review.due = 0;
    bl_firmware_wait_in_full(bench, duration);
}

#endif
