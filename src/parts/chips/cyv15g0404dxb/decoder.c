#include "parts/chips/cyv15g0404dxb/decoder.h"

#include "base/macros.h"
#include "codes/word_search.h"
#include "parts/chips/hotlink/scan.h"

/* A trial ignores its first characters, which a stretched clock may still be cutting wrongly. */
enum { TRIAL_IGNORED = 12, TRIAL_LENGTH = 32, TRIAL_VIOLATIONS = 6 };

/* So many codes are marked before they are decoded, which may be in place. */
enum { MARKED_MASKS = 16, MARKED_CODES = MARKED_MASKS * BL_MASK_WORDS };

/* At negative disparity, or as the first six bits. */
enum { K28_7 = 0x07C, C0_7 = 0x079, D11 = 0x0B, D20 = 0x34 };

/* A bit for each of up to 64 codes: those that come out of step, and the commas among them. */
struct strays {
    uint64_t all, commas;
};

/*
 * `moves` marks the codes that follow a reframing. That puts the decoder out of step up to and
 * including the next comma, as a carry runs through a sum.
 */
static struct strays mark_strays(struct bl_hotlink_decoder *decoder, struct bl_word_pattern comma,
                                 const uint16_t *codes, size_t count, uint64_t moves)
{
    if (decoder->in_step && !moves)
        return (struct strays){0};
    const uint64_t commas = bl_hotlink_mark_words(codes, count, comma), others = ~commas;
    const uint64_t carries = (others + (moves & others) + !decoder->in_step) ^ (others & ~moves);
    const uint64_t all = (carries | moves) & bl_low_mask((uint32_t)count);
    decoder->in_step = !((all & others) >> (count - 1));
    return (struct strays){all, all & commas};
}

/*
 * Gives how many of them the block's decoder took for errors that do not count. A comma is valid at
 * only one disparity, and leaves the same one whatever came before, so only its word needs mending.
 */
static size_t excuse_strays(uint16_t *words, size_t count, struct strays strays)
{
    static const struct bl_word_range wrong = {BL_8B10B_ERRORS, .outside = true};
    if (!strays.all)
        return 0;
    const uint64_t errors = bl_words_mark_range(words, sizeof *words, count, &wrong);
    size_t excused = bl_count_ones(errors & strays.all & ~strays.commas);
    for (uint64_t commas = errors & strays.commas; commas; commas &= commas - 1) {
        uint16_t *word = &words[__builtin_ctzll(commas)];
        excused += *word != BL_8B10B_CODE_ERROR;
        *word &= BL_8B10B_CHARACTER | BL_8B10B_CODE_ERROR;
    }
    return excused;
}

size_t bl_hotlink_decode(struct bl_hotlink_decoder *decoder, struct bl_hotlink_decoding decoding,
                         const uint16_t *codes, uint16_t *rxwords, const struct bl_framing *batch)
{
    const struct bl_word_pattern comma =
        bl_comma_pattern(decoding.k28_5_only ? BL_COMMA_K28_5 : BL_COMMA_WIDE);
    const struct bl_framed *piece = batch->pieces + 1, *end = batch->pieces + batch->piece_count;
    size_t at = 0, errors = 0;
    while (at < batch->count && (piece < end || !decoder->in_step)) {
        const size_t count = BL_MIN(batch->count - at, MARKED_CODES);
        uint64_t moves[MARKED_MASKS] = {0};
        for (; piece < end && piece->first < at + count; piece++)
            moves[(piece->first - at) / 64] |= UINT64_C(1) << piece->first % 64;
        struct strays strays[MARKED_MASKS];
        for (size_t i = 0; i < count; i += BL_MASK_WORDS)
            strays[i / 64] = mark_strays(decoder, comma, codes + at + i,
                                         BL_MIN(count - i, BL_MASK_WORDS), moves[i / 64]);
        errors += bl_8b10b_decode(codes + at, rxwords + at, count, &decoder->disparity);
        for (size_t i = 0; i < count; i += BL_MASK_WORDS)
            errors -=
                excuse_strays(rxwords + at + i, BL_MIN(count - i, BL_MASK_WORDS), strays[i / 64]);
        at += count;
    }
    errors += bl_8b10b_decode(codes + at, rxwords + at, batch->count - at, &decoder->disparity);
    decoder->in_step &= piece == end && !end[-1].reframed;
    bl_hotlink_to_rxwords(rxwords, rxwords, batch->count, decoding);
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
    const size_t most = BL_MIN(count, watch->trial);
    const size_t ignored = BL_MIN(most, BL_MAX(watch->trial, TRIAL_LENGTH) - TRIAL_LENGTH);
    uint32_t wanted = TRIAL_VIOLATIONS - watch->violations;
    const size_t tried =
        ignored + bl_8b10b_count_violations(codes + ignored, most - ignored, &wanted);
    watch->trial -= (uint32_t)tried;
    watch->violations = TRIAL_VIOLATIONS - wanted;
    if (!wanted)
        *watch = (struct bl_alias_watch){.foreign = true};
    return tried;
}

static bool opens_alias(uint16_t code)
{
    const uint16_t minus = code & 0x200 ? code ^ BL_WORD_MASK : code;
    return minus == K28_7 || minus == C0_7;
}

static const struct bl_word_pattern closes_alias = {0x3F, {D11, D20}};

/* The first code after the one at `from` that makes an alias with the one before it, or `count`. */
static size_t find_pair(const uint16_t *codes, size_t from, size_t count)
{
    static const struct bl_word_pattern shared_ending = {0x3F8, {K28_7 & 0x3F8, ~K28_7 & 0x3F8}};
    for (size_t at = from;; at++) {
        at += bl_hotlink_find_pair(codes + at, count - at, shared_ending, closes_alias);
        if (at == count || opens_alias(codes[at]))
            return BL_MIN(at + 1, count);
    }
}

static void tally(struct bl_alias_tally *tally, size_t character)
{
    if (!tally->count++)
        tally->first = character;
}

/* The search of one batch for sequences. */
struct pairs {
    const uint16_t *codes;
    size_t count;
    size_t next; /* the code that closes one, or any earlier than the watch */
};

/* Counts those that lie wholly in the codes from `from` to `end`. */
static inline void count_pairs(struct pairs *pairs, size_t from, size_t end,
                               struct bl_alias_tally *found)
{
    if (pairs->next <= from)
        pairs->next = find_pair(pairs->codes, from, pairs->count);
    for (; pairs->next < end; pairs->next = find_pair(pairs->codes, pairs->next, pairs->count))
        tally(found, pairs->next);
}

struct bl_aliases bl_alias_find(struct bl_alias_watch *watch, const uint16_t *codes,
                                const struct bl_framing *batch, bool tries)
{
    const size_t count = batch->count;
    const struct bl_framed *piece = batch->pieces;
    const struct bl_framed *const end = piece + (tries ? bl_framing_moves(batch) : 0);
    const bool closes_at_once =
        count && watch->after_alias_code && bl_word_matches(codes[0], closes_alias);
    struct bl_aliases found = {.sequences.count = closes_at_once};
    struct pairs pairs = {codes, count};
    size_t since = 0; /* while the stream is not foreign: where the watch began */
    for (size_t at = 0;; piece++) {
        if (watch->trial) {
            at += try_codes(watch, codes + at, count - at);
            if (watch->foreign) {
                found.sequences.count -= closes_at_once && at == 1;
                count_pairs(&pairs, since, at - 1, &found.sequences);
                tally(&found.foreign, at - 1);
            }
        }
        /* A reframing during a trial starts no other. */
        while (piece < end && piece->first + piece->count < at)
            piece++;
        if (piece == end)
            break;
        at = piece->first + piece->count;
        since = watch->foreign ? at : since;
        bl_alias_start_trial(watch);
    }
    if (!watch->foreign && since < count) {
        count_pairs(&pairs, since, count, &found.sequences);
        watch->after_alias_code = opens_alias(codes[count - 1]);
    }
    return found;
}
