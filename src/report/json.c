/* The result of a run as JSON. Only `wall_s` may differ between two runs of one board. */
#include <math.h>
#include <string.h>

#include "report/first_errors.h"
#include "report/markup.h"
#include "report/report.h"

/* Of the report's own layout, whatever the board's format is. */
enum { REPORT_VERSION = 1 };

static json_t *counters_of(struct bl_part *part)
{
    const struct bl_counter_def *defs = part->type->counters;
    json_t *counters = json_object();
    for (size_t i = 0; defs && defs[i].name; i++)
        counters = bl_json_set(counters, defs[i].name, bl_json_number(bl_part_counter(part, i)));
    return counters;
}

static json_t *parts_of(const struct bl_board *board)
{
    json_t *parts = json_object();
    for (size_t i = 0; i < board->parts.count; i++)
        parts = bl_json_set(parts, board->parts.items[i]->name, counters_of(board->parts.items[i]));
    return parts;
}

/* Keeps the row's `nets` sorted, since the names come in the order of a hash table. */
static bool add_net_name(json_t *row, const char *name)
{
    if (!json_object_get(row, "nets") && json_object_set_new(row, "nets", json_array()) != 0)
        return false;
    json_t *names = json_object_get(row, "nets");
    size_t at = json_array_size(names);
    while (at > 0 && strcmp(json_string_value(json_array_get(names, at - 1)), name) > 0)
        at--;
    return json_array_insert_new(names, at, bl_json_text(name)) == 0;
}

/* With these, whoever has only the report can find a channel by a net's name. */
static json_t *with_net_names(json_t *channels, const struct bl_names *names)
{
    for (size_t i = 0; i < names->room; i++) {
        const struct bl_board_net *net = names->slots[i].item;
        json_t *row = net ? json_object_get(channels, bl_port_name(net->at.pin.port)) : NULL;
        if (row && !add_net_name(row, names->slots[i].name)) {
            json_decref(channels);
            return NULL;
        }
    }
    return channels;
}

static json_t *channels_of(const struct bl_report *report)
{
    json_t *channels = json_object();
    for (size_t i = 0; i < report->wires.count; i++) {
        const struct bl_lossy_wire *wire = &report->wires.items[i];
        const struct bl_link *link = wire->reception ? &wire->reception->link : NULL;
        json_t *row = json_pack("{so so so}", "channel", bl_json_text(wire->description),
                                "bit_rate", bl_json_number(link ? link->bit_rate : NAN), "eq",
                                bl_json_number(link ? (double)link->receiver.eq : NAN));
        for (uint32_t figure = 0; figure < BL_FIGURE_COUNT; figure++)
            row = bl_json_set(row, bl_figures[figure].name,
                              bl_json_number(bl_port_figure(wire->port, wire->reception, figure)));
        channels = bl_json_set(channels, wire->pin, row);
    }
    return with_net_names(channels, &report->board->net_names);
}

static json_t *with_caller(json_t *row, struct bl_caller caller)
{
    if (!caller.file)
        return row;
    row = bl_json_set(row, "file", bl_json_text(caller.file));
    return bl_json_set(row, "line", json_integer(caller.line));
}

static json_t *findings_of(const struct bl_report *report)
{
    json_t *list = json_array();
    for (size_t i = 0; i < report->findings.count; i++) {
        const struct bl_finding *finding = &report->findings.items[i];
        json_t *row =
            json_pack("{ss ss ss so sf sI so so}", "id", finding->id, "severity",
                      finding->is_error ? "error" : "warning", "basis", finding->basis, "part",
                      bl_json_text(finding->part), "time_s", bl_seconds(finding->time_ps), "count",
                      (json_int_t)finding->count, "message", bl_json_text(finding->message),
                      "reference", bl_json_text(finding->reference));
        list = bl_json_append(list,
                              with_caller(row, (struct bl_caller){finding->file, finding->line}));
    }
    return list;
}

static json_t *expectations_of(const struct bl_report *report)
{
    json_t *list = json_array();
    for (size_t i = 0; i < report->expectations.count; i++) {
        const struct bl_step *step = report->expectations.items[i];
        json_t *row = json_pack("{sI so so sb}", "line", (json_int_t)step->written->line, "text",
                                bl_json_text(step->text), "actual",
                                bl_json_number(step->outcome.actual), "ok", step->outcome.held);
        if (step->has_caller)
            row = bl_json_set(row, "file", bl_json_text(step->written->file));
        if (step->outcome.reason)
            row = bl_json_set(row, "reason", bl_json_text(step->outcome.reason));
        list = bl_json_append(list, row);
    }
    return list;
}

static json_t *note_of(const char *part, bl_time time, const char *text)
{
    return json_pack("{so sf so}", "part", bl_json_text(part), "time_s", bl_seconds(time), "text",
                     bl_json_text(text));
}

static json_t *notes_of(const struct bl_report *report)
{
    json_t *list = json_array();
    for (size_t i = 0; i < report->notes.count; i++) {
        const struct bl_event *note = report->notes.items[i];
        list = bl_json_append(list, note_of(note->part->name, note->time, note->text));
    }
    if (bl_left_out_script_note(report))
        list =
            bl_json_append(list, note_of(NULL, report->simulated, bl_left_out_script_note(report)));
    if (report->interrupted)
        list = bl_json_append(list, note_of(NULL, report->simulated, "the run was interrupted"));
    return list;
}

static json_t *transactions_of(const struct bl_report *report)
{
    json_t *list = json_array();
    for (size_t i = 0; i < report->transactions.count; i++) {
        const struct bl_event *event = report->transactions.items[i];
        list = bl_json_append(
            list, with_caller(note_of(event->part->name, event->time, event->text),
                              bl_acts_blame(&report->board->acts, event->part, event->time)));
    }
    return list;
}

json_t *bl_report_as_json(const struct bl_report *report)
{
    json_t *result =
        json_pack("{si sb sf sf so so so so}", "bitlane", REPORT_VERSION, "ok", report->ok,
                  "simulated_s", bl_seconds(report->simulated), "wall_s", report->wall_s, "parts",
                  parts_of(report->board), "findings", findings_of(report), "expectations",
                  expectations_of(report), "notes", notes_of(report));
    if (bl_earliest_errors(report->board, NULL, 0))
        result = bl_json_set(result, "first_errors", bl_first_errors_as_json(report->board));
    if (report->coverage)
        result = bl_json_set(result, "coverage", json_incref(report->coverage));
    if (report->wires.count)
        result = bl_json_set(result, "channels", channels_of(report));
    if (report->lists_transactions)
        result = bl_json_set(result, "transactions", transactions_of(report));
    return result;
}

bool bl_report_json(const struct bl_report *report, FILE *to, struct bl_error *error)
{
    return bl_json_print(bl_report_as_json(report), to, error);
}
