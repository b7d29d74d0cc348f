/* Edge handlers: on several handles, during script steps, and calling the API themselves. */
#include "support/support.h"

#include "bitlane/firmware.h"

#define NS INT64_C(1000)
#define US INT64_C(1000000)

/* `tick.out` rises at 50 us, 150 us and so on, and falls at 100 us, 200 us and so on. */
static const char board_format[] = "bitlane: 1\n"
                                   "parts:\n"
                                   "  tick: {type: clock, rate: 10kHz}\n"
                                   "  xtal: {type: clock, rate: 27MHz}\n"
                                   "  xpt: {type: gx3190, pins: {HOST_SP: high, P_CS: low}}\n"
                                   "  sink: {type: word-sink, width: 1}\n"
                                   "wires: [{from: xtal.out, to: xpt.REF_CLK_IN}]\n"
                                   "script: [%s]\n";

static const int64_t slices[] = {0, 7 * US, 330 * NS};

static struct bl_error error;
static char summary[16384];

struct card {
    struct bl_bench *bench;
    FILE *summary;
    struct bl_gpio *tick;
    struct bl_gpio *other;
    int calls;
    int64_t times[128];
    enum bl_status status;
};

static struct bl_gpio *gpio(const struct card *card, const char *name)
{
    struct bl_gpio *found = bl_bench_gpio(card->bench, name, &error);
    assert_non_null(found);
    return found;
}

static struct card open_with(const char *script, struct bl_bench_options options)
{
    char text[1024];
    snprintf(text, sizeof text, board_format, script);
    options.summary = fmemopen(summary, sizeof summary, "w");
    struct card card = {
        bl_bench_open(scratch_file("board.yaml", text, strlen(text)), &options, &error),
        options.summary};
    assert_non_null(card.bench);
    card.tick = gpio(&card, "tick.out");
    return card;
}

static struct card open_card(const char *script)
{
    return open_with(script, bl_bench_defaults());
}

static enum bl_status close_card(const struct card *card)
{
    const enum bl_status status = bl_bench_close(card->bench, &error);
    fclose(card->summary);
    return status;
}

static enum bl_status step(const struct card *card, const char *text)
{
    return bl_bench_step(card->bench, text, &error);
}

static void count(void *calls)
{
    ++*(int *)calls;
}

/* For the first 10 ms. */
static void note_time(void *context)
{
    struct card *card = context;
    const int64_t now = bl_bench_time(card->bench);
    if (now < 10000 * US)
        card->times[card->calls++] = now;
}

static void each_handle_has_its_own_edges(void **state)
{
    const struct card card = open_card("");
    int rising = 0, falling = 0, both = 0;
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, count, &rising);
    bl_gpio_on_edge(gpio(&card, "tick.out"), BL_EDGE_FALLING, count, &falling);
    bl_gpio_on_edge(gpio(&card, "tick.out"), BL_EDGE_RISING | BL_EDGE_FALLING, count, &both);
    bl_bench_delay(card.bench, 10000 * US);
    assert_int_equal(rising, 100);
    assert_int_equal(falling, 100);
    assert_int_equal(both, 200);
    assert_int_equal(close_card(&card), BL_OK);
}

static void setting_one_handle_leaves_another_its_edge(void **state)
{
    const struct card card = open_card("");
    int first = 0, second = 0;
    struct bl_gpio *pin = gpio(&card, "sink.data");
    struct bl_gpio *same_pin = gpio(&card, "sink.data");
    bl_gpio_on_edge(pin, BL_EDGE_RISING, count, &first);
    bl_gpio_write(pin, 1);
    bl_gpio_on_edge(same_pin, BL_EDGE_RISING, count, &second);
    bl_gpio_on_edge(same_pin, 0, NULL, NULL);
    bl_bench_delay(card.bench, 2 * US);
    assert_int_equal(first, 1);

    /* Edges that come while a handler is off are not kept for it. */
    bl_gpio_write(pin, 0);
    bl_gpio_write(pin, 1);
    bl_gpio_on_edge(same_pin, BL_EDGE_RISING, count, &second);
    bl_bench_delay(card.bench, 2 * US);
    assert_int_equal(first, 2);
    assert_int_equal(second, 0);
    close_card(&card);
}

static void assert_ran_for_each_rise(const struct card *card, int rises)
{
    assert_int_equal(card->calls, rises);
    for (int i = 0; i < rises; i++)
        assert_int_equal(card->times[i], (51 + 100 * i) * US + 20 * NS);
}

static void handlers_run_in_every_kind_of_step(void **state)
{
    static const struct {
        const char *text;
        int rises;
        enum bl_status status;
    } steps[] = {
        {"wait: 1ms", 10, BL_OK},
        {"until: {cond: sink.words == 1, timeout: 1ms, every: 400us}", 10, BL_FAILED},
        {"always: {cond: xpt.TMS == high, for: 1ms}", 10, BL_OK},
        {"always: {cond: tick.out == low, for: 1ms}", 10, BL_FAILED},
        {"always: {cond: sink.words < 5, for: 1ms, every: 400us}", 10, BL_OK},
        /* It holds RESET low for 10 ms. */
        {"xpt.reset: {}", 100, BL_OK},
    };
    for (size_t i = 0; i < BL_COUNT(steps) * BL_COUNT(slices) * 2; i++) {
        const bool from_the_board = i % 2;
        const size_t row = i / 2 / BL_COUNT(slices);
        struct bl_bench_options options = bl_bench_defaults();
        options.slice_ps = slices[i / 2 % BL_COUNT(slices)];
        struct card card = open_with(from_the_board ? steps[row].text : "", options);
        bl_gpio_on_edge(card.tick, BL_EDGE_RISING, note_time, &card);
        assert_int_equal(from_the_board ? bl_bench_run(card.bench, &error)
                                        : step(&card, steps[row].text),
                         steps[row].status);
        assert_ran_for_each_rise(&card, steps[row].rises);
        close_card(&card);
    }
}

static void a_step_and_a_delay_merge_fast_edges_alike(void **state)
{
    const struct card card = open_card("");
    int calls = 0;
    bl_gpio_on_edge(gpio(&card, "xtal.out"), BL_EDGE_RISING, count, &calls);
    step(&card, "wait: 1ms");
    assert_in_range(calls, 1000, 1001);
    calls = 0;
    bl_bench_delay(card.bench, 1000 * US);
    assert_in_range(calls, 1000, 1001);
    close_card(&card);
}

static void handlers_run_until_the_duration_and_for_the_last_edge(void **state)
{
    struct bl_bench_options options = bl_bench_defaults();
    options.duration_ps = 500 * US;
    struct card card = open_with("wait: 100us", options);
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, note_time, &card);
    assert_int_equal(bl_bench_run(card.bench, &error), BL_OK);
    assert_ran_for_each_rise(&card, 5);
    close_card(&card);

    card = open_card("until: {cond: tick.out == high, timeout: 1ms, every: 80ns}");
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, count, &card.calls);
    assert_int_equal(bl_bench_run(card.bench, &error), BL_OK);
    assert_int_equal(card.calls, 1);
    close_card(&card);
}

static void pulse_and_linger(void *context)
{
    const struct card *card = context;
    bl_gpio_write(card->other, 1);
    bl_gpio_write(card->other, 0);
    bl_bench_delay(card->bench, 30 * US);
}

static void always_sees_what_happens_during_a_handler(void **state)
{
    for (size_t i = 0; i < BL_COUNT(slices); i++) {
        struct bl_bench_options options = bl_bench_defaults();
        options.slice_ps = slices[i];
        struct card card = open_with("", options);
        card.other = gpio(&card, "sink.data");
        bl_gpio_write(card.other, 0);
        bl_gpio_on_edge(card.tick, BL_EDGE_RISING, pulse_and_linger, &card);
        assert_int_equal(step(&card, "always: {cond: sink.data == low, for: 90us}"), BL_FAILED);
        /* The handler's 30 us were part of the step's time. */
        assert_int_equal(bl_bench_time(card.bench), 90 * US + 4 * 20 * NS);
        assert_int_equal(close_card(&card), BL_FAILED);
        assert_contains(summary, "false at 51 us");
    }
}

static void linger(void *context)
{
    bl_bench_delay(((const struct card *)context)->bench, 70 * US);
}

static void always_ends_on_time_although_a_handler_outlasts_it(void **state)
{
    struct card card = open_card("");
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, linger, &card);
    bl_bench_delay(card.bench, 49500 * NS);
    bl_bench_delay(card.bench, 900 * NS);
    /* The pin rose at 50 us. It falls at 100 us: after the step, but before the handler's end. */
    assert_int_equal(step(&card, "always: {cond: tick.out == high, for: 10us}"), BL_OK);
    assert_in_range(bl_bench_time(card.bench), 121 * US, 122 * US);
    assert_int_equal(close_card(&card), BL_OK);
}

static void run_steps(void *context)
{
    struct card *card = context;
    /* Enough to move any list that they are added to. */
    for (int i = 0; i < 20; i++)
        assert_int_equal(step(card, "expect: tick.out == high"), BL_OK);
    assert_int_equal(step(card, "always: {cond: tick.out == high, for: 5us}"), BL_OK);
    assert_int_equal(step(card, "expect: tikc.out == high"), BL_BAD_INPUT);
    assert_null(bl_bench_finding(card->bench, 0));
    if (++card->calls == 3)
        card->status = step(card, "expect: {finding: not-ready}");
}

static void a_handlers_own_steps_join_the_report(void **state)
{
    struct card card = open_card("always: {cond: xpt.TMS == high, for: 200us}, wait: 10us");
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, run_steps, &card);
    assert_int_equal(bl_bench_run(card.bench, &error), BL_OK);
    assert_int_equal(close_card(&card), BL_OK);
    assert_contains(summary, "43 expectations held");

    card = open_card("");
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, run_steps, &card);
    assert_int_equal(step(&card, "always: {cond: xpt.TMS == high, for: 300us}"), BL_OK);
    assert_int_equal(card.status, BL_FAILED);
    assert_int_equal(close_card(&card), BL_FAILED);
    assert_contains(summary, "1 of 65 expectations failed");
}

static void turn_both_off(void *context)
{
    struct card *card = context;
    card->calls++;
    bl_gpio_on_edge(card->tick, 0, NULL, NULL);
    bl_gpio_on_edge(card->other, 0, NULL, NULL);
}

static void a_handler_turns_handlers_off(void **state)
{
    struct card card = open_card("");
    card.other = gpio(&card, "tick.out");
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, turn_both_off, &card);
    bl_gpio_on_edge(card.other, BL_EDGE_RISING, turn_both_off, &card);
    step(&card, "wait: 1ms");
    assert_int_equal(card.calls, 1);
    assert_int_equal(close_card(&card), BL_OK);
}

static void poll_for_ever(void *context)
{
    const struct card *card = context;
    while (!bl_gpio_read(card->other))
        continue;
    fail();
}

static void step_for_ever(void *context)
{
    step(context, "always: {cond: xpt.TMS == high, for: 1ms}");
    fail();
}

static void the_watchdog_ends_a_handler_that_hangs_in_a_step(void **state)
{
    for (int executes = 0; executes < 2; executes++) {
        struct bl_bench_options options = bl_bench_defaults();
        options.limit_ps = 200 * US;
        struct card card = open_with("always: {cond: xpt.TMS == high, for: 1ms}", options);
        card.other = gpio(&card, "sink.data");
        bl_gpio_on_edge(card.tick, BL_EDGE_RISING, poll_for_ever, &card);
        assert_int_equal(executes ? bl_bench_execute(card.bench, step_for_ever, &card, &error)
                                  : bl_bench_run(card.bench, &error),
                         BL_FAILED);
        assert_int_equal(close_card(&card), BL_FAILED);
        assert_contains(summary, "the run ended during this step");
        assert_contains(summary, "the firmware ends within 200 us");
    }
}

static void check_and_close(void *context)
{
    struct card *card = context;
    card->calls++;
    step(card, "expect: tick.out == high");
    card->status = bl_bench_close(card->bench, &error);
}

static void a_handler_may_close_the_bench(void **state)
{
    static const char *const steps[] = {"wait: 1ms", "always: {cond: xpt.TMS == high, for: 1ms}",
                                        NULL};
    for (size_t i = 0; i < BL_COUNT(steps); i++) {
        const enum bl_status verdict = i == 1 ? BL_FAILED : BL_OK;
        struct card card = open_card("");
        bl_gpio_on_edge(card.tick, BL_EDGE_RISING, check_and_close, &card);
        if (steps[i])
            step(&card, steps[i]);
        else
            assert_false(bl_bench_delay(card.bench, 1000 * US));
        assert_int_equal(card.calls, 1);
        assert_int_equal(card.status, verdict);
        assert_int_equal(close_card(&card), verdict);
        assert_contains(summary, "tick.out == high");
        assert_null(strstr(strstr(summary, "simulated") + 1, "simulated"));
    }
}

static void run_the_script(void *context)
{
    struct card *card = context;
    card->status = bl_bench_run(card->bench, &error);
}

static void a_handler_cannot_start_the_script_inside_itself(void **state)
{
    struct card card = open_card("wait: 1ms");
    bl_gpio_on_edge(card.tick, BL_EDGE_RISING, run_the_script, &card);
    assert_int_equal(bl_bench_run(card.bench, &error), BL_BAD_INPUT);
    assert_int_equal(card.status, BL_BAD_INPUT);
    assert_int_equal(close_card(&card), BL_BAD_INPUT);
    assert_contains(error.message, "a handler called bl_bench_run()");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_handle_has_its_own_edges),
        cmocka_unit_test(setting_one_handle_leaves_another_its_edge),
        cmocka_unit_test(handlers_run_in_every_kind_of_step),
        cmocka_unit_test(a_step_and_a_delay_merge_fast_edges_alike),
        cmocka_unit_test(handlers_run_until_the_duration_and_for_the_last_edge),
        cmocka_unit_test(always_sees_what_happens_during_a_handler),
        cmocka_unit_test(always_ends_on_time_although_a_handler_outlasts_it),
        cmocka_unit_test(a_handlers_own_steps_join_the_report),
        cmocka_unit_test(a_handler_turns_handlers_off),
        cmocka_unit_test(the_watchdog_ends_a_handler_that_hangs_in_a_step),
        cmocka_unit_test(a_handler_may_close_the_bench),
        cmocka_unit_test(a_handler_cannot_start_the_script_inside_itself),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
