#include "parts/chips/cyv15g0404dxb/decoder.h"

#include "base/macros.h"
#include "codes/word_search.h"
#include "parts/chips/hotlink/scan.h"

/* A trial ignores its first characters, which a stretched clock may still be cutting wrongly. */
enum { TRIAL_IGNORED = 12, TRIAL_LENGTH = 32, TRIAL_VIOLATIONS = 6 };

enum { CROWDED_GAP = 16, LONGEST_PAIR_SEARCH = 512 };

/* At negative disparity, or as the first six bits. */
enum { K28_7 = 0x07C, C0_7 = 0x079, D11 = 0x0B, D20 = 0x34 };

size_t bl_hotlink_decode(struct bl_hotlink_decoder *decoder, struct bl_hotlink_decoding decoding,
                         const uint16_t *codes, uint16_t *rxwords, size_t count)
{
    size_t at = 0;
    if (!decoder->in_step) {
        const enum bl_comma comma = decoding.k28_5_only ? BL_COMMA_K28_5 : BL_COMMA_WIDE;
        at = bl_hotlink_find_word(codes, count, bl_comma_pattern(comma));
        bl_8b10b_decode(codes, rxwords, at, &decoder->disparity);
        decoder->in_step = at < count;
        if (decoder->in_step)
            decoder->disparity = bl_8b10b_comma_disparity(codes[at]);
    }
    const size_t errors =
        bl_8b10b_decode(codes + at, rxwords + at, count - at, &decoder->disparity);
    bl_hotlink_to_rxwords(rxwords, rxwords, count, decoding);
    return errors;
}

void bl_alias_start_trial(struct bl_alias_watch *watch)
{
    if (!watch->trial)
        *watch = (struct bl_alias_watch){.after_alias_code = watch->after_alias_code,
                                         .trial = TRIAL_IGNORED + TRIAL_LENGTH};
}

/* Takes codes for as long as the trial lasts, and gives their number. */
static size_t try_codes(struct bl_alias_watch *watch, const uint16_t *codes, size_t count)
{
    count = BL_MIN(count, watch->trial);
    const size_t ignored = BL_MIN(count, BL_MAX(watch->trial, TRIAL_LENGTH) - TRIAL_LENGTH);
    uint32_t wanted = TRIAL_VIOLATIONS - watch->violations;
    count = ignored + bl_8b10b_count_violations(codes + ignored, count - ignored, &wanted);
    watch->trial -= (uint32_t)count;
    watch->violations = TRIAL_VIOLATIONS - wanted;
    if (!wanted)
        *watch = (struct bl_alias_watch){.foreign = true};
    return count;
}

static const uint16_t alias_codes[] = {K28_7, C0_7, K28_7 ^ 0x3FF, C0_7 ^ 0x3FF};

static bool closes_alias(uint16_t code)
{
    return (code & 0x3F) == D11 || (code & 0x3F) == D20;
}

static enum bl_alias follow_code(struct bl_alias_watch *watch, uint16_t code)
{
    const bool aliased = watch->after_alias_code && closes_alias(code);
    const uint16_t minus = code & 0x200 ? code ^ 0x3FF : code;
    watch->after_alias_code = minus == K28_7 || minus == C0_7;
    return aliased ? BL_ALIAS_SEQUENCE : BL_ALIAS_NONE;
}

/* For a line that is full of C0.7: the first code that makes an alias with the next, or the last.
 */
static size_t find_pair(const uint16_t *codes, size_t count)
{
    static const struct bl_word_range d11 = {0x3F, D11, D11}, d20 = {0x3F, D20, D20};
    for (size_t at = 0; at + 1 < count; at += BL_MASK_WORDS) {
        const size_t some = BL_MIN(count - 1 - at, BL_MASK_WORDS);
        const uint64_t closing = bl_words_mark_range(codes + at + 1, sizeof *codes, some, &d11) |
                                 bl_words_mark_range(codes + at + 1, sizeof *codes, some, &d20);
        uint64_t pairs = 0;
        for (size_t i = 0; closing && i < BL_COUNT(alias_codes); i++)
            pairs |= closing & bl_words_equal_to(codes + at, sizeof *codes, some, alias_codes[i]);
        if (pairs)
            return at + (size_t)__builtin_ctzll(pairs);
    }
    return count - 1;
}

size_t bl_alias_find(struct bl_alias_watch *watch, const uint16_t *codes, size_t count,
                     enum bl_alias *alias)
{
    static const struct bl_word_pattern shared_ending = {0x3F8, {K28_7 & 0x3F8, ~K28_7 & 0x3F8}};
    *alias = BL_ALIAS_NONE;
    for (size_t at = 0; at < count && !watch->foreign; at++) {
        if (watch->trial) {
            /* Only the last of these can begin or end a sequence. */
            const size_t most = watch->after_alias_code ? 1 : BL_MIN(watch->trial, count - at);
            const size_t some = bl_hotlink_find_word(codes + at, most - 1, shared_ending) + 1;
            at += try_codes(watch, codes + at, some) - 1;
        } else if (!(watch->after_alias_code && closes_alias(codes[at]))) {
            const size_t skipped = bl_hotlink_find_word(codes + at, count - at - 1, shared_ending);
            at += skipped;
            if (skipped < CROWDED_GAP)
                at += find_pair(codes + at, BL_MIN(count - at, LONGEST_PAIR_SEARCH));
            watch->after_alias_code = false;
        }
        *alias = watch->foreign ? BL_ALIAS_FOREIGN : follow_code(watch, codes[at]);
        if (*alias != BL_ALIAS_NONE)
            return at;
    }
    return count;
}
