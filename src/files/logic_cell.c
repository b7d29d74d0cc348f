#include "files/logic_cell.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/bits.h"

static bool has_prefix(const char *text, char letter)
{
    return text[0] == '0' && tolower((unsigned char)text[1]) == letter && text[2];
}

bool bl_logic_cell_number(const char *text, int32_t radix, uint64_t *value)
{
    char *end;
    *value = (uint64_t)strtoll(text, &end, has_prefix(text, 'x') ? 16 : radix);
    /* A spreadsheet may write a whole number as 12.0. */
    return end != text && (!*end || (strchr(".,", *end) && !end[1 + strspn(end + 1, "0")]));
}

/* A number of any length, by long multiplication. A negative one is in two's complement. */
static bool read_decimal(const char *text, const struct bl_logic_bits *bits, uint32_t *value)
{
    uint32_t limbs[BL_WIDEST_RECORDED / 32 + 2];
    const size_t count = bits->column_width / 32 + 2;
    const bool is_negative = *text == '-';
    text += is_negative;
    if (!*text || text[strspn(text, "0123456789")])
        return false;
    memset(limbs, 0, count * sizeof *limbs);
    for (text += strspn(text, "0"); *text; text++) {
        uint64_t carry = (uint8_t)(*text - '0');
        for (size_t i = 0; i < count; i++, carry >>= 32)
            limbs[i] = (uint32_t)(carry += (uint64_t)limbs[i] * 10);
        if (limbs[count - 1] || limbs[count - 2] >> bits->column_width % 32)
            return false;
    }
    uint64_t carry = 1;
    for (size_t i = 0; is_negative && i < count; i++, carry >>= 32)
        limbs[i] = (uint32_t)(carry += ~limbs[i]);
    const uint32_t *pair = &limbs[bits->shift / 32];
    *value = (uint32_t)(((uint64_t)pair[1] << 32 | pair[0]) >> bits->shift % 32 &
                        bl_low_mask(bits->width));
    return true;
}

static bool read_digits(const char *text, uint32_t digit_bits, const struct bl_logic_bits *bits,
                        struct bl_recorded_change *change)
{
    static const char digits[] = "0123456789abcdef";
    const uint32_t all = (1U << digit_bits) - 1;
    size_t low = 0; /* the number of the digit's lowest bit */
    for (const char *at = text + strlen(text); at > text; low += digit_bits) {
        const char letter = (char)tolower((unsigned char)*--at);
        const char *known = memchr(digits, letter, all + 1);
        if (!known && letter != 'x' && letter != 'z')
            return false;
        const uint32_t digit = known ? (uint32_t)(known - digits) : all;
        if (known && digit && low + 32 - (uint32_t)__builtin_clz(digit) > bits->column_width)
            return false;
        if (low + digit_bits <= bits->shift || low >= bits->shift + bits->width)
            continue;
        uint32_t *kind = known           ? &change->value
                         : letter == 'x' ? &change->unknown
                                         : &change->released;
        *kind |= (low < bits->shift ? digit >> (bits->shift - low) : digit << (low - bits->shift)) &
                 (uint32_t)bl_low_mask(bits->width);
    }
    return low > 0;
}

bool bl_logic_cell_read(const char *text, const struct bl_logic_bits *bits,
                        struct bl_recorded_change *change)
{
    const uint32_t mask = (uint32_t)bl_low_mask(bits->width);
    const bool is_whole = bits->width == bits->column_width;
    const uint32_t digit_bits = (uint32_t)__builtin_ctz((uint32_t)bits->radix);
    uint64_t value;
    /* SignalTap's 0X1 is three digits, of which one is unknown. */
    const bool fills_column = bits->radix != 10 && text[0] == '0' && text[1] == 'X' &&
                              strlen(text) == (bits->column_width + digit_bits - 1) / digit_bits;
    if ((*text | 1) == '1' && !text[1])
        change->value = bits->shift ? 0 : *text & 1;
    else if (fills_column)
        return read_digits(text, digit_bits, bits, change);
    else if (is_whole && bl_logic_cell_number(text, bits->radix, &value) &&
             (value <= mask || ~value <= mask / 2))
        change->value = (uint32_t)value & mask;
    else if (*text && !text[strspn(text, "xX")])
        change->unknown = mask;
    else if (*text && !text[strspn(text, "zZ")])
        change->released = mask;
    else if (has_prefix(text, 'x'))
        return read_digits(text + 2, 4, bits, change);
    else if (bits->radix == 10)
        return !is_whole && read_decimal(text, bits, &change->value);
    else
        return read_digits(text + (bits->radix == 2 && has_prefix(text, 'b') ? 2 : 0), digit_bits,
                           bits, change);
    return true;
}
