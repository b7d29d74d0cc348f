#include "protocols/aligner.h"

#include "base/macros.h"
#include "codes/pack.h"

enum { MOST_PADDING = 7 };

void bl_aligner_start_at(struct bl_aligner *aligner, uint64_t place)
{
    aligner->aligned = true;
    aligner->sync.state = BL_SYNC_LOCKED;
    aligner->next = aligner->searched = place;
}

/* Keeps the last three bytes, which hold any character or comma that is not yet complete. */
static void refill(struct bl_aligner *aligner, struct bl_bits *bits)
{
    const size_t bytes = bl_bytes_for_bits(aligner->taken - aligner->base);
    const size_t drop = bytes > 3 ? bytes - 3 : 0;
    memmove(aligner->bits, aligner->bits + drop, 3);
    aligner->base += drop * 8;
    const size_t held = aligner->taken - aligner->base;
    const size_t count = BL_MIN(bits->count, BL_ALIGNER_BLOCK * BL_WORD_BITS - held);
    bl_bits_copy(aligner->bits, held, bl_bits_slice(*bits, 0, count));
    aligner->taken += count;
    *bits = bl_bits_slice(*bits, count, bits->count - count);
}

static uint16_t code_at(const struct bl_aligner *aligner, uint64_t place)
{
    return (uint16_t)bl_bits_get(aligner->bits, place - aligner->base, BL_WORD_BITS);
}

/* Moves the boundary to a comma that ends no later than the next character would. */
static void hunt(struct bl_aligner *aligner)
{
    const uint64_t end =
        aligner->aligned ? BL_MIN(aligner->taken, aligner->next + BL_WORD_BITS) : aligner->taken;
    if (end < aligner->searched + BL_WORD_BITS)
        return;
    const struct bl_bits bits = {aligner->bits, aligner->searched - aligner->base,
                                 end - aligner->searched};
    const size_t found = bl_8b10b_find_comma(bits, BL_COMMA_WIDE);
    if (found == bits.count) {
        aligner->searched = end - (BL_WORD_BITS - 1);
        return;
    }
    const uint64_t place = aligner->searched + found;
    if (place != aligner->next || aligner->sync.state == BL_SYNC_HUNTING)
        aligner->disparity = bl_8b10b_comma_disparity(code_at(aligner, place));
    if (aligner->trusting && !aligner->aligned)
        aligner->sync.state = BL_SYNC_LOCKED;
    aligner->next = place;
    aligner->aligned = aligner->disparity_known = true;
}

/* The first code that is valid at only one disparity settles it. */
static void learn_disparity(struct bl_aligner *aligner, uint16_t code)
{
    const uint16_t at_minus = bl_8b10b_decode_one(code, &(enum bl_disparity){BL_RD_MINUS});
    const uint16_t at_plus = bl_8b10b_decode_one(code, &(enum bl_disparity){BL_RD_PLUS});
    aligner->disparity_known = at_minus != at_plus;
    aligner->disparity = at_minus & BL_8B10B_ERRORS ? BL_RD_PLUS : BL_RD_MINUS;
}

/* Gives the number of words up to and including one that loses sync, if that `ends` the run. */
static size_t follow_sync(struct bl_character_sync *sync, const uint16_t *words, size_t count,
                          bool clean, bool ends)
{
    for (size_t i = 0; (i += bl_sync_pass(sync, words + i, count - i, clean)) < count; i++) {
        bl_sync_step(sync, words[i]);
        if (ends && sync->state == BL_SYNC_HUNTING)
            return i + 1;
    }
    return count;
}

/* The disparity `count` characters after the next, at which it is `disparity`. */
static enum bl_disparity disparity_after(const struct bl_aligner *aligner, size_t count,
                                         enum bl_disparity disparity)
{
    for (size_t i = 0; i < count; i++)
        disparity =
            bl_8b10b_disparity_after(code_at(aligner, aligner->next + i * BL_WORD_BITS), disparity);
    return disparity;
}

/* Whether character `index` from the next would be valid with other bits for the closing zeros. */
static bool is_cut_short(const struct bl_aligner *aligner, size_t index, enum bl_disparity opening)
{
    const uint64_t place = aligner->next + index * BL_WORD_BITS;
    uint64_t zeros = aligner->taken;
    while (aligner->taken - zeros < MOST_PADDING &&
           !bl_bit_get(aligner->bits, zeros - 1 - aligner->base))
        zeros--;
    if (zeros >= place + BL_WORD_BITS)
        return false;
    const enum bl_disparity before = disparity_after(aligner, index, opening);
    for (uint32_t code = code_at(aligner, place); code <= BL_WORD_MASK;
         code += 1U << (zeros - place))
        if (!(bl_8b10b_decode_one((uint16_t)code, &(enum bl_disparity){before}) & BL_8B10B_ERRORS))
            return true;
    return false;
}

static void decode(struct bl_aligner *aligner, size_t count, struct bl_character_run *run)
{
    uint16_t *words = aligner->words;
    bl_unpack10(words, aligner->bits, aligner->next - aligner->base, count);
    if (!aligner->disparity_known)
        learn_disparity(aligner, words[0]);
    const enum bl_disparity opening = aligner->disparity;
    const bool clean = bl_8b10b_decode(words, words, count, &aligner->disparity) == 0;
    const size_t in_sync =
        follow_sync(&aligner->sync, words, count, clean, aligner->sync.state == BL_SYNC_LOCKED);
    if (in_sync < count) {
        count = in_sync;
        aligner->disparity = disparity_after(aligner, count, opening);
    }
    const bool cut_short =
        (words[count - 1] & BL_8B10B_ERRORS) && is_cut_short(aligner, count - 1, opening);
    *run = (struct bl_character_run){words, count, clean, aligner->next, cut_short};
    aligner->next += count * BL_WORD_BITS;
    aligner->searched = aligner->next - (BL_WORD_BITS - 1);
}

/* How many characters begin before any later comma, which might move the boundary. */
static size_t count_to_comma(const struct bl_aligner *aligner, size_t ready)
{
    const uint64_t from = aligner->next + 1;
    const struct bl_bits bits = {aligner->bits, from - aligner->base, aligner->taken - from};
    const size_t count = bl_8b10b_find_comma(bits, BL_COMMA_WIDE) / BL_WORD_BITS + 1;
    return BL_MIN(ready, count);
}

bool bl_aligner_next(struct bl_aligner *aligner, struct bl_bits *bits, struct bl_character_run *run)
{
    for (;; refill(aligner, bits)) {
        const bool locked = aligner->sync.state == BL_SYNC_LOCKED;
        if (!locked)
            hunt(aligner);
        if (aligner->aligned && aligner->next + BL_WORD_BITS <= aligner->taken) {
            const size_t ready = (aligner->taken - aligner->next) / BL_WORD_BITS;
            decode(aligner,
                   !aligner->disparity_known ? 1
                   : locked                  ? ready
                                             : count_to_comma(aligner, ready),
                   run);
            return true;
        }
        if (bits->count == 0)
            return false;
    }
}
