/* Placing one clock's edges among another's, against working out each time by itself. */
#include "support/support.h"

#include "engine/contract/phase.h"
#include "support/cpu_levels.h"

/* Small figures make edges coincide, and large ones try the limits of the arithmetic. */
static struct bl_clock random_clock(struct bl_random *random, uint32_t den_bits)
{
    const uint64_t den = 1 + bl_random_below(random, UINT64_C(1) << den_bits);
    const uint64_t period = 1 + bl_random_below(random, den_bits < 3 ? 40 : 16000);
    return (struct bl_clock){(bl_time)bl_random_below(random, 1000),
                             period * den + bl_random_below(random, den), den,
                             bl_random_below(random, den)};
}

static void each_edge_is_placed_exactly(void **state)
{
    (void)state;
    struct bl_random random = {1};
    for (uint32_t round = 0; round < 300; round++) {
        const struct bl_clock clock = random_clock(&random, round % 4 * 16);
        const struct bl_edges edges = {random_clock(&random, round / 4 % 4 * 16), 1000 + round,
                                       round % 5 ? round / 2 : BL_MOST_PLACES};
        const uint64_t early_ps = bl_random_below(&random, clock.num / clock.den + 1);
        const struct bl_grid grid = {
            &clock, bl_clock_first_from(&clock, bl_edges_time(&edges, 0) + 1) - 1 - round % 3,
            round % 7 ? BL_LAST_CYCLE : 50, early_ps * clock.den, clock.num - clock.den};
        FOR_EACH_CPU_LEVEL (level) {
            uint32_t places[BL_MOST_PLACES];
            bl_place_edges(&edges, &grid, places);
            for (size_t i = 0; i < edges.count; i++) {
                const bl_time time = bl_edges_time(&edges, i);
                const int64_t cycle = bl_clock_first_from(&clock, time + 1) - 1;
                assert_int_equal(places[i] >> BL_PLACE_SHIFT,
                                 BL_MIN((uint64_t)(cycle - grid.first), grid.last));
                assert_int_equal(!!(places[i] & BL_PLACE_EARLY),
                                 time - bl_clock_edge(&clock, cycle) < (bl_time)early_ps);
                assert_int_equal(!!(places[i] & BL_PLACE_LATE),
                                 bl_clock_edge(&clock, cycle + 1) - time == 1);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_edge_is_placed_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
