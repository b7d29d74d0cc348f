/* What boards cannot show of the drivers: refusals, timeouts and the choice of mode. */
#include "support/support.h"

#include "bl_as116x.h"
#include "bl_fin24a.h"

struct pins {
    uint32_t levels[8];
    uint32_t writes;
    uint64_t now_ns;
};

static void write_pin(void *context, uint32_t pin, uint32_t value)
{
    struct pins *pins = context;
    pins->levels[pin] = value;
    pins->writes++;
}

static uint32_t read_pin(void *context, uint32_t pin)
{
    return ((const struct pins *)context)->levels[pin];
}

static void delay(void *context, uint32_t nanoseconds)
{
    ((struct pins *)context)->now_ns += nanoseconds;
}

static struct bl_bus bus_to(struct pins *pins)
{
    return (struct bl_bus){pins, write_pin, NULL, read_pin, delay};
}

static void clocks_out_of_range_are_refused_with_nothing_written(void **state)
{
    (void)state;
    struct pins pins = {0};
    const struct bl_bus bus = bus_to(&pins);
    struct bl_as1160 as1160;
    struct bl_fin24a fin24a;
    bl_as1160_init(&as1160, &bus);
    bl_fin24a_init(&fin24a, &bus);
    pins.writes = 0;
    assert_int_equal(bl_as1160_start(&as1160, 19997999, BL_AS116X_RISING), BL_ILLEGAL);
    assert_int_equal(bl_as1160_start(&as1160, 66006601, BL_AS116X_RISING), BL_ILLEGAL);
    assert_int_equal(bl_fin24a_start(&fin24a, 1999799, BL_FIN24A_SERIALIZER), BL_ILLEGAL);
    assert_int_equal(bl_fin24a_start(&fin24a, 30003001, BL_FIN24A_SERIALIZER), BL_ILLEGAL);
    assert_int_equal(pins.writes, 0);
}

static void clocks_100_ppm_beyond_their_range_get_their_full_waits(void **state)
{
    (void)state;
    static const uint32_t tclks[] = {19998000, 25000001, 66006600}, ckrefs[] = {1999800, 30003000};
    struct pins pins = {0};
    const struct bl_bus bus = bus_to(&pins);
    struct bl_as1160 as1160;
    struct bl_fin24a fin24a;
    bl_as1160_init(&as1160, &bus);
    bl_as1160_sync(&as1160, 0);
    assert_true((double)pins.now_ns >= 5e9 / 19998000);
    for (size_t i = 0; i < BL_COUNT(tclks); i++) {
        const double slowest_cycle_ns = 1e9 / (tclks[i] * 0.9999);
        pins.now_ns = 0;
        assert_int_equal(bl_as1160_start(&as1160, tclks[i], BL_AS116X_RISING), BL_DONE);
        assert_true((double)pins.now_ns >= 50000 + 400 * slowest_cycle_ns);
        pins.now_ns = 0;
        bl_as1160_sync(&as1160, 0);
        assert_true((double)pins.now_ns >= 5 * slowest_cycle_ns);
    }
    for (size_t i = 0; i < BL_COUNT(ckrefs); i++) {
        bl_fin24a_init(&fin24a, &bus);
        pins.now_ns = 0;
        assert_int_equal(bl_fin24a_start(&fin24a, ckrefs[i], BL_FIN24A_SERIALIZER), BL_DONE);
        assert_true((double)pins.now_ns >= 1000e9 / ckrefs[i]);
        assert_int_equal(2 * pins.levels[BL_FIN24A_S2] + pins.levels[BL_FIN24A_S1], i ? 3 : 1);
    }
}

static void the_fin24a_gets_a_mode_that_suits_ckref_and_1000_cycles(void **state)
{
    (void)state;
    static const uint32_t ranges[4][2] = {
        {0, 0}, {2000000, 5000000}, {5000000, 15000000}, {10000000, 30000000}};
    for (uint32_t hertz = 2000000; hertz <= 30000000; hertz += 100000) {
        struct pins pins = {0};
        const struct bl_bus bus = bus_to(&pins);
        struct bl_fin24a chip;
        bl_fin24a_init(&chip, &bus);
        assert_int_equal(bl_fin24a_start(&chip, hertz, BL_FIN24A_DESERIALIZER), BL_DONE);
        const uint32_t mode = 2 * pins.levels[BL_FIN24A_S2] + pins.levels[BL_FIN24A_S1];
        assert_in_range(hertz, ranges[mode][0], ranges[mode][1]);
        assert_true(pins.now_ns * hertz >= UINT64_C(1000000000000));
        assert_int_equal(pins.levels[BL_FIN24A_DIRI], 0);
    }
}

static void synchronizing_a_dead_link_gives_up_and_lowers_sync(void **state)
{
    (void)state;
    struct pins tx_pins = {0};
    struct pins rx_pins = {.levels[BL_AS1161_LOCKN] = 1};
    const struct bl_bus tx_bus = bus_to(&tx_pins);
    const struct bl_bus rx_bus = bus_to(&rx_pins);
    struct bl_as1160 tx;
    struct bl_as1161 rx;
    bl_as1160_init(&tx, &tx_bus);
    bl_as1161_init(&rx, &rx_bus);
    assert_int_equal(bl_as116x_synchronize(&tx, &rx), BL_TIMEOUT);
    assert_in_range(tx_pins.now_ns + rx_pins.now_ns, 7500, 15000);
    assert_int_equal(tx_pins.levels[BL_AS1160_SYNC1], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clocks_out_of_range_are_refused_with_nothing_written),
        cmocka_unit_test(clocks_100_ppm_beyond_their_range_get_their_full_waits),
        cmocka_unit_test(the_fin24a_gets_a_mode_that_suits_ckref_and_1000_cycles),
        cmocka_unit_test(synchronizing_a_dead_link_gives_up_and_lowers_sync),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
