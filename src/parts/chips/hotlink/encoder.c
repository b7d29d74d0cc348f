#include "parts/chips/hotlink/encoder.h"

#include "base/macros.h"

enum { SMALLEST_BLOCK = 64, LARGEST_BLOCK = 4096 };

uint16_t bl_hotlink_word_sync(uint32_t index, enum bl_disparity *disparity)
{
    /* The second and fourth repeat the one before, against the running disparity. */
    if (index == 1 || index == 3)
        return *disparity == BL_RD_PLUS ? BL_K28_5_MINUS : BL_K28_5_PLUS;
    return bl_8b10b_encode_one(BL_K28_5, disparity);
}

bool bl_hotlink_is_reserved(uint8_t special)
{
    return special != BL_HOTLINK_VIOLATION && special != BL_HOTLINK_MINUS_K28_5 &&
           special != BL_HOTLINK_PLUS_K28_5 && special != BL_HOTLINK_WRONG_RD &&
           special != BL_HOTLINK_END_OF_FRAME && !bl_hotlink_special_character(special);
}

/* Any word in any state. False for a reserved code. */
static bool encode_one(struct bl_hotlink_encoder *encoder, uint16_t txword, uint16_t *code)
{
    const uint16_t control = txword & BL_TXCT;
    const uint8_t byte = (uint8_t)txword;
    const bool ends_frame = encoder->ending_frame;
    encoder->ending_frame = false;
    if (encoder->sync_sent || control == BL_TXCT_WORD_SYNC) {
        *code = bl_hotlink_word_sync(encoder->sync_sent, &encoder->disparity);
        encoder->sync_sent = (encoder->sync_sent + 1) % BL_WORD_SYNC_LENGTH;
        return true;
    }
    uint16_t character = BL_K28_5;
    if (control == BL_TXCT_DATA) {
        character = byte;
        if (ends_frame)
            character = encoder->disparity == BL_RD_PLUS ? byte & 0xDF : byte | 0x20;
    } else if (control == BL_TXCT_SPECIAL) {
        encoder->ending_frame = byte == BL_HOTLINK_END_OF_FRAME;
        character = encoder->ending_frame ? BL_K28_5 : bl_hotlink_special_character(byte);
        if (!character) {
            *code = bl_hotlink_encode_violation(byte, &encoder->disparity);
            return !bl_hotlink_is_reserved(byte);
        }
    }
    *code = bl_8b10b_encode_one(character, &encoder->disparity);
    return true;
}

/*
 * Encodes in blocks up to the first word that needs more than the table, and gives their number.
 * C1.7 and C2.7 mostly agree with the disparity, so they are taken as K28.5 and checked afterwards.
 * Blocks start small, since what follows one that disagrees is encoded in vain.
 */
static size_t encode_plain(const uint16_t *txwords, uint16_t *codes, size_t count,
                           enum bl_disparity *disparity)
{
    size_t at = 0;
    for (size_t block = SMALLEST_BLOCK; at < count; block = BL_MIN(8 * block, LARGEST_BLOCK)) {
        const size_t some = BL_MIN(block, count - at);
        const size_t plain = bl_hotlink_from_txwords(txwords + at, codes + at, some);
        bl_8b10b_encode(codes + at, codes + at, plain, disparity);
        const size_t right = bl_hotlink_find_overruled(txwords + at, codes + at, plain);
        at += right;
        if (right < plain)
            *disparity = bl_8b10b_comma_disparity(codes[at]);
        if (right < some)
            break;
    }
    return at;
}

size_t bl_hotlink_encode(struct bl_hotlink_encoder *encoder, const uint16_t *txwords,
                         uint16_t *codes, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        if (!encoder->sync_sent && !encoder->ending_frame)
            at += encode_plain(txwords + at, codes + at, count - at, &encoder->disparity);
        if (at < count && !encode_one(encoder, txwords[at], &codes[at]))
            return at;
    }
    return count;
}
