/* What comes of passing back a NULL that the library gave, and of other slips in a program. */
#include "support/support.h"

#include <math.h>
#include <pthread.h>

#include "bitlane/firmware.h"
#include "bl_as116x.h"
#include "bl_fin24a.h"
#include "bl_gx3190.h"
#include "bl_hotlink.h"

#define US INT64_C(1000000)

static struct bl_error error;

static struct bl_bench *open_format(int format)
{
    char text[256];
    snprintf(text, sizeof text,
             "bitlane: %d\n"
             "parts: {tick: {type: clock, rate: 10kHz}, sink: {type: word-sink, width: 1},\n"
             "        ser: {type: cyv15g0403tb}}\n",
             format);
    struct bl_bench_options options = bl_bench_defaults();
    options.limit_ps = 100 * US;
    struct bl_bench *bench =
        bl_bench_open(scratch_file("board.yaml", text, strlen(text)), &options, &error);
    assert_non_null(bench);
    return bench;
}

static struct bl_bench *open_bench(void)
{
    return open_format(1);
}

static void assert_close_says(struct bl_bench *bench, const char *text)
{
    struct bl_error fresh = {BL_OK};
    assert_int_equal(bl_bench_close(bench, &fresh), BL_BAD_INPUT);
    assert_int_equal(fresh.status, BL_BAD_INPUT);
    assert_contains(fresh.message, text);
}

static void never(void *context)
{
    fail();
}

/* It must be the first test, as the library has given no NULL until then. */
static void a_null_of_the_programs_own_does_not_pass(void **state)
{
    struct bl_bench *bench = open_bench();
    bl_gpio_write(NULL, 1);
    assert_close_says(bench, "the program passed NULL");
    bench = open_bench();
    assert_false(bl_bench_delay(NULL, US));
    assert_close_says(bench, "the program passed NULL");
    assert_close_says(NULL, "the bench is NULL");
}

static void every_call_takes_a_null_bench(void **state)
{
    struct bl_bench *sound = open_bench();
    struct bl_bench *bench = bl_bench_open(scratch_path("missing.yaml"), NULL, &error);
    assert_null(bench);
    struct bl_error errors[7] = {0};
    double value = 0;
    assert_int_equal(bl_bench_run(bench, &errors[0]), BL_BAD_INPUT);
    assert_int_equal(bl_bench_counter(bench, "sink.words", &value, &errors[1]), BL_BAD_INPUT);
    assert_true(isnan(value));
    assert_int_equal(bl_bench_execute(bench, never, NULL, &errors[2]), BL_BAD_INPUT);
    assert_int_equal(bl_bench_step(bench, "wait: 1us", &errors[3]), BL_BAD_INPUT);
    assert_null(bl_bench_gpio(bench, "tick.out", &errors[4]));
    assert_null(bl_bench_spi(bench, "sink.clk", NULL, NULL, 1000, 0, &errors[5]));
    assert_null(bl_bench_bus(bench, "ser", &errors[6]));
    assert_null(bl_bench_finding(bench, 0));
    assert_false(bl_bench_delay(bench, US));
    assert_int_equal(bl_bench_time(bench), 0);
    bl_gpio_write(bl_bench_gpio(bench, "tick.out", &error), 1);
    for (size_t i = 0; i < BL_COUNT(errors); i++)
        assert_contains(errors[i].message, "missing.yaml");
    assert_close_says(bench, "missing.yaml");
    assert_int_equal(bl_bench_close(sound, &error), BL_OK);
}

static void each_use_of_a_null_handle_fails_the_close(void **state)
{
    for (int use = 0; use < 5; use++) {
        struct bl_bench *bench = open_bench();
        struct bl_gpio *pin = use < 4 ? bl_bench_gpio(bench, "ser.RESTE", &error) : NULL;
        if (use == 0)
            bl_gpio_write(pin, 1);
        else if (use == 1)
            bl_gpio_release(pin);
        else if (use == 2)
            assert_int_equal(bl_gpio_read(pin), 0);
        else if (use == 3)
            bl_gpio_on_edge(pin, BL_EDGE_RISING, never, NULL);
        else
            bl_spi_transfer(bl_bench_spi(bench, "sink.clk", "ser.RESTE", NULL, 1000, 0, &error), 1,
                            8);
        assert_true(bl_bench_delay(bench, US));
        if (use % 2)
            assert_int_equal(bl_bench_run(bench, &error), BL_BAD_INPUT);
        assert_close_says(bench, "did you mean 'RESET'");
    }
}

static void a_program_that_probes_still_passes(void **state)
{
    for (int format = 1; format <= 2; format++) {
        struct bl_bench *bench = open_format(format);
        assert_null(bl_bench_gpio(bench, "ser.LFIA", &error));
        assert_null(bl_bench_bus(bench, "tick", &error));
        assert_null(bl_bench_spi(bench, "xpt.SCLK", NULL, NULL, 1000, 0, &error));
        bl_gpio_read(bl_bench_gpio(bench, "tick.out", &error));
        assert_int_equal(bl_bench_close(bench, &error), BL_OK);
    }
}

static void *write_high(void *pin)
{
    bl_gpio_write(pin, 1);
    return NULL;
}

static void the_close_gives_the_first_error_from_any_thread(void **state)
{
    struct bl_bench *bench = open_bench();
    struct bl_gpio *pin = bl_bench_gpio(bench, "ser.RESTE", &error);
    bl_bench_gpio(bench, "ser.WERN", &error);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, write_high, pin), 0);
    pthread_join(thread, NULL);
    assert_int_equal(bl_bench_close(bench, &error), BL_BAD_INPUT);
    const char *first = strstr(error.message, "RESTE");
    assert_non_null(first);
    assert_contains(first, "WERN");
}

static void poll_a_misspelt_pin(void *bench)
{
    struct bl_gpio *pin = bl_bench_gpio(bench, "tick.uot", &error);
    while (!bl_gpio_read(pin))
        continue;
}

static void retry_on_a_misspelt_bus(void *bench)
{
    struct bl_hotlink phy;
    bl_hotlink_init(&phy, bl_bench_bus(bench, "uot", &error), BL_CYV15G0404DXB);
    while (bl_hotlink_wait_link(&phy, BL_HOTLINK_A, 10) != BL_DONE)
        continue;
}

static void the_watchdog_ends_a_loop_on_a_null(void **state)
{
    struct bl_bench *prober = open_bench();
    assert_null(bl_bench_gpio(prober, "ser.LFIA", &error));
    for (int i = 0; i < 2; i++) {
        struct bl_bench *bench = open_bench();
        assert_int_equal(bl_bench_execute(bench, i ? retry_on_a_misspelt_bus : poll_a_misspelt_pin,
                                          bench, &error),
                         BL_BAD_INPUT);
        assert_close_says(bench, "uot");
    }
    assert_int_equal(bl_bench_close(prober, &error), BL_OK);
}

static const char *const other_chips[] = {"cyv15g0404dxb", "gx3190", "fin24a", "as1160", "as1161"};

static void use_driver(size_t chip, const struct bl_bus *bus)
{
    struct bl_hotlink phy;
    struct bl_gx3190 crosspoint;
    struct bl_fin24a fin24a;
    struct bl_as1160 serializer;
    struct bl_as1161 deserializer;
    if (chip == 0) {
        bl_hotlink_init(&phy, bus, BL_CYV15G0404DXB);
        bl_hotlink_reset(&phy);
        bl_hotlink_set_speed(&phy, BL_HOTLINK_ALL, BL_HOTLINK_SPEED_MID);
        assert_int_equal(bl_hotlink_wait_link(&phy, BL_HOTLINK_A, 20), BL_TIMEOUT);
    } else if (chip == 1) {
        bl_gx3190_init(&crosspoint, bus, BL_GX3190_APPI, NULL);
        bl_gx3190_reset(&crosspoint);
        bl_gx3190_start(&crosspoint);
    } else if (chip == 2) {
        bl_fin24a_init(&fin24a, bus);
        bl_fin24a_start(&fin24a, 25000000, BL_FIN24A_SERIALIZER);
    } else if (chip == 3) {
        bl_as1160_init(&serializer, bus);
        bl_as1160_start(&serializer, 50000000, BL_AS116X_RISING);
    } else {
        bl_as1161_init(&deserializer, bus);
        bl_as1161_start(&deserializer, BL_AS116X_RISING);
        bl_as1161_wait_link(&deserializer, 20);
    }
}

static void every_driver_takes_a_null_bus(void **state)
{
    for (size_t chip = 0; chip < BL_COUNT(other_chips); chip++) {
        struct bl_bench *bench = open_bench();
        use_driver(chip, bl_bench_bus(bench, "sre", &error));
        assert_close_says(bench, "did you mean 'ser'");
    }
}

static void a_driver_on_another_chips_bus_touches_no_pin(void **state)
{
    for (size_t chip = 0; chip < BL_COUNT(other_chips); chip++) {
        struct bl_bench *bench = open_bench();
        const struct bl_bus *bus = bl_bench_bus(bench, "ser", &error);
        use_driver(chip, bus);
        assert_int_equal(bl_gpio_read(bl_bench_gpio(bench, "ser.RESET", &error)), 1);
        assert_int_equal(bl_bench_time(bench), 2 * 20000);
        char message[128];
        snprintf(message, sizeof message, "a driver for the %s was given the bus of ser",
                 other_chips[chip]);
        assert_close_says(bench, message);
    }
    struct bl_bench *bench = open_bench();
    struct bl_hotlink right;
    bl_hotlink_init(&right, bl_bench_bus(bench, "ser", &error), BL_CYV15G0403TB);
    bl_hotlink_reset(&right);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void a_refused_step_fails_the_close_from_format_2(void **state)
{
    for (int format = 1; format <= 2; format++) {
        struct bl_bench *bench = open_format(format);
        assert_int_equal(bl_bench_step(bench, "set: {ser.RESTE: low}", &error), BL_BAD_INPUT);
        assert_int_equal(bl_bench_step(bench, "expect: sink.wrods == 0", &error), BL_BAD_INPUT);
        if (format == 1)
            assert_int_equal(bl_bench_close(bench, &error), BL_OK);
        else
            assert_close_says(bench, "RESTE");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_null_of_the_programs_own_does_not_pass),
        cmocka_unit_test(every_call_takes_a_null_bench),
        cmocka_unit_test(each_use_of_a_null_handle_fails_the_close),
        cmocka_unit_test(a_program_that_probes_still_passes),
        cmocka_unit_test(the_close_gives_the_first_error_from_any_thread),
        cmocka_unit_test(the_watchdog_ends_a_loop_on_a_null),
        cmocka_unit_test(every_driver_takes_a_null_bus),
        cmocka_unit_test(a_driver_on_another_chips_bus_touches_no_pin),
        cmocka_unit_test(a_refused_step_fails_the_close_from_format_2),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
