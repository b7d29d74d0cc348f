#include <math.h>
#include <stdlib.h>

#include "base/steered.h"
#include "parts/instruments/capture/capture.h"

static bool concerns(const struct bl_trace *trace, enum bl_pass_kind kind)
{
    for (; trace; trace = trace->next)
        if (kind == BL_PASS_ALL || (kind == BL_PASS_PLAYED ? trace->played : trace->compared))
            return true;
    return false;
}

static bool has_same_signals(const struct bl_recording *recording,
                             const struct bl_recording *header)
{
    bool same = recording->signals.count == header->signals.count - header->slice_count;
    for (size_t i = 0; same && i < recording->signals.count; i++)
        same = recording->signals.items[i].width == header->signals.items[i].width;
    return same;
}

static bool open_recording(struct bl_capture_pass *pass, struct bl_error *error)
{
    const struct bl_capture *capture = pass->capture;
    const char *path = bl_option(capture->part, "file")->text;
    struct bl_recording *recording = &pass->recording;
    bl_recording_close(recording);
    if (!bl_recording_open(recording, path, capture->sampling, error))
        return false;
    const struct bl_recording *header = &capture->header;
    if (!has_same_signals(recording, header))
        return bl_bad_input(error, "%s: the file changed while it was being read", path);
    for (size_t i = recording->signals.count; i < header->signals.count; i++) {
        const struct bl_recorded_signal *slice = &header->signals.items[i];
        if (!bl_recording_add_slice(recording, slice->whole, slice->shift, slice->width, error))
            return false;
    }
    for (size_t i = 0; i < recording->signals.count; i++)
        recording->signals.items[i].skipped = !concerns(capture->by_signal[i], pass->kind);
    return true;
}

/* It is labelled with its count of changes. */
static bool read_batch(void *context, struct bl_record *batch, struct bl_error *error)
{
    struct bl_capture_pass *pass = context;
    size_t count = BL_COUNT(pass->changes);
    const bool read = bl_recording_read(&pass->recording, pass->changes, &count, error);
    *batch = (struct bl_record){pass->changes, count * sizeof *pass->changes, (int64_t)count,
                                count == 0};
    return read;
}

static bool open_again(void *pass, uint64_t *index, struct bl_error *error)
{
    *index = 0;
    return open_recording(pass, error);
}

bool bl_capture_pass_open(struct bl_capture_pass *pass, const struct bl_capture *capture,
                          enum bl_pass_kind kind, struct bl_error *error)
{
    const char *path = bl_option(capture->part, "file")->text;
    *pass = (struct bl_capture_pass){capture, kind};
    pass->tape = bl_tape_new((struct bl_tape_reader){read_batch, open_again, pass, path}, error);
    return pass->tape && open_recording(pass, error);
}

void bl_capture_pass_close(struct bl_capture_pass *pass)
{
    if (!pass)
        return;
    bl_tape_free(pass->tape);
    pass->tape = NULL;
    bl_recording_close(&pass->recording);
}

void bl_capture_pass_copy_state(struct bl_capture_pass *pass, struct bl_copier *copier)
{
    bl_tape_copy_state(pass->tape, copier);
    BL_COPY(copier, pass->next);
    pass->restored |= !copier->saving;
}

static bool fill_batch(struct bl_capture_pass *pass, struct bl_error *error)
{
    if (pass->restored && !bl_tape_current(pass->tape, &pass->batch, error))
        return false;
    pass->restored = false;
    if (pass->batch.is_end || pass->next < (size_t)pass->batch.label)
        return true;
    pass->next = 0;
    return bl_tape_next(pass->tape, &pass->batch, error);
}

const struct bl_recorded_change *bl_capture_pass_next(struct bl_capture_pass *pass,
                                                      struct bl_node *node, bl_time until)
{
    if (!pass->tape || node->has_failed)
        return NULL;
    struct bl_error error;
    if (!fill_batch(pass, &error)) {
        bl_node_fail(node, &error);
        return NULL;
    }
    const struct bl_recorded_change *changes = pass->batch.data;
    return !pass->batch.is_end && changes[pass->next].time < until ? &changes[pass->next++] : NULL;
}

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
