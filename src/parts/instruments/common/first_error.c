#include "parts/instruments/common/first_error.h"

#include "codes/8b10b.h"

static uint32_t bits_of_item(struct bl_stream stream)
{
    return stream.kind == BL_STREAM_BITS ? 1 : 8 * (uint32_t)bl_word_size(stream.width);
}

static uint32_t item_of(struct bl_bits block, uint32_t item_bits, size_t index)
{
    return item_bits == 1 ? bl_bit_get(block.data, block.offset + index)
                          : bl_word_at(block.data + block.offset / 8, item_bits, index);
}

void bl_first_error_fill(struct bl_first_error *error, const struct bl_recent_items *recent,
                         struct bl_stream stream, struct bl_bits block)
{
    const uint32_t item_bits = bits_of_item(stream), beside = bl_items_beside(stream);
    const int64_t end = recent->count + (int64_t)(block.count / item_bits);
    struct bl_excerpt *excerpt = &error->received;
    excerpt->before = (uint32_t)BL_MIN(error->received_number, beside);
    const int64_t first = error->received_number - excerpt->before;
    const uint32_t wanted = excerpt->before + 1 + beside;
    for (int64_t number = first + excerpt->count; number < end && excerpt->count < wanted; number++)
        excerpt->items[excerpt->count++] =
            number < recent->count ? recent->items[number % BL_BITS_BESIDE]
                                   : item_of(block, item_bits, (size_t)(number - recent->count));
    error->is_open = excerpt->count < wanted;
}

void bl_recent_items_add(struct bl_recent_items *recent, struct bl_stream stream,
                         struct bl_bits block)
{
    const uint32_t item_bits = bits_of_item(stream);
    const size_t count = block.count >> __builtin_ctz(item_bits);
    for (size_t i = count - BL_MIN(count, bl_items_beside(stream)); i < count; i++)
        recent->items[((size_t)recent->count + i) % BL_BITS_BESIDE] = item_of(block, item_bits, i);
    recent->count += (int64_t)count;
}

struct bl_shown bl_show_item(struct bl_stream stream, uint32_t item)
{
    struct bl_shown shown;
    if (stream.kind != BL_STREAM_CHARACTERS)
        snprintf(shown.text, sizeof shown.text, "%0*X", (int)(stream.width + 3) / 4, item);
    else if (item & BL_8B10B_CODE_ERROR)
        snprintf(shown.text, sizeof shown.text, "invalid");
    else if (stream.is_rxword && item == BL_8B10B_DISPARITY_ERROR)
        snprintf(shown.text, sizeof shown.text, "disparity!");
    else
        snprintf(shown.text, sizeof shown.text, "%c%u.%u%s", item & BL_8B10B_K ? 'K' : 'D',
                 item & 31, item >> 5 & 7, item & BL_8B10B_DISPARITY_ERROR ? "!" : "");
    return shown;
}

void bl_first_error_describe(const struct bl_first_error *error, struct bl_stream stream,
                             char *text, size_t size)
{
    const char *colon = *error->place ? ": " : "";
    const struct bl_excerpt *expected = &error->expected, *received = &error->received;
    if (*error->cause)
        snprintf(text, size, "%s%s%s", error->place, colon, error->cause);
    else
        snprintf(text, size, "%s%sexpected %s, but got %s", error->place, colon,
                 bl_show_item(stream, expected->items[expected->before]).text,
                 received->count ? bl_show_item(stream, received->items[received->before]).text
                                 : "nothing");
}
