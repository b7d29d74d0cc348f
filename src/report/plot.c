#include "report/plot.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void bl_plot_free(struct bl_plot *plot)
{
    for (size_t i = 0; i < plot->shapes.count; i++)
        free(plot->shapes.items[i].data);
    free(plot->shapes.items);
    *plot = (struct bl_plot){0};
}

static void add_shape(struct bl_plot *plot, struct bl_shape shape, const void *data, size_t size)
{
    if (!size)
        return;
    shape.data = malloc(size);
    if (shape.data && BL_PUSH(plot->shapes, shape)) {
        memcpy(shape.data, data, size);
    } else {
        free(shape.data);
        plot->out_of_memory = true;
    }
}

void bl_plot_line(struct bl_plot *plot, struct bl_pen pen, const struct bl_point *points,
                  size_t count)
{
    add_shape(plot, (struct bl_shape){BL_SHAPE_LINE, pen, .columns = count}, points,
              count * sizeof *points);
}

void bl_plot_text(struct bl_plot *plot, struct bl_font font, struct bl_point at, const char *format,
                  ...)
{
    char text[BL_LONGEST_LABEL];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    add_shape(plot, (struct bl_shape){BL_SHAPE_TEXT, .font = font, .box = {at.x, at.y}}, text,
              strlen(text) + 1);
}

void bl_plot_heat(struct bl_plot *plot, struct bl_box box, const uint8_t *levels, size_t columns,
                  size_t rows)
{
    add_shape(plot, (struct bl_shape){BL_SHAPE_HEAT, .box = box, .columns = columns, .rows = rows},
              levels, columns * rows);
}

uint32_t bl_ink_colour(enum bl_ink ink, bool dark)
{
    static const uint32_t colours[BL_INKS][2] = {
        [BL_INK_PAPER] = {0xFFFFFF, 0x16191F}, [BL_INK_TEXT] = {0x1C2330, 0xE4E8EF},
        [BL_INK_MUTED] = {0x5C6678, 0x9AA4B5}, [BL_INK_GRID] = {0xE2E6EC, 0x2E343F},
        [BL_INK_FIRST] = {0x1F63C6, 0x6BA6FF}, [BL_INK_SECOND] = {0x14895F, 0x4CCB9B},
        [BL_INK_ALERT] = {0xCF2E4B, 0xFF7388}};
    return colours[ink][dark];
}

void bl_heat_colour(uint8_t level, uint8_t rgba[4])
{
    /* The cold end is translucent, so that it fades into either paper. */
    static const uint8_t stops[][4] = {{70, 120, 220, 40},  {55, 105, 210, 170},
                                       {35, 95, 190, 255},  {20, 170, 165, 255},
                                       {245, 215, 60, 255}, {235, 95, 35, 255}};
    const size_t span = 255 / (BL_COUNT(stops) - 1);
    const size_t stop = BL_MIN(level / span, BL_COUNT(stops) - 2), past = level - stop * span;
    for (size_t i = 0; i < 4; i++)
        rgba[i] =
            level ? (uint8_t)((stops[stop][i] * (span - past) + stops[stop + 1][i] * past) / span)
                  : 0;
}

static double part_along(const struct bl_axis *axis, double value)
{
    return fmin(fmax((value - axis->from) / (axis->to - axis->from), 0), 1);
}

struct bl_point bl_chart_place(const struct bl_chart *chart, double x, double y)
{
    return (struct bl_point){chart->box.x + chart->box.width * part_along(&chart->x, x),
                             chart->box.y + chart->box.height * (1 - part_along(&chart->y, y))};
}

/* The smallest round step that gives at most `most` intervals. */
static double tick_step(const struct bl_axis *axis, double most)
{
    const double least = fabs(axis->to - axis->from) / most;
    if (axis->decades)
        return ceil(least);
    const double unit = pow(10, floor(log10(least)));
    return unit * (least <= unit ? 1 : least <= 2 * unit ? 2 : least <= 5 * unit ? 5 : 10);
}

static void draw_ticks(struct bl_plot *plot, const struct bl_chart *chart, bool upright)
{
    const struct bl_axis *axis = upright ? &chart->y : &chart->x;
    const double step = tick_step(axis, upright ? chart->box.height / 30 : chart->box.width / 45);
    const struct bl_font font = {BL_INK_MUTED, 12, upright ? BL_ANCHOR_END : BL_ANCHOR_MIDDLE};
    const int64_t last = (int64_t)floor(fmax(axis->from, axis->to) / step + 1e-9);
    for (int64_t i = (int64_t)ceil(fmin(axis->from, axis->to) / step - 1e-9); i <= last; i++) {
        const double value = (double)i * step;
        const struct bl_point ends[] = {
            bl_chart_place(chart, upright ? chart->x.from : value, upright ? value : chart->y.from),
            bl_chart_place(chart, upright ? chart->x.to : value, upright ? value : chart->y.to)};
        const struct bl_point at = {ends[0].x - (upright ? 7 : 0), ends[0].y + (upright ? 4 : 18)};
        bl_plot_line(plot, (struct bl_pen){BL_INK_GRID, 1}, ends, 2);
        if (axis->decades)
            bl_plot_text(plot, font, at, i ? "1e%g" : "1", value);
        else
            bl_plot_text(plot, font, at, "%g", value);
    }
}

void bl_plot_chart(struct bl_plot *plot, const struct bl_chart *chart)
{
    const double left = chart->box.x, right = left + chart->box.width;
    const double top = chart->box.y, bottom = top + chart->box.height;
    const struct bl_point frame[] = {
        {left, top}, {right, top}, {right, bottom}, {left, bottom}, {left, top}};
    draw_ticks(plot, chart, false);
    draw_ticks(plot, chart, true);
    bl_plot_line(plot, (struct bl_pen){BL_INK_MUTED, 1}, frame, BL_COUNT(frame));
    bl_plot_text(plot, (struct bl_font){BL_INK_TEXT, 15}, (struct bl_point){left, top - 10}, "%s",
                 chart->title);
    bl_plot_text(plot, (struct bl_font){BL_INK_TEXT, 13, BL_ANCHOR_MIDDLE},
                 (struct bl_point){(left + right) / 2, bottom + 38}, "%s", chart->x.label);
    bl_plot_text(plot, (struct bl_font){BL_INK_TEXT, 13, BL_ANCHOR_MIDDLE, true},
                 (struct bl_point){left - 50, (top + bottom) / 2}, "%s", chart->y.label);
}
