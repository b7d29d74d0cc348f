/* The signal detector, which skips most bits, against one that looks at every bit. */
#include "support/support.h"

#include "parts/neighbours/sdi/activity.h"

enum { BITS = 60000, BIT_PS = 4000, QUIET_BITS = 2500 };

/* Bursts of random bits, between runs whose lengths are often near the quiet time. */
static void make_line(struct bl_random *random, uint8_t *data)
{
    for (size_t at = 0; at < BITS;) {
        const uint64_t draw = bl_random_next(random);
        const size_t run = draw & 1 ? QUIET_BITS - 4 + (draw >> 8) % 8 : (draw >> 8) % 4000;
        for (size_t i = 0; i < run && at < BITS; i++)
            bl_bits_put(data, at++, 1, draw >> 1 & 1);
        at += draw & 4 ? (draw >> 32) % 9000 : (draw >> 32) % 3;
    }
}

static void it_agrees_however_the_line_is_cut(void **state)
{
    static bool expected[BITS];
    size_t changes = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        struct bl_random random = {seed};
        uint8_t *data = random_buffer(&random, BITS / 8);
        make_line(&random, data);
        int64_t last = -QUIET_BITS;
        for (int64_t i = 0; i < BITS; i++) {
            if (bl_bit_get(data, (size_t)i) != (i && bl_bit_get(data, (size_t)i - 1)))
                last = i;
            expected[i] = i - last < QUIET_BITS;
            changes += i && expected[i] != expected[i - 1];
        }
        struct bl_activity activity = {0};
        const struct bl_clock clock = {0, BIT_PS, 1, 0};
        const bl_time end = (bl_time)BITS * BIT_PS, longest = seed % 2 ? end : 300 * BIT_PS;
        size_t seen = 0;
        for (bl_time from = 0; from < end;) {
            const bl_time length = 1 + (bl_time)(bl_random_next(&random) % (uint64_t)longest);
            struct bl_line piece, rest = {BL_LINE_BITS, from, BL_MIN(from + length, end)};
            rest.edges = bl_clock_between(&clock, from, rest.until);
            rest.bits = (struct bl_bits){data, (size_t)rest.edges.first, rest.edges.count};
            from = rest.until;
            while (bl_activity_next(&activity, &rest, true, &piece)) {
                assert_int_equal(piece.bits.offset, seen);
                for (size_t i = 0; i < piece.bits.count; i++)
                    assert_int_equal(activity.is_active, expected[seen++]);
            }
        }
        assert_int_equal(seen, BITS);
        bl_buffer_free(data);
    }
    assert_true(changes > 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_agrees_however_the_line_is_cut)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
