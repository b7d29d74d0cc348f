#include "protocols/sdi/reframe.h"

#include "base/bits.h"
#include "codes/pack.h"

enum {
    MOST_HELD = 2 * BL_SDI_HD_HEADER_WORDS + BL_SDI_REFRAME_WORDS,
    SLACK_WORDS = BL_SLACK / sizeof(uint16_t)
};

bool bl_sdi_may_reframe(const struct bl_sdi_receiver *receiver)
{
    const struct bl_sdi_raster *raster = receiver->format->raster;
    return receiver->reframes_at_switch &&
           receiver->line == bl_sdi_field_of(raster, receiver->line)->switching_line + 1U &&
           bl_sdi_read_trs(receiver->words, raster->streams) < 0;
}

/* The bits that have been descrambled, but belong to the receiver's next word. */
static uint16_t waiting_bits(const struct bl_sdi_receiver *receiver)
{
    const uint32_t history = receiver->descrambler.history;
    struct bl_descrambler before = {(history & BL_WORD_MASK) << BL_WORD_BITS};
    uint16_t wire[2 * SLACK_WORDS + 1] = {[SLACK_WORDS] = (uint16_t)(history >> BL_WORD_BITS)};
    uint16_t data[SLACK_WORDS + 1];
    bl_descramble(&before, data, wire + SLACK_WORDS, 1, 0);
    return (uint16_t)(data[0] >> (BL_WORD_BITS - receiver->hunter.delay));
}

void bl_sdi_reframe(struct bl_sdi_receiver *receiver)
{
    /* The last word of the line before, those of this line, and the bits after them. */
    uint16_t seen[1 + MOST_HELD + 2] = {receiver->words[receiver->format->words - 1]};
    memcpy(seen + 1, receiver->words, receiver->held * sizeof *seen);
    seen[1 + receiver->held] = waiting_bits(receiver);
    const size_t bits = (1 + receiver->held) * BL_WORD_BITS + receiver->hunter.delay;
    for (size_t start = 1; start < 2 * BL_WORD_BITS; start++) {
        uint16_t words[MOST_HELD + 1] = {0};
        const size_t count = (bits - start) / BL_WORD_BITS;
        for (size_t i = 0; i < count; i++) {
            const uint16_t *pair = seen + start / BL_WORD_BITS + i;
            words[i] = (pair[0] | pair[1] << BL_WORD_BITS) >> start % BL_WORD_BITS & BL_WORD_MASK;
        }
        if (bl_sdi_read_trs(words, receiver->format->raster->streams) < 0)
            continue;
        memcpy(receiver->words, words, count * sizeof *words);
        receiver->held = count;
        receiver->line_start = receiver->taken - count;
        receiver->hunter.delay = (uint32_t)((bits - start) % BL_WORD_BITS);
        return;
    }
}
