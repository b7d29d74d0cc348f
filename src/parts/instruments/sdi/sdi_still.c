#include "parts/instruments/sdi/sdi_still.h"

#include <stdio.h>
#include <string.h>

enum { MOST_ROWS = 576, MOST_WORDS = 2 * 1920, WORDS_AT_ONCE = 32, MISSING_GREY = 0x50 };
enum { ROW_MISSING, ROW_RIGHT, ROW_WRONG };

struct frame {
    const struct bl_sdi_format *format; /* NULL if it holds nothing */
    bl_time time;
    bl_time damaged_at; /* zero until then */
    bool is_whole;
    bool is_damaged;
    uint32_t wrong_lines;
    uint8_t states[MOST_ROWS];
    uint8_t rows[MOST_ROWS][MOST_WORDS];
};

struct bl_sdi_album {
    struct frame frames[2];
    size_t arriving;
};

struct bl_sdi_album *bl_sdi_album_new(void)
{
    return calloc(1, sizeof(struct bl_sdi_album));
}

static uint32_t shrink_of(const struct bl_sdi_raster *raster)
{
    return bl_is_standard_definition(raster->height) ? 1 : 2;
}

static void narrow(uint8_t *restrict bytes, const uint16_t *restrict words, size_t count)
{
    /* The fixed inner loop becomes vector code, and every raster's row is a multiple of it. */
    for (size_t at = 0; at < count; at += WORDS_AT_ONCE) {
        for (size_t i = 0; i < WORDS_AT_ONCE; i++)
            bytes[at + i] = (uint8_t)(words[at + i] >> 2);
    }
}

static void keep_line(struct frame *frame, const uint16_t *active, uint32_t line, uint8_t state)
{
    const struct bl_sdi_raster *raster = frame->format->raster;
    const struct bl_video_shape shape = {.width = raster->width, .height = raster->height};
    const int32_t row = bl_sdi_row_of(raster, &shape, line);
    if (row < 0)
        return;
    const uint32_t kept = (uint32_t)row / shrink_of(raster);
    frame->wrong_lines += state == ROW_WRONG;
    if (state <= frame->states[kept])
        return;
    frame->states[kept] = state;
    narrow(frame->rows[kept], active, 2U * raster->width);
}

static void start_frame(struct frame *frame, const struct bl_sdi_format *format, bl_time time)
{
    memset(frame, 0, offsetof(struct frame, rows));
    frame->format = format;
    frame->time = time;
}

/* NULL when there is no more to collect. */
static struct frame *open_frame(struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver)
{
    struct frame *frame = &album->frames[album->arriving];
    return frame->format && frame->format->raster == receiver->format->raster ? frame : NULL;
}

void bl_sdi_album_begin(struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver,
                        bl_time time)
{
    struct frame *ended = &album->frames[album->arriving];
    ended->is_damaged |= ended->format && !ended->is_whole;
    if (ended->is_damaged)
        bl_sdi_album_time_damage(album, time);
    album->arriving ^= ended->format != NULL;
    const bool has_damage = album->frames[!album->arriving].is_damaged;
    start_frame(&album->frames[album->arriving], has_damage ? NULL : receiver->format, time);
}

void bl_sdi_album_add_line(struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver)
{
    struct frame *frame = open_frame(album, receiver);
    if (!frame)
        return;
    const struct bl_sdi_raster *raster = frame->format->raster;
    keep_line(frame, receiver->words + bl_sdi_active_at(receiver->format), receiver->line,
              ROW_RIGHT);
    frame->is_damaged |= receiver->damaged;
    frame->is_whole |= receiver->line == raster->field[raster->fields - 1].active.last;
}

void bl_sdi_album_add_fault(struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver,
                            const struct bl_sdi_fault *fault)
{
    struct frame *frame = open_frame(album, receiver);
    /* An HD line's CRC is in the next line's header, which has not yet overwritten its pixels. */
    if (frame && fault->kind == BL_SDI_FAULT_CRC && frame->format->raster->streams == 2)
        keep_line(frame, receiver->words + bl_sdi_active_at(receiver->format), fault->line,
                  ROW_WRONG);
}

void bl_sdi_album_time_damage(struct bl_sdi_album *album, bl_time time)
{
    struct frame *frame = &album->frames[album->arriving];
    if (!frame->damaged_at)
        frame->damaged_at = time;
}

void bl_sdi_album_forget(struct bl_sdi_album *album)
{
    for (size_t i = 0; i < BL_COUNT(album->frames); i++) {
        if (album->frames[i].is_damaged)
            start_frame(&album->frames[i], NULL, 0);
    }
}

void bl_sdi_album_copy_state(struct bl_sdi_album *album, struct bl_copier *copier)
{
    BL_COPY(copier, album->arriving);
    for (struct frame *frame = album->frames; frame < album->frames + 2; frame++) {
        BL_COPY_UP_TO(copier, frame, rows);
        for (size_t row = 0; row < MOST_ROWS; row++) {
            if (frame->states[row] != ROW_MISSING)
                BL_COPY(copier, frame->rows[row]);
        }
    }
}

static uint8_t clamp_colour(int32_t in_256ths)
{
    return (uint8_t)BL_MIN(BL_MAX(in_256ths + 128, 0) >> 8, 255);
}

static void develop_row(uint8_t *rgb, const uint8_t *samples, const struct bl_sdi_raster *raster)
{
    /* In 256ths: Cr to red, Cb and Cr to green, Cb to blue. BT.601, then BT.709. */
    static const int32_t matrices[2][4] = {{409, 100, 208, 516}, {459, 55, 136, 541}};
    const uint32_t shrink = shrink_of(raster);
    const int32_t *matrix = matrices[shrink - 1];
    int32_t luma = samples[1];
    for (size_t x = 0; x < raster->width; x += shrink, rgb += 3) {
        const uint8_t *pair = samples + x / 2 * 4;
        /* Of two pixels that become one, the one that stands out: an error must stay visible. */
        const bool second = shrink == 1 ? x % 2 : abs(pair[3] - luma) > abs(pair[1] - luma);
        luma = pair[second ? 3 : 1];
        const int32_t y = 298 * (luma - 16), cb = pair[0] - 128, cr = pair[2] - 128;
        rgb[0] = clamp_colour(y + matrix[0] * cr);
        rgb[1] = clamp_colour(y - matrix[1] * cb - matrix[2] * cr);
        rgb[2] = clamp_colour(y + matrix[3] * cb);
    }
}

static bool develop(const struct frame *frame, struct bl_still *still)
{
    const struct bl_sdi_raster *raster = frame->format->raster;
    const uint32_t shrink = shrink_of(raster);
    if (!bl_still_allocate(still, raster->width / shrink, raster->height / shrink))
        return false;
    uint8_t *flags = bl_still_row(still, still->height);
    for (size_t row = 0; row < still->height; row++) {
        if (frame->states[row] == ROW_MISSING)
            memset(bl_still_row(still, row), MISSING_GREY, 3 * (size_t)still->width);
        else
            develop_row(bl_still_row(still, row), frame->rows[row], raster);
        flags[row] = frame->states[row] == ROW_WRONG;
    }
    still->wrong_rows = frame->wrong_lines ? flags : NULL;
    return true;
}

bool bl_sdi_album_still(const struct bl_sdi_album *album, const struct bl_sdi_receiver *receiver,
                        struct bl_still *still)
{
    const struct frame *last = &album->frames[album->arriving];
    const struct frame *before = &album->frames[!album->arriving];
    const bool is_torn = last->format && !last->is_whole && !receiver->locked;
    const bool takes_last = last->is_whole || last->is_damaged || is_torn || !before->format;
    const struct frame *frame = takes_last ? last : before;
    if (!frame->format)
        return true;
    still->time = frame->time;
    still->is_damaged = frame->is_damaged || is_torn;
    char wrong[64] = "", damage[64] = "";
    if (still->is_damaged && frame->damaged_at)
        snprintf(damage, sizeof damage, "damaged at %s, ", bl_show_time(frame->damaged_at).text);
    if (frame->wrong_lines)
        snprintf(wrong, sizeof wrong, ", with a wrong CRC on %u of %u lines", frame->wrong_lines,
                 frame->format->raster->height);
    snprintf(still->caption, sizeof still->caption, "%s. %s: %sbegun at %s%s.", frame->format->name,
             still->is_damaged ? "The first damaged frame"
             : frame->is_whole ? "The last whole frame"
                               : "Part of a frame",
             damage, bl_show_time(frame->time).text, wrong);
    return develop(frame, still);
}

bool bl_sdi_sent_still(const struct bl_sdi_sender *sender, enum bl_sdi_pattern pattern,
                       struct bl_video_reader *film, struct bl_still *still)
{
    const struct bl_sdi_format *format = sender->format;
    struct bl_sdi_sender *copy = bl_sdi_sender_new(format);
    struct frame *frame = malloc(sizeof *frame);
    bool made = copy && frame;
    if (made) {
        copy->pattern = pattern;
        const uint64_t number = film ? bl_video_recall(film, still->time) : 0;
        copy->picture = film ? bl_video_reader_picture(film) : NULL;
        copy->noise_key = sender->noise_key;
        start_frame(frame, format, 0);
        for (uint32_t line = 1; line <= format->raster->lines; line++) {
            bl_sdi_send(copy, NULL, NULL, format->words);
            keep_line(frame, copy->words + bl_sdi_active_at(format), line, ROW_RIGHT);
        }
        if (film)
            snprintf(still->caption, sizeof still->caption, "%s. Frame %ju of the film.",
                     format->name, (uintmax_t)number);
        else
            snprintf(still->caption, sizeof still->caption,
                     "%s. The first frame of the pattern %s.", format->name,
                     bl_sdi_pattern_names[pattern]);
        made = develop(frame, still);
    }
    bl_sdi_sender_free(copy);
    free(frame);
    return made;
}
