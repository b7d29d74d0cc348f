/* The video formats of SD-, HD- and 3G-SDI (level A). Lines count from 1. */
#ifndef BL_PROTOCOLS_SDI_FORMAT_H
#define BL_PROTOCOLS_SDI_FORMAT_H

#include "base/error.h"
#include "protocols/picture.h"

enum { BL_SDI_LONGEST_LINE = 2 * 4125, BL_SDI_FORMAT_COUNT = 21 };

struct bl_sdi_lines {
    uint16_t first, last;
};

struct bl_sdi_field {
    struct bl_sdi_lines active; /* V = 0 */
    uint16_t switching_line;
    uint16_t payload_line;
    uint16_t pll_test_line; /* where the check field changes over */
    /* SD only: the EDH packet that follows the field, and what its two CRCs cover. */
    uint16_t edh_line;
    struct bl_sdi_lines edh_picture, edh_full;
};

/* What all the frame rates of one picture size have in common. */
struct bl_sdi_raster {
    uint16_t width, height, lines;
    uint8_t streams; /* 1 in SD; 2 in HD, with C and Y by turns */
    uint8_t fields;
    struct bl_sdi_lines second_field; /* F = 1; it may wrap round the end of the frame */
    struct bl_sdi_field field[2];
    /* RP 168's window in the switching line, in words of one stream from the end of the SAV. */
    uint16_t switch_from, switch_until;
};

struct bl_sdi_format {
    const char *name;
    const struct bl_sdi_raster *raster;
    uint32_t words; /* in a whole line */
    struct bl_ratio frame_rate;
    uint8_t payload_id[4]; /* ST 352 */
};

extern const struct bl_sdi_format bl_sdi_formats[BL_SDI_FORMAT_COUNT];

/* In any letter case, and by the usual other names: 525i, 576i, 1080i5994. */
const struct bl_sdi_format *bl_sdi_format_named(const char *name, struct bl_error *error);

/* Of the formats that fit the picture's size, the nearest in scan and rate; or NULL. */
const struct bl_sdi_format *bl_sdi_format_for(const struct bl_video_shape *shape);

/* 525i also takes 480 rows. */
bool bl_sdi_fits(const struct bl_sdi_format *format, const struct bl_video_shape *shape);

struct bl_video_shape bl_sdi_shape(const struct bl_sdi_format *format);
struct bl_ratio bl_sdi_bit_rate(const struct bl_sdi_format *format);

static inline bool bl_sdi_within(struct bl_sdi_lines range, uint32_t line)
{
    return range.first <= range.last ? line >= range.first && line <= range.last
                                     : line >= range.first || line <= range.last;
}

static inline bool bl_sdi_in_second_field(const struct bl_sdi_raster *raster, uint32_t line)
{
    return raster->fields == 2 && bl_sdi_within(raster->second_field, line);
}

static inline const struct bl_sdi_field *bl_sdi_field_of(const struct bl_sdi_raster *raster,
                                                         uint32_t line)
{
    return &raster->field[bl_sdi_in_second_field(raster, line)];
}

static inline bool bl_sdi_is_active(const struct bl_sdi_raster *raster, uint32_t line)
{
    return bl_sdi_within(bl_sdi_field_of(raster, line)->active, line);
}

/* Where a line's active words begin, counted from its EAV. */
static inline size_t bl_sdi_active_at(const struct bl_sdi_format *format)
{
    return format->words - 2U * format->raster->width;
}

/* Only 525i has one more active line than its pictures have rows. */
bool bl_sdi_has_spare_line(const struct bl_sdi_format *format);

/*
 * An interlaced picture whose fields are in the other order goes out a row higher, so that they
 * keep their order in time. 525i has a spare line for its top row; the others lose it.
 */
bool bl_sdi_moves_picture_up(const struct bl_sdi_raster *raster,
                             const struct bl_video_shape *shape);

/* The row of a fitting picture that a line carries, or -1. */
int32_t bl_sdi_row_of(const struct bl_sdi_raster *raster, const struct bl_video_shape *shape,
                      uint32_t line);

#endif
