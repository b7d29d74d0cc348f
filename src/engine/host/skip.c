#include "engine/host/skip.h"

bl_time bl_skip_words_in_range(struct bl_input *input, struct bl_pin pin,
                               const struct bl_word_range *range, bl_time from, bl_time until)
{
    bl_time end;
    const struct bl_span *span = bl_input_span(input, from - 1, &end);
    const uint32_t mask = bl_pin_mask(pin);
    if (span->kind != BL_SPAN_WORDS || (~span->level.driven | span->level.mid) & mask)
        return from;
    end = BL_MIN(end, until);
    const size_t first = bl_span_item_at(span, from - 1), size = bl_span_word_size(span);
    const size_t begun = bl_edges_before(&span->edges, end);
    if (begun <= first + 1)
        return from;

    const uint8_t *words = (const uint8_t *)span->data + (span->offset + first) * size;
    const struct bl_word_range shifted = {mask, range->least << pin.shift, range->most << pin.shift,
                                          range->outside};
    const size_t count = bl_words_in_range(words, size, begun - first, &shifted);
    if (!count)
        return from;
    size_t last = first + count - 1;
    const uint32_t value = bl_span_item(span, last) & mask;
    if (bl_words_in_range(words, size, count, &(struct bl_word_range){mask, value, value}) == count)
        return last + 1 < begun ? bl_edges_time(&span->edges, last + 1) : end;
    while ((bl_span_item(span, last - 1) & mask) == value)
        last--;
    return bl_edges_time(&span->edges, last);
}
