#include "support/support.h"

#include <math.h>

#include "parts/instruments/capture/regular_edges.h"

/* When an analyser that samples every `step` picoseconds sees an edge. */
static bl_time seen(double picoseconds, bl_time step)
{
    return (bl_time)ceil(picoseconds / (double)step) * step;
}

static void a_sampled_clock_keeps_its_rate_and_no_edge_moves_later(void **state)
{
    static const struct {
        uint64_t num, den;
        bl_time step;
    } clocks[] = {{74250000, 1, 2000},
                  {74250000000, 1001, 1000},
                  {27000000, 1, 1},
                  {80000000, 1, 1000},
                  {19500000, 1, 10000}};
    for (size_t i = 0; i < BL_COUNT(clocks); i++) {
        const double half = 0.5e12 * (double)clocks[i].den / (double)clocks[i].num;
        struct bl_edge_finder finder = {bl_edge_tolerance(clocks[i].step)};
        struct bl_regular_stretch stretch;
        for (int32_t n = 0; n < 20000; n++)
            assert_false(bl_edge_finder_add(&finder, seen(777.3 + n * half, clocks[i].step),
                                            n % 2 == 0, &stretch));
        assert_true(bl_edge_finder_end(&finder, &stretch));
        const struct bl_clock wanted =
            bl_clock_at_rate(0, (struct bl_ratio){clocks[i].num, clocks[i].den});
        assert_true(bl_clock_same_rate(&stretch.wave.rises, &wanted));
        for (int32_t n = 0; n < 20000; n++) {
            const bl_time edge =
                bl_clock_edge(n % 2 ? &stretch.wave.falls : &stretch.wave.rises, n / 2);
            assert_in_range(seen(777.3 + n * half, clocks[i].step) - edge, 0, clocks[i].step - 1);
        }
    }
}

static void a_missing_cycle_ends_a_stretch(void **state)
{
    struct bl_edge_finder finder = {1};
    struct bl_regular_stretch stretch;
    for (bl_time n = 0; n < 1000; n++)
        assert_false(bl_edge_finder_add(&finder, 5000 * n, n % 2 == 0, &stretch));
    assert_true(bl_edge_finder_add(&finder, 5000 * 1002, true, &stretch));
    assert_int_equal(stretch.first, 0);
    assert_int_equal(stretch.last, 5000 * 999);
}

static void data_is_no_clock_but_has_a_bit_rate(void **state)
{
    struct bl_edge_finder clock = {1}, serial = {1, true};
    struct bl_regular_stretch stretch;
    struct bl_random random = {1};
    uint64_t bit = 0;
    for (int32_t n = 0; n < 5000; n++) {
        bit += 1 + bl_random_below(&random, 5);
        const bl_time time = (bl_time)(bit * 1000000 / 1485);
        assert_false(bl_edge_finder_add(&clock, time, n % 2 == 0, &stretch));
        assert_false(bl_edge_finder_add(&serial, time, n % 2 == 0, &stretch));
    }
    assert_false(bl_edge_finder_end(&clock, &stretch));
    assert_true(bl_edge_finder_end(&serial, &stretch));
    assert_int_equal(bl_clock_compare(&stretch.wave.rises, 1485000000), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sampled_clock_keeps_its_rate_and_no_edge_moves_later),
        cmocka_unit_test(a_missing_cycle_ends_a_stretch),
        cmocka_unit_test(data_is_no_clock_but_has_a_bit_rate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
