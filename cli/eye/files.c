/* The files that `bitlane eye` writes: its plot, and the pulse response. */
#include "files/output.h"
#include "outcome.h"
#include "report/plot_eye.h"

enum { PLOT_WIDTH = 1200, TRACE_PLOT_HEIGHT = 690, LINK_PLOT_HEIGHT = 990, TITLE_ROOM = 100 };

static void draw_heading(struct bl_plot *plot, const struct eye_request *request,
                         const struct eye_outcome *outcome)
{
    const char *title =
        outcome->measured ? request->trace : bl_channel_description(outcome->channel);
    const size_t excess = BL_MAX(strlen(title), TITLE_ROOM) - TITLE_ROOM;
    const struct bl_font small = {BL_INK_MUTED, 14};
    bl_plot_text(plot, (struct bl_font){BL_INK_TEXT, 19}, (struct bl_point){76, 34}, "%s%s",
                 excess ? "..." : "", title + excess);
    bl_plot_text(plot, small, (struct bl_point){76, 58}, "%s.  Eye %.3f UI by %.0f mV, BER %s",
                 show_eye_ends(request, outcome).text, outcome->eye.width,
                 1000 * outcome->eye.height, show_eye_ber(request, outcome).text);
    bl_plot_text(plot, small, (struct bl_point){76, 78}, "%s",
                 show_eye_jitter(request, outcome).text);
}

static bool draw(struct bl_plot *plot, const struct eye_request *request,
                 const struct eye_outcome *outcome, struct bl_error *error)
{
    const struct bl_box eye_box = {76, 124, 600, 510}, second_box = {770, 424, 400, 210};
    const struct bl_link *link = &request->link;
    const struct bl_eye_view view = {link, &outcome->eye, request->target_ber};
    draw_heading(plot, request, outcome);
    bl_plot_bathtub(plot, (struct bl_box){770, 124, 400, 210}, &view);
    if (outcome->measured) {
        bl_plot_edges(plot, second_box, outcome->measured);
        return bl_plot_measured_eye(plot, eye_box, outcome->measured, error);
    }
    bl_plot_loss(plot, second_box, link, request->loss_hertz);
    bl_plot_return_loss(plot, (struct bl_box){770, 724, 400, 210}, link);
    bl_plot_response(plot, (struct bl_box){76, 724, 600, 210}, link, &outcome->response);
    return bl_plot_eye(plot, eye_box, &view, error);
}

static bool write_plot(const struct eye_request *request, const struct eye_outcome *outcome,
                       FILE *to, struct bl_error *error)
{
    struct bl_plot plot = {PLOT_WIDTH, outcome->measured ? TRACE_PLOT_HEIGHT : LINK_PLOT_HEIGHT};
    const bool ok =
        draw(&plot, request, outcome, error) &&
        (request->plot_is_svg ? bl_plot_write_svg : bl_plot_write_png)(&plot, to, error);
    bl_plot_free(&plot);
    return ok;
}

/* To a microvolt. Adding zero turns -0 into 0. */
static double shown_volts(float volts)
{
    return round(1e6 * volts) / 1e6 + 0;
}

static void write_pulse(const struct bl_response *response, double bit_rate, FILE *to)
{
    fputs("time_s,time_ui,at_pins_v,equalised_v\n", to);
    for (size_t i = 0; i < response->count; i++) {
        const double ui = bl_response_ui(response, i);
        fprintf(to, "%.9e,%.5f,%.6f,%.6f\n", ui / bit_rate, ui, shown_volts(response->at_pins[i]),
                shown_volts(response->equalised[i]));
    }
}

bool write_eye_files(const struct eye_request *request, const struct eye_outcome *outcome,
                     struct bl_error *error)
{
    struct bl_output plot = {0}, pulse = {0};
    bool ok = (!request->plot || (bl_output_open(&plot, request->plot, error) &&
                                  write_plot(request, outcome, plot.stream, error))) &&
              (!request->pulse || bl_output_open(&pulse, request->pulse, error));
    if (ok && request->pulse) {
        write_pulse(&outcome->response, request->link.bit_rate, pulse.stream);
        ok = bl_output_commit(&pulse, error);
    }
    ok = ok && (!request->plot || bl_output_commit(&plot, error));
    bl_output_discard(&plot);
    bl_output_discard(&pulse);
    return ok;
}
