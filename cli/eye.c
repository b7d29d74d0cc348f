/* bitlane eye: the eye and jitter of one channel between two parts, or of a measured trace. */
#include <stdarg.h>
#include <stdlib.h>

#include "base/units.h"
#include "bench_flags.h"
#include "eye/outcome.h"
#include "report/markup.h"

/* With fewer, edges are placed by guesswork, and a tail at 1e-12 has little behind it. */
enum { FEW_SAMPLES_A_BIT = 3, FEW_EDGES = 1000 };

static BL_PRINTF(2, 3) void warn(struct eye_outcome *outcome, const char *format, ...)
{
    struct bl_note note;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.text, sizeof note.text, format, arguments);
    va_end(arguments);
    fprintf(stderr, "warning: %s\n", note.text);
    outcome->warnings = bl_json_append(outcome->warnings, bl_json_text(note.text));
}

static void review_part(const struct eye_part *part, double bit_rate, struct eye_outcome *outcome)
{
    if (part->is_unknown)
        warn(outcome, "the %s has no `serial_ends` hook, so it is taken to be as an instrument",
             part->name);
    if (part->most_rate > 0 && bit_rate > part->most_rate)
        warn(outcome, "the %s runs at up to %s", part->name, bl_show(part->most_rate, "b/s").text);
    if (bit_rate < part->least_rate)
        warn(outcome, "the %s runs at %s or more", part->name,
             bl_show(part->least_rate, "b/s").text);
}

static bool review_link(const struct eye_request *request, struct eye_outcome *outcome,
                        struct bl_error *error)
{
    const struct bl_link *link = &request->link;
    const double at = request->loss_hertz;
    struct bl_note note;
    if (!bl_channel_covers(link->channel, fmax(at, link->bit_rate), 0, &note))
        return bl_bad_input(error, "%s; it holds no usable channel at this rate", note.text);
    for (size_t i = 0; bl_channel_warning(link->channel, i); i++)
        warn(outcome, "%s", bl_channel_warning(link->channel, i));
    if (!(bl_channel_covers_rate(link->channel, link->bit_rate, &note) &&
          bl_channel_covers(link->channel, at, at, &note)))
        warn(outcome, "%s", note.text);
    review_part(&request->driver, link->bit_rate, outcome);
    if (strcmp(request->driver.name, request->receiver.name) != 0)
        review_part(&request->receiver, link->bit_rate, outcome);
    return true;
}

static void judge_return_loss(const struct eye_request *request, struct eye_outcome *outcome)
{
    const struct bl_link *link = &request->link;
    outcome->return_loss_db = bl_return_loss_db(link->channel, BL_END_DRIVER, request->loss_hertz);
    if (request->ends.limit.kind == BL_LIMIT_NONE)
        return;
    outcome->verdict = bl_return_loss_judge(link->channel, link->bit_rate);
    if (outcome->verdict.loss_db >= BL_PERFECT_RETURN_DB)
        warn(outcome, "nothing in this channel reflects, so it meets any limit; give the real "
                      "impedance of its ends with --ends");
}

static bool simulate(struct eye_request *request, struct eye_outcome *outcome,
                     struct bl_error *error)
{
    struct bl_trial *trial = &request->trial;
    trial->phase = outcome->eye.phase;
    if (request->farads > 0)
        trial->coupling = bl_link_time_constant(&request->link, request->farads);
    if (!bl_waveform_trial(&request->link, trial, &outcome->counted, error))
        return false;
    const double errors = (double)outcome->counted.errors, bits = (double)trial->bits;
    const double expected = outcome->eye.ber * bits;
    outcome->counted_ber = errors / bits;
    /* Twice the ratio is within the eye's accuracy, and the root allows for chance. */
    outcome->count_is_worse = errors > 2 * expected + 10 * sqrt(expected);
    if (outcome->count_is_worse)
        warn(outcome,
             "the simulation counted more errors than the eye gives, since that is for random "
             "data on a steady baseline; --max-ber makes them a failure");
    return true;
}

static bool model_link(struct eye_request *request, struct eye_outcome *outcome,
                       struct bl_error *error)
{
    struct bl_link *link = &request->link;
    link->channel = outcome->channel =
        bl_channel_between(&request->ends, request->segments, request->segment_count, error);
    if (!link->channel || !review_link(request, outcome, error) ||
        !(request->choose_eq ? bl_eye_choose_eq(link, request->target_ber, &outcome->eye, error)
                             : bl_eye_compute(link, request->target_ber, &outcome->eye, error)))
        return false;
    /* Adding zero turns -0 into 0. */
    outcome->loss_db =
        round(1e4 * bl_channel_loss_db(link->channel, request->loss_hertz)) / 1e4 + 0;
    if (outcome->eye.inverted)
        warn(outcome, "the channel inverts the signal");
    judge_return_loss(request, outcome);
    return bl_eye_split_jitter(link, request->target_ber, &outcome->jitter, error) &&
           bl_response_init(&outcome->response, link, error) &&
           (!request->trial.bits || simulate(request, outcome, error));
}

static void review_trace(const struct bl_measured_eye *measured, struct eye_outcome *outcome)
{
    if (measured->samples_a_bit < FEW_SAMPLES_A_BIT)
        warn(outcome, "the trace has only %.1f samples a bit, which adds jitter of its own",
             measured->samples_a_bit);
    if (measured->edges < FEW_EDGES)
        warn(outcome, "the trace has only %zu edges, so its jitter and eye are rough",
             measured->edges);
    if (measured->common_run > 1)
        warn(outcome, "every run in the trace is a multiple of %d bits; its rate may be %s",
             (int)measured->common_run,
             bl_show(measured->bit_rate / (double)measured->common_run, "b/s").text);
}

static bool measure_trace(const struct eye_request *request, struct eye_outcome *outcome,
                          struct bl_error *error)
{
    struct bl_scope_capture capture = {0};
    if (bl_scope_capture_read(&capture, request->trace, request->column, request->rate, error) &&
        !(outcome->measured = bl_measured_eye_new(&capture, request->target_ber, error)))
        bl_error_prefix(error, "%s: ", request->trace);
    bl_scope_capture_free(&capture);
    if (!outcome->measured)
        return false;
    outcome->eye = outcome->measured->eye;
    outcome->jitter = outcome->measured->jitter;
    review_trace(outcome->measured, outcome);
    return true;
}

/* Sets the error for the first limit that was asked for and is not met. */
static void judge(const struct eye_request *request, const struct eye_outcome *outcome,
                  struct bl_error *error)
{
    if (outcome->eye.width < request->least_width)
        bl_error_set(error, BL_FAILED, "the eye is %.3f UI wide, under the --min-width of %g",
                     outcome->eye.width, request->least_width);
    else if (fmax(outcome->eye.ber, outcome->counted_ber) > request->most_ber)
        bl_error_set(error, BL_FAILED, "the %sbit error ratio is %.1e, over the --max-ber of %g",
                     outcome->counted_ber > outcome->eye.ber ? "simulated " : "",
                     fmax(outcome->eye.ber, outcome->counted_ber), request->most_ber);
    else if (request->ends.limit.kind != BL_LIMIT_NONE && !outcome->verdict.holds)
        bl_error_set(error, BL_FAILED, "the return loss is %s",
                     bl_show_return_verdict(outcome->channel, &outcome->verdict).text);
}

static enum bl_status run_eye(const struct arguments *arguments, struct bl_error *error)
{
    struct eye_request request;
    if (!read_eye_request(arguments, &request, error))
        return error->status;
    struct eye_outcome outcome = {.warnings = json_array()};
    const bool json = flag_given(arguments, "--json");
    const bool ok = (request.trace ? measure_trace(&request, &outcome, error)
                                   : model_link(&request, &outcome, error)) &&
                    write_eye_files(&request, &outcome, error) &&
                    (!json || print_eye_json(&request, &outcome, error));
    if (ok && !json)
        print_eye_text(&request, &outcome);
    if (ok)
        judge(&request, &outcome, error);
    json_decref(outcome.warnings);
    free(outcome.measured);
    bl_response_free(&outcome.response);
    bl_channel_free(outcome.channel);
    return error->status;
}

const struct command eye_command = {
    .name = "eye",
    .operands = "",
    .summary = "Work out the loss, eye and bit error ratio of one channel, or of a trace",
    .flags =
        (const struct flag[]){
            {"--rate", "RATE", "the bit rate, such as 2.97Gb/s"},
            {"--fr4", "LENGTH", "a trace; segments are in series in the order given", true},
            {"--coax", "LENGTH", "75-ohm video cable", true},
            {"--twisted-pair", "LENGTH", "Category 5e cable", true},
            {"--touchstone", "FILE", "measured or solved S-parameters", true},
            {"--aggressor", "FILE", "a crosstalk path into the receiver", true},
            {"--ports", "IN:OUT", "of the file before it, such as 1,3:2,4 or 1:2", true},
            {"--impedance", "OHMS", "of the trace or cable before it, for each leg", true},
            {"--ends", "OHMS", "of both ends, or 50:75 for each; joints then reflect"},
            {"--driver", "TYPE", "the part that sends (gx3190)"},
            {"--receiver", "TYPE", "the part that receives (gx3190)"},
            PLUGIN_FLAG,
            {"--swing", "VOLTS", "the driver's, peak to peak (its own)"},
            {"--deemphasis", "LENGTH", "off, 12in, 24in, 36in or 48in (off)"},
            {"--eq", "SETTING", "0, 1, 2, 3, or auto for the widest eye (0)"},
            {"--ber", "RATIO", "at which the eye is measured (1e-12)"},
            {"--min-width", "UI", "exit 1 if the eye is narrower"},
            {"--max-ber", "RATIO", "exit 1 if the worked-out or the simulated ratio is higher"},
            {"--return-loss", "LIMIT", "exit 1 if it is under SMPTE's (sdi) or a figure (12dB)"},
            {"--at", "FREQUENCY", "where the loss is given (half the rate)"},
            {"--plot", "FILE", "draw eye, bathtub, losses and pulse as .png or .svg"},
            {"--pulse", "FILE", "write the pulse response as CSV"},
            {"--simulate", "PATTERN", "also count errors on a waveform: random, sdi-eq or sdi-pll"},
            {"--bits", "N", "to simulate (2e6)"},
            {"--coupling", "VALUE", "the simulated capacitor, its time constant, or dc (4.7uF)"},
            {"--trace", "FILE", "measure an oscilloscope's CSV, in place of a channel"},
            {"--column", "NAME", "the trace's column of volts (the first)"},
            {"--json", NULL, "print the result as JSON"},
            {NULL}},
    .run = run_eye,
};
