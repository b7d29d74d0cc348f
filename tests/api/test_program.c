/* A Linux program beside firmware. python/test_programs.py covers talking to one. */
#include "support/support.h"

#include <signal.h>

#include "bitlane/firmware.h"

static const int64_t ms = 1000000000;

static const char board_text[] = "bitlane: 2\nparts: {cpu: {type: linux-host}}\n";

static struct bl_error error;

static struct bl_bench *start(const char *script, int32_t *process)
{
    struct bl_bench *bench =
        bl_bench_open(scratch_file("board.yaml", board_text, strlen(board_text)), NULL, &error);
    assert_int_equal(bl_bench_start_program(bench, (const char *[]){"/", NULL}, &error), 0);
    *process = bl_bench_start_program(bench, (const char *[]){"sh", "-c", script, NULL}, &error);
    assert_true(*process > 0);
    return bench;
}

static void it_drives_a_pin_and_ends_on_time_though_all_is_masked(void **state)
{
    int32_t process, status = 0;
    struct bl_bench *bench = start("sleep 0.002; gpioset 0 3=1; sleep 0.002; exit 7", &process);
    struct bl_gpio *pins = bl_bench_gpio(bench, "cpu.GPIO3..2", &error);
    assert_int_equal(bl_gpio_width(pins), 2);
    bl_bench_mask(bench, true);
    bl_bench_delay(bench, ms);
    assert_int_equal(bl_gpio_read(pins), 0);
    bl_bench_delay(bench, 2 * ms);
    assert_int_equal(bl_gpio_read(pins), 2);
    assert_false(bl_bench_program_ended(bench, &status));
    bl_bench_delay(bench, 2 * ms);
    assert_true(bl_bench_program_ended(bench, &status));
    assert_int_equal(status, 7);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void the_close_ends_it(void **state)
{
    int32_t process;
    struct bl_bench *bench = start("exec sleep 100", &process);
    bl_bench_delay(bench, ms);
    assert_int_equal(kill(process, 0), 0);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
    assert_int_equal(kill(process, 0), -1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_drives_a_pin_and_ends_on_time_though_all_is_masked),
        cmocka_unit_test(the_close_ends_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
