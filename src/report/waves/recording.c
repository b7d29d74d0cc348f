#include "report/waves/recording.h"

#include <stdlib.h>

void bl_wave_recording_aim(struct bl_wave_recording *recording, const struct bl_wave_window *window,
                           bl_time moment, const struct bl_moment *slice)
{
    const bl_time from = BL_MAX(moment - window->before, 0);
    const bool is_missed = from < bl_moment_time(slice) - bl_wave_window_span(window);
    recording->aim =
        (struct bl_wave_aim){true, is_missed, moment, from, from, moment + window->after};
}

static bool make_traces(struct bl_wave_recording *recording, size_t count)
{
    while (recording->traces.count < count) {
        if (!BL_PUSH(recording->traces, (struct bl_wave_trace){{NULL}}))
            return false;
    }
    return true;
}

bool bl_wave_recording_add_pin(struct bl_wave_recording *recording, struct bl_pin pin,
                               bool is_named)
{
    if (!make_traces(recording, recording->aim.trace_count + 1))
        return false;
    struct bl_wave_trace *trace = &recording->traces.items[recording->aim.trace_count++];
    trace->pin = pin;
    trace->is_named = is_named;
    trace->samples.list.count = 0;
    trace->samples.cut_at = 0;
    return true;
}

bool bl_wave_recording_take(struct bl_wave_recording *recording,
                            const struct bl_wave_window *window, struct bl_moment *slice,
                            bl_time until)
{
    struct bl_wave_aim *aim = &recording->aim;
    if (!aim->is_set || (aim->is_missed && bl_moment_time(slice) < until))
        return true;
    if (aim->is_missed) {
        aim->from = aim->until = BL_MAX(until - window->before, 0);
        aim->end = until;
    }
    until = BL_MIN(until, aim->end);
    for (size_t i = 0; i < aim->trace_count && aim->until < until; i++) {
        struct bl_wave_trace *trace = &recording->traces.items[i];
        if (!bl_moment_sample(slice, trace->pin, aim->until, until, window->most_samples,
                              &trace->samples))
            return false;
    }
    aim->until = BL_MAX(aim->until, until);
    return true;
}

void bl_wave_recording_copy_state(struct bl_wave_recording *recording, struct bl_copier *copier)
{
    BL_COPY(copier, recording->aim);
    if (!make_traces(recording, recording->aim.trace_count)) {
        recording->aim = (struct bl_wave_aim){false};
        bl_copier_out_of_memory(copier);
    }
    for (size_t i = 0; i < recording->aim.trace_count; i++) {
        struct bl_wave_trace *trace = &recording->traces.items[i];
        BL_COPY_UP_TO(copier, trace, samples);
        BL_COPY(copier, trace->samples.cut_at);
        BL_COPY_ITEMS(copier, trace->samples.list);
    }
}

void bl_wave_recording_free(struct bl_wave_recording *recording)
{
    for (size_t i = 0; i < recording->traces.count; i++)
        free(recording->traces.items[i].samples.list.items);
    free(recording->traces.items);
}
