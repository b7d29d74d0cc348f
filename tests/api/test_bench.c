#include "support/support.h"

#include <pthread.h>

#include "bitlane/bitlane.h"
#include "report/report.h"

static const char link_text[] = "bitlane: 1\n"
                                "params: {rate: 1Gb/s}\n"
                                "parts:\n"
                                "  src: {type: bit-source, rate: $rate}\n"
                                "  sink: {type: bit-sink, pattern: prbs7}\n"
                                "wires: [{from: src.out, to: sink.in}]\n"
                                "script: [wait: 1ms, expect: sink.bits < 1500000]\n";

static const char *link_board(void)
{
    return scratch_file("link.yaml", link_text, strlen(link_text));
}

static double counter(struct bl_bench *bench, const char *name)
{
    struct bl_error error;
    double value = -1;
    assert_int_equal(bl_bench_counter(bench, name, &value, &error), BL_OK);
    return value;
}

static void *run_bench(void *bench)
{
    struct bl_error error;
    bl_bench_run(bench, &error);
    return NULL;
}

static void two_benches_run_side_by_side(void **state)
{
    struct bl_error error;
    struct bl_bench_options options = bl_bench_defaults();
    options.params = (const char *const[]){"rate=2Gb/s", NULL};
    struct bl_bench *slow = bl_bench_open(link_board(), NULL, &error);
    struct bl_bench *fast = bl_bench_open(link_board(), &options, &error);
    assert_true(slow && fast);
    assert_true(counter(fast, "sink.bits") == 0);
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, run_bench, fast), 0);
    assert_int_equal(bl_bench_run(slow, &error), BL_OK);
    pthread_join(thread, NULL);
    assert_int_equal(bl_bench_run(fast, &error), BL_FAILED);
    assert_float_equal(counter(slow, "sink.bits"), 1e6, 1);
    assert_float_equal(counter(fast, "sink.bits"), 2e6, 1);
    assert_int_equal(bl_bench_close(slow, &error), BL_OK);
    assert_int_equal(bl_bench_close(fast, &error), BL_FAILED);
}

static void findings_are_read_and_reported(void **state)
{
    static const char text[] =
        "bitlane: 1\n"
        "parts:\n"
        "  ref: {type: clock, rate: 1MHz}\n"
        "  s$(i): {each: {i: 1..2}, type: word-source, width: 4, words: $i}\n"
        "wires: [net: [s1.data, s2.data], net: [ref.out, s1.clk, s2.clk]]\n";
    char json[4096] = "";
    struct bl_error error;
    struct bl_bench_options options = bl_bench_defaults();
    options.duration_ps = 1000000;
    options.json = fmemopen(json, sizeof json, "w");
    struct bl_bench *bench =
        bl_bench_open(scratch_file("b.yaml", text, strlen(text)), &options, &error);
    assert_non_null(bench);
    assert_null(bl_bench_finding(bench, 0));
    assert_int_equal(bl_bench_run(bench, &error), BL_FAILED);
    const struct bl_finding *finding = bl_bench_finding(bench, 0);
    assert_non_null(finding);
    assert_string_equal(finding->id, "bus-contention");
    assert_true(finding->is_error && !finding->is_allowed);
    assert_null(bl_bench_finding(bench, 1));
    assert_int_equal(bl_bench_close(bench, &error), BL_FAILED);
    fclose(options.json);
    assert_contains(json, "\"bus-contention\"");
}

static void a_wrong_name_harms_nothing(void **state)
{
    struct bl_error error;
    double value;
    struct bl_bench *bench = bl_bench_open(link_board(), NULL, &error);
    assert_int_equal(bl_bench_counter(bench, "sink.bist", &value, &error), BL_BAD_INPUT);
    assert_contains(error.message, "did you mean 'bits'");
    assert_int_equal(bl_bench_counter(bench, "sink.in", &value, &error), BL_BAD_INPUT);
    assert_int_equal(bl_bench_run(bench, &error), BL_OK);
    assert_int_equal(bl_bench_close(bench, &error), BL_OK);
}

static void reading_a_channels_figure_sets_no_error(void **state)
{
    static const char text[] =
        "bitlane: 1\n"
        "parts: {src: {type: bit-source, rate: 1Gb/s}, sink: {type: bit-sink}}\n"
        "wires: [{from: src.out, to: sink.in, channel: {fr4: 4in}}]\n";
    struct bl_error error = {BL_OK};
    double value;
    struct bl_bench *bench =
        bl_bench_open(scratch_file("lossy.yaml", text, strlen(text)), NULL, &error);
    assert_int_equal(bl_bench_counter(bench, "sink.in.ber", &value, &error), BL_OK);
    assert_int_equal(error.status, BL_OK);
    bl_bench_close(bench, &error);
}

static void a_bench_that_never_ran_fails_its_expectations(void **state)
{
    struct bl_error error;
    assert_int_equal(bl_bench_close(bl_bench_open(link_board(), NULL, &error), &error), BL_FAILED);
}

static void options_of_other_releases(void **state)
{
    struct bl_error error;
    struct {
        struct bl_bench_options known;
        uint64_t added;
    } newer = {bl_bench_defaults(), 1};
    newer.known.size = sizeof newer;
    assert_null(bl_bench_open(link_board(), &newer.known, &error));
    assert_contains(error.message, "newer than this library");

    struct bl_bench_options older = bl_bench_defaults();
    older.size = offsetof(struct bl_bench_options, duration_ps);
    older.duration_ps = -1;
    newer.added = 0;
    const struct bl_bench_options *const accepted[] = {&older, &newer.known};
    for (size_t i = 0; i < 2; i++) {
        struct bl_bench *bench = bl_bench_open(link_board(), accepted[i], &error);
        assert_non_null(bench);
        assert_int_equal(bl_bench_run(bench, &error), BL_OK);
        bl_bench_close(bench, &error);
    }
    older.size = sizeof older;
    assert_null(bl_bench_open(link_board(), &older, &error));
    assert_int_equal(error.status, BL_BAD_INPUT);
}

static bool give_up(void *context, int64_t now_ps, int64_t end_ps)
{
    *(int64_t *)context = end_ps;
    return false;
}

static void progress_can_interrupt(void **state)
{
    struct bl_error error;
    int64_t end_ps = 0;
    struct bl_bench_options options = bl_bench_defaults();
    options.slice_ps = 1000000;
    options.progress = give_up;
    options.context = &end_ps;
    struct bl_bench *bench = bl_bench_open(link_board(), &options, &error);
    assert_int_equal(bl_bench_run(bench, &error), BL_FAILED);
    assert_int_equal(end_ps, 1000000000);
    assert_true(counter(bench, "sink.bits") < 500000);
    bl_bench_close(bench, &error);
}

static void the_page_outlasts_the_options(void **state)
{
    struct bl_error error;
    char rate[] = "rate=2Gb/s";
    struct bl_bench_options options = bl_bench_defaults();
    options.params = (const char *const[]){rate, NULL};
    options.html = scratch_file("report.html", "", 0);
    struct bl_bench *bench = bl_bench_open(link_board(), &options, &error);
    assert_non_null(bench);
    memset(rate, '?', strlen(rate));
    bl_bench_run(bench, &error);
    assert_int_equal(bl_bench_close(bench, &error), BL_FAILED);
    static char page[1 << 16];
    FILE *file = fopen(options.html, "r");
    assert_true(file && fread(page, 1, sizeof page - 1, file) > 0);
    fclose(file);
    assert_non_null(strstr(page, "<title>FAIL link.yaml"));
    assert_non_null(strstr(page, "--set rate=2Gb/s"));
}

static void a_finding_newer_than_the_board_is_a_warning(void **state)
{
    const struct bl_rule new_id = {BL_LINK_DOWN}, old_id = {BL_HOST_TIMING},
                         new_check = {BL_HOST_TIMING, .since = 2};
    assert_false(bl_rule_is_error(&new_id, 1));
    assert_true(bl_rule_is_error(&new_id, 2));
    assert_true(bl_rule_is_error(&old_id, 1));
    assert_false(bl_rule_is_error(&new_check, 1));
    assert_true(bl_rule_is_error(&new_check, 2));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_benches_run_side_by_side),
        cmocka_unit_test(findings_are_read_and_reported),
        cmocka_unit_test(a_wrong_name_harms_nothing),
        cmocka_unit_test(reading_a_channels_figure_sets_no_error),
        cmocka_unit_test(a_bench_that_never_ran_fails_its_expectations),
        cmocka_unit_test(options_of_other_releases),
        cmocka_unit_test(progress_can_interrupt),
        cmocka_unit_test(the_page_outlasts_the_options),
        cmocka_unit_test(a_finding_newer_than_the_board_is_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
