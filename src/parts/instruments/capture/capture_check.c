/* Compares recorded outputs with the models'. A difference counts once it outlasts the tolerance.
 */
#include <inttypes.h>
#include <stdio.h>

#include "parts/instruments/capture/capture.h"

struct wiring {
    struct bl_capture *capture;
};

/*
 * True if the model has just shown that it was not merely late: it moved on to another value and
 * still differs, or let go of one that the recording never had.
 */
static bool follow_model(struct bl_trace_check *check, struct bl_reading seen, bool differs)
{
    const bool moved_on = (seen.value ^ check->seen.value) & seen.driven & check->seen.driven;
    const bool let_go = check->seen.driven & ~seen.driven;
    const bool missed = (moved_on && differs) || (let_go && !check->agreed);
    check->agreed = !differs || (check->agreed && !moved_on && seen.driven == check->seen.driven);
    check->seen = seen;
    return missed;
}

/* Over [from, until), in which neither side changes. */
static void check_stretch(struct bl_node *node, struct bl_trace *trace, bl_time from, bl_time until)
{
    const struct bl_capture *capture = ((struct wiring *)node->wiring)->capture;
    struct bl_trace_check *check = &trace->check;
    const struct bl_recorded_change *expected = &check->expected;
    const struct bl_reading seen = bl_read_at(check->in, from);
    /* An analyser shows some level on a net that floats, and a two-way one is the recording's. */
    const uint32_t telling = trace->compared & ~expected->unknown &
                             ~(trace->shows_z ? 0 : seen.floating) &
                             ~(trace->played & ~seen.driven);
    const uint32_t wrong =
        (expected->released & seen.driven) |
        (~expected->released & (seen.floating | seen.mid | (seen.value ^ expected->value)));
    node->counts[BL_CAPTURE_COMPARED] += telling && !check->credited;
    check->credited |= telling != 0;
    const bool differs = wrong & telling;
    const bool missed = follow_model(check, seen, differs) && check->excused &&
                        check->episode.active && from - check->episode.since > capture->tolerance;
    if (!check->episode.active) {
        check->excused = trace->leeway > 0;
        check->present = (struct bl_difference){from, *expected, seen};
    } else if (missed) {
        check->excused = false;
        if (differs)
            check->present = (struct bl_difference){from, *expected, seen};
    }
    const bl_time grace = capture->tolerance + (check->excused ? trace->leeway : 0);
    const bool lasted = bl_lasts(&check->episode, differs || missed, grace, from, until);
    check->episode.active = differs;
    if (!lasted)
        return;
    node->counts[BL_CAPTURE_MISMATCHES]++;
    if (!check->differences++)
        check->first = check->present;
}

static void check_until(struct bl_node *node, struct bl_trace *trace, bl_time from, bl_time until)
{
    struct bl_trace_check *check = &trace->check;
    for (bl_time at = BL_MAX(check->checked_to, from); at < until; at = check->checked_to) {
        check->checked_to = bl_next_change(check->in, at + 1, until);
        check_stretch(node, trace, at, check->checked_to);
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    struct bl_capture *capture = ((struct wiring *)node->wiring)->capture;
    if (capture->paused)
        return;
    const bl_time shift = capture->shift;
    for (const struct bl_recorded_change *change;
         (change = bl_capture_pass_next(capture->checking, node, until - shift));) {
        for (struct bl_trace *trace = capture->by_signal[change->signal]; trace;
             trace = trace->next) {
            if (!trace->compared)
                continue;
            check_until(node, trace, from, change->time + shift);
            trace->check.expected = *change;
            trace->check.credited = false;
        }
    }
    for (size_t i = 0; i < capture->trace_count; i++)
        if (capture->traces[i].compared)
            check_until(node, &capture->traces[i], from, BL_MIN(until, capture->last_time + shift));
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    const struct bl_capture *capture = node->part->data;
    bl_capture_pass_copy_state(capture->checking, copier);
    for (size_t i = 0; i < capture->trace_count; i++)
        BL_COPY(copier, capture->traces[i].check);
}

static const struct bl_node_type checker_node = {
    .run = run, .wiring_size = sizeof(struct wiring), .copy_state = copy_state};

void bl_capture_build_checker(struct bl_capture *capture)
{
    struct bl_node *node = bl_node_new(capture->part, &checker_node);
    ((struct wiring *)node->wiring)->capture = capture;
    for (struct bl_trace *trace = capture->traces; trace < capture->traces + capture->trace_count;
         trace++) {
        if (trace->compared)
            trace->check.in = bl_node_reads(node, trace->port, BL_DATA);
        trace->check.expected.unknown = UINT32_MAX;
    }
}

struct shown_bits {
    char text[36];
};

static struct shown_bits show_bits(uint32_t width, uint32_t value, uint32_t unknown,
                                   uint32_t released)
{
    struct shown_bits shown = {""};
    if (width > 1 && !(unknown | released)) {
        snprintf(shown.text, sizeof shown.text, "0x%0*X", (int)(width + 3) / 4, value);
        return shown;
    }
    for (uint32_t i = 0; i < width; i++)
        shown.text[width - 1 - i] = unknown >> i & 1    ? 'x'
                                    : released >> i & 1 ? 'z'
                                                        : "01"[value >> i & 1];
    return shown;
}

void bl_capture_note_differences(const struct bl_capture *capture)
{
    enum { MOST_NOTES = 10 };
    const struct bl_trace *end = capture->traces + capture->trace_count;
    for (const struct bl_trace *trace = capture->traces; trace < end; trace++) {
        const struct bl_difference *first = &trace->check.first;
        size_t earlier = 0;
        for (const struct bl_trace *other = capture->traces;
             trace->check.differences && other < end; other++)
            earlier += other->check.differences &&
                       (other->check.first.time < first->time ||
                        (other->check.first.time == first->time && other < trace));
        if (!trace->check.differences || earlier >= MOST_NOTES)
            continue;
        const uint32_t width = bl_port_width(trace->port);
        bl_part_note(
            capture->part, first->time,
            "%s first differs at %s of the recording: recorded %s, simulated %s (%" PRIu64
            " in all)",
            bl_port_def(trace->port)->name, bl_show_time(first->time - capture->shift).text,
            show_bits(width, first->expected.value, first->expected.unknown,
                      first->expected.released)
                .text,
            show_bits(width, first->seen.value, first->seen.mid, first->seen.floating).text,
            trace->check.differences);
    }
}
