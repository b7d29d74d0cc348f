/* Snapshots as firmware meets them. test_snapshots.py covers the parts and their files. */
#include "support/support.h"

#include "bitlane/firmware.h"

enum { US = 1000000 };

static const char board_text[] = "bitlane: 2\n"
                                 "parts:\n"
                                 "  tick: {type: clock, rate: 100kHz}\n"
                                 "  gate: {type: gate, op: not}\n"
                                 "script: [wait: 1us, expect: gate.a == z]\n";

static struct bl_error error;

static struct bl_bench *open_bench(void)
{
    struct bl_bench_options options = bl_bench_defaults();
    options.limit_ps = 1000 * US;
    struct bl_bench *bench =
        bl_bench_open(scratch_file("board.yaml", board_text, strlen(board_text)), &options, &error);
    assert_non_null(bench);
    return bench;
}

static struct bl_snapshot *save(struct bl_bench *bench)
{
    struct bl_snapshot *snapshot = bl_bench_save(bench, &error);
    assert_non_null(snapshot);
    return snapshot;
}

static void restore(struct bl_bench *bench, struct bl_snapshot *snapshot)
{
    assert_int_equal(bl_bench_restore(bench, snapshot, &error), BL_OK);
}

static void count(void *calls)
{
    ++*(int *)calls;
}

static void handlers_are_those_of_the_save(void **state)
{
    struct bl_bench *bench = open_bench();
    struct bl_gpio *tick = bl_bench_gpio(bench, "tick.out", &error);
    int rises = 0, later = 0;
    bl_gpio_on_edge(tick, BL_EDGE_RISING, count, &rises);
    bl_bench_delay(bench, 25 * US);
    struct bl_snapshot *snapshot = save(bench);
    for (int round = 0; round < 3; round++) {
        rises = later = 0;
        bl_bench_delay(bench, 100 * US);
        assert_int_equal(rises, 10);
        assert_int_equal(later, 0);

        bl_gpio_on_edge(tick, 0, NULL, NULL);
        bl_gpio_on_edge(bl_bench_gpio(bench, "tick.out", &error), BL_EDGE_FALLING, count, &later);
        bl_bench_delay(bench, 50 * US);
        assert_int_equal(later, 5);
        restore(bench, snapshot);
    }
    bl_bench_close(bench, &error);
    bl_snapshot_free(snapshot);
}

static void a_pin_that_loses_its_handler_can_still_be_written(void **state)
{
    struct bl_bench *bench = open_bench();
    struct bl_gpio *input = bl_bench_gpio(bench, "gate.a", &error);
    struct bl_snapshot *snapshot = save(bench);
    int edges = 0;
    bl_gpio_on_edge(input, BL_EDGE_RISING, count, &edges);
    restore(bench, snapshot);
    bl_gpio_write(input, 1);
    bl_bench_delay(bench, 10 * US);
    assert_int_equal(bl_gpio_read(input), 1);
    assert_int_equal(edges, 0);
    bl_snapshot_free(snapshot);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void a_newer_pin_lets_go_but_stays_usable(void **state)
{
    struct bl_bench *bench = open_bench();
    struct bl_snapshot *snapshot = save(bench);
    struct bl_gpio *in = bl_bench_gpio(bench, "gate.a", &error);
    struct bl_gpio *out = bl_bench_gpio(bench, "gate.out", &error);
    for (int round = 0; round < 2; round++) {
        bl_gpio_write(in, 1);
        assert_int_equal(bl_gpio_read(out), 0);
        assert_int_equal(bl_bench_time(bench), 60000);
        restore(bench, snapshot);
    }
    bl_snapshot_free(snapshot);
    assert_int_equal(bl_bench_run(bench, &error), BL_OK);
    bl_bench_close(bench, &error);
}

static void a_failed_check_and_the_time_limit_are_taken_back(void **state)
{
    struct bl_bench *bench = open_bench();
    bl_bench_delay(bench, US);
    struct bl_snapshot *snapshot = save(bench);
    assert_int_equal(bl_bench_step(bench, "expect: gate.out == 0", &error), BL_FAILED);
    assert_int_equal(bl_bench_step(bench, "expect: gate.typo == 0", &error), BL_BAD_INPUT);
    assert_false(bl_bench_delay(bench, 2000 * US));
    restore(bench, snapshot);
    assert_true(bl_bench_delay(bench, US));
    bl_snapshot_free(snapshot);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void save_in_handler(void *bench)
{
    assert_null(bl_bench_save(bench, &error));
}

static void a_wrong_bench_or_moment_is_refused(void **state)
{
    struct bl_bench *bench = open_bench(), *other = open_bench();
    struct bl_snapshot *snapshot = save(bench);
    assert_int_equal(bl_bench_restore(other, snapshot, &error), BL_BAD_INPUT);
    assert_contains(error.message, "another bench");
    assert_int_equal(bl_bench_restore(bench, NULL, &error), BL_BAD_INPUT);

    bl_gpio_on_edge(bl_bench_gpio(other, "tick.out", &error), BL_EDGE_RISING, save_in_handler,
                    other);
    bl_bench_delay(other, 20 * US);
    assert_contains(error.message, "edge handler");
    assert_int_equal(bl_bench_close(other, &error), BL_OK);

    assert_int_equal(bl_bench_run(bench, &error), BL_OK);
    assert_int_equal(bl_bench_restore(bench, snapshot, &error), BL_BAD_INPUT);
    assert_contains(error.message, "has ended");
    bl_bench_close(bench, &error);
    bl_snapshot_free(snapshot);
}

static void a_tried_end_gives_the_last_findings_and_is_undone(void **state)
{
    (void)state;
    struct bl_bench_options options = bl_bench_defaults();
    options.coverage = true;
    options.text = "bitlane: 2\n"
                   "parts: {src: {type: bit-source, rate: 100Mb/s}, sink: {type: bit-sink}}\n"
                   "wires: [{from: src.out, to: sink.in}]\n";
    struct bl_bench *bench = bl_bench_open("board", &options, &error);
    bl_bench_delay(bench, 100 * US);
    struct bl_snapshot *saved = save(bench);
    const uint32_t line_of_cut = __LINE__ + 1;
    BL_HERE();
    bl_bench_step(bench, "fault: {at: sink.in, cut: true}", &error);
    bl_bench_delay(bench, 100 * US);
    assert_null(bl_bench_finding(bench, 0));
    assert_int_equal(bl_bench_try_end(bench, &error), BL_FAILED);
    assert_string_equal(bl_bench_finding(bench, 0)->id, "link-down");
    assert_int_equal(bl_bench_finding(bench, 0)->line, line_of_cut);
    assert_false(bl_bench_delay(bench, US));

    const char *report = bl_bench_report(bench, &error);
    char sum[2000] = "";
    FILE *stream = fmemopen(sum, sizeof sum, "w");
    assert_int_equal(
        bl_merge_coverage((const char *[]){report, report, NULL}, stream, NULL, &error), BL_OK);
    fclose(stream);
    assert_non_null(strstr(sum, "Coverage of 2 runs"));
    assert_int_equal(bl_merge_coverage((const char *[]){report, "{}", NULL}, NULL, NULL, &error),
                     BL_BAD_INPUT);

    restore(bench, saved);
    assert_true(bl_bench_delay(bench, 100 * US));
    assert_int_equal(bl_bench_end(bench, &error), BL_OK);
    assert_int_equal(bl_bench_try_end(bench, &error), BL_BAD_INPUT);
    assert_int_equal(bl_bench_restore(bench, saved, &error), BL_BAD_INPUT);
    bl_snapshot_free(saved);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tried_end_gives_the_last_findings_and_is_undone),
        cmocka_unit_test(handlers_are_those_of_the_save),
        cmocka_unit_test(a_pin_that_loses_its_handler_can_still_be_written),
        cmocka_unit_test(a_newer_pin_lets_go_but_stays_usable),
        cmocka_unit_test(a_failed_check_and_the_time_limit_are_taken_back),
        cmocka_unit_test(a_wrong_bench_or_moment_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
