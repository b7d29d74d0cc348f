/* One pass through the file, in batches of changes that a snapshot can go back to. */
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
    for (size_t i = 0; i < capture->bus_count; i++) {
        const struct bl_capture_pin *bus = capture->buses[i];
        pass->buses[i] = (struct bl_recorded_change){
            .signal = bus->signal, .unknown = (uint32_t)bl_low_mask(bus->def.width)};
        for (uint32_t bit = 0; bit < bus->def.width; bit++)
            recording->signals.items[bus->bits[bit]].skipped &=
                !concerns(capture->by_signal[bus->signal], pass->kind);
    }
    return true;
}

/* False if the bus has no such bit. */
static bool change_bus(const struct bl_capture_pin *bus, struct bl_recorded_change *state,
                       const struct bl_recorded_change *change)
{
    uint32_t mask = 0;
    for (uint32_t bit = 0; bit < bus->def.width; bit++)
        mask |= (uint32_t)(bus->bits[bit] == change->signal) << bit;
    state->time = change->time;
    state->value = (state->value & ~mask) | (change->value ? mask : 0);
    state->unknown = (state->unknown & ~mask) | (change->unknown ? mask : 0);
    state->released = (state->released & ~mask) | (change->released ? mask : 0);
    return mask != 0;
}

/* Adds the changes of buses to those of their bits: one for all the bits that change together. */
static bool read_with_buses(struct bl_capture_pass *pass, size_t *count, struct bl_error *error)
{
    const struct bl_capture *capture = pass->capture;
    struct bl_recorded_change read[BL_COUNT(pass->changes)];
    size_t read_count = BL_COUNT(read) / (1 + capture->bus_count);
    if (!bl_recording_read(&pass->recording, read, &read_count, error))
        return false;
    struct bl_recorded_change *latest[BL_CAPTURE_MOST_BUSES] = {0};
    *count = 0;
    for (const struct bl_recorded_change *change = read; change < read + read_count; change++) {
        pass->changes[(*count)++] = *change;
        for (size_t i = 0; i < capture->bus_count; i++) {
            if (!change_bus(capture->buses[i], &pass->buses[i], change))
                continue;
            if (!latest[i] || latest[i]->time != change->time)
                latest[i] = &pass->changes[(*count)++];
            *latest[i] = pass->buses[i];
        }
    }
    return true;
}

/* It is labelled with its count of changes. */
static bool read_batch(void *context, struct bl_record *batch, struct bl_error *error)
{
    struct bl_capture_pass *pass = context;
    size_t count = BL_COUNT(pass->changes);
    const bool read = pass->capture->bus_count
                          ? read_with_buses(pass, &count, error)
                          : bl_recording_read(&pass->recording, pass->changes, &count, error);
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
