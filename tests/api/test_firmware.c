#include "support/support.h"

#include <stdlib.h>

#include "bitlane/firmware.h"

enum { NS = 1000, US = 1000000 };

static const char board_text[] = "bitlane: 1\n"
                                 "params: {pause: 3us}\n"
                                 "parts:\n"
                                 "  tick: {type: clock, rate: 10kHz}\n"
                                 "  xtal: {type: clock, rate: 27MHz}\n"
                                 "  xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}\n"
                                 "  sink: {type: word-sink, width: 1}\n"
                                 "wires: [{from: xtal.out, to: xpt.REF_CLK_IN}]\n"
                                 "script: [expect: xpt.writes == 1]\n";

static struct bl_error error;
static char *report;

static struct bl_bench *open_with(struct bl_bench_options options)
{
    const char *path = scratch_file("board.yaml", board_text, strlen(board_text));
    struct bl_bench *bench = bl_bench_open(path, &options, &error);
    assert_non_null(bench);
    return bench;
}

static struct bl_bench *open_bench(void)
{
    return open_with(bl_bench_defaults());
}

static struct bl_gpio *gpio(struct bl_bench *bench, const char *name)
{
    struct bl_gpio *found = bl_bench_gpio(bench, name, &error);
    assert_non_null(found);
    return found;
}

static void a_wrong_name_gets_the_nearest_right_one(void **state)
{
    struct bl_bench *bench = open_bench();
    assert_null(bl_bench_gpio(bench, "xpt.SCKL", &error));
    assert_contains(error.message, "did you mean 'SCLK'");
    assert_null(bl_bench_bus(bench, "tick", &error));
    assert_contains(error.message, "has no host pins");
    assert_null(bl_bench_spi(bench, "xpt.SCLK", NULL, NULL, 1000, 4, &error));
    assert_int_equal(bl_bench_step(bench, "expect: xpt.wrties == 0", &error), BL_BAD_INPUT);
    assert_contains(error.message, "writes");
    bl_bench_close(bench, &error);
}

static void slices_of_a_bus_are_written_released_and_pulled(void **state)
{
    struct bl_bench *bench = open_bench();
    bl_gpio_write(gpio(bench, "xpt.P_ADD"), 0xABC);
    bl_gpio_write(gpio(bench, "xpt.p_add7..4"), 0x15);
    assert_int_equal(bl_gpio_read(gpio(bench, "xpt.P_ADD")), 0xA5C);
    struct bl_gpio *pulled_up = gpio(bench, "xpt.TMS");
    bl_gpio_write(pulled_up, 0);
    assert_int_equal(bl_gpio_read(pulled_up), 0);
    bl_gpio_release(pulled_up);
    assert_int_equal(bl_gpio_read(pulled_up), 1);
    assert_int_equal(bl_bench_time(bench), 8 * 20 * NS);
    bl_bench_close(bench, &error);
}

static void driving_an_output_is_contention(void **state)
{
    struct bl_bench *bench = open_bench();
    bl_bench_delay(bench, US);
    bl_gpio_write(gpio(bench, "tick.out"), 1);
    const struct bl_finding *finding = bl_bench_finding(bench, 0);
    assert_string_equal(finding->id, "bus-contention");
    assert_int_equal(finding->time_ps, US);
    assert_int_equal(bl_bench_close(bench, &error), BL_FAILED);
}

static void wait_for_ever(void *context)
{
    struct bl_gpio *pin = gpio(context, "xpt.UPDATE_EN0");
    while (!bl_gpio_read(pin))
        continue;
    fail();
}

static enum bl_status hang(struct bl_bench_options options)
{
    size_t size;
    free(report);
    options.summary = open_memstream(&report, &size);
    struct bl_bench *bench = open_with(options);
    const enum bl_status status = bl_bench_execute(bench, wait_for_ever, bench, &error);
    assert_false(bl_bench_delay(bench, US));
    assert_int_equal(bl_bench_close(bench, &error), status);
    fclose(options.summary);
    return status;
}

static void an_endless_loop_fails_at_the_limit_and_passes_at_the_duration(void **state)
{
    struct bl_bench_options options = bl_bench_defaults();
    options.limit_ps = 300 * US;
    assert_int_equal(hang(options), BL_FAILED);
    assert_contains(report, "the firmware ends within 300 us");
    options.duration_ps = 200 * US;
    assert_int_equal(hang(options), BL_OK);
    assert_contains(report, "200 us simulated");
}

struct interrupts {
    struct bl_bench *bench;
    int64_t times[16];
    size_t count;
};

static void note_time(void *context)
{
    struct interrupts *seen = context;
    seen->times[seen->count++] = bl_bench_time(seen->bench);
}

static void handlers_run_within_a_microsecond_for_any_slice(void **state)
{
    const int64_t slices[] = {0, 7 * US, 33 * NS};
    for (size_t i = 0; i < BL_COUNT(slices); i++) {
        struct bl_bench_options options = bl_bench_defaults();
        options.slice_ps = slices[i];
        struct interrupts seen = {open_with(options)};
        struct bl_gpio *tick = gpio(seen.bench, "tick.out");
        bl_gpio_on_edge(tick, BL_EDGE_RISING, note_time, &seen);
        bl_bench_delay(seen.bench, 290 * US);
        bl_gpio_on_edge(tick, BL_EDGE_FALLING, note_time, &seen);
        bl_bench_delay(seen.bench, 100 * US);
        bl_gpio_on_edge(tick, 0, NULL, NULL);
        bl_bench_delay(seen.bench, 300 * US);

        const int64_t edges_us[] = {50, 150, 250, 300};
        assert_int_equal(seen.count, BL_COUNT(edges_us));
        for (size_t e = 0; e < seen.count; e++)
            assert_int_equal(seen.times[e], (edges_us[e] + 1) * US + 20 * NS);
        bl_bench_close(seen.bench, &error);
    }
}

/* With the two data pins joined, each mode must read back what it sends, on its own edge. */
static void spi_has_four_modes_and_its_own_rate(void **state)
{
    for (uint32_t mode = 0; mode < 4; mode++) {
        struct bl_bench *bench = open_bench();
        struct bl_spi *spi =
            bl_bench_spi(bench, "sink.clk", "sink.data", "sink.data", 2000000, mode, &error);
        assert_int_equal(bl_gpio_read(gpio(bench, "sink.clk")), mode >= 2);
        const int64_t start = bl_bench_time(bench);
        assert_int_equal(bl_spi_transfer(spi, 0xFA5C3, 18), 0x3A5C3);
        assert_int_equal(bl_bench_time(bench) - start, 18 * 500 * NS + 40 * NS);
        assert_int_equal(bl_bench_step(bench, "expect: sink.words == 18", &error), BL_OK);
        bl_bench_close(bench, &error);
    }
}

static void the_script_runs_only_when_asked(void **state)
{
    struct bl_bench *bench = open_bench();
    assert_int_equal(bl_bench_step(bench, "expect: xpt.writes == 0", &error), BL_OK);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);

    bench = open_bench();
    bl_bench_delay(bench, 60 * US);
    assert_int_equal(bl_bench_step(bench, "xpt.write: {addr: 0x406, value: 0}", &error), BL_OK);
    assert_int_equal(bl_bench_run(bench, &error), BL_OK);
    assert_null(bl_bench_gpio(bench, "xpt.SCLK", &error));
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);

    bench = open_bench();
    assert_int_equal(bl_bench_step(bench, "expect: xpt.writes == 2", &error), BL_FAILED);
    assert_int_equal(bl_bench_step(bench, "expect: {finding: not-ready}", &error), BL_FAILED);
    assert_int_equal(bl_bench_close(bench, &error), BL_FAILED);
}

static void a_step_may_use_the_boards_parameters(void **state)
{
    struct bl_bench *bench = open_bench();
    assert_int_equal(bl_bench_step(bench, "wait: $pause", &error), BL_OK);
    assert_in_range(bl_bench_time(bench), 3 * US, 3 * US + 100 * NS);
    assert_int_equal(bl_bench_step(bench, "wait: $paws", &error), BL_BAD_INPUT);
    assert_contains(error.message, "did you mean 'pause'");
    bl_bench_close(bench, &error);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_name_gets_the_nearest_right_one),
        cmocka_unit_test(slices_of_a_bus_are_written_released_and_pulled),
        cmocka_unit_test(driving_an_output_is_contention),
        cmocka_unit_test(an_endless_loop_fails_at_the_limit_and_passes_at_the_duration),
        cmocka_unit_test(handlers_run_within_a_microsecond_for_any_slice),
        cmocka_unit_test(spi_has_four_modes_and_its_own_rate),
        cmocka_unit_test(the_script_runs_only_when_asked),
        cmocka_unit_test(a_step_may_use_the_boards_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
