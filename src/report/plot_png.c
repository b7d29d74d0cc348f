/* Draws a plot with Cairo. On a machine with no fonts, Cairo falls back on one of its own. */
#include "report/plot.h"

#include <cairo.h>
#include <math.h>
#include <string.h>

#include "base/utf8.h"

/* Fontconfig keeps its settings behind offsets, where a leak checker can see no pointer. */
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define LOADING_FONTS(call) (__lsan_disable(), call, __lsan_enable())
#else
#define LOADING_FONTS(call) call
#endif

#define SCALE 1.5 /* pixels of the file to one of the plot */
#define DASH 5.0

static void set_ink(cairo_t *canvas, enum bl_ink ink)
{
    const uint32_t colour = bl_ink_colour(ink, false);
    cairo_set_source_rgb(canvas, (colour >> 16) / 255.0, (colour >> 8 & 0xFF) / 255.0,
                         (colour & 0xFF) / 255.0);
}

static void draw_line(cairo_t *canvas, const struct bl_shape *shape)
{
    const struct bl_point *points = shape->data;
    set_ink(canvas, shape->pen.ink);
    cairo_set_line_width(canvas, shape->pen.width);
    cairo_set_dash(canvas, (const double[]){DASH}, shape->pen.dashed, 0);
    for (size_t i = 0; i < shape->columns; i++)
        cairo_line_to(canvas, points[i].x, points[i].y);
    cairo_stroke(canvas);
}

static void draw_text(cairo_t *canvas, const struct bl_shape *shape)
{
    /* Cairo gives up on the whole drawing at text that is not UTF-8, as a file's name may be. */
    char text[BL_LONGEST_LABEL];
    snprintf(text, sizeof text, "%s", (const char *)shape->data);
    for (char *at = text; *at;) {
        uint32_t code = 0;
        const size_t length = bl_utf8_get(at, &code);
        const bool is_no_character = (code & 0xFFFE) == 0xFFFE || (code >= 0xFDD0 && code < 0xFDF0);
        if (length == 0 || code < ' ' || is_no_character)
            *at++ = '?';
        else
            at += length;
    }
    cairo_text_extents_t extents;
    set_ink(canvas, shape->font.ink);
    cairo_translate(canvas, shape->box.x, shape->box.y);
    cairo_rotate(canvas, shape->font.upright ? -M_PI / 2 : 0);
    cairo_set_font_size(canvas, shape->font.size);
    LOADING_FONTS(cairo_text_extents(canvas, text, &extents));
    cairo_move_to(canvas, -extents.x_advance * shape->font.anchor / BL_ANCHOR_END, 0);
    cairo_show_text(canvas, text);
    cairo_new_path(canvas);
}

/* The edge before a cell, on a whole pixel of the file, so that no seam shows between cells. */
static double edge_of(size_t cell, size_t cells, double start, double size)
{
    return round((start + size * (double)cell / (double)cells) * SCALE);
}

static void draw_heat(cairo_t *canvas, const struct bl_shape *shape)
{
    const struct bl_box box = shape->box;
    cairo_identity_matrix(canvas);
    for (size_t row = 0; row < shape->rows; row++) {
        const uint8_t *levels = (const uint8_t *)shape->data + row * shape->columns;
        const double top = edge_of(row, shape->rows, box.y, box.height);
        const double height = edge_of(row + 1, shape->rows, box.y, box.height) - top;
        for (size_t first = 0, end = 0; first < shape->columns; first = end) {
            while (end < shape->columns && levels[end] == levels[first])
                end++;
            const double left = edge_of(first, shape->columns, box.x, box.width);
            uint8_t rgba[4];
            bl_heat_colour(levels[first], rgba);
            cairo_set_source_rgba(canvas, rgba[0] / 255.0, rgba[1] / 255.0, rgba[2] / 255.0,
                                  rgba[3] / 255.0);
            cairo_rectangle(canvas, left, top,
                            edge_of(end, shape->columns, box.x, box.width) - left, height);
            cairo_fill(canvas);
        }
    }
}

static cairo_status_t draw(const struct bl_plot *plot, cairo_surface_t *image)
{
    cairo_t *canvas = cairo_create(image);
    set_ink(canvas, BL_INK_PAPER);
    cairo_paint(canvas);
    cairo_scale(canvas, SCALE, SCALE);
    cairo_set_line_join(canvas, CAIRO_LINE_JOIN_ROUND);
    LOADING_FONTS(cairo_select_font_face(canvas, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                                         CAIRO_FONT_WEIGHT_NORMAL));
    /* A file is seen on other screens, so this one's coloured fringes would be wrong. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(canvas, options);
    cairo_font_options_destroy(options);
    for (size_t i = 0; i < plot->shapes.count; i++) {
        const struct bl_shape *shape = &plot->shapes.items[i];
        cairo_save(canvas);
        if (shape->kind == BL_SHAPE_LINE)
            draw_line(canvas, shape);
        else if (shape->kind == BL_SHAPE_TEXT)
            draw_text(canvas, shape);
        else
            draw_heat(canvas, shape);
        cairo_restore(canvas);
    }
    const cairo_status_t status = cairo_status(canvas);
    cairo_destroy(canvas);
    return status;
}

/* A failed write stays on the stream, for its owner to report with the file's name. */
static cairo_status_t write_bytes(void *to, const unsigned char *bytes, unsigned int count)
{
    fwrite(bytes, 1, count, to);
    return CAIRO_STATUS_SUCCESS;
}

bool bl_plot_write_png(const struct bl_plot *plot, FILE *to, struct bl_error *error)
{
    if (plot->out_of_memory)
        return bl_out_of_memory(error);
    cairo_surface_t *image = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, (int)(plot->width * SCALE), (int)(plot->height * SCALE));
    cairo_status_t status = draw(plot, image);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(image, write_bytes, to);
    cairo_surface_destroy(image);
    /* Writing never fails here, so libpng can only have run short of memory. */
    if (status == CAIRO_STATUS_PNG_ERROR)
        return bl_out_of_memory(error);
    return status == CAIRO_STATUS_SUCCESS ||
           bl_host_error(error, "cannot make a PNG: %s", cairo_status_to_string(status));
}
