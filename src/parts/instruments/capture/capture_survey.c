/* Reads the whole file before the run, to check it and to find its clocks and serial lines. */
#include <math.h>

#include "base/steered.h"
#include "parts/instruments/capture/capture.h"

/* The latest changes of a trace, from which a clock that is not regular gets its last rate. */
enum { RECENT_CHANGES = 128 };

/* No chip's PLL takes a slower clock. */
#define LONGEST_REFERENCE_PERIOD (510 * BL_NS)

/* For a one-bit trace that is played. */
struct watch {
    struct bl_edge_finder *finder;
    bool known;
    bool high;
    bool rose; /* at the last change */
    size_t changes;
    bl_time recent[RECENT_CHANGES];
};

/* Change number `back` from the end, from 0. */
static bl_time recent_change(const struct watch *watch, size_t back)
{
    return watch->recent[(watch->changes - 1 - back) % RECENT_CHANGES];
}

static void describe_end(struct bl_trace *trace, const struct watch *watch)
{
    enum { CYCLES = RECENT_CHANGES / 2 - 1 };
    struct bl_ragged_end *end = &trace->ragged_end;
    *end = (struct bl_ragged_end){0};
    const size_t count = trace->stretches.count;
    if (watch->changes < RECENT_CHANGES ||
        (count && trace->stretches.items[count - 1].last == recent_change(watch, 0)))
        return;
    const size_t rise = !watch->rose;
    const double period =
        (double)(recent_change(watch, rise) - recent_change(watch, rise + 2 * CYCLES)) / CYCLES;
    end->last = recent_change(watch, 0);
    end->gap = (bl_time)(period / 2);
    end->is_clock = !trace->serial && period <= BL_LONGEST_STEERED_PERIOD;
    double high = 0;
    for (size_t at = rise; at < rise + 2 * CYCLES; at += 2) {
        const bl_time began = recent_change(watch, at + 2);
        end->is_clock &= fabs((double)(recent_change(watch, at) - began) / period - 1) < 0.25;
        high += (double)(recent_change(watch, at + 1) - began) / CYCLES;
    }
    if (!end->is_clock)
        return;
    const struct bl_clock last_rise = bl_clock_lone(recent_change(watch, rise));
    end->wave.rises = bl_clock_steer(&last_rise, 0, period, 500e-6);
    end->wave.falls = bl_clock_shift(&end->wave.rises, (uint32_t)lround(200 * high / period), 200);
}

/*
 * A line with jitter or wander fits one rate only in patches, and bits would be lost between them.
 * It is played as it was recorded, for the receiver's CDR to follow.
 */
static void drop_patches(struct bl_trace *trace, const struct watch *watch, bl_time resolution)
{
    size_t joins = 0;
    int64_t regular = 0;
    for (size_t i = 0; i < trace->stretches.count; i++) {
        const struct bl_regular_stretch *stretch = &trace->stretches.items[i];
        const bl_time bit = bl_clock_period(&stretch->wave.rises);
        if (resolution > bit / 4)
            return;
        joins +=
            i && stretch->first - stretch[-1].last < 32 * bit &&
            fabs(bl_clock_hertz(&stretch->wave.rises) / bl_clock_hertz(&stretch[-1].wave.rises) -
                 1) < 0.01;
        regular += stretch->edges;
    }
    const int64_t others = (int64_t)watch->changes - regular;
    if (joins > 2 || (others > RECENT_CHANGES && others > regular / 16))
        trace->stretches.count = 0;
}

/*
 * An edge that moves by more than the resolution may pass a change that was seen a sample before
 * it. That is worth the risk only for a clock that a chip's PLL may have to lock to.
 */
static void drop_loose_clocks(struct bl_trace *trace, bl_time resolution)
{
    const bool faces_chip =
        bl_port_wiring(trace->port)->faces_supplied && !bl_port_wiring(trace->port)->faces_bus_pin;
    size_t kept = 0;
    for (size_t i = 0; i < trace->stretches.count; i++) {
        const struct bl_regular_stretch *stretch = &trace->stretches.items[i];
        if (stretch->lead <= resolution ||
            (faces_chip && bl_clock_period(&stretch->wave.rises) <= LONGEST_REFERENCE_PERIOD))
            trace->stretches.items[kept++] = *stretch;
    }
    trace->stretches.count = kept;
}

static bool survey_change(struct bl_trace *trace, struct watch *watch,
                          const struct bl_recorded_change *change)
{
    trace->shows_z |= change->released != 0;
    if (!watch->finder)
        return true;
    const bool known = !(change->unknown | change->released);
    struct bl_regular_stretch stretch;
    bool found = false;
    if (!known)
        found = bl_edge_finder_end(watch->finder, &stretch);
    if (known && watch->known && watch->high != change->value) {
        found = bl_edge_finder_add(watch->finder, change->time, change->value, &stretch);
        watch->recent[watch->changes++ % RECENT_CHANGES] = change->time;
        watch->rose = change->value;
    }
    watch->known = known;
    watch->high = change->value;
    return !found || BL_PUSH(trace->stretches, stretch);
}

static bool survey_changes(struct bl_capture *capture, struct bl_capture_pass *pass,
                           struct watch *watches, struct bl_error *error)
{
    do {
        if (!bl_tape_next(pass->tape, &pass->batch, error))
            return false;
        for (const struct bl_recorded_change *change = pass->changes;
             change < pass->changes + pass->batch.label; change++) {
            for (struct bl_trace *trace = capture->by_signal[change->signal]; trace;
                 trace = trace->next) {
                if (change->time == pass->recording.first_time)
                    trace->opening = *change;
                if (!survey_change(trace, &watches[trace - capture->traces], change))
                    return bl_out_of_memory(error);
            }
        }
    } while (!pass->batch.is_end);
    for (size_t i = 0; i < capture->trace_count; i++)
        if (!survey_change(&capture->traces[i], &watches[i],
                           &(struct bl_recorded_change){.unknown = 1}))
            return bl_out_of_memory(error);
    return true;
}

/* A line that opens with long runs, as a sync pattern does, only shows its true rate later. */
static bool learn_bit_times(struct bl_capture *capture, const struct watch *watches)
{
    bool learnt = false;
    for (size_t i = 0; i < capture->trace_count; i++) {
        const struct bl_trace *trace = &capture->traces[i];
        for (size_t s = 0; trace->serial && s < trace->stretches.count; s++) {
            const double bit_time = 1e12 / bl_clock_hertz(&trace->stretches.items[s].wave.rises);
            double *known = &watches[i].finder->bit_time;
            *known = *known ? BL_MIN(*known, bit_time) : bit_time;
            learnt = true;
        }
    }
    return learnt;
}

static bool survey_file(struct bl_capture *capture, struct watch *watches, struct bl_error *error)
{
    struct bl_capture_pass *pass = capture->playing;
    for (size_t i = 0; i < capture->trace_count; i++) {
        if (watches[i].finder)
            watches[i].finder->tolerance = bl_edge_tolerance(capture->resolution);
        capture->traces[i].stretches.count = watches[i].changes = 0;
        capture->traces[i].opening = (struct bl_recorded_change){.unknown = UINT32_MAX};
    }
    if (!bl_capture_pass_open(pass, capture, BL_PASS_ALL, error) ||
        !survey_changes(capture, pass, watches, error))
        return false;
    capture->first_time = pass->recording.first_time;
    capture->last_time = pass->recording.last_time;
    capture->truncated_at = pass->recording.truncated_at;
    if (!bl_option(capture->part, "resolution")->given)
        capture->resolution = pass->recording.resolution;
    const bool has_begun = pass->recording.has_begun;
    bl_capture_pass_close(pass);
    return has_begun ||
           bl_bad_input(error, "%s: the file ends after its header, with nothing to play",
                        bl_option(capture->part, "file")->text);
}

bool bl_capture_survey(struct bl_capture *capture, struct bl_error *error)
{
    struct watch *watches =
        bl_part_allocate(capture->part, (capture->trace_count + 1) * sizeof *watches);
    for (size_t i = 0; i < capture->trace_count; i++) {
        const struct bl_trace *trace = &capture->traces[i];
        if (!trace->played || bl_port_width(trace->port) != 1)
            continue;
        watches[i].finder = bl_part_allocate(capture->part, sizeof *watches[i].finder);
        watches[i].finder->serial = trace->serial;
    }
    /* A VCD's times may turn out finer than its header said. */
    const bl_time stated_resolution = capture->resolution;
    if (!survey_file(capture, watches, error) ||
        (capture->resolution != stated_resolution && !survey_file(capture, watches, error)) ||
        (learn_bit_times(capture, watches) && !survey_file(capture, watches, error)))
        return false;
    for (size_t i = 0; i < capture->trace_count; i++) {
        if (capture->traces[i].serial)
            drop_patches(&capture->traces[i], &watches[i], capture->resolution);
        else
            drop_loose_clocks(&capture->traces[i], capture->resolution);
        describe_end(&capture->traces[i], &watches[i]);
    }
    return true;
}
