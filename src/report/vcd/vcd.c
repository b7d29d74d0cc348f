#include "report/vcd/vcd.h"

#include <stdlib.h>

#include "report/vcd/dump.h"

/* Without an end to the window, a few seconds of video would fill the disk. */
enum { MOST_UNBOUNDED_CHANGES = 10000000 };

/* sigrok makes a sample of every step of time, and knows only single bits that are 0 or 1. */
#define SIGROK_STEP BL_NS

static void write_value(struct bl_vcd_dump *dump, struct bl_vcd_trace *trace, bl_time time)
{
    bl_vcd_write_reading(dump, trace, time, bl_read_at(trace->input, time));
}

static bl_time next_change(const struct bl_vcd_trace *trace, bl_time from, bl_time until)
{
    return from < until ? bl_next_change(trace->input, from, until) : until;
}

static void write_first_values(struct bl_vcd_dump *dump, bl_time time)
{
    bl_vcd_write_stamp(dump, time);
    fputs("$dumpvars\n", dump->output.stream);
    for (size_t i = 0; i < dump->traces.count; i++)
        write_value(dump, &dump->traces.items[i], time);
    fputs("$end\n", dump->output.stream);
    dump->begun = true;
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    struct bl_vcd_dump *dump = node->part->data;
    const size_t count = dump->traces.count;
    from = BL_MAX(from, dump->from);
    until = BL_MIN(until, dump->to);
    if (from >= until || dump->is_triggered)
        return;
    if (!dump->begun)
        write_first_values(dump, from);
    for (size_t i = count; i-- > 0;) {
        dump->heap[i] = (struct bl_vcd_due){next_change(&dump->traces.items[i], from, until), i};
        sift_down(dump->heap, count, i);
    }
    for (struct bl_vcd_due *next = dump->heap; next->time < until;
         sift_down(dump->heap, count, 0)) {
        if (!dump->is_bounded && dump->changes >= MOST_UNBOUNDED_CHANGES &&
            next->time > dump->changed_at) {
            dump->to = next->time;
            bl_log(node, BL_EVENT_NOTE, dump->to,
                   "%s ends here, after ten million changes; choose what it holds with "
                   "--vcd-signals and --vcd-window",
                   dump->path);
            break;
        }
        struct bl_vcd_trace *trace = &dump->traces.items[next->trace];
        write_value(dump, trace, next->time);
        next->time = next_change(trace, next->time + 1, until);
    }
    if (ferror(dump->output.stream)) {
        struct bl_error error;
        bl_error_from_errno(&error, "write", dump->path);
        bl_node_fail(node, &error);
    }
}

static void power_up(struct bl_node *node)
{
    struct bl_vcd_dump *dump = node->part->data;
    if (dump->is_triggered)
        dump->watch = bl_part_look_back(node->part, bl_wave_window_span(&dump->window),
                                        bl_vcd_end_slice, dump);
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    struct bl_vcd_dump *dump = node->part->data;
    if (dump->is_triggered) {
        for (size_t i = 0; copier->for_snapshot && i < RECORDINGS; i++)
            bl_wave_recording_copy_state(&dump->recordings[i], copier);
        return;
    }
    bl_output_copy_state(&dump->output, copier);
    for (size_t i = 0; i < dump->traces.count; i++)
        BL_COPY(copier, dump->traces.items[i].bits);
}

static bool build(struct bl_part *part, struct bl_error *error)
{
    static const struct bl_node_type node_type = {
        .run = run, .power_up = power_up, .copy_state = copy_state};
    struct bl_vcd_dump *dump = part->data;
    struct bl_node *node = bl_node_new(part, &node_type);
    dump->heap = bl_part_allocate(part, dump->traces.count * sizeof *dump->heap);
    if (dump->is_triggered) {
        dump->recordings = bl_part_allocate(part, RECORDINGS * sizeof *dump->recordings);
        dump->window.most_samples = MOST_UNBOUNDED_CHANGES / dump->traces.count;
        return bl_output_open(&dump->output, dump->path, error);
    }
    for (size_t i = 0; i < dump->traces.count; i++) {
        struct bl_vcd_trace *trace = &dump->traces.items[i];
        trace->input = bl_node_reads(node, trace->named.pin.port, BL_DATA);
    }
    if (!bl_output_open(&dump->output, dump->path, error))
        return false;
    bl_vcd_write_header(dump);
    return true;
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    struct bl_vcd_dump *dump = part->data;
    if (dump->is_triggered)
        return bl_vcd_finish_triggered(part, now, error);
    if (!dump->begun)
        bl_part_note(part, now, "%s has no values, since the run ended before its window began",
                     dump->path);
    bl_vcd_write_stamp(dump, BL_MIN(now, dump->to));
    return bl_output_commit(&dump->output, error);
}

static void destroy(struct bl_part *part)
{
    struct bl_vcd_dump *dump = part->data;
    bl_output_discard(&dump->output);
    for (size_t i = 0; dump->recordings && i < RECORDINGS; i++)
        bl_wave_recording_free(&dump->recordings[i]);
    for (size_t i = 0; i < dump->traces.count; i++)
        free(dump->traces.items[i].labels.list.items);
    free(dump->traces.items);
}

bool bl_vcd_attach(struct bl_board *board, const struct bl_vcd_request *request,
                   struct bl_error *error)
{
    static const struct bl_option no_options[] = {{NULL}};
    static const struct bl_part_type type = {.name = "vcd",
                                             .data_size = sizeof(struct bl_vcd_dump),
                                             .build = build,
                                             .finish = finish,
                                             .destroy = destroy};
    struct bl_part *part = bl_sim_add_part(board->sim, &type, "--vcd", "--vcd",
                                           (struct bl_values){no_options}, NULL, error);
    if (!part)
        return false;
    struct bl_vcd_dump *dump = part->data;
    *dump = (struct bl_vcd_dump){.path = bl_store_print(&board->store, error, "%s", request->path),
                                 .from = request->from,
                                 .to = request->to ? request->to : BL_NEVER,
                                 .is_bounded = request->to != 0,
                                 .for_sigrok = request->for_sigrok,
                                 .step = request->for_sigrok ? SIGROK_STEP : 1,
                                 .stamp = -1};
    if (!dump->path)
        return false;
    if (request->trigger && !bl_vcd_set_trigger(dump, board, request, error)) {
        bl_error_prefix(error, "--vcd-trigger: ");
        return false;
    }
    return bl_vcd_choose_pins(dump, board, request, error);
}
