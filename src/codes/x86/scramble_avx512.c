/*
 * As in scramble_kernel.h, each chunk of 64 bits is first scrambled from the zero state. But here
 * the true state before every chunk is found 32 at a time, by a prefix sum, so nothing is serial.
 */
#include "base/macros.h"
#include "codes/x86/descramble_kernel.h"
#include "codes/x86/packing.h"

/* A group is eight vectors of words, which are five of bits. */
enum {
    GROUP_WORDS = 8 * WIDE_WORDS,
    GROUP_VECTORS = 5,
    CHUNKS = sizeof(wide) / sizeof(uint64_t),
    GROUP_CHUNKS = GROUP_VECTORS * CHUNKS,
    LAST_LEVEL = BL_RINGING_JUMPS - 1,
    MOST_GROUPS = 24,
    MOST_VECTORS = MOST_GROUPS * GROUP_VECTORS
};

struct block {
    wide from_zero[MOST_VECTORS];
    /* Entry n + 1 is first the state that chunk n leaves from zero, and then the true one. */
    _Alignas(wide) uint16_t states[MOST_VECTORS * CHUNKS + 2 * WIDE_WORDS];
};

/* `first` stands for the first vector of the words. */
INLINE void scramble_group(struct block *block, size_t group, wide first, const uint16_t *data,
                           size_t count)
{
    wide words[8] = {first}, bits[GROUP_VECTORS];
    for (size_t i = 1; i < 8; i++)
        words[i] = i * WIDE_WORDS < count ? load_wide(data + i * WIDE_WORDS) : (wide){0};
    pack_eight(bits, words);
    const wide response = _mm512_set1_epi64(BL_IMPULSE_RESPONSE);
    const wide top_words = _mm512_broadcast_i32x4(_mm_setr_epi16(3, 7, 11, 15, 19, 23, 27, 31));
    for (size_t i = 0, at = group * GROUP_VECTORS; i < GROUP_VECTORS; i++, at++) {
        const wide chunks = block->from_zero[at] =
            _mm512_unpacklo_epi64(_mm512_clmulepi64_epi128(bits[i], response, 0x00),
                                  _mm512_clmulepi64_epi128(bits[i], response, 0x01));
        const __m128i tops = _mm512_castsi512_si128(_mm512_permutexvar_epi16(top_words, chunks));
        _mm_storeu_si128((void *)&block->states[1 + at * CHUNKS],
                         _mm_srli_epi16(tops, 16 - BL_WORD_BITS));
    }
}

/* What these states become after 2^level chunks of zero data. */
INLINE wide moved_on(wide states, size_t level)
{
    return _mm512_permutexvar_epi16(states, load_wide(bl_ringing.jumps[level][0])) ^
           _mm512_permutexvar_epi16(_mm512_srli_epi16(states, 5),
                                    load_wide(bl_ringing.jumps[level][1]));
}

/* Each state gains what the one 2^level chunks before it has become. */
INLINE wide add_earlier(wide states, wide *previous, size_t level)
{
    static const uint16_t places[] = {32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42,
                                      43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53,
                                      54, 55, 56, 57, 58, 59, 60, 61, 62, 63};
    const wide index =
        _mm512_sub_epi16(load_wide(places), _mm512_set1_epi16((int16_t)(1 << level)));
    const wide earlier = _mm512_permutex2var_epi16(*previous, index, states);
    *previous = states;
    return states ^ moved_on(earlier, level);
}

/*
 * Makes each state the sum over itself and the 31 before. One chain of all five levels would leave
 * the CPU waiting.
 */
INLINE void sum_near_states(uint16_t *restrict states, size_t count, size_t from_level, size_t end)
{
    wide previous[LAST_LEVEL] = {0};
    for (size_t at = 0; at < count; at += WIDE_WORDS) {
        wide sums = load_wide(states + at);
        for (size_t level = from_level; level < end; level++)
            sums = add_earlier(sums, &previous[level], level);
        store_wide(states + at, sums);
    }
}

/* The true states follow 32 at a time, each vector from the one before. */
struct true_states {
    wide last;
    size_t count;
};

INLINE void find_more_states(struct true_states *found, uint16_t *states)
{
    found->last = load_wide(states + found->count) ^ moved_on(found->last, LAST_LEVEL);
    store_wide(states + found->count, found->last);
    found->count += WIDE_WORDS;
}

/* What a state sends in one chunk, by its bits 0 to 3, 4 to 6 and 7 to 9. */
struct ringing {
    wide lowest[2], middle, highest;
};

INLINE void finish_group(const struct block *block, const struct ringing *ringing, size_t group,
                         uint16_t *wire, size_t count, uint32_t kept)
{
    wide bits[GROUP_VECTORS], words[8];
    for (size_t i = 0, at = group * GROUP_VECTORS; i < GROUP_VECTORS; i++, at++) {
        const wide states =
            _mm512_cvtepu16_epi64(_mm_load_si128((const void *)&block->states[at * CHUNKS]));
        bits[i] = block->from_zero[at] ^
                  _mm512_permutex2var_epi64(ringing->lowest[0], states, ringing->lowest[1]) ^
                  _mm512_permutexvar_epi64(_mm512_srli_epi64(states, 4), ringing->middle) ^
                  _mm512_permutexvar_epi64(_mm512_srli_epi64(states, 7), ringing->highest);
    }
    unpack_eight(words, bits);
    _mm512_mask_storeu_epi16(wire, kept, words[0]);
    for (size_t i = 1; i < 8; i++)
        if (i * WIDE_WORDS < count)
            store_wide(wire + i * WIDE_WORDS, words[i]);
}

/* The data that takes the zero state to `state` in one word: that times (1 + D)(1 + D^5 + D^9). */
INLINE int16_t leading_to(uint32_t state)
{
    state ^= state << 1;
    return (int16_t)((state ^ state << 5 ^ state << 9) & BL_WORD_MASK);
}

/* The first `unused` words are neither taken nor written. They stand in for the state `last`. */
INLINE void scramble_block(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count,
                           size_t unused)
{
    struct block block;
    const size_t whole = count / GROUP_WORDS, rest = count % GROUP_WORDS;
    const size_t chunks = (whole + (rest != 0)) * GROUP_CHUNKS;
    uint32_t kept = UINT32_MAX << unused;
    wide first = _mm512_mask_mov_epi16(_mm512_maskz_set1_epi16(1U << unused >> 1, leading_to(last)),
                                       kept, load_wide(data));
    block.states[0] = unused ? 0 : last;
    for (size_t group = 0; group < whole; group++, data += GROUP_WORDS, first = load_wide(data))
        scramble_group(&block, group, first, data, GROUP_WORDS);
    if (rest)
        scramble_group(&block, whole, first, data, rest);
    store_wide(&block.states[1 + chunks], (wide){0});
    sum_near_states(block.states, chunks, 0, 2);
    sum_near_states(block.states, chunks, 2, LAST_LEVEL);
    const struct ringing ringing = {
        {load_wide(bl_ringing.first_chunk), load_wide(bl_ringing.first_chunk + CHUNKS)},
        load_wide(bl_ringing.first_chunk_by_top[0]),
        load_wide(bl_ringing.first_chunk_by_top[1])};
    /* That chain is slow, so it runs two groups ahead of the work that needs it. */
    struct true_states found = {0};
    for (size_t group = 0; group * GROUP_CHUNKS < chunks; group++, kept = UINT32_MAX) {
        while (found.count < BL_MIN(chunks, (group + 3) * GROUP_CHUNKS))
            find_more_states(&found, block.states);
        if (group < whole)
            finish_group(&block, &ringing, group, wire + group * GROUP_WORDS, GROUP_WORDS, kept);
        else
            finish_group(&block, &ringing, group, wire + group * GROUP_WORDS, rest, kept);
    }
}

uint16_t bl_scramble_avx512(uint16_t last, uint16_t *wire, const uint16_t *data, size_t count)
{
    /* A store that spans two cache lines takes twice as long, so it starts early, in the slack. */
    size_t unused = (uintptr_t)wire / sizeof *wire % WIDE_WORDS;
    wire -= unused;
    data -= unused;
    count += unused;
    for (size_t at = 0, some; at < count; at += some, last = wire[at - 1], unused = 0) {
        some = BL_MIN(count - at, MOST_GROUPS * GROUP_WORDS);
        scramble_block(last, wire + at, data + at, some, unused);
    }
    return last;
}
