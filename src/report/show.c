/* Counts and outcomes in words, for every form of the report. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "files/path.h"
#include "report/report.h"

struct bl_shown bl_show_count(double count)
{
    struct bl_shown shown = {"none"};
    if (isnan(count))
        return shown;
    if (count != floor(count) || count < 10000 || count > 1e18) {
        snprintf(shown.text, sizeof shown.text, "%.6g", count);
        return shown;
    }
    char digits[24];
    const int length = snprintf(digits, sizeof digits, "%.0f", count);
    char *next = shown.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *next++ = ',';
        *next++ = digits[i];
    }
    *next = 0;
    return shown;
}

struct bl_shown bl_show_counter(const char *name, double value)
{
    static const char *const units[][2] = {{"_s", "s"}, {"_v", "V"}, {"_w", "W"}};
    const char *suffix = strrchr(name, '_');
    for (size_t i = 0; suffix && !isnan(value) && i < BL_COUNT(units); i++) {
        if (strcmp(suffix, units[i][0]) == 0)
            return bl_show(value, units[i][1]);
    }
    if (suffix && !isnan(value) && strcmp(suffix, "_ma") == 0)
        return bl_show(value / 1e3, "A");
    /* Elsewhere _c is a chip's third channel. */
    if (isnan(value) || strcmp(name, "junction_c") != 0)
        return bl_show_count(value);
    struct bl_shown shown;
    snprintf(shown.text, sizeof shown.text, "%.1f \u00B0C", value);
    return shown;
}

void bl_describe_outcome(const struct bl_step *step, char *text, size_t size)
{
    const struct bl_outcome *outcome = &step->outcome;
    if (outcome->held && step->kind == BL_STEP_UNTIL)
        snprintf(text, size, "at %s", bl_show_time(outcome->time).text);
    else if (outcome->held && step->kind == BL_STEP_ALWAYS)
        snprintf(text, size, "for %s", bl_show_time(step->duration).text);
    else if (isnan(outcome->actual))
        snprintf(text, size, "%s", outcome->reason ? outcome->reason : "");
    else
        snprintf(text, size, "actual %s%s%s", bl_show_count(outcome->actual).text,
                 outcome->reason ? ": " : "", outcome->reason ? outcome->reason : "");
}

const char *bl_left_out_script_note(const struct bl_report *report)
{
    return report->first_step ? "the board's script was left out, since a program drove the board; "
                                "set script_beside to run both"
                              : NULL;
}

struct bl_shown_place bl_show_caller(struct bl_caller caller)
{
    struct bl_shown_place shown = {""};
    if (caller.file)
        snprintf(shown.text, sizeof shown.text, "%.240s:%" PRIu32, bl_file_name(caller.file),
                 caller.line);
    return shown;
}

struct bl_shown_place bl_show_step_place(const struct bl_step *step)
{
    if (step->has_caller)
        return bl_show_caller((struct bl_caller){step->written->file, step->written->line});
    struct bl_shown_place shown;
    if (step->written->line)
        snprintf(shown.text, sizeof shown.text, "line %" PRIu32, step->written->line);
    else
        snprintf(shown.text, sizeof shown.text, "%s", step->written->file);
    return shown;
}
