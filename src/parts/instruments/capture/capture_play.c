/* Drives recorded signals: regular stretches as clocks or serial bits, and the rest as levels. */
#include "kit/kit.h"
#include "kit/replay.h"
#include "parts/instruments/capture/capture.h"

enum { STEADY_BYTES = 1024 };

/* `play` waits at most this long for the clocks of a pause to come round to their phase. */
#define LONGEST_ALIGNMENT (100 * BL_US)

struct wiring {
    struct bl_capture *capture;
    struct bl_signal *done;
    const uint8_t *steady[2]; /* all zeros and all ones */
};

static struct bl_wave delayed(const struct bl_wave *wave, bl_time delay)
{
    return (struct bl_wave){bl_clock_delay(&wave->rises, delay),
                            bl_clock_delay(&wave->falls, delay)};
}

static void drive_level(const struct bl_trace *trace, const struct bl_recorded_change *change,
                        bl_time time)
{
    bl_drive_level(
        trace->play.out, time,
        (struct bl_level){change->value, trace->played & ~(change->unknown | change->released)});
}

/* The line keeps its level for the bits that begin before `until`, in the recording's time. */
static void drive_bits(const struct wiring *wiring, struct bl_trace *trace, bl_time until)
{
    struct bl_trace_play *play = &trace->play;
    const struct bl_clock *clock = &trace->stretches.items[play->stretch].wave.rises;
    const int64_t end = bl_clock_first_from(clock, until);
    while (play->next_bit < end) {
        const struct bl_edges edges = {bl_clock_delay(clock, wiring->capture->shift),
                                       play->next_bit,
                                       (size_t)BL_MIN(end - play->next_bit, 8 * STEADY_BYTES)};
        bl_drive_bits(play->out, &edges, wiring->steady[play->high], 0, NULL);
        play->next_bit += (int64_t)edges.count;
    }
}

/*
 * At the last change of a signal that was still moving as the file ended. A chip's clock runs on.
 * A line falls silent, or a CDR would take its last level for more bits.
 */
static void play_ragged_end(const struct bl_capture *capture, const struct bl_trace *trace,
                            bl_time time)
{
    const struct bl_ragged_end *end = &trace->ragged_end;
    if (capture->last_time - end->last > 4 * end->gap)
        return;
    if (trace->serial) {
        bl_release(trace->play.out, time + 1);
    } else if (end->is_clock && !trace->play.hosted &&
               bl_port_wiring(trace->port)->faces_supplied) {
        const struct bl_wave wave = delayed(&end->wave, capture->shift);
        const bl_time next = bl_clock_edge(&wave.rises, 1), fall = bl_clock_edge(&wave.falls, 0);
        if (end->last == end->wave.rises.origin)
            bl_drive(trace->play.out, BL_MAX(fall, time + 1), 0);
        bl_drive_wave(trace->play.out, BL_MAX(next, time + 2), &wave);
    }
}

static void play_change(const struct wiring *wiring, struct bl_trace *trace,
                        const struct bl_recorded_change *change, bl_time earliest)
{
    struct bl_trace_play *play = &trace->play;
    const bl_time shift = wiring->capture->shift;
    const struct bl_regular_stretch *stretch =
        play->stretch < trace->stretches.count ? &trace->stretches.items[play->stretch] : NULL;
    if (stretch && !play->inside && (change->time >= stretch->first || play->ran_in_pause)) {
        play->inside = true;
        const struct bl_wave wave = delayed(&stretch->wave, shift);
        if (trace->serial)
            play->next_bit = BL_MAX(bl_clock_first_from(&wave.rises, earliest), 0);
        else
            bl_drive_wave(
                play->out,
                BL_MAX(play->ran_in_pause ? change->time + shift : bl_clock_edge(&wave.rises, 0),
                       earliest),
                &wave);
        play->ran_in_pause = false;
    }
    bl_time time = change->time;
    if (stretch && play->inside && trace->serial) {
        const struct bl_clock *bits = &stretch->wave.rises;
        time = bl_clock_edge(bits, bl_clock_first_from(bits, time + 1) - 1);
        drive_bits(wiring, trace, time);
        play->high = change->value;
    }
    const bool endless = play->runs_on && play->stretch + 1 == trace->stretches.count;
    if (stretch && play->inside && change->time >= stretch->last && !endless) {
        play->inside = false;
        play->stretch++;
    }
    if (!play->inside)
        drive_level(trace, change, BL_MAX(time + shift, earliest));
    if (trace->ragged_end.gap && change->time == trace->ragged_end.last)
        play_ragged_end(wiring->capture, trace, BL_MAX(time + shift, earliest));
}

/* The clock that a trace carries as the recording opens, or NULL. */
static const struct bl_wave *opening_clock(const struct bl_capture *capture,
                                           const struct bl_trace *trace)
{
    const struct bl_regular_stretch *stretch = trace->stretches.items;
    if (trace->serial || !trace->stretches.count ||
        stretch->first - capture->first_time >
            bl_clock_period(&stretch->wave.rises) + capture->resolution)
        return NULL;
    return &stretch->wave;
}

/* The end of a recording is not the end of the board's clock, and must raise no finding. */
static bool closes_on_a_chip_clock(const struct bl_capture *capture, const struct bl_trace *trace)
{
    if (trace->serial || !trace->stretches.count)
        return false;
    const struct bl_regular_stretch *last = &trace->stretches.items[trace->stretches.count - 1];
    return capture->last_time - last->last < bl_clock_period(&last->wave.rises) &&
           bl_port_wiring(trace->port)->faces_supplied;
}

/* Clocks run and levels stand as at the opening, and host ports are left to the script. */
static void hold_opening(const struct bl_capture *capture, bl_time time)
{
    for (struct bl_trace *trace = capture->traces; trace < capture->traces + capture->trace_count;
         trace++) {
        if (!trace->played || trace->play.hosted)
            continue;
        const struct bl_wave *clock = opening_clock(capture, trace);
        trace->play.ran_in_pause = clock != NULL;
        if (clock) {
            const struct bl_wave wave = delayed(clock, -capture->first_time);
            bl_drive_wave(trace->play.out, time, &wave);
        } else {
            drive_level(trace, &trace->opening, time);
        }
    }
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    const struct wiring *wiring = node->wiring;
    struct bl_capture *capture = wiring->capture;
    if (from == node->powered_at) {
        bl_drive(wiring->done, from + 1, 0);
        if (capture->paused)
            hold_opening(capture, from);
    }
    if (capture->paused)
        return;
    if (capture->last_time + capture->shift <= until)
        bl_drive(wiring->done, BL_MAX(capture->last_time + capture->shift, from + 1), 1);
    /* An edge of a clock may come that much before the change that shows it. */
    const bl_time horizon = until + 1 - capture->shift;
    const bl_time ahead = horizon + bl_edge_tolerance(capture->resolution) + 1;
    for (const struct bl_recorded_change *change;
         (change = bl_capture_pass_next(capture->playing, node, ahead));)
        for (struct bl_trace *trace = capture->by_signal[change->signal]; trace;
             trace = trace->next)
            if (trace->played)
                play_change(wiring, trace, change, from);
    for (size_t i = 0; i < capture->trace_count; i++)
        if (capture->traces[i].serial && capture->traces[i].play.inside)
            drive_bits(wiring, &capture->traces[i], horizon);
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    const struct bl_capture *capture = node->part->data;
    bl_capture_pass_copy_state(capture->playing, copier);
    for (size_t i = 0; i < capture->trace_count; i++)
        BL_COPY(copier, capture->traces[i].play);
}

static const struct bl_node_type player_node = {
    .run = run, .wiring_size = sizeof(struct wiring), .copy_state = copy_state};

void bl_capture_build_player(struct bl_capture *capture)
{
    struct bl_node *node = bl_node_new(capture->part, &player_node);
    struct wiring *wiring = node->wiring;
    wiring->capture = capture;
    wiring->done = bl_node_shows(node, BL_CAPTURE_DONE);
    for (size_t high = 0; high < 2; high++) {
        uint8_t *bits = bl_part_allocate(capture->part, STEADY_BYTES + 2 * BL_SLACK);
        wiring->steady[high] = memset(bits + BL_SLACK, high ? 0xFF : 0, STEADY_BYTES);
    }
    for (struct bl_trace *trace = capture->traces; trace < capture->traces + capture->trace_count;
         trace++) {
        if (!trace->played)
            continue;
        trace->play.out = bl_node_drives(node, trace->port);
        trace->play.hosted = bl_port_wiring(trace->port)->faces_bus_pin;
        trace->play.runs_on = !trace->play.hosted && closes_on_a_chip_clock(capture, trace);
        bl_signal_set_resolution(trace->play.out, capture->resolution);
    }
}

/* A time after which the opening clocks all repeat exactly: a clock does so every `num` ps. */
static bl_time common_cycle(const struct bl_capture *capture)
{
    uint64_t cycle = 1;
    for (size_t i = 0; i < capture->trace_count; i++) {
        const struct bl_wave *clock = opening_clock(capture, &capture->traces[i]);
        const bl_u128 both =
            clock ? (bl_u128)cycle * bl_ratio_of(clock->rises.num, cycle).num : cycle;
        if (both <= LONGEST_ALIGNMENT)
            cycle = (uint64_t)both;
    }
    return (bl_time)cycle;
}

void bl_capture_tell_end(const struct bl_capture *capture)
{
    for (size_t i = 0; i < capture->trace_count; i++)
        bl_port_replay_ends(capture->traces[i].port, capture->last_time + capture->shift);
}

void bl_capture_play(struct bl_part *part, bl_time now)
{
    struct bl_capture *capture = part->data;
    if (!capture->paused)
        return;
    const bl_time cycle = common_cycle(capture);
    capture->shift = (now / cycle + 1) * cycle - capture->first_time;
    capture->paused = false;
    bl_capture_tell_end(capture);
}
