/* Each search, at each instruction set, against a loop that looks at one word at a time. */
#include "support/support.h"

#include "base/bits.h"
#include "codes/word_search.h"
#include "support/cpu_levels.h"

enum { MOST = 300, ROUNDS = 600 };

struct block {
    size_t size, count;
    uint32_t values[MOST + 1]; /* from the word before the block */
    uint8_t *buffer, *words;
};

/* Few values, so that matches are common, and with the top bit in use. */
static uint32_t random_word(struct bl_random *random, size_t size, uint64_t variety)
{
    const uint32_t word = (uint32_t)bl_random_below(random, variety) * 0x3F01C005U;
    return size == 2 ? word & 0xFFFF : word;
}

static struct block random_block(struct bl_random *random, size_t size, size_t count,
                                 uint64_t variety)
{
    struct block block = {size, count, .buffer = random_buffer(random, (count + 8) * size)};
    block.words = block.buffer + size * (1 + bl_random_below(random, 7));
    for (size_t i = 0; i <= count; i++) {
        block.values[i] = random_word(random, size, variety);
        memcpy(block.words + i * size - size, &block.values[i], size);
    }
    return block;
}

static void words_are_marked(void **state)
{
    struct bl_random random = {1};
    for (size_t round = 0; round < ROUNDS; round++) {
        const size_t size = round % 2 ? 2 : 4, count = round / 2 % 65;
        const struct block a = random_block(&random, size, count, 3);
        const struct block b = random_block(&random, size, count, 3);
        const uint32_t value = random_word(&random, size, 3);
        uint64_t equal = 0, agreeing = 0;
        for (size_t i = 0; i < count; i++) {
            equal |= (uint64_t)(a.values[i + 1] == value) << i;
            agreeing |= (uint64_t)(a.values[i + 1] == b.values[i + 1]) << i;
        }
        FOR_EACH_CPU_LEVEL (level) {
            assert_int_equal(bl_words_equal_to(a.words, size, count, value), equal);
            assert_int_equal(bl_words_agreeing(a.words, b.words, size, count), agreeing);
        }
        bl_buffer_free(a.buffer);
        bl_buffer_free(b.buffer);
    }
}

static void ones_are_listed(void **state)
{
    enum { MASKS = 9 };
    struct bl_random random = {4};
    for (size_t round = 0; round < ROUNDS; round++) {
        const uint32_t shift = round % 2;
        uint64_t masks[MASKS] = {0};
        uint32_t wanted[64 * MASKS], found[64 * MASKS + BL_SLACK];
        size_t count = 0;
        for (uint32_t bit = 0; bit < 64 * MASKS; bit++) {
            if (bl_random_below(&random, 1 + round % 40))
                continue;
            masks[bit / 64] |= UINT64_C(1) << bit % 64;
            wanted[count++] = bit >> shift;
        }
        FOR_EACH_CPU_LEVEL (level) {
            assert_int_equal(bl_list_ones(masks, MASKS, shift, found), count);
            assert_memory_equal(found, wanted, count * sizeof *found);
        }
    }
}

static void differing_words_are_counted(void **state)
{
    struct bl_random random = {9};
    for (size_t round = 0; round < ROUNDS; round++) {
        const size_t size = round % 2 ? 2 : 4, count = round / 2;
        const struct block a = random_block(&random, size, count, 3);
        const struct block b = random_block(&random, size, count, 3);
        const uint32_t bits = round % 3 ? 1U << round / 2 % 32 : UINT32_MAX;
        size_t expected = 0;
        for (size_t i = 1; i <= count; i++)
            expected += ((a.values[i] ^ b.values[i]) & bits) != 0;
        FOR_EACH_CPU_LEVEL (level)
            assert_int_equal(bl_words_count_differing(a.words, b.words, size, count, bits),
                             expected);
        bl_buffer_free(a.buffer);
        bl_buffer_free(b.buffer);
    }
}

static void the_first_difference_is_found(void **state)
{
    struct bl_random random = {2};
    uint8_t *a = random_buffer(&random, MOST), *b = memcpy(bl_buffer_new(MOST), a, MOST);
    for (size_t at = 0; at < MOST; at++) {
        const size_t count = bl_random_below(&random, MOST + 1);
        b[at] ^= 0x80;
        FOR_EACH_CPU_LEVEL (level)
            assert_int_equal(bl_first_difference(a, b, count), BL_MIN(at, count));
        b[at] ^= 0x80;
    }
    bl_buffer_free(a);
    bl_buffer_free(b);
}

static void the_last_pair_is_found(void **state)
{
    struct bl_random random = {3};
    for (size_t round = 0; round < ROUNDS; round++) {
        const size_t size = round % 2 ? 2 : 4, variety = 2 + round % 23;
        const struct block block = random_block(&random, size, round / 2, variety);
        const struct bl_word_pair pair = {
            random_word(&random, size, variety),
            {random_word(&random, size, variety), random_word(&random, size, variety)},
            round % 5 == 0};
        size_t expected = 0;
        for (size_t i = 1; i <= block.count; i++) {
            const uint32_t before = block.values[i - 1];
            if (block.values[i] == pair.word &&
                (pair.after_any || before == pair.after[0] || before == pair.after[1]))
                expected = i;
        }
        FOR_EACH_CPU_LEVEL (level)
            assert_int_equal(bl_words_to_last_pair(block.words, size, block.count, &pair),
                             expected);
        bl_buffer_free(block.buffer);
    }
}

static void the_last_phrase_is_found(void **state)
{
    struct bl_random random = {8};
    for (size_t round = 0; round < ROUNDS; round++) {
        const size_t size = round % 2 ? 2 : 4, length = 1 + round % 17;
        const size_t count = bl_random_below(&random, MOST - length);
        const struct block block = random_block(&random, size, count + length, 2 + round % 3);
        const uint32_t *words = block.values + 1;
        const uint32_t *phrase = words + bl_random_below(&random, count + 1) * (round % 5 > 0);
        const size_t searched = count - bl_random_below(&random, count / 4 + 1);
        size_t expected = 0;
        for (size_t i = 0; i < searched; i++)
            expected = memcmp(words + i, phrase, length * sizeof *words) ? expected : i + 1;
        FOR_EACH_CPU_LEVEL (level)
            assert_int_equal(bl_words_to_last_phrase(block.words, size, searched, phrase, length),
                             expected);
        bl_buffer_free(block.buffer);
    }
}

static void the_last_match_of_some_bits_is_found(void **state)
{
    enum { BYTES = 300 };
    struct bl_random random = {7};
    uint8_t *data = bl_buffer_new(BYTES);
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < BYTES; i++)
            data[i] = (uint8_t)bl_random_below(&random, 256);
        const struct bl_bits bits = {data, bl_random_below(&random, 70),
                                     bl_random_below(&random, round % 3 ? 2200 : 40)};
        const uint32_t length = 1 + round % 32;
        const size_t source = bl_random_below(&random, bits.offset + bits.count + 9);
        const uint32_t pattern = (uint32_t)bl_bits_get(data, source, length);
        size_t expected = 0;
        for (size_t i = 0; i < bits.count; i++)
            expected = bl_bits_get(data, bits.offset + i, length) == pattern ? i + 1 : expected;
        FOR_EACH_CPU_LEVEL (level)
            assert_int_equal(bl_bits_to_last_match(bits, pattern, length), expected);
    }
    bl_buffer_free(data);
}

static void ranges_are_measured_marked_and_counted(void **state)
{
    struct bl_random random = {4};
    for (size_t round = 0; round < ROUNDS; round++) {
        const size_t size = round % 2 ? 2 : 4;
        const struct block block = random_block(&random, size, round / 2, 90);
        const uint32_t mask = (round % 3 ? UINT32_MAX : 0xF0F0F0F0) >> (size == 2 ? 16 : 0);
        const uint32_t a = random_word(&random, size, 90) & mask;
        const uint32_t b = round % 7 < 3 ? a : random_word(&random, size, 90) & mask;
        const struct bl_word_range range = {mask, BL_MIN(a, b), BL_MAX(a, b), round % 4 < 2};
        size_t leading = 0, total = 0;
        uint64_t marks = 0;
        for (size_t i = 0; i < block.count; i++) {
            const uint32_t word = block.values[i + 1] & mask;
            const bool in = (word >= range.least && word <= range.most) != range.outside;
            leading += in && leading == i;
            total += in;
            marks |= i < 64 ? (uint64_t)in << i : 0;
        }
        FOR_EACH_CPU_LEVEL (level) {
            assert_int_equal(bl_words_in_range(block.words, size, block.count, &range), leading);
            assert_int_equal(bl_words_count_range(block.words, size, block.count, &range), total);
            assert_int_equal(
                bl_words_mark_range(block.words, size, BL_MIN(block.count, 64), &range), marks);
        }
        bl_buffer_free(block.buffer);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_are_marked),
        cmocka_unit_test(ones_are_listed),
        cmocka_unit_test(differing_words_are_counted),
        cmocka_unit_test(the_first_difference_is_found),
        cmocka_unit_test(the_last_pair_is_found),
        cmocka_unit_test(the_last_phrase_is_found),
        cmocka_unit_test(the_last_match_of_some_bits_is_found),
        cmocka_unit_test(ranges_are_measured_marked_and_counted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
