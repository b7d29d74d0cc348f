/* Firmware with timers, masks, a script beside it, and a loop that makes no calls. */
#include "bitlane/firmware.h"
#include "support/support.h"

#define US INT64_C(1000000)

static const char board[] = "bitlane: 2\n"
                            "parts:\n"
                            "  src: {type: bit-source, rate: 100Mb/s}\n"
                            "  sink: {type: bit-sink, pattern: prbs7}\n"
                            "  tx: {type: as1160}\n"
                            "wires: [{from: src.out, to: sink.in}]\n"
                            "allow: [clock-missing, input-floating]\n"
                            "script:\n"
                            "  - wait: 50us\n"
                            "  - fault: {at: sink.in, flip: 3}\n"
                            "  - set: {tx.SYNC2: 1}\n"
                            "  - always: {cond: tx.SYNC1 == 0, for: 40us}\n"
                            "  - until: {cond: tx.SYNC1 == 1, timeout: 100us}\n"
                            "  - wait: 100us\n"
                            "  - expect: sink.errors == 3\n";

static struct bl_bench *bench;
static struct bl_error error;
static int64_t calls[16];
static size_t call_count;

static void open_bench(bool script_beside)
{
    struct bl_bench_options options = bl_bench_defaults();
    options.text = board;
    options.script_beside = script_beside;
    options.stall_ms = 200;
    bench = bl_bench_open("board", &options, &error);
    if (!bench)
        fail_msg("%s", error.message);
    call_count = 0;
}

static void note_call(void *context)
{
    (void)context;
    calls[call_count++ % 16] = bl_bench_time(bench) / US;
}

static void a_timer_keeps_its_period_through_steps_and_restores(void **state)
{
    (void)state;
    open_bench(false);
    bl_bench_timer(bench, 10 * US, 30 * US, note_call, NULL);
    bl_bench_delay(bench, 20 * US);
    struct bl_snapshot *saved = bl_bench_save(bench, &error);
    bl_bench_step(bench, "wait: 60us", &error);
    bl_bench_timer(bench, -1, 0, note_call, NULL);
    bl_bench_delay(bench, 100 * US);
    bl_bench_restore(bench, saved, &error);
    bl_bench_delay(bench, 30 * US);
    bl_bench_timer(bench, 5 * US, 0, note_call, NULL);
    bl_bench_delay(bench, 100 * US);
    assert_int_equal(call_count, 5);
    assert_memory_equal(calls, ((int64_t[]){11, 41, 71, 41, 56}), 5 * sizeof *calls);
    bl_snapshot_free(saved);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void masked_interrupts_stay_pending_and_run_once(void **state)
{
    (void)state;
    open_bench(false);
    struct bl_gpio *pin = bl_bench_gpio(bench, "tx.SYNC1", &error);
    bl_gpio_write(pin, 0);
    bl_gpio_on_edge(pin, BL_EDGE_RISING, note_call, NULL);
    assert_false(bl_gpio_mask(pin, true));
    for (uint32_t i = 1; i <= 4; i++) {
        bl_gpio_write(pin, i & 1);
        bl_bench_delay(bench, 500 * US);
    }
    assert_false(bl_bench_mask(bench, true));
    assert_true(bl_gpio_mask(pin, false));
    bl_bench_timer(bench, 0, 100 * US, note_call, NULL);
    bl_bench_step(bench, "wait: 550us", &error);
    assert_int_equal(call_count, 0);
    assert_true(bl_bench_mask(bench, false));
    assert_int_equal(call_count, 2);
    bl_bench_delay(bench, 60 * US);
    assert_int_equal(call_count, 3);
    assert_memory_equal(calls, ((int64_t[]){2550, 2550, 2601}), 3 * sizeof *calls);
    bl_bench_close(bench, &error);
}

static enum bl_status run_beside(const char *wait)
{
    open_bench(true);
    struct bl_gpio *out = bl_bench_gpio(bench, "tx.SYNC1", &error);
    struct bl_gpio *in = bl_bench_gpio(bench, "tx.SYNC2", &error);
    bl_gpio_write(out, 0);
    bl_gpio_write(in, 0);
    bl_gpio_on_edge(in, BL_EDGE_RISING, note_call, NULL);
    assert_int_equal(bl_bench_step(bench, wait, &error), BL_OK);
    bl_gpio_write(out, 1);
    assert_int_equal(call_count, 1);
    assert_int_equal(calls[0], 51);
    assert_null(bl_bench_save(bench, &error));
    const enum bl_status verdict = bl_bench_end(bench, &error);
    assert_non_null(strstr(bl_bench_report(bench, &error), "sink.errors == 3"));
    assert_null(strstr(bl_bench_report(bench, &error), "left out"));
    assert_int_equal(bl_bench_close(bench, &error), verdict);
    return verdict;
}

static void a_script_and_firmware_see_each_other(void **state)
{
    (void)state;
    assert_int_equal(run_beside("wait: 100us"), BL_OK);
    assert_int_equal(run_beside("always: {cond: tx.SYNC1 == 0, for: 120us}"), BL_OK);
    assert_int_equal(run_beside("wait: 89us"), BL_FAILED);  /* inside the script's `always` */
    assert_int_equal(run_beside("wait: 200us"), BL_FAILED); /* after its `until` */
}

static void a_script_that_is_left_out_is_noted(void **state)
{
    (void)state;
    open_bench(false);
    bl_bench_delay(bench, 100 * US);
    assert_non_null(strstr(bl_bench_report(bench, &error), "the board's script was left out"));
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void spin(void *context)
{
    (void)context;
    while (!*(volatile size_t *)&call_count)
        continue;
}

static void spin_in_a_handler(void *context)
{
    bl_bench_timer(bench, US, 0, spin, context);
    bl_bench_step(bench, "wait: 10us", &error);
    fail();
}

static void a_loop_with_no_calls_fails_the_run(void **state)
{
    (void)state;
    for (int way = 0; way < 2; way++) {
        open_bench(way);
        assert_int_equal(bl_bench_execute(bench, way ? spin_in_a_handler : spin, NULL, &error),
                         BL_FAILED);
        assert_int_equal(bl_bench_end(bench, &error), BL_FAILED);
        assert_non_null(strstr(bl_bench_report(bench, &error), "makes a call within 200 ms"));
        bl_bench_close(bench, &error);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_timer_keeps_its_period_through_steps_and_restores),
        cmocka_unit_test(masked_interrupts_stay_pending_and_run_once),
        cmocka_unit_test(a_script_and_firmware_see_each_other),
        cmocka_unit_test(a_script_that_is_left_out_is_noted),
        cmocka_unit_test(a_loop_with_no_calls_fails_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
