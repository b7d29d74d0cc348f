#include "parts/instruments/capture/capture.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "parts/instruments/instruments.h"

static bool declare(struct bl_part *part, struct bl_error *error)
{
    struct bl_capture *capture = part->data;
    const struct bl_value *resolution = bl_option(part, "resolution"),
                          *rate = bl_option(part, "rate");
    const char *path = bl_option(part, "file")->text;
    capture->part = part;
    capture->paused = bl_option(part, "paused")->integer;
    if (rate->given)
        capture->sampling = (struct bl_sampling){rate->rate, true};
    else if (resolution->integer)
        capture->sampling.rate = bl_ratio_of(BL_SECOND, (uint64_t)resolution->integer);

    capture->playing = bl_part_allocate(part, sizeof *capture->playing);
    capture->checking = bl_part_allocate(part, sizeof *capture->checking);
    if (!bl_recording_open(&capture->header, path, capture->sampling, error))
        return false;
    bl_recording_close_file(&capture->header);
    if (!capture->header.names.count)
        return bl_bad_input(error, "%s: there is no logic signal in this file", path);
    capture->resolution =
        resolution->given ? BL_MAX(resolution->integer, 1) : capture->header.resolution;
    return bl_capture_add_pins(capture, error);
}

static void find_traces(struct bl_capture *capture)
{
    size_t wired = 0, signals = capture->header.signals.count;
    for (size_t i = 0; i < capture->bus_count; i++)
        capture->buses[i]->signal = (uint32_t)signals++;
    for (size_t i = 0; i < capture->pins.count; i++)
        wired += bl_port_is_wired(capture->pins.items[i]->port);
    capture->traces = bl_part_allocate(capture->part, (wired + 1) * sizeof *capture->traces);
    capture->by_signal = bl_part_allocate(capture->part, signals * sizeof *capture->by_signal);
    for (size_t i = 0; i < capture->pins.count; i++) {
        struct bl_capture_pin *pin = capture->pins.items[i];
        if (!bl_port_is_wired(pin->port))
            continue;
        const uint32_t outputs =
            bl_port_bits_facing(pin->port, BL_OUT) | bl_port_bits_facing(pin->port, BL_TRISTATE);
        struct bl_trace *trace = &capture->traces[capture->trace_count++];
        *trace = (struct bl_trace){
            .port = pin->port,
            .next = capture->by_signal[pin->signal],
            .played = (uint32_t)bl_low_mask(pin->def.width) & ~outputs,
            .compared = outputs | bl_port_bits_facing(pin->port, BL_INOUT),
            .leeway = bl_option(capture->part, "tolerance")->given
                          ? 0
                          : bl_port_wiring(pin->port)->their_leeway,
        };
        pin->def.no_echo = trace->played & trace->compared;
        trace->serial =
            trace->played && pin->def.width == 1 && bl_port_wiring(pin->port)->faces_lane;
        capture->by_signal[pin->signal] = trace;
    }
}

static void note_limits(const struct bl_capture *capture, bool plays)
{
    if (capture->header.remark)
        bl_part_note(capture->part, 0, "%s: %s", bl_option(capture->part, "file")->text,
                     capture->header.remark);
    if (capture->truncated_at)
        bl_part_note(capture->part, 0,
                     "%s is truncated: it breaks off in line %" PRIu64 ", and plays as far as %s",
                     bl_option(capture->part, "file")->text, capture->truncated_at,
                     bl_show_time(capture->last_time).text);
    if (plays && capture->resolution > 1)
        bl_part_note(capture->part, 0,
                     "the recording's resolution is %s: finer timing rules are skipped, and others "
                     "are raised only when broken by more than that",
                     bl_show_time(capture->resolution).text);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    struct bl_capture *capture = part->data;
    find_traces(capture);
    if (!bl_capture_survey(capture, error))
        return false;
    const struct bl_value *tolerance = bl_option(part, "tolerance");
    capture->tolerance = tolerance->given ? tolerance->integer : capture->resolution;
    uint32_t played = 0, compared = 0;
    for (size_t i = 0; i < capture->trace_count; i++) {
        played |= capture->traces[i].played;
        compared |= capture->traces[i].compared;
    }
    note_limits(capture, played);
    bl_capture_build_player(capture);
    if (!capture->paused)
        bl_capture_tell_end(capture);
    if (compared)
        bl_capture_build_checker(capture);
    return (!played || bl_capture_pass_open(capture->playing, capture, BL_PASS_PLAYED, error)) &&
           (!compared || bl_capture_pass_open(capture->checking, capture, BL_PASS_COMPARED, error));
}

static double gauge(const struct bl_part *part, size_t counter, bl_time now)
{
    (void)counter;
    (void)now;
    const struct bl_capture *capture = part->data;
    double first = NAN;
    for (size_t i = 0; i < capture->trace_count; i++)
        if (capture->traces[i].check.differences)
            first = fmin(first, bl_seconds(capture->traces[i].check.first.time));
    return first;
}

static void clear(struct bl_part *part, bl_time now)
{
    (void)now;
    const struct bl_capture *capture = part->data;
    for (size_t i = 0; i < capture->trace_count; i++) {
        struct bl_trace_check *check = &capture->traces[i].check;
        check->differences = 0;
        check->credited = false;
        check->episode = (struct bl_episode){0};
    }
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    (void)error;
    const struct bl_capture *capture = part->data;
    bl_capture_note_differences(capture);
    if (capture->paused)
        bl_part_note(part, now, "it is still paused; add a step `play: [%s]`", part->name);
    else if (now < capture->last_time + capture->shift)
        bl_part_note(part, now, "the run ended %s before the recording does",
                     bl_show_time(capture->last_time + capture->shift - now).text);
    return true;
}

static void destroy(struct bl_part *part)
{
    struct bl_capture *capture = part->data;
    bl_capture_pass_close(capture->playing);
    bl_capture_pass_close(capture->checking);
    for (size_t i = 0; i < capture->trace_count; i++)
        free(capture->traces[i].stretches.items);
    free(capture->pins.items);
    bl_recording_close(&capture->header);
}

static const struct bl_option options[] = {
    {"file", BL_OPTION_INPUT_FILE, NULL, "A VCD, a logic analyser's CSV, or a sigrok session",
     .required = true},
    {"resolution", BL_OPTION_TIME, NULL,
     "How well its times are known; by default what the file shows"},
    {"rate", BL_OPTION_RATE, NULL,
     "For a file that counts samples or has no times: the sample rate"},
    {"tolerance", BL_OPTION_TIME, NULL,
     "How long an output may differ; by default the resolution and a host port's delay"},
    {"paused", BL_OPTION_BOOL, "false", "Holds its first moment until a `play` step"},
    {0},
};

static const struct bl_counter_def counters[] = {
    {"done", BL_COUNTER_STATE, "1 once the recording has ended"},
    {"compared", BL_COUNTER_SUM, "Recorded values of outputs that were compared"},
    {"mismatches", BL_COUNTER_SUM, "Times that an output began to differ", "compared"},
    {"first_mismatch_s", BL_COUNTER_GAUGE, "When the first mismatch began"},
    {0},
};

const struct bl_part_type bl_capture_type = {
    .name = "capture",
    .summary = "Plays a recording into inputs and compares it with outputs; a pin for each signal",
    .options = options,
    .counters = counters,
    .data_size = sizeof(struct bl_capture),
    .declare = declare,
    .build = build,
    .gauge = gauge,
    .clear = clear,
    .play = bl_capture_play,
    .finish = finish,
    .destroy = destroy,
};
