/* A bench's life: open, run, close. */
#include "api/bench.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/cpu.h"
#include "base/wall.h"
#include "report/coverage.h"
#include "report/html/html.h"
#include "report/vcd/vcd.h"
#include "report/waves/scope.h"
#include "rules/return_loss.h"
#include "rules/sync_feedback.h"
#include "schematic/review.h"

enum { MOST_TRANSACTIONS = 1000000 };

const char *bl_version(void)
{
    return BL_VERSION_TEXT;
}

/* A caller built for another release has a shorter or a longer struct. */
static bool copy_options(const struct bl_bench_options *given, struct bl_bench_options *options,
                         struct bl_error *error)
{
    if (!given)
        return true;
    if (given->size < sizeof given->size)
        return bl_bad_input(error, "the options have no size; start from bl_bench_defaults()");
    for (size_t i = sizeof *options; i < given->size; i++) {
        if (((const uint8_t *)given)[i])
            return bl_bad_input(error, "an option is newer than this library, which is version %s",
                                bl_version());
    }
    memcpy(options, given, BL_MIN(given->size, sizeof *options));
    return true;
}

static bool check_options(const struct bl_bench_options *options, struct bl_error *error)
{
    const int64_t times[] = {options->duration_ps,
                             options->vcd_from_ps,
                             options->vcd_to_ps,
                             options->vcd_before_ps,
                             options->vcd_after_ps,
                             options->call_ps,
                             options->interrupt_ps,
                             options->limit_ps,
                             options->slice_ps == BL_SLICE_EDGE ? 0 : options->slice_ps};
    for (size_t i = 0; i < BL_COUNT(times); i++) {
        if (times[i] < 0 || times[i] > BL_TIME_LIMIT)
            return bl_bad_input(error, "a time in the options is not from 0 to 86400 s");
    }
    if (options->vcd_to_ps && options->vcd_to_ps <= options->vcd_from_ps)
        return bl_bad_input(error, "the VCD window ends at %s, which is not after its start",
                            bl_show_time(options->vcd_to_ps).text);
    enum bl_corner corner;
    if (options->corner && !bl_corner_named(options->corner, &corner))
        return bl_bad_input(error, "'%s' is not a corner; use min, typ or max", options->corner);
    return options->threads <= BL_MOST_THREADS ||
           bl_bad_input(error, "%u threads pass the limit of %d", options->threads,
                        BL_MOST_THREADS);
}

static bool pass_on_progress(void *context, bl_time now)
{
    struct bl_bench *bench = context;
    /* A script that runs beside firmware is not on the caller's thread. */
    if (bench->firmware.beside.script_has_turn)
        return true;
    if (bench->options.progress_ms > 0) {
        const double now_s = bl_wall_seconds();
        if (now_s < bench->progress_due_s)
            return true;
        bench->progress_due_s = now_s + bench->options.progress_ms / 1e3;
    }
    if (!bench->options.progress(bench->options.context, now, BL_MAX(now, bench->expected_end)))
        bench->report.interrupted = true;
    return !bench->report.interrupted;
}

static bool claim_output(struct bl_board *board, const char *flag, const char *path,
                         struct bl_error *error)
{
    if (*path ? bl_board_claim_file(board, path, true, flag, error)
              : bl_bad_input(error, "the file's name is empty"))
        return true;
    bl_error_prefix(error, "%s: ", flag);
    return false;
}

static bool keep_setting(struct bl_bench *bench, const char *text, struct bl_error *error)
{
    return text && (BL_PUSH(bench->report.settings, text) || bl_out_of_memory(error));
}

/* The page says how to repeat the run, and the caller's texts do not last until it is written. */
static bool keep_settings(struct bl_bench *bench, struct bl_error *error)
{
    const struct bl_bench_options *options = &bench->options;
    struct bl_store *store = &bench->board.store;
    for (const char *const *param = options->params; param && *param; param++) {
        if (!keep_setting(bench, bl_store_print(store, error, "--set %s", *param), error))
            return false;
    }
    for (size_t i = 0; i < bench->board.catalog.plugins.count; i++) {
        const char *path = bench->board.catalog.plugins.items[i].path;
        if (!keep_setting(bench, bl_store_print(store, error, "--plugin %s", path), error))
            return false;
    }
    if (options->script &&
        !keep_setting(bench, bl_store_print(store, error, "--script %s", options->script), error))
        return false;
    return !options->seed ||
           keep_setting(bench, bl_store_print(store, error, "--seed %" PRIu64, options->seed),
                        error);
}

static bool open_html(struct bl_bench *bench, struct bl_error *error)
{
    bl_html_prepare(&bench->board);
    bench->report.scope = bl_scope_attach(&bench->board, error);
    return bench->report.scope && keep_settings(bench, error) &&
           claim_output(&bench->board, "--html", bench->options.html, error) &&
           bl_output_open(&bench->html, bench->options.html, error);
}

/* Before the run, so that a bad path does not waste it. */
static bool open_outputs(struct bl_bench *bench, bool is_for_program, struct bl_error *error)
{
    const struct bl_bench_options *options = &bench->options;
    const struct bl_vcd_request vcd = {
        options->vcd,           options->vcd_signals,  options->vcd_from_ps,
        options->vcd_to_ps,     options->vcd_sigrok,   options->vcd_trigger,
        options->vcd_before_ps, options->vcd_after_ps, is_for_program};
    if (options->vcd && !(claim_output(&bench->board, "--vcd", options->vcd, error) &&
                          bl_vcd_attach(&bench->board, &vcd, error)))
        return false;
    if (options->html && !open_html(bench, error))
        return false;
    return !options->junit || (claim_output(&bench->board, "--junit", options->junit, error) &&
                               bl_output_open(&bench->junit, options->junit, error));
}

static bool set_up(struct bl_bench *bench, const struct bl_bench_origin *origin,
                   struct bl_error *error)
{
    const struct bl_bench_options *options = &bench->options;
    enum bl_corner corner = BL_CORNER_TYP;
    if (options->corner)
        bl_corner_named(options->corner, &corner);
    const struct bl_board_request request = {
        .path = origin->path,
        .text = origin->text ? origin->text : options->text,
        .script = options->script,
        .settings = options->params,
        .plugins = options->plugins,
        .own_parts = options->own_parts,
        .files = origin->files,
        .sim = {.seed = options->seed,
                .slice = BL_MAX(options->slice_ps, 0),
                .edge_by_edge = options->slice_ps == BL_SLICE_EDGE,
                .threads = options->threads,
                .corner = corner,
                .keeps_coverage = options->coverage,
                .keeps_measures = options->html || options->coverage,
                .timeline = options->transactions || options->vcd_trigger ? MOST_TRANSACTIONS
                            : options->html                               ? BL_HTML_TIMELINE
                                                                          : 0},
    };
    bench->opened_s = bl_wall_seconds();
    bench->opened_processor_s = bl_processor_seconds();
    bench->judged_at = -1;
    bl_nulls_start(&bench->nulls);
    bench->report = (struct bl_report){.board = &bench->board,
                                       .check_only = options->check_only,
                                       .lists_transactions = options->transactions};
    if (!bl_board_load(&bench->board, &request, error) ||
        (origin->prepare && !origin->prepare(origin->context, &bench->board, error)) ||
        !(options->check_only || open_outputs(bench, origin->is_for_program, error)) ||
        !bl_board_start(&bench->board, error) ||
        !bl_review_board(&bench->board, options->check_only, error) ||
        !bl_review_start(bench, error))
        return false;
    const bl_time limit = options->duration_ps;
    bench->expected_end = limit ? limit : bl_script_least_time(&bench->board);
    bl_sim_set_limit(bench->board.sim, limit ? limit : BL_TIME_LIMIT);
    if (options->progress)
        bl_sim_on_progress(bench->board.sim, pass_on_progress, bench);
    return true;
}

void bl_bench_free(struct bl_bench *bench)
{
    bl_output_discard(&bench->junit);
    bl_output_discard(&bench->html);
    bl_program_free(bench);
    bl_firmware_free(bench);
    free(bench->review.told.items);
    free(bench->json);
    bl_report_free(&bench->report);
    bl_board_free(&bench->board);
    free(bench);
}

struct bl_bench *bl_bench_open_from(const struct bl_bench_origin *origin,
                                    const struct bl_bench_options *options, struct bl_error *error)
{
    struct bl_bench *bench = calloc(1, sizeof *bench);
    if (!bench) {
        bl_out_of_memory(error);
        return NULL;
    }
    struct bl_error cause = {BL_OK};
    if (bl_cpu_check_environment(&cause) && copy_options(options, &bench->options, &cause) &&
        check_options(&bench->options, &cause) && set_up(bench, origin, &cause))
        return bench;
    *error = cause;
    bl_bench_free(bench);
    return NULL;
}

struct bl_bench *bl_bench_open(const char *path, const struct bl_bench_options *options,
                               struct bl_error *error)
{
    struct bl_bench *bench =
        bl_bench_open_from(&(struct bl_bench_origin){path, .is_for_program = true}, options, error);
    if (!bench)
        bl_null_given(NULL, error);
    return bench;
}

bool bl_bench_is_sound(struct bl_bench *bench, struct bl_error *error)
{
    bl_nulls_check(bench);
    if (bench->failure.status != BL_OK)
        *error = bench->failure;
    return bench->failure.status == BL_OK;
}

void bl_bench_fail(struct bl_bench *bench, const struct bl_error *cause)
{
    struct bl_error earlier;
    if (bl_bench_is_sound(bench, &earlier))
        bench->failure = *cause;
}

bool bl_bench_judge(struct bl_bench *bench, struct bl_error *error)
{
    if (!bl_report_judge(&bench->report, error))
        return false;
    if (!bench->options.coverage)
        return true;
    json_decref(bench->report.coverage);
    bench->report.coverage = bl_coverage_of(&bench->board);
    return bench->report.coverage || bl_out_of_memory(error);
}

/* Gives the verdict, or the first failure. */
static enum bl_status end(struct bl_bench *bench, bool commit, struct bl_error *error)
{
    struct bl_sim *sim = bench->board.sim;
    struct bl_error cause = {BL_OK};
    if (!bench->has_ended && bench->firmware.interrupts.in_handler &&
        !bl_interrupts_abandon(bench, &cause))
        bl_bench_fail(bench, &cause);
    if (!bench->has_ended)
        bl_program_finish(bench);
    if (bench->firmware.beside.steps) {
        if (!bl_bench_is_sound(bench, error))
            bl_sim_stop(sim);
        bl_beside_finish(bench);
        commit |= bl_sim_now(sim) > 0;
    }
    if (!bench->has_ended && bl_bench_is_sound(bench, error)) {
        if (commit && bl_sim_now(sim) > 0)
            bl_links_finish(&bench->board.links);
        if (commit) {
            bl_check_sync_feedback(sim);
            bl_levels_finish(&bench->board.levels, sim);
            bl_check_return_loss(sim);
        }
        if (!(bl_firmware_judge_ending(bench, &cause) &&
              (!commit ||
               (bench->end_is_a_trial ? bl_sim_try_finish : bl_sim_finish)(sim, &cause)) &&
              bl_bench_judge(bench, &cause)))
            bench->failure = cause;
        bench->report.wall_s = bl_wall_seconds() - bench->opened_s;
        bench->report.processor_s = bl_processor_seconds() - bench->opened_processor_s;
    }
    bench->has_ended = true;
    bl_sim_end_quick_calls(bench->board.sim);
    bench->board.acts.are_kept = false;
    bl_review_findings(bench);
    if (!bl_bench_is_sound(bench, error))
        return error->status;
    return bench->report.ok ? BL_OK : BL_FAILED;
}

enum bl_status bl_bench_end(struct bl_bench *bench, struct bl_error *error)
{
    if (!bench)
        return bl_null_bench_used(error);
    return end(bench, bl_sim_now(bench->board.sim) > 0, error);
}

static bool run_script(struct bl_bench *bench, bl_time until)
{
    struct bl_error cause = {BL_OK};
    bench->report.first_step = 0;
    if (bench->firmware.interrupts.in_steps)
        bl_bad_input(&cause, "a handler called bl_bench_run() while a script step was running; "
                             "set a flag in the handler, and run the script from outside it");
    else if (bl_interrupts_run_steps(bench, 0, bench->board.script_length, until, &cause))
        return true;
    bl_bench_fail(bench, &cause);
    return false;
}

bool bl_bench_run_script(struct bl_bench *bench)
{
    return run_script(bench, 0);
}

enum bl_status bl_bench_run(struct bl_bench *bench, struct bl_error *error)
{
    if (!bench)
        return bl_null_bench_used(error);
    const bool runs =
        !bench->has_ended && !bench->options.check_only && bl_bench_is_sound(bench, error);
    if (runs && !bench->firmware.beside.steps)
        run_script(bench, bench->options.duration_ps);
    return end(bench, runs, error);
}

static bool write_reports(struct bl_bench *bench, struct bl_error *error)
{
    const struct bl_bench_options *options = &bench->options;
    if (options->summary)
        bl_report_summary(&bench->report, options->summary);
    if (options->json && !bl_report_json(&bench->report, options->json, error))
        return false;
    if (bench->html.stream && !(bl_report_html(&bench->report, bench->html.stream, error) &&
                                bl_output_commit(&bench->html, error)))
        return false;
    if (!bench->junit.stream)
        return true;
    bl_report_junit(&bench->report, bench->junit.stream);
    return bl_output_commit(&bench->junit, error);
}

enum bl_status bl_bench_end_and_report(struct bl_bench *bench, struct bl_error *error)
{
    enum bl_status status = bl_bench_end(bench, error);
    if (status <= BL_FAILED && !bench->has_reported && !write_reports(bench, error)) {
        bench->failure = *error;
        status = error->status;
    }
    bench->has_reported = true;
    return status;
}

enum bl_status bl_bench_close(struct bl_bench *bench, struct bl_error *error)
{
    if (!bench)
        return bl_null_bench_used(error);
    const enum bl_status status = bl_bench_end_and_report(bench, error);
    /* The call that a handler has interrupted still needs the bench. */
    if (!bench->firmware.interrupts.in_handler)
        bl_bench_free(bench);
    return status;
}
