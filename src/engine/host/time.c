/* Moves the host's time on, and brings the parts after it. */
#include "engine/core/engine.h"
#include "engine/host/pin_log.h"

/* The reference mode's step when no signal says when its next edge will be. */
#define LONGEST_BLIND_STEP (100 * BL_NS)

enum { SLICES_IN_A_BATCH = 16, SHORT_BATCHES_BETWEEN_REPORTS = 256 };

/* A wait that watches a pin must also see what the pin did while the wait was interrupted. */
static void watch_missed_time(struct bl_sim *sim)
{
    struct bl_interrupted_wait *wait = &sim->interrupted;
    const bl_time from = wait->watched_until;
    const bl_time until = BL_MIN(sim->now, wait->end);
    if (!wait->watch.each || from >= until || sim->failed)
        return;
    wait->watched_until = until;
    wait->watch.each(wait->watch.context, from, until);
}

void bl_sim_catch_up(struct bl_sim *sim)
{
    if (sim->common.done >= sim->now)
        return;
    bl_sim_end_quick_calls(sim);
    bl_handles_scan(sim);
    watch_missed_time(sim);
    if (sim->pacer)
        sim->pacer->before_forgetting(sim->pacer->context);
    if (sim->idling.until)
        bl_idle_finish(sim);
    bl_group_run(&sim->common, sim->now);
    bl_workers_advance(sim, sim->now);
    bl_pin_logs_end_slice(sim);
    bl_group_end_slice(&sim->common, sim->now);

    /* Where a group's data crowds the cache, the host's pins must not run further ahead either. */
    for (size_t i = 0; i < sim->groups.count; i++)
        sim->common.slice = BL_MIN(sim->common.slice, sim->groups.items[i]->slice);
}

void bl_engine_part_catch_up(struct bl_engine_part *part)
{
    struct bl_sim *sim = part->base.sim;
    if (sim->deep || bl_group_is_full(part->group, sim->now))
        bl_sim_catch_up(sim);
    bl_overrides_run(part->group, sim->now);
    for (size_t i = 0; i < part->nodes.count; i++)
        bl_node_pull(part->nodes.items[i], sim->now);
}

static bl_time after_next_edge(const struct bl_sim *sim)
{
    bl_time edge = bl_group_next_edge(&sim->common, sim->now);
    for (size_t i = 0; i < sim->groups.count; i++) {
        const bl_time own = bl_group_next_edge(sim->groups.items[i], sim->now);
        edge = BL_MIN(edge, own);
    }
    return BL_MIN(edge + 1, sim->now + LONGEST_BLIND_STEP);
}

static void report_progress(struct bl_sim *sim, bl_time batch)
{
    if (!sim->progress || (batch < BL_US && ++sim->short_batches % SHORT_BATCHES_BETWEEN_REPORTS))
        return;
    if (!sim->progress(sim->progress_context, sim->now))
        sim->stopped = true;
}

/* A watched pin is read before the slice ends, so the slice must be cut to size first. */
static bl_time fit_slices(const struct bl_sim *sim, bl_time until)
{
    for (size_t i = 0; i < sim->groups.count; i++)
        until = bl_group_fit_slice(sim->groups.items[i], until);
    return BL_MAX(until, sim->now);
}

/*
 * How far time may go before the parts must be brought after it. That is whole slices, since a
 * scrap of one costs a visit to every node. What is left of a wait joins the next slice.
 */
static bl_time next_stop(const struct bl_sim *sim, bl_time end, bool is_watched)
{
    if (sim->options.edge_by_edge)
        return after_next_edge(sim);
    const bl_time done = sim->common.done, slice = sim->common.slice;
    const bl_time slices =
        is_watched || end - done < 2 * slice ? 1 : BL_MIN((end - done) / slice, SLICES_IN_A_BATCH);
    return BL_MAX(done + slices * slice, sim->idling.until);
}

static void pass(struct bl_sim *sim, bl_time wanted, struct bl_passing watch)
{
    const bl_time end = BL_MIN(wanted, sim->limit);
    while (sim->now < end && !sim->stopped) {
        const bl_time from = sim->now;
        const bool is_watched = watch.each || sim->edge_watches || sim->interrupted.watch.each;
        const bl_time stop = next_stop(sim, end, is_watched);
        const bl_time next = BL_MAX(from, BL_MIN(end, stop));
        sim->now = is_watched ? fit_slices(sim, next) : next;
        if (watch.each && sim->now > from)
            watch.each(watch.context, from, sim->now);
        const bl_time batch = sim->now - sim->common.done;
        const bool is_idle = sim->now < sim->idling.until;
        if ((batch >= sim->common.slice && !is_idle) || sim->options.edge_by_edge ||
            sim->now < next) {
            bl_sim_catch_up(sim);
            report_progress(sim, batch);
            bl_idle_plan(sim);
        } else if (is_idle) {
            report_progress(sim, 0);
        }
    }
    sim->stopped |= wanted > end;
}

static void pass_or_sleep(struct bl_sim *sim, bl_time wanted, struct bl_passing watch)
{
    if (!sim->pacer) {
        pass(sim, wanted, watch);
        return;
    }
    sim->asleep = watch;
    sim->pacer->sleep(sim->pacer->context, wanted);
    sim->asleep = (struct bl_passing){0};
}

static void pass_with_interrupts(struct bl_sim *sim, bl_time wanted, struct bl_passing watch)
{
    const struct bl_interrupter *interrupter = sim->interrupter;
    /* For as long as a verb waits it changes nothing, so forecasts may be made until then. */
    const bool is_in_verb = sim->is_in_verb;
    sim->is_in_verb = false;
    sim->interrupter = NULL;
    for (bl_time due; !sim->stopped && (due = interrupter->due(interrupter->context)) <= wanted;) {
        pass_or_sleep(sim, due, watch);
        sim->interrupted = (struct bl_interrupted_wait){watch, sim->now, wanted};
        interrupter->serve(interrupter->context);
        watch_missed_time(sim);
        sim->interrupted = (struct bl_interrupted_wait){0};
    }
    pass_or_sleep(sim, wanted, watch);
    sim->interrupter = interrupter;
    sim->is_in_verb = is_in_verb;
    if (is_in_verb)
        bl_forecasts_drop(sim);
}

/* `each` may read any stretch that it is given: none has been trimmed yet. */
void bl_sim_pass(struct bl_sim *sim, bl_time duration,
                 void (*each)(void *context, bl_time from, bl_time until), void *context)
{
    const bl_time wanted = sim->now + BL_MIN(duration, BL_TIME_LIMIT + 1);
    const struct bl_passing watch = {each, context};
    if (sim->interrupter)
        pass_with_interrupts(sim, wanted, watch);
    else
        pass_or_sleep(sim, wanted, watch);
}

struct wait {
    struct bl_sim *sim;
    bl_time duration;
};

static void pass_quietly(void *context)
{
    const struct wait *wait = context;
    bl_sim_pass(wait->sim, wait->duration, NULL, NULL);
}

static bl_time last_in_slice(const struct bl_sim *sim)
{
    return BL_MIN(sim->common.done + sim->common.slice - 1, sim->limit);
}

/* Firmware makes millions of short waits, and most are of this kind. */
bool bl_sim_wait_within_slice(struct bl_sim *sim, bl_time duration)
{
    if (duration > last_in_slice(sim) - sim->now || sim->stopped || sim->options.edge_by_edge ||
        sim->pacer || sim->interrupter)
        return false;
    sim->now += duration;
    return true;
}

void bl_sim_allow_quick_waits(struct bl_sim *sim)
{
    sim->quick.until = last_in_slice(sim) + 1;
}

void bl_sim_wait(struct bl_sim *sim, bl_time duration)
{
    if (duration > 0 && !bl_sim_wait_within_slice(sim, duration) && !sim->stopped)
        bl_sim_guard(sim, pass_quietly, &(struct wait){sim, duration});
}

void bl_sim_set_interrupter(struct bl_sim *sim, const struct bl_interrupter *interrupter)
{
    bl_sim_end_quick_calls(sim);
    sim->interrupter = interrupter;
}

void bl_sim_set_pacer(struct bl_sim *sim, const struct bl_pacer *pacer)
{
    bl_sim_end_quick_calls(sim);
    sim->pacer = pacer;
}

const struct bl_pacer *bl_sim_pacer(const struct bl_sim *sim)
{
    return sim->pacer;
}

void bl_sim_swap_hosts(struct bl_sim *sim)
{
    const __typeof__(sim->other_host) other = sim->other_host;
    sim->other_host.landing = sim->trap.landing;
    sim->other_host.asleep = sim->asleep;
    sim->other_host.is_in_verb = sim->is_in_verb;
    sim->trap.landing = other.landing;
    sim->asleep = other.asleep;
    sim->is_in_verb = other.is_in_verb;
}

const void *bl_sim_open_call(const struct bl_sim *sim)
{
    return sim->trap.landing;
}

static void watch_for_both_hosts(void *context, bl_time from, bl_time until)
{
    const struct bl_sim *sim = context;
    if (sim->asleep.each)
        sim->asleep.each(sim->asleep.context, from, until);
    sim->other_host.asleep.each(sim->other_host.asleep.context, from, until);
}

static void pass_for_pacer(void *context)
{
    const struct wait *wait = context;
    struct bl_sim *sim = wait->sim;
    const struct bl_passing both = {watch_for_both_hosts, sim};
    pass(sim, sim->now + wait->duration, sim->other_host.asleep.each ? both : sim->asleep);
}

void bl_sim_advance(struct bl_sim *sim, bl_time until)
{
    if (until > sim->now)
        bl_sim_guard(sim, pass_for_pacer, &(struct wait){sim, until - sim->now});
}

bl_time bl_sim_now(const struct bl_sim *sim)
{
    return sim->now;
}

void bl_sim_set_limit(struct bl_sim *sim, bl_time limit)
{
    bl_sim_end_quick_calls(sim);
    sim->limit = BL_MAX(BL_MIN(limit, BL_TIME_LIMIT), sim->now);
}

void bl_sim_on_progress(struct bl_sim *sim, bool (*progress)(void *context, bl_time now),
                        void *context)
{
    sim->progress = progress;
    sim->progress_context = context;
}

void bl_sim_stop(struct bl_sim *sim)
{
    bl_sim_end_quick_calls(sim);
    sim->stopped = true;
    sim->interrupted = (struct bl_interrupted_wait){0};
}

bool bl_sim_stopped(const struct bl_sim *sim)
{
    return sim->stopped;
}
