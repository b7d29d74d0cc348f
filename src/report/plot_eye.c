#include "report/plot_eye.h"

#include <math.h>
#include <stdlib.h>

#include "base/units.h"
#include "si/density.h"
#include "si/return_loss.h"

enum {
    COLUMNS = BL_DENSITY_COLUMNS,
    ROWS = BL_DENSITY_ROWS,
    LOSS_POINTS = 400,
    FINE_POINTS = 1600,
    ROOM_FOR_KEYS = 450
};

static void draw_segment(struct bl_plot *plot, const struct bl_chart *chart, struct bl_pen pen,
                         struct bl_point from, struct bl_point to)
{
    const struct bl_point ends[] = {bl_chart_place(chart, from.x, from.y),
                                    bl_chart_place(chart, to.x, to.y)};
    bl_plot_line(plot, pen, ends, 2);
}

/* On the title's line, `indent` pixels from the right. */
static void draw_key(struct bl_plot *plot, struct bl_box box, double indent, enum bl_ink ink,
                     const char *text)
{
    bl_plot_text(plot, (struct bl_font){ink, 12, BL_ANCHOR_END},
                 (struct bl_point){box.x + box.width - indent, box.y - 10}, "%s", text);
}

/* Rare traces stay faintly visible down to the target ratio; common ones get most of the scale. */
static uint8_t heat_level(double chance, double hottest, double target_ber)
{
    const double faintest = fmin(target_ber, 1e-6);
    if (chance < faintest)
        return 0;
    const double share = fmin(chance / hottest, 1);
    return (uint8_t)(1 + 60 * (1 - log(share) / log(faintest / hottest)) + 194 * pow(share, 0.45));
}

static void draw_opening(struct bl_plot *plot, const struct bl_chart *chart,
                         const struct bl_density *density)
{
    struct bl_point outline[2 * COLUMNS + 1];
    size_t count = 0;
    for (int32_t side = 1; side >= -1; side -= 2) {
        for (int32_t i = 1 - COLUMNS / 2; i < COLUMNS / 2; i++) {
            const double volts = density->opening[(side * i + COLUMNS) % COLUMNS];
            if (volts > 0)
                outline[count++] =
                    bl_chart_place(chart, (double)(side * i) / COLUMNS, 1000 * side * volts);
        }
    }
    if (count) {
        outline[count] = outline[0];
        bl_plot_line(plot, (struct bl_pen){BL_INK_ALERT, 1.5}, outline, count + 1);
    }
}

static bool draw_density(struct bl_plot *plot, const struct bl_chart *chart,
                         const struct bl_density *density, double target_ber,
                         struct bl_error *error)
{
    uint8_t(*levels)[2 * COLUMNS] = calloc(ROWS, sizeof *levels);
    if (!levels)
        return bl_out_of_memory(error);
    for (size_t row = 0; row < ROWS; row++) {
        for (size_t i = 0; i < COLUMNS; i++)
            levels[row][i] = levels[row][COLUMNS + i] =
                heat_level(density->chance[row][i], density->peak, target_ber);
    }
    bl_plot_chart(plot, chart);
    bl_plot_heat(plot, chart->box, levels[0], sizeof *levels, ROWS);
    draw_opening(plot, chart, density);
    free(levels);
    return true;
}

bool bl_plot_eye(struct bl_plot *plot, struct bl_box box, const struct bl_eye_view *view,
                 struct bl_error *error)
{
    struct bl_density *density = bl_density_new(view->link, view->eye, view->target_ber, error);
    if (!density)
        return false;
    const struct bl_chart chart = {
        box,
        "Statistical eye",
        {"Time (UI)", -1, 1},
        {"Voltage at the slicer (mV)", -1000 * density->top, 1000 * density->top}};
    const bool ok = draw_density(plot, &chart, density, view->target_ber, error);
    free(density);
    char key[48];
    snprintf(key, sizeof key, "contour at %g", view->target_ber);
    draw_key(plot, box, 0, BL_INK_ALERT, key);
    const double offset = 1000 * bl_link_offset(view->link);
    for (int32_t side = -1; offset > 0 && side <= 1; side += 2)
        draw_segment(plot, &chart, (struct bl_pen){BL_INK_MUTED, 1, true},
                     (struct bl_point){-1, side * offset}, (struct bl_point){1, side * offset});
    if (offset > 0 && box.width >= ROOM_FOR_KEYS)
        draw_key(plot, box, 130, BL_INK_MUTED, "dashed: what the slicer needs");
    return ok;
}

bool bl_plot_measured_eye(struct bl_plot *plot, struct bl_box box,
                          const struct bl_measured_eye *measured, struct bl_error *error)
{
    const double top = 1000 * measured->density.top;
    const struct bl_chart chart = {
        box, "Measured eye", {"Time (UI)", -1, 1}, {"Voltage from the middle (mV)", -top, top}};
    draw_key(plot, box, 0, BL_INK_ALERT, "innermost traces");
    return draw_density(plot, &chart, &measured->density, BL_USUAL_BER, error);
}

void bl_plot_edges(struct bl_plot *plot, struct bl_box box, const struct bl_measured_eye *measured)
{
    double most = 0;
    /* Not fmax(): gcc 12 for aarch64 crashes on a loop that takes it over floats into a double. */
    for (size_t i = 0; i < BL_HISTOGRAM_BINS; i++)
        most = BL_MAX(most, 100 * measured->histogram[i]);
    const struct bl_chart chart = {
        box, "Edges", {"Time from the clock (UI)", -0.5, 0.5}, {"Share (%)", 0, 1.08 * most}};
    struct bl_point steps[2 * BL_HISTOGRAM_BINS];
    for (size_t i = 0; i < BL_COUNT(steps); i++) {
        const size_t boundary = (i + 1) / 2;
        steps[i] = bl_chart_place(&chart, (double)boundary / BL_HISTOGRAM_BINS - 0.5,
                                  100 * measured->histogram[i / 2]);
    }
    bl_plot_chart(plot, &chart);
    bl_plot_line(plot, (struct bl_pen){BL_INK_FIRST, 1.5}, steps, BL_COUNT(steps));
}

void bl_plot_bathtub(struct bl_plot *plot, struct bl_box box, const struct bl_eye_view *view)
{
    const double target = log10(view->target_ber);
    const struct bl_chart chart = {box,
                                   "Bathtub",
                                   {"Sampling phase (UI)", -0.5, 0.5},
                                   {"Bit error ratio", fmin(floor(target) - 3, -15), 0, true}};
    struct bl_point curve[BL_BATHTUB_STEPS + 1];
    for (size_t i = 0; i <= BL_BATHTUB_STEPS; i++)
        curve[i] = bl_chart_place(&chart, (double)i / BL_BATHTUB_STEPS - 0.5,
                                  log10f(view->eye->bathtub[i]));
    bl_plot_chart(plot, &chart);
    draw_segment(plot, &chart, (struct bl_pen){BL_INK_ALERT, 1, true},
                 (struct bl_point){-0.5, target}, (struct bl_point){0.5, target});
    bl_plot_line(plot, (struct bl_pen){BL_INK_FIRST, 2}, curve, BL_COUNT(curve));
    char key[48];
    snprintf(key, sizeof key, "%.3f UI at %g", view->eye->width, view->target_ber);
    draw_key(plot, box, 0, BL_INK_ALERT, key);
}

void bl_plot_loss(struct bl_plot *plot, struct bl_box box, const struct bl_link *link, double hertz)
{
    const double end = fmax(link->bit_rate, 1.25 * hertz), unit = end >= 2e9 ? 1e9 : 1e6;
    const size_t curves = bl_receiver_equalises(&link->receiver) ? 2 : 1;
    struct bl_point points[2][LOSS_POINTS];
    double most = 1, least = 0;
    for (size_t i = 0; i < LOSS_POINTS; i++) {
        const double at = end * (double)i / (LOSS_POINTS - 1);
        const double loss = bl_channel_loss_db(link->channel, at);
        const double rest = loss - 20 * log10(cabs(bl_link_gain(link, at)));
        points[0][i] = (struct bl_point){at / unit, loss};
        points[1][i] = (struct bl_point){at / unit, rest};
        most = fmax(most, fmin(loss, 100));
        least = fmin(least, rest);
    }
    const struct bl_chart chart = {
        box,
        "Insertion loss",
        {unit == 1e9 ? "Frequency (GHz)" : "Frequency (MHz)", 0, end / unit},
        {"Loss (dB)", 1.08 * most, least < 0 ? least - 0.05 * (most - least) : 0}};
    bl_plot_chart(plot, &chart);
    draw_segment(plot, &chart, (struct bl_pen){BL_INK_ALERT, 1, true},
                 (struct bl_point){hertz / unit, chart.y.from},
                 (struct bl_point){hertz / unit, chart.y.to});
    for (size_t curve = 0; curve < curves; curve++) {
        const enum bl_ink ink = curve ? BL_INK_SECOND : BL_INK_FIRST;
        for (size_t i = 0; i < LOSS_POINTS; i++)
            points[curve][i] = bl_chart_place(&chart, points[curve][i].x, points[curve][i].y);
        bl_plot_line(plot, (struct bl_pen){ink, 2}, points[curve], LOSS_POINTS);
        draw_key(plot, box, curve + 1 < curves ? 60 : 0, ink, curve ? "with EQ" : "channel");
    }
    bl_plot_text(
        plot, (struct bl_font){BL_INK_ALERT, 12, BL_ANCHOR_END},
        (struct bl_point){bl_chart_place(&chart, hertz / unit, 0).x - 6, box.y + box.height - 8},
        "%.2f dB at %s", bl_channel_loss_db(link->channel, hertz), bl_show(hertz, "Hz").text);
}

/* Those that are not a number break the line. */
static void draw_curve(struct bl_plot *plot, const struct bl_chart *chart, struct bl_pen pen,
                       struct bl_point *values, size_t count)
{
    size_t first = 0;
    for (size_t i = 0; i <= count; i++) {
        if (i < count && !isnan(values[i].y)) {
            values[i] = bl_chart_place(chart, values[i].x, values[i].y);
            continue;
        }
        if (i > first + 1)
            bl_plot_line(plot, pen, values + first, i - first);
        first = i + 1;
    }
}

void bl_plot_return_loss(struct bl_plot *plot, struct bl_box box, const struct bl_link *link)
{
    const double end = link->bit_rate, unit = end >= 2e9 ? 1e9 : 1e6;
    const struct bl_chart chart = {
        box,
        "Return loss",
        {unit == 1e9 ? "Frequency (GHz)" : "Frequency (MHz)", 0, end / unit},
        {"Loss (dB)", 50, 0}};
    bl_plot_chart(plot, &chart);
    struct bl_point points[FINE_POINTS];
    double indent = 0;
    if (bl_channel_ends(link->channel)->limit.kind != BL_LIMIT_NONE) {
        for (size_t i = 0; i < FINE_POINTS; i++) {
            const double at = end * (double)i / (FINE_POINTS - 1);
            points[i] = (struct bl_point){at / unit, bl_return_limit_db(link->channel, end, at)};
        }
        draw_curve(plot, &chart, (struct bl_pen){BL_INK_ALERT, 1.5}, points, FINE_POINTS);
        draw_key(plot, box, 0, BL_INK_ALERT, "limit");
        indent = 45;
    }
    for (enum bl_end side = BL_END_DRIVER; side <= BL_END_RECEIVER; side++) {
        if (!bl_return_limit_is_for(link->channel, side))
            continue;
        for (size_t i = 0; i < FINE_POINTS; i++) {
            const double at = end * (double)i / (FINE_POINTS - 1);
            points[i] = (struct bl_point){at / unit, bl_return_loss_db(link->channel, side, at)};
        }
        const enum bl_ink ink = side == BL_END_DRIVER ? BL_INK_FIRST : BL_INK_SECOND;
        draw_curve(plot, &chart, (struct bl_pen){ink, 1}, points, FINE_POINTS);
        draw_key(plot, box, indent, ink, side == BL_END_DRIVER ? "driver's end" : "receiver's end");
        indent += 90;
    }
}

/* A long response is thinned to the sample of each stretch that is furthest from zero. */
static size_t thin_response(const struct bl_response *response, const float *volts, double ui_ns,
                            struct bl_point *points)
{
    const size_t stride = response->count / FINE_POINTS + 1;
    size_t count = 0;
    for (size_t first = 0; first < response->count; first += stride) {
        size_t pick = first;
        for (size_t i = first; i < BL_MIN(first + stride, response->count); i++)
            pick = fabsf(volts[i]) > fabsf(volts[pick]) ? i : pick;
        points[count++] =
            (struct bl_point){bl_response_ui(response, pick) * ui_ns, 1e3 * volts[pick]};
    }
    return count;
}

void bl_plot_response(struct bl_plot *plot, struct bl_box box, const struct bl_link *link,
                      const struct bl_response *response)
{
    const double ui_ns = 1e9 / link->bit_rate;
    double most = 1e-3, least = 0;
    for (size_t i = 0; i < response->count; i++) {
        most = fmax(most, 1e3 * fmaxf(response->at_pins[i], response->equalised[i]));
        least = fmin(least, 1e3 * fminf(response->at_pins[i], response->equalised[i]));
    }
    const double room = 0.06 * (most - least);
    const struct bl_chart chart = {box,
                                   "Pulse response",
                                   {"Time from the driver (ns)", response->start_ui * ui_ns,
                                    bl_response_ui(response, response->count) * ui_ns},
                                   {"Voltage (mV)", least - room, most + room}};
    bl_plot_chart(plot, &chart);
    const size_t curves = bl_receiver_equalises(&link->receiver) ? 2 : 1;
    for (size_t curve = 0; curve < curves; curve++) {
        struct bl_point points[FINE_POINTS];
        const enum bl_ink ink = curve ? BL_INK_SECOND : BL_INK_FIRST;
        const size_t count =
            thin_response(response, curve ? response->equalised : response->at_pins, ui_ns, points);
        draw_curve(plot, &chart, (struct bl_pen){ink, 1.5}, points, count);
        draw_key(plot, box, curve + 1 < curves ? 60 : 0, ink, curve ? "with EQ" : "at the pins");
    }
}
