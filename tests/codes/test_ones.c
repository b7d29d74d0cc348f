/* Counts of ones, at each instruction set, against a loop that looks at one bit at a time. */
#include "support/support.h"

#include "base/random.h"
#include "codes/ones.h"
#include "support/cpu_levels.h"

enum { MOST_GROUPS = 11, LARGEST = 8192, BYTES = (MOST_GROUPS + 1) * LARGEST / 8 + 16 };

static size_t count_slowly(struct bl_bits bits)
{
    size_t ones = 0;
    for (size_t i = 0; i < bits.count; i++)
        ones += bl_bit_get(bits.data, bits.offset + i);
    return ones;
}

static void check_groups(struct bl_bits bits, size_t size)
{
    assert_int_equal(bl_count_ones_in(bits), count_slowly(bits));
    FOR_EACH_CPU_LEVEL (level) {
        uint16_t counts[MOST_GROUPS + 1];
        counts[bits.count / size] = 0xBEEF;
        bl_count_ones_in_groups(bits, size, counts);
        for (size_t i = 0; i < bits.count / size; i++)
            assert_int_equal(counts[i], count_slowly(bl_bits_slice(bits, i * size, size)));
        assert_int_equal(counts[bits.count / size], 0xBEEF);
    }
}

static void groups_of_any_size_start_at_any_bit(void **state)
{
    static const size_t sizes[] = {1, 2, 32, 63, 64, 128, 192, 256, 512, 768, 4096, LARGEST};
    struct bl_random random = {1};
    uint8_t *data = bl_buffer_new(BYTES);
    for (int32_t round = 0; round < 24; round++) {
        /* All ones would show a sum that overflows, and all zeros one that borrows. */
        for (size_t i = 0; i < BYTES; i++)
            data[i] = round == 0 ? 0xFF : round == 1 ? 0 : (uint8_t)bl_random_next(&random);
        for (size_t i = 0; i < BL_COUNT(sizes); i++)
            check_groups((struct bl_bits){data, bl_random_below(&random, 70),
                                          bl_random_below(&random, (MOST_GROUPS + 1) * sizes[i])},
                         sizes[i]);
    }
    bl_buffer_free(data);
}

static void two_runs_are_compared_from_any_bits(void **state)
{
    struct bl_random random = {2};
    uint8_t *data = bl_buffer_new(400);
    for (size_t i = 0; i < 400; i++)
        data[i] = (uint8_t)bl_random_next(&random);
    for (size_t count = 0; count < 1500; count += 1 + count % 7) {
        const struct bl_bits a = {data, bl_random_below(&random, 70), count};
        const struct bl_bits b = {data, 3200 - count - bl_random_below(&random, 9), count};
        size_t differing = 0;
        for (size_t i = 0; i < count; i++)
            differing += bl_bit_get(data, a.offset + i) != bl_bit_get(data, b.offset + i);
        FOR_EACH_CPU_LEVEL (level) {
            assert_int_equal(bl_count_differing_bits(a, b), differing);
            uint64_t marks[1500 / 64];
            bl_mark_differing_bits(bl_bits_slice(a, 0, count / 64 * 64), b, marks);
            for (size_t i = 0; i < count / 64 * 64; i++)
                assert_int_equal(marks[i / 64] >> i % 64 & 1,
                                 bl_bit_get(data, a.offset + i) != bl_bit_get(data, b.offset + i));
        }
    }
    bl_buffer_free(data);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(groups_of_any_size_start_at_any_bit),
                                       cmocka_unit_test(two_runs_are_compared_from_any_bits)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
