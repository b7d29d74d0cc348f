/* What `decode` found: facts about the stream, counters, and the place of each error. */
#ifndef CLI_CODES_DECODE_REPORT_H
#define CLI_CODES_DECODE_REPORT_H

#include <jansson.h>

#include "base/error.h"

struct decode_report {
    bool found; /* the code sets this once it has seen its stream */
    bool out_of_memory;
    uint64_t error_count; /* any error fails the command, listed or not */
    json_t *stream;
    json_t *counters;
    json_t *errors;
    json_t *packets; /* NULL for a code that lists none */
};

bool open_report(struct decode_report *report, struct bl_error *error);
void close_report(struct decode_report *report);

/* Under "stream", such as the format or the polarity. */
void report_fact(struct decode_report *report, const char *name, const char *text);
void report_counter(struct decode_report *report, const char *name, uint64_t value);

/* `bit` counts from 0 at the start of the capture. `kind` is a word or two: "crc", "lock-lost". */
void report_error(struct decode_report *report, uint64_t bit, const char *kind, const char *format,
                  ...) BL_PRINTF(4, 5);

/* Adds a number, such as "line", to the JSON of the error just reported. */
void report_error_field(struct decode_report *report, const char *name, uint64_t value);

/* Adds an object, which it takes over. Its "text" is the line that is printed for it. */
void report_packet(struct decode_report *report, json_t *packet);

bool print_report(const struct decode_report *report, const char *code, bool as_json,
                  struct bl_error *error);

static inline bool report_is_clean(const struct decode_report *report)
{
    return report->found && report->error_count == 0;
}

#endif
