#include "protocols/character_sync.h"

#include "base/macros.h"
#include "codes/word_search.h"

static const struct bl_word_range valid = {BL_8B10B_ERRORS};
static const struct bl_word_range wrong = {BL_8B10B_ERRORS, .outside = true};

/* The three commas differ in two bits, which leaves K28.3 to be told from them. */
#define LIKE_A_COMMA UINT16_MAX ^ BL_D(0, 6), BL_K(28, 1), BL_K(28, 1)

static size_t pass_to_comma(const uint16_t *words, size_t count)
{
    static const struct bl_word_range others = {LIKE_A_COMMA, .outside = true};
    for (size_t at = 0;; at++) {
        at += bl_words_in_range(words + at, sizeof *words, count - at, &others);
        if (at == count || bl_is_comma_character(words[at]))
            return at;
    }
}

size_t bl_sync_pass_false_starts(const uint16_t *words, size_t count)
{
    static const struct bl_word_range likely = {LIKE_A_COMMA};
    for (size_t at = 0; at < count; at += BL_MASK_WORDS) {
        const size_t some = BL_MIN(count - at, BL_MASK_WORDS);
        uint64_t starts = bl_words_mark_range(words + at, sizeof *words, some, &likely);
        if (starts)
            starts &= ~(bl_words_mark_range(words + at, sizeof *words, some, &wrong) >> 1);
        for (; starts; starts &= starts - 1) {
            const size_t start = at + (size_t)__builtin_ctzll(starts);
            if (bl_is_comma_character(words[start]))
                return start;
        }
    }
    return count;
}

static inline void forgive(struct bl_character_sync *sync, size_t valid_words)
{
    const size_t run = sync->valid + valid_words;
    sync->errors -= (uint32_t)BL_MIN(sync->errors, run / BL_SYNC_VALID_TO_FORGIVE);
    sync->valid = sync->errors ? run % BL_SYNC_VALID_TO_FORGIVE : 0;
}

static size_t pass_to_loss(struct bl_character_sync *sync, const uint16_t *words, size_t count)
{
    size_t done = 0;
    for (size_t at = 0; at < count; at += BL_MASK_WORDS) {
        uint64_t errors = bl_words_mark_range(words + at, sizeof *words,
                                              BL_MIN(count - at, BL_MASK_WORDS), &wrong);
        for (; errors; errors &= errors - 1) {
            const size_t error = at + (size_t)__builtin_ctzll(errors);
            forgive(sync, error - done);
            if (sync->errors + 1 == BL_SYNC_ERRORS_TO_LOSE || words[error] & BL_HOTLINK_NO_SYNC)
                return error;
            sync->errors++;
            sync->valid = 0;
            done = error + 1;
        }
    }
    forgive(sync, count - done);
    return count;
}

size_t bl_sync_pass(struct bl_character_sync *sync, const uint16_t *words, size_t count, bool clean)
{
    if (sync->state == BL_SYNC_HUNTING)
        return pass_to_comma(words, count);
    if (sync->state == BL_SYNC_CONFIRMING) {
        const size_t most = BL_MIN(count, BL_SYNC_VALID_TO_LOCK - 1 - sync->valid);
        const size_t passed = bl_words_in_range(words, sizeof *words, most, &valid);
        sync->valid += (uint32_t)passed;
        return passed;
    }
    if (!clean)
        return pass_to_loss(sync, words, count);
    forgive(sync, count);
    return count;
}
