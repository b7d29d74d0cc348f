#include "protocols/sdi/checks.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "codes/pack.h"
#include "codes/video_crc.h"

enum { FIELD_AND_BLANKING = BL_SDI_XYZ_F | BL_SDI_XYZ_V };

/* Lower is likelier. Senders disagree on all of the payload id but its kind and frame rate. */
static double doubt(const struct bl_sdi_receiver *receiver, const struct bl_sdi_format *format)
{
    const uint8_t *id = receiver->payload_id;
    const bool named = receiver->has_payload_id && id[0] == format->payload_id[0] &&
                       ((id[1] ^ format->payload_id[1]) & 0x0F) == 0;
    const bool same_scan = named && ((id[1] ^ format->payload_id[1]) & 0x80) == 0;
    const double rate = bl_ratio_value(bl_sdi_bit_rate(format));
    const double off = receiver->bit_rate > 0 ? fabs(receiver->bit_rate - rate) : 0;
    return 8.0 * (format != receiver->only) + 4.0 * !named + 2.0 * !same_scan + off / (off + rate);
}

void bl_sdi_narrow(struct bl_sdi_receiver *receiver, uint32_t candidates)
{
    receiver->candidates = candidates;
    double least = INFINITY;
    for (size_t i = 0; i < BL_SDI_FORMAT_COUNT; i++) {
        const double its = candidates >> i & 1 ? doubt(receiver, &bl_sdi_formats[i]) : INFINITY;
        if (its < least) {
            least = its;
            receiver->format = &bl_sdi_formats[i];
        }
    }
}

/* `word` and `lines_back` count from this line's EAV. */
BL_PRINTF(5, 6)
static void report(struct bl_sdi_receiver *receiver, enum bl_sdi_fault_kind kind,
                   uint32_t lines_back, size_t word, const char *format, ...)
{
    if (kind != BL_SDI_FAULT_LOCK)
        receiver->counts[kind == BL_SDI_FAULT_CRC ? BL_SDI_CRC_ERRORS : BL_SDI_TRS_ERRORS]++;
    if (!receiver->listener->fault)
        return;
    const bool last_frame = lines_back && receiver->line <= lines_back;
    const int64_t start =
        (int64_t)(receiver->line_start + word) - (int64_t)lines_back * receiver->format->words;
    struct bl_sdi_fault fault = {
        .kind = kind,
        .bit = (uint64_t)BL_MAX(start * BL_WORD_BITS - receiver->hunter.delay, 0),
        .frame = receiver->frame - last_frame,
        .line = receiver->line + (last_frame ? receiver->format->raster->lines : 0) - lines_back};
    const size_t length =
        fault.line ? (size_t)snprintf(fault.text, sizeof fault.text,
                                      "frame %" PRIu64 ", line %u: ", fault.frame, fault.line)
                   : 0;
    va_list values;
    va_start(values, format);
    vsnprintf(fault.text + length, sizeof fault.text - length, format, values);
    va_end(values);
    receiver->listener->fault(receiver, &fault);
}

void bl_sdi_mark_damage(struct bl_sdi_receiver *receiver)
{
    receiver->counts[BL_SDI_DAMAGED_FRAMES] += !receiver->damaged;
    receiver->damaged = true;
}

/* 1080i and 1080p differ only in F and V, so each line may rule one of them out. */
static bool flags_fit(struct bl_sdi_receiver *receiver, int32_t flags)
{
    uint32_t fitting = 0;
    for (uint32_t left = receiver->candidates; left; left &= left - 1) {
        const int i = __builtin_ctz(left);
        fitting |= (uint32_t)(bl_sdi_flags(bl_sdi_formats[i].raster, receiver->line) == flags) << i;
    }
    if (fitting && fitting != receiver->candidates)
        bl_sdi_narrow(receiver, fitting);
    return fitting;
}

static bool check_eav(struct bl_sdi_receiver *receiver)
{
    const struct bl_sdi_raster *raster = receiver->format->raster;
    const int32_t trs = bl_sdi_read_trs(receiver->words, raster->streams);
    const int32_t flags = trs >= 0 && trs & BL_SDI_XYZ_H ? trs & FIELD_AND_BLANKING : -1;
    if (!receiver->line)
        receiver->line = bl_sdi_line_at_change(raster, receiver->flags, flags);
    receiver->flags = flags;
    if (flags < 0)
        report(receiver, BL_SDI_FAULT_TRS, 0, 0, "the EAV is damaged or missing");
    else if (raster->streams == 2 && bl_sdi_read_line_number(receiver->words) != receiver->line)
        report(receiver, BL_SDI_FAULT_TRS, 0, 2 * BL_SDI_LINE_NUMBER_AT,
               "the line number is damaged or out of order");
    else if (receiver->line && !flags_fit(receiver, flags))
        report(receiver, BL_SDI_FAULT_TRS, 0, 0, "the EAV has F=%d V=%d, which is wrong for %s",
               !!(flags & BL_SDI_XYZ_F), !!(flags & BL_SDI_XYZ_V), receiver->format->name);
    else
        return true;
    receiver->flags = -1;
    return false;
}

static void check_line_crc(struct bl_sdi_receiver *receiver)
{
    const struct bl_sdi_format *format = receiver->format;
    const uint16_t *sent = receiver->words + 2 * BL_SDI_CRC_AT;
    uint16_t right[4];
    bl_sdi_crc_words(right, receiver->active_crc, receiver->words);
    receiver->counts[BL_SDI_CRC_CHECKS]++;
    const bool c = sent[0] != right[0] || sent[2] != right[2];
    const bool y = sent[1] != right[1] || sent[3] != right[3];
    if (!c && !y)
        return;
    receiver->had_crc_error = true;
    if (receiver->line > 1 && bl_sdi_is_active(format->raster, receiver->line - 1))
        bl_sdi_mark_damage(receiver);
    report(receiver, BL_SDI_FAULT_CRC, 1, bl_sdi_active_at(format),
           "CRC error in %s, carried by line %u", c && y ? "C and Y" : (c ? "C" : "Y"),
           receiver->line);
}

bool bl_sdi_check_header(struct bl_sdi_receiver *receiver)
{
    receiver->misses = check_eav(receiver) ? 0 : receiver->misses + 1;
    receiver->had_crc_error = false;
    if (receiver->has_active_crc)
        check_line_crc(receiver);
    if (receiver->misses < BL_SDI_MISSES_TO_UNLOCK)
        return true;
    report(receiver, BL_SDI_FAULT_LOCK, 0, 0, "lock is lost, after %d lines with no good EAV",
           BL_SDI_MISSES_TO_UNLOCK);
    return false;
}

static void check_edh(struct bl_sdi_receiver *receiver, const struct bl_sdi_field *field)
{
    const struct bl_sdi_format *format = receiver->format;
    struct bl_edh sent;
    if (bl_edh_read_packet(&sent, format, receiver->words) == BL_SDI_PACKET_DAMAGED)
        report(receiver, BL_SDI_FAULT_CRC, 0, 0, "the EDH packet's checksum is wrong");
    bool checked = false, wrong[BL_EDH_CRCS];
    for (size_t i = 0; i < BL_EDH_CRCS; i++) {
        const bool known = sent.valid[i] && receiver->edh.valid[i];
        checked |= known;
        wrong[i] = known && sent.crc[i] != receiver->edh.crc[i];
    }
    receiver->counts[BL_SDI_CRC_CHECKS] += checked;
    if (!wrong[BL_EDH_PICTURE] && !wrong[BL_EDH_FULL_FIELD])
        return;
    if (wrong[BL_EDH_PICTURE])
        bl_sdi_mark_damage(receiver);
    const struct bl_sdi_lines covered =
        wrong[BL_EDH_PICTURE] ? field->edh_picture : field->edh_full;
    const uint32_t lines = format->raster->lines;
    report(receiver, BL_SDI_FAULT_CRC, (receiver->line + lines - covered.first) % lines, 0,
           "EDH %s CRC error from here to line %u, carried by line %u",
           wrong[BL_EDH_PICTURE] ? "active-picture" : "full-field", covered.last, receiver->line);
}

static void read_packets(struct bl_sdi_receiver *receiver)
{
    const struct bl_sdi_format *format = receiver->format;
    const uint32_t line = receiver->line;
    const struct bl_sdi_field *reported = line ? bl_edh_reported_field(format->raster, line) : NULL;
    if (reported)
        check_edh(receiver, reported);
    uint8_t id[4];
    if ((!line || line == bl_sdi_field_of(format->raster, line)->payload_line) &&
        bl_sdi_find_payload_id(receiver->words, format, id)) {
        memcpy(receiver->payload_id, id, sizeof id);
        receiver->has_payload_id = true;
        bl_sdi_narrow(receiver, receiver->candidates);
    }
}

void bl_sdi_check_blanking(struct bl_sdi_receiver *receiver)
{
    read_packets(receiver);
    const size_t at = bl_sdi_sav_at(receiver->format);
    const int32_t trs = bl_sdi_read_trs(receiver->words + at, receiver->format->raster->streams);
    if (trs < 0 || trs & BL_SDI_XYZ_H || (receiver->flags >= 0 && trs != receiver->flags))
        report(receiver, BL_SDI_FAULT_TRS, 0, at, "the SAV is damaged or missing");
}

static uint32_t active_lines_of(const struct bl_sdi_raster *raster)
{
    uint32_t count = 0;
    for (size_t f = 0; f < raster->fields; f++)
        count += raster->field[f].active.last + 1U - raster->field[f].active.first;
    return count;
}

/* After a loss of lock the rows that never came stay as they were, as in a frame store. */
static void follow_picture(struct bl_sdi_receiver *receiver, const uint16_t *active)
{
    const struct bl_sdi_listener *listener = receiver->listener;
    const struct bl_sdi_format *format = receiver->format;
    const struct bl_sdi_raster *raster = format->raster;
    if (receiver->line == raster->field[0].active.first) {
        const int64_t start =
            (int64_t)receiver->line_start - (int64_t)(receiver->line - 1) * format->words;
        receiver->open_raster = raster;
        receiver->active_lines = 0;
        receiver->damaged = false;
        receiver->picture =
            listener->picture_begins ? listener->picture_begins(receiver, start) : NULL;
    }
    if (receiver->open_raster != raster)
        return;
    receiver->active_lines += bl_sdi_is_active(raster, receiver->line);
    struct bl_picture *picture = receiver->picture;
    const int32_t row = picture ? bl_sdi_row_of(raster, &picture->shape, receiver->line) : -1;
    if (row >= 0)
        bl_words_to_planes(bl_picture_row(picture, (size_t)row), active, raster->width);
    if (receiver->line != raster->field[raster->fields - 1].active.last)
        return;
    if (receiver->active_lines != active_lines_of(raster))
        bl_sdi_mark_damage(receiver);
    receiver->open_raster = NULL;
    receiver->counts[BL_SDI_FRAMES]++;
    if (picture && listener->picture_ended)
        listener->picture_ended(receiver);
}

void bl_sdi_take_active(struct bl_sdi_receiver *receiver)
{
    const struct bl_sdi_format *format = receiver->format;
    const uint16_t *active = receiver->words + bl_sdi_active_at(format);
    receiver->counts[BL_SDI_LINES]++;
    if (format->raster->streams == 2) {
        receiver->has_active_crc = true;
        receiver->active_crc[0] = receiver->active_crc[1] = 0;
        bl_crc18_pairs(receiver->active_crc, active, format->raster->width);
    } else if (receiver->line) {
        bl_edh_add_line(&receiver->edh, format, receiver->line, receiver->words);
    }
    if (receiver->line)
        follow_picture(receiver, active);
    if (receiver->listener->line_ended)
        receiver->listener->line_ended(receiver, receiver->words);
}
