#include "api/callers.h"

#include <signal.h>
#include <stdlib.h>

#include "api/bench.h"

#define REVIEW_INTERVAL (100 * BL_US)

_Thread_local struct bl_caller_mark bl_thread_mark;

void bl_called_from(const char *file, uint32_t line)
{
    bl_thread_mark = (struct bl_caller_mark){{file, line}};
}

struct bl_caller_mark *bl_caller_mark(void)
{
    return &bl_thread_mark;
}

bool bl_review_start(struct bl_bench *bench, struct bl_error *error)
{
    struct bl_review *review = &bench->review;
    const char *wanted = getenv("BITLANE_BREAK");
    if (wanted && *wanted &&
        !(review->break_on = bl_store_print(&bench->board.store, error, "%s", wanted)))
        return false;
    review->is_wanted = review->break_on || bench->options.on_finding;
    return true;
}

static bool is_news(struct bl_review *review, const struct bl_finding *finding)
{
    for (size_t i = 0; i < review->told.count; i++) {
        const struct bl_told_finding *told = &review->told.items[i];
        if (told->part == finding->part && strcmp(told->id, finding->id) == 0)
            return false;
    }
    return BL_PUSH(review->told, (struct bl_told_finding){finding->id, finding->part});
}

static bool breaks_on(const char *wanted, const struct bl_finding *finding)
{
    return wanted && (strcmp(wanted, "any") == 0 || strcmp(wanted, finding->id) == 0 ||
                      (strcmp(wanted, "error") == 0 && bl_finding_fails(finding)));
}

struct telling {
    struct bl_bench *bench;
    struct bl_finding finding;
};

static void tell(void *context)
{
    const struct telling *telling = context;
    const struct bl_bench_options *options = &telling->bench->options;
    const struct bl_finding *finding = &telling->finding;
    if (options->on_finding)
        options->on_finding(options->context, finding);
    if (telling->bench->firmware.in_charge && breaks_on(telling->bench->review.break_on, finding)) {
        fprintf(stderr, "bitlane: %s in %s: %s\n", finding->id, finding->part, finding->message);
        raise(SIGTRAP);
    }
}

void bl_review_findings(struct bl_bench *bench)
{
    struct bl_review *review = &bench->review;
    if (!review->is_wanted || review->is_under_way)
        return;
    review->due = bl_sim_now(bench->board.sim) + REVIEW_INTERVAL;
    size_t count = bench->report.findings.count;
    if (!bench->has_ended)
        bl_sim_findings(bench->board.sim, &count);
    if (count == review->seen)
        return;
    review->seen = count;
    review->is_under_way = true;
    bench->judged_at = -1;
    const struct bl_finding *finding;
    for (size_t i = 0; (finding = bl_bench_finding(bench, i)); i++) {
        if (is_news(review, finding))
            bl_interrupts_call(bench, tell, &(struct telling){bench, *finding});
    }
    review->is_under_way = false;
}
