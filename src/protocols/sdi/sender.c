#include "protocols/sdi/sender.h"

#include <stdlib.h>

#include "base/bits.h"
#include "codes/video_crc.h"

static void start_crcs(struct bl_sdi_sender *sender)
{
    sender->active_crc[0] = sender->active_crc[1] = 0;
    bl_crc18_pairs(sender->active_crc, sender->words + bl_sdi_active_at(sender->format),
                   sender->format->raster->width);
}

/* Spare words before the line make its picture start a cache line, where vectors are quickest. */
static size_t spare_words(const struct bl_sdi_format *format)
{
    return -bl_sdi_active_at(format) % (64 / sizeof(uint16_t));
}

struct bl_sdi_sender *bl_sdi_sender_new(const struct bl_sdi_format *format)
{
    struct bl_sdi_sender *sender = malloc(sizeof *sender);
    uint16_t *words = bl_buffer_new((spare_words(format) + format->words) * sizeof *words);
    if (!sender || !words) {
        free(sender);
        bl_buffer_free(words);
        return NULL;
    }
    words += spare_words(format);
    *sender = (struct bl_sdi_sender){.pattern = BL_SDI_BLACK,
                                     .sends_payload_id = true,
                                     .format = format,
                                     .line = 1,
                                     .words = words};
    bl_scrambler_init(&sender->scrambler);
    /* The first line's CRC covers the blank line that would have come before it. */
    bl_sdi_fill(words, format->words, BL_SDI_BLANK_C, BL_SDI_BLANK_Y);
    start_crcs(sender);
    return sender;
}

void bl_sdi_sender_free(struct bl_sdi_sender *sender)
{
    if (sender)
        bl_buffer_free(sender->words - spare_words(sender->format));
    free(sender);
}

void bl_sdi_sender_copy_state(struct bl_sdi_sender *sender, struct bl_copier *copier)
{
    BL_COPY(copier, *sender);
    /* Each line is made whole when it begins, so only the rest of this one matters. */
    if (sender->at)
        bl_copy(copier, sender->words + sender->at,
                (sender->format->words - sender->at) * sizeof *sender->words);
}

static void put_blanking(struct bl_sdi_sender *sender)
{
    const struct bl_sdi_format *format = sender->format;
    const struct bl_sdi_raster *raster = format->raster;
    const uint16_t flags = bl_sdi_flags(raster, sender->line);
    const size_t header = bl_sdi_header_words(raster), sav = bl_sdi_sav_at(format);
    uint16_t *words = sender->words;
    bl_sdi_put_trs(words, raster->streams, flags | BL_SDI_XYZ_H);
    if (raster->streams == 2) {
        bl_sdi_put_line_number(words, sender->line);
        bl_sdi_crc_words(words + 2 * BL_SDI_CRC_AT, sender->active_crc, words);
    }
    bl_sdi_fill(words + header, sav - header, BL_SDI_BLANK_C, BL_SDI_BLANK_Y);
    const bool has_payload_id = sender->sends_payload_id &&
                                sender->line == bl_sdi_field_of(raster, sender->line)->payload_line;
    if (sender->inserter)
        bl_sdi_insert_horizontal(sender->inserter, format, sender->line, has_payload_id, words);
    if (has_payload_id)
        bl_sdi_put_payload_id(words, format);
    if (bl_edh_reported_field(raster, sender->line))
        bl_edh_put_packet(&sender->edh, format, words);
    bl_sdi_put_trs(words + sav, raster->streams, flags);
}

/* The row of the sender's picture that this line carries, or -1. */
static int32_t row_of_line(const struct bl_sdi_sender *sender)
{
    struct bl_video_shape shape = sender->picture->shape;
    if (sender->ignores_field_order)
        shape.scan = BL_PROGRESSIVE;
    return bl_sdi_row_of(sender->format->raster, &shape, sender->line);
}

static void put_active(struct bl_sdi_sender *sender)
{
    const struct bl_sdi_raster *raster = sender->format->raster;
    const struct bl_picture *picture = sender->picture;
    uint16_t *words = sender->words + bl_sdi_active_at(sender->format);
    const int32_t row = picture ? row_of_line(sender) : -1;
    if (row >= 0) {
        sender->clipped +=
            bl_planes_to_words(words, bl_picture_row(picture, (size_t)row), raster->width);
        return;
    }
    const bool drawn = !picture && bl_sdi_is_active(raster, sender->line);
    bl_sdi_draw(words, drawn ? sender->pattern : BL_SDI_BLACK, raster, sender->noise_key,
                sender->frame, sender->line);
}

static void make_line(struct bl_sdi_sender *sender)
{
    put_blanking(sender);
    put_active(sender);
    if (sender->inserter && !bl_sdi_is_active(sender->format->raster, sender->line))
        bl_sdi_insert_vertical(sender->inserter, sender->format, sender->line, sender->words);
    if (sender->format->raster->streams == 2)
        start_crcs(sender);
    else
        bl_edh_add_line(&sender->edh, sender->format, sender->line, sender->words);
}

size_t bl_sdi_send(struct bl_sdi_sender *sender, uint16_t *wire, uint16_t *plain, size_t count)
{
    const struct bl_sdi_format *format = sender->format;
    count = BL_MIN(count, format->words - sender->at);
    if (count && sender->at == 0)
        make_line(sender);
    if (wire)
        bl_scramble(&sender->scrambler, wire, sender->words + sender->at, count);
    if (plain)
        memcpy(plain, sender->words + sender->at, count * sizeof *plain);
    sender->at += count;
    if (sender->at == format->words) {
        sender->at = 0;
        sender->frame += sender->line == format->raster->lines;
        sender->line = sender->line % format->raster->lines + 1;
    }
    return count;
}

size_t bl_sdi_send_blanking(struct bl_sdi_sender *sender, uint16_t *wire, uint16_t *plain,
                            size_t count)
{
    /* One value for every word, so that it does not matter where the words are split. */
    enum { CHUNK = 512, SLACK_WORDS = BL_SLACK / sizeof(uint16_t) };
    _Alignas(uint32_t) uint16_t blanking[SLACK_WORDS + CHUNK + SLACK_WORDS];
    bl_sdi_fill(blanking, BL_COUNT(blanking), BL_SDI_BLANK_C, BL_SDI_BLANK_C);
    count = BL_MIN(count, CHUNK);
    if (wire)
        bl_scramble(&sender->scrambler, wire, blanking + SLACK_WORDS, count);
    if (plain)
        memcpy(plain, blanking, count * sizeof *plain);
    return count;
}
