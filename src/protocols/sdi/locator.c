#include "protocols/sdi/locator.h"

#include "base/bits.h"
#include "codes/pack.h"
#include "protocols/sdi/words.h"

enum {
    CHUNK = 1024,
    FIRST_LINE_THAT_SHOWS_SCAN = 21, /* active in 1080i, and still blank in 1080p */
    SLACK_WORDS = BL_SLACK / sizeof(uint16_t),
    PATIENCE = 3 * BL_SDI_LONGEST_LINE, /* words with no whole line among them */
    LONGEST_SEARCH = 625 * 1728         /* a frame of SD */
};

static uint32_t line_of(const struct bl_sdi_locator *locator, const struct bl_sdi_raster *raster)
{
    const int32_t flags = locator->hunter.flags & ~BL_SDI_XYZ_H;
    if (raster->streams == 1)
        return bl_sdi_line_at_change(raster, locator->last_flags & ~BL_SDI_XYZ_H, flags);
    uint16_t header[2 * BL_SDI_HD_HEADER_WORDS] = {0};
    memcpy(header + 2 * BL_SDI_LINE_NUMBER_AT, locator->number, sizeof locator->number);
    const uint32_t line = bl_sdi_read_line_number(header);
    return line && line <= raster->lines && bl_sdi_flags(raster, line) == flags ? line : 0;
}

static void take_eav(struct bl_sdi_locator *locator)
{
    const struct bl_sdi_hunter *hunter = &locator->hunter;
    const uint32_t words_ago = BL_SDI_TRS_WORDS * hunter->streams + locator->number_words;
    const int32_t eav =
        ((int32_t)locator->taken - (int32_t)words_ago) * BL_WORD_BITS - (int32_t)hunter->delay;
    for (size_t i = 0; locator->last_flags && !locator->raster && i < BL_SDI_FORMAT_COUNT; i++) {
        const struct bl_sdi_format *format = &bl_sdi_formats[i];
        const struct bl_sdi_raster *raster = format->raster;
        const int32_t line_bits = (int32_t)format->words * BL_WORD_BITS;
        if (raster->streams != hunter->streams || eav - locator->last_eav != line_bits)
            continue;
        locator->sound_until = locator->taken;
        const int32_t line = (int32_t)line_of(locator, raster);
        const int32_t frame_bits = line_bits * raster->lines;
        if (!line)
            continue;
        if (!locator->format) {
            locator->format = format;
            locator->first_bit =
                (uint32_t)(((line - 1) * line_bits - eav + 2 * frame_bits) % frame_bits);
        }
        if (raster->height == 1080 && line < FIRST_LINE_THAT_SHOWS_SCAN)
            break;
        locator->search = BL_SDI_LOCATED;
        locator->raster = raster;
    }
    locator->last_eav = eav;
    locator->last_flags = hunter->flags;
    locator->hunter = (struct bl_sdi_hunter){0};
    locator->number_words = 0;
}

/* Takes some of the words, and returns how many. */
static size_t step(struct bl_sdi_locator *locator, const uint16_t *wire, size_t count)
{
    struct bl_sdi_hunter *hunter = &locator->hunter;
    const uint32_t last = BL_MIN(locator->sound_until + PATIENCE, LONGEST_SEARCH);
    count = BL_MIN(count, last - locator->taken);
    if (hunter->streams) {
        uint16_t word[1 + SLACK_WORDS];
        count = 1;
        bl_descramble(&locator->descrambler, word, wire, count, hunter->delay);
        locator->number[locator->number_words++] = word[0];
    } else {
        count = bl_sdi_hunt(hunter, &locator->descrambler, wire, count);
    }
    locator->taken += (uint32_t)count;
    if (hunter->streams == 1 || locator->number_words == BL_COUNT(locator->number))
        take_eav(locator);
    if (!locator->raster &&
        locator->taken == BL_MIN(locator->sound_until + PATIENCE, LONGEST_SEARCH))
        locator->search = BL_SDI_NOT_FOUND;
    return count;
}

void bl_sdi_locate(struct bl_sdi_locator *locator, struct bl_bits bits)
{
    uint16_t buffer[SLACK_WORDS + CHUNK + SLACK_WORDS] = {0};
    uint16_t *wire = buffer + SLACK_WORDS;
    while (bits.count && locator->search == BL_SDI_SEARCHING) {
        size_t count = locator->spare_count ? 0 : BL_MIN(bits.count / BL_WORD_BITS, CHUNK);
        size_t used = count * BL_WORD_BITS;
        if (count) {
            bl_unpack10(wire, bits.data, bits.offset, count);
        } else {
            /* Bits wait here until they make a word. */
            used = BL_MIN(bits.count, BL_WORD_BITS - locator->spare_count);
            locator->spare_bits |= (uint32_t)bl_bits_get(bits.data, bits.offset, (uint32_t)used)
                                   << locator->spare_count;
            locator->spare_count += (uint32_t)used;
            if (locator->spare_count == BL_WORD_BITS) {
                wire[count++] = (uint16_t)locator->spare_bits;
                locator->spare_bits = locator->spare_count = 0;
            }
        }
        bits = bl_bits_slice(bits, used, bits.count - used);
        for (size_t done = 0; done < count && locator->search == BL_SDI_SEARCHING;)
            done += step(locator, wire + done, count - done);
    }
}
