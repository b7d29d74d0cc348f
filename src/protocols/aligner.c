#include "protocols/aligner.h"

#include "base/macros.h"
#include "codes/pack.h"
#include "codes/word_search.h"

enum { MOST_PADDING = 7 };

/*
 * What is decoded beyond a change of sync is wasted, so a run is about as long as the line has been
 * steady. These are in bits. Commas may be five bits apart, and each makes a character.
 */
enum { SHORTEST_IN_SYNC = 2560 };
enum { STEADY_TO_JOIN = 100, SHORTEST_JOIN = 800, LONGEST_JOIN = 5 * BL_ALIGNER_BLOCK };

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
    /* Most codes leave one disparity whatever came before, and the others leave it as it was. */
    while (count--) {
        const uint16_t code = code_at(aligner, aligner->next + count * BL_WORD_BITS);
        const enum bl_disparity after = bl_8b10b_disparity_after(code, BL_RD_MINUS);
        if (after == bl_8b10b_disparity_after(code, BL_RD_PLUS))
            return after;
    }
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
    const bool was_locked = aligner->sync.state == BL_SYNC_LOCKED;
    const size_t in_sync = follow_sync(&aligner->sync, words, count, clean, was_locked);
    if (in_sync < count) {
        count = in_sync;
        aligner->disparity = disparity_after(aligner, count, opening);
    }
    const bool cut_short =
        (words[count - 1] & BL_8B10B_ERRORS) && is_cut_short(aligner, count - 1, opening);
    *run = (struct bl_character_run){words, count, clean, aligner->next, cut_short};
    aligner->next += count * BL_WORD_BITS;
    aligner->searched = aligner->next - (BL_WORD_BITS - 1);
    const bool is_locked = aligner->sync.state == BL_SYNC_LOCKED;
    aligner->steady = is_locked == was_locked ? aligner->steady + count * BL_WORD_BITS : 0;
}

/* Unpacks the pieces that end at a comma, and gives their number. */
static size_t cut_pieces(struct bl_aligner *aligner)
{
    const size_t from = aligner->next - aligner->base;
    const size_t wanted = BL_MIN(BL_MAX(aligner->steady, SHORTEST_JOIN), LONGEST_JOIN);
    const size_t length = BL_MIN(wanted, aligner->taken - aligner->next);
    uint16_t commas[BL_ROOM_FOR_COMMAS(LONGEST_JOIN)];
    const size_t found = bl_8b10b_list_commas((struct bl_bits){aligner->bits, from + 1, length - 1},
                                              BL_COMMA_WIDE, commas);
    const size_t count = BL_MIN(found, BL_ALIGNER_MOST_PIECES);
    size_t first = 0, place = 0;
    aligner->pieces[0] = (struct bl_character_piece){0};
    for (size_t i = 0; i < count; i++) {
        const size_t some = (commas[i] - place) / BL_WORD_BITS + 1;
        bl_unpack10(aligner->words + first, aligner->bits, from + place,
                    BL_MAX(some, BL_FEWEST_PACKED_AT_ONCE));
        first += some;
        place = commas[i] + 1U;
        aligner->pieces[i + 1] = (struct bl_character_piece){(uint16_t)first, (uint16_t)place};
    }
    /* Commas beyond the last piece were listed in vain, so the next join looks less far. */
    if (found > count)
        aligner->steady = place / 4;
    return count;
}

/*
 * Follows the sync through decoded pieces, as far as one that would lock. Gives the number up to
 * the last that leaves it hunting.
 *
 * A comma that moves the boundary or ends a hunt sets the disparity. It is valid at only that one,
 * and leaves the same one whatever came before, so only its own word needs mending.
 */
static size_t follow_pieces(struct bl_aligner *aligner, size_t count)
{
    static const struct bl_word_range wrong = {BL_8B10B_ERRORS, .outside = true};
    const struct bl_character_piece *pieces = aligner->pieces;
    const size_t characters = pieces[count].first;
    uint64_t errors[BL_ALIGNER_BLOCK / BL_MASK_WORDS + 2] = {0};
    for (size_t at = 0; at < characters; at += BL_MASK_WORDS)
        errors[at / BL_MASK_WORDS] = bl_words_mark_range(
            aligner->words + at, sizeof(uint16_t), BL_MIN(characters - at, BL_MASK_WORDS), &wrong);
    /* Valid characters in a row, from a comma on. It is 0 while hunting. */
    size_t streak = aligner->sync.state == BL_SYNC_CONFIRMING ? aligner->sync.valid + 1 : 0;
    size_t hunted = 0, due = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t first = pieces[i].first, length = pieces[i + 1].first - first;
        uint16_t *word = &aligner->words[first];
        if (i && (!streak || pieces[i].place != due))
            *word &= BL_8B10B_CHARACTER | BL_8B10B_CODE_ERROR;
        const bool counts =
            !(*word & BL_8B10B_ERRORS) & (i || streak || bl_is_comma_character(*word));
        const uint64_t later = bl_bits_get((const uint8_t *)errors, first + 1, 32) | UINT64_C(1)
                                                                                         << 32;
        const size_t valid = counts * BL_MIN(length, 1 + (size_t)__builtin_ctzll(later));
        if (streak + valid > BL_SYNC_VALID_TO_LOCK) {
            aligner->steady = 0;
            break;
        }
        streak = valid == length ? streak + valid : 0;
        hunted = streak ? hunted : i + 1;
        due = pieces[i].place + length * BL_WORD_BITS;
    }
    return hunted;
}

/* Does what decode() and hunt() would in turn, on a line that is full of false commas. */
static bool decode_pieces(struct bl_aligner *aligner, struct bl_character_run *run)
{
    size_t count = cut_pieces(aligner);
    if (!count)
        return false;
    const struct bl_character_piece *pieces = aligner->pieces;
    bl_8b10b_decode(aligner->words, aligner->words, pieces[count].first,
                    &(enum bl_disparity){aligner->disparity});
    if (!(count = follow_pieces(aligner, count))) {
        aligner->steady = 0;
        return false;
    }
    *run = (struct bl_character_run){aligner->words, pieces[count].first, .place = aligner->next,
                                     .pieces = pieces, .piece_count = count};
    /* The hunt goes on, and sets the disparity at the next comma. */
    aligner->sync = (struct bl_character_sync){BL_SYNC_HUNTING};
    aligner->next = bl_character_place(run, run->count - 1) + BL_WORD_BITS;
    aligner->searched = aligner->next - (BL_WORD_BITS - 1);
    aligner->steady += aligner->steady ? pieces[count].place : 0;
    return true;
}

uint64_t bl_character_place(const struct bl_character_run *run, size_t index)
{
    if (!run->piece_count)
        return run->place + index * BL_WORD_BITS;
    const struct bl_character_piece *piece = run->pieces + run->piece_count - 1;
    while (piece->first > index)
        piece--;
    return run->place + piece->place + (index - piece->first) * BL_WORD_BITS;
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
            if (aligner->joins && !locked && aligner->disparity_known &&
                aligner->steady >= STEADY_TO_JOIN && decode_pieces(aligner, run))
                return true;
            const size_t ready = (aligner->taken - aligner->next) / BL_WORD_BITS;
            const size_t in_sync = BL_MAX(aligner->steady, SHORTEST_IN_SYNC) / BL_WORD_BITS;
            decode(aligner,
                   !aligner->disparity_known ? 1
                   : locked                  ? BL_MIN(ready, in_sync)
                                             : count_to_comma(aligner, ready),
                   run);
            return true;
        }
        if (bits->count == 0)
            return false;
    }
}
