/*
 * A drawing that is kept as shapes, and written as SVG or PNG. Units are pixels from the top left.
 * Drawing calls cannot fail: running out of memory is reported by the write.
 */
#ifndef BL_REPORT_PLOT_H
#define BL_REPORT_PLOT_H

#include <stdio.h>

#include "base/array.h"
#include "base/error.h"

/* Roles and not colours: an SVG follows the reader's light or dark scheme. A PNG is light. */
enum bl_ink {
    BL_INK_PAPER,
    BL_INK_TEXT,
    BL_INK_MUTED,
    BL_INK_GRID,
    BL_INK_FIRST,
    BL_INK_SECOND,
    BL_INK_ALERT,
    BL_INKS
};

struct bl_point {
    double x, y;
};

struct bl_box {
    double x, y, width, height;
};

struct bl_pen {
    enum bl_ink ink;
    double width;
    bool dashed;
};

enum bl_anchor { BL_ANCHOR_START, BL_ANCHOR_MIDDLE, BL_ANCHOR_END };

struct bl_font {
    enum bl_ink ink;
    double size;
    enum bl_anchor anchor;
    bool upright; /* reads from bottom to top */
};

struct bl_shape {
    enum { BL_SHAPE_LINE, BL_SHAPE_TEXT, BL_SHAPE_HEAT } kind;
    struct bl_pen pen;
    struct bl_font font;
    struct bl_box box;
    size_t columns, rows; /* a line has `columns` points */
    void *data;           /* points, characters or heat levels */
};

/* Start with `struct bl_plot plot = {width, height};`. */
struct bl_plot {
    uint32_t width, height;
    BL_ARRAY(struct bl_shape) shapes;
    bool out_of_memory;
};

void bl_plot_free(struct bl_plot *plot);

void bl_plot_line(struct bl_plot *plot, struct bl_pen pen, const struct bl_point *points,
                  size_t count);

enum { BL_LONGEST_LABEL = 512 };

/* `at` is on the baseline. */
void bl_plot_text(struct bl_plot *plot, struct bl_font font, struct bl_point at, const char *format,
                  ...) BL_PRINTF(4, 5);

/* Cells row by row from the top. Level 0 is clear, and 1 to 255 run from cold to hot. */
void bl_plot_heat(struct bl_plot *plot, struct bl_box box, const uint8_t *levels, size_t columns,
                  size_t rows);

/* An <svg> element, which may stand as a file or inside HTML. */
bool bl_plot_write_svg(const struct bl_plot *plot, FILE *to, struct bl_error *error);
bool bl_plot_write_png(const struct bl_plot *plot, FILE *to, struct bl_error *error);

/* For the two writers: colours as 0xRRGGBB, and a heat level as red, green, blue and alpha. */
uint32_t bl_ink_colour(enum bl_ink ink, bool dark);
void bl_heat_colour(uint8_t level, uint8_t rgba[4]);

struct bl_axis {
    const char *label;
    double from, to; /* left to right, or bottom to top */
    bool decades;    /* the values are powers of ten, shown as 1e-12 */
};

struct bl_chart {
    struct bl_box box;
    const char *title;
    struct bl_axis x, y;
};

/* The frame, grid and ticks, with the labels in margins of 60 pixels at left and 45 below. */
void bl_plot_chart(struct bl_plot *plot, const struct bl_chart *chart);

/* Where values fall on the plot; those off the scale stay on the frame. */
struct bl_point bl_chart_place(const struct bl_chart *chart, double x, double y);

#endif
