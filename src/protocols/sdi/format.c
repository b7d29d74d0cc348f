#include "protocols/sdi/format.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/append.h"
#include "base/nearest.h"
#include "codes/pack.h"

/* clang-format off */
static const struct bl_sdi_raster r525 = {720, 486, 525, 1, 2, {266, 3}, {
    {{20, 263}, 10, 13, 142, 272, {21, 262}, {12, 271}},
    {{283, 525}, 273, 276, 403, 9, {284, 525}, {275, 8}}}, 565, 835};
static const struct bl_sdi_raster r625 = {720, 576, 625, 1, 2, {313, 625}, {
    {{23, 310}, 6, 9, 161, 318, {24, 310}, {8, 317}},
    {{336, 623}, 319, 322, 474, 5, {336, 622}, {321, 4}}}, 565, 835};
static const struct bl_sdi_raster r720p = {1280, 720, 750, 2, 1, {0, 0}, {
    {{26, 745}, 7, 10, 386}}, 455, 780};
static const struct bl_sdi_raster r1080i = {1920, 1080, 1125, 2, 2, {564, 1125}, {
    {{21, 560}, 7, 10, 291},
    {{584, 1123}, 569, 572, 854}}, 625, 1070};
static const struct bl_sdi_raster r1080p = {1920, 1080, 1125, 2, 1, {0, 0}, {
    {{42, 1121}, 7, 10, 582}}, 625, 1070};

/* Where formats have the same words on the wire, the first is the one assumed. */
const struct bl_sdi_format bl_sdi_formats[BL_SDI_FORMAT_COUNT] = {
    {"525i59.94",  &r525,   2 * 858,  {30000, 1001}, {0x81, 0x06, 0x00, 1}},
    {"625i50",     &r625,   2 * 864,  {25, 1},       {0x81, 0x05, 0x00, 1}},
    {"720p60",     &r720p,  2 * 1650, {60, 1},       {0x84, 0x4B, 0x00, 1}},
    {"720p59.94",  &r720p,  2 * 1650, {60000, 1001}, {0x84, 0x4A, 0x00, 1}},
    {"720p50",     &r720p,  2 * 1980, {50, 1},       {0x84, 0x49, 0x00, 1}},
    {"720p30",     &r720p,  2 * 3300, {30, 1},       {0x84, 0x47, 0x00, 1}},
    {"720p29.97",  &r720p,  2 * 3300, {30000, 1001}, {0x84, 0x46, 0x00, 1}},
    {"720p25",     &r720p,  2 * 3960, {25, 1},       {0x84, 0x45, 0x00, 1}},
    {"720p24",     &r720p,  2 * 4125, {24, 1},       {0x84, 0x43, 0x00, 1}},
    {"720p23.98",  &r720p,  2 * 4125, {24000, 1001}, {0x84, 0x42, 0x00, 1}},
    {"1080i60",    &r1080i, 2 * 2200, {30, 1},       {0x85, 0x07, 0x20, 1}},
    {"1080i59.94", &r1080i, 2 * 2200, {30000, 1001}, {0x85, 0x06, 0x20, 1}},
    {"1080i50",    &r1080i, 2 * 2640, {25, 1},       {0x85, 0x05, 0x20, 1}},
    {"1080p30",    &r1080p, 2 * 2200, {30, 1},       {0x85, 0xC7, 0x20, 1}},
    {"1080p29.97", &r1080p, 2 * 2200, {30000, 1001}, {0x85, 0xC6, 0x20, 1}},
    {"1080p25",    &r1080p, 2 * 2640, {25, 1},       {0x85, 0xC5, 0x20, 1}},
    {"1080p24",    &r1080p, 2 * 2750, {24, 1},       {0x85, 0xC3, 0x20, 1}},
    {"1080p23.98", &r1080p, 2 * 2750, {24000, 1001}, {0x85, 0xC2, 0x20, 1}},
    {"1080p60",    &r1080p, 2 * 2200, {60, 1},       {0x89, 0xCB, 0x80, 1}},
    {"1080p59.94", &r1080p, 2 * 2200, {60000, 1001}, {0x89, 0xCA, 0x80, 1}},
    {"1080p50",    &r1080p, 2 * 2640, {50, 1},       {0x89, 0xC9, 0x80, 1}},
};

static const char *const aliases[][2] = {
    {"525i", "525i59.94"}, {"525i60", "525i59.94"}, {"480i", "525i59.94"}, {"486i", "525i59.94"},
    {"ntsc", "525i59.94"}, {"625i", "625i50"}, {"576i", "625i50"}, {"576i50", "625i50"},
    {"pal", "625i50"}, {"720p23.976", "720p23.98"}, {"1080p23.976", "1080p23.98"},
    {"525i29.97", "525i59.94"}, {"625i25", "625i50"}, {"1080i25", "1080i50"},
    {"1080i29.97", "1080i59.94"}, {"1080i30", "1080i60"},
};
/* clang-format on */

enum { SHORT_525_ROWS = 480 };

static bool same_name(const char *written, const char *name)
{
    for (; *name; name++) {
        if (*name == '.' && *written != '.')
            continue;
        if (tolower((unsigned char)*written++) != *name)
            return false;
    }
    return !*written;
}

const struct bl_sdi_format *bl_sdi_format_named(const char *name, struct bl_error *error)
{
    for (size_t i = 0; i < BL_COUNT(aliases); i++)
        name = same_name(name, aliases[i][0]) ? aliases[i][1] : name;
    struct bl_nearest nearest = {.written = name};
    char list[BL_SDI_FORMAT_COUNT * 16] = "";
    for (size_t i = 0; i < BL_SDI_FORMAT_COUNT; i++) {
        if (same_name(name, bl_sdi_formats[i].name))
            return &bl_sdi_formats[i];
        bl_nearest_offer(&nearest, bl_sdi_formats[i].name);
        bl_append(list, sizeof list, " %s", bl_sdi_formats[i].name);
    }
    bl_bad_input(error, "unknown video format '%s'; did you mean '%s'? The formats are%s", name,
                 nearest.best, list);
    return NULL;
}

bool bl_sdi_fits(const struct bl_sdi_format *format, const struct bl_video_shape *shape)
{
    const struct bl_sdi_raster *raster = format->raster;
    return shape->width == raster->width && (shape->height == raster->height ||
                                             (raster == &r525 && shape->height == SHORT_525_ROWS));
}

const struct bl_sdi_format *bl_sdi_format_for(const struct bl_video_shape *shape)
{
    const struct bl_sdi_format *best = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < BL_SDI_FORMAT_COUNT; i++) {
        const struct bl_sdi_format *format = &bl_sdi_formats[i];
        const bool other_scan = (format->raster->fields == 1) != (shape->scan == BL_PROGRESSIVE);
        const double distance =
            fabs(bl_ratio_value(format->frame_rate) - bl_ratio_value(shape->rate)) +
            (other_scan ? 1000 : 0);
        if (bl_sdi_fits(format, shape) && distance < least) {
            best = format;
            least = distance;
        }
    }
    return best;
}

struct bl_video_shape bl_sdi_shape(const struct bl_sdi_format *format)
{
    const struct bl_sdi_raster *raster = format->raster;
    const enum bl_scan interlaced = raster == &r525 ? BL_BOTTOM_FIELD_FIRST : BL_TOP_FIELD_FIRST;
    return (struct bl_video_shape){BL_PIXELS_YUV422P10, raster->width, raster->height,
                                   raster->fields == 1 ? BL_PROGRESSIVE : interlaced,
                                   format->frame_rate};
}

struct bl_ratio bl_sdi_bit_rate(const struct bl_sdi_format *format)
{
    const uint64_t bits = (uint64_t)BL_WORD_BITS * format->words * format->raster->lines;
    return bl_ratio_multiply(format->frame_rate, (struct bl_ratio){bits, 1});
}

bool bl_sdi_has_spare_line(const struct bl_sdi_format *format)
{
    return format->raster == &r525;
}

bool bl_sdi_moves_picture_up(const struct bl_sdi_raster *raster, const struct bl_video_shape *shape)
{
    return raster->fields == 2 && shape->height == raster->height &&
           shape->scan == (raster == &r525 ? BL_TOP_FIELD_FIRST : BL_BOTTOM_FIELD_FIRST);
}

int32_t bl_sdi_row_of(const struct bl_sdi_raster *raster, const struct bl_video_shape *shape,
                      uint32_t line)
{
    const bool second = bl_sdi_in_second_field(raster, line);
    int32_t row = ((int32_t)line - raster->field[second].active.first) * raster->fields + second;
    /* 525i leaves line 20 black, which puts the second field on top. */
    if (raster == &r525)
        row -= 1;
    if (raster == &r525 && shape->height == SHORT_525_ROWS)
        row -= shape->scan == BL_BOTTOM_FIELD_FIRST ? 4 : 5;
    row += bl_sdi_moves_picture_up(raster, shape);
    return row >= 0 && row < (int32_t)shape->height ? row : -1;
}
