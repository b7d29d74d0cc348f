/* A frame from each video and picture instrument, as embedded PNGs that share a budget of bytes. */
#include <png.h>

#include "kit/still.h"
#include "report/html/html.h"
#include "report/html/page.h"
#include "report/markup.h"

/* Sinks cost time and memory during the run, and every picture costs bytes. */
enum { MOST_SOURCES = 4, MOST_SINKS = 8, ALL_BYTES = 1800000, MOST_BYTES = 800000 };
enum { LONGEST_SIDE = 1280, FIRST_TRY = 4, FLAT_BYTES = 2000, LOUPE_WIDTH = 96, LOUPE_HEIGHT = 54 };

static bool is_sink(const struct bl_part *part)
{
    return strstr(part->type->name, "-sink") != NULL;
}

void bl_html_prepare(struct bl_board *board)
{
    size_t room[] = {MOST_SOURCES, MOST_SINKS};
    for (size_t i = 0; i < board->parts.count; i++) {
        struct bl_part *part = board->parts.items[i];
        part->keeps_still = part->type->still && room[is_sink(part)] > 0;
        if (part->keeps_still)
            room[is_sink(part)]--;
    }
}

/* Every `step`th pixel of a rectangle. */
struct view {
    uint32_t x, y, width, height, step;
};

struct png {
    uint8_t *bytes; /* NULL when memory ran out */
    png_alloc_size_t size;
};

static struct png encode(const struct bl_still *still, struct view view, uint32_t flags)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (view.width + view.step - 1) / view.step,
                       .height = (view.height + view.step - 1) / view.step,
                       .format = PNG_FORMAT_RGB,
                       .flags = flags};
    struct png png = {malloc(PNG_IMAGE_PNG_SIZE_MAX(image)), PNG_IMAGE_PNG_SIZE_MAX(image)};
    uint8_t *pixels = malloc(PNG_IMAGE_SIZE(image)), *next = pixels;
    for (size_t y = 0; pixels && y < view.height; y += view.step) {
        for (size_t x = 0; x < view.width; x += view.step, next += 3)
            memcpy(next, bl_still_row(still, view.y + y) + 3 * (view.x + x), 3);
    }
    if (!pixels || !png.bytes ||
        !png_image_write_to_memory(&image, png.bytes, &png.size, 0, pixels, 0, NULL)) {
        free(png.bytes);
        png.bytes = NULL;
    }
    free(pixels);
    return png;
}

/* From coarse to fine, while the next size is likely to fit. */
static struct png encode_within(const struct bl_still *still, size_t budget)
{
    const uint32_t finest = (BL_MAX(still->width, still->height) - 1) / LONGEST_SIDE + 1;
    struct view view = {0, 0, still->width, still->height, FIRST_TRY * finest};
    struct png png = encode(still, view, 0);
    /* A flat picture, such as bars, is small even with the quick method. */
    const uint32_t flags = png.size < FLAT_BYTES ? PNG_IMAGE_FLAG_FAST : 0;
    while (png.bytes && view.step > finest && 4 * png.size <= budget) {
        free(png.bytes);
        view.step /= 2;
        png = encode(still, view, flags);
    }
    return png;
}

static bool write_image(const struct bl_page *page, struct png png, const char *style,
                        const char *text)
{
    if (!png.bytes)
        return bl_out_of_memory(page->error);
    bl_page_print(page, "<img class='%s' alt='%s' src='data:image/png;base64,", style, text);
    bl_print_base64(page->to, png.bytes, png.size);
    bl_page_print(page, "'>");
    free(png.bytes);
    return true;
}

static void write_wrong_rows(const struct bl_page *page, const struct bl_still *still)
{
    bl_page_print(page,
                  "<svg class=gutter viewBox='0 0 1 %zu' preserveAspectRatio=none>"
                  "<path d='",
                  (size_t)still->height);
    for (size_t row = 0; row < still->height; row++) {
        if (still->wrong_rows[row])
            bl_page_print(page, "M0 %zuh1", row);
    }
    bl_page_print(page, "'/></svg>");
}

/* Around the pixel of a wrong row that differs most from those above and below it. */
static struct view find_damage(const struct bl_still *still)
{
    size_t worst_row = 0, worst_at = 0;
    int32_t most = -1;
    for (size_t row = 1; row + 1 < still->height; row++) {
        const uint8_t *above = bl_still_row(still, row - 1), *here = bl_still_row(still, row),
                      *below = bl_still_row(still, row + 1);
        for (size_t i = 0; still->wrong_rows[row] && i < 3 * (size_t)still->width; i++) {
            const int32_t off = BL_MIN(abs(here[i] - above[i]), abs(here[i] - below[i]));
            if (off > most) {
                most = off;
                worst_row = row;
                worst_at = i / 3;
            }
        }
    }
    const uint32_t width = BL_MIN(LOUPE_WIDTH, still->width),
                   height = BL_MIN(LOUPE_HEIGHT, still->height);
    return (struct view){
        BL_MIN((uint32_t)BL_MAX(worst_at, width / 2) - width / 2, still->width - width),
        BL_MIN((uint32_t)BL_MAX(worst_row, height / 2) - height / 2, still->height - height), width,
        height, 1};
}

static bool write_frame(const struct bl_page *page, const struct bl_still *still, size_t budget)
{
    if (!still->rgb) {
        bl_page_print(page, "<p>No picture arrived</p>");
        return true;
    }
    if (!write_image(page, encode_within(still, budget), "whole", still->caption))
        return false;
    if (!still->wrong_rows)
        return true;
    write_wrong_rows(page, still);
    return write_image(page, encode(still, find_damage(still), 0), "loupe",
                       "The damage, magnified");
}

struct picture {
    const struct bl_part *part;
    struct bl_still still;
};

struct gallery {
    struct picture pictures[MOST_SOURCES + MOST_SINKS]; /* the sources first */
    size_t count;
};

static bool write_picture(const struct bl_page *page, const struct picture *picture, size_t budget)
{
    const struct bl_still *still = &picture->still;
    bl_page_print(page, "<figure class='card %s'><div class=screen>",
                  still->is_damaged || !still->rgb ? "bad" : "");
    const bool written = write_frame(page, still, budget);
    bl_page_print(page,
                  "</div><figcaption><h3>%s <span class=pill>%s</span></h3><p "
                  "class=aside>%s%s</figcaption></figure>\n",
                  picture->part->name,
                  !is_sink(picture->part) ? "sent"
                  : still->is_damaged     ? "damaged"
                  : still->rgb            ? "received"
                                          : "nothing",
                  still->caption,
                  still->wrong_rows
                      ? " The red strip marks those lines, and the inset magnifies the damage."
                      : "");
    return written;
}

/* When the frame began that a sink of the source's kind shows, a damaged one for choice. */
static bl_time time_to_show(const struct gallery *gallery, const struct bl_part *source)
{
    const size_t kind_length = strcspn(source->type->name, "-");
    const struct bl_still *chosen = NULL;
    for (size_t i = 0; i < gallery->count; i++) {
        const struct picture *sink = &gallery->pictures[i];
        if (is_sink(sink->part) && sink->still.rgb &&
            strncmp(sink->part->type->name, source->type->name, kind_length) == 0 &&
            (!chosen || sink->still.is_damaged > chosen->is_damaged))
            chosen = &sink->still;
    }
    return chosen ? chosen->time : BL_NEVER;
}

static bool fill_gallery(struct gallery *gallery, const struct bl_board *board)
{
    for (size_t i = 0; i < 2 * board->parts.count; i++) {
        const struct bl_part *part = board->parts.items[i % board->parts.count];
        if (part->type->still && part->keeps_still && is_sink(part) == (i >= board->parts.count))
            gallery->pictures[gallery->count++].part = part;
    }
    /* Backwards, so that the sources can follow the sinks. */
    for (size_t i = gallery->count; i--;) {
        struct picture *picture = &gallery->pictures[i];
        picture->still.time = time_to_show(gallery, picture->part);
        if (!picture->part->type->still(picture->part, &picture->still))
            return false;
    }
    return true;
}

bool bl_page_pictures(const struct bl_page *page)
{
    const struct bl_board *board = page->report->board;
    size_t all = 0;
    for (size_t i = 0; i < board->parts.count; i++)
        all += board->parts.items[i]->type->still != NULL;
    struct gallery gallery = {0};
    bool written = fill_gallery(&gallery, board) || bl_out_of_memory(page->error);
    const size_t budget = BL_MIN(ALL_BYTES / BL_MAX(gallery.count, 1), MOST_BYTES);
    bl_page_print(page, "<div class=pictures>\n");
    for (size_t i = 0; i < gallery.count; i++) {
        written = written && write_picture(page, &gallery.pictures[i], budget);
        free(gallery.pictures[i].still.rgb);
    }
    bl_page_print(page, "</div>\n");
    bl_page_print_rest(page, all - gallery.count, "pictures");
    return written;
}
