#include "parts/chips/hotlink/encoder.h"

#include <pthread.h>

#include "base/macros.h"
#include "codes/pack.h"

enum { SMALLEST_BLOCK = 64, LARGEST_BLOCK = 4096, MIXED_RUN = 256 };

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

/* In a half of an entry, above the code. */
enum { LEAVES_PLUS = 1 << 10, IS_RESERVED = 1 << 11, HAS_SEQUEL = 1 << 12, TXWORDS = 1 << 10 };

/* What encode_one() makes of each word: at RD- in the low half, and at RD+ in the high half. */
static uint32_t entries[TXWORDS];

static void fill_entries(void)
{
    for (uint32_t i = 0; i < 2 * TXWORDS; i++) {
        struct bl_hotlink_encoder encoder = {.disparity = i % 2 ? BL_RD_PLUS : BL_RD_MINUS};
        uint16_t code;
        uint32_t half = encode_one(&encoder, (uint16_t)(i / 2), &code) ? 0 : IS_RESERVED;
        half |= encoder.disparity == BL_RD_PLUS ? LEAVES_PLUS : 0;
        half |= encoder.sync_sent || encoder.ending_frame ? HAS_SEQUEL : 0;
        entries[i / 2] |= (half | code) << 16 * (i % 2);
    }
}

/*
 * Encodes by the table up to the first word that acts on those after it, and gives their number.
 * Reserved codes cost no more than others here, and a miswired bus is full of them.
 */
static size_t encode_mixed(const uint16_t *txwords, uint16_t *codes, size_t count,
                           enum bl_disparity *disparity, size_t *reserved)
{
    uint32_t shift = *disparity == BL_RD_PLUS ? 16 : 0;
    size_t at = 0, found = 0;
    for (; at < count; at++) {
        const uint32_t entry = entries[txwords[at] % TXWORDS];
        if (entry & HAS_SEQUEL)
            break;
        codes[at] = (entry >> shift) % LEAVES_PLUS;
        found += entry / IS_RESERVED % 2;
        shift = entry / (LEAVES_PLUS / 16) >> shift & 16;
    }
    *disparity = shift ? BL_RD_PLUS : BL_RD_MINUS;
    *reserved += found;
    return at;
}

/* A whole Word Sync Sequence, which leaves the disparity as it was. */
static void encode_word_sync(enum bl_disparity disparity, uint16_t *codes)
{
    enum { MINUS = BL_K28_5_MINUS, PLUS = BL_K28_5_PLUS };
    static const uint16_t from_minus[BL_WORD_SYNC_LENGTH] = {MINUS, MINUS, PLUS,  PLUS, MINUS, PLUS,
                                                             MINUS, PLUS,  MINUS, PLUS, MINUS, PLUS,
                                                             MINUS, PLUS,  MINUS, PLUS};
    const uint16_t flips = disparity == BL_RD_PLUS ? MINUS ^ PLUS : 0;
    for (size_t i = 0; i < BL_WORD_SYNC_LENGTH; i++)
        codes[i] = from_minus[i] ^ flips;
}

size_t bl_hotlink_encode(struct bl_hotlink_encoder *encoder, const uint16_t *txwords,
                         uint16_t *codes, size_t count)
{
    static pthread_once_t filled = PTHREAD_ONCE_INIT;
    size_t reserved = 0;
    size_t mixed_until = 0; /* blocks do not pay for a while after a short one */
    for (size_t at = 0; at < count;) {
        const bool is_free = !encoder->sync_sent && !encoder->ending_frame;
        if (is_free && at < mixed_until) {
            at += encode_mixed(txwords + at, codes + at, BL_MIN(count, mixed_until) - at,
                               &encoder->disparity, &reserved);
        } else if (is_free) {
            const size_t plain =
                encode_plain(txwords + at, codes + at, count - at, &encoder->disparity);
            at += plain;
            if (plain < SMALLEST_BLOCK && at < count && !pthread_once(&filled, fill_entries))
                mixed_until = at + MIXED_RUN;
        }
        if (is_free && at + BL_WORD_SYNC_LENGTH <= count &&
            (txwords[at] & BL_TXCT) == BL_TXCT_WORD_SYNC) {
            encode_word_sync(encoder->disparity, codes + at);
            at += BL_WORD_SYNC_LENGTH;
        } else if (at < count) {
            reserved += !encode_one(encoder, txwords[at], &codes[at]);
            at++;
        }
    }
    return reserved;
}

size_t bl_hotlink_encode_to_line(struct bl_hotlink_encoder *encoder, const uint16_t *txwords,
                                 uint8_t *bits, size_t count)
{
    enum { SLACK_WORDS = BL_SLACK / sizeof(uint16_t), WORTHWHILE = 4 * SMALLEST_BLOCK };
    _Alignas(64) uint16_t room[SLACK_WORDS + LARGEST_BLOCK + SLACK_WORDS];
    uint16_t *codes = room + SLACK_WORDS;
    size_t reserved = 0;
    for (size_t at = 0; at < count;) {
        size_t plain = 0;
        if (!encoder->sync_sent && !encoder->ending_frame && count - at >= SMALLEST_BLOCK)
            plain = bl_hotlink_words_to_line(txwords + at, bits + at * BL_WORD_BITS / 8, count - at,
                                             &encoder->disparity);
        at += plain;
        /* Where the shortcut soon ends, it is not tried again for a while. */
        const size_t some =
            BL_MIN(count - at, plain < WORTHWHILE ? LARGEST_BLOCK : 2 * SMALLEST_BLOCK);
        reserved += bl_hotlink_encode(encoder, txwords + at, codes, some);
        bl_pack10(bits, at * BL_WORD_BITS, codes, some);
        at += some;
    }
    return reserved;
}

size_t bl_hotlink_find_reserved(struct bl_hotlink_encoder encoder, const uint16_t *txwords,
                                size_t count)
{
    size_t at = 0;
    for (uint16_t code; at < count && encode_one(&encoder, txwords[at], &code);)
        at++;
    return at;
}
