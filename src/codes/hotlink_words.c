#include "codes/hotlink_words.h"

#include "base/macros.h"
#include "codes/8b10b_blocks.h"
#include "codes/arm/twins.h"
#include "codes/x86/8b10b_kernels.h"

/* Table 16, in the order of the Cypress codes. An alternate code is the character's own byte. */
#define CHARACTER(x, y, six, four) BL_K(x, y),
static const uint16_t k_characters[] = {BL_EACH_K(CHARACTER)};

uint16_t bl_hotlink_special_character(uint8_t special)
{
    if (special < BL_COUNT(k_characters))
        return k_characters[special];
    return bl_8b10b_is_character(BL_8B10B_K | special) ? BL_8B10B_K | special : 0;
}

static uint16_t cypress_code(uint16_t character)
{
    const uint16_t x = character & 31;
    return x == 28 ? character >> 5 & 7 : x == 23 ? 8 : x == 27 ? 9 : x == 29 ? 10 : 11;
}

uint16_t bl_hotlink_encode_violation(uint8_t special, enum bl_disparity *disparity)
{
    uint16_t code = BL_WIRE6(100111) | BL_WIRE4(1000) << 6;
    if (special == BL_HOTLINK_WRONG_RD)
        code = BL_WIRE6(110111) | BL_WIRE4(0101) << 6;
    if (*disparity == BL_RD_PLUS)
        code ^= 0x3FF;
    if (special == BL_HOTLINK_MINUS_K28_5)
        code = BL_K28_5_MINUS;
    if (special == BL_HOTLINK_PLUS_K28_5)
        code = BL_K28_5_PLUS;
    *disparity = bl_8b10b_disparity_after(code, *disparity);
    return code;
}

void bl_hotlink_to_txwords(const uint16_t *characters, uint16_t *txwords, size_t count,
                           uint8_t k28_5)
{
    size_t i = BL_IF_VECTOR(BL_WIDEST(bl_hotlink_to_txwords)(characters, txwords, count, k28_5));
    for (; i < count; i++)
        txwords[i] = characters[i] == BL_K28_5
                         ? BL_TXCT_SPECIAL | k28_5
                         : (uint16_t)(characters[i] + (characters[i] & BL_8B10B_K));
}

size_t bl_hotlink_from_txwords(const uint16_t *txwords, uint16_t *characters, size_t count)
{
    size_t i = BL_IF_VECTOR(BL_WIDEST(bl_hotlink_from_txwords)(txwords, characters, count));
    for (; i < count; i++) {
        const uint16_t control = txwords[i] & BL_TXCT;
        uint16_t character = txwords[i] & 0xFF;
        if (control == BL_TXCT_FILL || txwords[i] == BL_TXWORD_MINUS_K28_5 ||
            txwords[i] == BL_TXWORD_PLUS_K28_5)
            character = BL_K28_5;
        else if (control == BL_TXCT_SPECIAL)
            character = bl_hotlink_special_character((uint8_t)character);
        if (control == BL_TXCT_WORD_SYNC || (control == BL_TXCT_SPECIAL && !character))
            return i;
        characters[i] = character;
    }
    return count;
}

size_t bl_hotlink_find_overruled(const uint16_t *txwords, const uint16_t *codes, size_t count)
{
    size_t i = BL_IF_VECTOR(BL_WIDEST(bl_hotlink_skip_to_overruled)(txwords, codes, count));
    while (i < count && !(txwords[i] == BL_TXWORD_MINUS_K28_5 && codes[i] == BL_K28_5_PLUS) &&
           !(txwords[i] == BL_TXWORD_PLUS_K28_5 && codes[i] == BL_K28_5_MINUS))
        i++;
    return i;
}

/* The order of the tests is Table 11's order of priority. */
static uint16_t to_rxword(uint16_t word, struct bl_hotlink_decoding decoding)
{
    if (word < BL_8B10B_K)
        return word;
    if (word & BL_8B10B_CODE_ERROR)
        return BL_RXST_VIOLATION | BL_HOTLINK_VIOLATION;
    const uint16_t character = word & BL_8B10B_CHARACTER;
    const bool other_comma = character == BL_K(28, 1) || character == BL_K(28, 7);
    const bool framing = character == BL_K28_5 || (other_comma && !decoding.k28_5_only);
    if (!(word & BL_8B10B_DISPARITY_ERROR))
        return (framing ? BL_RXST_FRAMING : BL_RXST_SPECIAL) |
               (decoding.cypress ? cypress_code(character) : character & 0xFF);
    if (character == BL_K28_5)
        return BL_RXST_FRAMING |
               (word & BL_8B10B_PLUS_FORM ? BL_HOTLINK_PLUS_K28_5 : BL_HOTLINK_MINUS_K28_5);
    return (framing ? BL_RXST_FRAMING : BL_RXST_DISPARITY_ERROR) | BL_HOTLINK_WRONG_RD;
}

void bl_hotlink_to_rxwords(const uint16_t *characters, uint16_t *rxwords, size_t count,
                           struct bl_hotlink_decoding decoding)
{
    size_t i = BL_IF_AVX512(bl_hotlink_to_rxwords_avx512(characters, rxwords, count, decoding));
    if (i < count)
        i += BL_IF_AVX512(
            bl_hotlink_to_any_rxwords_avx512(characters + i, rxwords + i, count - i, decoding));
    if (i < count)
        i += BL_IF_VECTOR(
            BL_TWIN(bl_hotlink_to_rxwords)(characters + i, rxwords + i, count - i, decoding));
    for (; i < count; i++)
        rxwords[i] = to_rxword(characters[i], decoding);
}

static uint16_t from_rxword(uint16_t rxword)
{
    const uint16_t status = rxword & BL_RXST;
    const uint8_t data = (uint8_t)rxword;
    if (status == BL_RXST_DATA)
        return data;
    if (status == BL_RXST_LOSS_OF_SYNC)
        return BL_8B10B_CODE_ERROR | BL_HOTLINK_NO_SYNC;
    if (status != BL_RXST_SPECIAL && status != BL_RXST_FRAMING && status != BL_RXST_DISPARITY_ERROR)
        return BL_8B10B_CODE_ERROR;
    if (data == BL_HOTLINK_MINUS_K28_5)
        return BL_K28_5 | BL_8B10B_DISPARITY_ERROR;
    if (data == BL_HOTLINK_PLUS_K28_5)
        return BL_K28_5 | BL_8B10B_DISPARITY_ERROR | BL_8B10B_PLUS_FORM;
    if (data == BL_HOTLINK_WRONG_RD || status == BL_RXST_DISPARITY_ERROR)
        return BL_8B10B_DISPARITY_ERROR;
    const uint16_t character = bl_hotlink_special_character(data);
    return character ? character : BL_8B10B_CODE_ERROR;
}

size_t bl_hotlink_from_rxwords(const uint16_t *rxwords, uint16_t *characters, size_t count)
{
    size_t errors = 0;
    size_t i = BL_IF_AVX512(bl_hotlink_from_rxwords_avx512(rxwords, characters, count));
    if (i < count)
        i += BL_IF_AVX512(
            bl_hotlink_from_any_rxwords_avx512(rxwords + i, characters + i, count - i, &errors));
    if (i < count)
        i += BL_IF_VECTOR(
            BL_TWIN(bl_hotlink_from_rxwords)(rxwords + i, characters + i, count - i, &errors));
    for (; i < count; i++) {
        characters[i] = from_rxword(rxwords[i]);
        errors += (characters[i] & BL_8B10B_ERRORS) != 0;
    }
    return errors;
}

#if BL_VECTORS
#define SHORTCUT(name, ...) (bl_hotlink_has_shortcuts() ? BL_WIDEST(name)(__VA_ARGS__) : 0)
#else
#define SHORTCUT(name, ...) no_shortcut(0, __VA_ARGS__)
static size_t no_shortcut(size_t done, ...)
{
    return done;
}
#endif

size_t bl_hotlink_words_to_line(const uint16_t *txwords, uint8_t *bits, size_t count,
                                enum bl_disparity *disparity)
{
    return SHORTCUT(bl_hotlink_words_to_line, txwords, bits, count, disparity);
}

size_t bl_hotlink_line_to_words(const uint8_t *bits, uint16_t *rxwords, size_t count,
                                enum bl_disparity *disparity, struct bl_hotlink_decoding decoding)
{
    return SHORTCUT(bl_hotlink_line_to_words, bits, rxwords, count, disparity, decoding);
}
