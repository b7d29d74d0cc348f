#include "decode_report.h"

#include <inttypes.h>

enum { MOST_LISTED = 10000, MOST_LISTED_AS_TEXT = 50 };

bool open_report(struct decode_report *report, struct bl_error *error)
{
    *report = (struct decode_report){
        .stream = json_object(), .counters = json_object(), .errors = json_array()};
    return (report->stream && report->counters && report->errors) || bl_out_of_memory(error);
}

void close_report(struct decode_report *report)
{
    json_decref(report->stream);
    json_decref(report->counters);
    json_decref(report->errors);
    json_decref(report->packets);
}

static void set(struct decode_report *report, json_t *object, const char *name, json_t *value)
{
    report->out_of_memory |= json_object_set_new(object, name, value) != 0;
}

void report_fact(struct decode_report *report, const char *name, const char *text)
{
    set(report, report->stream, name, json_string(text));
}

void report_counter(struct decode_report *report, const char *name, uint64_t value)
{
    set(report, report->counters, name, json_integer((json_int_t)value));
}

void report_error(struct decode_report *report, uint64_t bit, const char *kind, const char *format,
                  ...)
{
    if (++report->error_count > MOST_LISTED)
        return;
    va_list values;
    va_start(values, format);
    json_t *message = json_vsprintf(format, values);
    va_end(values);
    json_t *entry =
        json_pack("{sI ss so}", "bit", (json_int_t)bit, "kind", kind, "message", message);
    report->out_of_memory |= json_array_append_new(report->errors, entry) != 0;
}

void report_error_field(struct decode_report *report, const char *name, uint64_t value)
{
    if (report->error_count <= MOST_LISTED)
        set(report, json_array_get(report->errors, report->error_count - 1), name,
            json_integer((json_int_t)value));
}

void report_packet(struct decode_report *report, json_t *packet)
{
    if (!report->packets)
        report->packets = json_array();
    report->out_of_memory |= json_array_append_new(report->packets, packet) != 0;
}

static void print_text(const struct decode_report *report)
{
    const size_t listed = BL_MIN(json_array_size(report->errors), MOST_LISTED_AS_TEXT);
    for (size_t i = 0; i < listed; i++) {
        const json_t *entry = json_array_get(report->errors, i);
        printf("error  %s  at bit %" JSON_INTEGER_FORMAT ": %s\n",
               json_string_value(json_object_get(entry, "kind")),
               json_integer_value(json_object_get(entry, "bit")),
               json_string_value(json_object_get(entry, "message")));
    }
    if (report->error_count > listed)
        printf("and %" PRIu64 " more; --json lists the first %d\n", report->error_count - listed,
               MOST_LISTED);
    for (size_t i = 0; i < json_array_size(report->packets); i++)
        printf("packet  %s\n",
               json_string_value(json_object_get(json_array_get(report->packets, i), "text")));
    const char *name;
    json_t *value;
    json_object_foreach (report->stream, name, value)
        printf("%-20s %s\n", name, json_string_value(value));
    json_object_foreach (report->counters, name, value)
        printf("%-20s %" JSON_INTEGER_FORMAT "\n", name, json_integer_value(value));
}

bool print_report(const struct decode_report *report, const char *code, bool as_json,
                  struct bl_error *error)
{
    if (report->out_of_memory)
        return bl_out_of_memory(error);
    if (!as_json) {
        print_text(report);
        return true;
    }
    json_t *root =
        json_pack("{si sb ss sb sO sO sO sI sO*}", "bitlane", 1, "ok", report_is_clean(report),
                  "code", code, "found", report->found, "stream", report->stream, "counters",
                  report->counters, "errors", report->errors, "errors_not_listed",
                  (json_int_t)(report->error_count - json_array_size(report->errors)), "packets",
                  report->packets);
    /* A failed write is reported when the program ends. */
    const bool printed = root && (json_dumpf(root, stdout, JSON_INDENT(1)) == 0 || ferror(stdout));
    putchar('\n');
    json_decref(root);
    return printed || bl_out_of_memory(error);
}
