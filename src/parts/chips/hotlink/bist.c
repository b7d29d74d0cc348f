#include "parts/chips/hotlink/bist.h"

#include "base/macros.h"

enum { SPECIAL = 0x100, LAST = BL_BIST_LENGTH - 1, ABORT_LEAD = 16 };

/*
 * Data and special codes alternate. K28.5 comes in pairs that the Cypress framer accepts, and the
 * codes that make an alias stand only before D11.x and D20.x, too far apart to mislead it.
 */
void bl_bist_stand_in(struct bl_bist_sequence *sequence)
{
    static const uint8_t specials[] = {5, 5, 0, 8, 1, 9, 2, 10, 3, 11, 4, 6};
    static const struct {
        uint8_t special, before;
    } rare[] = {{7, BL_D(11, 0)},
                {7, BL_D(20, 0)},
                {BL_HOTLINK_VIOLATION, BL_D(20, 1)},
                {BL_HOTLINK_MINUS_K28_5, BL_D(21, 5)},
                {BL_HOTLINK_PLUS_K28_5, BL_D(10, 2)},
                {BL_HOTLINK_WRONG_RD, BL_D(21, 2)}};
    sequence->words[0] = 0;
    for (size_t i = 1; i < 256; i++) {
        const uint16_t byte = (uint16_t)(i * 167 % 256);
        uint8_t special = specials[i % BL_COUNT(specials)];
        for (size_t r = 0; r < BL_COUNT(rare); r++)
            special = rare[r].before == byte ? rare[r].special : special;
        sequence->words[2 * i - 1] = SPECIAL | special;
        sequence->words[2 * i] = byte;
    }
}

void bl_bist_compile(struct bl_bist_sequence *sequence)
{
    uint16_t txwords[BL_BIST_LENGTH];
    for (size_t i = 0; i < BL_BIST_LENGTH; i++)
        txwords[i] = (uint16_t)(sequence->words[i] + (sequence->words[i] & SPECIAL));
    for (enum bl_disparity opening = BL_RD_MINUS; opening <= BL_RD_PLUS; opening++) {
        struct bl_hotlink_encoder encoder = {.disparity = opening};
        bl_hotlink_encode(&encoder, txwords, sequence->codes[opening], BL_BIST_LENGTH);
    }
}

size_t bl_bist_generate(struct bl_bist_generator *generator,
                        const struct bl_bist_sequence *sequence, bool word_sync,
                        enum bl_disparity *disparity, uint16_t *codes, size_t count, bool *last)
{
    size_t made = 0;
    if (generator->at == 0) {
        while (word_sync && generator->sync_sent < BL_WORD_SYNC_LENGTH && made < count)
            codes[made++] = bl_hotlink_word_sync(generator->sync_sent++, disparity);
        generator->opening = *disparity;
    }
    *last = generator->at == LAST;
    const size_t taken = *last ? 1 : BL_MIN(count - made, LAST - generator->at);
    memcpy(codes + made, sequence->codes[generator->opening] + generator->at,
           taken * sizeof *codes);
    generator->at += (uint32_t)taken;
    if (*last)
        *generator = (struct bl_bist_generator){0};

    /* The disparity follows from the last code that sets it. */
    for (size_t i = made + taken; i-- > made;) {
        const enum bl_disparity after = bl_8b10b_disparity_after(codes[i], BL_RD_MINUS);
        if (after == bl_8b10b_disparity_after(codes[i], BL_RD_PLUS)) {
            *disparity = after;
            break;
        }
    }
    return made + taken;
}

static uint16_t await_start(struct bl_bist_checker *checker,
                            const struct bl_bist_sequence *sequence, bool word_sync, uint16_t code,
                            struct bl_bist_result *result)
{
    if (!checker->started) {
        checker->started = true;
        return BL_BIST_START;
    }
    if (code != sequence->codes[BL_RD_MINUS][0] && code != sequence->codes[BL_RD_PLUS][0]) {
        checker->waited = BL_MIN(checker->waited + 1, BL_BIST_LENGTH);
        return BL_BIST_WAIT;
    }
    result->wrong_sender =
        checker->follows_pass && checker->waited == (word_sync ? 0 : BL_WORD_SYNC_LENGTH);
    result->compared++;
    *checker = (struct bl_bist_checker){
        .started = true,
        .at = 1,
        .errors_lead = -1,
        .opening = code == sequence->codes[BL_RD_MINUS][0] ? BL_RD_MINUS : BL_RD_PLUS};
    return BL_BIST_DATA;
}

static uint16_t compare(struct bl_bist_checker *checker, const struct bl_bist_sequence *sequence,
                        uint16_t code, struct bl_bist_result *result)
{
    const uint32_t at = checker->at++;
    const bool good = code == sequence->codes[checker->opening][at];
    result->compared++;
    result->errors += !good;
    checker->errors_lead += good ? -1 : 1;
    if (at == LAST) {
        result->passes++;
        checker->at = 0;
        checker->follows_pass = good;
        return good ? BL_BIST_LAST_GOOD : BL_BIST_LAST_BAD;
    }
    if (checker->errors_lead > ABORT_LEAD)
        checker->at = 0;
    return good ? sequence->words[at] & BL_BIST_COMMAND : BL_BIST_ERROR;
}

/* Passes over the matches in the body of a pass, and gives their number. */
static size_t accept_matches(struct bl_bist_checker *checker,
                             const struct bl_bist_sequence *sequence, const uint16_t *codes,
                             uint16_t *rxwords, size_t count)
{
    enum { LOW_BYTES = 0xFF, PER_LOAD = 4 };
    const uint64_t each = 0x0001000100010001;
    const uint16_t *expected = sequence->codes[checker->opening] + checker->at;
    const uint16_t *words = sequence->words + checker->at;
    const size_t limit = BL_MIN(count, LAST - checker->at);
    size_t i = 0;
    for (; i + PER_LOAD <= limit && bl_load64(codes + i) == bl_load64(expected + i); i += PER_LOAD)
        bl_store64(rxwords + i, (bl_load64(rxwords + i) & each * LOW_BYTES) |
                                    (bl_load64(words + i) & each * BL_BIST_COMMAND));
    checker->at += (uint32_t)i;
    checker->errors_lead -= (int32_t)i;
    return i;
}

struct bl_bist_result bl_bist_check(struct bl_bist_checker *checker,
                                    const struct bl_bist_sequence *sequence, bool word_sync,
                                    const uint16_t *codes, uint16_t *rxwords, size_t count)
{
    struct bl_bist_result result = {0};
    size_t i = 0;
    for (; i < count && !result.wrong_sender; i++) {
        if (checker->at) {
            const size_t matches =
                accept_matches(checker, sequence, codes + i, rxwords + i, count - i - 1);
            result.compared += matches;
            i += matches;
        }
        const uint16_t status = checker->at
                                    ? compare(checker, sequence, codes[i], &result)
                                    : await_start(checker, sequence, word_sync, codes[i], &result);
        rxwords[i] = status | (rxwords[i] & 0xFF);
    }
    result.checked = i;
    return result;
}
