#include "report/vcd.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "engine/survey.h"
#include "files/output.h"
#include "report/waves/decode.h"
#include "report/waves/trigger.h"

/* Without an end to the window, a few seconds of video would fill the disk. */
enum { MOST_UNBOUNDED_CHANGES = 10000000 };

/* sigrok makes a sample of every step of time, and knows only single bits that are 0 or 1. */
#define SIGROK_STEP BL_NS
#define NO_BIT UINT32_MAX

#define USUAL_MARGIN (2 * BL_US)
/* Every signal of the board keeps this much of its past. */
#define LONGEST_BEFORE (10 * BL_MS)

/* One for the trigger, and the rest for losses of lock that may yet turn out to be it. */
enum { RECORDINGS = 5 };

struct trace {
    struct bl_named_pin named;
    struct bl_input *input;
    uint32_t bit; /* its number in the bus that it was cut from, or NO_BIT */
    char code[8];
    char bits[33];
    /* With a trigger, once the run is over. */
    struct bl_wave_labels labels;
    char text_code[8];
    size_t next_sample;
    size_t next_text; /* two for each label: its start and its end */
};

struct due {
    bl_time time;
    size_t trace;
};

struct dump {
    struct bl_output output;
    const char *path;
    bl_time from;
    bl_time to;
    bool is_bounded;
    bool for_sigrok;
    bl_time step; /* of the timescale */
    bl_time changed_at;
    bool begun;
    bl_time stamp;
    uint64_t changes;
    BL_ARRAY(struct trace) traces;
    struct due *heap; /* each trace's next change, the earliest first */
    size_t codes;     /* given out so far */

    /* With a trigger, the pins are kept in memory and written at the end. */
    bool is_triggered;
    bool is_out_of_memory;
    struct bl_trigger trigger;
    struct bl_wave_window window;
    struct bl_wave_recording *recordings;
    const struct bl_wave_recording *recording; /* the trigger's, once the run is over */
    struct bl_watch *watch;
};

static void write_stamp(struct dump *dump, bl_time time)
{
    const bl_time stamp = (time + dump->step - 1) / dump->step;
    if (stamp != dump->stamp)
        fprintf(dump->output.stream, "#%" PRId64 "\n", stamp);
    dump->stamp = stamp;
    dump->changed_at = time;
}

static void write_reading(struct dump *dump, struct trace *trace, bl_time time,
                          struct bl_reading reading)
{
    if (dump->for_sigrok)
        reading.floating = reading.mid = 0;
    const struct bl_pin pin = trace->named.pin;
    char bits[sizeof trace->bits] = "";
    for (uint32_t i = 0; i < pin.width; i++) {
        const uint32_t bit = 1U << (pin.shift + pin.width - 1 - i);
        bits[i] = reading.floating & bit ? 'z'
                  : reading.mid & bit    ? 'x'
                  : reading.value & bit  ? '1'
                                         : '0';
    }
    if (strcmp(bits, trace->bits) == 0)
        return;
    memcpy(trace->bits, bits, sizeof bits);
    dump->changes++;
    write_stamp(dump, time);
    fprintf(dump->output.stream, pin.width == 1 ? "%s%s\n" : "b%s %s\n", bits, trace->code);
}

static void write_value(struct dump *dump, struct trace *trace, bl_time time)
{
    write_reading(dump, trace, time, bl_read_at(trace->input, time));
}

static bool is_sooner(struct due a, struct due b)
{
    return a.time != b.time ? a.time < b.time : a.trace < b.trace;
}

static void sift_down(struct due *heap, size_t count, size_t at)
{
    const struct due moving = heap[at];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && is_sooner(heap[child + 1], heap[child]);
        if (!is_sooner(heap[child], moving))
            break;
        heap[at] = heap[child];
    }
    heap[at] = moving;
}

static bl_time next_change(const struct trace *trace, bl_time from, bl_time until)
{
    return from < until ? bl_next_change(trace->input, from, until) : until;
}

static void write_first_values(struct dump *dump, bl_time time)
{
    write_stamp(dump, time);
    fputs("$dumpvars\n", dump->output.stream);
    for (size_t i = 0; i < dump->traces.count; i++)
        write_value(dump, &dump->traces.items[i], time);
    fputs("$end\n", dump->output.stream);
    dump->begun = true;
}

static void run(struct bl_node *node, bl_time from, bl_time until)
{
    struct dump *dump = node->part->data;
    const size_t count = dump->traces.count;
    from = BL_MAX(from, dump->from);
    until = BL_MIN(until, dump->to);
    if (from >= until || dump->is_triggered)
        return;
    if (!dump->begun)
        write_first_values(dump, from);
    for (size_t i = count; i-- > 0;) {
        dump->heap[i] = (struct due){next_change(&dump->traces.items[i], from, until), i};
        sift_down(dump->heap, count, i);
    }
    for (struct due *next = dump->heap; next->time < until; sift_down(dump->heap, count, 0)) {
        if (!dump->is_bounded && dump->changes >= MOST_UNBOUNDED_CHANGES &&
            next->time > dump->changed_at) {
            dump->to = next->time;
            bl_log(node, BL_EVENT_NOTE, dump->to,
                   "%s ends here, after ten million changes; choose what it holds with "
                   "--vcd-signals and --vcd-window",
                   dump->path);
            break;
        }
        struct trace *trace = &dump->traces.items[next->trace];
        write_value(dump, trace, next->time);
        next->time = next_change(trace, next->time + 1, until);
    }
    if (ferror(dump->output.stream)) {
        struct bl_error error;
        bl_error_from_errno(&error, "write", dump->path);
        bl_node_fail(node, &error);
    }
}

/* Viewers take a dot for a scope and a bracket for a range, so DP22..1 is declared as DP22_1. */
static void write_name(const struct dump *dump, const struct trace *trace)
{
    FILE *to = dump->output.stream;
    if (dump->for_sigrok)
        fprintf(to, "%s.", trace->named.part->name);
    for (const char *at = trace->named.name; *at;) {
        const size_t plain = strcspn(at, ".[]: ");
        const char *rest = at + plain + strspn(at + plain, ".[]: ");
        fprintf(to, "%.*s%s", (int)plain, at, *rest ? "_" : "");
        at = rest;
    }
    if (trace->bit != NO_BIT)
        fprintf(to, "%" PRIu32, trace->bit);
}

static void make_code(size_t number, char *code)
{
    for (size_t rest = number + 1; rest > 0; rest = (rest - 1) / 26)
        *code++ = (char)('a' + (rest - 1) % 26);
    *code = 0;
}

static void declare_variable(struct dump *dump, struct trace *trace)
{
    FILE *to = dump->output.stream;
    const uint32_t width = trace->named.pin.width;
    make_code(dump->codes++, trace->code);
    fprintf(to, "$var wire %" PRIu32 " %s ", width, trace->code);
    write_name(dump, trace);
    if (width > 1)
        fprintf(to, " [%" PRIu32 ":0]", width - 1);
    fputs(" $end\n", to);
    if (!trace->labels.list.count)
        return;
    make_code(dump->codes++, trace->text_code);
    fprintf(to, "$var string 1 %s ", trace->text_code);
    write_name(dump, trace);
    fputs("_text $end\n", to);
}

static void write_header(struct dump *dump)
{
    FILE *to = dump->output.stream;
    fprintf(to, "$version Bitlane " BL_VERSION_TEXT " $end\n$timescale %s $end\n",
            dump->for_sigrok ? "1ns" : "1ps");
    for (size_t i = 0; i < dump->traces.count; i++) {
        struct trace *trace = &dump->traces.items[i];
        if (i == 0 || trace[-1].named.part != trace->named.part)
            fprintf(to, "$scope module %s $end\n", trace->named.part->name);
        declare_variable(dump, trace);
        if (i + 1 == dump->traces.count || trace[1].named.part != trace->named.part)
            fputs("$upscope $end\n", to);
    }
    if (dump->is_triggered && !dump->for_sigrok)
        fputs("$scope module bench $end\n$var string 1 T trigger $end\n"
              "$var string 1 H host $end\n$upscope $end\n",
              to);
    fputs("$enddefinitions $end\n", to);
}

/* As GTKWave reads text: with no white space, and with other bytes in octal. */
static void write_escaped(FILE *to, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        fprintf(to, *at > ' ' && *at < 0x7F && *at != '\\' ? "%c" : "\\%03o", *at);
}

static void write_text(struct dump *dump, bl_time time, const char *code, const char *subject,
                       const char *text)
{
    FILE *to = dump->output.stream;
    if (dump->for_sigrok)
        return;
    write_stamp(dump, time);
    fputc('s', to);
    write_escaped(to, subject);
    write_escaped(to, *subject ? ": " : "");
    write_escaped(to, *text ? text : "-");
    fprintf(to, " %s\n", code);
}

/* Writes what a recorded pin does at `time`, and gives when it next does something. */
static bl_time write_recorded(struct dump *dump, size_t index, bl_time time)
{
    struct trace *trace = &dump->traces.items[index];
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
        write_reading(dump, trace, time,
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
            write_text(dump, time, trace->text_code, "", is_end ? "" : label->text);
    }
    return next;
}

static void write_recording(struct dump *dump, const struct bl_event *event,
                            const struct bl_event *end)
{
    const struct bl_wave_aim *aim = &dump->recording->aim;
    const size_t count = dump->traces.count;
    write_text(dump, aim->from, "T", "", "");
    write_text(dump, aim->from, "H", "", "");
    for (size_t i = 0; i < count; i++) {
        if (dump->traces.items[i].labels.list.count)
            write_text(dump, aim->from, dump->traces.items[i].text_code, "", "");
        dump->heap[i] = (struct due){aim->from, i};
    }
    bl_time mark = BL_MAX(aim->moment, aim->from);
    for (struct due *next = dump->heap;;) {
        while (event < end && (event->kind != BL_EVENT_HOST || event->time < aim->from))
            event++;
        const bl_time access = event < end ? event->time : BL_NEVER;
        const bl_time time = BL_MIN(BL_MIN(mark, access), next->time);
        if (time > aim->until)
            return;
        if (time == mark) {
            write_text(dump, time, "T", "", dump->trigger.cause);
            mark = BL_NEVER;
        } else if (time == access) {
            write_text(dump, time, "H", event->part->name, event->text);
            event++;
        } else {
            next->time = write_recorded(dump, next->trace, time);
            sift_down(dump->heap, count, 0);
        }
    }
}

static struct bl_wave_recording *recording_of(const struct dump *dump, bl_time moment)
{
    for (size_t i = 0; i < RECORDINGS; i++) {
        if (bl_wave_recording_is_aimed_at(&dump->recordings[i], moment))
            return &dump->recordings[i];
    }
    return NULL;
}

static void drop_other_recordings(struct dump *dump, const bl_time moments[RECORDINGS])
{
    for (size_t i = 0; i < RECORDINGS; i++) {
        bool is_wanted = false;
        for (size_t m = 0; m < RECORDINGS; m++)
            is_wanted |= bl_wave_recording_is_aimed_at(&dump->recordings[i], moments[m]);
        if (!is_wanted)
            dump->recordings[i].aim = (struct bl_wave_aim){false};
    }
}

static struct bl_wave_recording *start_recording(struct dump *dump, bl_time moment,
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

static void end_slice(void *context, struct bl_moment *slice, bl_time until)
{
    struct dump *dump = context;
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
    const struct dump *dump = part->data;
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

static bool finish_triggered(struct bl_part *part, bl_time now, struct bl_error *error)
{
    struct dump *dump = part->data;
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
    write_header(dump);
    if (has_values) {
        size_t count = 0;
        note_recording(part, now);
        const struct bl_event *events = bl_sim_events(part->sim, &count);
        write_recording(dump, events, count ? events + count : events);
    } else {
        bl_part_note(part, now, "%s has no values, since its trigger, %s, never came", dump->path,
                     dump->trigger.text);
    }
    write_stamp(dump, has_values ? aim->until : now);
    return bl_output_commit(&dump->output, error);
}

static void power_up(struct bl_node *node)
{
    struct dump *dump = node->part->data;
    if (dump->is_triggered)
        dump->watch =
            bl_part_look_back(node->part, bl_wave_window_span(&dump->window), end_slice, dump);
}

static void copy_state(struct bl_node *node, struct bl_copier *copier)
{
    struct dump *dump = node->part->data;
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
    struct dump *dump = part->data;
    struct bl_node *node = bl_node_new(part, &node_type);
    dump->heap = bl_part_allocate(part, dump->traces.count * sizeof *dump->heap);
    if (dump->is_triggered) {
        dump->recordings = bl_part_allocate(part, RECORDINGS * sizeof *dump->recordings);
        dump->window.most_samples = MOST_UNBOUNDED_CHANGES / dump->traces.count;
        return bl_output_open(&dump->output, dump->path, error);
    }
    for (size_t i = 0; i < dump->traces.count; i++) {
        struct trace *trace = &dump->traces.items[i];
        trace->input = bl_node_reads(node, trace->named.pin.port, BL_DATA);
    }
    if (!bl_output_open(&dump->output, dump->path, error))
        return false;
    write_header(dump);
    return true;
}

static bool finish(struct bl_part *part, bl_time now, struct bl_error *error)
{
    struct dump *dump = part->data;
    if (dump->is_triggered)
        return finish_triggered(part, now, error);
    if (!dump->begun)
        bl_part_note(part, now, "%s has no values, since the run ended before its window began",
                     dump->path);
    write_stamp(dump, BL_MIN(now, dump->to));
    return bl_output_commit(&dump->output, error);
}

static void destroy(struct bl_part *part)
{
    struct dump *dump = part->data;
    bl_output_discard(&dump->output);
    for (size_t i = 0; dump->recordings && i < RECORDINGS; i++)
        bl_wave_recording_free(&dump->recordings[i]);
    for (size_t i = 0; i < dump->traces.count; i++)
        free(dump->traces.items[i].labels.list.items);
    free(dump->traces.items);
}

static bool add_trace(struct dump *dump, struct bl_named_pin named, struct bl_error *error)
{
    const struct bl_pin bus = named.pin;
    if (!dump->for_sigrok || bus.width == 1)
        return BL_PUSH(dump->traces, (struct trace){named, .bit = NO_BIT}) ||
               bl_out_of_memory(error);
    for (uint32_t i = 0; i < bus.width; i++) {
        named.pin = (struct bl_pin){bus.port, bus.shift + i, 1};
        if (!BL_PUSH(dump->traces, (struct trace){named, .bit = i}))
            return bl_out_of_memory(error);
    }
    return true;
}

static bool add_pins_in_use(struct dump *dump, const struct bl_board *board, const char *pattern,
                            struct bl_error *error)
{
    const size_t before = dump->traces.count;
    for (size_t i = 0; i < board->pins.count; i++) {
        const struct bl_named_pin *named = &board->pins.items[i];
        char name[256];
        snprintf(name, sizeof name, "%s.%s", named->part->name, named->name);
        if (fnmatch(pattern, strchr(pattern, '.') ? name : named->part->name, FNM_CASEFOLD) == 0 &&
            !add_trace(dump, *named, error))
            return false;
    }
    return dump->traces.count > before ||
           bl_bad_input(error, "'%s' matches no pin that the board uses; name one as PART.PIN",
                        pattern);
}

static bool add_signal(struct dump *dump, struct bl_board *board, const char *name,
                       struct bl_error *error)
{
    if (strpbrk(name, "*?"))
        return add_pins_in_use(dump, board, name, error);
    if (!strchr(name, '.'))
        return bl_board_find_part(board, name, error) && add_pins_in_use(dump, board, name, error);
    const char *kept = bl_store_print(&board->store, error, "%s", name);
    struct bl_subject subject;
    if (!kept || !bl_subject_find(board, kept, &subject, error))
        return false;
    if (subject.counter)
        return bl_bad_input(error, "'%s' is a counter, not a pin", name);
    /* A part may leave an output idle while nothing reaches it. */
    if (bl_port_def(subject.pin.port)->direction != BL_IN)
        bl_sim_observe(subject.pin);
    return add_trace(dump, (struct bl_named_pin){subject.part, subject.name, subject.pin}, error);
}

static bool is_traced(const struct dump *dump, const struct bl_port *port)
{
    for (size_t i = 0; i < dump->traces.count; i++) {
        if (dump->traces.items[i].named.pin.port == port &&
            (dump->for_sigrok ||
             dump->traces.items[i].named.pin.width == bl_port_info(port)->width))
            return true;
    }
    return false;
}

static bool is_on_host_bus(const struct bl_part *part, const char *name)
{
    const char *const *pin = part->type->bus_pins;
    while (pin && *pin && strcmp(*pin, name) != 0)
        pin++;
    return pin && *pin;
}

/* A program asks for its pins only after the dump has begun, so all that it might take are there.
 */
static bool add_host_pins(struct dump *dump, const struct bl_sim *sim, struct bl_error *error)
{
    for (size_t i = 0; i < bl_sim_port_count(sim); i++) {
        struct bl_port *port = bl_sim_port_at(sim, i);
        const struct bl_port_info *info = bl_port_info(port);
        const struct bl_part *part = bl_port_part(port);
        const char *name = info->name + strlen(part->name) + 1;
        const bool is_logic =
            info->def->kind == BL_PIN_LOGIC || info->def->kind == BL_PIN_THREE_LEVEL;
        const bool is_input = info->def->direction == BL_IN || info->def->direction == BL_INOUT;
        if (!is_logic || !(is_input || is_on_host_bus(part, name)) || is_traced(dump, port))
            continue;
        const struct bl_pin pin = {port, 0, info->width};
        if (!is_input)
            bl_sim_observe(pin);
        if (!add_trace(dump, (struct bl_named_pin){part, name, pin}, error))
            return false;
    }
    return true;
}

static int by_part_and_name(const void *left, const void *right)
{
    const struct trace *a = left, *b = right;
    int order = strcmp(a->named.part->name, b->named.part->name);
    order = order ? order : strcmp(a->named.name, b->named.name);
    return order ? order : (a->bit > b->bit) - (a->bit < b->bit);
}

static void sort_and_drop_repeats(struct dump *dump)
{
    struct trace *traces = dump->traces.items;
    if (!traces)
        return;
    qsort(traces, dump->traces.count, sizeof *traces, by_part_and_name);
    size_t kept = 1;
    for (size_t i = 1; i < dump->traces.count; i++) {
        if (by_part_and_name(&traces[kept - 1], &traces[i]) != 0)
            traces[kept++] = traces[i];
    }
    dump->traces.count = kept;
}

static bool set_trigger(struct dump *dump, struct bl_board *board,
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

bool bl_vcd_attach(struct bl_board *board, const struct bl_vcd_request *request,
                   struct bl_error *error)
{
    static const struct bl_option no_options[] = {{NULL}};
    static const struct bl_part_type type = {.name = "vcd",
                                             .data_size = sizeof(struct dump),
                                             .build = build,
                                             .finish = finish,
                                             .destroy = destroy};
    static const char *const everything[] = {"*", NULL};
    struct bl_part *part = bl_sim_add_part(board->sim, &type, "--vcd", "--vcd",
                                           (struct bl_values){no_options}, NULL, error);
    if (!part)
        return false;
    struct dump *dump = part->data;
    *dump = (struct dump){.path = bl_store_print(&board->store, error, "%s", request->path),
                          .from = request->from,
                          .to = request->to ? request->to : BL_NEVER,
                          .is_bounded = request->to != 0,
                          .for_sigrok = request->for_sigrok,
                          .step = request->for_sigrok ? SIGROK_STEP : 1,
                          .stamp = -1};
    if (!dump->path)
        return false;
    if (request->trigger && !set_trigger(dump, board, request, error)) {
        bl_error_prefix(error, "--vcd-trigger: ");
        return false;
    }
    const bool are_chosen = request->signals && *request->signals;
    const bool adds_host_pins = request->for_program && !are_chosen;
    const char *const *signal = are_chosen ? request->signals : everything;
    for (; *signal && (board->pins.count || !adds_host_pins); signal++) {
        if (!add_signal(dump, board, *signal, error)) {
            bl_error_prefix(error, "--vcd-signals: ");
            return false;
        }
    }
    if (adds_host_pins && !add_host_pins(dump, board->sim, error))
        return false;
    sort_and_drop_repeats(dump);
    return true;
}
