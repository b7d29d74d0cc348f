#include "support/support.h"

#include "base/clock.h"

static struct bl_clock random_clock(struct bl_random *random)
{
    const struct bl_ratio nominal = {bl_random_below(random, 3000000000) + 1000000,
                                     1000 + bl_random_below(random, 2)};
    const double ppm = (double)bl_random_below(random, 400) - 200;
    return bl_clock_at_rate((bl_time)bl_random_below(random, 1000000),
                            bl_ratio_offset(nominal, ppm));
}

static void edges_do_not_drift_in_an_hour(void **state)
{
    /* 2.97 Gb/s / 1.001 + 37 ppm is 2970109890 bits in 1.001 s. */
    const struct bl_ratio rate = bl_ratio_offset((struct bl_ratio){2970000000000, 1001}, 37);
    const struct bl_clock clock = bl_clock_at_rate(5, rate);
    assert_int_equal(bl_clock_edge(&clock, 2970109890LL * 3600), 5 + 1001000000000LL * 3600);
    assert_int_equal(bl_clock_edge(&clock, 1), 5 + 337);
    assert_int_equal(bl_clock_edge(&clock, -1), 5 - 338);
}

static void the_first_edge_from_a_time_is_the_first(void **state)
{
    struct bl_random random = {1};
    for (int round = 0; round < 20000; round++) {
        const struct bl_clock clock = random_clock(&random);
        const bl_time time = (bl_time)(bl_random_next(&random) >> (8 + round % 50));
        const int64_t n = bl_clock_first_from(&clock, time);
        assert_true(bl_clock_edge(&clock, n) >= time);
        assert_true(bl_clock_edge(&clock, n - 1) < time);
    }
}

static void the_edges_before_a_time_are_those_that_one_would_count(void **state)
{
    struct bl_random random = {5};
    for (int round = 0; round < 20000; round++) {
        const struct bl_edges edges = {random_clock(&random),
                                       (int64_t)bl_random_below(&random, 2000000) - 1000000,
                                       bl_random_below(&random, 6)};
        const int64_t near = edges.first + (int64_t)bl_random_below(&random, 9) - 2;
        const bl_time time = bl_clock_edge(&edges.clock, near) + round % 3 - 1;
        size_t count = 0;
        for (size_t i = 0; i < edges.count; i++)
            count += bl_edges_time(&edges, i) < time;
        assert_int_equal(bl_edges_before(&edges, time), count);
    }
}

static void derived_clocks_keep_their_roots_edges(void **state)
{
    struct bl_random random = {2};
    for (int round = 0; round < 20000; round++) {
        const struct bl_clock root = random_clock(&random);
        const uint32_t factor = 1 + (uint32_t)bl_random_below(&random, 26);
        const int64_t start = (int64_t)bl_random_below(&random, 1000000);
        const int64_t n = (int64_t)bl_random_below(&random, 1000000);
        const struct bl_clock fast = bl_clock_derive(&root, start, factor, 1);
        const struct bl_clock slow = bl_clock_derive(&root, start, 1, factor);
        assert_int_equal(bl_clock_edge(&fast, n * factor), bl_clock_edge(&root, start + n));
        assert_int_equal(bl_clock_edge(&slow, n), bl_clock_edge(&root, start + n * factor));

        const struct bl_clock back = bl_clock_derive(&fast, n * factor, 1, factor);
        assert_true(bl_clock_same(&back, &root));
        assert_int_equal(bl_clock_ordinal(&back, 0), bl_clock_ordinal(&root, start + n));
    }
}

static void a_rate_at_a_limit_equals_it(void **state)
{
    const struct bl_clock clock = bl_clock_at_rate(0, (struct bl_ratio){19500000, 1});
    assert_int_equal(bl_clock_compare(&clock, 19500000), 0);
    assert_true(bl_clock_compare(&clock, 19500001) < 0);
    assert_true(bl_clock_compare(&clock, 19499999) > 0);
}

static void an_inverted_wave_is_the_opposite_at_every_moment(void **state)
{
    const struct bl_clock rises = bl_clock_at_rate(3, (struct bl_ratio){7425000000, 1});
    const struct bl_wave wave = {rises, bl_clock_shift(&rises, 3, 10), 0};
    const struct bl_wave inverse = bl_wave_invert(&wave);
    assert_float_equal(bl_wave_duty(&wave), 0.3, 1e-3);
    assert_float_equal(bl_wave_duty(&inverse), 0.7, 1e-3);
    for (bl_time time = 0; time < 5000; time++)
        assert_true(bl_wave_is_high(&wave, time) != bl_wave_is_high(&inverse, time));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edges_do_not_drift_in_an_hour),
        cmocka_unit_test(the_first_edge_from_a_time_is_the_first),
        cmocka_unit_test(the_edges_before_a_time_are_those_that_one_would_count),
        cmocka_unit_test(derived_clocks_keep_their_roots_edges),
        cmocka_unit_test(a_rate_at_a_limit_equals_it),
        cmocka_unit_test(an_inverted_wave_is_the_opposite_at_every_moment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
