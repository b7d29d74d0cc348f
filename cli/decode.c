#include <sys/stat.h>

#include "base/units.h"
#include "codes/code.h"
#include "codes/pack.h"
#include "files/line_csv.h"

static const struct flag flags[] = {
    {"-o", "OUT", "write the payload to this file"},
    {"--json", NULL, "print the counters and errors as JSON"},
    {"--format", "NAME", "sdi: accept only this video format (default: any)"},
    {"--audio", "WAV", "sdi: write the embedded audio to this file"},
    {"--packets", NULL, "sdi: list each ancillary packet but audio, not only each kind"},
    {"--unscrambled", NULL, "sdi: the words were taken after the descrambler"},
    {"--offset", "BITS", "8b10b: where the first character starts (default: at the first comma)"},
    {"--column", "NAME", "a CSV's column of words or volts, where it has several"},
    {"--rate", "RATE", "IN is an oscilloscope's CSV of time and volts, at about this bit rate"},
    {NULL},
};

static void explain_absence(const struct decoding *job)
{
    struct stat file;
    const bool empty = stat(job->input, &file) == 0 && S_ISREG(file.st_mode) && file.st_size == 0;
    const char *advice = empty ? "the file is empty" : job->code->not_found;
    fprintf(stderr, "%s: no %s stream was found%s%s\n", job->input, job->code->name,
            advice ? "; " : "", advice ? advice : "");
}

static struct bl_line_reader *open_line(const struct decoding *job, struct bl_error *error)
{
    const char *column = flag_value(job->arguments, "--column");
    const char *rate_text = flag_value(job->arguments, "--rate");
    struct bl_ratio rate;
    if (rate_text && !bl_parse_rate(rate_text, &rate, error)) {
        blame_flag("--rate", error);
        return NULL;
    }
    if (rate_text)
        return bl_scope_trace_open(job->input, column, rate, error);
    if (column || bl_is_csv(job->input))
        return bl_word_column_open(job->input, column, error);
    return bl_line_reader_open(job->input, bl_line_format_guess(job->input), BL_WORD_BITS, error);
}

static bool decode(struct decoding *job, struct bl_error *error)
{
    const struct code *code = job->code;
    if (!code || !check_code_arguments("decode", code, code->decode_flags, job->arguments, error))
        return false;
    if (job->output && !code->has_payload)
        return bl_bad_input(error, "bitlane decode: %s has no payload; leave out -o", code->name);
    job->line = open_line(job, error);
    if (!job->line || !open_report(job->report, error) || !code->decode(job, error) ||
        !print_report(job->report, code->name, flag_given(job->arguments, "--json"), error))
        return false;
    if (!job->report->found)
        explain_absence(job);
    return true;
}

static enum bl_status run_decode(const struct arguments *arguments, struct bl_error *error)
{
    struct decode_report report = {0};
    struct decoding job = {
        .code = find_code("decode", arguments->operands[0], error),
        .arguments = arguments,
        .input = arguments->operands[1],
        .output = flag_value(arguments, "-o"),
        .report = &report,
    };
    const bool done = decode(&job, error);
    bl_line_reader_close(job.line);
    close_report(&report);
    if (!done)
        return error->status;
    return report_is_clean(&report) ? BL_OK : BL_FAILED;
}

const struct command decode_command = {
    .name = "decode",
    .operands = "CODE IN",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "Check captured line bits, give the place of each error, and recover the payload",
    .flags = flags,
    .run = run_decode,
    .choice = code_name,
};
