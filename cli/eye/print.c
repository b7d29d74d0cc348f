/* The result of `bitlane eye` as text and as JSON. */
#include <inttypes.h>

#include "base/append.h"
#include "base/units.h"
#include "outcome.h"
#include "report/markup.h"
#include "si/cable_equaliser.h"

/* To that many significant digits, so that the maths library's last ones do not show. */
static double rounded(double value, int32_t digits)
{
    if (value == 0 || !isfinite(value))
        return value;
    const double scale = pow(10, digits - 1 - floor(log10(fabs(value))));
    return round(value * scale) / scale;
}

static double rounded_jitter(double seconds)
{
    return rounded(round(seconds * 1e14) / 1e14, 3);
}

static double bit_rate_of(const struct eye_request *request, const struct eye_outcome *outcome)
{
    return outcome->measured ? outcome->measured->bit_rate : request->link.bit_rate;
}

static double total_jitter(const struct eye_request *request, const struct eye_outcome *outcome)
{
    return (1 - outcome->eye.width) / bit_rate_of(request, outcome);
}

static struct bl_shown show_jitter(double seconds)
{
    return bl_show(rounded_jitter(seconds), rounded_jitter(seconds) > 0 ? "s" : "ps");
}

struct bl_note show_eye_ends(const struct eye_request *request, const struct eye_outcome *outcome)
{
    const struct bl_link *link = &request->link;
    const struct bl_measured_eye *measured = outcome->measured;
    struct bl_note note = {""};
    if (measured)
        bl_append(note.text, sizeof note.text, "%s, %zu bits, %.3g samples a bit",
                  bl_show(measured->bit_rate, "b/s").text, measured->bits, measured->samples_a_bit);
    else
        bl_append(note.text, sizeof note.text, "%s to %s, %s, %s swing", request->driver.name,
                  request->receiver.name, bl_show(link->bit_rate, "b/s").text,
                  bl_show(rounded(link->driver.swing, 6), "V").text);
    if (request->driver.is_adjustable || link->driver.deemphasis_db > 0)
        bl_append(note.text, sizeof note.text, ", %g dB de-emphasis", link->driver.deemphasis_db);
    if (request->receiver.is_adjustable || link->receiver.eq)
        bl_append(note.text, sizeof note.text, ", EQ %u", link->receiver.eq);
    if (link->receiver.cable_reach > 0)
        bl_append(note.text, sizeof note.text, ", equalised for %.0f m",
                  bl_cable_equaliser_metres(link));
    return note;
}

struct bl_note show_eye_ber(const struct eye_request *request, const struct eye_outcome *outcome)
{
    struct bl_note note = {""};
    if (outcome->count_is_worse)
        bl_append(note.text, sizeof note.text, "%.1e as simulated with %s", outcome->counted_ber,
                  request->pattern);
    else
        bl_append(note.text, sizeof note.text, outcome->eye.ber > 0 ? "%.1e%s" : "below %g%s",
                  fmax(outcome->eye.ber, BL_LOWEST_BER), outcome->measured ? ", extrapolated" : "");
    return note;
}

struct part_row {
    const char *name;
    const char *field;
    double seconds; /* NAN if it is not known */
};

enum { PART_COUNT = 6 };

static void list_parts(const struct bl_jitter_parts *parts, struct part_row rows[PART_COUNT])
{
    const struct part_row all[PART_COUNT] = {
        {"data-dependent", "data_dependent_s", parts->data_dependent},
        {"crosstalk", "crosstalk_s", parts->crosstalk},
        {"duty cycle", "duty_cycle_s", parts->duty_cycle},
        {"periodic", "periodic_s", parts->periodic},
        {"uncorrelated", "uncorrelated_s", parts->uncorrelated},
        {"random, RMS", "random_rms_s", parts->random}};
    memcpy(rows, all, sizeof all);
}

struct bl_note show_eye_jitter(const struct eye_request *request, const struct eye_outcome *outcome)
{
    struct part_row rows[PART_COUNT];
    list_parts(&outcome->jitter, rows);
    struct bl_note note = {""};
    bl_append(note.text, sizeof note.text, "Jitter %s",
              show_jitter(total_jitter(request, outcome)).text);
    for (size_t i = 0, shown = 0; i < PART_COUNT; i++) {
        if (rounded_jitter(rows[i].seconds) > 0)
            bl_append(note.text, sizeof note.text, "%s %s %s", shown++ ? ";" : ":", rows[i].name,
                      show_jitter(rows[i].seconds).text);
    }
    return note;
}

static void print_jitter(const struct eye_request *request, const struct eye_outcome *outcome)
{
    struct part_row rows[PART_COUNT];
    list_parts(&outcome->jitter, rows);
    printf("total jitter    %s at %g\n", show_jitter(total_jitter(request, outcome)).text,
           request->target_ber);
    for (size_t i = 0; i < PART_COUNT; i++) {
        if (!(rounded_jitter(rows[i].seconds) > 0))
            continue;
        printf("  %-16s%s", rows[i].name, show_jitter(rows[i].seconds).text);
        if (strcmp(rows[i].name, "periodic") == 0)
            printf(", most at %s", bl_show(rounded(outcome->jitter.periodic_hertz, 4), "Hz").text);
        putchar('\n');
    }
}

static void print_channel(const struct eye_request *request, const struct eye_outcome *outcome)
{
    const struct bl_shown at = bl_show(request->loss_hertz, "Hz");
    printf("channel         %s\n", bl_channel_description(outcome->channel));
    printf("ends            %s%s\n", show_eye_ends(request, outcome).text,
           request->choose_eq ? " (the best)" : "");
    printf("insertion loss  %.3f dB at %s\n", outcome->loss_db, at.text);
    if (outcome->return_loss_db < BL_PERFECT_RETURN_DB)
        printf("return loss     %.2f dB at %s\n", outcome->return_loss_db + 0, at.text);
    else
        printf("return loss     no reflection%s\n",
               request->ends.ohms[0] > 0 ? "" : ": the ends are taken to match (see --ends)");
    const struct bl_return_verdict *verdict = &outcome->verdict;
    if (verdict->is_known)
        printf("  worst           %s: %s\n  checked         from %s to %s\n",
               bl_show_return_verdict(outcome->channel, verdict).text,
               verdict->holds ? "met" : "not met", bl_show(verdict->low, "Hz").text,
               bl_show(verdict->high, "Hz").text);
    printf("delay           %s\n",
           bl_show(rounded(bl_channel_flight_time(outcome->channel), 4), "s").text);
    if (outcome->response.echo != 0)
        printf("largest echo    %+.1f%% of the bit, %s after it\n", 100 * outcome->response.echo,
               bl_show(rounded(outcome->response.echo_seconds, 3), "s").text);
}

void print_eye_text(const struct eye_request *request, const struct eye_outcome *outcome)
{
    const struct bl_eye *eye = &outcome->eye;
    if (outcome->measured)
        printf("trace           %s\nsignal          %s\n", request->trace,
               show_eye_ends(request, outcome).text);
    else
        print_channel(request, outcome);
    printf("amplitude       %.0f mV peak to peak%s\n", 1000 * eye->amplitude,
           outcome->measured ? "" : " at the receiver");
    printf("eye at %-8g %.3f UI wide, %.0f mV high%s%s\n", request->target_ber, eye->width,
           1000 * eye->height, eye->width > 0 ? "" : ": closed",
           outcome->count_is_worse ? ", but only for random data on a steady baseline" : "");
    print_jitter(request, outcome);
    printf("BER             %s\n", show_eye_ber(request, outcome).text);
    if (request->trial.bits) {
        printf("simulated       %" PRIu64 " errors in %" PRIu64 " bits (%.2g)\n",
               outcome->counted.errors, request->trial.bits, outcome->counted_ber);
        printf("baseline wander %.1f mV\n", 1000 * outcome->counted.wander);
    }
}

static json_t *jitter_json(const struct eye_request *request, const struct eye_outcome *outcome)
{
    struct part_row rows[PART_COUNT];
    list_parts(&outcome->jitter, rows);
    json_t *object = json_pack("{so}", "total_s",
                               bl_json_number(rounded_jitter(total_jitter(request, outcome))));
    for (size_t i = 0; i < PART_COUNT; i++)
        object =
            bl_json_set(object, rows[i].field, bl_json_number(rounded_jitter(rows[i].seconds)));
    const double hertz = outcome->jitter.periodic_hertz;
    return bl_json_set(object, "periodic_hz", bl_json_number(hertz > 0 ? rounded(hertz, 4) : NAN));
}

static json_t *verdict_json(const struct bl_return_verdict *verdict)
{
    if (!verdict->is_known)
        return json_pack("{sb}", "ok", false);
    return json_pack("{sb sf sf sf ss}", "ok", verdict->holds, "return_loss_db", verdict->loss_db,
                     "limit_db", verdict->limit_db, "frequency_hz", verdict->hertz, "end",
                     verdict->end == BL_END_DRIVER ? "driver" : "receiver");
}

static json_t *link_json(const struct eye_request *request, const struct eye_outcome *outcome)
{
    const struct bl_response *response = &outcome->response;
    const bool reflects = outcome->return_loss_db < BL_PERFECT_RETURN_DB;
    json_t *report = json_pack(
        "{si so so so si sf so sf so}", "bitlane", 1, "channel",
        bl_json_text(bl_channel_description(outcome->channel)), "driver",
        bl_json_text(request->driver.name), "receiver", bl_json_text(request->receiver.name), "eq",
        (int)request->link.receiver.eq, "insertion_loss_db", outcome->loss_db, "return_loss_db",
        bl_json_number(reflects ? round(1e4 * outcome->return_loss_db) / 1e4 : NAN), "delay_s",
        rounded(bl_channel_flight_time(outcome->channel), 6), "echo",
        response->echo == 0 ? json_null()
                            : json_pack("{sf sf}", "ratio", rounded(response->echo, 3), "after_s",
                                        rounded(response->echo_seconds, 4)));
    if (request->ends.limit.kind != BL_LIMIT_NONE)
        report = bl_json_set(report, "worst_return_loss", verdict_json(&outcome->verdict));
    if (!request->trial.bits)
        return report;
    return bl_json_set(report, "simulated",
                       json_pack("{sI sI sf sf}", "bits", (json_int_t)request->trial.bits, "errors",
                                 (json_int_t)outcome->counted.errors, "ber", outcome->counted_ber,
                                 "wander_v", outcome->counted.wander));
}

bool print_eye_json(const struct eye_request *request, const struct eye_outcome *outcome,
                    struct bl_error *error)
{
    const struct bl_eye *eye = &outcome->eye;
    const struct bl_measured_eye *measured = outcome->measured;
    json_t *report =
        measured ? json_pack("{si so sf sI}", "bitlane", 1, "trace", bl_json_text(request->trace),
                             "bit_rate", measured->bit_rate, "bits", (json_int_t)measured->bits)
                 : link_json(request, outcome);
    const bool ok =
        json_object_update_new(
            report, json_pack("{sf sf sf sf so sO}", "amplitude_v", eye->amplitude, "eye_width_ui",
                              eye->width, "eye_height_v", eye->height, "ber", eye->ber, "jitter",
                              jitter_json(request, outcome), "warnings", outcome->warnings)) == 0;
    /* A failed write is reported when the program ends. */
    const bool printed =
        ok && (json_dumpf(report, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(7)) == 0 ||
               ferror(stdout));
    fputs(printed ? "\n" : "", stdout);
    json_decref(report);
    return printed || bl_out_of_memory(error);
}
