/* A dump with a trigger: it is recorded in memory, and written when the run is over. */
#include "report/vcd/dump.h"

#define USUAL_MARGIN (2 * BL_US)
/* Every signal of the board keeps this much of its past. */
#define LONGEST_BEFORE (10 * BL_MS)

/* Writes what a recorded pin does at `time`, and gives when it next does something. */
static bl_time write_recorded(struct bl_vcd_dump *dump, size_t index, bl_time time)
{
    struct bl_vcd_trace *trace = &dump->traces.items[index];
    const struct bl_samples *samples = &dump->recording->traces.items[index].samples;
    const uint32_t shift = trace->named.pin.shift;
    bl_time next = BL_NEVER;
    for (; trace->next_sample <= samples->list.count; trace->next_sample++) {
        const struct bl_sample sample =
            trace->next_sample < samples->list.count
                ? samples->list.items[trace->next_sample]
                : (struct bl_sample){samples->cut_at ? samples->cut_at : BL_NEVER, .mid = ~0U};
        if (sample.time > time) {
            next = sample.time;
            break;
        }
        bl_vcd_write_reading(dump, trace, time,
                             (struct bl_reading){sample.value << shift, 0, sample.floating << shift,
                                                 sample.mid << shift});
    }
    for (const size_t count = trace->labels.list.count; trace->next_text < 2 * count;
         trace->next_text++) {
        const struct bl_wave_label *label = &trace->labels.list.items[trace->next_text / 2];
        const bool is_end = trace->next_text % 2;
        const bl_time due = is_end ? label->until : label->from;
        if (due > time)
            return BL_MIN(next, due);
        if (!is_end || trace->next_text + 1 == 2 * count || label[1].from > label->until)
            bl_vcd_write_text(dump, time, trace->text_code, "", is_end ? "" : label->text);
    }
    return next;
}

static void write_recording(struct bl_vcd_dump *dump, const struct bl_event *event,
                            const struct bl_event *end)
{
    const struct bl_wave_aim *aim = &dump->recording->aim;
    const size_t count = dump->traces.count;
    bl_vcd_write_text(dump, aim->from, "T", "", "");
    bl_vcd_write_text(dump, aim->from, "H", "", "");
    for (size_t i = 0; i < count; i++) {
        if (dump->traces.items[i].labels.list.count)
            bl_vcd_write_text(dump, aim->from, dump->traces.items[i].text_code, "", "");
        dump->heap[i] = (struct bl_vcd_due){aim->from, i};
    }
    bl_time mark = BL_MAX(aim->moment, aim->from);
    for (struct bl_vcd_due *next = dump->heap;;) {
        while (event < end && (event->kind != BL_EVENT_HOST || event->time < aim->from))
            event++;
        const bl_time access = event < end ? event->time : BL_NEVER;
        const bl_time time = BL_MIN(BL_MIN(mark, access), next->time);
        if (time > aim->until)
            return;
        if (time == mark) {
            bl_vcd_write_text(dump, time, "T", "", dump->trigger.cause);
            mark = BL_NEVER;
        } else if (time == access) {
            bl_vcd_write_text(dump, time, "H", event->part->name, event->text);
            event++;
        } else {
            next->time = write_recorded(dump, next->trace, time);
            sift_down(dump->heap, count, 0);
        }
    }
}

static struct bl_wave_recording *recording_of(const struct bl_vcd_dump *dump, bl_time moment)
{
    for (size_t i = 0; i < RECORDINGS; i++) {
        if (bl_wave_recording_is_aimed_at(&dump->recordings[i], moment))
            return &dump->recordings[i];
    }
    return NULL;
}

static void drop_other_recordings(struct bl_vcd_dump *dump, const bl_time moments[RECORDINGS])
{
    for (size_t i = 0; i < RECORDINGS; i++) {
        bool is_wanted = false;
        for (size_t m = 0; m < RECORDINGS; m++)
            is_wanted |= bl_wave_recording_is_aimed_at(&dump->recordings[i], moments[m]);
        if (!is_wanted)
            dump->recordings[i].aim = (struct bl_wave_aim){false};
    }
}

static struct bl_wave_recording *start_recording(struct bl_vcd_dump *dump, bl_time moment,
                                                 const struct bl_moment *slice)
{
    struct bl_wave_recording *recording = dump->recordings;
    while (recording->aim.is_set)
        recording++;
    bl_wave_recording_aim(recording, &dump->window, moment, slice);
    for (size_t i = 0; i < dump->traces.count; i++)
        dump->is_out_of_memory |=
            !bl_wave_recording_add_pin(recording, dump->traces.items[i].named.pin, false);
    return recording;
}

void bl_vcd_end_slice(void *context, struct bl_moment *slice, bl_time until)
{
    struct bl_vcd_dump *dump = context;
    bl_trigger_update(&dump->trigger, slice, until);
    bl_time moments[RECORDINGS] = {dump->trigger.time};
    bl_trigger_list_outages(&dump->trigger, moments + 1, RECORDINGS - 1);
    drop_other_recordings(dump, moments);
    for (size_t i = 0; i < RECORDINGS; i++) {
        if (moments[i] == BL_NEVER)
            continue;
        struct bl_wave_recording *recording = recording_of(dump, moments[i]);
        recording = recording ? recording : start_recording(dump, moments[i], slice);
        dump->is_out_of_memory |= !bl_wave_recording_take(recording, &dump->window, slice, until);
    }
}

static void note_recording(struct bl_part *part, bl_time now)
{
    const struct bl_vcd_dump *dump = part->data;
    const struct bl_wave_aim *aim = &dump->recording->aim;
    if (aim->is_missed && aim->moment == 0)
        bl_part_note(part, now,
                     "%s holds the end of the run, since its trigger (%s) is about the whole run",
                     dump->path, dump->trigger.cause);
    else if (aim->is_missed)
        bl_part_note(part, now,
                     "%s holds the end of the run, since its trigger (%s) was known only long "
                     "after %s; give that time to --vcd-trigger to see it",
                     dump->path, dump->trigger.cause, bl_show_time(aim->moment).text);
    else
        bl_part_note(part, aim->moment, "%s was triggered by %s", dump->path, dump->trigger.cause);
    for (size_t i = 0; i < aim->trace_count; i++) {
        const struct bl_wave_trace *trace = &dump->recording->traces.items[i];
        if (trace->samples.cut_at)
            bl_part_note(part, trace->samples.cut_at,
                         "%s has no room for more of %s; choose fewer pins or a shorter time",
                         dump->path, bl_show_pin(trace->pin).text);
    }
}

bool bl_vcd_finish_triggered(struct bl_part *part, bl_time now, struct bl_error *error)
{
    struct bl_vcd_dump *dump = part->data;
    bl_look_back_now(dump->watch);
    if (dump->is_out_of_memory)
        return bl_out_of_memory(error);
    dump->recording = recording_of(dump, dump->trigger.time);
    const struct bl_wave_aim *aim = dump->recording ? &dump->recording->aim : NULL;
    const bool has_values = aim && aim->from < aim->until;
    for (size_t i = 0; has_values && !dump->for_sigrok && i < dump->traces.count; i++) {
        if (!bl_wave_decode(&dump->recording->traces.items[i], &dump->traces.items[i].labels))
            return bl_out_of_memory(error);
    }
    bl_vcd_write_header(dump);
    if (has_values) {
        size_t count = 0;
        note_recording(part, now);
        const struct bl_event *events = bl_sim_events(part->sim, &count);
        write_recording(dump, events, count ? events + count : events);
    } else {
        bl_part_note(part, now, "%s has no values, since its trigger, %s, never came", dump->path,
                     dump->trigger.text);
    }
    bl_vcd_write_stamp(dump, has_values ? aim->until : now);
    return bl_output_commit(&dump->output, error);
}

bool bl_vcd_set_trigger(struct bl_vcd_dump *dump, struct bl_board *board,
                        const struct bl_vcd_request *request, struct bl_error *error)
{
    if (request->from || request->to)
        return bl_bad_input(error,
                            "it cannot go with --vcd-window; use --vcd-before and --vcd-after");
    if (request->before > LONGEST_BEFORE)
        return bl_bad_input(error, "%s before it passes the limit of %s; use --vcd-window",
                            bl_show_time(request->before).text, bl_show_time(LONGEST_BEFORE).text);
    dump->is_triggered = true;
    dump->window = (struct bl_wave_window){request->before ? request->before : USUAL_MARGIN,
                                           request->after ? request->after : USUAL_MARGIN};
    bl_sim_join_groups(board->sim);
    if (!bl_trigger_parse(&dump->trigger, board, request->trigger, error))
        return false;
    if (dump->trigger.kind == BL_AT_ERROR || dump->trigger.kind == BL_AT_FINDING)
        dump->window.lateness =
            board->parts.count > BL_MOST_PARTS_OF_A_SMALL_BOARD ? USUAL_MARGIN : BL_SDI_LATENESS;
    return true;
}
