#include "support/support.h"

#include "codes/prbs.h"
#include "support/cpu_levels.h"

enum { BYTES = 6500, BITS = 8 * BYTES };

static const struct {
    uint32_t n, k;
    bool inverted;
    uint8_t opening[6];
} patterns[] = {
    {7, 6, false, {0x40, 0x30, 0x14, 0x4F, 0x34, 0x57}},
    {15, 14, true, {0xFF, 0xBF, 0xFF, 0xCF, 0xFF, 0xEB}},
    {23, 18, true, {0xFF, 0xFF, 0x83, 0xFF, 0x0F, 0xC0}},
    {31, 28, true, {0xFF, 0xFF, 0xFF, 0x8F, 0xFF, 0xFF}},
};

static size_t random_piece(struct bl_random *random, size_t left)
{
    const size_t piece = 1 + bl_random_below(random, 2U << bl_random_below(random, 15));
    return BL_MIN(piece, left);
}

static uint8_t *sequence(uint32_t order)
{
    struct bl_prbs prbs;
    assert_true(bl_prbs_init(&prbs, order));
    uint8_t *bits = bl_buffer_new(BYTES);
    bl_prbs_generate(&prbs, bits, 0, BITS);
    return bits;
}

static struct bl_prbs_checker checked(uint32_t order, const uint8_t *bits, uint64_t split_key)
{
    struct bl_random random = {.key = split_key};
    struct bl_prbs_checker checker;
    assert_true(bl_prbs_checker_init(&checker, order));
    for (size_t at = 0, count; at < BITS; at += count) {
        count = split_key ? random_piece(&random, BITS - at) : BITS;
        bl_prbs_check(&checker, (struct bl_bits){bits, at, count});
    }
    return checker;
}

static void generates_the_standard_sequences_in_any_split(void **state)
{
    struct bl_random random = {.key = 2};
    FOR_EACH_CPU_LEVEL (level)
        for (size_t p = 0; p < BL_COUNT(patterns); p++) {
            uint8_t *whole = sequence(patterns[p].n), *pieces = bl_buffer_new(BYTES);
            assert_memory_equal(whole, patterns[p].opening, 6);
            for (size_t i = patterns[p].n; i < BITS; i++)
                assert_int_equal(bl_bit_get(whole, i) ^ patterns[p].inverted,
                                 bl_bit_get(whole, i - patterns[p].k) ^
                                     bl_bit_get(whole, i - patterns[p].n));
            for (int round = 0; round < 10; round++) {
                struct bl_prbs prbs;
                bl_prbs_init(&prbs, patterns[p].n);
                for (size_t at = 0, count; at < BITS; at += count) {
                    count = random_piece(&random, BITS - at);
                    bl_prbs_generate(&prbs, pieces, at, count);
                }
                assert_memory_equal(pieces, whole, BYTES);
            }
            bl_buffer_free(whole);
            bl_buffer_free(pieces);
        }
    struct bl_prbs prbs;
    assert_false(bl_prbs_init(&prbs, 9));
}

static void each_flip_is_one_error_at_its_place_in_either_polarity(void **state)
{
    const size_t flips[] = {700, 701, 9000, 30011, BITS - 1};
    FOR_EACH_CPU_LEVEL (level)
        for (size_t p = 0; p < 2 * BL_COUNT(patterns); p++) {
            uint8_t *bits = sequence(patterns[p / 2].n);
            for (size_t i = 0; i < BYTES && p % 2; i++)
                bits[i] ^= 0xFF;
            for (size_t i = 0; i < BL_COUNT(flips); i++)
                bl_bit_flip(bits, flips[i]);
            struct bl_prbs_checker checker;
            bl_prbs_checker_init(&checker, patterns[p / 2].n);
            enum bl_prbs_event event;
            size_t at =
                3 + bl_prbs_check_until(&checker, (struct bl_bits){bits, 3, BITS - 3}, &event);
            assert_int_equal(event, BL_PRBS_LOCKED);
            assert_in_range(at, 3 + 64, 3 + 64 + 31);
            assert_int_equal(checker.expected.inverted, patterns[p / 2].inverted ^ (p % 2));
            for (size_t i = 0; i < BL_COUNT(flips); i++) {
                at += bl_prbs_check_until(&checker, (struct bl_bits){bits, at, BITS - at}, &event);
                assert_int_equal(event, BL_PRBS_ERROR);
                assert_int_equal(at - 1, flips[i]);
            }
            assert_int_equal(checker.errors, BL_COUNT(flips));
            bl_buffer_free(bits);
        }
}

static void a_lone_flip_is_found_anywhere(void **state)
{
    FOR_EACH_CPU_LEVEL (level)
        for (size_t p = 0; p < BL_COUNT(patterns); p++) {
            uint8_t *bits = sequence(patterns[p].n);
            for (size_t flip = 200; flip < BITS; flip += 93) {
                bl_bit_flip(bits, flip);
                assert_int_equal(checked(patterns[p].n, bits, 0).errors, 1);
                bl_bit_flip(bits, flip);
            }
            bl_buffer_free(bits);
        }
}

static void never_locks_to_a_stuck_line_noise_or_another_pattern(void **state)
{
    struct bl_random random = {.key = 3};
    const uint8_t fills[] = {0x00, 0xFF, 0x55};
    for (size_t p = 0; p < BL_COUNT(patterns); p++) {
        uint8_t *bits = random_buffer(&random, BYTES), *other = sequence(patterns[p ^ 1].n);
        assert_int_equal(checked(patterns[p].n, bits, 0).bits, 0);
        assert_int_equal(checked(patterns[p].n, other, 0).bits, 0);
        for (size_t i = 0; i < sizeof fills; i++) {
            memset(bits, fills[i], BYTES);
            assert_int_equal(checked(patterns[p].n, bits, 0).bits, 0);
        }
        bl_buffer_free(bits);
        bl_buffer_free(other);
    }
}

/* The errors come in spells of so many bits: none, and then more and more. */
static void check_dense_errors(uint32_t order, size_t spell)
{
    struct bl_random random = {order};
    uint8_t *bits = bl_buffer_new(BITS / 8 + 8);
    struct bl_prbs_checker bulk, single;
    bl_prbs_checker_init(&bulk, order);
    single = bulk;
    struct bl_prbs sent = bulk.expected;
    bl_prbs_generate(&sent, bits, 0, BITS);
    for (size_t at = 0; at < BITS; at++) {
        if (bl_random_below(&random, 100) < at / spell % 4 * 11)
            bl_bit_flip(bits, at);
    }
    bl_prbs_check(&bulk, (struct bl_bits){bits, 0, BITS});
    for (size_t at = 0; at < BITS; at++)
        bl_prbs_check_until(&single, (struct bl_bits){bits, at, 1}, &(enum bl_prbs_event){0});
    assert_int_equal(bulk.errors, single.errors);
    assert_int_equal(bulk.bits, single.bits);
    assert_int_equal(bulk.lock_losses, single.lock_losses);
    assert_true(single.lock_losses > 0);
    bl_buffer_free(bits);
}

static void dense_errors_count_alike_one_by_one_and_in_bulk(void **state)
{
    FOR_EACH_CPU_LEVEL (level)
        for (size_t p = 0; p < BL_COUNT(patterns); p++) {
            check_dense_errors(patterns[p].n, 700);
            check_dense_errors(patterns[p].n, BITS / 7);
        }
}

static void an_outage_loses_lock_alike_in_any_split(void **state)
{
    for (size_t p = 0; p < BL_COUNT(patterns); p++) {
        uint8_t *bits = sequence(patterns[p].n);
        memset(bits + 2000, 0, 500);
        bl_bit_flip(bits, 40000);
        const struct bl_prbs_checker whole = checked(patterns[p].n, bits, 0);
        assert_true(whole.locked);
        assert_int_equal(whole.lock_losses, 1);
        FOR_EACH_CPU_LEVEL (level)
            for (uint64_t key = 1; key < 20; key++) {
                const struct bl_prbs_checker split = checked(patterns[p].n, bits, key);
                assert_int_equal(split.bits, whole.bits);
                assert_int_equal(split.errors, whole.errors);
                assert_int_equal(split.lock_losses, 1);
            }
        bl_buffer_free(bits);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(generates_the_standard_sequences_in_any_split),
        cmocka_unit_test(each_flip_is_one_error_at_its_place_in_either_polarity),
        cmocka_unit_test(a_lone_flip_is_found_anywhere),
        cmocka_unit_test(never_locks_to_a_stuck_line_noise_or_another_pattern),
        cmocka_unit_test(dense_errors_count_alike_one_by_one_and_in_bulk),
        cmocka_unit_test(an_outage_loses_lock_alike_in_any_split),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
