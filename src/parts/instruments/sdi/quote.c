#include "parts/instruments/sdi/quote.h"

#include <string.h>

#include "codes/pack.h"
#include "protocols/sdi/edh.h"

enum {
    QUOTED_WORDS = 16,      /* an HD line's EAV, number and CRCs */
    MOST_SD_BLANKING = 288, /* of 625i, from EAV to SAV */
};

/* Each of these mends a copy of the words that came, as far as it knows what was due. */
static void mend_header(const struct bl_sdi_receiver *receiver, enum bl_sdi_fault_kind kind,
                        uint16_t *words)
{
    const struct bl_sdi_raster *raster = receiver->format->raster;
    if (kind == BL_SDI_FAULT_CRC) {
        bl_sdi_crc_words(words + 2 * BL_SDI_CRC_AT, receiver->active_crc, receiver->words);
    } else if (receiver->line) {
        bl_sdi_put_trs(words, raster->streams, bl_sdi_flags(raster, receiver->line) | BL_SDI_XYZ_H);
        if (raster->streams == 2)
            bl_sdi_put_line_number(words, receiver->line);
    }
}

static void mend_sav(const struct bl_sdi_receiver *receiver, uint16_t *words)
{
    if (receiver->flags >= 0)
        bl_sdi_put_trs(words, receiver->format->raster->streams, (uint16_t)receiver->flags);
}

static void mend_edh(const struct bl_sdi_receiver *receiver, uint16_t *words)
{
    const struct bl_sdi_format *format = receiver->format;
    struct bl_edh edh;
    if (bl_edh_read_packet(&edh, format, receiver->words) != BL_SDI_PACKET_GOOD)
        return;
    for (size_t i = 0; i < BL_EDH_CRCS; i++) {
        if (edh.valid[i] && receiver->edh.valid[i])
            edh.crc[i] = receiver->edh.crc[i];
    }
    enum { UP_TO_THE_FLAGS = BL_SDI_PACKET_HEAD_WORDS + 3 * BL_EDH_CRCS };
    uint16_t line[MOST_SD_BLANKING];
    bl_edh_put_packet(&edh, format, line);
    memcpy(words, line + bl_edh_packet_at(format), UP_TO_THE_FLAGS * sizeof *words);
}

void bl_sdi_quote_fault(const struct bl_sdi_receiver *receiver, const struct bl_sdi_fault *fault,
                        struct bl_first_error *error)
{
    const struct bl_sdi_format *format = receiver->format;
    const uint64_t start = (fault->bit + receiver->hunter.delay) / BL_WORD_BITS;
    const bool is_sav = start >= receiver->line_start + QUOTED_WORDS;
    const bool is_edh = fault->kind == BL_SDI_FAULT_CRC && format->raster->streams == 1;
    const size_t at = is_edh ? bl_edh_packet_at(format) : is_sav ? start - receiver->line_start : 0;
    const uint32_t count =
        (uint32_t)BL_MIN(receiver->held - BL_MIN(at, receiver->held), QUOTED_WORDS);
    uint16_t due[QUOTED_WORDS] = {0};
    memcpy(due, receiver->words + at, count * sizeof *due);
    if (is_edh)
        mend_edh(receiver, due);
    else if (is_sav)
        mend_sav(receiver, due);
    else
        mend_header(receiver, fault->kind, due);

    uint32_t wrong = 0;
    while (wrong < count && due[wrong] == receiver->words[at + wrong])
        wrong++;
    error->received = (struct bl_excerpt){.count = count, .before = wrong};
    error->expected = (struct bl_excerpt){.count = wrong < count ? count : 0, .before = wrong};
    for (uint32_t i = 0; i < count; i++) {
        error->received.items[i] = receiver->words[at + i];
        error->expected.items[i] = due[i];
    }
}
