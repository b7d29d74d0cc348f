/* Saves a bench and takes it back: its simulation, the steps that it has run, and its firmware. */
#include "engine/snapshot.h"

#include <stdlib.h>

#include "api/bench.h"

struct bl_snapshot {
    /* Together they name the bench, even if a later one has its address. */
    const struct bl_bench *bench;
    double opened_s;

    struct bl_sim_snapshot *sim;
    struct bl_saved_state state; /* of all that is above the simulation */
};

/* Handlers run in the order in which they were first set, so the list itself is restored. */
static void copy_handlers(struct bl_interrupts *interrupts, struct bl_copier *copier)
{
    for (struct bl_gpio *gpio = interrupts->listed, *next; gpio && !copier->saving; gpio = next) {
        next = gpio->next_listed;
        if (gpio->handle)
            bl_edge_watch_stop(&gpio->watch);
        *gpio = (struct bl_gpio){.bench = gpio->bench,
                                 .part = gpio->part,
                                 .handle = gpio->handle,
                                 .width = gpio->width,
                                 .quick = gpio->quick};
    }
    BL_COPY(copier, interrupts->on);
    BL_COPY(copier, interrupts->are_masked);
    /* It rested on forecasts, which a restore drops. A look too many does no harm. */
    interrupts->due = 0;
    BL_COPY(copier, interrupts->listed);
    for (struct bl_gpio *gpio = interrupts->listed; gpio; gpio = gpio->next_listed) {
        BL_COPY(copier, *gpio);
        if (copier->saving || !gpio->edges || !gpio->handle)
            continue;
        const struct bl_edge_watch saved = gpio->watch;
        bl_edge_watch_start(&gpio->watch, gpio->handle, saved.wants_rises, saved.wants_falls);
        gpio->watch.scanned = saved.scanned;
        gpio->watch.edge = saved.edge;
    }
}

static void copy_bench(struct bl_bench *bench, struct bl_copier *copier)
{
    BL_COPY_ITEMS(copier, bench->board.steps);
    BL_COPY_ITEMS(copier, bench->board.pins);
    bl_acts_copy_state(&bench->board.acts, copier);
    BL_COPY(copier, bench->review.due);
    BL_COPY(copier, bench->review.seen);
    BL_COPY_ITEMS(copier, bench->review.told);
    BL_COPY(copier, bench->firmware.watchdog.has_ended_firmware);
    bl_links_copy_state(&bench->board.links, copier);
    bl_levels_copy_state(&bench->board.levels, copier);
    BL_COPY(copier, bench->report.first_step);
    BL_COPY(copier, bench->report.interrupted);
    BL_COPY(copier, bench->failure);
    BL_COPY(copier, bench->has_ended);
    BL_COPY(copier, bench->end_is_a_trial);
    BL_COPY(copier, bench->expected_end);
    BL_COPY(copier, bench->firmware.in_charge);
    BL_COPY(copier, bench->firmware.limit);
    copy_handlers(&bench->firmware.interrupts, copier);
}

static bool is_between_steps(const struct bl_bench *bench, bool restores, struct bl_error *error)
{
    if ((bench->has_ended && !(restores && bench->end_is_a_trial)) || bench->options.check_only)
        return bl_bad_input(error, "this bench has ended, or was opened only to be checked");
    if (bench->options.script_beside && bench->board.script_length)
        return bl_bad_input(error, "a script that runs beside firmware cannot go back, so this "
                                   "bench has no snapshots; give its steps to bl_bench_step()");
    if (bench->program)
        return bl_bad_input(error, "a Linux program cannot go back, so this bench has no "
                                   "snapshots; give each test a bench of its own");
    if (bench->firmware.interrupts.in_handler)
        return bl_bad_input(error, "an edge handler cannot save or restore the bench, since it has "
                                   "interrupted another call; do so after that call returns");
    return true;
}

static bool save(struct bl_bench *bench, struct bl_snapshot *snapshot, struct bl_error *error)
{
    *snapshot = (struct bl_snapshot){bench, bench->opened_s};
    if (!is_between_steps(bench, false, error))
        return false;
    snapshot->sim = bl_sim_save(bench->board.sim, error);
    if (!snapshot->sim)
        return false;
    struct bl_copier copier = bl_copier_to_save(&snapshot->state, true, error);
    copy_bench(bench, &copier);
    return !copier.failed;
}

struct bl_snapshot *bl_bench_save(struct bl_bench *bench, struct bl_error *error)
{
    if (!bench) {
        bl_null_bench_used(error);
        return NULL;
    }
    struct bl_snapshot *snapshot = malloc(sizeof *snapshot);
    if (snapshot ? save(bench, snapshot, error) : bl_out_of_memory(error))
        return snapshot;
    bl_snapshot_free(snapshot);
    return NULL;
}

static bool may_restore(const struct bl_bench *bench, const struct bl_snapshot *snapshot,
                        struct bl_error *error)
{
    if (!snapshot)
        return bl_bad_input(error, "the snapshot is NULL; check what bl_bench_save() gave");
    if (snapshot->bench != bench || snapshot->opened_s != bench->opened_s)
        return bl_bad_input(error, "the snapshot is of another bench; restore it to that one");
    return is_between_steps(bench, true, error);
}

enum bl_status bl_bench_restore(struct bl_bench *bench, struct bl_snapshot *snapshot,
                                struct bl_error *error)
{
    if (!bench)
        return bl_null_bench_used(error);
    if (!may_restore(bench, snapshot, error) ||
        !bl_sim_restore(bench->board.sim, snapshot->sim, error))
        return error->status;
    struct bl_copier copier = bl_copier_to_restore(&snapshot->state, true, error);
    copy_bench(bench, &copier);
    bench->judged_at = -1;
    if (!copier.failed)
        return BL_OK;
    bl_bench_fail(bench, error);
    return error->status;
}

enum bl_status bl_bench_try_end(struct bl_bench *bench, struct bl_error *error)
{
    if (!bench)
        return bl_null_bench_used(error);
    if (!is_between_steps(bench, true, error))
        return error->status;
    bench->end_is_a_trial = true;
    return bl_bench_end(bench, error);
}

void bl_snapshot_free(struct bl_snapshot *snapshot)
{
    if (!snapshot)
        return;
    bl_sim_snapshot_free(snapshot->sim);
    bl_saved_state_free(&snapshot->state);
    free(snapshot);
}
