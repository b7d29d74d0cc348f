/* Reading a user's BIST sequence. */
#include "files/hex_words.h"
#include "parts/chips/hotlink/chip.h"

static bool read_words(struct bl_bist_sequence *sequence, struct bl_text *text,
                       struct bl_error *error)
{
    struct bl_hex_words hex = {.text = text, .width = 9};
    size_t count = 0;
    for (uint32_t word; bl_hex_words_next(&hex, &word, error); count++) {
        if (count == BL_BIST_LENGTH)
            return bl_text_refuse(text, error, "a BIST sequence has 511 words, and this is more");
        if ((word == 0) != (count == 0))
            return bl_text_refuse(text, error, "D0.0 (000) opens a BIST sequence, and comes once");
        if (word > UINT8_MAX && bl_hotlink_is_reserved((uint8_t)word))
            return bl_text_refuse(text, error, "%02X is no special code of Table 16", word & 0xFF);
        sequence->words[count] = (uint16_t)word;
    }
    if (error->status != BL_OK)
        return false;
    return count == BL_BIST_LENGTH ||
           bl_text_refuse(text, error, "a BIST sequence has 511 words, not %zu", count);
}

bool bl_hotlink_load_bist(struct bl_bist_sequence *sequence, const char *path,
                          struct bl_error *error)
{
    if (path) {
        struct bl_text *text = bl_text_open(path, BL_TEXT_LINE_LIMIT, error);
        if (!text)
            return false;
        const bool read = read_words(sequence, text, error);
        bl_text_close(text);
        if (!read)
            return false;
    } else {
        bl_bist_stand_in(sequence);
    }
    bl_bist_compile(sequence);
    return true;
}
